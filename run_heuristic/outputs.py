"""The files that a command writes."""

import os
import sys
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING, Any

from run_heuristic import signals
from run_heuristic.progress import busy

if TYPE_CHECKING:
    from heuristics import Result
    from vshape import Instance, Schedule


class Outputs:
    """Their paths are checked at once, before any work is done."""

    def __init__(self, output: str | None, plot: str | None, print_columns: str | None = None) -> None:
        self._output, self._plot, self._print_columns = output, plot, print_columns
        if output is not None:
            from vshape.files.output.writing import check_schedule_path

            check_schedule_path(output)
        if plot is not None:
            from experiments.plots.figures import check_picture_path

            check_picture_path(plot)

    def spare(self, file: str, instance: "Instance", *, writes_schedule: bool = True) -> None:
        """Refuse to replace any input with something that holds less, and check the columns to be printed."""
        from vshape.errors import InputError, printable

        for option, path in (("--output", self._output), ("--plot", self._plot)):
            is_kept = option == "--output" and writes_schedule and instance.origin.is_whole
            inputs = [*instance.origin.inputs, *([] if is_kept else [file])]
            if path and any(_is_same_file(each, path) for each in inputs):
                raise InputError(
                    f"{option} {printable(path)} would replace the input, and lose what a plan does not hold "
                    "(such as finished jobs, other sheets, formulas or formatting); choose another name"
                )
        if self._print_columns is not None:
            from vshape.files.output.crew_sheet import with_print_columns

            with_print_columns(instance, self._print_columns)

    def replaces(self, file: str) -> bool:
        return self._output is not None and _is_same_file(file, self._output)

    @contextmanager
    def written_around(self, schedule: "Schedule", result: "Result | None" = None) -> Iterator[None]:
        def write(path: str) -> None:
            from vshape import write_schedule

            write_schedule(schedule, path, print_columns=self._print_columns)

        def draw() -> Any:
            from experiments.plots.schedules import overview

            return overview(schedule, result)

        with self.after(write, draw):
            yield

    @contextmanager
    def after(self, write: Callable[[str], None], draw: Callable[[], Any]) -> Iterator[None]:
        """Write the files after the block has printed, even if nobody was reading what it printed."""
        with signals.deferred():
            try:
                yield
                sys.stdout.flush()
            finally:
                with busy("writing"), plain_warnings():
                    if self._output:
                        write(self._output)
                    if self._plot:
                        from experiments.plots.figures import save

                        save(draw(), self._plot)


@contextmanager
def plain_warnings() -> Iterator[None]:
    """Show warnings as messages, without the line of code that gave them."""
    from run_heuristic.display import print_warnings
    from vshape import InputWarning

    with warnings.catch_warnings():
        warnings.simplefilter("always", InputWarning)
        warnings.showwarning = lambda message, *_, **__: print_warnings([str(message)], to_stderr=True)
        yield


def _is_same_file(file: str, path: str) -> bool:
    with suppress(OSError, ValueError):
        return os.path.samestat(os.fstat(sys.stdin.fileno()) if file == "-" else os.stat(file), os.stat(path))
    return False
