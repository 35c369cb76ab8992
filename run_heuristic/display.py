"""Tables, notes and JSON on the screen. No text is ever read as markup."""

import json
import signal
import sys
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

from run_heuristic import signals
from vshape.errors import printable

if TYPE_CHECKING:
    from rich.console import Console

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
    "memory_limit": "the limit on memory, or on the jobs that a proof can take",
    "gap": "reaching the gap",
    "proof": "completing the proof",
}


def console(to_stderr: bool = False) -> "Console":
    from rich.console import Console

    width = None if (sys.stderr if to_stderr else sys.stdout).isatty() else 110
    return Console(markup=False, highlight=False, emoji=False, width=width, stderr=to_stderr)


def stop_in_words(stopped_by: str) -> str:
    if stopped_by == "interrupt" and signals.received() not in (0, signal.SIGINT):
        return signal.Signals(signals.received()).name
    return _STOPS.get(stopped_by, printable(stopped_by))


def print_json(**fields: Any) -> None:
    from experiments.records import FORMAT_VERSION

    sys.stdout.write(json.dumps({"format_version": FORMAT_VERSION, **fields}) + "\n")


def print_table(
    header: Sequence[str],
    rows: Iterable[Sequence[str]],
    left: Sequence[int] = (),
    title: str = "",
    widths: Sequence[int] = (),
) -> None:
    """A table whose columns are numbers, except those in `left`. `widths` line several tables up."""
    from rich import box
    from rich.table import Table

    table = Table(
        box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False, collapse_padding=True, padding=(0, 1, 0, 0)
    )
    for column, text in enumerate(header):
        width = widths[column] if widths else None
        table.add_column(text, justify="left" if column in left else "right", overflow="fold", width=width)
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
        text = "\n" * (not to_stderr) + f"WARNING: {printable(warning)}"
        console(to_stderr).print(text, style="bold yellow", soft_wrap=True)
