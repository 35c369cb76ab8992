"""A schedule on the screen: a table for each machine, and the facts below them."""

from collections.abc import Callable, Sequence
from typing import Any

from gmpy2 import mpq
from rich.cells import cell_len

from run_heuristic import display
from run_heuristic.verdict import Verdict, overruns
from vshape import Instance, JobFile, Placement, Schedule
from vshape.arithmetic.rational import decimal_string
from vshape.errors import printable
from vshape.files.output.rows import span
from vshape.files.output.time_format import TimeFormat, machine_title
from vshape.model.calendar import worked_by
from vshape.problems import describe

_SHOWN_WHOLE, _SHOWN_ENDS = 40, 6  # Jobs of one machine.
_MOST_MACHINES = 12
_LONGEST_NAME = 28
_OPTIONAL = ("due", "takes", "base", "release", "weight", "rate")  # The last gives way first.
_BARS, _WIDEST_PROFILE = "▁▂▃▄▅▆▇█", 56

Columns = dict[str, Callable[[Placement], str]]


def print_schedule(
    jobs: JobFile, verdict: Verdict, facts: Sequence[tuple[str, str]], notices: Sequence[str] = ()
) -> None:
    schedule = verdict.schedule
    instance, times = schedule.instance, verdict.times
    display.print_notes([_opening(instance), *jobs.notes, *notices])
    _print_machines(verdict, times)
    has_shape = instance.is_affine and not instance.has_machines and any(instance.rates)
    lines = [("Rates", _profile(schedule))] if has_shape else []
    if instance.origin.epoch or instance.has_machines:
        period = (times.moment(time, in_full=True) for time in (instance.start_time, verdict.end))
        lines.append(("Plan", " to ".join(period)))
    name = printable(instance.objective.name)
    lines.append((name[:1].upper() + name[1:], verdict.objective()))
    if instance.has_due_dates:
        lines.append(("Late", _late_jobs(verdict, times)))
    display.print_facts([*lines, *facts])
    display.print_warnings([*jobs.warnings, *overruns(schedule.instance, verdict.end)])


def _opening(instance: Instance) -> str:
    """Which problem was solved."""
    if instance.is_affine:
        return f"{_jobs(len(instance))}: {describe(instance)}."
    count = len(instance.machines)
    features = [
        text.removeprefix("there are ") for name, text in instance.features.items() if name != "machines"
    ]
    shop = f"{_jobs(len(instance))} on {f'{count:,} machines' if count > 1 else 'one machine'}"
    return f"{shop}: {'; '.join(features)}." if features else f"{shop}."


def _print_machines(verdict: Verdict, times: TimeFormat) -> None:
    schedule, columns = verdict.schedule, _columns(verdict, times)
    instance = schedule.instance
    placed = {placement.job: placement for placement in schedule.placements(exact=False)}
    tables = [_rows([placed[job] for job in jobs], columns) for jobs in schedule.plan[:_MOST_MACHINES]]
    headings = {key: key for key in ("#", *columns)}
    if times.zone:
        headings |= {
            key: f"{key} ({times.zone})" for key in ("release", "start", "end", "due") if key in columns
        }
    widths = _fitted([headings, *(row for rows in tables for row in rows)])
    for machine, jobs, rows in zip(instance.machines, schedule.plan, tables, strict=False):
        title = f"{machine_title(machine.name)}: {_jobs(len(jobs))}" if instance.has_machines else ""
        if not jobs:
            display.print_notes([title])
            continue
        display.print_table(
            [headings[key] for key in widths],
            ([row.get(key, "") for key in widths] for row in rows),
            left=[1],
            title=title,
            widths=list(widths.values()),
        )
    if hidden := schedule.plan[_MOST_MACHINES:]:
        more = f"{len(hidden):,} more of the machines, with {_jobs(sum(map(len, hidden)))}"
        display.print_notes([f"Not shown: {more}. --output writes the whole plan."])


def _rows(placements: Sequence[Placement], columns: Columns) -> list[dict[str, str]]:
    def row(position: int) -> dict[str, str]:
        return {"#": str(position + 1)} | {key: cell(placements[position]) for key, cell in columns.items()}

    size = len(placements)
    if size <= _SHOWN_WHOLE:
        return list(map(row, range(size)))
    gap = {"#": "⋮", "job": f"{size - 2 * _SHOWN_ENDS:,} more"}
    return [*map(row, range(_SHOWN_ENDS)), gap, *map(row, range(size - _SHOWN_ENDS, size))]


def _fitted(rows: Sequence[dict[str, str]]) -> dict[str, int]:
    """The width of each column that the screen has room for. What the user typed gives way to the plan."""
    widths = {key: max(cell_len(row.get(key, "")) for row in rows) for key in rows[0]}
    spare = display.console().width + 2 - sum(widths[key] + 2 for key in widths if key not in _OPTIONAL)
    if spare < 0:
        widths["job"] = min(widths["job"], max(widths["job"] + spare, 10))
    for key in filter(widths.__contains__, _OPTIONAL):
        if widths[key] + 2 <= spare:
            spare -= widths[key] + 2
        else:
            del widths[key]
    return widths


def _columns(verdict: Verdict, times: TimeFormat) -> Columns:
    """For each heading that applies, how a job's cell is written."""
    instance, late = verdict.schedule.instance, verdict.lateness
    releases, dues = instance.release_times, instance.due_dates

    def work(length: Any) -> str:
        return times.work(length) if length > 0 else ""

    columns: Columns = {"job": lambda p: printable(instance.names[p.job], _LONGEST_NAME)}
    if any(instance.rates):
        columns["rate"] = lambda p: decimal_string(instance.rates[p.job], 6)
    if set(instance.base_times) != {1}:
        columns["base"] = lambda p: times.work(instance.base_times[p.job])
    if set(instance.weights) != {1}:
        columns["weight"] = lambda p: decimal_string(instance.weights[p.job], 6)
    if any(releases):
        columns["release"] = lambda p: times.moment(releases[p.job]) if releases[p.job] else ""
    if instance.setups:
        columns["setup"] = lambda p: work(p.setup)
    if instance.has_release_times or instance.has_precedences:
        columns["wait"] = lambda p: work(_wait(instance, p))
    columns["start"] = lambda p: times.moment(p.start)
    columns["end"] = lambda p: times.moment(p.completion, after=p.start)
    if instance.origin.epoch or not instance.is_affine:
        columns["takes"] = lambda p: times.work(p.processing)
    if instance.has_due_dates:
        columns["due"] = lambda p: "" if dues[p.job] is None else times.deadline(dues[p.job])
        columns["late by"] = lambda p: times.elapsed(late[p.job]) if p.job in late else ""
    return columns


def _wait(instance: Instance, placement: Placement) -> Any:
    """The working time that the machine spends idle between its setup and the job."""
    calendar = instance.calendars[placement.machine]
    free, start = mpq(placement.free), mpq(placement.start)
    if calendar:
        free, start = (worked_by(calendar.working_time, time) for time in (free, start))
    return span(start, free + placement.setup)


def _late_jobs(verdict: Verdict, times: TimeFormat) -> str:
    instance, late = verdict.schedule.instance, verdict.lateness
    if not late:
        return "no job"
    job = max(late, key=late.__getitem__)
    name = printable(instance.names[job], _LONGEST_NAME)
    text = f"{len(late):,} of {_jobs(len(instance))}; the latest is {name}, by {times.elapsed(late[job])}"
    if instance.objective.needs_due_dates:
        return text
    return f"{text}\nThis objective takes no notice of due dates. --objective tardiness does."


def _profile(schedule: Schedule) -> str:
    """The rates' ranks as a row of bars, and their shape in words."""
    rates, size = schedule.rates, len(schedule)
    shown = min(size, _WIDEST_PROFILE)
    sample = [rates[index * (size - 1) // max(shown - 1, 1)] for index in range(shown)]
    ranks = sorted(set(sample))
    bars = "".join(_BARS[ranks.index(rate) * len(_BARS) // len(ranks)] for rate in sample)
    shape = f"V-shaped, with the smallest at position {rates.index(min(rates)) + 1:,}"
    shape = shape if schedule.is_v_shaped else "not V-shaped"
    return bars + ("  " if shown <= 20 else "\n") + shape


def _jobs(count: int) -> str:
    return "1 job" if count == 1 else f"{count:,} jobs"
