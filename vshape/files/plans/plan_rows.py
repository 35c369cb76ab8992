"""A written plan's rows, each with what the writer put there, and with its cells mended for the reader."""

import json
import math
import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from typing import Any

from gmpy2 import is_finite, mpfr

from vshape.files.cells.content import is_blank, text_of
from vshape.files.cells.escaping import unescape
from vshape.files.cells.labels import meaning_of
from vshape.files.cells.units import SECONDS, unit_named
from vshape.files.options import RawTable, Row
from vshape.files.plans.columns import DAY_END_SHORTFALL, DEADLINES, TIMES, AsWritten

_SAVED_DAY_END = re.compile(r"([^\W\d]+\.? [\d-]{10}) 23:59(?: [+-][\d:]+)?|(.+) 23:59:59")  # Saved as CSV.
_CLOSE = 1e-7  # A spreadsheet saves about ten digits as text.


def rough(cell: Any) -> Any:
    """The number in a cell, or None. It is a float, unless it is too large for one."""
    above, _, below = str(cell).strip().replace(",", ".").partition("/")
    with suppress(ValueError, ZeroDivisionError):
        if math.isfinite(value := float(above) / float(below or 1)):
            return value
        return value if is_finite(value := mpfr(above) / mpfr(below or 1)) else None
    return None


def is_close(one: Any, other: Any) -> bool:
    return None not in (one, other) and abs(one - other) <= _CLOSE * max(abs(other), 1)


class PlanRow:
    """`row[role]` is a cell as text. `written` is None if a person has added the row."""

    def __init__(
        self, row: Row, labels: Sequence[str], columns: Mapping[str, int], restore: Callable[[str], str]
    ) -> None:
        self.number, self.cells = row.number, [*row.cells, *[""] * (len(labels) - len(row.cells))]
        self._labels, self._columns, self._restore = labels, columns, restore
        self.written: AsWritten | None = None
        self.is_going_on = False  # Whether it has started, though no cell says so.
        try:
            found, is_ours = AsWritten(*json.loads(self["as_written"])), True
        except (ValueError, TypeError, RecursionError):  # Up to version 3, the row has no more than this.
            found, is_ours = AsWritten(self["job"], *map(self.cell, TIMES)), bool(self["as_written"])
        if None not in (times := list(map(rough, found[1:4]))):
            self.written = AsWritten._make([str(found.job), *times, *found[4:]])
        elif is_ours:
            self.written = AsWritten._make([str(found.job), None, None, None, *found[4:]])

    def label(self, role: str) -> str:
        return self._labels[self._columns[role]]

    def cell(self, role: str) -> Any:
        return self.cells[self._columns[role]] if role in self._columns else ""

    def __getitem__(self, role: str) -> str:
        return self._restore(cell) if isinstance(cell := self.cell(role), str) else text_of(cell)

    def __setitem__(self, role: str, text: str) -> None:
        if role in self._columns:
            self.cells[self._columns[role]] = text

    @property
    def start(self) -> Any:
        """As it was written, if the job was planned."""
        return self.written and self.written.start

    @property
    def has_new_status(self) -> bool:
        return self["status"] not in ("", self.written and self.written.status)

    def is_marked(self, role: str) -> bool:
        return not is_blank(self.cell(role)) and self[role].casefold() not in ("no", "false", "0")

    def clear_old_remainder(self) -> None:
        """Unless it was retyped, what was left of a job held for the plan's own start."""
        if self.written and is_close(rough(self.cell("remaining")), rough(self.written.remaining)):
            self["remaining"], self.is_going_on = "", True

    def mend_day_ends(self, *, has_day_ends: bool) -> None:
        """Spell out each deadline in a date cell. If the plan `has_day_ends`, it wrote none as 00:00."""
        for role in DEADLINES:
            if isinstance(cell := self.cell(role), str) and (saved := _SAVED_DAY_END.fullmatch(cell)):
                self[role] = f"{saved[1] or saved[2]} 24:00"
            elif isinstance(cell, date) and (moment := _as_datetime(cell)).year < 9999:
                if (moment + DAY_END_SHORTFALL).time() == time():
                    self[role] = f"{moment.date() + timedelta(1)} 00:00"
                elif moment.time() == time():
                    self[role] = f"{moment.date()}" + " 00:00" * (not has_day_ends and self._was_due(moment))

    def _was_due(self, moment: datetime) -> bool:
        end, late, unit = self.cell("ends_at"), rough(self.cell("lateness")), unit_named(self["time_unit"])
        if not (isinstance(end, date) and unit) or late is None:
            return self.written is not None
        return abs((_as_datetime(end) - moment).total_seconds() - late * SECONDS[unit]) < 2 * SECONDS["h"]


def plan_rows(raw: RawTable, computed: Mapping[str, int], chosen: Mapping[str, str]) -> list[PlanRow]:
    """`chosen` has the labels that --column gives. A copy of a row, under a new name, counts as added."""
    meanings = sorted(enumerate(map(meaning_of, raw.labels)), key=lambda each: (each[1][1:3], each[0]))
    columns = {meaning.role: column for column, meaning in reversed(meanings) if meaning.role}
    columns |= {role: raw.labels.index(label) for role, label in chosen.items() if label in raw.labels}
    columns |= computed
    restore = unescape if raw.layout.delimiter else str
    rows = [PlanRow(row, raw.labels, columns, restore) for row in raw.rows]
    names = {row["job"] for row in rows}
    for row in rows:
        if row.written and row.written.job != row["job"] and row.written.job in names:
            row.clear_old_remainder()
            row.written, row.is_going_on = None, False
            for role in ("as_written", "position", "start_time", "machine", "left_out", "maintained"):
                row[role] = ""
    if len(weights := {row["weight"] for row in rows} - {""}) == 1 and "priority" not in columns:
        for row in rows:  # Nobody who has never used weights should have to type one.
            row["weight"] = min(weights)
    return rows


def _as_datetime(cell: date) -> datetime:
    return cell if isinstance(cell, datetime) else datetime.combine(cell, time())
