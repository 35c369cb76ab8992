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
from vshape.exact.pareto.costs import Costs

LABEL = np.dtype(
    [(name, "f8") for name in ("early", "late", "low", "high")]
    + [(name, "i8") for name in ("done", "node", "job", "pinned", "source")],
    align=True,
)
"""Labels of the same jobs end together if `pinned` by the same job's release. `source` names the last
change to the cost. `node` is the parent's while the label is a child."""
_EARLIEST, _SPREAD, _SLOPE, GRID = range(4)
_DOWN, _UP = 1 - 2.0**-49, 1 + 2.0**-49


class ParetoData(Struct):
    costs: Costs
    size: int
    twins: Integers
    floors: Floats  # Each job's least cost.
    table: Floats  # For each subset that has run: `GRID` words, and bounds on the rest from `points` times.
    points: int
    uses_slopes: bool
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
def _together(costs: Costs, cost: float, other: float) -> float:
    if costs.worst:
        return max(cost, other)
    return cost + other - (1 - _DOWN) * (abs(cost) + abs(other))


@inlined
def _near(end: float) -> Interval:
    """Around a time that was rounded down. If that was a job's earliest end, it holds the true one."""
    return Interval(end, end * (1 + 2.0**-44))


@inlined
def _least_cost(data: ParetoData, job: int, end: float) -> float:
    if not data.costs.jobs[job].charged:
        return data.floors[job]
    cost = _lowered(data.costs.cost(job, _near(end), ANY_NUMBER).low)
    return cost if cost > data.floors[job] else data.floors[job]


@inlined
def _grid_time(data: ParetoData, row: int, point: int) -> float:
    """Closer together near the earliest, where good schedules are."""
    return data.table[row + _EARLIEST] + data.table[row + _SPREAD] * (point * point)


@subroutine
def rest_bound(data: ParetoData, done: int, time: float) -> float:
    """At most the cost of the other jobs, if those in `done` end at `time` or later."""
    costs, table = data.costs, data.table
    if not len(table):
        bound, end = -math.inf if costs.worst else 0.0, time
        for job in range(data.size):
            if not done >> job & 1:
                bound = _together(
                    costs, bound, _least_cost(data, job, _finish(costs.jobs[job], time) * _DOWN)
                )
                end = (end + costs.jobs[job].base_time) * _DOWN
        return bound if costs.worst else _together(costs, bound, costs.end_share * end * _DOWN)
    row = done * (GRID + data.points)
    point = int(
        min(
            math.sqrt(max(time - table[row + _EARLIEST], 0.0) / table[row + _SPREAD]) * _DOWN, data.points - 1
        )
    )
    while point and _grid_time(data, row, point) > time:
        point -= 1
    if not data.uses_slopes:
        return table[row + GRID + point]
    return _together(
        costs,
        table[row + GRID + point],
        table[row + _SLOPE] * max(time - _grid_time(data, row, point), 0.0) * _DOWN,
    )


@subroutine
def _least_score(data: ParetoData, label: Any) -> float:
    """At most the cost of the best schedule that the label leads to. It may stop short above the ceiling."""
    costs, bound = data.costs, -math.inf
    if len(data.grid_times):
        # Where times and points lie on one step, no point is between the true time and `late`.
        time = label.late if label.late - label.early < data.time_step else label.early
        point = max(np.searchsorted(data.grid_times, time, side="right") - 1, 0)
        state = data.grid_states[point]
        rest = state.second if state.best_job == label.job else state.best
        size, rank = data.size, 0
        for job in range(size):
            rank = max(rank, data.due_ranks[job] * (label.done >> job & 1))
        least_by_time, by_due = data.least_by_time[point * size :], data.least_by_due[rank * size :]
        for job in range(size):
            rest += 0.0 if label.done >> job & 1 else max(least_by_time[job], by_due[job])
        end = costs.end_share * label.early * _DOWN
        bound = _together(costs, _together(costs, label.low, rest * data.quantum), end)
        if bound > data.ceiling or not len(data.table):
            return bound
    return max(bound, _together(costs, label.low, rest_bound(data, label.done, label.early)))


@routine
def lay_grids(data: ParetoData, start: int, stop: int) -> None:
    """Give each subset its grid of times. No order of it ends before the first."""
    table, width, jobs = data.table, GRID + data.points, data.costs.jobs
    for done in range(start, stop):
        earliest = math.inf if done else data.costs.start * _DOWN
        latest = 0.0 if done else earliest
        for job in range(data.size):
            if done >> job & 1:
                row = (done ^ 1 << job) * width
                earliest = min(earliest, _finish(jobs[job], table[row + _EARLIEST]) * _DOWN)
                latest = max(latest, _finish(jobs[job], table[row + GRID]))
        row = done * width
        table[row + _EARLIEST], table[row + GRID] = earliest, latest
        table[row + _SPREAD] = max(latest - earliest, 1e-9 * earliest, 1e-200) / data.points**2


@routine
def fill(data: ParetoData, start: int, stop: int) -> None:
    """Tabulate the least cost of the rest, and the least rate at which it grows, from the full set down."""
    costs, table, width, end_share = (
        data.costs,
        data.table,
        GRID + data.points,
        data.costs.end_share * _DOWN,
    )
    for done in range(stop - 1, start - 1, -1):
        row, is_full = done * width, done + 1 == 1 << data.size
        table[row + _SLOPE] = end_share if is_full else math.inf if data.uses_slopes else 0.0
        for point in range(data.points):
            ending = -math.inf if costs.worst else end_share * _grid_time(data, row, point) * _DOWN
            table[row + GRID + point] = ending if is_full else math.inf
        for job in range(data.size):
            if done >> job & 1:
                continue
            terms, fuller = costs.jobs[job], done | 1 << job
            for point in range(data.points):
                end = _finish(terms, _grid_time(data, row, point)) * _DOWN
                rest = rest_bound(data, fuller, end)
                if _together(costs, data.floors[job], rest) < table[row + GRID + point]:
                    table[row + GRID + point] = min(
                        table[row + GRID + point], _together(costs, _least_cost(data, job, end), rest)
                    )
            if data.uses_slopes:
                earliest, slope = table[row + _EARLIEST], 0.0
                if earliest >= terms.release_time * _UP:
                    if terms.charged and costs.convex:
                        slope = costs.slope(job, _near(_finish(terms, earliest) * _DOWN), ANY_NUMBER).low
                    slope = (
                        terms.coefficient
                        * ((slope if slope > 0 else 0.0) + table[fuller * width + _SLOPE])
                        * _DOWN
                    )
                table[row + _SLOPE] = min(table[row + _SLOPE], slope)


@routine
def expand(data: ParetoData, labels: np.ndarray, children: np.ndarray) -> int:
    """Write the children that might lead below the ceiling, and count them."""
    costs, count = data.costs, 0
    for label in labels:
        for job in range(data.size):
            if label.done >> job & 1 or data.twins[job] & ~label.done:
                continue
            terms, child = costs.jobs[job], children[count]
            child.early, child.late = _finish(terms, label.early) * _DOWN, _finish(terms, label.late) * _UP
            child.low, child.high, child.source = label.low, label.high, label.source
            if terms.charged:
                cost = costs.cost(job, Interval(child.early, child.late), ANY_NUMBER)
                if not cost.high - cost.low < math.inf:
                    data.price_exactly(label.node, job)
                    cost = data.answer
                low, high = _lowered(cost.low), -_lowered(-cost.high)
                if high > label.low if costs.worst else low != 0 or high != 0:
                    child.low = _together(costs, label.low, low)
                    child.high = (
                        max(label.high, high) if costs.worst else -_together(costs, -label.high, -high)
                    )
                    data.sources += 1
                    child.source = data.sources
            child.done, child.node, child.job = label.done | 1 << job, label.node, job
            child.pinned = job if label.late < terms.release_time * _DOWN else -1
            if data.ceiling == math.inf or _least_score(data, child) <= data.ceiling:
                count += 1
    return count


@inlined
def _dominates(data: ParetoData, first: int, second: int, slope: float) -> bool:
    one, other, costs = data.children[first], data.children[second], data.costs
    if one.early > other.late:
        return False
    no_later = (
        costs.ends_together or one.late - other.early <= data.time_step or one.pinned == other.pinned >= 0
    )
    saved = slope * max(other.early - one.late, 0.0) * _DOWN
    if no_later and (one.source == other.source or (one.high - other.low) * _UP <= max(saved, costs.step)):
        return True
    return one.low <= other.high and data.dominates_exactly(first, second)


@routine
def drop_dominated(data: ParetoData, kept: Integers, count: int, start: int, stop: int) -> int:
    """Go on through the children, sorted by subset and time. `kept` lists the `count` that nothing beats."""
    children = data.children
    for index in range(start, stop):
        done, slope = children[index].done, 0.0
        if data.uses_slopes and len(data.table):
            slope = data.table[done * (GRID + data.points) + _SLOPE]
        if (
            count
            and children[kept[count - 1]].done == done
            and _dominates(data, kept[count - 1], index, slope)
        ):
            continue
        while (
            count
            and children[kept[count - 1]].done == done
            and _dominates(data, index, kept[count - 1], slope)
        ):
            count -= 1
        kept[count] = index
        count += 1
    return count


@routine
def bound_labels(data: ParetoData, labels: np.ndarray, bounds: Floats) -> None:
    """Write a lower bound on the best schedule that each label leads to."""
    for index in range(len(labels)):
        bounds[index] = _least_score(data, labels[index])
