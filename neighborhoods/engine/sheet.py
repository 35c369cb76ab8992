"""The sheet on which neighbourhoods offer priced moves. It keeps only those that the caller wants."""

import math
from typing import Any

import numpy as np

from neighborhoods.engine.move_making import count_work, price_candidate
from neighborhoods.engine.rng import uniform
from neighborhoods.engine.search_data import (
    ALL,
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
def offer(data: SearchData, first: int, last: int, detail: int, delta: Ball) -> None:
    """Offer a move that rearranges positions `first` to `last` and changes the total by `delta`."""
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
def clear(
    data: SearchData, keeps: int, cutoff: Ball, is_strict: bool, uses_tabu: bool, min_span: int
) -> None:
    """Prepare for moves that may cost `cutoff` or less."""
    data.sheet.keeps, data.sheet.count, data.sheet.is_strict, data.sheet.is_careful = (
        keeps,
        0,
        is_strict,
        False,
    )
    data.sheet.uses_tabu, data.sheet.min_span, data.sheet.max_span = uses_tabu, min_span, data.size
    data.sheet.runner_up, data.sheet.aspiration = Ball(math.inf, 0.0, 0), least(-data.excess)
    _lower_cutoff(data, cutoff)


@inlined
def _lower_cutoff(data: SearchData, cutoff: Ball) -> None:
    data.sheet.cutoff, float_cutoff = cutoff, to_float(cutoff)
    if float_cutoff < math.inf:
        float_cutoff += (
            -max(data.tables.step / 2, abs(float_cutoff) * 2.0**-20)
            if data.sheet.is_strict
            else abs(float_cutoff) * 2.0**-50 + 1e-300
        )
    data.sheet.float_cutoff = float_cutoff


@inlined
def _frozen(data: SearchData, position: int) -> bool:
    return data.sheet.uses_tabu and data.tenures.free_from[data.order[position]] > data.tenures.now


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
    is_written, data.sheet.is_written = data.sheet.is_written, False
    if data.sheet.keeps == NOTHING:
        return
    member, entries = data.sheet.pricing, data.sheet.entries
    if not 0 <= first <= last < data.size:
        data.refuse(member, first, last)
    if not data.sheet.min_span <= last - first <= data.sheet.max_span:
        return
    if data.sheet.keeps == SAMPLE:
        data.sheet.count += 1
        if data.sheet.count == 1 or uniform(data.rng) * data.sheet.count < 1:
            _write(entries[0], member, first, last, detail, delta)
        return
    tabu = _frozen(data, first) or _frozen(data, last)
    slot = slot_of(first, last) if data.sheet.keeps == COMPOUND else 0
    if data.sheet.reprices or data.sheet.is_careful:
        float_cutoff = data.scratch.gains[slot] if data.sheet.keeps == COMPOUND else data.sheet.float_cutoff
        float_cutoff = min(float_cutoff, to_float(data.sheet.aspiration)) if tabu else float_cutoff
        screens = data.tables.screens
        if screens and delta.value >= float_cutoff:
            return
        if not is_written:
            data.write_candidate(member, first, last, detail)
        if screens:
            count_work(data, last - first)
            delta = Ball(data.estimate(first, last, float_cutoff), 0.0, 0)
            if delta.value >= float_cutoff:
                return
        if not (screens and data.sheet.keeps >= COMPOUND):
            delta = price_candidate(data, first, last)
            if above(least(delta), data.sheet.cutoff):
                return
    if tabu and not above(data.sheet.aspiration, most(delta)):
        return
    if data.sheet.keeps == LIKELIEST:
        data.sheet.float_cutoff, data.sheet.count = delta.value, 1
    elif data.sheet.keeps == COMPOUND:
        if to_float(delta) >= data.scratch.gains[slot]:
            return
        data.scratch.gains[slot] = to_float(delta)
        data.sheet.count += 1
    elif data.sheet.keeps == ALL:
        slot = data.sheet.count
        data.sheet.count += 1
    else:
        if data.sheet.cutoff.value < math.inf and not above(data.sheet.cutoff, most(delta)):
            _note_runner_up(data, least(delta))
            return
        if data.sheet.count:
            _note_runner_up(data, least(load(entries[0].delta)))
        data.sheet.count = 1
        _lower_cutoff(data, most(delta))
    if slot < len(entries):
        _write(entries[slot], member, first, last, detail, delta)


@inlined
def _note_runner_up(data: SearchData, lowest: Ball) -> None:
    if above(data.sheet.runner_up, lowest):
        data.sheet.runner_up = lowest


@routine
def offer_all(data: SearchData, entries: np.ndarray) -> None:
    for entry in entries:
        offer(data, entry.first, entry.last, entry.detail, load(entry.delta))
