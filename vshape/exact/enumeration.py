"""The optimum by trying every V shape in exact integers. It shares no pruning with the other solvers."""

from typing import Any

import numpy as np
from gmpy2 import mpz

from vshape.errors import InputError
from vshape.files.reading import as_instance
from vshape.schedule import Schedule, v_shape

MAX_ENUMERATED_JOBS = 28
_BREADTH_FIRST_LEVELS = 12


def enumerate_optimum(jobs: Any, *, second_condition: bool = False) -> Schedule:
    """An optimal schedule of a unit instance of up to 28 jobs. Each further job doubles the time.

    Parameters
    ----------
    jobs
        An `Instance`, or anything that `as_instance` takes.
    second_condition
        Whether to compare only the V shapes that meet Theorem 2's inequalities.

    Returns
    -------
    Schedule
        The best V shape.
    """
    instance = as_instance(jobs)
    instance.require_unit("enumerating V shapes")
    if len(instance) > MAX_ENUMERATED_JOBS:
        raise InputError(f"enumeration is limited to {MAX_ENUMERATED_JOBS} jobs, not {len(instance)}")
    coefficients = [instance.coefficients[job] for job in instance.by_rate[1:]]
    if len(coefficients) < 3:
        return Schedule(instance, instance.by_rate)
    # In units of 1 / the product of all denominators, every time and cost is a whole number.
    unit = np.prod([a.denominator for a in coefficients], dtype=object)
    one = np.array([unit], object)
    root = _place(coefficients, 0, unit, (one, one, one * 0, one * 0, one * 0), True)  # Property 2.
    _, sides = _best(coefficients, 1, unit, root, second_condition)
    return v_shape(instance, [True, *sides])


_States = tuple[np.ndarray, ...]
"""L, R, the cost so far, and L and R as they were before each branch's latest job."""


def _place(coefficients: list[Any], depth: int, unit: mpz, states: _States, on_left: bool) -> _States:
    left, right, cost, earlier_left, earlier_right = states
    a, later = coefficients[depth], np.prod(coefficients[depth + 1 :])
    grown = unit + (left if on_left else right) * a.numerator // a.denominator
    cost = cost + grown + (right if on_left else left) * later.numerator // later.denominator
    return (grown, right, cost, left, earlier_right) if on_left else (left, grown, cost, earlier_left, right)


def _best(
    coefficients: list[Any], depth: int, unit: mpz, states: _States, second_condition: bool
) -> tuple[Any, list[bool]]:
    """The least cost below one state, and the sides that give it."""
    depths = range(depth, len(coefficients) - 1)
    if len(depths) > _BREADTH_FIRST_LEVELS:
        outcomes = []
        for side in (True, False):
            placed = _place(coefficients, depth, unit, states, side)
            cost, sides = _best(coefficients, depth + 1, unit, placed, second_condition)
            outcomes.append((cost, [side, *sides]))
        return min(outcomes)
    for level in depths:
        halves = [_place(coefficients, level, unit, states, side) for side in (False, True)]
        states = tuple(map(np.concatenate, zip(*halves, strict=True)))
    left, right, costs, earlier_left, earlier_right = states
    candidates = np.arange(len(costs))
    if second_condition:
        candidates = candidates[(left >= earlier_right) & (earlier_left <= right)]
    if not len(candidates):
        return np.inf, []
    winner = candidates[costs[candidates].argmin()]
    return costs[winner], [bool(winner >> bit & 1) for bit in range(len(depths))]
