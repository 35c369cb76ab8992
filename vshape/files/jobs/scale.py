"""Settling a table's unit of time, its time zero and its start."""

from contextlib import suppress
from datetime import MAXYEAR, MINYEAR, date, datetime, tzinfo
from statistics import median_low
from typing import Any

from gmpy2 import mpq

from vshape.errors import InputError, quoted
from vshape.files.cells.content import BadTime, Unsettled
from vshape.files.cells.labels import JOBS
from vshape.files.cells.moments import Moments, Stamp, is_moment
from vshape.files.cells.timescale import ASK_FOR_UNIT, SOME_DAY, Timescale
from vshape.files.cells.units import DAYS, SECONDS, duration, is_bare_number
from vshape.files.plans.plan_times import PlanTimes
from vshape.files.shop.hours import Hours
from vshape.files.tables.table import Table, placed
from vshape.model.fields import Kind
from vshape.model.origin import Epoch, localized

_DAYS_IN_A_WORKING_WEEK = 5
_DATED = {"appointment", *(role for role, field in JOBS.fields.items() if field.kind is Kind.MOMENT)}


def timescale_of(table: Table, plan: PlanTimes, hours: Hours | None) -> Timescale:
    """The unit and the start of a table of jobs. `hours` are the shop's usual ones, if it has any."""
    options, header = table.options, table.header
    columns = [column for column, role in header.used.items() if role in header.own or role in _DATED]
    cells = {cell for column in columns for cell in table.cells(column) if isinstance(cell, str | date)}
    scale = Timescale(options, Moments([options.start_time, plan.zero, *cells], options.date_order))
    scale.has_hours = hours is not None
    stated = _stated_unit(table, plan)
    scale.unit = scale.bare_unit = stated or _unit_of_cells(table)
    scale.is_unit_stated = stated is not None
    if day := options.day_seconds or (hours and hours.usual_day * SECONDS["min"]):
        days = mpq(sum(hours.minutes_by_day), hours.usual_day) if hours else _DAYS_IN_A_WORKING_WEEK
        scale.working_seconds |= {"days": day, "weeks": day * days}
        if scale.unit in DAYS:  # Days of work and days on the clock differ, and hours do not.
            scale.unit = "h"
    if scale.unit is None and is_moment(options.start_time) and not _base_columns(table):
        way = "name it with --column base_time=LABEL, or give --time-unit to let each job take one unit"
        raise InputError(f"no column holds the durations; {way}")
    with placed("start time"):
        _set_start(scale, table, plan, cells)
    if options.time_zone and not (scale.epoch and scale.epoch.dated):
        raise InputError("--time-zone needs a --start-time with a date")
    return scale


def _base_columns(table: Table) -> list[int]:
    return [column for column, role in table.header.used.items() if role.partition(":")[0] == "base_time"]


def _stated_unit(table: Table, plan: PlanTimes) -> str | None:
    given = table.options.time_unit
    if plan.unit and given not in (None, plan.unit) and any(table.is_new):
        table.warn(f"All plain numbers in the plan are in {plan.unit}, so --time-unit was not used.")
    labelled = (table.header.units[column].time for column in _base_columns(table))
    return plan.unit or given or next(filter(None, labelled), None)


def _unit_of_cells(table: Table) -> str | None:
    """The smallest unit that a duration begins with, so `1h30` counts as hours."""
    cells = {cell for column in _base_columns(table) for cell in table.cells(column)}
    leading = {parts[0][1] for cell in cells if not is_bare_number(cell) and (parts := duration(cell))}
    has_time_cells = "clock" in leading or any(isinstance(cell, BadTime | date) for cell in cells)
    return "h" if has_time_cells else min(leading, key=SECONDS.__getitem__, default=None)


def _set_start(scale: Timescale, table: Table, plan: PlanTimes, cells: set[Any]) -> None:
    given, zone = table.options.start_time, table.options.zone
    zero = scale.moments.read(plan.zero, None) if plan.zero else None
    if is_moment(given):
        stamp = _start_stamp(scale, given, zero, cells)
        if zero and zero.day and not stamp.day:
            raise InputError(f"the plan has dates, so {quoted(given)} needs one too")
        epoch = _epoch(scale, zero._replace(day=zero.day or stamp.day) if zero else stamp, zone, given)
        scale.set_start(epoch, mpq(0))
        start = scale.moment(stamp, table.numerals) if zero else mpq(0)
        if start < 0:
            scale.set_start(_epoch(scale, stamp, zone or epoch.zone, given), mpq(0))
            scale.written_zero = -start
        elif start:
            scale.set_start(epoch, start)
    else:
        start = scale.length(plan.start if given is None else given, table.numerals)
        scale.set_start(_epoch(scale, zero, zone, plan.zero) if zero else None, start)


def _start_stamp(scale: Timescale, given: Any, zero: Stamp | None, cells: set[Any]) -> Stamp:
    """A start without a year takes it from the file's dates."""
    with suppress(Unsettled):
        return scale.moments.read(given, zero.day if zero else None)
    days = []
    for cell in filter(is_moment, cells):
        with suppress(InputError):
            days.append(scale.moments.read(cell, None).day)
    known = list(filter(None, days))
    stamp = scale.moments.read(given, median_low(known) if known else None)
    scale.options.report.notes.append(f"The start is {stamp.day}: its year is that of the file's dates.")
    return stamp


def _epoch(scale: Timescale, stamp: Stamp, zone: tzinfo | None, shown: Any) -> Epoch:
    if scale.unit is None:
        raise InputError(f"{quoted(shown)} is a date or a clock time, {ASK_FOR_UNIT}")
    start: datetime = stamp.on(SOME_DAY)
    if zone := zone or stamp.zone:
        start = localized(start.replace(tzinfo=None), stamp.zone or zone, strict=stamp.clock is not None)
        if not MINYEAR < start.year < MAXYEAR:
            raise InputError(f"{quoted(shown)} lies beyond the calendar")
        start = start.astimezone(zone)
    return Epoch(start, SECONDS[scale.unit], stamp.day is not None)
