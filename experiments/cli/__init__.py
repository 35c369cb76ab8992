"""The `run_heuristic` command. Commands import what they need when they run, to keep start-up short."""

import gc
import io
import os
import sys
from collections.abc import Callable, Sequence
from typing import Any

import typer

from experiments.cli import analyzing, catalogue, evaluating, experiment, paper, proving, searching

COMMANDS: dict[str, Callable[..., Any]] = {
    "exact": proving.exact,
    "evaluate": evaluating.evaluate,
    "analyze": analyzing.analyze,
    "paper": paper.paper,
    "generate": catalogue.generate,
    "list": catalogue.list_all,
    "experiment": experiment.experiment,
    "report": experiment.report,
}
_INTERRUPTED, _BAD_INPUT = 130, 2


def main() -> None:
    """The process's entry point."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
    # Collecting among numba's many objects, as they load and again at exit, would take a fifth of a second.
    gc.set_threshold(200_000)
    try:
        run(sys.argv[1:])
    finally:
        gc.freeze()


def run(arguments: Sequence[str]) -> None:
    """Run the command named by the first argument, or else the search, and exit."""
    arguments = list(arguments)
    app = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
    settings = {"help_option_names": ["-h", "--help"], "max_content_width": 100}
    if arguments and arguments[0] in COMMANDS:
        name = f"run_heuristic {arguments[0]}"
        app.command(context_settings=settings)(COMMANDS[arguments.pop(0)])
    else:
        name = "run_heuristic"
        app.command(context_settings=settings, epilog=_overview(), no_args_is_help=True)(searching.search)
    try:
        app(arguments, prog_name=name)
    except KeyboardInterrupt:
        sys.exit(_INTERRUPTED)
    except BrokenPipeError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        sys.exit(1)
    except ValueError as error:
        from vshape.errors import InputError, printable

        if not isinstance(error, InputError):
            raise
        sys.stderr.write(f"run_heuristic: {printable(str(error))}\n")
        sys.exit(_BAD_INPUT)


def _overview() -> str:
    lines = [
        f"  {name:<11} {(command.__doc__ or '').partition(chr(10))[0]}" for name, command in COMMANDS.items()
    ]
    return "\b\nOther commands (run_heuristic COMMAND --help):\n" + "\n".join(lines)
