"""The options that say how to read job files, declared once for every command that takes them."""

import sys
import warnings
from dataclasses import asdict, dataclass
from typing import TYPE_CHECKING, Annotated, Any

from typer import Option

from run_heuristic.options import pairs
from run_heuristic.progress import busy

if TYPE_CHECKING:
    from vshape import JobFile


def _text(metavar: str, description: str, *names: str) -> Any:
    return Option(*names, metavar=metavar, help=description)


@dataclass(frozen=True)
class Source:
    machines: Annotated[
        str | None,
        _text("N|NAMES|FILE", "The machines or crews: 3, North,South, or a table.", "--machines", "--crews"),
    ] = None
    setups: Annotated[str | None, _text("FILE", "A table of the times between jobs or families.")] = None
    travel_speed: Annotated[
        str | None, _text("KM/H", "Setups are straight lines between x and y, or latitude and longitude.")
    ] = None
    setup_cost: Annotated[str | None, _text("X", "What each unit of setup time costs.  [default: 0]")] = None
    hours: Annotated[
        list[str] | None, _text("RULES", "Working hours, such as 'Mon-Fri 08:00-17:00'. May be repeated.")
    ] = None
    closed: Annotated[
        list[str] | None,
        _text("WHEN", "No work: a date, DATE..DATE, 5..8, or 'Birch DATE'. May be repeated."),
    ] = None
    holidays: Annotated[str | None, _text("PLACE", "No work on the public holidays of DE, or DE-BY.")] = None
    start_time: Annotated[
        str | None, _text("T", "When work begins: a number, a clock time or a date.  [default: 0]")
    ] = None
    time_zone: Annotated[str | None, _text("ZONE", "That of hours and dates, such as Europe/Berlin.")] = None
    due_at: Annotated[str | None, _text("CLOCK", "When a date alone is due.  [default: 24:00]")] = None
    day_length: Annotated[
        str | None, _text("LENGTH", "The work in '1 day', such as 8h.  [default: the usual day of --hours]")
    ] = None
    duration: Annotated[
        str | None, _text("NAME", "How a job grows: linear, step, wear or file.py:Name.  [default: linear]")
    ] = None
    growth_from: Annotated[
        str | None, _text("WHEN", "Jobs grow from time zero, their release or maintenance.  [default: zero]")
    ] = None
    relative_rates: Annotated[
        str | None, _text("PERIOD", "A rate is a share of the job's own time, added each hour, day or week.")
    ] = None
    priorities: Annotated[
        str | None, _text("LIST", "The weight of each priority, such as 'High=5,Medium=2,Low=1'.")
    ] = None
    skip_status: Annotated[
        str | None, _text("LIST", "Leave out the jobs with such a status: done,cancelled.")
    ] = None
    started_status: Annotated[
        str | None, _text("LIST", "The jobs with such a status stay with their machine, and come first.")
    ] = None
    went_to_plan: Annotated[
        bool, Option("--went-to-plan", help="Jobs without a status ran as planned, up to the new start.")
    ] = False
    keep_until: Annotated[
        str | None, _text("DATE", "Hold the machine and order of the jobs that a plan starts before then.")
    ] = None
    change_cost: Annotated[
        str | None, _text("X", "What each change to a plan costs.  [default: chosen for a new start]")
    ] = None
    column: Annotated[
        list[str] | None, _text("ROLE=LABEL", "Say which column is which. May be repeated.")
    ] = None
    ignore_column: Annotated[list[str] | None, _text("LABEL", "A column to skip. May be repeated.")] = None
    ignore_row: Annotated[list[str] | None, _text("N", "These rows hold no jobs: 5, or 5,8-12.")] = None
    sheet: Annotated[str | None, _text("NAME", "The workbook's sheet.")] = None
    time_unit: Annotated[str | None, _text("UNIT", "That of the durations: s, min, h, days or weeks.")] = None
    date_order: Annotated[str | None, _text("dmy|mdy", "Whether the day or the month comes first.")] = None
    coefficients: Annotated[
        bool, Option("--coefficients", help="A bare list holds 1 + rate, as in the paper.")
    ] = False
    encoding: Annotated[str | None, _text("NAME", "The file's encoding.  [default: detected]")] = None
    decimal: Annotated[str | None, _text("point|comma", "The decimal mark, where it is ambiguous.")] = None

    def options(self) -> dict[str, Any]:
        """Those that were given, as `read_jobs` takes them."""
        given = asdict(self)
        given |= {"hours": "; ".join(self.hours) if self.hours else None}
        given |= {"columns": pairs(given.pop("column"), "--column takes ROLE=LABEL")}
        given |= {"ignore_columns": given.pop("ignore_column"), "ignore_rows": given.pop("ignore_row")}
        return {name: value for name, value in given.items() if value or value == ""}

    def read(self, file: str, objective: str | None = None, *, as_plan: bool = False) -> "JobFile":
        from vshape import InputWarning, read_jobs

        source = sys.stdin.buffer if file == "-" else file
        with busy("reading"), warnings.catch_warnings():
            warnings.simplefilter("ignore", InputWarning)  # They are shown with the result.
            return read_jobs(source, objective=objective, as_plan=as_plan, **self.options())
