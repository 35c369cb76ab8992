"""Pairs of floats that enclose a number. Unlike a ball, an interval stays a point while nothing is rounded.

That matters where a time lands exactly on a closing time or a threshold. Overflow gives NaN, which spreads.
"""

import math
import operator
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

import numpy as np
from gmpy2 import mpq

from vshape.arithmetic.ball import VAGUE, Ball, normalised
from vshape.arithmetic.rational import to_floats
from vshape.compiled.decorators import compile_as, inlined, subroutine
from vshape.compiled.intrinsics import fused_multiply_add
from vshape.compiled.operators import compile_comparison, compile_operator, compile_promotion, is_a

_ULP = 2.0**-52
_TINY = 2.0**-900  # Below it, the remainder of a product may be lost.
_LARGEST_WHOLE_POWER = 1024

INTERVAL = np.dtype([("low", "f8"), ("high", "f8")], align=True)


class Interval(NamedTuple):
    """Intervals take + − * / with each other and with floats. In kernels they take all that formulas use."""

    low: float
    high: float

    def __add__(self, other: "Interval | float") -> "Interval":  # type: ignore[override]
        return _add(self, other)

    def __sub__(self, other: "Interval | float") -> "Interval":
        return _subtract(self, other)

    def __mul__(self, other: "Interval | float") -> "Interval":  # type: ignore[override]
        return _multiply(self, other)

    def __truediv__(self, other: "Interval | float") -> "Interval":
        return _divide(self, other)


ANY_NUMBER = Interval(-math.inf, math.inf)


def intervals_of(numbers: Sequence[mpq]) -> np.ndarray:
    floats, found = to_floats(numbers), np.empty(len(numbers), INTERVAL)
    is_exact = np.array([number == value for number, value in zip(numbers, floats.tolist(), strict=True)])
    for side, way in (("low", -math.inf), ("high", math.inf)):
        found[side] = np.where(is_exact, floats, np.nextafter(floats, way))
    return found


def interval_of(number: mpq) -> Interval:
    return Interval(*intervals_of([number])[0].tolist())


@inlined
def load_interval(record: Any) -> Interval:
    return Interval(record.low, record.high)


@inlined
def store_interval(record: Any, interval: Interval) -> None:
    record.low, record.high = interval.low, interval.high


@inlined
def as_ball(x: Interval) -> Ball:
    if not abs(x.low) + abs(x.high) < math.inf:
        return VAGUE
    error = 0.0 if x.low == x.high else (x.high - x.low) / 2 + _ULP * (abs(x.low) + abs(x.high)) + _TINY
    return normalised(x.low + (x.high - x.low) / 2, error, 0)


@inlined
def around(number: float) -> Interval:
    """An interval around what a plain number stands for, such as one tenth for 0.1. See `values.meant`."""
    x = float(number)
    is_exact = abs(x) == math.inf or (abs(x) < 2.0**53 and np.floor(x * 1024) == x * 1024)
    error = 0.0 if is_exact else 4 * _ULP * abs(x) + _TINY
    return Interval(x - error, x + error)


def as_interval(number: Any) -> Interval:
    return Interval(*number) if isinstance(number, tuple) else around(number)


def _unchanged(x: Interval) -> Interval:
    return x


compile_as(as_interval, lambda number: _unchanged if is_a(number, Interval) else around)


@inlined
def _sum_down(x: float, y: float) -> float:
    total = x + y
    share = total - x
    remainder = (x - (total - share)) + (y - share)
    return total if remainder >= 0 else total - _ULP * abs(total)


@inlined
def _product_down(x: float, y: float) -> float:
    product = x * y
    if abs(product) < _TINY and x != 0 and y != 0:
        return 0.0 if (x > 0) == (y > 0) else -2 * _TINY
    return product if fused_multiply_add(x, y, -product) >= 0 else product - _ULP * abs(product)


@inlined
def _quotient_down(x: float, y: float) -> float:
    """x / y, rounded down, for a positive y."""
    quotient = x / y
    if x != 0 and min(abs(x), abs(quotient)) < _TINY:
        return quotient - _ULP * abs(quotient) - _TINY
    return quotient if fused_multiply_add(-quotient, y, x) >= 0 else quotient - _ULP * abs(quotient)


@inlined
def _higher(x: float, y: float) -> float:
    return x if x > y or x != x else y


def _negate(x: Interval) -> Interval:
    return Interval(-x.high, -x.low)


def _add(left: Any, right: Any) -> Interval:
    x, y = as_interval(left), as_interval(right)
    return Interval(_sum_down(x.low, y.low), -_sum_down(-x.high, -y.high))


def _subtract(left: Any, right: Any) -> Interval:
    x, y = as_interval(left), as_interval(right)
    return Interval(_sum_down(x.low, -y.high), -_sum_down(-x.high, y.low))


@inlined
def _multiply(left: Any, right: Any) -> Interval:
    x, y = as_interval(left), as_interval(right)
    if x.low >= 0 and y.low >= 0:
        return Interval(_product_down(x.low, y.low), -_product_down(-x.high, y.high))
    return Interval(_least_product(x, y), -_least_product(Interval(-x.high, -x.low), y))


@subroutine
def _least_product(x: Interval, y: Interval) -> float:
    most = -math.inf
    for first in (x.low, x.high):
        for second in (y.low, y.high):
            most = _higher(most, -_product_down(first, second))
    return -most


def _divide(left: Any, right: Any) -> Interval:
    x, y = as_interval(left), as_interval(right)
    if y.high < 0:
        x, y = Interval(-x.high, -x.low), Interval(-y.high, -y.low)
    if y.low == y.high == 1:
        return x
    if not y.low > 0:
        return ANY_NUMBER
    low = _quotient_down(x.low, y.high if x.low >= 0 else y.low)
    return Interval(low, -_quotient_down(-x.high, y.low if x.high >= 0 else y.high))


def _larger(left: Any, right: Any) -> Interval:
    x, y = as_interval(left), as_interval(right)
    return Interval(_higher(x.low, y.low), _higher(x.high, y.high))


def _smaller(left: Any, right: Any) -> Interval:
    x, y = as_interval(left), as_interval(right)
    return Interval(-_higher(-x.low, -y.low), -_higher(-x.high, -y.high))


def _absolute(x: Interval) -> Interval:
    return Interval(_higher(_higher(x.low, -x.high), 0.0), _higher(-x.low, x.high))


def _power(base: Any, exponent: Any) -> Interval:
    x, p = as_interval(base), as_interval(exponent)
    if p.low == p.high and 0 <= p.low <= _LARGEST_WHOLE_POWER and p.low == int(p.low):
        result, left = Interval(1.0, 1.0), int(p.low)
        while left:
            result, x, left = _multiply(result, x) if left & 1 else result, _multiply(x, x), left >> 1
        return result
    if not (x.low > 0 or (x.low == 0 and p.low > 0)):
        return ANY_NUMBER
    corners = x.low**p.low, x.low**p.high, x.high**p.low, x.high**p.high
    if not corners[0] + corners[1] + corners[2] + corners[3] < math.inf:
        return ANY_NUMBER
    underflow = _TINY if x.high else 0.0
    return Interval(
        max(min(corners) * (1 - 8 * _ULP) - _TINY, 0.0), max(corners) * (1 + 8 * _ULP) + underflow
    )


@inlined
def _widened(low: float, high: float) -> Interval:
    """Around two results of the maths library, which is right to a rounding or two."""
    if not abs(low) + abs(high) < math.inf:
        return ANY_NUMBER
    return Interval(low - 8 * _ULP * abs(low) - _TINY, high + 8 * _ULP * abs(high) + _TINY)


def _exponential(x: Interval) -> Interval:
    return _widened(np.exp(x.low), np.exp(x.high))


def _logarithm(x: Interval) -> Interval:
    return _widened(np.log(x.low), np.log(x.high)) if x.low > 0 else ANY_NUMBER


def _compile_comparison(symbol: Callable[[Any, Any], Any]) -> None:
    is_ordering = symbol not in (operator.eq, operator.ne)

    def compare(left: Any, right: Any) -> bool:
        x, y = as_interval(left), as_interval(right)
        if x.low > y.high or x.high < y.low or x.low == x.high == y.low == y.high:
            return symbol(x.low, y.low)
        is_touching = x.low == y.high or x.high == y.low
        if is_ordering and is_touching and symbol(x.low, y.high) == symbol(x.high, y.low):
            return symbol(x.low, y.high)
        raise FloatingPointError  # Whoever calls a formula takes this to mean that any value is possible.

    compile_comparison(Interval, symbol, compare)


for _symbol in (operator.lt, operator.le, operator.gt, operator.ge, operator.eq, operator.ne):
    _compile_comparison(_symbol)
compile_operator(Interval, [bool, operator.truth], lambda x: x != 0.0)
compile_operator(Interval, [operator.add, operator.iadd], _add)
compile_operator(Interval, [operator.sub, operator.isub], _subtract)
compile_operator(Interval, [operator.mul, operator.imul], _multiply)
compile_operator(Interval, [operator.truediv, operator.itruediv], _divide)
compile_operator(Interval, [operator.pow, operator.ipow, pow], _power)
compile_operator(Interval, [operator.neg], _negate)
compile_operator(Interval, [max], _larger)
compile_operator(Interval, [min], _smaller)
compile_operator(Interval, [abs], _absolute)
compile_operator(Interval, [math.exp], _exponential)
compile_operator(Interval, [math.log], _logarithm)
compile_operator(Interval, [math.sqrt], lambda x: x**0.5)
compile_promotion(Interval, around)  # A formula may give a plain 0 in one branch and an interval in another.
