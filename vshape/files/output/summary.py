"""What a planner is told beside the plan: each machine's hours, limits broken, jobs left out and changes."""

from collections import Counter
from functools import reduce
from itertools import accumulate
from typing import Any, NamedTuple

from gmpy2 import mpfr, mpq

from vshape.arithmetic.rational import decimal_string
from vshape.files.output.rows import span
from vshape.files.output.time_format import TimeFormat, machine_title
from vshape.model.open_time import open_time
from vshape.model.timeline import SHOWN
from vshape.schedule import Schedule

_MOST_DEADLINES = 200  # At which the work is held against the hours.


class Workload(NamedTuple):
    """A machine's working time up to the plan's end. `growth` is a part of what is `worked`."""

    available: Any
    worked: Any
    setups: Any
    maintenance: Any
    idle: Any
    growth: Any


class Shortfall(NamedTuple):
    """The working time that the jobs due by a `deadline` need, and that the machines have until then."""

    deadline: mpq
    needed: Any
    available: mpq


def plan_end(schedule: Schedule) -> Any:
    """When the last job ends, rounded."""
    ends = (each.completion for each in schedule.placements(exact=False))
    return max(ends, default=schedule.instance.start_time)


def period_in_words(schedule: Schedule, times: TimeFormat) -> str:
    ends = schedule.instance.start_time, plan_end(schedule)
    return " to ".join(times.moment(time, in_full=True) for time in ends)


def workloads(schedule: Schedule) -> list[Workload]:
    """How each machine spends its time."""
    instance, end, found = schedule.instance, plan_end(schedule), []
    placed = {each.job: each for each in schedule.placements(exact=False)}
    for machine, jobs in enumerate(schedule.plan):
        own, bases = [placed[job] for job in jobs], instance.columns_on(machine)["base_time"]
        available = open_time(instance.calendars[machine], instance.first_free[machine], end)
        worked = reduce(SHOWN.add, (each.processing for each in own), mpfr(0))
        setups, maintenance = sum(each.setup for each in own), sum(each.maintenance or 0 for each in own)
        speed, left = instance.machines[machine].speed, instance.remaining
        ungrown = sum(bases[job] / speed if left[job] is None else left[job] for job in jobs)
        idle, growth = span(available, SHOWN.add(worked, setups + maintenance)), span(worked, mpq(ungrown))
        found.append(Workload(available, worked, setups, maintenance, max(idle, 0), growth))
    return found


def shortfall(schedule: Schedule) -> Shortfall | None:
    """The deadline at which most working time is lacking, if any is. Jobs count as this plan runs them."""
    instance = schedule.instance
    needs = dict(enumerate(instance.base_times))
    for each in schedule.placements(exact=False):
        needs[each.job] = SHOWN.add(each.processing, each.setup + (each.maintenance or 0))
    due: dict[mpq, Any] = Counter()
    for job, limits in enumerate(zip(instance.due_dates, instance.latest_ends, strict=True)):
        if stated := [limit for limit in limits if limit is not None]:
            due[min(stated)] = SHOWN.add(due[min(stated)], needs[job])
    deadlines = sorted(due)
    needed = list(zip(deadlines, accumulate(map(due.get, deadlines), SHOWN.add), strict=True))
    machines = Counter(zip(instance.calendars, instance.first_free, strict=True))
    found = [
        Shortfall(until, work, sum(count * open_time(*hours, until) for hours, count in machines.items()))
        for until, work in needed[:: -(len(needed) // _MOST_DEADLINES + 1)]
        if until > instance.start_time
    ]
    lacking = [each for each in found if span(each.needed, each.available) > 0]
    return max(lacking, key=lambda each: each.needed - each.available, default=None)


def shortfall_in_words(schedule: Schedule, times: TimeFormat) -> str:
    if not (found := shortfall(schedule)):
        return ""
    return (
        f"{times.work(found.needed - found.available)}: the jobs due by {times.deadline(found.deadline)} "
        f"take {times.work(found.needed)}, and there are {times.work(found.available)} until then"
    )


def hours_table(schedule: Schedule, times: TimeFormat) -> list[list[str]]:
    """A header, and a row for each machine. The tables below are alike, and are empty if they have no row."""
    instance, loads = schedule.instance, workloads(schedule)
    columns = {"": [machine_title(machine.name) for machine in instance.machines]}
    for name, values in zip(Workload._fields, zip(*loads, strict=True), strict=True):
        heading = {"setups": "travel or setup", "growth": "added by growth"}.get(name, name)
        if any(values) or name in ("available", "worked", "idle"):
            columns[heading] = list(map(times.work, values))
    return [list(columns), *map(list, zip(*columns.values(), strict=True))]


def broken_table(schedule: Schedule, times: TimeFormat) -> list[list[str]]:
    instance, rows = schedule.instance, []
    for job, limit, by in schedule.broken_limits:
        value = getattr(instance, f"{limit}s")[job]
        stated = times.elapsed(value) if limit == "max_pause" else times.deadline(value)
        rows.append([instance.names[job], f"{limit.replace('_', ' ')} {stated}", times.elapsed(by)])
    return rows and [["job", "limit", "broken by"], *rows]


def left_out_table(schedule: Schedule, times: TimeFormat) -> list[list[str]]:
    instance = schedule.instance
    rows = [[instance.names[job], decimal_string(instance.skip_costs[job], 8)] for job in schedule.left_out]
    return rows and [["job", "cost"], *rows]


def changes_table(schedule: Schedule, times: TimeFormat) -> list[list[str]]:
    """The changes that count come first."""
    instance, rows = schedule.instance, []

    def place(machine: str | None, start: Any) -> str:
        name = machine_title(machine) + ", " if machine and instance.has_machines else ""
        return "left out" if start is None else name + times.moment(start)

    for change in sorted(schedule.changes, key=lambda change: not change.count):
        before = place(change.machine_before, change.start_before)
        after = place(change.machine_after, change.start_after)
        if before != after:
            rows.append([instance.names[change.job], before, after])
    return rows and [["job", "before", "now"], *rows]
