import operator
from decimal import ROUND_CEILING, ROUND_FLOOR, ROUND_HALF_EVEN, Context, Decimal
from fractions import Fraction

import gmpy2
import numba
import numpy as np
import pytest
from gmpy2 import mpq
from hypothesis import given, settings
from hypothesis import strategies as st

from tests.oracle import fraction
from vshape import InputError, decimal_string
from vshape.arithmetic.ball import Ball, enclose
from vshape.arithmetic.double import pack, packed_double, root, unpack
from vshape.arithmetic.rational import exact, exact_string

wide = st.builds(
    lambda value, power: value * Fraction(10) ** power, st.fractions(-9, 9), st.integers(-400, 400)
)


@pytest.mark.parametrize(
    "value",
    ["0.1", 0.1, ".1", "1e-1", "10%", "1/10", " +0.10 ", Decimal("0.1"), Fraction(1, 10), np.float32(0.1)],
)
def test_one_tenth_however_it_is_written(value):
    assert exact(value) == Fraction(1, 10)


@pytest.mark.parametrize(
    ("value", "cause"),
    [
        ("abc", "not a number"),
        (True, "not a number"),
        (None, "not a number"),
        ("1_0", "not a number"),
        (float("nan"), "not a finite"),
        ("-inf", "not a finite"),
        ("1/0", "divides by zero"),
        ("1e999999999", "exponent"),
        (Decimal("1e-999999999"), "exponent"),
        ("1" * 5000, "digits"),
    ],
)
def test_what_is_not_a_number(value, cause):
    with pytest.raises(InputError, match=cause):
        exact(value)


@given(wide.map(abs), st.integers(2, 30))
def test_decimal_strings_round_as_the_decimal_module_does(value, digits):
    for ours, theirs in (("nearest", ROUND_HALF_EVEN), ("down", ROUND_FLOOR), ("up", ROUND_CEILING)):
        expected = Context(digits, theirs).divide(Decimal(value.numerator), Decimal(value.denominator))
        assert Decimal(decimal_string(mpq(value), digits, ours)) == expected


def test_decimal_strings_of_edge_cases():
    assert decimal_string(mpq(9996, 10), 3) == "1e+3"
    assert decimal_string(mpq(10) ** 100_000 * 7) == "7e+100000"
    assert decimal_string(gmpy2.mpfr("0.00125"), 6) == "0.00125"


@given(wide.map(abs))
def test_exact_strings_read_back(value):
    assert exact(exact_string(mpq(value))) == value


def holds(ball, value):
    unit = Fraction(2) ** (256 * ball.exponent)
    return abs(Fraction(ball.value) * unit - value) <= Fraction(ball.error) * unit


@numba.njit
def compiled_formula(x, y, z):
    total = (x - y) * z + 2.5
    total -= -x * y
    return total / (1 + z * z)


@settings(max_examples=300)
@given(wide, st.lists(st.tuples(st.sampled_from("+-*/~"), wide), max_size=12))
def test_balls_always_hold_the_exact_result(value, steps):
    ball = enclose(mpq(value))
    for symbol, operand in steps:
        if symbol == "~":  # Cancel nearly everything.
            symbol, operand = "-", value * (1 + Fraction(1, 10**15))
        apply = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}[symbol]
        if operand or symbol != "/":
            ball, value = apply(ball, enclose(mpq(operand))), apply(value, operand)
            assert holds(ball, value)


@given(wide, wide, wide)
def test_compiled_balls_hold_the_exact_result(x, y, z):
    ball = compiled_formula(*(enclose(mpq(value)) for value in (x, y, z)))
    assert isinstance(ball, Ball)
    assert holds(ball, ((x - y) * z + Fraction(5, 2) + x * y) / (1 + z * z))


@numba.njit
def double_operations(x, y):
    x, y = unpack(x), unpack(y)
    return pack(x + y), pack(x - y), pack(x * y), pack(x / y), pack(root(x))


@settings(max_examples=300)
@given(*[st.integers(1, 10**40).map(lambda value: Fraction(value, 3**70))] * 2)
def test_double_doubles_keep_100_bits(x, y):
    def value(stored):
        return Fraction(stored.real) + Fraction(stored.imag)

    with gmpy2.context(precision=200):
        stored = [packed_double(gmpy2.mpfr(mpq(number))) for number in (x, y)]
    x, y = map(value, stored)
    add, subtract, multiply, divide, square_root = map(value, double_operations(*stored))
    errors = [
        (add - x - y) / (x + y),
        (subtract - x + y) / (x + y),
        multiply / (x * y) - 1,
        divide * y / x - 1,
    ]
    assert max(map(abs, [*errors, (square_root**2 / x - 1) / 2])) < Fraction(1, 2**100)


def test_the_callers_gmpy2_context_is_neither_used_nor_changed():
    from heuristics import solve
    from vshape.exact import solve_exact

    rates = [Fraction(k * k % 97 + 1, 70) for k in range(30)]
    expected = solve_exact(rates).objective
    with gmpy2.context(precision=5, round=gmpy2.RoundUp):
        result = solve(rates, iterations=400)
        assert solve_exact(rates).objective == result.objective == expected
        assert fraction(result.lower_bound) <= fraction(expected)
        assert gmpy2.get_context().precision == 5
