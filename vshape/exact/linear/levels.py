"""One level of the proof for linear objectives, in floats with margins. docs/exact.md gives the argument.

Besides its end time and cost, a label has the interval of sensitivities S for which it could be part of an
optimal schedule. Bounds and moves each narrow that interval, and an empty one drops the label.
"""

import math
from typing import Annotated, Any

import numpy as np

from vshape.bounds.linear.sweep import POINT, TYPE, after, cell_of, onward
from vshape.compiled.decorators import inlined, routine
from vshape.compiled.structs import Floats, Integers, Struct

LABEL = np.dtype(
    [(name, "f8") for name in ("time", "cost", "low", "high")] + [(name, "i8") for name in ("node", "kind")],
    align=True,
)
"""`node` is the parent's while the label is a child."""
RUN = np.dtype([(name, "f8") for name in ("rate", "base", "load", "time")], align=True)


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
        tail.rate = own.rate + rest.rate * own.coefficient
        tail.load = own.load + rest.load * own.coefficient
        tail.base = own.base + rest.base + rest.rate * own.base
    time = data.start
    for position in range(depth):
        tails[position].time = time
        time = types[path[position]].base + types[path[position]].coefficient * time


@inlined
def _block(run: Any) -> tuple[float, float, float]:
    return run.rate, run.base, run.load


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
    job = _block(new)
    for position in range(depth - 1, -1, -1):
        tail, rest, early = tails[position], tails[position + 1], types[data.path[position]]
        slope, constant = _exchange(_block(tail), job, tail.time, margin)
        low, high = _narrowed(low, high, slope, constant, margin)
        growth, base = 1 + rest.rate, new.base + new.coefficient * rest.base
        passed = rest.rate + new.rate * growth, base, rest.load + new.load * growth
        slope, constant = _exchange(_block(early), passed, tail.time, margin)
        low, high = _narrowed(low, high, slope, constant, margin)
        inner_slope, inner = _exchange(_block(rest), job, tail.time, margin)
        slope, constant = slope + inner_slope * early.coefficient, constant + inner + inner_slope * early.load
        low, high = _narrowed(low, high, slope, constant, margin)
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
                spare = room - floor + margin * (abs(room) + abs(floor))
                low, high = _narrowed(low, high, distance + margin * abs(distance), spare, margin)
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
        row = data.regrets[cell_of(points, label.time * (1 - margin), 0) // data.stride * size :]
        rewards = magnitude = regrets = 0.0
        for kind in range(size):
            rewards += left[kind] * types[kind].reward
            magnitude += left[kind] * abs(types[kind].reward)
            regrets += left[kind] * row[kind]
        for kind in range(size):
            new = types[kind]
            if not left[kind]:
                continue
            time = new.base + new.coefficient * label.time
            cost, early = label.cost + new.weight * time, max(time * (1 - margin), points[0].time)
            error = margin * (abs(data.ceiling) + cost + magnitude + regrets)
            room = data.ceiling - cost - (rewards - new.reward) + error
            cell = cell_of(points, early, 0)
            slack = room - onward(points, cell, kind, early, data.end_share)
            if slack < regrets - row[kind] or not _is_due(data, kind, label.kind):
                continue
            left[kind] -= 1
            own_row, regret = data.regrets[cell // data.stride * size :], 0.0
            for other in range(size):
                regret += left[other] * own_row[other]
            regret *= 1 - margin
            low = max((label.low - new.load * (1 + margin)) / new.coefficient * (1 - margin), 0.0)
            high = (label.high - new.load * (1 - margin)) / new.coefficient * (1 + margin)
            if slack < regret:
                high = -1.0
            if low <= high:
                low, high = _survive_bounds(data, kind, cell, time, room, regret, low, high)
            if low <= high:
                low, high = _survive_moves(data, depth, kind, low, high)
            if low <= high:
                least = most = data.end_share
                for rank in range(size):
                    last, first = data.by_sensitivity[size - 1 - rank], data.by_sensitivity[rank]
                    for _ in range(left[last]):
                        least = types[last].load + types[last].coefficient * least
                    for _ in range(left[first]):
                        most = types[first].load + types[first].coefficient * most
                low, high = max(low, least * (1 - margin)), min(high, most * (1 + margin))
            left[kind] += 1
            if low <= high:
                child = children[count]
                child.time, child.cost, child.low, child.high = time, cost, low, high
                child.node, child.kind = label.node, kind
                count += 1
    return len(labels), count


@routine
def polish(types: np.ndarray, start: float, end_share: float, order: np.ndarray, profile: np.ndarray) -> bool:
    """Make each job's best shift, in unchecked floats. Say whether any gained."""
    size, gained = len(order), False
    for source in range(size):
        profile[0, 0], profile[size, 1] = start, end_share
        for position in range(size):
            front, back = types[order[position]], types[order[size - 1 - position]]
            profile[position + 1, 0] = front.base + front.coefficient * profile[position, 0]
            profile[size - 1 - position, 1] = back.load + back.coefficient * profile[size - position, 1]
        own, best, target = types[order[source]], 0.0, source
        for step in (1, -1):
            time, sensitivity, change = profile[source, 0], profile[source + 1, 1], 0.0
            for position in range(source + step, size if step > 0 else -1, step):
                other = types[order[position]]
                if step > 0:
                    sensitivity = profile[position + 1, 1]
                    slope, constant = _exchange(_block(own), _block(other), time, 1e-12)
                else:
                    time = profile[position, 0]
                    slope, constant = _exchange(_block(other), _block(own), time, 1e-12)
                change += slope * sensitivity + constant
                best, target = (change, position) if change < best else (best, target)
                time = other.base + other.coefficient * time
                sensitivity = other.load + other.coefficient * sensitivity
        gained |= target != source
        step = 1 if target > source else -1
        for position in range(source, target, step):
            order[position], order[position + step] = order[position + step], order[position]
    return gained
