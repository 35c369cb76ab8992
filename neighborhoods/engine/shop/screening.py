"""A lower bound on the delta of exchanging two blocks, which stops as soon as it passes a cutoff.

The jobs that jump are run. Those that only slide are bounded along their tangents in O(1), which under a
linear law and objective is Lemma 2's price. If that decides nothing, they are run too. docs/mathematics.md
has the proof.
"""

import math
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from neighborhoods.engine.search_data import SearchData
from neighborhoods.engine.shop.rough import MARGIN, Rough, lowered
from vshape.compiled.decorators import inlined, routine
from vshape.pricing.replay.retiming import peak_of
from vshape.pricing.replay.shop_tables import NO_JOB


class _Cursor(NamedTuple):
    """How far one machine has got with its new jobs."""

    machine: int
    previous: int
    free: float
    change: float  # In the cost of the jobs so far.
    peak: float


@inlined
def _cursor_at(data: SearchData, position: int) -> _Cursor:
    profile = data.shop
    machine = profile.machine_at[np.uint64(position)]
    if position == profile.begins[np.uint64(machine)]:
        previous, free = NO_JOB, profile.tables.machines[np.uint64(machine)].first_free.low
    else:
        previous = data.order[np.uint64(position - 1)]
        free = profile.outlooks[np.uint64(previous)].end
    return _Cursor(machine, previous, lowered(profile.tables, free), 0.0, -math.inf)


@inlined
def _onward(data: SearchData, cursor: _Cursor) -> float:
    """At most the change for the jobs behind the cursor, if they follow its last job as they do now."""
    outlook = data.shop.outlooks[np.uint64(cursor.previous)]
    delay = cursor.free - outlook.end
    return (outlook.rise * delay if delay >= 0 else max(outlook.fall * delay, -outlook.spare)) - outlook.doubt


@inlined
def _slid(data: SearchData, cursor: _Cursor, last: int) -> _Cursor:
    """Past all jobs up to position `last`, along their tangents."""
    job = data.order[np.uint64(last)]
    here, there = data.shop.outlooks[np.uint64(cursor.previous)], data.shop.outlooks[np.uint64(job)]
    delay = cursor.free - here.end
    passed_on = delay * here.growth / there.growth if here.waits == there.waits else 0.0
    change = here.rise * delay - there.rise * passed_on - here.doubt - _ROUNDING * here.rise * abs(delay)
    end = there.end + passed_on - _ROUNDING * (there.end + abs(passed_on))
    return _Cursor(cursor.machine, job, end, cursor.change + change, cursor.peak)


_ROUNDING = 2.0**-30  # Covers products and sums over a million jobs.


@cache
def screen_kernel(rough: Rough) -> Any:
    end_of, cost_of, has_peak = rough.end, rough.cost, rough.has_peak

    @inlined
    def run(data: SearchData, cursor: _Cursor, begin: int, stop: int) -> _Cursor:
        profile, (machine, previous, free, change, peak) = data.shop, cursor
        shop = profile.tables
        for position in range(begin, stop):
            job = data.order[np.uint64(position)]
            previous, free = job, end_of(profile, machine, previous, job, free)
            if has_peak and not shop.worst:
                peak = free
            if shop.jobs[np.uint64(job)].charged:
                cost = cost_of(shop, job, free)
                if has_peak and shop.worst:
                    peak = max(peak, cost)
                else:
                    change += cost - profile.outlooks[np.uint64(job)].cost
        return _Cursor(machine, previous, free, change, peak)

    @inlined
    def peak_change(data: SearchData, peak: float) -> float:
        if not has_peak:
            return 0.0
        shop, critical = data.shop.tables, data.shop.critical
        top = peak_of(shop, critical, data.shop.timetable.placed[critical]).high
        return shop.peak_share.low * (peak - top - MARGIN * (abs(peak) + abs(top)))

    @inlined
    def finish(data: SearchData, cursor: _Cursor, position: int, cutoff: float) -> _Cursor:
        """Run the machine's old tail, of which the job before `position` has been run, up to the cutoff."""
        stop = data.shop.begins[np.uint64(cursor.machine + 1)] - 1
        while position < stop:
            onward = _onward(data, cursor)
            if cursor.change + onward + peak_change(data, cursor.peak) >= cutoff:
                return _Cursor(
                    cursor.machine, cursor.previous, cursor.free, cursor.change + onward, cursor.peak
                )
            cursor, position = run(data, cursor, position, position + 1), position + 1
        return cursor

    @inlined
    def joined(data: SearchData, cursor: _Cursor, position: int) -> tuple[_Cursor, float]:
        """The cursor after the first job of the tail from `position`, and at most the change for the rest."""
        if position >= data.shop.begins[np.uint64(cursor.machine + 1)] - 1:
            return cursor, 0.0
        cursor = run(data, cursor, position, position + 1)
        return cursor, _onward(data, cursor)

    @inlined
    def untouched_peak(data: SearchData, one: _Cursor, other: _Cursor) -> float:
        shop, placed = data.shop.tables, data.shop.timetable.placed[data.shop.critical]
        if not has_peak or placed.machine == one.machine or placed.machine == other.machine:
            return -math.inf
        return peak_of(shop, data.shop.critical, placed).low

    @routine
    def screen(data: SearchData, first: int, first_stop: int, second: int, stop: int, cutoff: float) -> float:
        """The blocks are the positions from `first` up to `first_stop`, and from `second` up to `stop`."""
        one, other = run(data, _cursor_at(data, first), second, stop), _cursor_at(data, second)
        peak = untouched_peak(data, one, other)
        if one.machine == other.machine:
            one = run(data, one, first_stop, min(first_stop + 1, second))
            if not has_peak and data.shop.slides and second - first_stop > 3:
                quick = run(data, _slid(data, one, second - 1), first, first_stop)
                quick, onward = joined(data, quick, stop)
                if quick.change + onward >= cutoff:
                    return quick.change + onward
            one = run(data, run(data, one, first_stop + 1, second), first, first_stop)
            one = finish(data, joined(data, one, stop)[0], stop + 1, cutoff)
            return one.change + peak_change(data, max(peak, one.peak))
        one, one_onward = joined(data, one, first_stop)
        other, other_onward = joined(data, run(data, other, first, first_stop), stop)
        peak = max(peak, max(one.peak, other.peak))
        bound = one.change + one_onward + other.change + other_onward + peak_change(data, peak)
        if bound >= cutoff:
            return bound
        one_tail, other_tail = first_stop + 1, stop + 1
        if other_onward < one_onward:  # The machine that may gain goes first, to give the other its cutoff.
            one, other, one_tail, other_tail, other_onward = other, one, other_tail, one_tail, one_onward
        one = finish(data, one, one_tail, cutoff - other.change - other_onward)
        other = finish(data, other, other_tail, cutoff - one.change)
        return one.change + other.change + peak_change(data, max(peak, max(one.peak, other.peak)))

    return screen
