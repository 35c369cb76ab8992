"""Exact weighted sums of completion times, by a product tree over integers."""

from collections.abc import Sequence
from typing import TypeAlias

from gmpy2 import mpq, mpz

Run: TypeAlias = tuple[mpz, mpz, mpz, mpz, mpz]
"""(p, e, w, k, d): jobs started at time t end at (p·t + e) / d and cost (w·t + k) / d."""


def single_run(coefficient: mpq, base: mpq, weight: mpq) -> Run:
    product, end = coefficient.numerator * base.denominator, base.numerator * coefficient.denominator
    above, below = weight.numerator, weight.denominator
    denominator = coefficient.denominator * base.denominator * below
    return product * below, end * below, product * above, end * above, denominator


def evaluate(runs: Sequence[Run], start: mpq) -> tuple[mpz, mpz, mpz]:
    """The cost and the end of the runs from `start`, as numerators over one unreduced denominator.

    Every order of the same runs has the same denominator, so numerators compare as the values do.
    """
    while len(runs) > 1:
        unpaired = runs[-1:] if len(runs) % 2 else []
        runs = [*map(_joined, runs[::2], runs[1::2]), *unpaired]
    product, end, slope, cost, denominator = runs[0]
    above, below = start.numerator, start.denominator
    return slope * above + cost * below, product * above + end * below, denominator * below


def _joined(first: Run, second: Run) -> Run:
    p1, e1, w1, k1, d1 = first
    p2, e2, w2, k2, d2 = second
    return p1 * p2, p2 * e1 + e2 * d1, w1 * d2 + w2 * p1, k1 * d2 + k2 * d1 + w2 * e1, d1 * d2
