"""What kernels do in one machine instruction, and the same in Python."""

import ctypes
from typing import Any

import gmpy2

from vshape.compiled.kinds import Layout


def struct_at(layout: Layout, address: int) -> Any:
    """The struct at an address. `layout` is its class's `compiled_type()`."""
    return ctypes.py_object.from_address(int(address)).value


def call_c(function: int, argument: int) -> float:
    """Call the C function `double f(void *)` at an address."""
    return ctypes.CFUNCTYPE(ctypes.c_double, ctypes.c_void_p)(function)(argument)


def fused_multiply_add(x: float, y: float, z: float) -> float:
    """x · y + z, rounded once."""
    return float(gmpy2.ieee(64).fma(x, y, z))


def at(array: Any, index: int) -> Any:
    """`array[index]` for an index that is not negative, which spares kernels a test."""
    return array[index]
