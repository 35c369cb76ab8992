"""Compiled intervals against fractions."""

import math
import operator
from fractions import Fraction

import numpy as np
import pytest
from gmpy2 import mpq
from hypothesis import example, given, settings
from hypothesis import strategies as st

from vshape.arithmetic.ball import STEP_BITS
from vshape.arithmetic.interval import Interval, as_ball, interval_of
from vshape.compiled.decorators import kernel

FLOATS = st.one_of(
    st.integers(-4, 4).map(float),
    st.floats(-100, 100),
    st.floats(allow_nan=False, allow_infinity=False),
    st.builds(math.ldexp, st.floats(-2, 2), st.sampled_from([-1074, -1022, -900, -530, -450, 512, 1022])),
)
INTERVALS = st.one_of(FLOATS.map(lambda x: (x, x)), st.tuples(FLOATS, FLOATS).map(sorted).map(tuple))
OPERATIONS = (
    operator.add,
    operator.sub,
    operator.mul,
    operator.truediv,
    max,
    min,
    lambda x, y: abs(x),
    lambda x, y: -x,
)
COMPARISONS = (operator.lt, operator.le, operator.gt, operator.ge, operator.eq, operator.ne)


@kernel
def results(a, b, c, d):
    x, y = Interval(a, b), Interval(c, d)
    return x + y, x - y, x * y, x / y, max(x, y), min(x, y), abs(x), -x


@kernel
def power(a, b, exponent):
    return Interval(a, b) ** exponent


@kernel
def compared(a, b, c, d, which):
    x, y = Interval(a, b), Interval(c, d)
    if which < 3:
        return x < y if which == 0 else x <= y if which == 1 else x > y
    return x >= y if which == 3 else x == y if which == 4 else x != y


def samples(low, high):
    low, high = Fraction(low), Fraction(high)
    return {low, high, (2 * low + high) / 3, min(max(Fraction(0), low), high)}


def holds(interval, number):
    """NaN stands for an overflow, and claims nothing."""
    return not (interval.low > number or interval.high < number)


@settings(max_examples=500)
@given(INTERVALS, INTERVALS)
@example((5e-324, 5e-324), (0.5, 0.5))
@example((-1.7e308, 1.7e308), (1.7e308, 1.7e308))
def test_results_hold_every_exact_result(x, y):
    is_moderate = all(end == 0 or 1e-100 < abs(end) < 1e100 for end in x + y)
    for operation, found in zip(OPERATIONS, results(*x, *y), strict=True):
        divides = operation is operator.truediv
        exact = [operation(a, b) for a in samples(*x) for b in samples(*y) if b or not divides]
        assert all(holds(found, number) for number in exact)
        if is_moderate and not (divides and y[0] <= 0 <= y[1]):
            assert found == pytest.approx((float(min(exact)), float(max(exact))), rel=1e-15, abs=0)


@given(st.integers(-(2**20), 2**20), st.integers(1, 2**20))
def test_a_point_stays_a_point_unless_it_is_rounded(a, b):
    x, y = a / 8, b / 4
    for operation, found in zip(OPERATIONS, results(x, x, y, y), strict=True):
        exact = operation(Fraction(x), Fraction(y))
        assert (found.low == found.high) == (float(exact) == exact)


@settings(max_examples=300)
@given(INTERVALS, st.integers(-6, 12))
def test_powers(x, halves):
    found = power(*x, halves / 2)
    for base in samples(*x):
        if halves % 2 == 0 and (base or halves >= 0):
            assert holds(found, base ** (halves // 2))
        elif base > 0:
            low, high = (
                Fraction(end) ** 2 if math.isfinite(end) else end for end in np.maximum(found, 0).tolist()
            )
            assert holds(Interval(low, high), base**halves)
    if 1e-9 < x[0] <= x[1] < 1e9:
        assert found == pytest.approx(sorted(end ** (halves / 2) for end in x), rel=1e-14, abs=0)


@settings(max_examples=200)
@given(INTERVALS, INTERVALS)
@example((0.0, 1.0), (1.0, 2.0))
@example((1.0, 2.0), (1.0, 1.0))
def test_a_comparison_answers_exactly_when_all_numbers_agree(x, y):
    shared = {Fraction(max(x[0], y[0]))} if max(x[0], y[0]) <= min(x[1], y[1]) else set()
    for which, comparison in enumerate(COMPARISONS):
        answers = {comparison(a, b) for a in samples(*x) | shared for b in samples(*y) | shared}
        if len(answers) == 1:
            assert {compared(*x, *y, which)} == answers
        else:
            with pytest.raises(FloatingPointError):
                compared(*x, *y, which)


@given(st.fractions(), st.sampled_from([0, 0, -1100, -1060, 1000, 1100]))
def test_a_number_is_enclosed_and_a_float_exactly(number, bits):
    number *= Fraction(2) ** bits
    found = interval_of(mpq(number))
    assert found.low <= number <= found.high
    assert (found.low == found.high) == (abs(number) < 2**1024 and float(number) == number)


@settings(max_examples=200)
@given(INTERVALS)
def test_a_ball_holds_its_interval(x):
    value, error, exponent = as_ball(Interval(*x))
    if error < math.inf:
        unit = Fraction(2) ** (STEP_BITS * exponent)
        assert all(abs(Fraction(end) - Fraction(value) * unit) <= Fraction(error) * unit for end in x)
    else:
        assert max(map(abs, x)) > 1e300
