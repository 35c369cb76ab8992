"""What a command prints and writes, and the options that say so."""

import os
import sys
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from run_heuristic import options as shared
from run_heuristic import signals
from run_heuristic.progress import busy

if TYPE_CHECKING:
    from run_heuristic.verdict import Verdict
    from vshape import JobFile

BROKEN = 3  # The exit status for a plan that breaks a hard limit.


@dataclass(frozen=True)
class Outputs:
    """The paths are checked at once, before any work is done."""

    output: shared.Output = None
    print_columns: Annotated[
        str | None, Option(metavar="LIST", help="The columns of a crew's sheet.  [default: all of your own]")
    ] = None
    plot: shared.Plot = None
    json: shared.Json = False
    verbose: Annotated[bool, Option("--verbose", help="Also show rates, digits and search figures.")] = False

    def __post_init__(self) -> None:
        from vshape.files.output.writing import check_schedule_path

        if self.output is not None:
            check_schedule_path(self.output)
        if self.plot is not None:
            from experiments.plots.figures import check_picture_path

            check_picture_path(self.plot)

    def checked(self, file: str, jobs: "JobFile", *, writes_schedule: bool = True) -> "JobFile":
        """The jobs, unless an input would be replaced with less, or they lack a column to be printed."""
        from vshape.errors import InputError, printable
        from vshape.files.output.crew_sheet import with_print_columns

        origin = jobs.instance.origin
        for option, path in (("--output", self.output), ("--plot", self.plot)):
            is_kept = option == "--output" and writes_schedule and origin.is_whole
            if path and any(is_same_file(each, path) for each in (*origin.inputs, *[file] * (not is_kept))):
                raise InputError(
                    f"{option} {printable(path)} would replace the input, and lose what a plan does not hold "
                    "(such as finished jobs, other sheets, formulas or formatting); choose another name"
                )
        if self.print_columns is not None:
            with_print_columns(jobs.instance, self.print_columns)
        return jobs

    def deliver(
        self, jobs: "JobFile", verdict: "Verdict", notices: Sequence[str], result: Any = None, **work: Any
    ) -> int:
        """Print and write a schedule, and return the exit status. `work` has the search's keys for JSON."""
        from run_heuristic.display import print_json
        from run_heuristic.timetable import print_schedule
        from vshape import write_schedule

        def draw() -> Any:
            from experiments.plots.schedules import overview

            return overview(verdict.schedule, result)

        write = partial(write_schedule, verdict.schedule, print_columns=self.print_columns)
        with self.after(write, draw):
            if self.json:
                print_json(**verdict.fields(jobs, notices), **work)
            else:
                print_schedule(jobs, verdict, work, notices)
        status = {"interrupt": signals.exit_status(), "error": 1}.get(work.get("stopped_by", ""))
        return status or (BROKEN if verdict.schedule.overrun else 0)

    @contextmanager
    def after(self, write: Callable[[str], None], draw: Callable[[], Any]) -> Iterator[None]:
        """Write the files after the block has printed, even if nobody was reading what it printed."""
        with signals.deferred():
            try:
                yield
                sys.stdout.flush()
            finally:
                with busy("writing"), plain_warnings():
                    if self.output:
                        write(self.output)
                    if self.plot:
                        from experiments.plots.figures import save

                        save(draw(), self.plot)


@contextmanager
def plain_warnings() -> Iterator[None]:
    """Show warnings as messages, without the line of code that gave them."""
    from run_heuristic.display import print_warnings
    from vshape import InputWarning

    with warnings.catch_warnings(action="always", category=InputWarning):
        warnings.showwarning = lambda message, *_, **__: print_warnings([str(message)], to_stderr=True)
        yield


def is_same_file(file: str, path: str) -> bool:
    with suppress(OSError, ValueError):
        return os.path.samestat(os.fstat(sys.stdin.fileno()) if file == "-" else os.stat(file), os.stat(path))
    return False
