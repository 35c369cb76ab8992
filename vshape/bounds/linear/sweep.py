"""The kernels of the relaxation in which a job may run any number of times. docs/exact.md has the argument.

Jobs are lumped into types. A line of `types` is (coefficient, base time, weight, count), in nearest floats.
"""

import math
from typing import Any

import numpy as np

from vshape.compiled.decorators import inlined, routine

COEFFICIENT, BASE, WEIGHT, COUNT = range(4)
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
def onward(points: np.ndarray, cell: int, previous: int, time: float, end_share: float) -> float:
    """The same from any time in a cell. Every way to finish is a straight line, so the chord is below it."""
    low = after(points[cell], previous)
    if cell + 1 == len(points):
        return low - MARGIN * abs(low) + end_share * (time - points[cell].time) * (1 - MARGIN)
    high = after(points[cell + 1], previous)
    share = (time - points[cell].time) * points[cell].density
    return low + share * (high - low) - MARGIN * (abs(low) + abs(high))


@inlined
def _own_cost(types: np.ndarray, rewards: np.ndarray, kind: Any, end: float) -> float:
    cost = types[kind, WEIGHT] * end
    return cost - rewards[kind] - MARGIN * (cost + abs(rewards[kind]))


@inlined
def _end(types: np.ndarray, kind: Any, time: float) -> float:
    end = (types[kind, BASE] + types[kind, COEFFICIENT] * time) * EARLY
    return end if end > time else time


@inlined
def _fill_last(
    types: np.ndarray, rewards: np.ndarray, end_share: float, point: Any, costs: np.ndarray
) -> None:
    """Bound the cost beyond the grid, where no job ends sooner than if it were next."""
    best = end_share * point.time * (1 - MARGIN)
    for kind in range(len(types)):
        end = _end(types, kind, point.time)
        costs[kind] = _own_cost(types, rewards, kind, end) + end_share * (end - point.time) * (1 - MARGIN)
        best += types[kind, COUNT] * min(costs[kind], 0.0) * (1 + MARGIN)
        best -= MARGIN * abs(best)
    point.best = point.second = best
    point.height, point.slope = best - MARGIN * abs(best), end_share * (1 - MARGIN)
    point.first = point.other = point.next_first = -1


@inlined
def _fill(
    types: np.ndarray,
    rewards: np.ndarray,
    end_share: float,
    points: np.ndarray,
    index: int,
    cells: np.ndarray,
    costs: np.ndarray,
) -> bool:
    point, following = points[index], points[index + 1]
    time, first, other = point.time, -1, -1
    best = second = end_share * time * (1 - MARGIN)
    floor = math.inf  # What the types that end in this point's own cell allow the value here to be.
    for kind in range(len(types)):
        end, cell = _end(types, np.uint64(kind), time), cells[np.uint64(kind)]
        cell -= points[np.uint64(cell)].time > end  # Mostly one step or none, which no branch could predict.
        while points[np.uint64(cell)].time > end:
            cell -= 1
        cells[np.uint64(kind)], cost, there = (
            cell,
            _own_cost(types, rewards, np.uint64(kind), end),
            points[np.uint64(cell)],
        )
        if cell == index:
            share, beyond = (end - time) * point.density, after(following, kind)
            value = beyond + cost / share
            floor = (
                min(floor, value - 16 * MARGIN * (abs(value) + abs(beyond) + abs(cost)) / share)
                if share
                else -math.inf
            )
            continue
        if there.first == kind or there.next_first == kind:
            cost += onward(points, cell, kind, end, end_share)
        else:
            cost += there.height + there.slope * (end - there.time)
        costs[np.uint64(kind)] = cost
        if cost < second:
            best, second, first, other = _ranked(best, first, cost, kind)
    point.best = point.second = assumed = min(floor, best)
    for kind in range(len(types) if floor < math.inf else 0):
        if cells[kind] == index:
            end = _end(types, kind, time)
            costs[kind] = _own_cost(types, rewards, kind, end) + onward(points, index, kind, end, end_share)
            if costs[kind] < second:
                best, second, first, other = _ranked(best, first, costs[kind], kind)
    if first >= 0 and types[first, COUNT] > 1:
        second, other = best, first
    point.best, point.second, point.first, point.other, point.next_first = (
        best,
        second,
        first,
        other,
        following.first,
    )
    point.height, point.slope = (
        best - MARGIN * (abs(best) + abs(following.best)),
        (following.best - best) * point.density,
    )
    return -math.inf < assumed <= best


@inlined
def _ranked(best: float, first: int, cost: float, kind: int) -> tuple[float, float, int, int]:
    return (cost, best, kind, first) if cost < best else (best, cost, first, kind)


@routine
def sweep(
    types: np.ndarray,
    rewards: np.ndarray,
    end_share: float,
    points: np.ndarray,
    start: int,
    stop: int,
    cells: np.ndarray,
    costs: np.ndarray,
    regrets: np.ndarray,
    stride: int,
) -> bool:
    """Fill in the points from `stop` − 1 down to `start`. It returns False if the floats gave out.

    Row g of `regrets` gets the least that each type costs above the bound, at the `stride` points from g ·
    `stride`.
    """
    last = len(points) - 1
    for index in range(stop - 1, start - 1, -1):
        if index == last:
            _fill_last(types, rewards, end_share, points[index], costs)
        elif not _fill(types, rewards, end_share, points, index, cells, costs):
            return False
        row, bound = index // stride, 0.0 if index == last else points[index].second
        for kind in range(len(types) if len(regrets) else 0):
            regrets[row, kind] = min(regrets[row, kind], max(costs[kind] - bound, 0.0) * (1 - MARGIN))
    return True


@routine
def follow(types: np.ndarray, points: np.ndarray, flows: np.ndarray, uses: np.ndarray) -> None:
    """Add up how often the sweep's choices use each type. The flow splits as the chords do."""
    flows[0, 0] = 1.0
    for index in range(len(points) - 1):
        point = points[index]
        for choice in range(2):
            flow, kind = flows[index, choice], point.other if choice else point.first
            if flow > 1e-9 and kind >= 0:
                end, cell, beyond = _end(types, kind, point.time), index, len(points)
                while beyond - cell > 1:
                    middle = (cell + beyond) // 2
                    cell, beyond = (middle, beyond) if points[middle].time <= end else (cell, middle)
                if beyond < len(points):
                    share = (end - points[cell].time) * points[cell].density
                    flow = flow / share if cell == index else flow
                    flows[beyond, int(points[beyond].first == kind)] += flow * share
                    if cell > index:
                        flows[cell, int(points[cell].first == kind)] += flow * (1 - share)
                uses[kind] += flow
