"""Results on the screen. No text is ever read as markup."""

import json
import signal
import sys
from collections.abc import Callable, Iterable, Sequence
from typing import TYPE_CHECKING, Any

import gmpy2
from gmpy2 import mpq

from experiments.cli import signals
from vshape import Instance, JobFile, Schedule
from vshape.arithmetic.rational import Rounding, decimal_string
from vshape.errors import printable
from vshape.files.output.rows import span
from vshape.findings import Certified
from vshape.model.timeline import Slot
from vshape.problems import describe

if TYPE_CHECKING:
    from rich.console import Console

JSON_FORMAT_VERSION = 1
_STOPS = {
    "evaluations": "the evaluation limit",
    "time_limit": "the time limit",
    "iterations": "the iteration limit",
    "no_improvement": "a long stretch without improvement",
    "target": "reaching the target",
    "local_optimum": "reaching a point where no move improves",
    "no_moves": "having no move to make",
    "finished": "the heuristic itself",
    "interrupt": "Ctrl-C",
    "error": "an error",
    "memory_limit": "the memory limit",
    "gap": "reaching the gap",
    "proof": "completing the proof",
}
_LOOSE = 0.1  # A certified gap from here on says more about the bound than about the schedule.
_SHOWN_WHOLE, _SHOWN_ENDS = 24, 6  # Jobs.
_BARS, _WIDEST_PROFILE = "▁▂▃▄▅▆▇█", 56


def console(to_stderr: bool = False) -> "Console":
    from rich.console import Console

    width = None if (sys.stderr if to_stderr else sys.stdout).isatty() else 110
    return Console(markup=False, highlight=False, emoji=False, width=width, stderr=to_stderr)


def stop_in_words(stopped_by: str) -> str:
    if stopped_by == "interrupt" and signals.received() not in (0, signal.SIGINT):
        return signal.Signals(signals.received()).name
    return _STOPS.get(stopped_by, printable(stopped_by))


def finite_string(value: mpq, digits: int = 30, rounding: Rounding = "nearest") -> str | None:
    return decimal_string(value, digits, rounding) if gmpy2.is_finite(value) else None


def prepare(found: Certified) -> None:
    """Work out the exact values that will be shown. For a long schedule that takes seconds."""
    _ = found.objective, found.least_score, _given(found.schedule).objective, found.schedule.late_jobs


def print_json(**fields: Any) -> None:
    sys.stdout.write(json.dumps({"format_version": JSON_FORMAT_VERSION, **fields}) + "\n")


def schedule_fields(jobs: JobFile, found: Certified, notices: Sequence[str] = ()) -> dict[str, Any]:
    """The JSON keys that describe a schedule and what is known of its quality."""
    schedule, instance = found.schedule, jobs.instance
    fields = {
        "order": schedule.names,
        "objective": decimal_string(found.objective),
        "objective_name": instance.objective.name,
        "proven_optimal": found.proven_optimal,
        "lower_bound": finite_string(found.lower_bound, rounding="down"),
        "certified_gap": finite_string(found.certified_gap, 6, "up"),
        "given_objective": decimal_string(_given(schedule).objective),
        "problem": "unit" if instance.is_unit else "general",
        "v_shaped": schedule.is_v_shaped,
        "notes": [*jobs.notes, *notices],
        "warnings": jobs.warnings,
    }
    if instance.has_due_dates:
        fields["late_jobs"] = {instance.names[job]: decimal_string(by) for job, by in _lateness(schedule)}
    return fields


def print_table(
    header: Sequence[str], rows: Iterable[Sequence[str]], left: Sequence[int] = (), title: str = ""
) -> None:
    """A table whose columns are numbers, except those in `left`."""
    from rich import box
    from rich.table import Table

    table = Table(
        box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False, collapse_padding=True, padding=(0, 1, 0, 0)
    )
    for column, text in enumerate(header):
        table.add_column(text, justify="left" if column in left else "right", overflow="fold")
    for row in rows:
        table.add_row(*row)
    screen = console()
    if title:
        screen.print(title, style="bold")
    screen.print(table)
    screen.print()


def print_facts(facts: Iterable[tuple[str, str]]) -> None:
    from rich.table import Table

    grid = Table.grid(padding=(0, 2))
    grid.add_column(style="bold", no_wrap=True)
    grid.add_column(overflow="fold")
    for fact in facts:
        grid.add_row(*fact)
    screen = console()
    with screen.capture() as captured:
        screen.print(grid)
    sys.stdout.write("".join(line.rstrip() + "\n" for line in captured.get().splitlines()))


def print_notes(notes: Iterable[str]) -> None:
    screen = console()
    for note in notes:
        screen.print(printable(note), style="dim")
    screen.print()


def print_warnings(warnings: Iterable[str], to_stderr: bool = False) -> None:
    """Last, and in colour, so that they are not missed."""
    for warning in warnings:
        console(to_stderr).print(
            "\n" * (not to_stderr) + f"WARNING: {printable(warning)}", style="bold yellow", soft_wrap=True
        )


def print_schedule(
    jobs: JobFile, schedule: Schedule, facts: Sequence[tuple[str, str]], notices: Sequence[str] = ()
) -> None:
    instance = schedule.instance
    name = printable(instance.objective.name)
    print_notes(
        [f"{len(instance):,} job{'s' * (len(instance) > 1)}: {describe(instance)}.", *jobs.notes, *notices]
    )
    columns, rows, free = _columns(instance), [], instance.start_time
    for position, slot in enumerate(schedule.slots(exact=False), 1):
        if len(schedule) <= _SHOWN_WHOLE or not _SHOWN_ENDS < position <= len(schedule) - _SHOWN_ENDS:
            rows.append(
                [
                    str(position),
                    printable(instance.names[slot.job], 28),
                    *(cell(slot, free) for cell in columns.values()),
                ]
            )
        elif position == _SHOWN_ENDS + 1:
            rows.append(["⋮", f"{len(schedule) - 2 * _SHOWN_ENDS:,} more"])
        free = slot.completion
    print_table(["#", "job", *columns], rows, left=[1])
    lines = [("Rates", _profile(schedule)), (name[:1].upper() + name[1:], decimal_string(schedule.objective))]
    if instance.has_due_dates:
        lines.append(("Late", _late_jobs(schedule)))
    print_facts([*lines, *facts])
    print_warnings(jobs.warnings)


def _columns(instance: Instance) -> dict[str, Callable[[Slot, Any], str]]:
    """For each heading, the cell of a job that runs in a slot after the machine has become free."""
    epoch = instance.origin.epoch

    def amount(value: Any) -> str:
        return decimal_string(value, 6) if value > 0 else ""

    def moment(time: Any) -> str:
        return "" if time is None else (epoch and epoch.text(time)) or decimal_string(time, 6)

    def given(column: Sequence[mpq]) -> Callable[[Slot, Any], str]:
        return lambda slot, _: decimal_string(column[slot.job], 6)

    dues, columns = instance.due_dates, {"rate": given(instance.rates)}
    for heading, column in (("base", instance.base_times), ("weight", instance.weights)):
        columns |= {heading: given(column)} if column.count(1) < len(column) else {}
    if instance.has_release_times:
        columns["release"] = lambda slot, _: moment(instance.release_times[slot.job] or None)
        columns["idle"] = lambda slot, free: amount(span(slot.start, free))
    columns |= {
        "start": lambda slot, _: moment(slot.start),
        "completion": lambda slot, _: moment(slot.completion),
    }
    if instance.has_due_dates:
        columns["due"] = lambda slot, _: moment(dues[slot.job])
        columns["late by"] = lambda slot, _: (
            "" if dues[slot.job] is None else amount(span(slot.completion, dues[slot.job]))
        )
    return columns


def _lateness(schedule: Schedule) -> list[tuple[int, Any]]:
    late, dues = set(schedule.late_jobs), schedule.instance.due_dates
    return [
        (slot.job, span(slot.completion, dues[slot.job]))
        for slot in schedule.slots(exact=False)
        if slot.job in late
    ]


def _late_jobs(schedule: Schedule) -> str:
    instance, late = schedule.instance, _lateness(schedule)
    if not late:
        return "no job"
    job, by = max(late, key=lambda pair: pair[1])
    unit = f" {instance.origin.unit}" if instance.origin.unit else ""
    text = (
        f"{len(late):,} of {len(schedule):,} jobs; the latest is {printable(instance.names[job], 28)}, "
        f"by {decimal_string(by, 6)}{unit}"
    )
    return text + "\nThis objective takes no notice of due dates. --objective tardiness does." * (
        not instance.objective.needs_due_dates
    )


def gain(schedule: Schedule) -> str:
    given, own = _given(schedule).objective, schedule.objective
    if own == given:
        return "none: the file's own order is as good"
    if own > given:
        return f"none: the file's own order is better ({decimal_string(given, 8)})"
    if own < 0:
        size = f"{decimal_string(given - own, 6)} below"
    elif given > 100 * own > 0:
        size = f"{decimal_string(given / own, 3)} times smaller than"
    else:
        size = f"{decimal_string(100 * (1 - own / given), 3)}% below"
    return f"{size} the file's own order ({decimal_string(given, 8)})"


def quality(found: Certified, bound_is_optimum: bool = False) -> str:
    gap, bound = found.certified_gap, found.lower_bound
    if found.proven_optimal:
        return "optimal (proven)"
    if bound_is_optimum:
        return (
            f"{f'a gap of {decimal_string(gap, 3)} to' if bound else 'above'} "
            f"the optimum, {decimal_string(bound)}"
        )
    if gap < _LOOSE:
        return (
            f"a gap of at most {decimal_string(gap, 3, 'up')} (lower bound "
            f"{decimal_string(bound, 12, 'down')})"
        )
    if not gmpy2.is_finite(gap):
        return "unknown: no useful lower bound is known, which says nothing against this schedule"
    return (
        f"unknown: the lower bound ({decimal_string(bound, 8, 'down')}) is too loose "
        "to tell, which says nothing against this schedule"
    )


def _given(schedule: Schedule) -> Schedule:
    given = schedule.instance.derived(Schedule)
    return schedule if schedule.order == given.order else given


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
