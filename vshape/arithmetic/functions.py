"""What else a cost formula may do with compiled balls: comparisons, `max`, `min`, `abs` and `**`."""

import math
import operator
from collections.abc import Callable
from typing import Any

from vshape.arithmetic.ball import (
    STEP_BITS,
    VAGUE,
    Ball,
    from_plain,
    is_zero,
    normalised,
    promoted,
)
from vshape.compiled.decorators import inlined, subroutine
from vshape.compiled.operators import compile_comparison, compile_operator, compile_promotion

_LARGEST_WHOLE_POWER = 1024


@subroutine
def hull(x: Ball, y: Ball) -> Ball:
    """A ball that holds both."""
    apart = (y - x) * 0.5
    return (x + y) * 0.5 + Ball(0.0, abs(apart.value) + apart.error, apart.exponent)


@inlined
def larger(left: Ball | float, right: Ball | float) -> Ball:
    x, y = promoted(left), promoted(right)
    lead = x - y
    if lead.value >= lead.error:
        return x
    return y if -lead.value >= lead.error else hull(x, y)


@inlined
def _sign(left: Ball | float, right: Ball | float) -> float:
    lead = promoted(left) - promoted(right)
    if not (lead.error < abs(lead.value) or is_zero(lead)):
        raise FloatingPointError  # Whoever calls a formula takes this to mean that any value is possible.
    return lead.value


def _power(base: Ball | float, exponent: Ball | float) -> Ball:
    return _raised(promoted(base), promoted(exponent))


@subroutine
def _raised(x: Ball, p: Ball) -> Ball:
    if p.exponent != 0 or not x.error < math.inf:
        return VAGUE
    if p.error == 0.0 and 0 <= p.value <= _LARGEST_WHOLE_POWER and p.value == int(p.value):
        result, left = Ball(1.0, 0.0, 0), int(p.value)
        while left:
            result, x, left = result * x if left & 1 else result, x * x if left > 1 else x, left >> 1
        return result
    if is_zero(x) and p.value > p.error:
        return x
    if not x.value > 2 * x.error:
        return VAGUE
    logarithm = math.log2(x.value) + STEP_BITS * x.exponent
    bits, size = p.value * logarithm, abs(logarithm) + STEP_BITS
    doubt = (abs(p.value) + p.error) * (3 * x.error / x.value + size * 2.0**-50) + p.error * size
    if not (doubt < 1 and abs(bits) < 2.0**40):
        return VAGUE
    steps = math.floor(bits / STEP_BITS + 0.5)
    value = 2.0 ** (bits - STEP_BITS * steps)
    return normalised(value, value * (doubt + 2.0**-48), steps)


def _compile_comparison(symbol: Callable[[Any, Any], Any]) -> None:
    def compare(x: Ball | float, y: Ball | float) -> bool:
        return symbol(_sign(x, y), 0.0)

    compile_comparison(Ball, symbol, compare)


for _symbol in (operator.lt, operator.le, operator.gt, operator.ge, operator.eq, operator.ne):
    _compile_comparison(_symbol)
compile_operator(Ball, [bool, operator.truth], lambda x: _sign(x, 0.0) != 0)
compile_operator(Ball, [max], lambda x, y: larger(x, y))
compile_operator(Ball, [min], lambda x, y: -larger(-x, -y))
compile_operator(Ball, [abs], lambda x: Ball(abs(x.value), x.error, x.exponent))
compile_operator(Ball, [operator.pow, operator.ipow, pow], _power)
compile_promotion(Ball, from_plain)  # A formula may give a plain 0 in one branch and a ball in another.
