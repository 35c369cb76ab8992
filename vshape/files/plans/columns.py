"""The columns and sheets that `write_schedule` adds to the jobs, by which a written plan is known."""

import re
from collections.abc import Iterable, Mapping, Sequence
from datetime import timedelta
from typing import Any, NamedTuple

from vshape.files.cells.labels import plain

COMPUTED = (
    "position", "start_time", "processing_time", "completion_time", "idle_time", "setup_time", "lateness",
    "late_by", "starts_at", "ends_at", "time_unit", "time_zero", "made_with", "as_written", "left_out",
    "maintained", "broken_limit",
)  # fmt: skip
_SINCE_VERSION_4 = COMPUTED[-3:]  # In an earlier plan, such a column is the user's.
CLASH = "input "  # Before the label of a user's column that would be taken for one of the plan's.
TIMES = COMPUTED[1:4]
# No cell shows 24:00. So much earlier is the last moment that a spreadsheet does not round to the next day.
DAY_END_SHORTFALL = timedelta(milliseconds=600)
DEADLINES = ("due_date", "latest_start", "latest_end")  # A date alone means the end of that day.
PLAN_SHEET, SETUPS_SHEET, SUMMARY_SHEET, CHANGES_SHEET, CHECKSUMS_SHEET = SHEETS = (
    "schedule", "setups", "summary", "changes", "checksums",
)  # fmt: skip


class AsWritten(NamedTuple):
    """A row's cell `as_written`, as a JSON list. Against it, the reader sees what a person has edited."""

    job: str
    start: Any = None  # These are counted from time zero. A job that is left out has none.
    work: Any = None
    end: Any = None
    before: Any = None  # The job before it on its machine,
    came_from: Any = None  # and that job's place.
    remaining: str = ""
    priority: str | None = None
    status: str = ""


Planned = Mapping[int, AsWritten]  # By job, the times of those that the written plan ran.


def written_columns(labels: Sequence[str]) -> dict[str, int]:
    """The computed columns, if `write_schedule` made this table."""
    names = {plain(label): column for column, label in enumerate(labels)}
    if not {"basetime", "starttime", "processingtime", "completiontime"} <= names.keys():
        return {}
    own = [name for name in COMPUTED if "aswritten" in names or name not in _SINCE_VERSION_4]
    return {name: names[plain(name)] for name in own if plain(name) in names}


def sheet_names(machines: Iterable[str]) -> list[str]:
    """The name of each machine's sheet. Spreadsheets allow 31 characters, and not all of them."""
    taken, names = {*SHEETS, "history", ""}, []
    for machine in machines:
        stem = re.sub(r"[\[\]:*?/\\\x00-\x1f]|[^\x00-\ud7ff\ue000-\ufffd]", "_", machine)
        name, copy = stem[:31].strip("' "), 1
        while name.casefold() in taken:
            copy += 1
            name = f"{stem[:24]} ({copy})".strip("' ")
        taken.add(name.casefold())
        names.append(name)
    return names
