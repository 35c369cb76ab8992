"""Exact numbers: reading them from what users give, and writing them as decimals."""

import numbers
import re
from collections.abc import Iterable
from decimal import Decimal
from typing import Any, Literal, TypeAlias

import gmpy2
import numpy as np
from gmpy2 import mpfr, mpq, mpz

from vshape.errors import InputError, quoted

Number: TypeAlias = Any
"""An int, float, str, Decimal, Fraction, numpy scalar or gmpy2 number."""
Rounding: TypeAlias = Literal["nearest", "down", "up"]

_OPPOSITE: dict[Rounding, Rounding] = {"nearest": "nearest", "down": "up", "up": "down"}

MAX_DIGITS = 1000
MAX_EXPONENT = 1000
_DECIMAL = re.compile(r"([+-]?)(?=\.?\d)(\d*)\.?(\d*)(?:[eE]([+-]?\d+))?", re.ASCII)


def exact(value: Number) -> mpq:
    """The number that the user meant: both 0.1 and "0.1" are one tenth."""
    if isinstance(value, mpq):
        return value
    if isinstance(value, numbers.Rational) and not isinstance(value, bool):
        return mpq(int(value.numerator), int(value.denominator))
    if isinstance(value, str | Decimal | numbers.Real):
        return _parse(str(value))
    raise InputError(f"{quoted(value)} is not a number")


def checked_number(value: Number, label: str, least: int | None = 0) -> mpq:
    """The exact value, or an `InputError` that starts with `label`."""
    try:
        number = exact(value)
    except InputError as error:
        raise InputError(f"{label}: {error}") from None
    if least is not None and number < least:
        raise InputError(f"{label}: {quoted(value)} is {f'below {least}' if least else 'negative'}")
    return number


def _parse(text: str) -> mpq:
    body = text.strip().replace("−", "-")
    if body.endswith("%"):
        return _parse_decimal(body[:-1], text) / 100
    numerator, slash, denominator = body.partition("/")
    if not slash:
        return _parse_decimal(body, text)
    divisor = _parse_decimal(denominator, text)
    if divisor == 0:
        raise InputError(f"{quoted(text)} divides by zero")
    return _parse_decimal(numerator, text) / divisor


def _parse_decimal(part: str, whole: str) -> mpq:
    if len(part) > 3 * MAX_DIGITS:
        raise InputError(f"{quoted(whole)} has more than {MAX_DIGITS} digits")
    match = _DECIMAL.fullmatch(part.strip())
    if match is None:
        special = part.strip().lstrip("+-").lower() in {"nan", "inf", "infinity"}
        raise InputError(f"{quoted(whole)} is not a {'finite ' * special}number")
    sign, integer, fraction, exponent = match.groups()
    if len(integer) + len(fraction) > MAX_DIGITS:
        raise InputError(f"{quoted(whole)} has more than {MAX_DIGITS} digits")
    power = int(exponent or 0)
    if abs(power) > MAX_EXPONENT:
        raise InputError(f"{quoted(whole)} has an exponent beyond ±{MAX_EXPONENT}")
    power -= len(fraction)
    digits = mpz(sign.strip("+") + integer + fraction, 10)
    return mpq(digits * 10**power) if power >= 0 else mpq(digits, 10**-power)


def decimal_string(value: Number, digits: int = 30, rounding: Rounding = "nearest") -> str:
    """A number of any size as a decimal.

    Parameters
    ----------
    value
        An int, an exact value or a gmpy2 number.
    digits
        How many significant digits it is correctly rounded to.
    rounding
        "nearest", "down" or "up".

    Returns
    -------
    str
        Text that `Decimal` and `float` read.
    """
    if hasattr(value, "decided"):  # Its enclosure may give the digits.
        return value.decided(lambda number: decimal_string(number, digits, rounding))
    if value == 0:
        return "0"
    if isinstance(value, mpfr) and not value.is_finite():
        return str(value)
    if value < 0:
        size = mpfr(-mpq(value), value.precision) if isinstance(value, mpfr) else -value
        return "-" + decimal_string(size, digits, _OPPOSITE[rounding])
    if isinstance(value, mpfr) and rounding == "nearest":
        with gmpy2.context():
            text, point, _ = value.digits(10, max(digits, 2))
        return _place_point(text, point - 1, digits)
    value = mpq(value)
    # The digit counts may each be one too high, so this starts at or above the true exponent.
    exponent = gmpy2.num_digits(value.numerator) - gmpy2.num_digits(value.denominator) + 1
    while True:
        shift = digits - 1 - exponent
        divisor = value.denominator * mpz(10) ** max(-shift, 0)
        kept, rest = divmod(value.numerator * mpz(10) ** max(shift, 0), divisor)
        if kept >= 10 ** (digits - 1):
            break
        exponent -= 1
    if rounding == "up":
        kept += rest > 0
    elif rounding == "nearest":
        kept += 2 * rest > divisor or (2 * rest == divisor and kept % 2 == 1)
    return _place_point(str(kept), exponent + (kept == 10**digits), digits)


def _place_point(significand: str, exponent: int, widest: int) -> str:
    text = significand.rstrip("0")
    if not -5 <= exponent < widest:
        return f"{text[0]}.{text[1:]}".rstrip(".") + f"e{exponent:+d}"
    if exponent < 0:
        return "0." + "0" * (-exponent - 1) + text
    text = text.ljust(exponent + 1, "0")
    return f"{text[: exponent + 1]}.{text[exponent + 1 :]}".rstrip(".")


def exact_string(value: mpq) -> str:
    """Text that reads back as the same value: a decimal if there is one, else a fraction."""
    value = mpq(value)
    if value < 0:
        return "-" + exact_string(-value)
    odd, twos = gmpy2.remove(value.denominator, 2)
    rest, fives = gmpy2.remove(odd, 5)
    if rest != 1:
        return str(value)
    if value == 0:
        return "0"
    places = max(twos, fives)
    text = str(value.numerator * mpz(10) ** places // value.denominator)
    return _place_point(text, len(text) - 1 - places, 30)


def log10(value: Number) -> float:
    """The decimal logarithm of a non-negative value of any size."""
    with gmpy2.context():
        return float(gmpy2.log10(mpfr(getattr(value, "low", value))))


def relative_gap(value: mpq, reference: mpq) -> mpq:
    """How far `value` lies above `reference`, as a share of that one's size. Above 0 it is infinite."""
    if value == reference:
        return mpq(0)
    if not reference or (isinstance(reference, mpfr | float) and not gmpy2.is_finite(reference)):
        return gmpy2.inf()
    return value / reference - 1 if reference > 0 else 1 - value / reference


def to_floats(values: Iterable[mpq]) -> np.ndarray:
    """The nearest floats, which may be 0 or infinite."""
    values = list(values)
    try:  # Dividing integers is correctly rounded too, and four times as fast.
        return np.array([int(value.numerator) / int(value.denominator) for value in values])
    except (AttributeError, OverflowError):
        with gmpy2.context():
            return np.array([float(mpfr(value)) for value in values])


def common_step(values: Iterable[mpq]) -> mpq:
    """A number of which all values are whole multiples."""
    return mpq(1, gmpy2.lcm(*{value.denominator for value in values}, 1))
