"""Counting V_II exactly, by meeting in the middle.

A V shape meets the second condition if each branch's running time is at least what the other's was before
its innermost job. The outer jobs give those times, and the inner jobs an affine map of them.
"""

from collections import Counter
from collections.abc import Sequence
from typing import Any, TypeAlias

import numpy as np
from gmpy2 import mpq

from vshape.arithmetic.rational import to_floats
from vshape.errors import InputError
from vshape.files.reading import as_instance
from vshape.theory.conditions import minimum_range

MAX_COUNTED_JOBS = 32
_CLEAR = 1 + 2.0**-48

_Term: TypeAlias = tuple[mpq, mpq]
"""(slope, offset): a time as a function of the branch's time so far."""
_Branch: TypeAlias = tuple[_Term, _Term | None]
"""The time after the branch's jobs, and the time before the last of them if it has any."""


def count_v2(jobs: Any) -> int:
    """|V_II|: the V shapes that meet the second condition, for up to 32 jobs.

    Parameters
    ----------
    jobs
        The paper's jobs: an `Instance`, or anything that `as_instance` takes, such as a list of rates.

    Returns
    -------
    int
        The exact count, with mirror images.
    """
    instance = as_instance(jobs)
    minimum_range(instance)  # Checks that the theorems apply.
    if len(instance) > MAX_COUNTED_JOBS:
        raise InputError(
            f"counting V_II doubles in cost with each job, and is limited to {MAX_COUNTED_JOBS} jobs"
        )
    largest, *others = [instance.coefficients[job] for job in instance.by_rate[1:-1]]
    middle = min(len(others) * 2 // 3, 15)
    same: _Term = (mpq(1), mpq(0))
    outer = _arrangements(others[:middle], (((largest, mpq(1)), same), (same, None)))
    left, right = (_Times([pair[side] for pair in outer]) for side in (0, 1))
    repeats = np.array(list(outer.values()))
    count = 0
    with np.errstate(over="ignore"):
        for (to_left, to_right), ways in _arrangements(others[middle:], ((same, None), (same, None))).items():
            meets = _at_least(left, to_left[0], right, to_right[1])
            meets &= _at_least(right, to_right[0], left, to_left[1])
            count += ways * int(repeats @ meets)
    return 2 * count  # The mirror images have the largest of these jobs on the right.


def _arrangements(
    coefficients: Sequence[mpq], start: tuple[_Branch, _Branch]
) -> Counter[tuple[_Branch, _Branch]]:
    """Every way to add these jobs to two branches, with the number of ways that give the same times."""
    arrangements = Counter([start])
    for a in coefficients:
        grown: Counter[tuple[_Branch, _Branch]] = Counter()
        for (left, right), ways in arrangements.items():
            grown[_extended(left, a), right] += ways
            grown[left, _extended(right, a)] += ways
        arrangements = grown
    return arrangements


def _extended(branch: _Branch, a: mpq) -> _Branch:
    slope, offset = now = branch[0]
    return (a * slope, a * offset + 1), now


class _Times:
    """One branch's times in all outer arrangements: row 0 before its last job, and row 1 after."""

    def __init__(self, branches: list[_Branch]) -> None:
        pairs = [[sum(before or [mpq(0)]), sum(after)] for after, before in branches]
        self._exact = np.array(pairs, object).T
        self._rough = np.array(list(map(to_floats, self._exact)))

    def rough(self, term: _Term | None) -> np.ndarray:
        slope, offset = to_floats(term or (mpq(0), mpq(0)))
        return self._rough[0] if term is None else slope * self._rough[1] + offset

    def exact(self, term: _Term | None, which: np.ndarray) -> np.ndarray:
        return self._exact[0, which] if term is None else self._exact[1, which] * term[0] + term[1]


def _at_least(times: _Times, term: _Term, others: _Times, other_term: _Term | None) -> np.ndarray:
    own, other = times.rough(term), others.rough(other_term)
    holds = own > other * _CLEAR
    unclear = ~holds & (own * _CLEAR >= other)
    if unclear.any():
        holds[unclear] = times.exact(term, unclear) >= others.exact(other_term, unclear)
    return holds
