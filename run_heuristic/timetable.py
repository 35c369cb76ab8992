"""A schedule on the screen: a table for each machine, and the facts below them."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from typing import Any

from gmpy2 import mpq
from rich.cells import cell_len

from run_heuristic import display
from run_heuristic.verdict import Verdict, horizon_warnings
from vshape import Instance, JobFile, Placement, Schedule
from vshape.arithmetic.rational import decimal_string
from vshape.errors import printable
from vshape.files.output import summary
from vshape.files.output.rows import span
from vshape.files.output.time_format import TimeFormat, machine_title
from vshape.model.open_time import open_time
from vshape.problems import describe

_SHOWN_WHOLE, _SHOWN_ENDS = 40, 6  # Jobs of one machine.
_MOST_MACHINES, _MOST_SUMMED_UP = 12, 15
_LONGEST_NAME = 28
# On a narrow screen, the last of these gives way first.
_OPTIONAL = ("start by", "end by", "due", "takes", "base", "release", "weight", "rate")
_BARS, _WIDEST_PROFILE = "▁▂▃▄▅▆▇█", 56

Columns = dict[str, Callable[[Placement], str]]


def print_schedule(
    jobs: JobFile, verdict: Verdict, work: Mapping[str, Any], notices: Sequence[str] = ()
) -> None:
    """`work` has the figures of the search or the proof, if there was one, as in the JSON."""
    schedule, instance, times = verdict.schedule, verdict.schedule.instance, verdict.times
    display.print_notes([_opening(instance, in_full=verdict.is_in_full), *jobs.notes, *notices])
    _print_machines(verdict, times)
    if is_a_shop := bool(instance.origin.epoch or instance.has_machines):
        _print_summary("Working time", summary.hours_table(schedule, times))
        _print_summary("Changes", summary.changes_table(schedule, times))
    _print_summary("Left out", summary.left_out_table(schedule, times))
    _print_summary("BROKEN LIMITS", summary.broken_table(schedule, times))
    has_shape = verdict.is_in_full and instance.is_affine and not instance.has_machines
    is_short = verdict.lateness or schedule.left_out or schedule.overrun
    facts = {
        "Rates": has_shape and any(instance.rates) and _profile(schedule),
        "Plan": is_a_shop and summary.period_in_words(schedule, times),
        **dict(verdict.values()),
        "Late": instance.has_due_dates and _late_jobs(verdict, times),
        "Lacking": is_a_shop and is_short and summary.shortfall_in_words(schedule, times),
        "Changed": is_a_shop and any(instance.previous_machines) and _changed_jobs(schedule),
        "Gain": work and verdict.gain(),
        "Quality": verdict.quality(),
        "Search" if "heuristic" in work else "Proof": work and _work(work, in_full=verdict.is_in_full),
    }
    display.print_facts((label, str(text)) for label, text in facts.items() if text)
    display.print_warnings([*jobs.warnings, *horizon_warnings(instance, verdict.end)])


def _print_summary(title: str, rows: Sequence[Sequence[str]]) -> None:
    shown = [[printable(cell, 2 * _LONGEST_NAME) for cell in row] for row in rows[: _MOST_SUMMED_UP + 1]]
    more = [[f"{len(rows) - len(shown):,} more"]] * (len(rows) > len(shown))
    if rows:
        display.print_table(shown[0], shown[1:] + more, left=[0], title=title)


def _work(work: Mapping[str, Any], *, in_full: bool) -> str:
    counts = "{evaluations:,} partial schedules on {iterations:,} levels\n"
    if "heuristic" in work:
        method = f"{work['heuristic'] or 'search'} over {work['neighborhood'] or 'no moves'}"
        counts = "{method}, seed {seed}\n{iterations:,} iterations, {evaluations:,} moves priced\n"
        work = {**work, "method": method}
    end = f"{work['seconds']:.2f} s, stopped by {display.stop_in_words(work['stopped_by'])}"
    return counts.format_map(work) * in_full + end


def _changed_jobs(schedule: Schedule) -> str:
    moved = sum(bool(change.count) for change in schedule.changes)
    return f"{moved:,} of {_jobs(len(schedule.instance))}" if moved else "no job's crew or day"


def _opening(instance: Instance, *, in_full: bool) -> str:
    """Which problem was solved."""
    if instance.is_affine and in_full:
        return f"{_jobs(len(instance))}: {describe(instance)}."
    count = len(instance.machines)
    features = "; ".join(text for name, text in instance.features.items() if name != "machines")
    shop = f"{_jobs(len(instance))} on {f'{count:,} machines' if count > 1 else 'one machine'}"
    return f"{shop}: {features.replace('there are ', '')}." if features and in_full else f"{shop}."


def _print_machines(verdict: Verdict, times: TimeFormat) -> None:
    schedule, columns = verdict.schedule, _columns(verdict, times)
    instance = schedule.instance
    placed = {placement.job: placement for placement in schedule.placements(exact=False)}
    tables = [_rows([placed[job] for job in jobs], columns) for jobs in schedule.plan[:_MOST_MACHINES]]
    filled = {key for rows in tables for row in rows for key, cell in row.items() if cell}
    headings = {key: key for key in ("#", *columns) if key in filled or key in ("#", "job")}
    for key in headings.keys() & {"release", "start", "end", "due"} if times.zone else ():
        headings[key] += f" ({times.zone})"
    widths = _fitted([headings, *(row for rows in tables for row in rows)])
    for machine, jobs, rows in zip(instance.machines, schedule.plan, tables, strict=False):
        title = f"{machine_title(machine.name)}: {_jobs(len(jobs))}" if instance.has_machines else ""
        if jobs:
            cells = ([row.get(key, "") for key in widths] for row in rows)
            display.print_table([headings[key] for key in widths], cells, [1], title, list(widths.values()))
        else:
            display.print_notes([title])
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
    releases, broken = instance.release_times, {each.job for each in verdict.schedule.broken_limits}

    def work(length: Any) -> str:
        return times.work(length) if length > 0 else ""

    def deadline(limits: Sequence[Any], placement: Placement) -> str:
        return "" if limits[placement.job] is None else times.deadline(limits[placement.job])

    columns: Columns = {"job": lambda p: printable(instance.names[p.job], _LONGEST_NAME)}
    if verdict.is_in_full and any(instance.rates):
        columns["rate"] = lambda p: decimal_string(instance.rates[p.job], 6)
    if verdict.is_in_full and set(instance.base_times) != {1}:
        columns["base"] = lambda p: times.work(instance.base_times[p.job])
    if verdict.is_in_full and set(instance.weights) != {1}:
        columns["weight"] = lambda p: decimal_string(instance.weights[p.job], 6)
    if verdict.is_in_full:
        columns["release"] = lambda p: times.moment(releases[p.job]) if releases[p.job] else ""
    columns["maintenance"] = lambda p: "" if p.maintenance is None else times.work(p.maintenance)
    columns["setup"] = lambda p: work(p.setup)
    if instance.has_release_times or instance.has_precedences:
        columns["wait"] = lambda p: work(_wait(instance, p))
    columns["start"] = lambda p: times.moment(p.start)
    columns["end"] = lambda p: times.moment(p.completion, after=p.start)
    if instance.origin.unit or not instance.is_affine:
        columns["takes"] = lambda p: times.work(p.processing)
    columns["start by"] = partial(deadline, instance.start_limits)
    columns["end by"] = partial(deadline, instance.latest_ends)
    columns["due"] = partial(deadline, instance.due_dates)
    columns["late by"] = lambda p: times.elapsed(late[p.job]) if p.job in late else ""
    columns["limit"] = lambda p: "BROKEN" * (p.job in broken)
    return columns


def _wait(instance: Instance, placement: Placement) -> Any:
    """The working time that the machine spends idle between its setup and the job."""
    start, busy = mpq(placement.start), placement.setup + (placement.maintenance or 0)
    return span(start + open_time(instance.calendars[placement.machine], placement.free, start), start + busy)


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
