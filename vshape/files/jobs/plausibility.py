"""The first guard against a misreading: is the outcome plausible?"""

import heapq
from collections.abc import Sequence
from typing import Any

import numpy as np

from vshape.arithmetic.rational import decimal_string, to_floats
from vshape.errors import quoted
from vshape.files.cells.content import text_of
from vshape.files.cells.timescale import Timescale
from vshape.files.cells.units import is_bare_number
from vshape.files.tables.header import RATE_ROLES
from vshape.files.tables.table import Table
from vshape.instance import Instance

_DAY = 86_400
# The days before and after the start beyond which a moment is doubted. A wrong year is just outside them.
_USUAL_DAYS = {"due_date": (330, 730), "release_time": (730, 330)}
_PLAN_LENGTHS = 10  # In a long plan, moments may lie this many times its length ahead.
# How many times its base times a sheet may take. A typical rate of 1 or more is suspect in itself.
_MOST_GROWTH, _MOST_STEEP_GROWTH = 10, 2
_OUTLYING = 25  # Times the typical rate.
_ABSURD_RATE = 5
_WHAT_A_RATE_IS = (
    "A rate is the time added for each unit of time that a job waits. If it is a wage or a price, give "
    "--column rate=none; if a percentage, put % in the label; if a share of the job's own time, give "
    "--relative-rates."
)


def rough_lengths(rates: Sequence[Any], base_times: Sequence[Any] | None) -> tuple[float, float]:
    """The sum of the base times, and more than the jobs take on one machine from time zero, in any order."""
    with np.errstate(over="ignore", invalid="ignore"):
        work = float(to_floats(base_times).sum() if base_times else len(rates))
        return work, float(work * np.prod(1 + to_floats(rates)))


def warn_of_odd_units(table: Table, scale: Timescale) -> None:
    """Such as months, or "per 2 days". They do no harm while there is no other unit."""
    for column, role in table.header.used.items():
        if scale.unit and (unit := table.header.units[column].odd):
            doubt = (
                f"The label {table.label(column)} says {quoted(unit)}, which was not used: "
                f"a unit is one second, minute, hour, day or week. Times are in {scale.unit}."
            )
            table.warn_of_values(column, doubt, role)


def warn_of_far_moments(table: Table, scale: Timescale, column: int, role: str, values: list[Any]) -> None:
    if scale.epoch is None:
        return
    day = _DAY / scale.epoch.unit_seconds
    before, after = (days * day for days in _USUAL_DAYS.get(role, (730, 730)))
    after = max(after, _PLAN_LENGTHS * scale.base_length)
    typed = [(row, value) for row, value in zip(table.rows, values, strict=True) if value is not None]
    far = next(((row, value) for row, value in typed if not -before <= value - scale.start <= after), None)
    if far is None and typed and not table.header.units[column].time:
        # Bare numbers of four digits, all far beyond the work, are rather years or days such as 1503.
        least = max(1000, _PLAN_LENGTHS * scale.rough_length, 30 * day)
        if all(value - scale.start >= least and is_bare_number(row.cells[column]) for row, value in typed):
            far = typed[0]
    if far:
        cell, moment = far[0].cells[column], scale.epoch.text(far[1]) or "a time beyond the calendar"
        doubt = f"{quoted(text_of(cell))} was read as {moment}, which is far from the --start-time."
        way = " If it is a date, write it as in 2027-03-05." * is_bare_number(cell)
        table.warn_of_values(column, f"In {table.place(far[0], column)}, {doubt}{way}", role)


def warn_of_steep_growth(table: Table, instance: Instance, working_week: int | None) -> None:
    """Only for real durations. The literature's instances have no unit, and grow as they like."""
    roles = {column: role for role in RATE_ROLES for column in table.columns(role)}
    unit = instance.origin.unit
    if not (unit and roles and instance.duration.name == "linear" and any(table.is_new)):
        return
    floats = instance.floats
    if not instance.origin.epoch and (floats.base_times == 1).all():
        return
    column, role = next(iter(roles.items()))
    is_steep = np.median(floats.rates) >= 1
    base, stretch = float(floats.base_times.sum()), 7 * _DAY / working_week if working_week else 1
    work = _work(instance, 1 if is_steep else len(instance.machines), stretch)
    if work > base * (_MOST_STEEP_GROWTH if is_steep else _MOST_GROWTH) > 0:
        given = f"{decimal_string(sum(instance.base_times), 6)} {unit}"
        grown = f"about {work:,.0f} {unit}" if work < 1e12 else "ages"
        doubt = f"With the rates in {table.label(column)}, {given} of work take {grown}."
    elif instance.origin.epoch and (job := _steepest(floats.rates)) is not None and table.is_new[job]:
        row = table.rows[job]  # A good order hides a steep rate, by doing that job before it has grown.
        doubt = f"In {table.place(row, column)}, {quoted(text_of(row.cells[column]))} is a very steep rate."
    else:
        return
    table.warn_of_values(column, f"{doubt} {_WHAT_A_RATE_IS}", role)


def _steepest(rates: np.ndarray[Any, Any]) -> int | None:
    """The job with the highest rate, if that is absurd in itself or beside the others."""
    job = int(rates.argmax())
    others = np.delete(rates, job)
    is_far = rates[job] >= 1 and others.any() and rates[job] > _OUTLYING * np.median(others[others > 0])
    return job if is_far or rates[job] >= _ABSURD_RATE else None


def _work(instance: Instance, machines: int, stretch: float) -> float:
    """The jobs' times in all, in an order that lets them grow little.

    With nights and weekends, work takes `stretch` times as long on the clock.
    """
    floats, free, total = instance.floats, [float(instance.start_time)] * machines, 0.0
    with np.errstate(all="ignore"):
        order = np.lexsort((floats.base_times / floats.rates, floats.release_times)).tolist()
    rates, bases, releases = (
        each.tolist() for each in (floats.rates, floats.base_times, floats.release_times)
    )
    for job in order:
        start, cap = max(free[0], releases[job]), instance.max_times[job]
        age = start - releases[job] if instance.growth_from == "release" else start
        time = bases[job] + rates[job] * age
        time = time if cap is None or time < cap else float(cap)
        heapq.heapreplace(free, start + time * stretch)
        if (total := total + time) > 1e300:
            break
    return total
