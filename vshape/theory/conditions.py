"""The necessary conditions for an optimal schedule: Properties 1 to 3, and Theorems 1 to 3.

Indices are the paper's: a_1 … a_n are the jobs after the first.
"""

import math
from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import gmpy2
from gmpy2 import mpq

from vshape.errors import InputError
from vshape.files.reading import as_instance
from vshape.instance import Instance
from vshape.schedule import Schedule


@dataclass(frozen=True)
class Violation:
    """A failed part of a theorem: "V shape", "1 < m < n", or an inequality by its number in the paper."""

    condition: str
    index: int | None = None

    def __str__(self) -> str:
        if self.condition in ("(14)", "(17)"):
            return f"{self.condition} fails: Δ(1,{self.index}) < 0"
        if self.condition in ("(15)", "(18)"):
            return f"{self.condition} fails: ∇(1,{self.index}) > 0"
        return f"{self.condition} fails"


def starts_with_largest(schedule: Schedule) -> bool:
    """Property 1: an optimal schedule starts with a job of the largest rate.

    Parameters
    ----------
    schedule
        Any schedule.

    Returns
    -------
    bool
        Whether its first job has the largest rate.
    """
    return bool(schedule.rates[0] == max(schedule.rates))


def mirror_image(schedule: Schedule) -> Schedule:
    """Property 2: reversing all jobs but the first keeps the total.

    Parameters
    ----------
    schedule
        A schedule of the paper's jobs.

    Returns
    -------
    Schedule
        The same first job, and then the others in reverse.
    """
    schedule.instance.require_unit("Property 2")
    return Schedule(schedule.instance, schedule.order[:1] + schedule.order[:0:-1])


def is_v_shaped(schedule: Schedule) -> bool:
    """Property 3, the first necessary condition: an optimal schedule is V-shaped.

    Parameters
    ----------
    schedule
        Any schedule.

    Returns
    -------
    bool
        Whether its rates never fall again once they have risen.
    """
    return schedule.is_v_shaped


def theorem_1_violations(schedule: Schedule) -> list[Violation]:
    """Every part of Theorem 1 that the schedule fails: (14) for each q > m, and (15) for each r < m.

    Parameters
    ----------
    schedule
        A schedule of the paper's jobs.

    Returns
    -------
    list[Violation]
        The failed parts. It is empty if the schedule meets the theorem.
    """
    return _violations(schedule, "(14)", "(15)", reach=len(schedule))


def theorem_2_violations(schedule: Schedule) -> list[Violation]:
    """Every part of Theorem 2, the second necessary condition, that the schedule fails.

    Parameters
    ----------
    schedule
        A schedule of the paper's jobs.

    Returns
    -------
    list[Violation]
        The failed parts. It is empty if the schedule meets the theorem.
    """
    return _violations(schedule, "(17)", "(18)", reach=1)


def _violations(schedule: Schedule, rising: str, falling: str, reach: int) -> list[Violation]:
    """Several jobs may share the smallest rate. The inequalities then apply to the jobs around them all."""
    schedule.instance.require_unit("the second condition")
    rates = schedule.rates[1:]
    n = len(rates)
    if n < 2:
        return []
    if not Schedule(Instance(rates)).is_v_shaped:
        return [Violation("V shape")]
    first, last = rates.index(min(rates)) + 1, n - rates[::-1].index(min(rates))
    found = [Violation("1 < m < n")] if n > 2 and (last == 1 or first == n) else []
    # Both sums are monotonic in the index, so the failures lie next to the minimum.
    after, before = range(last + 1, n + 1)[:reach], range(first - 1, 0, -1)[:reach]
    failed = bisect_left(after, True, key=lambda q: _lean(rates, q - 1) >= 0)
    found += [Violation(rising, q) for q in after[:failed]]
    failed = bisect_left(before, True, key=lambda r: _lean(rates, r) <= 0)
    return found + [Violation(falling, r) for r in before[:failed]]


def _lean(rates: Sequence[mpq], r: int) -> mpq:
    """L − R on the two sides of a_r and a_{r+1}."""
    return _end_time(rates[: r - 1]) - _end_time(rates[:r:-1])


def _end_time(rates: Sequence[mpq]) -> mpq:
    return Schedule(Instance([0, *rates])).makespan


@dataclass(frozen=True)
class MinimumRange:
    """Theorem 3: under the second condition the smallest job's index m has `d` < m < `g`.

    `positions` is the paper's set D of such whole numbers with 1 < m < n, found exactly.
    """

    d: float
    g: float
    positions: range


def minimum_range(jobs: Any) -> MinimumRange:
    """Where the smallest job can stand. If all rates after the first are equal, part (ii) applies.

    Parameters
    ----------
    jobs
        The paper's jobs: an `Instance`, or anything that `as_instance` takes, such as a list of rates.

    Returns
    -------
    MinimumRange
        Theorem 3's limits, and the positions between them.
    """
    instance = as_instance(jobs)
    instance.require_unit("Theorem 3")
    n = len(instance) - 1
    if n <= 2:
        raise InputError("the paper's theorems need more than 2 jobs after the first")
    u, v = instance.coefficients[instance.by_rate[-1]], instance.coefficients[instance.by_rate[1]]
    if u == v:
        return MinimumRange(n / 2, n / 2 + 1, range((n + 1) // 2, n // 2 + 2))
    with gmpy2.context(precision=256):
        d = n * gmpy2.log1p(u - 1) / (gmpy2.log1p(u - 1) + gmpy2.log1p(v - 1))
        nearest = round(d)
        on_the_edge = abs(d - nearest) < 2.0**-200
        lowest = nearest + (u ** (n - nearest) >= v**nearest) if on_the_edge else math.floor(d) + 1
    lowest = max(int(lowest), 2)
    return MinimumRange(float(d), n + 1 - float(d), range(lowest, n + 2 - lowest))
