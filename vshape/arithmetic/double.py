"""Double-double numbers for kernels: about 104 bits from two floats.

Code that uses operators, `unpack`, `pack` and `root` runs compiled on complex arrays, whose two halves
hold a double-double each, and runs as plain Python on arrays of gmpy2 floats of any precision.
Each operation is off by less than 2^-100 of the size of its operands.
"""

import math
import operator
from collections.abc import Callable
from typing import Any, NamedTuple

import gmpy2
from numba import types
from numba.extending import intrinsic, overload

from vshape.arithmetic.operators import compile_operator
from vshape.compiled.decorators import INLINE, inlined

DOUBLE_BITS = 100


class Double(NamedTuple):
    high: float
    low: float


@intrinsic
def _fused_multiply_add(_context: Any, _x: Any, _y: Any, _z: Any) -> Any:
    signature = types.float64(types.float64, types.float64, types.float64)
    return signature, lambda _context, builder, _signature, arguments: builder.fma(*arguments)


@inlined
def _joined(large: float, small: float) -> Double:
    high = large + small
    return Double(high, small - (high - large))


@inlined
def _exact_sum(x: float, y: float) -> Double:
    high = x + y
    share = high - x
    return Double(high, (x - (high - share)) + (y - share))


@inlined
def _add(x: Double, y: Double) -> Double:
    head = _exact_sum(x.high, y.high)
    return _exact_sum(head.high, head.low + (x.low + y.low))


@inlined
def _subtract(x: Double, y: Double) -> Double:
    return _add(x, Double(-y.high, -y.low))


@inlined
def _multiply(x: Double, y: Double) -> Double:
    high = x.high * y.high
    return _joined(high, _fused_multiply_add(x.high, y.high, -high) + (x.high * y.low + x.low * y.high))


def _divide(x: Double, y: Double) -> Double:
    high = x.high / y.high
    return _joined(high, _subtract(x, _multiply(y, Double(high, 0.0))).high / y.high)


def _less(x: Double, y: Double) -> bool:
    return _subtract(x, y).high < 0.0


compile_operator(Double, [operator.add], _add)
compile_operator(Double, [operator.sub], _subtract)
compile_operator(Double, [operator.mul], _multiply)
compile_operator(Double, [operator.truediv], _divide)
compile_operator(Double, [operator.lt], _less)


def unpack(stored: Any) -> Any:
    """The number held in an array element."""
    return stored


def pack(number: Any) -> Any:
    """The array element that holds a number."""
    return number


def root(number: Any) -> Any:
    """The square root of a positive number."""
    return gmpy2.sqrt(number)


def rough(number: Any) -> Any:
    """The number in the cheapest form that keeps its sign and leading digits."""
    return number


def _double_root(number: Double) -> Double:
    high = Double(math.sqrt(number.high), 0.0)
    return _joined(high.high, _subtract(number, _multiply(high, high)).high / (2.0 * high.high))


def _compile_as(function: Callable[..., Any], compiled: Callable[..., Any]) -> None:
    overload(function, strict=False, jit_options=INLINE)(lambda _: compiled)


_compile_as(unpack, lambda stored: Double(stored.real, stored.imag))
_compile_as(pack, lambda number: complex(number.high, number.low))
_compile_as(root, _double_root)
_compile_as(rough, lambda number: number.high)


def packed_double(number: gmpy2.mpfr) -> complex:
    """A gmpy2 float as an array element for compiled code."""
    high = float(number)
    return complex(high, float(number - high))
