"""The model's step and the objective's cost in intervals."""

import math
from functools import cache
from typing import Any

import numpy as np

from vshape.arithmetic.interval import ANY_NUMBER, Interval, as_interval, load_interval
from vshape.compiled.decorators import compile_as, inlined, routine, subroutine
from vshape.compiled.intrinsics import struct_at
from vshape.model import calendar
from vshape.model.step import step_with
from vshape.pricing.replay.shop_tables import HOURS, NO_JOB, FormulaInputs, ShopTables

_WHOLE_BELOW = 2.0**50
_MARGIN = 2.0**-49  # More than the roundings in one of the calendar's functions add up to.

for _function in (
    "last_at_most",
    "worked_in_hours",
    "worked_by",
    "moment_of",
    "first_open",
    "first_reaching",
):
    inlined(getattr(calendar, _function))
compile_as(calendar.whole_times, lambda *_: _whole_times)


def _whole_times(amount: float, unit: float) -> float:
    return np.floor(amount / unit)


@inlined
def _doubt(hours: Any, time: float) -> float:
    """How far the calendar's sums can be off. For whole numbers they are exact."""
    return 0.0 if time < _WHOLE_BELOW and time == np.floor(time) else _MARGIN * (time + hours.reach)


@subroutine
def _worked_by(hours: Any, time: Interval) -> Interval:
    low = calendar.worked_by(hours, time.low - _doubt(hours, time.low))
    return Interval(low, calendar.worked_by(hours, time.high + _doubt(hours, time.high)))


@subroutine
def _moment_of(hours: Any, worked: Interval, is_earliest: bool) -> Interval:
    below, above = _doubt(hours, worked.low), _doubt(hours, worked.high)
    low = calendar.moment_of(hours, max(worked.low - below, 0.0), is_earliest)
    high = calendar.moment_of(hours, worked.high + above, is_earliest)
    is_exact = below == above == 0 and high < _WHOLE_BELOW
    return Interval(low, high) if is_exact else Interval(low - _MARGIN * abs(low), high + _MARGIN * abs(high))


@inlined
def _first_open(hours: Any, worked: Interval) -> Interval:
    return _moment_of(hours, worked, is_earliest=False)


@inlined
def _first_reaching(hours: Any, worked: Interval) -> Interval:
    return _moment_of(hours, worked, is_earliest=True)


@subroutine
def _at_the_ends(inputs: FormulaInputs, job: int, time: Interval) -> Interval:
    """For an interval that holds one of the formula's jumps."""
    if not inputs.is_rising:
        return ANY_NUMBER
    low = inputs.formula(job, Interval(time.low, time.low), ANY_NUMBER).low
    return Interval(low, inputs.formula(job, Interval(time.high, time.high), ANY_NUMBER).high)


@inlined
def evaluate(inputs: FormulaInputs, job: int, ticks: Interval) -> Interval:
    time = ticks if inputs.tick.low == 1.0 == inputs.tick.high else ticks * inputs.tick
    value = inputs.formula(job, time, ANY_NUMBER)
    return value if value.high < math.inf else _at_the_ends(inputs, job, time)


@inlined
def _time_of(shop: ShopTables, job: int, start: Interval) -> Interval:
    time = evaluate(shop.law, job, start)
    if shop.law.is_unit_free:
        return Interval(max(time.low, 0.0), time.high)
    # Exact arithmetic has to see a time that may be negative, and say so.
    return time * shop.law.ticks_per_unit if time.low >= 0 else Interval(math.nan, math.nan)


_step = inlined(step_with(_time_of, _worked_by, _first_open, _first_reaching, inlined(lambda _, time: time)))


@inlined
def setup_index(shop: ShopTables, previous: int, job: int) -> int:
    row = shop.families if previous == NO_JOB else shop.jobs[previous].family
    return row * shop.families + shop.jobs[job].family


@inlined
def _place(
    shop: ShopTables, hours: Any, machine: int, job: int, setup: Interval, free: Interval, ready: Interval
) -> tuple[Interval, Interval]:
    cap, speed = load_interval(shop.jobs[job].cap), load_interval(shop.machines[machine].speed)
    ready = max(ready, load_interval(shop.jobs[job].release))
    start, _, end = _step(shop, job, cap, speed, hours, setup, free, ready)
    return start, end


@routine
def place_in_hours(
    shop: ShopTables, machine: int, job: int, setup: Interval, free: Interval, ready: Interval
) -> tuple[Interval, Interval]:
    if not free.high + ready.high < math.inf:
        return ANY_NUMBER, ANY_NUMBER
    return _place(shop, struct_at(HOURS, shop.machines[machine].hours), machine, job, setup, free, ready)


@inlined
def place(
    shop: ShopTables, machine: int, job: int, setup: Interval, free: Interval, ready: Interval
) -> tuple[Interval, Interval]:
    """The job's start and end, in ticks. `ready` is when the jobs that it comes after have ended."""
    if shop.machines[machine].hours:
        return shop.place_in_hours(machine, job, setup, free, ready)
    return _place(shop, None, machine, job, setup, free, ready)


@cache
def interval_kernel(formula: Any) -> Any:
    @routine
    def in_intervals(inputs: FormulaInputs, job: int, time: Interval) -> Interval:
        return as_interval(formula(inputs.parameters, inputs.jobs[job], inputs.columns, time))

    return in_intervals


@routine
def unknown_value(inputs: FormulaInputs, job: int, time: Interval) -> Interval:
    """For a formula that does not compile."""
    return ANY_NUMBER
