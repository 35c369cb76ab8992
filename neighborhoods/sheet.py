"""The sheet on which neighbourhoods offer priced moves. It keeps only those that the caller wants."""

import math
from typing import NamedTuple

import numpy as np

from vshape.arithmetic.ball import BALL, Ball, load, step_power, store
from vshape.arithmetic.compiling import inlined, kernel, subroutine

ENTRY = np.dtype([("member", "i8"), ("first", "i8"), ("last", "i8"), ("detail", "i8"), ("delta", BALL)])

# Counters. COUNT can pass the room for entries, and then the caller enlarges the sheet and tries again.
COUNT, EVALUATIONS, MEMBER, KEEP_ALL, USE_TABU, MIN_SPAN = range(6)
# The first entries hold thresholds in their deltas.
CUTOFF = 0  # Moves that certainly cost more than this are ignored.
RIVAL = 1  # The least that a move which lost to the kept one might cost.
ASPIRATION = 2  # Tabu moves count only if they certainly cost less than this.
FIRST_ENTRY = 3


class Sheet(NamedTuple):
    counters: np.ndarray
    entries: np.ndarray
    frozen: np.ndarray  # By position: whether the job there is tabu.


def new_sheet(size: int) -> Sheet:
    return Sheet(np.zeros(6, np.int64), np.zeros(FIRST_ENTRY + 64, ENTRY), np.zeros(size, np.bool_))


@inlined
def least(ball: Ball) -> Ball:
    return Ball(ball.value - ball.error, 0.0, ball.exponent)


@inlined
def most(ball: Ball) -> Ball:
    return Ball(ball.value + ball.error, 0.0, ball.exponent)


@inlined
def above(point: Ball, other: Ball) -> bool:
    return point.value * step_power(point.exponent - other.exponent) > other.value


@inlined
def offer(sheet: Sheet, first: int, last: int, detail: int, delta: Ball) -> None:
    """Offer a move that rearranges positions `first` to `last` and changes the total by `delta`."""
    sheet.counters[EVALUATIONS] += 1
    if not above(least(delta), load(sheet.entries[CUTOFF].delta)):
        _consider(sheet, first, last, detail, delta)


@inlined
def could_matter(sheet: Sheet, position: int, lowest: Ball) -> bool:
    """Whether a move of the job at `position` that costs at least `lowest` might be kept."""
    if above(lowest, load(sheet.entries[CUTOFF].delta)):
        return False
    return not _frozen(sheet, position) or above(load(sheet.entries[ASPIRATION].delta), lowest)


@inlined
def takes_everything(sheet: Sheet) -> bool:
    return sheet.counters[KEEP_ALL] != 0 and sheet.entries[CUTOFF].delta.value == math.inf


@inlined
def _frozen(sheet: Sheet, position: int) -> bool:
    return sheet.counters[USE_TABU] != 0 and 0 <= position < len(sheet.frozen) and sheet.frozen[position]


@subroutine
def _consider(sheet: Sheet, first: int, last: int, detail: int, delta: Ball) -> None:
    counters, entries = sheet.counters, sheet.entries
    tabu = _frozen(sheet, first) or _frozen(sheet, last)
    if 0 <= last - first < counters[MIN_SPAN] or (
        tabu and not above(load(entries[ASPIRATION].delta), most(delta))
    ):
        return
    slot = FIRST_ENTRY
    if counters[KEEP_ALL]:
        slot += counters[COUNT]
        counters[COUNT] += 1
    else:
        cutoff = load(entries[CUTOFF].delta)
        if cutoff.value < math.inf and not above(cutoff, most(delta)):
            _note_rival(entries, least(delta))
            return
        if counters[COUNT]:
            _note_rival(entries, least(load(entries[slot].delta)))
        counters[COUNT] = 1
        store(entries[CUTOFF].delta, most(delta))
    if slot < len(entries):
        entry = entries[slot]
        entry.member, entry.first, entry.last, entry.detail = counters[MEMBER], first, last, detail
        store(entry.delta, delta)


@inlined
def _note_rival(entries: np.ndarray, lowest: Ball) -> None:
    if above(load(entries[RIVAL].delta), lowest):
        store(entries[RIVAL].delta, lowest)


@kernel
def clear(sheet: Sheet, keep_all: bool, use_tabu: bool, min_span: int, cutoff: float, exponent: int) -> None:
    """Prepare to keep either all moves that may cost `cutoff` or less, or the cheapest of them."""
    sheet.counters[COUNT], sheet.counters[KEEP_ALL], sheet.counters[USE_TABU] = 0, keep_all, use_tabu
    sheet.counters[MIN_SPAN] = min_span
    store(sheet.entries[CUTOFF].delta, Ball(cutoff, 0.0, exponent))
    store(sheet.entries[RIVAL].delta, Ball(math.inf, 0.0, 0))


@kernel
def freeze(sheet: Sheet, order: np.ndarray, free_from: np.ndarray, now: int, excess: np.ndarray) -> None:
    """Mark the tabu jobs. A move of theirs must make up for `excess`, the distance from the best total."""
    for position in range(len(order)):
        sheet.frozen[position] = free_from[order[position]] > now
    store(sheet.entries[ASPIRATION].delta, least(-load(excess[0])))


@kernel
def offer_all(sheet: Sheet, entries: np.ndarray) -> None:
    for entry in entries:
        offer(sheet, entry.first, entry.last, entry.detail, load(entry.delta))


def kept_move_is_contested(sheet: Sheet) -> bool:
    """Whether some move that was turned away might cost no more than the cutoff."""
    return not above(threshold(sheet, RIVAL), threshold(sheet, CUTOFF))


def threshold(sheet: Sheet, which: int) -> Ball:
    return Ball(*sheet.entries.item(which)[-1])
