"""The columns that hold moments, such as due dates, releases and hard limits."""

import re
from datetime import datetime, time, timedelta
from typing import Any

from gmpy2 import mpq

from vshape.errors import InputError, quoted
from vshape.files.cells.content import BadTime, NotATime, Unsettled, is_blank, text_of
from vshape.files.cells.moments import Stamp, clock_of, is_moment
from vshape.files.cells.timescale import Timescale
from vshape.files.cells.units import SECONDS, is_bare_number
from vshape.files.cells.zones import zone_in
from vshape.files.tables.date_and_clock import SHARE_OF_A_DAY, find_pair, joined
from vshape.files.tables.table import Table, places

_DAY = timedelta(days=1)
_IN_WORKING_TIME = re.compile(r"\b(work|working|business)\b", re.IGNORECASE)
_OF_THE_CALENDAR = re.compile(r"[ _](day|week|hour)'$", re.IGNORECASE)  # "Due week" may hold a week's number.
_LONG_AGO = 120 * SECONDS["days"]  # From here on, a due date without a year may as well lie ahead.
# The days before and after the start beyond which a moment is doubted. A wrong year is just outside them.
_USUAL_DAYS = dict.fromkeys(["due_date", "latest_start", "latest_end"], (330, 730))
_USUAL_DAYS |= dict.fromkeys(["release_time", "grows_from", "available_from"], (730, 330))
_PLAN_LENGTHS = 10  # In a long plan, moments may lie this many times its length ahead.
_READY_EARLY = 3 * SECONDS["h"]  # So long before the start, a machine's clock time is not doubted.


def moments_of(table: Table, scale: Timescale, role: str) -> list[Any] | None:
    """The moments of a role, from its columns or from one of dates and one of clock times."""
    if pair := find_pair(table, scale, role):
        table.header.roles[role] = list(pair)
        return MomentColumn(table, scale, pair[0]).read(joined(table, scale, *pair))
    return table.agreed({each: MomentColumn(table, scale, each).read() for each in table.columns(role)})


class MomentColumn:
    """Reads one column, and then says what was doubtful about it."""

    def __init__(self, table: Table, scale: Timescale, column: int) -> None:
        self._table, self._scale, self._column, self._role = table, scale, column, table.header.used[column]
        self._label, self._unit = table.label(column), table.header.units[column]
        due_at = _DAY if table.options.due_clock is None else table.options.due_clock
        self._bare_date_at = {"due_date": due_at, "latest_end": due_at, "latest_start": _DAY}.get(self._role)
        self._zone = zone_in(self._label) if scale.epoch and scale.epoch.zone else None
        self._numerals = (
            table.numerals_for(table.header.numeric) if self._role == "due_date" else table.numerals
        )
        self._faults: dict[Any, InputError] = {}
        self._said: dict[str, tuple[bool, str]] = {}  # One of each kind of remark, and whether it warns.
        self._lengths, self._has_dates = list[Any](), False

    def read(self, cells: list[Any] | None = None) -> list[Any]:
        """The column's moments, or those of `cells` in its stead."""
        table, scale, warnings_before = self._table, self._scale, len(self._table.report.warnings)
        cells = cells or self._respelled(table.cells(self._column))
        is_doubted = len(table.report.warnings) > warnings_before
        values = table.converted(self._column, self._value, cells)
        if scale.epoch and (table.header.written or table.source):
            for row, (cell, is_new) in enumerate(zip(cells, table.is_new, strict=True)):
                if values[row] is not None and not is_moment(cell):  # An added job counts from the new start.
                    values[row] += scale.start if is_new and not table.source else scale.written_zero
        self._report_faults(cells, values)
        for is_a_warning, text in self._said.values():
            (table.warn if is_a_warning else table.report.notes.append)(f"In {self._label}, {text}.")
        if scale.epoch and not is_doubted and (doubt := self._odd_length() or self._far_moment(values)):
            table.doubt(self._column, doubt, is_of_values=True)
        return values

    def _respelled(self, cells: list[Any]) -> list[Any]:
        table, scale = self._table, self._scale
        # A dated plan writes dates, so a number in it was typed.
        rows = list(zip(cells, table.is_new, strict=True))
        typed = {cell: None for cell, is_new in rows if is_new or (scale.is_dated and is_bare_number(cell))}
        try:
            stamps: dict[Any, Any] = {} if self._unit.time else scale.respelled(typed, self._label)
        except Unsettled as error:
            raise Unsettled(f"column {self._label}: {error}") from None
        moments = [cell for cell in typed if isinstance(cell, datetime) and not cell.tzinfo]
        if not table.layout.is_typed_in and all(moment.time() == time() for moment in moments):
            stamps |= {moment: moment.date() for moment in moments}  # As programs store dates.
        return [
            stamps.get(cell, cell) if is_new or scale.is_dated else self._as_written(cell)
            for cell, is_new in rows
        ]

    def _as_written(self, cell: Any) -> Any:
        """A written plan without dates means its first day by a clock time."""
        clock = (
            clock_of(cell)
            if self._scale.epoch and isinstance(cell, str | time) and ":" in str(cell)
            else None
        )
        return cell if clock is None else Stamp(None, clock, days_later=0)

    def _value(self, cell: Any) -> mpq | None:
        if is_blank(cell):
            return None
        is_length = is_bare_number(cell) or not is_moment(cell)
        try:
            return self._length(cell) if is_length or not self._scale.epoch else self._moment(cell)
        except InputError as error:
            is_lone = isinstance(error, NotATime) or (is_length and not isinstance(error, Unsettled))
            if self._role != "due_date" or not is_lone or isinstance(cell, BadTime):
                raise
            self._faults[cell] = error
            return None

    def _length(self, cell: Any) -> mpq:
        try:
            value = self._scale.moment(cell, self._numerals, self._unit.time)
        except InputError as error:
            if self._scale.epoch and str(error).endswith("is not a number"):
                raise NotATime(f"{quoted(cell)} is not a date, a time or a number") from None
            raise
        if is_bare_number(cell) or isinstance(cell, timedelta) or (isinstance(cell, str) and "/" in cell):
            self._lengths.append(cell)
        return value

    def _moment(self, cell: Any) -> mpq:
        scale, stamp, said = self._scale, self._scale.stamp(cell), self._said
        self._has_dates |= bool(stamp.day)
        if stamp.clock is None and (at := self._bare_date_at) is not None:
            stamp = stamp.day_end() if at == _DAY else stamp._replace(clock=at)  # A day may have no 00:00.
            if self._role == "due_date" and scale.options.due_clock is None:
                said["date"] = False, "a date alone means the end of that day, unless --due-at is given"
        value = scale.moment(stamp._replace(zone=stamp.zone or self._zone), self._numerals)
        early = (scale.start - value) * scale.epoch.unit_seconds if scale.epoch else 0
        if stamp.day and self._role == "due_date" and early > _LONG_AGO and scale.lacks_a_year(cell):
            said["year"] = True, f"{quoted(cell)} was read as {stamp.day}, months ago. Write its year"
        elif scale.is_past_midnight(stamp):
            said["next"] = False, f"{stamp} was read as the next day. For the same, write '{stamp} +0d'"
        elif stamp.lacks_a_day and early > _READY_EARLY * (self._role == "available_from"):
            way = f"Write '{stamp} +1d' for the next day, or '{stamp} +0d' for the same"
            said["same"] = True, f"{stamp} was read as before the start. {way}"
        return value

    def _report_faults(self, cells: list[Any], values: list[Any]) -> None:
        table = self._table
        if not self._faults:
            return
        faulty = [(row, cell) for row, cell in zip(table.rows, cells, strict=True) if cell in self._faults]
        cause = f"{table.place(faulty[0][0], self._column)}: {self._faults[faulty[0][1]]}"
        if all(value is None for value in values):
            raise NotATime(cause)
        table.report.is_whole = False
        rows = places(table.layout, [row.number for row, _ in faulty])
        table.warn(
            f"No due date was taken from {rows}. In {cause}. The others were kept. An empty cell says "
            "that a job has none."
        )

    def _odd_length(self) -> str | None:
        """The doubt about a cell that was read as a length of time from the start."""
        table, label, has_unit = self._table, self._label, bool(self._unit.time)
        if not self._lengths or table.header.written:
            return None
        if has_unit and _IN_WORKING_TIME.search(label):
            return f"In {label}, the time was counted on the clock, through nights and weekends."
        spans = [cell for cell in self._lengths if isinstance(cell, timedelta) and table.layout.is_typed_in]
        odd = spans or [
            cell for cell in self._lengths if not has_unit and (self._has_dates or "/" in str(cell))
        ]
        are_shares = all(SHARE_OF_A_DAY.fullmatch(text_of(cell)) for cell in table.filled(self._column))
        are_shares &= not has_unit and self._role == "due_date" and self._scale.base_length > 2
        for cell in odd or (self._lengths if are_shares or _OF_THE_CALENDAR.search(label) else ()):
            return f"In {label}, {quoted(text_of(cell))} was read as a length, and not as a moment."
        return None

    def _far_moment(self, values: list[Any]) -> str | None:
        table, scale, column = self._table, self._scale, self._column
        assert scale.epoch is not None
        day = SECONDS["days"] / scale.epoch.unit_seconds
        before, after = (days * day for days in _USUAL_DAYS.get(self._role, (730, 730)))
        after = max(after, _PLAN_LENGTHS * scale.base_length)
        typed = [
            (row, value - scale.start)
            for row, value in zip(table.rows, values, strict=True)
            if value is not None
        ]
        # Bare numbers of four digits, all far beyond the work, are rather years or days such as 1503.
        least = max(1000, _PLAN_LENGTHS * scale.rough_length, 30 * day)
        are_odd = not self._unit.time and all(
            own >= least and is_bare_number(row.cells[column]) for row, own in typed
        )
        for row, value in typed:
            if are_odd or not -before <= value <= after:
                cell = row.cells[column]
                moment = scale.epoch.text(value + scale.start) or "a time beyond the calendar"
                doubt = f"{quoted(text_of(cell))} was read as {moment}, which is far from the --start-time."
                return (
                    f"In {table.place(row, column)}, {doubt}"
                    + " Write a date as in 2027-03-05." * is_bare_number(cell)
                )
        return None
