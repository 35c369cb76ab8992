"""Random numbers in kernels."""

import ctypes
from typing import Any

import numpy as np

from vshape.compiled.decorators import inlined
from vshape.compiled.intrinsics import call_c
from vshape.compiled.structs import Struct, from_kernels


class Rng(Struct):
    """A random generator. Kernels draw from numpy's directly, and so share its stream with Python."""

    function: int
    state: int

    def __init__(self, rng: Any) -> None:
        super().__init__()
        self.generator = rng
        if isinstance(rng, np.random.Generator):
            interface = rng.bit_generator.ctypes
            self.function = ctypes.cast(interface.next_double, ctypes.c_void_p).value or 0
            self.state = interface.state_address

    @from_kernels
    def random(self) -> float:
        return float(self.generator.random())

    def __reduce__(self) -> Any:
        return Rng, (self.generator,)


@inlined
def uniform(rng: Rng) -> float:
    return call_c(rng.function, rng.state) if rng.function else rng.random()


@inlined
def random_below(rng: Rng, count: int) -> int:
    return split(uniform(rng), count)[0]


@inlined
def split(luck: float, count: int) -> tuple[int, float]:
    """A number below `count`, and what is left of the luck. So one draw makes several choices."""
    choice = min(int(luck * count), count - 1)
    return choice, luck * count - choice
