"""What running one more job does to a machine, for kernels. It is written once for floats and intervals.

A feature of a shop goes into `advance`, and the search, the certificates and the grid bound all follow.
"""

import math
from collections.abc import Callable
from functools import cache
from typing import Any

from vshape.arithmetic.interval import load_interval
from vshape.compiled.decorators import compile_as, inlined, subroutine
from vshape.compiled.intrinsics import at, struct_at
from vshape.model.pauses import pausing_with
from vshape.model.step import step_with
from vshape.pricing.calendars import HOURS
from vshape.pricing.shop_tables import NO_JOB


def load(item: Any) -> Any:
    """An item of the tables as a number: a float as it is, and a record as an interval."""
    return item if isinstance(item, float) else load_interval(item)


def _as_it_is(number: float) -> float:
    return number


compile_as(load, lambda item: load_interval if hasattr(item, "fields") else _as_it_is)


@inlined
def may_follow(shop: Any, machine: int, previous: int, job: int) -> bool:
    """Whether the job is allowed on the machine, and in that place if it is kept in one."""
    if not shop.has_restrictions:
        return True
    own = at(shop.jobs, job)
    return at(shop.allows, own.allowed + machine) and (own.kept_after in (job, previous))


@inlined
def setup_between(shop: Any, machine: int, previous: int, job: int) -> Any:
    """The setup before a job. One that has started, or is given as its own predecessor, has none."""
    if not shop.has_setups or previous == job or at(shop.jobs, job).has_started:
        return 0.0
    on = at(shop.machines, machine)
    here = on.home if previous == NO_JOB else at(shop.places, on.places + previous)
    there = at(shop.places, on.places + job)
    if on.side:
        return load(at(shop.setups, on.setups + here * on.side + there))
    square = 0
    for axis in range(3 if here >= 0 else 0):
        square += (at(shop.points, 3 * here + axis) - at(shop.points, 3 * there + axis)) ** 2
    return load(on.pace) * float(int(math.sqrt(square) + 0.5))


@inlined
def cost_if_left_out(shop: Any, job: int) -> Any:
    own = at(shop.jobs, job)
    return load(own.skip_cost) + shop.change_cost * float(int(own.previous_machine >= 0))


def run_next(
    shop: Any,
    machine: int,
    previous: int,
    job: int,
    free: float,
    ready: float,
    wear: float,
    is_maintained: bool,
) -> Any:
    """`shop.advance`, which a kernel takes in if it is known when compiling."""
    return shop.advance(machine, previous, job, free, ready, wear, is_maintained)


compile_as(run_next, lambda shop, *_: shop.known.get("advance", run_next))


@cache
def advance_with(time_of: Any, worn: Any, cost_of: Any, calendar: tuple[Any, ...]) -> Callable[..., Any]:
    """`advance` for one kind of number, given the formulas and the calendar's functions for it."""

    @inlined
    def law(shop: Any, job_on_machine: tuple[int, int, Any], start: Any) -> Any:
        machine, job, wear = job_on_machine
        return max(time_of(shop, machine, job, start, wear), load(at(shop.jobs, job).least_time))

    step = inlined(step_with(law, *calendar[:3]))
    step_with_pauses = subroutine(pausing_with(step, calendar[3]))

    @inlined
    def advance(
        shop: Any,
        machine: int,
        previous: int,
        job: int,
        free: Any,
        ready: Any,
        wear: Any,
        is_maintained: bool,
    ) -> Any:
        """The `Outcome` of a job that follows `previous`, once those that it waits for are `ready`."""
        own, on = at(shop.jobs, job), at(shop.machines, machine)
        setup, overrun = setup_between(shop, machine, previous, job), 0.0
        value = shop.setup_cost * setup
        if shop.wears and is_maintained:
            setup, wear = setup + load(on.maintenance_time), 0.0

        worker, cap, speed = (machine, job, wear), load(own.cap), load(on.speed)
        ready = max(ready, load(own.release))
        if not (shop.has_hours and on.hours):
            start, work, end = step(shop, worker, cap, speed, None, setup, free, ready)
        elif shop.has_limits and own.max_pause >= 0:
            start, work, end, overrun = step_with_pauses(
                shop, worker, cap, speed, struct_at(HOURS, on.hours), setup, free, ready, own.max_pause
            )
        else:
            start, work, end = step(shop, worker, cap, speed, struct_at(HOURS, on.hours), setup, free, ready)

        if shop.wears:
            wear = worn(shop, machine, job, wear, work)
        if shop.has_limits:
            overrun += max(start - load(own.latest_start), 0.0) + max(end - load(own.latest_end), 0.0)
        if shop.has_changes:
            changes = int(0 <= own.previous_machine != machine) + int(start >= load(own.postponed_from))
            value += shop.change_cost * float(changes)
        cost = cost_of(shop, job, end) if own.is_charged else -math.inf if shop.worst else 0.0
        if shop.worst:
            return start, work, end, wear, value, overrun, cost
        return start, work, end, wear, value + cost, overrun, end

    return advance
