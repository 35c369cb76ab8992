"""Options that several commands share, and what they do."""

from __future__ import annotations

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Option

if TYPE_CHECKING:
    from heuristics import Result
    from vshape import JobFile, Schedule

File = Annotated[str, Argument(metavar="FILE", help="The jobs: CSV, TSV, a list, JSON or xlsx; - for stdin.")]
Coefficients = Annotated[bool, Option("--coefficients", help="A bare list holds 1 + rate, as in the paper.")]
StartTime = Annotated[str | None, Option(metavar="T", help="When the first job starts.  [default: 0]")]
Encoding = Annotated[str | None, Option(metavar="NAME", help="The file's encoding.  [default: detected]")]
Decimal = Annotated[
    str | None, Option(metavar="point|comma", help="The decimal mark, where it is ambiguous.")
]
Json = Annotated[bool, Option("--json", help="Print one JSON object and nothing else.")]
Output = Annotated[str | None, Option(metavar="PATH", help="Write the schedule: .csv, .json or .xlsx.")]
Plot = Annotated[str | None, Option(metavar="PATH", help="Draw a picture: .png, .svg or .pdf.")]
Seed = Annotated[int, Option(metavar="N", help="The random seed.")]
Iterations = Annotated[int | None, Option(metavar="N", help="Stop a search after N iterations.")]
TimeLimit = Annotated[float | None, Option(metavar="S", help="Stop after S seconds.")]
Neighborhoods = Annotated[
    str | None, Option(metavar="NAMES", help="Comma-separated names or plug-ins.  [default: all that suit]")
]
Params = Annotated[list[str] | None, Option(metavar="KEY=VALUE", help="Set a parameter. May be repeated.")]


def load(
    file: str, coefficients: bool, start_time: str | None, encoding: str | None, decimal: Any
) -> JobFile:
    from vshape import read_jobs

    source = sys.stdin.buffer if file == "-" else file
    return read_jobs(
        source, coefficients=coefficients, start_time=start_time, encoding=encoding, decimal=decimal
    )


def parse_params(pairs: list[str] | None) -> dict[str, str]:
    from vshape.errors import InputError, quoted

    params = {}
    for pair in pairs or ():
        key, equals, value = pair.partition("=")
        if not equals:
            raise InputError(f"--param takes KEY=VALUE, not {quoted(pair)}")
        params[key.strip()] = value.strip()
    return params


class Outputs:
    """The files to write. Their paths are checked at once, before any work is done."""

    def __init__(self, output: str | None, plot: str | None) -> None:
        self._output, self._plot = output, plot
        if output is not None:
            from vshape.files.writing import check_schedule_path

            check_schedule_path(output)
        if plot is not None:
            from experiments.plots.figures import check_picture_path

            check_picture_path(plot)

    @contextmanager
    def written_around(self, schedule: Schedule, result: Result | None = None) -> Iterator[None]:
        """Write the files after the block has printed, even if nobody was reading what it printed."""
        try:
            yield
        finally:
            if self._output:
                from vshape import write_schedule

                write_schedule(schedule, self._output)
            if self._plot:
                from experiments.plots.figures import save
                from experiments.plots.schedules import overview

                save(overview(schedule, result), self._plot)
