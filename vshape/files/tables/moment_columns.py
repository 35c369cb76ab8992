"""The columns that hold moments, such as due dates, releases and hard limits."""

import re
from datetime import datetime, time, timedelta
from typing import Any

from gmpy2 import mpq

from vshape.errors import InputError, quoted
from vshape.files.cells.content import BadTime, NotATime, Unsettled, is_blank, text_of
from vshape.files.cells.labels import plain
from vshape.files.cells.lookalikes import respelled
from vshape.files.cells.moments import Stamp, clock_of, is_moment
from vshape.files.cells.timescale import Timescale
from vshape.files.cells.units import SECONDS, is_bare_number
from vshape.files.cells.zones import zone_in
from vshape.files.tables.table import Table

_DAY = timedelta(days=1)
_SHARE_OF_A_DAY = re.compile(r"0[.,]\d+")  # A spreadsheet's time that has lost its format.
# "Due week" may hold a week's number, and working days are not counted on the clock.
_NO_PLAIN_LENGTH = re.compile(r"[ _](day|week|hour)'$|\b(work|working|business)\W*(day|hour|week)", re.I)
_LONG_AGO = 120 * SECONDS["days"]  # From here on, a due date without a year may as well lie ahead.
_READY_EARLY = 3 * SECONDS["h"]  # So long before the start, a machine's clock time is not doubted.
# The days before and after the start beyond which a moment is doubted. A wrong year is just outside them.
_USUAL_DAYS = dict.fromkeys(["due_date", "latest_start", "latest_end"], (330, 730))
_USUAL_DAYS |= dict.fromkeys(["release_time", "grows_from", "available_from"], (730, 330))
_PLAN_LENGTHS = 10  # In a long plan, moments may lie this many times its length ahead.


def moments_of(table: Table, scale: Timescale, role: str) -> list[Any] | None:
    """The moments of a role, from its columns or from one of dates and one of clock times."""
    for day in table.columns(role) if scale.day and not table.header.written else ():
        if (clock := _clocks_beside(table, day, table.columns(role))) is not None:
            table.header.roles[role] = [day, clock]
            return MomentColumn(table, scale, day).read(clock)
    return table.agreed({each: MomentColumn(table, scale, each).read() for each in table.columns(role)})


def _clocks_beside(table: Table, day: int, columns: list[int]) -> int | None:
    """The column such as `Due time` that goes with one such as `Due date`."""
    labels = list(map(plain, table.header.labels))
    for clock in (*columns, *table.header.free):
        is_next = labels[clock] == "time" and clock == day + 1 and table.columns("base_time")
        is_a_twin = is_next or labels[clock] in (labels[day].replace("date", "time"), f"{labels[day]}time")
        is_apart = is_a_twin and {*columns} <= {day, clock} and table.cells(day) != table.cells(clock)
        cells = table.filled(clock) if is_apart else []
        # Small numbers may be lengths, as under `Delivery time`, unless the label has the role.
        if any(clock_of(cell) and (clock in columns or len(text_of(cell)) > 2) for cell in cells):
            return clock
    return None


class MomentColumn:
    """Reads one column, and then says what was doubtful about it."""

    def __init__(self, table: Table, scale: Timescale, column: int) -> None:
        self._table, self._scale, self._column, self._role = table, scale, column, table.header.used[column]
        self._label, self._unit = table.label(column), table.header.units[column].time
        due_at = _DAY if table.options.due_clock is None else table.options.due_clock
        self._bare_date_at = {"due_date": due_at, "latest_end": due_at, "latest_start": _DAY}.get(self._role)
        self._zone = zone_in(self._label) if scale.epoch and scale.epoch.zone else None
        self._is_due = self._role == "due_date"
        self._numerals = table.numerals_for(table.header.numeric) if self._is_due else table.numerals
        self._faults: dict[Any, InputError] = {}
        self._said: dict[str, tuple[bool, str]] = {}  # One of each kind of remark, and whether it warns.

    def read(self, clocks: int | None = None) -> list[Any]:
        """The column's moments, each at the time that the column `clocks` has beside it."""
        table, scale, warnings_before = self._table, self._scale, len(self._table.report.warnings)
        cells = self._respelled(are_dates=clocks is not None)
        is_doubted = len(table.report.warnings) > warnings_before
        if clocks is not None:
            pairs = list(zip(cells, table.converted(clocks, self._clock), strict=True))
            cells = table.converted(self._column, lambda pair: self._joined(*pair), pairs)
        values = table.converted(self._column, self._value, cells)
        if scale.epoch and (table.header.written or table.source):
            for row, (cell, is_new) in enumerate(zip(cells, table.is_new, strict=True)):
                if values[row] is not None and not is_moment(cell):  # An added job counts from the new start.
                    values[row] += scale.start if is_new and not table.source else scale.written_zero
        if self._faults:
            self._report_faults(cells, values)
        for is_a_warning, text in self._said.values():
            (table.warn if is_a_warning else table.report.notes.append)(f"In {self._label}, {text}.")
        if scale.epoch and not is_doubted:
            self._doubt(cells, values, scale.epoch.unit_seconds)
        return values

    def _respelled(self, *, are_dates: bool) -> list[Any]:
        table, scale = self._table, self._scale
        rows = list(zip(table.cells(self._column), table.is_new, strict=True))
        # A dated plan writes dates, so a number in it was typed.
        typed = {cell: None for cell, is_new in rows if is_new or (scale.day and is_bare_number(cell))}
        stamps: dict[Any, Any] = {} if self._unit else respelled(typed, self._label, scale, are_dates)
        moments = [cell for cell in typed if isinstance(cell, datetime) and not cell.tzinfo]
        if not table.layout.is_typed_in and all(moment.time() == time() for moment in moments):
            stamps |= {moment: moment.date() for moment in moments}  # As programs store dates.
        return [stamps.get(cell, cell) if new or scale.day else self._as_written(cell) for cell, new in rows]

    def _as_written(self, cell: Any) -> Any:
        """A written plan without dates means its first day by a clock time."""
        is_a_clock = self._scale.epoch and isinstance(cell, str | time) and ":" in str(cell)
        clock = clock_of(cell) if is_a_clock else None
        return cell if clock is None else Stamp(None, clock, days_later=0)

    def _clock(self, cell: Any) -> timedelta | None:
        clock = None if _SHARE_OF_A_DAY.fullmatch(text_of(cell)) else clock_of(cell)
        if clock is None and any(map(str.isdigit, text_of(cell))):
            raise InputError(f"{quoted(cell)} is not a clock time")
        if clock is None and not is_blank(cell):
            self._said["clock"] = True, f"{quoted(cell)} is no clock time, so the date alone was used"
        return clock

    def _joined(self, cell: Any, clock: timedelta | None) -> Any:
        if clock is None or not (is_blank(cell) or text_of(cell)[0].isdigit() or is_moment(cell)):
            return cell
        stamp = self._scale.stamp(cell) if is_moment(cell) else Stamp(None, None)
        if (stamp.day is None and not is_blank(cell)) or stamp.clock not in (None, timedelta(), clock):
            raise InputError(f"{quoted(cell)} disagrees with the time beside it; choose one with --column")
        return stamp._replace(clock=clock)

    def _value(self, cell: Any) -> mpq | None:
        if is_blank(cell):
            return None
        is_length, scale = not is_moment(cell), self._scale
        try:
            meant = cell if is_length or not scale.epoch else self._stamp(cell)
            return scale.moment(meant, self._numerals, self._unit)
        except InputError as error:
            if scale.epoch and str(error).endswith("is not a number"):
                error = NotATime(f"{quoted(cell)} is not a date, a time or a number")
            is_lone = isinstance(error, NotATime) or (is_length and not isinstance(error, Unsettled))
            if not (self._is_due and is_lone) or isinstance(cell, BadTime):
                raise error from None
            if not is_length and getattr(scale.options.objective, "needs_due_dates", True):
                raise InputError(str(error)) from None  # A slip in a date does not mean that there is none.
            self._faults[cell] = error
            return None

    def _stamp(self, cell: Any) -> Stamp:
        """What the cell means in this column. It notes where the cell leaves that open."""
        scale, stamp, said = self._scale, self._scale.stamp(cell), self._said
        assert scale.start_moment is not None
        start = scale.start_moment.replace(tzinfo=None)
        early = (start - stamp.on(start.date()).replace(tzinfo=None)).total_seconds()
        if self._is_due and early > _LONG_AGO and scale.lacks_a_year(cell):
            said["year"] = True, f"{quoted(cell)} was read as {stamp.day}, months ago. Write its year"
        elif scale.is_past_midnight(stamp):
            said["next"] = False, f"{stamp} was read as the next day. For the same, write '{stamp} +0d'"
        elif stamp.lacks_a_day and early > _READY_EARLY * (self._role == "available_from"):
            said["same"] = True, f"{stamp} was read as before the start. Write '{stamp} +1d' or '{stamp} +0d'"
        if stamp.clock is None and (at := self._bare_date_at) is not None:
            stamp = stamp.day_end() if at == _DAY else stamp._replace(clock=at)  # A day may have no 00:00.
            if self._is_due and scale.options.due_clock is None:
                said["date"] = False, "a date alone means the end of that day, unless --due-at is given"
        return stamp._replace(zone=stamp.zone or self._zone)

    def _report_faults(self, cells: list[Any], values: list[Any]) -> None:
        table, faulty = self._table, [index for index, cell in enumerate(cells) if cell in self._faults]
        cause = table.fault(faulty[0], self._column, str(self._faults[cells[faulty[0]]]))
        if all(value is None for value in values):
            raise NotATime(str(cause))
        table.report.is_whole = False
        rows = table.places([table.rows[index].number for index in faulty])
        table.warn(f"No due date was taken from {rows}. In {cause}. The others were kept.")

    def _doubt(self, cells: list[Any], values: list[Any], unit_seconds: int) -> None:
        """Warn of a length that may be a moment, or else of a moment that is far from the start."""
        table, scale, day = self._table, self._scale, SECONDS["days"] / unit_seconds
        if odd := table.layout.is_typed_in and not table.header.written and self._odd_lengths({*cells}):
            doubt = "was read as a length of time on the clock from the start, and not as a moment."
            return table.doubt_first(self._column, map(odd.__contains__, cells), doubt)
        before, after = (days * day for days in _USUAL_DAYS.get(self._role, (730, 730)))
        long_plan = _PLAN_LENGTHS * scale.base_length
        earliest, latest = scale.start - before, scale.start + max(after, long_plan)
        # Bare numbers of four digits, all far beyond the work, are rather years or days such as 1503.
        filled = {cell: value for cell, value in zip(cells, values, strict=True) if value is not None}
        least = scale.start + max(1000, long_plan, 30 * day)
        are_odd = not self._unit and all(is_bare_number(cell) and filled[cell] >= least for cell in filled)
        are_far = (value is not None and (are_odd or not earliest <= value <= latest) for value in values)
        table.doubt_first(self._column, are_far, "was read as far from the --start-time.")

    def _odd_lengths(self, cells: set[Any]) -> set[Any]:
        """The cells that were read as lengths, although they or the column speak against it."""
        filled = [cell for cell in cells - self._faults.keys() if not is_blank(cell)]
        if not (lengths := [cell for cell in filled if not is_moment(cell)]):
            return set()
        is_dated = any(is_moment(cell) and self._scale.stamp(cell).day for cell in filled)
        is_dated |= self._is_due and all(_SHARE_OF_A_DAY.fullmatch(str(cell)) for cell in filled)
        is_odd = _NO_PLAIN_LENGTH.search(self._label) or (is_dated and not self._unit)
        odd = {cell for cell in lengths if isinstance(cell, timedelta) or (is_odd and is_bare_number(cell))}
        return odd if self._unit else odd | {cell for cell in lengths if "/" in str(cell)}
