"""The kernels of the relaxation in which a job may run any number of times. docs/exact.md has the argument.

Identical jobs are lumped into types, whose numbers are the nearest floats.
"""

import math
from typing import Any, TypeAlias

import numpy as np

from vshape.compiled.decorators import inlined, routine

Table: TypeAlias = np.ndarray
TYPE = np.dtype(
    [(name, "f8") for name in ("coefficient", "base", "weight", "reward", "cost", "rate", "load")]
    + [(name, "i8") for name in ("cell", "count", "twin_class")],
    align=True,
)
"""`cost` and `cell` are for a start at the sweep's latest point. The proof sets `twin_class`."""
POINT = np.dtype(
    [(name, "f8") for name in ("time", "density", "best", "second", "height", "slope")]
    + [(name, "i8") for name in ("first", "other", "next_first")],
    align=True,
)
"""From `time` on the rest costs at least `best`, or at least `second` if it may not begin with type `first`.
`density` is 1 over the width of the cell that begins here, and `height` and `slope` give the chord of `best`
over it.
"""
EARLY, MARGIN = 1 - 2.0**-50, 2.0**-47  # More than the rounding of a time, and of a cost, inputs included.


@inlined
def after(point: Any, previous: int) -> float:
    """At most the cost from a grid point on, after a job of the `previous` type."""
    return point.second if point.first == previous else point.best


@inlined
def onward(points: Table, cell: int, previous: int, time: float, end_share: float) -> float:
    """The same from any time in a cell. Every way to finish is a straight line, so the chord is below it."""
    low = after(points[cell], previous)
    if cell + 1 == len(points):
        return low - MARGIN * abs(low) + end_share * (time - points[cell].time) * (1 - MARGIN)
    high = after(points[cell + 1], previous)
    share = (time - points[cell].time) * points[cell].density
    return low + share * (high - low) - MARGIN * (abs(low) + abs(high))


@inlined
def cell_of(points: Table, time: float, cell: int) -> int:
    """The last point by that time, from `cell` on."""
    beyond = len(points)
    while beyond - cell > 1:
        middle = (cell + beyond) // 2
        cell, beyond = (middle, beyond) if points[middle].time <= time else (cell, middle)
    return cell


@inlined
def _own_cost(job: Any, end: float) -> float:
    cost = job.weight * end
    return cost - job.reward - MARGIN * (cost + abs(job.reward))


@inlined
def _end(job: Any, time: float) -> float:
    end = (job.base + job.coefficient * time) * EARLY
    return end if end > time else time


@inlined
def _fill_last(types: Table, end_share: float, point: Any) -> None:
    """Bound the cost beyond the grid, where no job ends sooner than if it were next."""
    best = end_share * point.time * (1 - MARGIN)
    for job in types:
        end = _end(job, point.time)
        job.cost = _own_cost(job, end) + end_share * (end - point.time) * (1 - MARGIN)
        best += job.count * min(job.cost, 0.0) * (1 + MARGIN)
        best -= MARGIN * abs(best)
    point.best = point.second = best
    point.height, point.slope = best - MARGIN * abs(best), end_share * (1 - MARGIN)
    point.first = point.other = point.next_first = -1


@inlined
def _fill(types: Table, end_share: float, points: Table, index: int) -> bool:
    point, following = points[index], points[index + 1]
    time, first, other = point.time, -1, -1
    best = second = end_share * time * (1 - MARGIN)
    floor = math.inf  # What the types that end in this point's own cell allow the value here to be.
    for kind in range(len(types)):
        job = types[np.uint64(kind)]
        end, cell = _end(job, time), job.cell
        cell -= points[np.uint64(cell)].time > end  # Mostly one step or none, which no branch could predict.
        while points[np.uint64(cell)].time > end:
            cell -= 1
        job.cell, cost, there = cell, _own_cost(job, end), points[np.uint64(cell)]
        if cell == index:
            share, beyond = (end - time) * point.density, after(following, kind)
            value = beyond + cost / share
            error = 16 * MARGIN * (abs(value) + abs(beyond) + abs(cost)) / share
            floor = min(floor, value - error) if share else -math.inf
            continue
        if there.first == kind or there.next_first == kind:
            cost += onward(points, cell, kind, end, end_share)
        else:
            cost += there.height + there.slope * (end - there.time)
        job.cost = cost
        if cost < second:
            best, second, first, other = _ranked(best, first, cost, kind)
    point.best = point.second = assumed = min(floor, best)
    for kind in range(len(types) if floor < math.inf else 0):
        job = types[kind]
        if job.cell == index:
            end = _end(job, time)
            job.cost = _own_cost(job, end) + onward(points, index, kind, end, end_share)
            if job.cost < second:
                best, second, first, other = _ranked(best, first, job.cost, kind)
    if first >= 0 and types[first].count > 1:
        second, other = best, first
    point.best, point.second = best, second
    point.first, point.other, point.next_first = first, other, following.first
    point.height = best - MARGIN * (abs(best) + abs(following.best))
    point.slope = (following.best - best) * point.density
    return -math.inf < assumed <= best


@inlined
def _ranked(best: float, first: int, cost: float, kind: int) -> tuple[float, float, int, int]:
    return (cost, best, kind, first) if cost < best else (best, cost, first, kind)


@routine
def sweep(
    types: Table, end_share: float, points: Table, start: int, stop: int, regrets: Table, stride: int
) -> bool:
    """Fill in the points from `stop` − 1 down to `start`. It returns False if the floats gave out.

    Row g of `regrets` gets the least that each type costs above the bound, at the `stride` points from g ·
    `stride`.
    """
    last = len(points) - 1
    for index in range(stop - 1, start - 1, -1):
        if index == last:
            _fill_last(types, end_share, points[index])
        elif not _fill(types, end_share, points, index):
            return False
        row, bound = index // stride, 0.0 if index == last else points[index].second
        for kind in range(len(types) if len(regrets) else 0):
            regrets[row, kind] = min(regrets[row, kind], max(types[kind].cost - bound, 0.0) * (1 - MARGIN))
    return True


@routine
def follow(types: Table, points: Table, flows: np.ndarray, uses: np.ndarray) -> None:
    """Add up how often the sweep's choices use each type. The flow splits as the chords do."""
    flows[0, 0] = 1.0
    for index in range(len(points) - 1):
        point = points[index]
        for choice in range(2):
            flow, kind = flows[index, choice], point.other if choice else point.first
            if flow > 1e-9 and kind >= 0:
                end = _end(types[kind], point.time)
                cell = cell_of(points, end, index)
                if cell + 1 < len(points):
                    share = (end - points[cell].time) * points[cell].density
                    flow = flow / share if cell == index else flow
                    flows[cell + 1, int(points[cell + 1].first == kind)] += flow * share
                    if cell > index:
                        flows[cell, int(points[cell].first == kind)] += flow * (1 - share)
                uses[kind] += flow
