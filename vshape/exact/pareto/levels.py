"""The compiled dynamic programme over subsets, for any cost that never falls. See docs/exact.md.

Times and costs are intervals, and so are the formula's numbers. Python settles what they leave open.
"""

import math
from typing import Annotated, Any

import numpy as np

from vshape.arithmetic.interval import ANY_NUMBER, Interval
from vshape.bounds.grid.sweep import STATE
from vshape.compiled.decorators import inlined, routine, subroutine
from vshape.compiled.structs import Floats, Integers, Struct, from_kernels
from vshape.pricing.shop_tables import IntervalTables

LABEL = np.dtype(
    [(name, "f8") for name in ("early", "late", "low", "high")]
    + [(name, "i8") for name in ("done", "node", "job", "pinned", "source")],
    align=True,
)
"""Labels of the same jobs end together if `pinned` by the same job's release. `source` names the last
change to the cost. `node` is the parent's while the label is a child."""
JOB = np.dtype(
    [(name, "f8") for name in ("base_time", "coefficient", "release_time", "least_cost")] + [("needs", "i8")],
    align=True,
)
"""`needs` has the bits of the jobs that go first."""
_DOWN, _UP, _NEAR = 1 - 2.0**-49, 1 + 2.0**-49, 1 + 2.0**-44


class ParetoData(Struct):
    shop: IntervalTables
    jobs: Annotated[np.ndarray, JOB]
    by_ratio: Integers  # The order in which any set of jobs would end soonest without releases.
    end_share: float
    ends_together: bool  # Whether all orders of the same jobs do.
    score_step: float  # Scores that differ do so by more than this.
    time_step: float
    grid_times: Floats  # This and the next five are the time-indexed bound's, if it is in use.
    grid_states: Annotated[np.ndarray, STATE]
    least_by_time: Floats
    due_ranks: Integers
    least_by_due: Floats
    quantum: float
    ceiling: float
    sources: int
    children: Annotated[np.ndarray, LABEL]
    answer: Interval

    @from_kernels
    def price_exactly(self, node: int, job: int) -> None:
        """Put the cost of this job, after that node, in `answer`."""

    @from_kernels
    def dominates_exactly(self, one: int, other: int) -> bool:
        """Whether the first of these children ends no later and costs no more."""
        raise NotImplementedError


@inlined
def _lowered(value: float) -> float:
    return value * (_DOWN if value > 0 else _UP)


@inlined
def _finish(job: Any, time: float) -> float:
    return job.base_time + job.coefficient * max(time, job.release_time)


@inlined
def _together(data: ParetoData, cost: float, other: float) -> float:
    if data.shop.worst:
        return max(cost, other)
    return cost + other - (1 - _DOWN) * (abs(cost) + abs(other))


@inlined
def _cost(data: ParetoData, job: int, early: float, late: float) -> Interval:
    return data.shop.cost(job, Interval(early, late) * data.shop.ticks_per_unit, ANY_NUMBER)


@inlined
def _least_cost(data: ParetoData, job: int, end: float) -> float:
    """At most a job's cost from an end that was rounded down. The interval holds the true one."""
    least = data.jobs[job].least_cost
    cost = _lowered(_cost(data, job, end, end * _NEAR).low) if data.shop.jobs[job].is_charged else least
    return cost if cost > least else least


@subroutine
def _least_end(data: ParetoData, done: int, time: float) -> float:
    """At most the end of the other jobs: those released by each moment start then, in the best order."""
    least, moment = time, time
    while moment < math.inf:
        end, following = moment, math.inf
        for job in data.by_ratio:
            terms = data.jobs[job]
            if not done >> job & 1 and (moment == time or terms.release_time >= moment):
                end = (terms.base_time + terms.coefficient * end) * _DOWN
                following = min(following, terms.release_time) if terms.release_time > moment else following
        least, moment = max(least, end), following
    return least * _DOWN


@subroutine
def _least_worst(data: ParetoData, done: int, time: float, worst: float) -> float:
    """Lawler's rule as a bound: one of the other jobs is their last, at best the cheapest there."""
    while done + 1 < 1 << len(data.jobs) and worst <= data.ceiling:
        end, least, cheapest = _least_end(data, done, time), math.inf, 0
        for job in range(len(data.jobs)):
            if not done >> job & 1:
                cost = _least_cost(data, job, max(end, _finish(data.jobs[job], time) * _DOWN))
                done |= (cost <= worst) << job
                least, cheapest = (cost, job) if cost <= least else (least, cheapest)
        worst, done = max(worst, least), done | 1 << cheapest
    return worst


@subroutine
def _least_score(data: ParetoData, label: Any) -> float:
    """At most the cost of the best schedule that the label leads to. It may stop short above the ceiling."""
    if data.shop.worst:
        return _least_worst(data, label.done, label.early, label.low)
    size, rest = len(data.jobs), 0.0
    if len(data.grid_times):
        # Where times and points lie on one step, no point is between the true time and `late`.
        time = label.late if label.late - label.early < data.time_step else label.early
        point = max(np.searchsorted(data.grid_times, time, side="right") - 1, 0)
        state, rank = data.grid_states[point], 0
        rest = state.second if state.best_job == label.job else state.best
        for job in range(size):
            rank = max(rank, data.due_ranks[job] * (label.done >> job & 1))
        least_by_time, by_due = data.least_by_time[point * size :], data.least_by_due[rank * size :]
        for job in range(size):
            rest += 0.0 if label.done >> job & 1 else max(least_by_time[job], by_due[job])
        rest *= data.quantum
    else:
        for job in range(size):
            if not label.done >> job & 1:
                end = _finish(data.jobs[job], label.early) * _DOWN
                rest = _together(data, rest, _least_cost(data, job, end))
    end = _least_end(data, label.done, label.early) if data.end_share else 0.0
    return _together(data, _together(data, label.low, rest), data.end_share * end * _DOWN)


@routine
def expand(data: ParetoData, labels: np.ndarray, children: np.ndarray) -> int:
    """Write the children that might lead below the ceiling, and count them."""
    worst, count = data.shop.worst, 0
    for label in labels:
        soonest = math.inf  # No job is waited for while another would fit in before it.
        for job in range(len(data.jobs)):
            soonest = soonest if label.done >> job & 1 else min(soonest, _finish(data.jobs[job], label.late))
        for job in range(len(data.jobs)):
            terms, child = data.jobs[job], children[count]
            if label.done >> job & 1 or terms.needs & ~label.done or soonest * _UP < terms.release_time:
                continue
            child.early, child.late = _finish(terms, label.early) * _DOWN, _finish(terms, label.late) * _UP
            child.low, child.high, child.source = label.low, label.high, label.source
            if data.shop.jobs[job].is_charged:
                cost = _cost(data, job, child.early, child.late)
                if not cost.high - cost.low < math.inf:
                    data.price_exactly(label.node, job)
                    cost = data.answer
                low, high = _lowered(cost.low), -_lowered(-cost.high)
                if high > label.low if worst else low != 0 or high != 0:
                    child.low = _together(data, label.low, low)
                    child.high = max(label.high, high) if worst else -_together(data, -label.high, -high)
                    data.sources += 1
                    child.source = data.sources
            child.done, child.node, child.job = label.done | 1 << job, label.node, job
            child.pinned = job if label.late < terms.release_time * _DOWN else -1
            if data.ceiling == math.inf or _least_score(data, child) <= data.ceiling:
                count += 1
    return count


@inlined
def _dominates(data: ParetoData, first: int, second: int) -> bool:
    one, other = data.children[first], data.children[second]
    if one.done != other.done or one.early > other.late:
        return False
    is_level = data.ends_together or one.pinned == other.pinned >= 0
    no_later = is_level or one.late - other.early <= data.time_step
    if no_later and (one.source == other.source or (one.high - other.low) * _UP <= data.score_step):
        return True
    return one.low <= other.high and data.dominates_exactly(first, second)


@routine
def drop_dominated(data: ParetoData, kept: Integers, count: int, start: int, stop: int) -> int:
    """Go on through the children, sorted by subset and time. `kept` lists the `count` that nothing beats."""
    for index in range(start, stop):
        if count and _dominates(data, kept[count - 1], index):
            continue
        while count and _dominates(data, index, kept[count - 1]):
            count -= 1
        kept[count] = index
        count += 1
    return count


@routine
def bound_labels(data: ParetoData, labels: np.ndarray, bounds: Floats) -> None:
    """Write a lower bound on the best schedule that each label leads to."""
    for index in range(len(labels)):
        bounds[index] = _least_score(data, labels[index])
