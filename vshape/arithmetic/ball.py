"""Floats that carry their own error bound and never overflow. See docs/mathematics.md."""

import math
import operator
from collections.abc import Sequence
from typing import Any, NamedTuple

import gmpy2
import numpy as np
from gmpy2 import mpfr, mpq

from vshape.arithmetic.rational import to_floats
from vshape.compiled.decorators import compile_as, inlined
from vshape.compiled.operators import compile_operator, is_a

STEP_BITS = 256
_STEP = 2.0**STEP_BITS
_LARGEST, _SMALLEST = 2.0**128, 2.0**-128
# Twice the unit roundoff: the spare half pays for the rounding of the error terms themselves.
_ROUNDING = 2.0**-52
_RESOLUTION = 2.0**10
_STEP_POWERS = np.array([_STEP**steps for steps in range(-3, 4)])

BALL = np.dtype([("value", "f8"), ("error", "f8"), ("exponent", "i8")], align=True)


class Ball(NamedTuple):
    """A number known to lie in (value ± error) · 2^(256 · exponent).

    Balls take + − * / with each other and with small constants, in kernels and in Python.
    """

    value: float
    error: float
    exponent: int

    def __add__(self, other: "Ball | float") -> "Ball":  # type: ignore[override]
        return _add(self, other)

    def __radd__(self, other: float) -> "Ball":
        return _add(other, self)

    def __sub__(self, other: "Ball | float") -> "Ball":
        return _subtract(self, other)

    def __rsub__(self, other: float) -> "Ball":
        return _subtract(other, self)

    def __mul__(self, other: "Ball | float") -> "Ball":  # type: ignore[override]
        return _multiply(self, other)

    def __rmul__(self, other: float) -> "Ball":  # type: ignore[override]
        return _multiply(other, self)

    def __truediv__(self, other: "Ball | float") -> "Ball":
        return _divide(self, other)

    def __rtruediv__(self, other: float) -> "Ball":
        return _divide(other, self)

    def __neg__(self) -> "Ball":
        return _negate(self)


ZERO = Ball(0.0, 0.0, 0)
VAGUE = Ball(0.0, math.inf, 0)
"""It holds every number."""


def promoted(number: Ball | float) -> Ball:
    return number if isinstance(number, Ball) else from_plain(number)


def from_plain(number: float) -> Ball:
    return normalised(float(number), 0.0, 0)


def _unchanged(ball: Ball) -> Ball:
    return ball


compile_as(promoted, lambda number: _unchanged if is_a(number, Ball) else from_plain)


@inlined
def normalised(value: float, error: float, exponent: int) -> Ball:
    size = abs(value) + error
    if size > _LARGEST or (size < _SMALLEST and size != 0.0):
        return _rescaled(value, error, exponent)
    return Ball(value, error, exponent)


@inlined
def _rescaled(value: float, error: float, exponent: int) -> Ball:
    while _LARGEST < abs(value) + error < math.inf:
        value, error, exponent = value / _STEP, error / _STEP, exponent + 1
    while abs(value) + error < _SMALLEST:
        value, error, exponent = value * _STEP, error * _STEP, exponent - 1
    return Ball(value, error, exponent)


@inlined
def step_power(steps: int) -> float:
    """2^(256 · steps). Three steps dwarf any significand, so more are cut to three."""
    return _STEP_POWERS[min(max(steps, -3), 3) + 3]


@inlined
def _sum(first: Ball, second: Ball) -> Ball:
    if first.exponent == second.exponent:
        value = first.value + second.value
        return Ball(value, first.error + second.error + _ROUNDING * abs(value), first.exponent)
    if first.exponent < second.exponent:
        first, second = second, first
    if first.value == 0.0 and first.error == 0.0:
        return second
    # Past two steps the smaller term hides in the spare half of the rounding allowance.
    apart = first.exponent - second.exponent
    scale = 0.0 if apart > 2 else _STEP_POWERS[3 - apart]
    value = first.value + second.value * scale
    return Ball(value, first.error + second.error * scale + _ROUNDING * abs(value), first.exponent)


def _negate(x: Ball) -> Ball:
    return Ball(-x.value, x.error, x.exponent)


def _add(left: Ball | float, right: Ball | float) -> Ball:
    return _sum(promoted(left), promoted(right))


def _subtract(left: Ball | float, right: Ball | float) -> Ball:
    y = promoted(right)
    return _sum(promoted(left), Ball(-y.value, y.error, y.exponent))


def _multiply(left: Ball | float, right: Ball | float) -> Ball:
    x, y = promoted(left), promoted(right)
    value = x.value * y.value
    error = x.error * (abs(y.value) + y.error) + (abs(x.value) * y.error + _ROUNDING * abs(value))
    return normalised(value, error, x.exponent + y.exponent)


def _divide(left: Ball | float, right: Ball | float) -> Ball:
    x, y = promoted(left), promoted(right)
    clearance = abs(y.value) - y.error
    if not clearance > 0.0:
        return Ball(0.0, math.inf, 0)
    value = x.value / y.value
    error = (x.error + abs(value) * y.error) / clearance + _ROUNDING * abs(value)
    return normalised(value, error, x.exponent - y.exponent)


compile_operator(Ball, [operator.add, operator.iadd], _add)
compile_operator(Ball, [operator.sub, operator.isub], _subtract)
compile_operator(Ball, [operator.mul, operator.imul], _multiply)
compile_operator(Ball, [operator.truediv, operator.itruediv], _divide)
compile_operator(Ball, [operator.neg], _negate)


@inlined
def load(record: Any) -> Ball:
    return Ball(record.value, record.error, record.exponent)


@inlined
def store(record: Any, ball: Ball) -> None:
    record.value, record.error, record.exponent = ball.value, ball.error, ball.exponent


def enclose(number: mpq) -> Ball:
    """The ball around an exact number."""
    bits = number.numerator.bit_length() - number.denominator.bit_length()
    exponent = (bits + STEP_BITS // 2) // STEP_BITS
    if exponent:
        number = number / mpq(2) ** (STEP_BITS * exponent)
    with gmpy2.context():
        value = float(number)
    return Ball(value, 0.0 if value == number else _ROUNDING * abs(value), exponent)


def enclose_all(numbers: Sequence[mpq], floats: np.ndarray | None = None) -> np.ndarray:
    """`enclose` for many numbers, as an array of BALL records. `floats` spares converting them again."""
    balls = np.zeros(len(numbers), BALL)
    values = balls["value"] = to_floats(numbers) if floats is None else floats
    sizes = np.abs(values)
    whole = np.array([number.denominator == 1 for number in numbers], bool) & (sizes < 2.0**53)
    balls["error"] = np.where(whole, 0.0, _ROUNDING * sizes)
    for index in np.flatnonzero(~whole & ((sizes < _SMALLEST) | (sizes > _LARGEST))).tolist():
        balls[index] = tuple(enclose(numbers[index]))
    return balls


@inlined
def least(ball: Ball) -> Ball:
    return Ball(ball.value - ball.error, 0.0, ball.exponent)


@inlined
def most(ball: Ball) -> Ball:
    return Ball(ball.value + ball.error, 0.0, ball.exponent)


@inlined
def above(point: Ball, other: Ball) -> bool:
    """Whether one ball's centre is above another's."""
    return point.value * step_power(point.exponent - other.exponent) > other.value


@inlined
def is_zero(ball: Ball) -> bool:
    return ball.value == 0.0 and ball.error == 0.0


@inlined
def is_sharp(ball: Ball) -> bool:
    """Whether the ball fixes the sign and the first three digits."""
    return ball.error * _RESOLUTION <= abs(ball.value) < math.inf


@inlined
def to_float(ball: Ball) -> float:
    """The centre, cut to the range of a float. It keeps its sign."""
    return ball.value * step_power(ball.exponent)


def widen(significand: float, exponent: int) -> mpfr:
    """A ball's value or error as one float of unlimited range."""
    with gmpy2.context():
        return mpfr(significand) * gmpy2.exp2(STEP_BITS * exponent)
