"""Results on the screen. No text is ever read as markup."""

import json
import sys
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

from gmpy2 import mpq

from vshape import JobFile, Schedule
from vshape.arithmetic.rational import decimal_string, relative_gap
from vshape.errors import printable

if TYPE_CHECKING:
    from rich.console import Console

JSON_FORMAT_VERSION = 1
STOPS = {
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
_SHOWN_WHOLE, _SHOWN_ENDS = 24, 6  # Jobs.
_BARS, _WIDEST_PROFILE = "▁▂▃▄▅▆▇█", 56


def console() -> "Console":
    from rich.console import Console

    return Console(markup=False, highlight=False, emoji=False, width=None if sys.stdout.isatty() else 110)


def print_json(**fields: Any) -> None:
    sys.stdout.write(json.dumps({"format_version": JSON_FORMAT_VERSION, **fields}) + "\n")


def schedule_fields(
    jobs: JobFile, schedule: Schedule, bound: mpq, notices: Sequence[str] = ()
) -> dict[str, Any]:
    """The JSON keys that describe a schedule and what is known of its quality."""
    return {
        "order": schedule.names,
        "objective": decimal_string(schedule.total),
        "proven_optimal": schedule.total == bound,
        "lower_bound": decimal_string(bound, rounding="down"),
        "certified_gap": decimal_string(relative_gap(schedule.total, bound), 6, "up")
        if bound or not schedule.total
        else None,
        "given_objective": decimal_string(_given_total(schedule)),
        "problem": "unit" if schedule.instance.is_unit else "general",
        "v_shaped": schedule.is_v_shaped,
        "notes": [*jobs.notes, *notices],
    }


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


def print_schedule(
    jobs: JobFile, schedule: Schedule, facts: Sequence[tuple[str, str]], notices: Sequence[str] = ()
) -> None:
    instance = schedule.instance
    case = "the paper's problem, so optimal schedules are V-shaped"
    if not instance.is_unit:
        case = f"the general problem ({instance._obstacle}), so any order may be best"
    print_notes([f"{len(instance):,} job{'s' * (len(instance) > 1)}: {case}.", *jobs.notes, *notices])
    extra = {"base": instance.base_times, "weight": instance.weights}
    extra = {name: column for name, column in extra.items() if column.count(1) < len(column)}
    rows = []
    for position, slot in enumerate(schedule.slots(exact=False), 1):
        if len(schedule) <= _SHOWN_WHOLE or not _SHOWN_ENDS < position <= len(schedule) - _SHOWN_ENDS:
            numbers = [
                instance.rates[slot.job],
                *(column[slot.job] for column in extra.values()),
                slot.start,
                slot.completion,
            ]
            rows.append(
                [
                    str(position),
                    printable(instance.names[slot.job], 28),
                    *(decimal_string(n, 6) for n in numbers),
                ]
            )
        elif position == _SHOWN_ENDS + 1:
            rows.append(["⋮", f"{len(schedule) - 2 * _SHOWN_ENDS:,} more"])
    print_table(["#", "job", "rate", *extra, "start", "completion"], rows, left=[1])
    print_facts([("Rates", _profile(schedule)), ("Total", decimal_string(schedule.total)), *facts])


def gain(schedule: Schedule) -> str:
    given = _given_total(schedule)
    if schedule.total == given:
        return "none: the file's own order has the same total"
    if schedule.total > given:
        return f"none: the file's own order is better ({decimal_string(given, 8)})"
    if given > 100 * schedule.total > 0:
        size = f"{decimal_string(given / schedule.total, 3)} times smaller than"
    else:
        size = f"{decimal_string(100 * (1 - schedule.total / given), 3)}% below"
    return f"{size} the file's own order ({decimal_string(given, 8)})"


def quality(schedule: Schedule, bound: mpq, bound_is_optimum: bool = False) -> str:
    if schedule.total == bound:
        return "optimal (proven)"
    if not bound:
        return "no useful lower bound is known"
    gap = relative_gap(schedule.total, bound)
    if bound_is_optimum:
        return f"a gap of {decimal_string(gap, 3)} to the optimum, {decimal_string(bound)}"
    return (
        f"a gap of at most {decimal_string(gap, 3, 'up')} (lower bound {decimal_string(bound, 12, 'down')})"
    )


def _given_total(schedule: Schedule) -> mpq:
    given = Schedule(schedule.instance)
    return (schedule if schedule.order == given.order else given).total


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
