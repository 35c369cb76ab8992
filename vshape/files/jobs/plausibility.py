"""Warnings of an outcome that is unlikely to be meant, although every cell could be read."""

import heapq
from itertools import pairwise

import numpy as np

from vshape.arithmetic.rational import decimal_string, to_floats
from vshape.errors import quoted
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


def warn_of_unlikely(table: Table, instance: Instance, hours: Hours | None) -> None:
    """`hours` are the shop's usual ones, if it has any."""
    stretch = 7 * DAY / sum(hours.minutes_by_day) if hours else 1
    for column in table.header.used if instance.origin.unit else ():  # They do no harm without other units.
        if odd := table.header.units[column].odd:
            doubt = f"The label {table.label(column)} says {quoted(odd)}, which was not used as a unit."
            table.doubt(column, doubt, is_of_values=True)
    for column in table.columns("max_time"):
        rows = zip(instance.max_times, instance.base_times, table.is_new, strict=True)
        are_short = (is_new and cap is not None and cap < base for cap, base, is_new in rows)
        table.doubt_first(column, are_short, "is below the base time, and cuts the job short.")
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
        doubt = f"With the rates in {table.label(column)}, {given} of work take {grown}. {_WHAT_A_RATE_IS}"
        table.doubt(column, doubt, is_of_values=True)
    elif instance.origin.epoch and (rates := floats.rates).max() >= 1:
        # A good order hides a steep rate, by doing that job before it has grown.
        others = np.sort(rates[rates > 0])[:-1]
        limit = min(_ABSURD_RATE, _OUTLYING * np.median(others)) if others.size else _ABSURD_RATE
        are_steep = (rates >= max(limit, rates.max())) & table.is_new
        table.doubt_first(column, are_steep, f"is a very steep rate. {_WHAT_A_RATE_IS}")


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
