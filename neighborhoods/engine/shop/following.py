"""Keeping a shop's profile up to date."""

import math
from functools import cache
from typing import Any

from neighborhoods.engine.search_data import SearchData
from neighborhoods.engine.shop.profile import ShopProfile
from neighborhoods.engine.shop.rough import MARGIN, Rough
from vshape.arithmetic.ball import Ball
from vshape.compiled.decorators import inlined, routine
from vshape.pricing.replay.orders import price_change
from vshape.pricing.replay.retiming import is_job, peak_of, take_back
from vshape.pricing.replay.shop_tables import NO_JOB
from vshape.pricing.replay.steps import setup_index


@routine
def replay(data: SearchData, first: int, last: int) -> Ball:
    """The price of the whole sequence in `candidate`, which differs only from `first` to `last`."""
    delta = price_change(data.tables, data.shop.timetable, data.candidate, first, last)
    take_back(data.shop.timetable)
    return delta


@routine
def refresh(data: SearchData, first: int, last: int) -> None:
    profile, order = data.shop, data.order
    shop, table = profile.tables, profile.timetable
    for position in range(first, last + 1):
        if not 0 <= order[position] < data.size:
            raise IndexError("a move put something other than a job into the order")
    if not table.retime(order, first, last):
        raise ValueError("a move made the plan unlawful")
    machine = profile.machine_at[first]
    for position in range(first, last + 1):
        profile.machine_at[position] = machine
        if not is_job(shop, order[position]):
            machine += 1
            profile.begins[machine] = position + 1
    for entry in range(table.count):
        profile.is_stale[table.placed[table.logged[entry]].machine] = True
        profile.is_stale[max(table.before[entry].machine, 0)] = True
    for machine in range(len(profile.is_stale)):
        if profile.is_stale[machine]:
            data.look_ahead(machine)
            profile.is_stale[machine] = False
    if shop.peak_share.high > 0:
        profile.critical = _critical_job(profile)


@inlined
def _critical_job(profile: ShopProfile) -> int:
    critical, highest = 0, -math.inf
    for job in range(len(profile.outlooks)):
        peak = peak_of(profile.tables, job, profile.timetable.placed[job])
        if not peak.high < math.inf:
            return job
        if peak.high > highest:
            critical, highest = job, peak.high
    return critical


@routine
def note_times(data: SearchData, machine: int) -> None:
    """`look_ahead` where nothing is screened. Random moves still go by the times."""
    for position in range(data.shop.begins[machine], data.shop.begins[machine + 1] - 1):
        job = data.order[position]
        data.shop.outlooks[job].start = data.shop.timetable.placed[job].start.low


@inlined
def _scaled(carry: float, slope: float) -> float:
    return carry * slope if carry and slope else 0.0


@inlined
def _waits(profile: ShopProfile, previous: int, job: int) -> bool:
    """Whether the job is held up by its release or another job, rather than by its machine."""
    shop, placed = profile.tables, profile.timetable.placed
    ready = shop.jobs[job].release.low
    for link in range(shop.jobs[job].first_after, shop.jobs[job].stop_after):
        ready = max(ready, placed[shop.after[link]].end.low if shop.after[link] != previous else 0.0)
    return (
        previous == NO_JOB
        or ready > placed[previous].end.low + shop.setups[setup_index(shop, previous, job)].low
    )


@cache
def look_ahead_kernel(rough: Rough) -> Any:
    least_cost, slope_at, is_convex = rough.cost, rough.slope, rough.is_convex

    @routine
    def look_ahead(data: SearchData, machine: int) -> None:
        """Fill in the outlooks of one machine's jobs, from the last to the first."""
        profile, begin = data.shop, data.shop.begins[machine]
        shop, speed = profile.tables, profile.tables.machines[machine].speed.low
        rise = fall = spare = doubt = 0.0
        growth, waits = 1.0, 0
        for position in range(profile.begins[machine + 1] - 2, begin - 1, -1):
            job = data.order[position]
            own, placed, outlook = shop.jobs[job], profile.timetable.placed[job], profile.outlooks[job]
            outlook.start, outlook.end, outlook.cost = placed.start.low, placed.end.low, 0.0
            outlook.rise, outlook.fall, outlook.spare, outlook.doubt = rise, fall, spare, doubt
            outlook.growth, outlook.waits = growth, waits
            if own.charged and not shop.worst:
                outlook.cost = placed.cost.high
                slope = slope_at(shop, job, placed.end.low) if is_convex else 0.0
                saving = placed.cost.high - least_cost(shop, job, shop.earliest)
                rise, fall, spare = (
                    rise + slope,
                    fall + (slope if is_convex else _scaled(saving, math.inf)),
                    spare + saving,
                )
                doubt += placed.cost.high - placed.cost.low + MARGIN * abs(placed.cost.high)
            doubt += _scaled(rise, 4 * (placed.end.high - placed.end.low) + 4 * MARGIN * placed.end.high)
            if _waits(profile, data.order[position - 1] if position > begin else NO_JOB, job):
                rise, fall, growth, waits = 0.0, 0.0, 1.0, waits + 1
            elif shop.machines[machine].hours:
                rise, fall = 0.0, _scaled(math.inf, fall)
            else:
                rise, fall = rise * (1 + own.least_growth / speed), _scaled(1 + own.most_growth / speed, fall)
                growth *= 1 + own.least_growth / speed

    return look_ahead
