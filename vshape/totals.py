"""Exact totals, by a product tree over integers."""

from collections.abc import Sequence
from typing import TypeAlias

from gmpy2 import mpq, mpz

from vshape.instance import Instance

_Run: TypeAlias = tuple[mpz, mpz, mpz, mpz, mpz]
"""(p, e, w, k, d): jobs started at time t end at (p·t + e) / d and cost (w·t + k) / d."""


class Totals:
    """Evaluates orders of one instance exactly.

    Every order's total has the same unreduced denominator, so numerators compare as the totals do.
    """

    def __init__(self, instance: Instance) -> None:
        self._start = instance.start_time
        self._runs = list(map(_single, instance.coefficients, instance.base_times, instance.weights))

    def fraction(self, order: Sequence[int]) -> tuple[mpz, mpz]:
        """The total as an unreduced numerator and denominator."""
        runs = [self._runs[job] for job in order]
        while len(runs) > 1:
            unpaired = runs[-1:] if len(runs) % 2 else []
            runs = [*map(_joined, runs[::2], runs[1::2]), *unpaired]
        _, _, slope, cost, denominator = runs[0]
        start = self._start
        return slope * start.numerator + cost * start.denominator, denominator * start.denominator

    def total(self, order: Sequence[int]) -> mpq:
        return mpq(*self.fraction(order))


def _single(coefficient: mpq, base: mpq, weight: mpq) -> _Run:
    product, end = coefficient.numerator * base.denominator, base.numerator * coefficient.denominator
    above, below = weight.numerator, weight.denominator
    denominator = coefficient.denominator * base.denominator * below
    return product * below, end * below, product * above, end * above, denominator


def _joined(first: _Run, second: _Run) -> _Run:
    p1, e1, w1, k1, d1 = first
    p2, e2, w2, k2, d2 = second
    return p1 * p2, p2 * e1 + e2 * d1, w1 * d2 + w2 * p1, k1 * d2 + k2 * d1 + w2 * e1, d1 * d2
