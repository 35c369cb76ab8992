"""Random numbers in kernels."""

from neighborhoods.engine.search_data import Rng
from vshape.compiled.decorators import inlined
from vshape.compiled.intrinsics import call_c


@inlined
def uniform(rng: Rng) -> float:
    return call_c(rng.function, rng.state) if rng.function else rng.random()


@inlined
def random_below(rng: Rng, count: int) -> int:
    return min(int(uniform(rng) * count), count - 1)
