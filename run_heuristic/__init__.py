"""The `run_heuristic` command. Commands import what they need when they run, to keep start-up short."""

import errno
import gc
import io
import os
import sys
from collections.abc import Callable, Sequence
from contextlib import suppress
from typing import Any

import typer

from run_heuristic import (
    analyze,
    catalogue,
    compiling,
    evaluate,
    exact,
    experiment,
    front,
    generate,
    paper,
    search,
    signals,
)
from run_heuristic.help import GroupedCommand

COMMANDS: dict[str, Callable[..., Any]] = {
    "exact": exact.exact,
    "evaluate": evaluate.evaluate,
    "front": front.front,
    "analyze": analyze.analyze,
    "paper": paper.paper,
    "generate": generate.generate,
    "list": catalogue.list_all,
    "experiment": experiment.experiment,
    "report": experiment.report,
    "compile": compiling.compile_all,
}
_BAD_INPUT, _CTRL_C = 2, 130


def main() -> None:
    """The process's entry point."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="replace")
    # Collecting among numba's many objects, as they load and again at exit, would take a fifth of a second.
    gc.set_threshold(200_000)
    # Nothing here multiplies matrices, and each idle thread would take its share of a limited address space.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    os.environ["MPLBACKEND"] = "agg"  # Pictures only go to files.
    try:
        run(sys.argv[1:])
    finally:
        gc.freeze()


def run(arguments: Sequence[str]) -> None:
    """Run the command named by the first argument, or else the search, and exit."""
    first = [name for name in arguments[:1] if name in COMMANDS]
    app = typer.Typer(add_completion=False, pretty_exceptions_enable=False, rich_markup_mode=None)
    settings = {"help_option_names": ["-h", "--help"], "max_content_width": 100}
    overview: Any = {} if first else {"epilog": _overview(), "no_args_is_help": True}
    register = app.command(cls=GroupedCommand, context_settings=settings, **overview)
    register(COMMANDS[first[0]] if first else search.search)
    try:
        with signals.handled():
            try:
                app(list(arguments[len(first) :]), prog_name=" ".join(["run_heuristic", *first]))
            finally:
                sys.stdout.flush()
    except KeyboardInterrupt:
        sys.exit(signals.exit_status())
    except SystemExit as leaving:  # typer turns an interrupt into a status of its own.
        sys.exit(signals.exit_status() if leaving.code == _CTRL_C or signals.received() else leaving.code)
    except MemoryError:
        sys.stderr.write("run_heuristic: there is not enough memory\n")
        sys.exit(1)
    except OSError as error:
        if error.errno not in (errno.EPIPE, errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EIO):
            raise
        with suppress(OSError):
            os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())  # Or it would fail again at exit.
            if error.errno != errno.EPIPE:
                sys.stderr.write(f"run_heuristic: cannot write the output: {error.strerror}\n")
        sys.exit(signals.exit_status() if signals.received() else 1)
    except ValueError as error:
        from vshape.errors import InputError, printable

        if not isinstance(error, InputError):
            raise
        sys.stderr.write(f"run_heuristic: {printable(str(error))}\n")
        sys.exit(_BAD_INPUT)


def _overview() -> str:
    lines = [f"  {name:<11} {str(command.__doc__).splitlines()[0]}" for name, command in COMMANDS.items()]
    return "\b\nOther commands (run_heuristic COMMAND --help):\n" + "\n".join(lines)
