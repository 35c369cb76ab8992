"""The sheet on which neighbourhoods offer priced moves. It keeps only those that the caller wants."""

import math
from typing import Any

import numpy as np

from neighborhoods.engine.move_making import count_work, price_candidate
from neighborhoods.engine.rng import uniform
from neighborhoods.engine.search_data import ALL, COMPOUND, LIKELIEST, NOTHING, SAMPLE, Member, SearchData
from vshape.arithmetic.ball import Ball, above, least, load, most, store, to_float
from vshape.compiled.decorators import inlined, routine

SPANS = 8  # A compound move chooses among the best moves from each position, in this many classes of length.


@inlined
def offer(sheet: SearchData, first: int, last: int, detail: int, delta: Ball) -> None:
    """Offer a move that rearranges positions `first` to `last` and changes the total by `delta`."""
    sheet.evaluations += 1
    if sheet.reprices:
        sheet.receive(first, last, detail, Ball(-math.inf, 0.0, 0))
    elif not above(least(delta), sheet.cutoff):
        sheet.receive(first, last, detail, delta)


@inlined
def could_matter(sheet: SearchData, position: int, lowest: Ball) -> bool:
    """Whether a move of the job at `position` that costs at least `lowest` might be kept."""
    return not above(lowest, sheet.cutoff) and (
        not _frozen(sheet, position) or above(sheet.aspiration, lowest)
    )


@inlined
def takes_everything(sheet: SearchData) -> bool:
    return sheet.keeps in (ALL, SAMPLE) and sheet.cutoff.value == math.inf


@inlined
def clear(
    sheet: SearchData, keeps: int, cutoff: Ball, is_strict: bool, uses_tabu: bool, min_span: int
) -> None:
    """Prepare for moves that may cost `cutoff` or less."""
    sheet.keeps, sheet.count, sheet.is_strict, sheet.is_careful = keeps, 0, is_strict, False
    sheet.uses_tabu, sheet.min_span, sheet.max_span = uses_tabu, min_span, sheet.size
    sheet.runner_up, sheet.aspiration = Ball(math.inf, 0.0, 0), least(-sheet.excess)
    _lower_cutoff(sheet, cutoff)


@inlined
def _lower_cutoff(sheet: SearchData, cutoff: Ball) -> None:
    sheet.cutoff, float_cutoff = cutoff, to_float(cutoff)
    if float_cutoff < math.inf:
        float_cutoff += (
            -max(sheet.tables.step / 2, abs(float_cutoff) * 2.0**-20)
            if sheet.is_strict
            else abs(float_cutoff) * 2.0**-50 + 1e-300
        )
    sheet.float_cutoff = float_cutoff


@inlined
def _frozen(sheet: SearchData, position: int) -> bool:
    return sheet.uses_tabu and sheet.tenures.free_from[sheet.order[position]] > sheet.tenures.now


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
def receive(sheet: SearchData, first: int, last: int, detail: int, delta: Ball) -> None:
    """Take an offer that has passed the cutoff. If the sheet reprices, `delta` is only a lower bound."""
    is_written, sheet.is_written = sheet.is_written, False
    if sheet.keeps == NOTHING:
        return
    member, entries = sheet.pricing, sheet.entries
    if not 0 <= first <= last < sheet.size:
        sheet.refuse(member, first, last)
    if not sheet.min_span <= last - first <= sheet.max_span:
        return
    if sheet.keeps == SAMPLE:
        sheet.count += 1
        if sheet.count == 1 or uniform(sheet.rng) * sheet.count < 1:
            _write(entries[0], member, first, last, detail, delta)
        return
    tabu = _frozen(sheet, first) or _frozen(sheet, last)
    slot = slot_of(first, last) if sheet.keeps == COMPOUND else 0
    if sheet.reprices or sheet.is_careful:
        float_cutoff = sheet.gains[slot] if sheet.keeps == COMPOUND else sheet.float_cutoff
        float_cutoff = min(float_cutoff, to_float(sheet.aspiration)) if tabu else float_cutoff
        screens = sheet.tables.screens
        if screens and delta.value >= float_cutoff:
            return
        if not is_written:
            sheet.write_candidate(member, first, last, detail)
        if screens:
            count_work(sheet, last - first)
            delta = Ball(sheet.estimate(first, last, float_cutoff), 0.0, 0)
            if delta.value >= float_cutoff:
                return
        if not (screens and sheet.keeps >= COMPOUND):
            delta = price_candidate(sheet, first, last)
            if above(least(delta), sheet.cutoff):
                return
    if tabu and not above(sheet.aspiration, most(delta)):
        return
    if sheet.keeps == LIKELIEST:
        sheet.float_cutoff, sheet.count = delta.value, 1
    elif sheet.keeps == COMPOUND:
        if to_float(delta) >= sheet.gains[slot]:
            return
        sheet.gains[slot] = to_float(delta)
        sheet.count += 1
    elif sheet.keeps == ALL:
        slot = sheet.count
        sheet.count += 1
    else:
        if sheet.cutoff.value < math.inf and not above(sheet.cutoff, most(delta)):
            _note_runner_up(sheet, least(delta))
            return
        if sheet.count:
            _note_runner_up(sheet, least(load(entries[0].delta)))
        sheet.count = 1
        _lower_cutoff(sheet, most(delta))
    if slot < len(entries):
        _write(entries[slot], member, first, last, detail, delta)


@inlined
def _note_runner_up(sheet: SearchData, lowest: Ball) -> None:
    if above(sheet.runner_up, lowest):
        sheet.runner_up = lowest


@routine
def offer_all(sheet: SearchData, entries: np.ndarray) -> None:
    for entry in entries:
        offer(sheet, entry.first, entry.last, entry.detail, load(entry.delta))
