"""Warnings of an outcome that is unlikely to be meant, although every cell could be read."""

import heapq
from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np

from vshape.arithmetic.rational import decimal_string, to_floats
from vshape.errors import quoted
from vshape.files.cells.content import text_of
from vshape.files.cells.labels import RATE_ROLES, plain
from vshape.files.shop.calendars import ask_for_the_part
from vshape.files.shop.hours import DAY, Hours
from vshape.files.tables.table import Table
from vshape.instance import Instance

# How many times its base times a sheet may take. A typical rate of 1 or more is suspect in itself.
_MOST_GROWTH, _MOST_STEEP_GROWTH = 10, 2
_OUTLYING = 25  # Times the typical rate.
_ABSURD_RATE = 5
_WHAT_A_RATE_IS = (
    "A rate is the time added for each unit of time that a job waits. If it is a wage or a price, give "
    "--column rate=none; if a percentage, put % in the label; if a share of the job's own time, give "
    "--relative-rates."
)


def rough_lengths(rates: Sequence[Any], base_times: Sequence[Any]) -> tuple[float, float]:
    """The sum of the base times, and more than the jobs take on one machine from time zero, in any order."""
    with np.errstate(over="ignore", invalid="ignore"):
        work = float(to_floats(filter(None, base_times)).sum())
        return work, float(work * np.prod(1 + to_floats(rates)))


def warn_of_unlikely(table: Table, instance: Instance, hours: Hours | None) -> None:
    """`hours` are the shop's usual ones, if it has any."""
    stretch = 7 * DAY / sum(hours.minutes_by_day) if hours else 1
    for column in table.header.used if instance.origin.unit else ():  # They do no harm without other units.
        if odd := table.header.units[column].odd:
            doubt = f"The label {table.label(column)} says {quoted(odd)}, which was not used"
            table.doubt(
                column, f"{doubt}: a unit is one second, minute, hour, day or week.", is_of_values=True
            )
    for job, cap in enumerate(instance.max_times if table.columns("max_time") else ()):
        if cap is not None and cap < instance.base_times[job] and table.is_new[job]:
            place = table.place(table.rows[job], column := table.columns("max_time")[0])
            table.doubt(column, f"In {place}, the max time is below the base time, and cuts the job short.")
            break
    _warn_of_parents(table)
    _warn_of_steep_growth(table, instance, stretch)
    if instance.origin.epoch and (region := instance.origin.shop.holidays or "").isalpha():
        machines = 1 if instance.has_precedences or instance.has_restrictions else len(instance.machines)
        end = max(_rough_plan(instance, machines, stretch)[1], *map(float, instance.first_free))
        ask_for_the_part(region, instance, instance.origin.epoch, end, table.report)


def _warn_of_parents(table: Table) -> None:
    """In an outline, a task that is followed by its own subtasks only sums them up."""
    parents = set()
    for column, label in enumerate(map(plain, () if table.header.written else table.header.labels)):
        if column not in table.header.ignored and label in ("wbs", "outlinenumber", "outlinelevel"):
            for row, (own, following) in zip(table.rows, pairwise(table.texts(column)), strict=False):
                if own < following if label == "outlinelevel" else following.startswith(f"{own}."):
                    parents.add(row.number)
    if rows := ",".join(map(str, sorted(parents))):
        table.warn(f"Summary tasks were planned beside their subtasks. Drop them with --ignore-row {rows}.")


def _warn_of_steep_growth(table: Table, instance: Instance, stretch: float) -> None:
    """Only for real durations. The literature's instances have no unit, and grow as they like."""
    columns, unit = [column for role in RATE_ROLES for column in table.columns(role)], instance.origin.unit
    is_by_the_clock = instance.duration.name == "linear" and instance.growth_from != "maintenance"
    if not (unit and columns and is_by_the_clock and any(table.is_new)):
        return
    floats, column = instance.floats, columns[0]
    if not instance.origin.epoch and (floats.base_times == 1).all():
        return
    is_steep = np.median(floats.rates) >= 1
    work = _rough_plan(instance, 1 if is_steep else len(instance.machines), stretch)[0]
    if work > float(floats.base_times.sum()) * (_MOST_STEEP_GROWTH if is_steep else _MOST_GROWTH) > 0:
        given = f"{decimal_string(sum(instance.base_times), 6)} {unit}"
        grown = f"about {work:,.0f} {unit}" if work < 1e12 else "ages"
        doubt = f"With the rates in {table.label(column)}, {given} of work take {grown}."
    elif instance.origin.epoch and (job := _steepest(floats.rates)) is not None and table.is_new[job]:
        row = table.rows[job]  # A good order hides a steep rate, by doing that job before it has grown.
        doubt = f"In {table.place(row, column)}, {quoted(text_of(row.cells[column]))} is a very steep rate."
    else:
        return
    table.doubt(column, f"{doubt} {_WHAT_A_RATE_IS}", is_of_values=True)


def _steepest(rates: np.ndarray[Any, Any]) -> int | None:
    """The job with the highest rate, if that is absurd in itself or beside the others."""
    job = int(rates.argmax())
    others = np.delete(rates, job)
    is_far = rates[job] >= 1 and others.any() and rates[job] > _OUTLYING * np.median(others[others > 0])
    return job if is_far or rates[job] >= _ABSURD_RATE else None


def _rough_plan(instance: Instance, machines: int, stretch: float) -> tuple[float, float]:
    """The jobs' times in all, and the last end, in an order that lets them grow little.

    With nights and weekends, work takes `stretch` times as long on the clock.
    """
    floats, free, total = instance.floats, [float(instance.start_time)] * machines, 0.0
    with np.errstate(all="ignore"):
        order = np.lexsort((floats.base_times / floats.rates, floats.release_times)).tolist()
    rates, bases, releases = floats.rates.tolist(), floats.base_times.tolist(), floats.release_times.tolist()
    origins = to_floats(instance.job_columns["grows_from"]).tolist()
    for job in order:
        start, cap = max(free[0], releases[job]), instance.max_times[job]
        time = bases[job] + rates[job] * (start - origins[job])
        time = time if cap is None or time < cap else float(cap)
        heapq.heapreplace(free, start + time * stretch)
        if (total := total + time) > 1e300:
            break
    return total, max(free)
