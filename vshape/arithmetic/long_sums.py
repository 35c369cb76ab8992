"""Adding long fractions. Reducing each sum to lowest terms would take a hundred times as long as adding."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from gmpy2 import lcm, mpq, mpz

_LONG_BITS = 1 << 13


def is_long(number: Any) -> bool:
    return type(number) is mpq and number.denominator.bit_length() > _LONG_BITS


def exact_sum(terms: Iterable[mpq]) -> mpq:
    """Long terms are added over a common denominator, and reduced once."""
    short, numerator, denominator = mpq(0), mpz(0), mpz(1)
    for term in terms:
        if is_long(term):
            common = lcm(denominator, term.denominator)
            numerator = numerator * (common // denominator) + term.numerator * (common // term.denominator)
            denominator = common
        else:
            short += term
    return short + mpq(numerator, denominator) if numerator else short


@dataclass(eq=False)
class Sloped:
    """A long `value` that is `slope` times the number that it will be added to, plus a short fraction.

    The sum is right whatever the slope. With the right one, only short fractions are ever reduced.
    """

    value: mpq
    slope: mpq

    def __gt__(self, other: Any) -> bool:
        return bool(self.value > other)

    def __eq__(self, other: object) -> bool:
        return bool(self.value == other)

    def __truediv__(self, divisor: mpq) -> "Sloped":
        return Sloped(self.value / divisor, self.slope / divisor)

    def __radd__(self, other: mpq) -> mpq:
        return (1 + self.slope) * other + (self.value - self.slope * other)
