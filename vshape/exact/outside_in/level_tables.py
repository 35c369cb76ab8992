"""The numbers that each level of the outside-in proof needs, scaled to be near 1."""

from collections.abc import Iterator, Sequence
from itertools import accumulate, groupby
from typing import NamedTuple

import gmpy2
from gmpy2 import mpfr, mpq

from vshape.rules.unit_bounds import core_bounds


class Level(NamedTuple):
    """The placing of one group of equal coefficients."""

    constants: list[mpfr]  # Indexed by CARRY … ONE in `levels`.
    # By the number placed left: L' = t0·L + t1, R' = t2·R + t3, G' = G + t4·L + t5·R + t6.
    splits: list[list[mpfr]]
    cost_unit: mpfr


def group_sizes(coefficients: Sequence[mpq]) -> list[int]:
    """The runs of equal coefficients. The smallest job has no side, and is left out."""
    return [sum(1 for _ in group) for _, group in groupby(coefficients[:-1])]


def level_tables(coefficients: Sequence[mpq], on_left: Sequence[bool]) -> Iterator[Level]:
    """The levels for falling `coefficients` and an incumbent, at the current gmpy2 precision."""
    bounds = core_bounds(coefficients)
    product = bounds.product
    cores = _incumbent_cores(coefficients, on_left, product)
    start, side_unit, cost_unit = 0, mpfr(1), _power_of_two(product[0])
    for size in group_sizes(coefficients):
        stop = start + size
        new_side = _power_of_two(gmpy2.sqrt(product[0] / product[stop]))
        new_cost = _power_of_two(product[stop]) * new_side
        scales = [side_unit / new_side, 1 / new_side] * 2 + [side_unit / new_cost] * 2 + [1 / new_cost]
        splits = [
            [term * scale for term, scale in zip(terms, scales, strict=True)]
            for terms in _splits(coefficients[start], product[start + 1 : stop + 1])
        ]
        prefixes, suffixes, inside = cores[stop]
        sums = prefixes, suffixes, bounds.balanced[stop], bounds.floor[stop]
        scaled = [value * new_side / new_cost for value in sums]
        headroom = (inside - bounds.inside[stop]) / new_cost
        yield Level([cost_unit / new_cost, *scaled, headroom, mpfr(1)], splits, new_cost)
        start, side_unit, cost_unit = stop, new_side, new_cost


def _power_of_two(near: mpfr) -> mpfr:
    return gmpy2.exp2(gmpy2.get_exp(near))


def _incumbent_cores(
    coefficients: Sequence[mpq], on_left: Sequence[bool], product: Sequence[mpfr]
) -> list[tuple[mpfr, mpfr, mpfr]]:
    """X, Y and Z of the incumbent's jobs from each index on."""
    cores = [(mpfr(0), mpfr(0), mpfr(0))]
    for k in reversed(range(len(coefficients) - 1)):
        prefixes, suffixes, inside = cores[-1]
        if on_left[k]:
            cores.append((coefficients[k] * (1 + prefixes), suffixes + product[k + 1], inside + 1 + prefixes))
        else:
            cores.append((prefixes + product[k + 1], coefficients[k] * (1 + suffixes), inside + 1 + suffixes))
    return cores[::-1]


def _splits(coefficient: mpq, products_after: Sequence[mpfr]) -> Iterator[tuple[mpfr, ...]]:
    """Compose the step L' = 1 + a·L, G' = G + P·R + L' for the left jobs, then its mirror for the rest."""
    size, zero = len(products_after), mpfr(0)
    powers = list(accumulate(range(size), lambda power, _: power * coefficient, initial=mpfr(1)))
    series = list(accumulate(powers[:-1], initial=zero))
    power_sums, series_sums = (list(accumulate(values[1:], initial=zero)) for values in (powers, series))
    heads = list(accumulate(products_after, initial=zero))
    tails = list(accumulate(reversed(products_after), initial=zero))
    for left in range(size + 1):
        right = size - left
        yield (
            *(powers[left], series[left], powers[right], series[right]),
            power_sums[left] + tails[right] * powers[left],
            power_sums[right] + heads[left],
            series_sums[left] + series_sums[right] + tails[right] * series[left],
        )
