"""Rebuild a V shape by a beam search from the outside in.

This is a heuristic: it keeps a bounded number of partial schedules, judges them by an estimate in
unchecked floats, and proves nothing. docs/mathematics.md explains the estimate.
"""

import math
from collections.abc import Callable
from typing import Any

import gmpy2
import numpy as np

from vshape.arithmetic.double import Double, pack, packed_double, root, unpack
from vshape.compiled.decorators import inlined, kernel, subroutine
from vshape.instance import Instance

WIDEST = 8192
_MOST_STATES, _STATES_PER_CALL = 1 << 23, 1 << 15
_LARGEST_COEFFICIENT = 1e60
_RESCALE_ABOVE = 2.0**64
_NEGLIGIBLE = 1e-200
_SPREAD = 2.0  # How far a good core leans from the present one, in gaps between neighbouring rates.
_LEFT, _RIGHT, _COST = range(3)
_INVERSE, _PREFIXES, _SUFFIXES, _FLOOR = range(4)


def sides_of(order: np.ndarray, ranked: np.ndarray) -> np.ndarray:
    """Whether each job after the largest, by falling rate, is on the left of the V shape `order`."""
    position = np.argsort(order)
    position[order[0]] = position[ranked[0]]  # Of several largest jobs, any may be the first.
    return position[ranked[1:]] <= position[ranked[-1]]


class Beam:
    """Rebuilds V shapes of one unit instance. Depth k is the k-th largest job after the first."""

    def __init__(self, instance: Instance) -> None:
        self._ranked = np.array(instance.by_rate)
        coefficients = [instance.coefficients[job] for job in instance.by_rate[1:]]
        self.usable = len(coefficients) > 2 and coefficients[0] < _LARGEST_COEFFICIENT
        with gmpy2.context(precision=128):
            packed = [packed_double(gmpy2.mpfr(a)) for a in coefficients if self.usable]
        self._coefficients = np.array(packed, complex)

    def rebuild(self, order: np.ndarray, width: int, checkpoint: Callable[[], None]) -> np.ndarray:
        """A V shape that, up to rounding, is no worse than the V shape `order`.

        To bound its memory a wide beam stops short of the centre, and the jobs beyond keep their
        arrangement or its mirror image. `checkpoint` is called often, and may raise to give up.
        """
        if not self.usable:
            return order
        others, on_left = self._ranked[1:], sides_of(order, self._ranked)
        cores = _describe_cores(self._coefficients, on_left)
        depths = min(len(others) - 1, _MOST_STATES // width)
        chosen = np.zeros((depths, width + 1), np.int16)
        states = np.zeros((width + 1, 3), complex)
        states[0] = 1, 1, 0
        progress, step = (1, False, 1.0), max(_STATES_PER_CALL // width, 1)
        for start in range(0, depths, step):
            checkpoint()
            rows = chosen[start : start + step]
            progress = _descend(self._coefficients, cores, on_left, states, rows, start, *progress)
        on_left[depths:] ^= progress[1]
        state = 0
        for depth in reversed(range(depths)):
            state, side = divmod(chosen.item(depth, state), 2)
            on_left[depth] = side == _LEFT
        return np.concatenate([self._ranked[:1], others[on_left], others[~on_left][::-1]])


@inlined
def _real(value: float) -> Any:
    return Double(value, 0.0)


@subroutine
def _tilt(left: Any, right: Any) -> float:
    """|½·log(left / right)|"""
    return 0.5 * math.log1p(abs((left - right).high) / min(left.high, right.high))


@kernel
def _describe_cores(coefficients: np.ndarray, on_left: np.ndarray) -> np.ndarray:
    """For the core from each depth on, divided by its product: 1, X, Y, and the least possible X."""
    cores = np.zeros((len(coefficients), 4), np.complex128)
    one = _real(1.0)
    inverse = one / unpack(coefficients[-1])
    prefixes = suffixes = floor = _real(0.0)
    cores[-1, _INVERSE] = pack(inverse)
    for depth in range(len(coefficients) - 2, -1, -1):
        shrink = one / unpack(coefficients[depth])
        if on_left[depth]:
            prefixes, suffixes = prefixes + inverse, (suffixes + one) * shrink
        else:
            prefixes, suffixes = (prefixes + one) * shrink, suffixes + inverse
        floor = (floor + one) * shrink
        inverse = inverse * shrink if inverse.high > _NEGLIGIBLE else _real(0.0)
        cores[depth, _INVERSE], cores[depth, _FLOOR] = pack(inverse), pack(floor)
        cores[depth, _PREFIXES], cores[depth, _SUFFIXES] = pack(prefixes), pack(suffixes)
    return cores


@kernel
def _descend(
    coefficients: np.ndarray,
    cores: np.ndarray,
    on_left: np.ndarray,
    states: np.ndarray,
    chosen: np.ndarray,
    start: int,
    count: int,
    mirrored: bool,
    unit: float,
) -> tuple[int, bool, float]:
    """Place one job for each row of `chosen`, which records where each surviving state came from.

    A state is (L, R, G / the core's product), scaled so that 1 is `unit`. State 0 always leads to the
    best complete schedule known, whose core is that of `on_left`, perhaps `mirrored`.
    """
    width = len(states) - 1
    children = np.zeros((2 * len(states), 3), np.complex128)
    tilts, estimates = np.zeros(len(children)), np.zeros(len(children))
    for depth in range(start, start + len(chosen)):
        coefficient, core = unpack(coefficients[depth]), cores[depth + 1]
        prefixes, suffixes = unpack(core[_PREFIXES]), unpack(core[_SUFFIXES])
        for child in range(2 * count):
            parent, grows = child // 2, child % 2
            grown = _real(unit) + coefficient * unpack(states[parent, grows])
            other = unpack(states[parent, 1 - grows])
            cost = unpack(states[parent, _COST]) * coefficient + other + grown * unpack(core[_INVERSE])
            children[child, grows], children[child, 1 - grows] = pack(grown), pack(other)
            children[child, _COST] = pack(cost)
        followed = int(on_left[depth] == mirrored)
        best, mirrored = _best_join(children[: 2 * count], prefixes, suffixes, followed, mirrored)
        survivors = chosen[depth - start]
        survivors[0] = best
        if depth + 2 < len(coefficients):
            _estimate(children[: 2 * count], core, best, tilts, estimates)
            nearby = coefficients[max(depth - 8, 0) : depth + 9]
            spread = _SPREAD * _tilt(unpack(nearby[0]), unpack(nearby[-1])) / len(nearby) + 1e-30
            promising = _promising(tilts[: 2 * count], estimates, _tilt(prefixes, suffixes), spread, width)
            count = 1
            for child in promising:
                survivors[count] = child
                count += child != best
        scale = 1.0
        while children[best, _LEFT].real * scale > _RESCALE_ABOVE:
            scale /= _RESCALE_ABOVE
        unit = unit * scale if unit > _NEGLIGIBLE else 0.0
        for state in range(count):
            child = survivors[state]
            excess = unpack(children[child, _COST]) - unpack(children[best, _COST])
            states[state, _LEFT] = children[child, _LEFT] * scale
            states[state, _RIGHT] = children[child, _RIGHT] * scale
            states[state, _COST] = pack(excess) * scale
    return count, mirrored, unit


@subroutine
def _best_join(
    children: np.ndarray, prefixes: Any, suffixes: Any, best: int, mirrored: bool
) -> tuple[int, bool]:
    """The child that does best around the present core, and whether that core is then mirrored."""
    least = _joined_cost(children[best], prefixes, suffixes, mirrored)
    for child in range(len(children)):
        flip = (unpack(children[child, _LEFT]) < unpack(children[child, _RIGHT])) == (prefixes < suffixes)
        cost = _joined_cost(children[child], prefixes, suffixes, flip)
        if cost < least:
            least, best, mirrored = cost, child, flip
    return best, mirrored


@inlined
def _joined_cost(state: np.ndarray, prefixes: Any, suffixes: Any, mirrored: bool) -> Any:
    if mirrored:
        prefixes, suffixes = suffixes, prefixes
    return unpack(state[_COST]) + unpack(state[_LEFT]) * prefixes + unpack(state[_RIGHT]) * suffixes


@subroutine
def _estimate(
    children: np.ndarray, core: np.ndarray, best: int, tilts: np.ndarray, estimates: np.ndarray
) -> None:
    """Each child's tilt |½·log(L/R)|, and its cost if the core could lean just as far the other way.

    Estimates are relative to the best child's, and in units of what the core adds to its cost.
    """
    middle = root(unpack(core[_PREFIXES]) * unpack(core[_SUFFIXES]))
    steepest = math.log(middle.high / core[_FLOOR].real)
    span = middle + middle
    stake = span * root(unpack(children[best, _LEFT]) * unpack(children[best, _RIGHT]))
    reference = unpack(children[best, _COST]) + stake
    for child in range(len(children)):
        left, right = unpack(children[child, _LEFT]), unpack(children[child, _RIGHT])
        ahead = span * root(left * right)
        tilts[child] = _tilt(left, right)
        excess = (unpack(children[child, _COST]) + ahead - reference).high
        if tilts[child] > steepest:
            excess += 2.0 * ahead.high * math.sinh((tilts[child] - steepest) / 2.0) ** 2
        estimates[child] = excess / stake.high


@kernel
def _promising(
    tilts: np.ndarray, estimates: np.ndarray, lean: float, spread: float, width: int
) -> np.ndarray:
    """The children most likely to be the cheapest, if the best core leans by about `lean` ± `spread`.

    Around a core that leans by y, a child costs about estimate + (tilt − y)² / 2. Each child on the lower
    envelope of these parabolas wins on one interval of y, and is ranked by that interval's likelihood.
    """
    envelope, wins_from = np.zeros(len(tilts), np.int64), np.zeros(len(tilts) + 1)
    count = 0
    for child in _argsort(tilts):
        crossing = 0.0 if estimates[child] < 1.0 else math.inf
        while count and crossing < math.inf:
            rival = envelope[count - 1]
            apart, dearer = tilts[child] - tilts[rival], estimates[child] - estimates[rival]
            crossing = tilts[rival] + apart / 2.0 + dearer / apart if apart or dearer else math.inf
            if crossing > wins_from[count - 1]:
                break
            count, crossing = count - 1, 0.0
        if crossing < math.inf:
            envelope[count], wins_from[count] = child, crossing
            count += 1
    wins_from[count] = 1e9
    unlikelihood = np.zeros(count)
    for index in range(count):
        low, high = wins_from[index] - lean, wins_from[index + 1] - lean
        unlikelihood[index] = low / math.hypot(low, spread) - high / math.hypot(high, spread)
    kept = _argsort(unlikelihood)[:width]
    for index in range(len(kept)):
        kept[index] = envelope[kept[index]]
    return kept


@kernel
def _argsort(keys: np.ndarray) -> np.ndarray:
    """A bottom-up merge sort. numba's own argsort would add seconds to the first run."""
    size = len(keys)
    source, target = np.arange(size), np.zeros(size, np.int64)
    run = 1
    while run < size:
        for low in range(0, size, 2 * run):
            middle, high = min(low + run, size), min(low + 2 * run, size)
            first, second = low, middle
            for index in range(low, high):
                if second == high or (first < middle and keys[source[first]] <= keys[source[second]]):
                    target[index], first = source[first], first + 1
                else:
                    target[index], second = source[second], second + 1
        source, target, run = target, source, 2 * run
    return source
