"""One level of the outside-in proof. docs/exact.md gives the argument.

These functions run compiled on double-doubles, and as plain Python on floats of higher precision.
A state is dropped only if it loses by more than a margin that bounds all rounding.
"""

from typing import Any

import numpy as np

from vshape.arithmetic.double import pack, root, rough, unpack
from vshape.compiled.decorators import inlined, kernel

LEFT, RIGHT, COST, BOUND, SLOPE, INVERSE = range(6)  # Of a state.
STATE_WIDTH = 6
CARRY, PREFIXES, SUFFIXES, BALANCED, FLOOR, HEADROOM, ONE = range(7)  # Of a level.
DROPPED, KEPT, DOUBTFUL = range(3)


@kernel
def expand(
    states: np.ndarray,
    symmetric: np.ndarray,
    splits: np.ndarray,
    level: np.ndarray,
    children: np.ndarray,
    sizes: np.ndarray,
) -> tuple[int, bool, Any]:
    """Fill in every child of every state, and in `sizes` the magnitude that its rounding scales with.

    Returns the child that is cheapest around the incumbent's core, whether that core is then mirrored,
    and the ceiling: the most that G + L·X + R·Y can be in a schedule that matches it.
    """
    carry, balanced, floor = unpack(level[CARRY]), unpack(level[BALANCED]), unpack(level[FLOOR])
    prefixes, suffixes, origin = unpack(level[PREFIXES]), unpack(level[SUFFIXES]), unpack(states[0, COST])
    smaller_sum, larger_sum = (prefixes, suffixes) if prefixes < suffixes else (suffixes, prefixes)
    best, mirrored, least = -1, False, origin
    for split in range(len(splits)):
        terms = splits[split]
        for parent in range(len(states)):
            child = split * len(states) + parent
            if symmetric[parent] and 2 * split < len(splits) - 1:
                sizes[child] = -1.0  # The mirror image of another child.
                continue
            left, right = unpack(states[parent, LEFT]), unpack(states[parent, RIGHT])
            before = unpack(states[parent, COST])
            added = unpack(terms[4]) * left + unpack(terms[5]) * right + unpack(terms[6])
            cost = (before - origin) * carry + added
            left = unpack(terms[0]) * left + unpack(terms[1])
            right = unpack(terms[2]) * right + unpack(terms[3])
            low, high = (left, right) if left < right else (right, left)
            slope = low / high
            children[child, LEFT], children[child, RIGHT] = pack(left), pack(right)
            children[child, COST] = pack(cost)
            children[child, SLOPE], children[child, INVERSE] = pack(slope), pack(unpack(level[ONE]) / high)
            children[child, BOUND] = pack(cost + high * _least_core(slope, balanced, floor))
            ahead = high * smaller_sum + low * larger_sum
            carried = (abs(rough(before)) + abs(rough(origin))) * rough(carry)
            sizes[child] = carried + rough(added) + rough(ahead)
            if best < 0 or cost + ahead < least:
                best, mirrored, least = child, (left < right) == (prefixes < suffixes), cost + ahead
    return best, mirrored, pack(least + unpack(level[HEADROOM]))


@inlined
def _least_core(slope: Any, balanced: Any, floor: Any) -> Any:
    """The least X + slope·Y with 2·√(X·Y) ≥ balanced and X ≥ floor."""
    free, twice_floor = balanced * root(slope), floor + floor
    if free < twice_floor:
        return floor + free * free / (twice_floor + twice_floor)
    return free


@kernel
def judge_bounds(
    children: np.ndarray, sizes: np.ndarray, ceiling: Any, margin: Any, tolerance: Any, verdicts: np.ndarray
) -> Any:
    """Drop the children whose bound is above the ceiling. Return how far the lowest is below it, at most."""
    widest = margin
    for child in range(len(children)):
        if sizes[child] >= 0.0:
            room = rough(unpack(ceiling) - unpack(children[child, BOUND]))
            unsure = margin + tolerance * sizes[child]
            verdicts[child] = DROPPED if room < -unsure else KEPT if room > unsure else DOUBTFUL
            widest = max(widest, room + unsure)
    return widest


@inlined
def _shortfall(children: np.ndarray, before: int, state: int, after: int, total: Any) -> Any:
    """How far a state's reach, (total − G) / max(L, R), lies below the chord between two others' reaches."""
    start = unpack(children[before, SLOPE])
    along, span = unpack(children[state, SLOPE]) - start, unpack(children[after, SLOPE]) - start
    first = (total - unpack(children[before, COST])) * unpack(children[before, INVERSE])
    own = (total - unpack(children[state, COST])) * unpack(children[state, INVERSE])
    last = (total - unpack(children[after, COST])) * unpack(children[after, INVERSE])
    if rough(span) > 0.0:
        return rough(first + (last - first) * (along / span) - own)
    return max(rough(first - own), rough(last - own))


@kernel
def judge_dominance(
    children: np.ndarray, by_slope: np.ndarray, ceiling: Any, margin: Any, verdicts: np.ndarray
) -> None:
    """Drop the children that, around every core worth having, lose to one of two neighbours."""
    top = unpack(ceiling)
    hull, corners = np.zeros(len(by_slope), np.int64), 0
    for rank in range(len(by_slope)):
        while corners >= 2:
            before, middle = by_slope[hull[corners - 2]], by_slope[hull[corners - 1]]
            if _shortfall(children, before, middle, by_slope[rank], top) < 0.0:
                break
            corners -= 1
        hull[corners] = rank
        corners += 1
    # The hull only proposes the two rivals. The test that follows is what justifies a drop.
    for corner in range(corners - 1):
        before, after = by_slope[hull[corner]], by_slope[hull[corner + 1]]
        inverse = max(rough(unpack(children[before, INVERSE])), rough(unpack(children[after, INVERSE])))
        for rank in range(hull[corner] + 1, hull[corner + 1]):
            state = by_slope[rank]
            unsure = 4.0 * margin * (inverse + rough(unpack(children[state, INVERSE])))
            shortfall = min(
                _shortfall(children, before, state, after, top),
                _shortfall(children, before, state, after, unpack(children[state, BOUND])),
            )
            if shortfall > unsure:
                verdicts[state] = DROPPED
            elif shortfall > -unsure:
                verdicts[state] = DOUBTFUL
