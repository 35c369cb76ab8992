"""A beam search along a row of slots, which takes one slot for each job.

Only the freed jobs have more than one. A state is the set of those that are placed, which fixes its time.
"""

import math
from typing import Any

import numpy as np

from vshape.compiled.decorators import inlined, routine
from vshape.construction.reinsertion.prices import JOB, TimePrices

MOST_FREED = 62  # Each has a bit.
SLOT = np.dtype(
    [
        ("job", JOB),
        ("position", "i8"),  # Of the job, in the present order.
        ("bit", "i8"),  # 0 unless the job is freed.
        ("charge", "f8"),
        ("hope", "f8"),  # The job's least charge in its later slots.
    ]
)
# The cost is the placed jobs' tardiness and the others' hopes, less a constant.
_STATE = np.dtype([("placed", "i8"), ("time", "f8"), ("cost", "f8"), ("rank", "f8"), ("trail", "i8")])
_TRAIL = np.dtype([("slot", "i8"), ("previous", "i8")])
_BISECTIONS = 30


def promising_places(jobs: np.ndarray, freed: np.ndarray) -> tuple[np.ndarray, ...]:
    """Pairs of an index into `freed` and a position before which that job would stay, by its neighbours."""
    wanted = np.zeros((len(freed), len(jobs) + 1), bool)
    for position, row in zip(freed.tolist(), wanted, strict=True):
        _mark_places(jobs, position, row)
    return np.nonzero(wanted)


def choose_slots(slots: np.ndarray, prices: TimePrices, width: int) -> np.ndarray:
    """The positions of the jobs in their new order. It keeps between `width` states and twice as many."""
    taken = slots["bit"] == 0
    trails = np.empty(2 * width * np.count_nonzero(~taken), _TRAIL)
    _set_hopes(slots, np.full(len(slots), math.inf))
    states, spare = np.zeros((2, 4 * width), _STATE)
    _search(slots, prices.worth, float(prices.points[1]), width, states, spare, trails, taken)
    return slots["position"][taken]


@inlined
def _cost(job: Any, end: float) -> float:
    return job.weight * max(end - job.due, 0.0)


@inlined
def _goes_first(job: Any, other: Any, time: float) -> bool:
    end = time + job.time + other.time
    saved = _cost(job, end) - _cost(job, time + job.time)
    lost = _cost(other, end) - _cost(other, time + other.time)
    return saved > lost or (saved == lost and job.due < other.due)


@routine
def _mark_places(jobs: np.ndarray, own: int, wanted: np.ndarray) -> None:
    job = jobs[own]
    for delay in range(-1, 2):  # Other freed jobs may come or go before it.
        time, was_first = delay * job.time, False
        for position in range(len(jobs)):
            if position != own:
                is_first = _goes_first(job, jobs[position], time)
                wanted[position] |= is_first and not was_first
                time, was_first = time + jobs[position].time, is_first
        wanted[len(jobs)] |= not was_first


@routine
def _set_hopes(slots: np.ndarray, least: np.ndarray) -> None:
    for index in range(len(slots) - 1, -1, -1):
        slot = slots[index]
        slot.hope = least[slot.position]
        least[slot.position] = min(slot.charge, slot.hope)


@routine
def _search(
    slots: np.ndarray,
    worth: np.ndarray,
    spacing: float,
    width: int,
    states: np.ndarray,
    spare: np.ndarray,
    trails: np.ndarray,
    taken: np.ndarray,
) -> None:
    count, used = 1, 0
    states[0].trail = -1
    for index in range(len(slots)):
        job = slots[index].job
        if not slots[index].bit:
            for each in range(count):
                state = states[np.uint64(each)]
                state.time += job.time
                state.cost += _cost(job, state.time)
            continue
        count, used = _branch(slots, index, states[:count], spare, trails, used)
        states, spare = spare, states
        if count > 2 * width:
            count = _prune(states[:count], worth, spacing, width)
    trail = states[0].trail
    while trail >= 0:
        taken[trails[trail].slot], trail = True, trails[trail].previous


@inlined
def _branch(
    slots: np.ndarray, index: int, states: np.ndarray, new: np.ndarray, trails: np.ndarray, used: int
) -> tuple[int, int]:
    """Merge the states that pass the slot with those that take it. Both are sorted by their sets."""
    slot, passed, count = slots[index], 0, 0
    hope = min(slot.charge, slot.hope)
    for source in range(len(states) + 1):
        is_end = source == len(states)
        if not is_end and states[source].placed & slot.bit:
            continue
        placed = 1 << MOST_FREED if is_end else states[source].placed | slot.bit
        while passed < len(states) and states[passed].placed <= placed:
            new[count] = states[passed]
            if not new[count].placed & slot.bit:
                new[count].cost += slot.hope - hope
            count, passed = count + (new[count].cost < math.inf), passed + 1
        if is_end:
            break
        time = states[source].time + slot.job.time
        cost = states[source].cost + _cost(slot.job, time) - hope
        if count and new[count - 1].placed == placed:
            if new[count - 1].cost <= cost:
                continue
            count -= 1
        new[count].placed, new[count].time, new[count].cost, new[count].trail = placed, time, cost, used
        trails[used].slot, trails[used].previous = index, states[source].trail
        count, used = count + 1, used + 1
    return count, used


@inlined
def _prune(states: np.ndarray, worth: np.ndarray, spacing: float, width: int) -> int:
    """Keep the best by their cost and the worth of the time that they have used, in their order."""
    low, high = math.inf, -math.inf
    for state in states:
        point = state.time / spacing
        left = min(int(point), len(worth) - 2)
        state.rank = state.cost + worth[left] + (point - left) * (worth[left + 1] - worth[left])
        low, high = min(low, state.rank), max(high, state.rank)
    for _ in range(_BISECTIONS):
        middle, count = low + (high - low) / 3, 0
        for state in states:
            count += state.rank <= middle
        low, high = (middle, high) if count < width else (low, middle)
        if width <= count <= width * 3 // 2:
            break
    count = 0
    for index in range(len(states)):
        states[count] = states[index]
        count += states[index].rank <= high and count < 2 * width
    return count
