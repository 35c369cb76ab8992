"""A draft's times and costs."""

import math
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from heuristics.blocks.draft.hours import HOURS_TABLE, first_open, first_reaching, worked_by
from heuristics.blocks.draft.plan import DraftData
from neighborhoods.engine.shop.rough import FloatFormulas
from vshape.compiled.decorators import inlined, routine
from vshape.compiled.intrinsics import struct_at
from vshape.model.step import step_with
from vshape.pricing.replay.steps import setup_index


class Timing(NamedTuple):
    """For one law and objective, with or without hours. The first four are for kernels to inline."""

    step: Any
    cost: Any
    to_worked: Any
    to_clock: Any
    retime: Any
    retime_all: Any
    draw_lines: Any


@inlined
def setup_between(draft: DraftData, previous: int, job: int) -> float:
    shop = draft.shop
    return shop.setups[np.uint64(setup_index(shop, previous, job))].low if shop.has_setups else 0.0


@inlined
def ready_time(draft: DraftData, job: int) -> float:
    own = draft.shop.jobs[np.uint64(job)]
    ready = own.release.low
    if draft.shop.has_precedences:
        for link in range(own.first_after, own.stop_after):
            earlier = draft.jobs[draft.shop.after[link]]
            ready = max(ready, earlier.trial_end if earlier.trial == draft.trial else earlier.end)
    return ready


@inlined
def _hours_of(draft: DraftData, machine: int) -> Any:
    return struct_at(HOURS_TABLE, draft.calendars[np.uint64(machine)])


@inlined
def _no_hours(draft: DraftData, machine: int) -> None:
    return None


@cache
def timing_of(formulas: FloatFormulas, *, has_hours: bool) -> Timing:
    time_of, own_cost, own_slope, has_peak, is_convex = formulas
    hours_of = _hours_of if has_hours else _no_hours
    model_step = inlined(
        step_with(time_of, worked_by, first_open, first_reaching, inlined(lambda _, time: time))
    )

    @inlined
    def step(draft: DraftData, machine: int, job: int, setup: float, free: float, ready: float) -> Any:
        shop = draft.shop
        cap, speed = shop.jobs[np.uint64(job)].cap.low, shop.machines[np.uint64(machine)].speed.low
        return model_step(shop, job, cap, speed, hours_of(draft, machine), setup, free, ready)

    @inlined
    def to_worked(draft: DraftData, machine: int, time: float) -> float:
        return worked_by(_hours_of(draft, machine), time) if has_hours else time

    @inlined
    def to_clock(draft: DraftData, machine: int, worked: float) -> float:
        return first_reaching(_hours_of(draft, machine), worked) if has_hours else worked

    @inlined
    def terms(draft: DraftData, job: int, end: float) -> tuple[float, float]:
        """The job's parts in the objective's sum and in its maximum."""
        is_charged = draft.shop.jobs[np.uint64(job)].charged
        cost = own_cost(draft.shop, job, end) if is_charged else 0.0
        if has_peak and draft.shop.worst:
            return 0.0, cost if is_charged else -math.inf
        return cost, end

    @inlined
    def cost(draft: DraftData, job: int, end: float) -> float:
        share, peak = terms(draft, job, end)
        return share + draft.sharpness * max(peak - draft.target, 0.0) ** 2 if has_peak else share

    @inlined
    def slope(draft: DraftData, job: int, end: float) -> float:
        own = (
            own_slope(draft.shop, job, end) if is_convex and draft.shop.jobs[np.uint64(job)].charged else 0.0
        )
        if not has_peak:
            return own
        by_peak = 2 * draft.sharpness * max(terms(draft, job, end)[1] - draft.target, 0.0)
        return own * by_peak if draft.shop.worst else own + by_peak

    @inlined
    def append(draft: DraftData, machine: int, position: int) -> None:
        """Run the job at this position, and fill in the next slot."""
        slot, after = draft.slots[np.uint64(position)], draft.slots[np.uint64(position + 1)]
        job, stretch = (
            draft.now.jobs[np.uint64(position)],
            _hours_of(draft, machine).stretch if has_hours else 1.0,
        )
        own, fixed, speed = (
            draft.jobs[np.uint64(job)],
            draft.shop.jobs[np.uint64(job)],
            draft.shop.machines[machine].speed.low,
        )
        setup, ready = setup_between(draft, slot.previous, job), ready_time(draft, job)
        _, work, end = step(draft, machine, job, setup, slot.free, ready)
        slot.setup, slot.ready = setup, to_worked(draft, machine, ready)
        slot.start = max(slot.worked + setup, slot.ready)
        slot.family, after.row = fixed.family, fixed.family * draft.shop.families
        own.position, own.end = position, end
        after.previous, after.free, after.worked = job, end, slot.start + work
        grows = fixed.most_growth < math.inf and work * speed < fixed.cap.low * (1 - 1e-12)
        after.growth = slot.growth * (1 + fixed.most_growth * stretch / speed if grows else 1.0)
        after.shrinkage, paid = 1 / after.growth, cost(draft, job, end)
        after.cost, after.spare = slot.cost + paid, slot.spare + paid - own.floor
        after.slope = slot.slope + slope(draft, job, end) * stretch * after.growth
        after.far_cost = slot.far_cost + own.far_cost + own.far_slope * end - paid
        after.far_slope = slot.far_slope + own.far_slope * stretch * after.growth
        if has_peak:
            share, peak = terms(draft, job, end)
            after.total, after.peak = slot.total + share, max(slot.peak, peak)

    @routine
    def retime(draft: DraftData, machine: int, first: int) -> None:
        """From a position to the machine's end."""
        for position in range(first, draft.now.stops[machine]):
            append(draft, machine, position)
        _mark_waits(draft, machine)

    @routine
    def retime_all(draft: DraftData) -> bool:
        """Each machine runs until its next job has to wait, round after round. Say whether all jobs ran."""
        cursors, left = draft.cursors, len(draft.jobs)
        draft.trial += 1
        for own in draft.jobs:
            own.is_pending = True
        for machine in range(len(cursors)):
            cursors[machine] = machine * draft.room
        while left:
            before = left
            for machine in range(len(cursors)):
                while cursors[machine] < draft.now.stops[machine] and _can_run(draft, cursors[machine]):
                    append(draft, machine, cursors[machine])
                    draft.jobs[draft.now.jobs[cursors[machine]]].is_pending = False
                    cursors[machine], left = cursors[machine] + 1, left - 1
            if left == before:
                return False
        for machine in range(len(cursors)):
            _mark_waits(draft, machine)
        return True

    @routine
    def draw_lines(draft: DraftData, horizon: float) -> None:
        """Two lines under each job's cost, besides its tangent."""
        for job in range(len(draft.jobs)):
            own = draft.jobs[job]
            own.floor = cost(draft, job, draft.shop.earliest) if draft.shop.objective.is_rising else -1e300
            own.far_slope = slope(draft, job, horizon)
            own.far_cost = cost(draft, job, horizon) - own.far_slope * horizon if is_convex else own.floor

    return Timing(step, cost, to_worked, to_clock, retime, retime_all, draw_lines)


@inlined
def _can_run(draft: DraftData, position: int) -> bool:
    own = draft.shop.jobs[draft.now.jobs[position]]
    for link in range(own.first_after, own.stop_after):
        if draft.jobs[draft.shop.after[link]].is_pending:
            return False
    return True


@inlined
def _mark_waits(draft: DraftData, machine: int) -> None:
    wait = draft.now.stops[machine]
    for position in range(wait - 1, machine * draft.room - 1 if draft.has_waits else wait, -1):
        slot = draft.slots[position]
        slot.next_wait = wait
        wait = position if slot.start == slot.ready else wait
