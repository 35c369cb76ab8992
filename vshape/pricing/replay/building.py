"""From an instance to its `ShopTables`."""

import math
from collections.abc import Mapping, Sequence
from itertools import accumulate, chain
from typing import Any

import numpy as np
from gmpy2 import mpq

from vshape.arithmetic.interval import interval_of, intervals_of, load_interval
from vshape.arithmetic.rational import common_step, to_floats
from vshape.compiled.failures import CompileError
from vshape.instance import Instance
from vshape.model.calendar import Calendar
from vshape.model.jobs import Job
from vshape.plugins import Formula
from vshape.pricing.formulas import (
    FLOATS,
    NumberKind,
    compiled_formula,
    own_numbers,
    refuse_missing_due_dates,
)
from vshape.pricing.replay.shop_tables import (
    JOB_FLOATS,
    JOB_INTERVALS,
    MACHINE,
    SHOP_JOB,
    FormulaInputs,
    Hours,
    ShopTables,
)
from vshape.pricing.replay.steps import interval_kernel, place_in_hours, unknown_value

_INTERVALS = NumberKind(interval_of, load_interval)
_FINEST_TICK = mpq(1, 2**30)
_LARGEST_IN_CALENDAR = 2**48
_NOT_TIMES = ("number", "rate", "weight")


def shop_tables(instance: Instance) -> ShopTables:
    law, objective, tick = instance.duration, instance.objective, _tick(instance)
    shop = ShopTables(tick, worst=objective.worst, has_precedences=instance.has_precedences)
    shop.peak_share = interval_of(mpq(1) if objective.worst else objective.end_share * tick)
    _add_jobs(shop, instance)
    _add_setups(shop, instance)
    _add_machines(shop, instance)
    read = {name: instance.job_columns[name] for name in (*Job._fields, *instance.columns)}
    dues = objective.compiled_due_dates(instance)
    shop.objective = _inputs(shop, instance, objective, read | {"due_date": dues}, tick)
    shop.objective.is_rising = objective.is_rising(instance)
    read = instance.job_columns
    if law.is_unit_free:
        read = {name: own if name in _NOT_TIMES else _in_ticks(own, tick) for name, own in read.items()}
    shop.law = _inputs(shop, instance, law, read, mpq(1) if law.is_unit_free else tick)
    shop.law.is_rising, shop.law.is_unit_free = law.rising, law.is_unit_free
    shop.has_restrictions, shop.earliest = instance.has_restrictions, shop.machines["first_free"]["low"].min()
    shop.reach = max((hours.reach for hours in shop.calendars), default=0.0)
    shop.is_moderate = _is_moderate(shop.law) and _is_moderate(shop.objective)
    if not shop.reach < _LARGEST_IN_CALENDAR:
        shop.law.formula = unknown_value
        shop.failure = (
            "The search ran slowly in Python: the calendar's times have too many digits for floats."
        )
    return shop


def _tick(instance: Instance) -> mpq:
    """The calendars need whole numbers. For other times they only spare exact arithmetic."""
    if instance.time_grain >= _FINEST_TICK:
        return instance.time_grain
    calendars = set(filter(None, instance.calendars))
    pairs = (pair for each in calendars for pair in (*each.hours, *each.closed, *each.clock_changes))
    return common_step([*chain(*pairs), *(each.period for each in calendars)])


def _in_ticks(times: Sequence[Any], tick: mpq) -> list[mpq]:
    return [(time or 0) / tick for time in times]


def _add_jobs(shop: ShopTables, instance: Instance) -> None:
    jobs, size, machines = np.zeros(len(instance), SHOP_JOB), len(instance), len(instance.machines)
    jobs["release"] = intervals_of(_in_ticks(instance.release_times, shop.tick))
    jobs["cap"] = intervals_of(_in_ticks(instance.max_times, shop.tick))
    is_capped = np.array([cap is not None for cap in instance.max_times])
    jobs["cap"][~is_capped] = (math.inf, math.inf)
    least, most = (
        to_floats(side) for side in zip(*map(instance.duration.growth_range, instance.law_jobs), strict=True)
    )
    jobs["least_growth"], jobs["most_growth"] = np.where(is_capped, np.minimum(least, 0), least), most
    jobs["charged"] = [instance.objective.charges(instance, job) for job in range(size)]
    jobs["charged"] &= instance.objective.total_share != 0
    jobs["family"] = instance.setups.families if instance.setups else 0
    cuts = [0, *accumulate(map(len, instance.after))]
    jobs["first_after"], jobs["stop_after"] = cuts[:-1], cuts[1:]
    rows = {allowed: row for row, allowed in enumerate(dict.fromkeys(instance.allowed_machines))}
    allows = np.zeros((len(rows), machines), bool)
    for allowed, row in rows.items():
        allows[row, list(allowed) or slice(None)] = True
    jobs["allowed"] = [rows[allowed] * machines for allowed in instance.allowed_machines]
    shop.jobs, shop.allows, shop.after = jobs, allows.ravel(), np.fromiter(chain(*instance.after), np.int64)


def _add_setups(shop: ShopTables, instance: Instance) -> None:
    setups = instance.setups
    times = list(chain(*setups.times, setups.first)) if setups else [mpq(0)] * 2
    index_of = {time: index for index, time in enumerate(dict.fromkeys(times))}
    shop.setups = intervals_of(_in_ticks(list(index_of), shop.tick))[list(map(index_of.__getitem__, times))]
    shop.families, shop.has_setups = len(setups.times) if setups else 1, setups is not None


def _add_machines(shop: ShopTables, instance: Instance) -> None:
    hours = {each: _hours(each, shop.tick) for each in set(instance.calendars) if each}
    machines = np.zeros(len(instance.machines), MACHINE)
    machines["speed"] = intervals_of([machine.speed for machine in instance.machines])
    machines["first_free"] = intervals_of(_in_ticks(instance.first_free, shop.tick))
    machines["hours"] = [hours[each].address if each else 0 for each in instance.calendars]
    machines["kind"] = instance.machine_kinds
    shop.machines, shop.calendars = machines, list(hours.values())
    if hours:
        shop.place_in_hours = place_in_hours


def _hours(calendar: Calendar, tick: mpq) -> Hours:
    hours = Hours()
    for name, value in calendar.working_time._asdict().items():
        ticks = to_floats(_in_ticks(value if isinstance(value, list) else [value], tick))
        setattr(hours, name, ticks if isinstance(value, list) else ticks[0])
    hours.reach = hours.period + np.abs(hours.era_offsets).max() + np.abs(hours.era_shifts).max()
    return hours


def _inputs(
    shop: ShopTables, instance: Instance, owner: Formula, read: Mapping[str, Sequence[Any]], tick: mpq
) -> FormulaInputs:
    size, further = len(read["number"]), tuple(read)[len(Job._fields) :]
    jobs, rough_jobs = np.zeros(size, JOB_INTERVALS), np.zeros(size, JOB_FLOATS)
    jobs["number"] = rough_jobs["number"] = np.arange(size)
    for name in Job._fields[1:]:
        jobs[name] = intervals_of([value or mpq(0) for value in read[name]])
        rough_jobs[name] = _middles(jobs[name])
    columns = intervals_of([read[name][job] for job in range(size) for name in further])
    inputs = FormulaInputs(jobs=jobs, columns=columns, rough_jobs=rough_jobs, rough_columns=_middles(columns))
    inputs.tick, inputs.ticks_per_unit = interval_of(tick), interval_of(1 / tick)
    inputs.own_numbers = exact, rough = own_numbers(owner, _INTERVALS), own_numbers(owner, FLOATS)
    inputs.parameters, inputs.rough_parameters = exact.address, rough.address
    try:
        for name in owner.formula_names:
            shop.formulas[name] = compiled_formula(owner, name, rough, FLOATS, further)
        name = owner.formula_names[0]
        inputs.formula = interval_kernel(compiled_formula(owner, name, exact, _INTERVALS, further))
        refuse_missing_due_dates(owner, instance)
    except CompileError as error:
        role = "objective" if owner is instance.objective else "duration law"
        inputs.formula = unknown_value
        shop.failure = f"The {role} {owner.name} ran slowly in Python: {error}."
    return inputs


def _is_moderate(inputs: FormulaInputs) -> bool:
    intervals = np.concatenate([inputs.columns, *(inputs.jobs[name] for name in Job._fields[1:])])
    sizes = np.abs(intervals.view(float))
    return bool(((sizes == 0) | ((sizes > 2.0**-100) & (sizes < 2.0**100))).all())


def _middles(intervals: np.ndarray) -> np.ndarray:
    with np.errstate(all="ignore"):
        return intervals["low"] + (intervals["high"] - intervals["low"]) / 2
