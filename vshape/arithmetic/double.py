"""Double-double numbers for kernels: about 104 bits from two floats.

Code that uses operators, `unpack`, `pack` and `root` runs compiled on complex arrays, whose two halves
hold a double-double each, and runs as plain Python on arrays of gmpy2 floats of any precision.
Each operation is off by less than 2^-100 of the size of its operands.
"""

import math
import operator
from typing import Any, NamedTuple

import gmpy2

from vshape.compiled.decorators import compile_as, inlined
from vshape.compiled.intrinsics import fused_multiply_add
from vshape.compiled.operators import compile_operator

DOUBLE_BITS = 100


class Double(NamedTuple):
    high: float
    low: float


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
    return _joined(high, fused_multiply_add(x.high, y.high, -high) + (x.high * y.low + x.low * y.high))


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
    return _unpack(stored) if isinstance(stored, complex) else stored


def pack(number: Any) -> Any:
    """The array element that holds a number."""
    return _pack(number) if isinstance(number, Double) else number


def root(number: Any) -> Any:
    """The square root of a positive number."""
    return _root(number) if isinstance(number, Double) else gmpy2.sqrt(number)


def rough(number: Any) -> Any:
    """The number in the cheapest form that keeps its sign and leading digits."""
    return _rough(number) if isinstance(number, Double) else number


def _unpack(stored: complex) -> Double:
    return Double(stored.real, stored.imag)


def _pack(number: Double) -> complex:
    return complex(number.high, number.low)


def _rough(number: Double) -> float:
    return number.high


def _root(number: Double) -> Double:
    high = Double(math.sqrt(number.high), 0.0)
    return _joined(high.high, _subtract(number, _multiply(high, high)).high / (2.0 * high.high))


compile_as(unpack, lambda _: _unpack)
compile_as(pack, lambda _: _pack)
compile_as(root, lambda _: _root)
compile_as(rough, lambda _: _rough)


def packed_double(number: gmpy2.mpfr) -> complex:
    """A gmpy2 float as an array element for compiled code."""
    high = float(number)
    return complex(high, float(number - high))
