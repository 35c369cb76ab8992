"""The sheet on which neighbourhoods offer priced moves. It keeps only those that the caller wants."""

import math
from typing import Any

import numpy as np

from neighborhoods.engine.move_making import count_work, is_lawful, price_candidate
from neighborhoods.engine.rng import uniform
from neighborhoods.engine.search_data import (
    ALL,
    BEST,
    COMPOUND,
    LIKELIEST,
    NOTHING,
    SAMPLE,
    UNPRICED,
    Member,
    SearchData,
)
from vshape.arithmetic.ball import Ball, above, least, load, most, store, to_float
from vshape.compiled.decorators import inlined, routine

SPANS = 8  # A compound move chooses among the best moves from each position, in this many classes of length.


@inlined
def offer(sheet: SearchData, first: int, last: int, detail: int, delta: Ball) -> None:
    """Offer a move that rearranges positions `first` to `last` and changes the total by `delta`."""
    data = sheet  # `State.sheet` hands kernels all the search data.
    data.evaluations += 1
    if data.sheet.reprices:
        data.receive(first, last, detail, UNPRICED)
    elif not above(least(delta), data.sheet.cutoff):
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
def clear(data: SearchData, keeps: int, cutoff: Ball, is_strict: bool) -> None:
    """Prepare for moves of any span, tabu or not, that may cost `cutoff` or less."""
    sheet = data.sheet
    sheet.keeps, sheet.count, sheet.is_strict, sheet.is_careful = keeps, 0, is_strict, False
    sheet.uses_tabu, sheet.min_span, sheet.max_span = False, 0, data.size
    sheet.runner_up, sheet.aspiration = Ball(math.inf, 0.0, 0), least(-data.excess)
    _lower_cutoff(data, cutoff)


@inlined
def _lower_cutoff(data: SearchData, cutoff: Ball) -> None:
    sheet, limit = data.sheet, to_float(cutoff)
    if limit < math.inf and sheet.is_strict:
        limit -= max(data.tables.step / 2, abs(limit) * 2.0**-20)
    elif limit < math.inf:
        limit += abs(limit) * 2.0**-50 + 1e-300
    sheet.cutoff, sheet.float_cutoff = cutoff, limit


@inlined
def _frozen(data: SearchData, position: int) -> bool:
    return data.sheet.uses_tabu and data.tenures.free_from[data.order[position]] > data.tenures.now


@inlined
def cutoff_for(data: SearchData, first: int, last: int) -> float:
    """A move on these positions is not wanted if it certainly costs this much."""
    sheet = data.sheet
    limit = data.scratch.gains[slot_of(first, last)] if sheet.keeps == COMPOUND else sheet.float_cutoff
    return min(limit, to_float(sheet.aspiration)) if _frozen(data, first) or _frozen(data, last) else limit


@inlined
def slot_of(first: int, last: int) -> int:
    span, length = last - first, 0
    while span > 1 and length < SPANS - 1:
        span, length = span // 2, length + 1
    return first * SPANS + length


@inlined
def _write(entry: Any, member: Member, first: int, last: int, detail: int, delta: Ball) -> None:
    entry.member, entry.first, entry.last, entry.detail = member.location, first, last, detail
    store(entry.delta, delta)


@routine
def receive(data: SearchData, first: int, last: int, detail: int, delta: Ball) -> None:
    """Take an offer that has passed the cutoff. If the sheet reprices, `delta` is only a lower bound."""
    sheet = data.sheet
    is_written, sheet.is_written = sheet.is_written, False
    if sheet.keeps == NOTHING:
        return
    if not 0 <= first <= last < data.size:
        data.refuse(sheet.pricing, first, last)
    if not sheet.min_span <= last - first <= sheet.max_span:
        return
    if sheet.keeps != SAMPLE or data.tables.replays:  # There only the price shows that a move is lawful.
        is_tabu = _frozen(data, first) or _frozen(data, last)
        if sheet.reprices or sheet.is_careful:
            is_wanted, delta = _repriced(data, first, last, detail, delta.value, is_written)
            if not is_wanted:
                return
        if is_tabu and not above(sheet.aspiration, most(delta)):
            return
    slot = _slot_to_keep(data, first, last, delta)
    if 0 <= slot < len(sheet.entries):
        _write(sheet.entries[slot], sheet.pricing, first, last, detail, delta)


@inlined
def _repriced(
    data: SearchData, first: int, last: int, detail: int, lowest: float, is_written: bool
) -> tuple[bool, Ball]:
    """Whether a move that costs `lowest` or more may still be wanted, and its delta under the objective."""
    sheet, screens = data.sheet, data.tables.screens
    limit = cutoff_for(data, first, last)
    if screens and lowest >= limit:
        return False, UNPRICED
    if not is_written:
        data.write_candidate(sheet.pricing, first, last, detail)
    if screens:
        count_work(data, last - first)
        lowest = data.estimate(first, last, limit)
        if lowest >= limit or sheet.keeps >= COMPOUND:
            return not lowest >= limit, Ball(lowest, 0.0, 0)
    delta = price_candidate(data, first, last)
    return is_lawful(delta) and not above(least(delta), sheet.cutoff), delta


@inlined
def _slot_to_keep(data: SearchData, first: int, last: int, delta: Ball) -> int:
    """The entry that the move takes, or −1 if it is not kept."""
    sheet = data.sheet
    if sheet.keeps == BEST:
        return 0 if _becomes_best(data, delta) else -1
    if sheet.keeps == COMPOUND:
        slot = slot_of(first, last)
        if to_float(delta) >= data.scratch.gains[slot]:
            return -1
        data.scratch.gains[slot] = to_float(delta)
    elif sheet.keeps == SAMPLE:
        slot = 0 if sheet.count == 0 or uniform(data.rng) * (sheet.count + 1) < 1 else -1
    elif sheet.keeps == LIKELIEST:
        slot, sheet.float_cutoff = 0, delta.value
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
        sheet.count = 1
        _lower_cutoff(data, most(delta))
    return wins


@routine
def offer_all(data: SearchData, entries: np.ndarray) -> None:
    for entry in entries:
        offer(data, entry.first, entry.last, entry.detail, load(entry.delta))
