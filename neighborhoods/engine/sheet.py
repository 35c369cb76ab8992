"""The sheet on which neighbourhoods offer their moves. It keeps only those that the caller wants."""

import math

import numpy as np

from neighborhoods.engine.move_making import describe, is_lawful, price
from neighborhoods.engine.rng import uniform
from neighborhoods.engine.search_data import (
    ALL,
    BEST,
    COMPOUND,
    NO_CUTOFF,
    NOTHING,
    SAMPLE,
    UNPRICED,
    SearchData,
)
from vshape.arithmetic.ball import Ball, above, least, load, most, store, to_float
from vshape.compiled.decorators import inlined, routine

SPANS = 8  # A compound move chooses among the best moves from each position, in this many classes of length.


@inlined
def offer(sheet: SearchData, first: int, last: int, detail: int, delta: Ball) -> None:
    """Hand a move to the search.

    Parameters
    ----------
    sheet
        `state.sheet`.
    first, last, detail
        The move, as `Neighborhood.apply` takes it.
    delta
        What it adds to the weighted total.
    """
    data = sheet
    if data.sheet.reprices:
        data.receive(first, last, detail, UNPRICED)
    else:
        data.sheet.offered += 1
        if not above(least(delta), data.sheet.cutoff):
            data.receive(first, last, detail, delta)


@inlined
def offer_segments(data: SearchData, first: int, last: int, detail: int) -> None:
    """Offer the move in `data.segments`, and price it if it may be wanted."""
    sheet = data.sheet
    if sheet.reprices or (sheet.keeps == SAMPLE and not sheet.is_careful):
        data.receive(first, last, detail, UNPRICED)
    elif sheet.min_span <= last - first <= sheet.max_span:
        delta = price(data, _cutoff_for(data, first, last))
        if _may_be_kept(data, delta):
            data.receive(first, last, detail, delta)


@inlined
def could_matter(data: SearchData, position: int, lowest: Ball) -> bool:
    """Whether a move of the job at `position` that costs at least `lowest` might be kept."""
    return not above(lowest, data.sheet.cutoff) and (
        not _frozen(data, position) or above(data.sheet.aspiration, lowest)
    )


@inlined
def takes_everything(data: SearchData) -> bool:
    return data.sheet.keeps in (ALL, SAMPLE) and data.sheet.cutoff.value == math.inf


@inlined
def clear(data: SearchData, keeps: int, cutoff: Ball) -> None:
    """Prepare for moves of any span, tabu or not, that may cost `cutoff` or less."""
    sheet = data.sheet
    sheet.keeps, sheet.count, sheet.cutoff, sheet.is_careful = keeps, 0, cutoff, False
    sheet.uses_tabu, sheet.min_span, sheet.max_span, sheet.reach = False, 0, data.size, 0
    sheet.runner_up, sheet.aspiration, sheet.most_work = NO_CUTOFF, least(-data.excess), math.inf


@inlined
def _frozen(data: SearchData, position: int) -> bool:
    return data.sheet.uses_tabu and data.tenures.free_from[data.order[position]] > data.tenures.now


@inlined
def _cutoff_for(data: SearchData, first: int, last: int) -> Ball:
    sheet = data.sheet
    if sheet.keeps == COMPOUND:
        return Ball(data.scratch.gains[_slot_of(first, last)], 0.0, 0)
    is_tabu = _frozen(data, first) or _frozen(data, last)
    return sheet.aspiration if is_tabu and above(sheet.cutoff, sheet.aspiration) else sheet.cutoff


@inlined
def _may_be_kept(data: SearchData, delta: Ball) -> bool:
    return is_lawful(delta) and not above(least(delta), data.sheet.cutoff)


@inlined
def _slot_of(first: int, last: int) -> int:
    span, length = last - first, 0
    while span > 1 and length < SPANS - 1:
        span, length = span // 2, length + 1
    return first * SPANS + length


@routine
def receive(data: SearchData, first: int, last: int, detail: int, delta: Ball) -> None:
    """Take an offer that has passed the cutoff, or is `UNPRICED`."""
    sheet = data.sheet
    if sheet.keeps == NOTHING:
        return
    if not 0 <= first <= last < data.size:
        data.refuse(sheet.pricing, first, last)
    if not sheet.min_span <= last - first <= sheet.max_span:
        return
    is_needed = delta.value == -math.inf and sheet.keeps != SAMPLE
    if is_needed or (sheet.is_careful and (sheet.reprices or sheet.pricing.has_own_deltas)):
        describe(data, sheet.pricing, first, last, detail)
        delta = price(data, _cutoff_for(data, first, last))
        if not _may_be_kept(data, delta):
            return
    if (_frozen(data, first) or _frozen(data, last)) and not above(sheet.aspiration, most(delta)):
        return
    slot = _slot_to_keep(data, first, last, delta)
    if 0 <= slot < len(sheet.entries):
        entry = sheet.entries[slot]
        entry.member, entry.first, entry.last, entry.detail = sheet.pricing.location, first, last, detail
        store(entry.delta, delta)


@inlined
def _slot_to_keep(data: SearchData, first: int, last: int, delta: Ball) -> int:
    """The entry that the move takes, or −1 if it is not kept."""
    sheet = data.sheet
    if sheet.keeps == BEST:
        return 0 if _becomes_best(data, delta) else -1
    if sheet.keeps == COMPOUND:
        slot = _slot_of(first, last)
        if to_float(delta) >= data.scratch.gains[slot]:
            return -1
        data.scratch.gains[slot] = to_float(delta)
    elif sheet.keeps == SAMPLE:
        slot = 0 if sheet.count == 0 or uniform(data.rng) * (sheet.count + 1) < 1 else -1
    else:
        slot = sheet.count
    sheet.count += 1
    return slot


@inlined
def _becomes_best(data: SearchData, delta: Ball) -> bool:
    sheet = data.sheet
    wins = not sheet.cutoff.value < math.inf or above(sheet.cutoff, most(delta))
    if sheet.count or not wins:
        loser = least(load(sheet.entries[0].delta) if wins else delta)
        if above(sheet.runner_up, loser):
            sheet.runner_up = loser
    if wins:
        sheet.count, sheet.cutoff = 1, most(delta)
    return wins


@routine
def offer_all(data: SearchData, entries: np.ndarray) -> None:
    for entry in entries:
        offer(data, entry.first, entry.last, entry.detail, load(entry.delta))
