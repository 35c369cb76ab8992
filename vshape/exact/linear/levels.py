"""One level of the proof for linear objectives, in floats with margins. docs/exact.md gives the argument.

Besides its end time and cost, a label has the interval of sensitivities S for which it could be part of an
optimal schedule. Bounds, moves and rivals each narrow that interval, and an empty one drops the label.
"""

import math
from typing import Annotated, Any

import numpy as np

from vshape.bounds.linear.sweep import POINT, after, onward
from vshape.compiled.decorators import inlined, routine
from vshape.compiled.structs import Floats, Integers, Struct

LABEL = np.dtype(
    [(name, "f8") for name in ("time", "cost", "low", "high")]
    + [(name, "i8") for name in ("key", "node", "kind")],
    align=True,
)
"""`node` is the parent's while the label is a child. `key` is a hash of how many of each type have run."""
RUN = np.dtype([(name, "f8") for name in ("rate", "base", "load", "cost", "time")], align=True)
TYPE = np.dtype(
    [
        ("job", RUN),
        *((name, "f8") for name in ("coefficient", "weight", "reward")),
        *((name, "i8") for name in ("count", "key", "twin_class")),
    ],
    align=True,
)


class LinearData(Struct):
    types: Annotated[np.ndarray, TYPE]
    points: Annotated[np.ndarray, POINT]
    regrets: Floats  # A row of types for every `stride` points.
    stride: int
    by_sensitivity: Integers  # The order with the least.
    # The types that must all have run before type k are needs[needs_from[k] : needs_from[k + 1]].
    needs: Integers
    needs_from: Integers
    start: float
    end_share: float
    ceiling: float
    margin: float  # More than the relative rounding of any sum of positive terms here.
    path: Integers  # This and the rest describe the parent at hand.
    left: Integers
    tails: Annotated[np.ndarray, RUN]  # Its jobs from each position on, as one block.


@inlined
def _unfold(data: LinearData, nodes: np.ndarray, node: int, depth: int) -> None:
    types, path, tails = data.types, data.path, data.tails
    for kind in range(len(types)):
        data.left[kind] = types[kind].count
    tails[depth].rate = tails[depth].base = tails[depth].load = 0.0
    for position in range(depth - 1, -1, -1):
        node, path[position] = nodes[node, 0], nodes[node, 1]
        data.left[path[position]] -= 1
        own, rest, tail = types[path[position]], tails[position + 1], tails[position]
        tail.rate, tail.load = (
            own.job.rate + rest.rate * own.coefficient,
            own.job.load + rest.load * own.coefficient,
        )
        tail.base = own.job.base + rest.base + rest.rate * own.job.base
    time = data.start
    for position in range(depth):
        tails[position].time = time
        time = types[path[position]].job.base + types[path[position]].coefficient * time


@inlined
def _cell(points: np.ndarray, time: float) -> int:
    cell, beyond = 0, len(points)
    while beyond - cell > 1:
        middle = (cell + beyond) // 2
        cell, beyond = (middle, beyond) if points[middle].time <= time else (cell, middle)
    return cell


@inlined
def _exchange(first: Any, second: Any, time: float, margin: float) -> tuple[float, float]:
    """Two blocks (rate, base, load) change places. At most this slope · S + this constant is the change."""
    up, down = 1 + margin, 1 - margin
    gain = first[2] * (time * second[0] + second[1]) * up - second[2] * (time * first[0] + first[1]) * down
    return first[0] * second[1] * up - second[0] * first[1] * down, gain


@inlined
def _narrowed(low: float, high: float, slope: float, constant: float, margin: float) -> tuple[float, float]:
    """The part of [low, high] on which slope · S + constant may be 0 or more."""
    if slope * low + constant < 0:
        low = max(low, -constant / slope * (1 - margin)) if slope > 0 else math.inf
    if slope < 0 and slope * high + constant < 0:
        high = min(high, constant / -slope * (1 + margin))
    return low, high


@inlined
def _survive_moves(data: LinearData, depth: int, kind: int, low: float, high: float) -> tuple[float, float]:
    """The new job goes back, an earlier one comes after it, or the two change places. None may gain."""
    types, tails, margin, new = data.types, data.tails, data.margin, data.types[kind]
    job = new.job.rate, new.job.base, new.job.load
    for position in range(depth - 1, -1, -1):
        tail, rest, early = tails[position], tails[position + 1], types[data.path[position]]
        slope, constant = _exchange((tail.rate, tail.base, tail.load), job, tail.time, margin)
        low, high = _narrowed(low, high, slope, constant, margin)
        growth = 1 + rest.rate
        passed = (
            rest.rate + job[0] * growth,
            job[1] + new.coefficient * rest.base,
            rest.load + job[2] * growth,
        )
        slope, constant = _exchange(
            (early.job.rate, early.job.base, early.job.load), passed, tail.time, margin
        )
        low, high = _narrowed(low, high, slope, constant, margin)
        inner_slope, inner = _exchange((rest.rate, rest.base, rest.load), job, tail.time, margin)
        low, high = _narrowed(
            low,
            high,
            slope + inner_slope * early.coefficient,
            constant + inner + inner_slope * early.job.load,
            margin,
        )
        if low > high:
            break
    return low, high


@inlined
def _survive_bounds(
    data: LinearData, kind: int, cell: int, time: float, room: float, regret: float, low: float, high: float
) -> tuple[float, float]:
    """The rest is a line in the start time: at most `room` here, and above the relaxation everywhere."""
    points, margin, offset = data.points, data.margin, 4
    while offset < len(points):
        for other in (cell + offset, cell - offset):
            if 0 <= other < len(points):
                floor = after(points[other], kind) + (regret if other > cell else 0.0)
                distance = points[other].time - time * (1 - margin)
                low, high = _narrowed(
                    low,
                    high,
                    distance + margin * abs(distance),
                    room - floor + margin * (abs(room) + abs(floor)),
                    margin,
                )
        offset += offset
    return low, high


@inlined
def _is_due(data: LinearData, kind: int, previous: int) -> bool:
    if previous > kind and data.types[previous].twin_class == data.types[kind].twin_class:
        return False
    for index in range(data.needs_from[kind], data.needs_from[kind + 1]):
        if data.left[data.needs[index]]:
            return False
    return True


@routine
def expand(
    data: LinearData, nodes: np.ndarray, labels: np.ndarray, depth: int, children: np.ndarray
) -> tuple[int, int]:
    """Write the children that might lead below the ceiling. Count the parents done, and the children."""
    types, points, left, margin, size = data.types, data.points, data.left, data.margin, len(data.types)
    count = 0
    for parent in range(len(labels)):
        if count + size > len(children):
            return parent, count
        label = labels[parent]
        _unfold(data, nodes, label.node, depth)
        row = data.regrets[_cell(points, label.time * (1 - margin)) // data.stride * size :]
        rewards = magnitude = regrets = 0.0
        for kind in range(size):
            rewards, magnitude = (
                rewards + left[kind] * types[kind].reward,
                magnitude + left[kind] * abs(types[kind].reward),
            )
            regrets += left[kind] * row[kind]
        for kind in range(size):
            new = types[kind]
            if not left[kind]:
                continue
            time = new.job.base + new.coefficient * label.time
            cost, early = label.cost + new.weight * time, max(time * (1 - margin), points[0].time)
            room = (
                data.ceiling
                - cost
                - (rewards - new.reward)
                + margin * (abs(data.ceiling) + cost + magnitude + regrets)
            )
            cell = _cell(points, early)
            slack = room - onward(points, cell, kind, early, data.end_share)
            if slack < regrets - row[kind] or not _is_due(data, kind, label.kind):
                continue
            left[kind] -= 1
            own_row, regret, least, most = (
                data.regrets[cell // data.stride * size :],
                0.0,
                data.end_share,
                data.end_share,
            )
            for other in range(size):
                regret += left[other] * own_row[other]
            regret *= 1 - margin
            low = max((label.low - new.job.load * (1 + margin)) / new.coefficient * (1 - margin), 0.0)
            high = (
                (label.high - new.job.load * (1 - margin)) / new.coefficient * (1 + margin)
                if slack >= regret
                else -1.0
            )
            if low <= high:
                low, high = _survive_bounds(data, kind, cell, time, room, regret, low, high)
            if low <= high:
                low, high = _survive_moves(data, depth, kind, low, high)
            if low <= high:
                for rank in range(size):
                    last, first = data.by_sensitivity[size - 1 - rank], data.by_sensitivity[rank]
                    for _ in range(left[last]):
                        least = types[last].job.load + types[last].coefficient * least
                    for _ in range(left[first]):
                        most = types[first].job.load + types[first].coefficient * most
                low, high = max(low, least * (1 - margin)), min(high, most * (1 + margin))
            left[kind] += 1
            if low <= high:
                child = children[count]
                child.time, child.cost, child.low, child.high = time, cost, low, high
                child.key, child.node, child.kind = label.key + new.key, label.node, kind
                count += 1
    return len(labels), count


@inlined
def _have_same_jobs(data: LinearData, nodes: np.ndarray, one: Any, other: Any) -> bool:
    """Equal keys prove nothing, so count. The two paths need following only until they meet."""
    counts, unequal = data.left, 0
    node, kind, other_node, other_kind = one.node, one.kind, other.node, other.kind
    while True:
        for which, change in ((kind, 1), (other_kind, -1)):
            unequal += int(counts[which] == 0) - int(counts[which] + change == 0)
            counts[which] += change
        if node == other_node:
            break
        node, kind, other_node, other_kind = (
            nodes[node, 0],
            nodes[node, 1],
            nodes[other_node, 0],
            nodes[other_node, 1],
        )
    for which in range(len(counts) if unequal else 0):
        counts[which] = 0
    return unequal == 0


@routine
def drop_dominated(data: LinearData, nodes: np.ndarray, children: np.ndarray, start: int, stop: int) -> None:
    """Narrow each label to the S for which no rival of the same jobs is cheaper. They are sorted by key."""
    margin = data.margin
    for kind in range(len(data.left)):
        data.left[kind] = 0
    for index in range(start, stop):
        label = children[index]
        for step in (-1, 1):
            other = index + step
            while (
                0 <= other < len(children)
                and children[other].key == label.key
                and label.low <= label.high
                and abs(other - index) < 64
            ):
                rival = children[other]
                slope = rival.time * (1 + margin) - label.time * (1 - margin)
                low, high = _narrowed(
                    label.low,
                    label.high,
                    slope,
                    rival.cost * (1 + margin) - label.cost * (1 - margin),
                    margin,
                )
                if (low > label.low or high < label.high) and _have_same_jobs(data, nodes, label, rival):
                    label.low, label.high = low, high
                other += step


@routine
def polish(types: np.ndarray, start: float, end_share: float, order: np.ndarray, profile: np.ndarray) -> bool:
    """Make each job's best shift, in unchecked floats. Say whether any gained."""
    size, gained = len(order), False
    for source in range(size):
        profile[0, 0], profile[size, 1] = start, end_share
        for position in range(size):
            front, back = types[order[position]], types[order[size - 1 - position]]
            profile[position + 1, 0] = front.job.base + front.coefficient * profile[position, 0]
            profile[size - 1 - position, 1] = back.job.load + back.coefficient * profile[size - position, 1]
        own, best, target = types[order[source]].job, 0.0, source
        for step in (1, -1):
            time, sensitivity, change = profile[source, 0], profile[source + 1, 1], 0.0
            for position in range(source + step, size if step > 0 else -1, step):
                other = types[order[position]]
                time, sensitivity = (
                    (time, profile[position + 1, 1]) if step > 0 else (profile[position, 0], sensitivity)
                )
                pair = (own.rate, own.base, own.load), (other.job.rate, other.job.base, other.job.load)
                slope, constant = _exchange(pair[int(step < 0)], pair[int(step > 0)], time, 1e-12)
                change += slope * sensitivity + constant
                best, target = (change, position) if change < best else (best, target)
                time, sensitivity = (
                    other.job.base + other.coefficient * time,
                    other.job.load + other.coefficient * sensitivity,
                )
        gained |= target != source
        step = 1 if target > source else -1
        for position in range(source, target, step):
            order[position], order[position + step] = order[position + step], order[position]
    return gained
