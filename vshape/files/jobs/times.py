"""The columns that hold moments: due dates, release times and thresholds."""

import re
from datetime import date, datetime, time, timedelta
from itertools import compress
from typing import Any

from gmpy2 import mpq

from vshape.errors import InputError, quoted
from vshape.files.cells.content import BadTime, NotATime, Unsettled, is_blank, text_of
from vshape.files.cells.moments import Stamp, clock_of, is_moment
from vshape.files.cells.timescale import Timescale
from vshape.files.cells.units import SECONDS, is_bare_number
from vshape.files.cells.zones import zone_in
from vshape.files.jobs.date_and_clock import SHARE_OF_A_DAY, as_days, combined, find_pair
from vshape.files.jobs.plausibility import warn_of_far_moments
from vshape.files.tables.row_filter import places
from vshape.files.tables.table import Table

_IN_WORKING_TIME = re.compile(r"\b(work|working|business)\b", re.IGNORECASE)
_OF_THE_CALENDAR = re.compile(r"[ _](day|week|hour)'$", re.IGNORECASE)  # "Due week" may hold a week's number.
_LONG_AGO = 120 * SECONDS["days"]  # From here on, a due date without a year may as well lie ahead.


def due_dates(table: Table, scale: Timescale) -> tuple[list[Any] | None, str | None]:
    """The due dates, or else why there are none: only some objectives need them."""
    due_at = timedelta(days=1) if table.options.due_clock is None else table.options.due_clock
    try:
        return _moments(table, scale, "due_date", due_at), None
    except (Unsettled, NotATime) as error:
        fault = f"they cannot be read: {error}"
    columns = table.header.roles.pop("due_date")
    table.header.settled.update(columns)
    table.report.warnings.append(
        f"The due dates were not used, since {fault}. "
        f"Accept that with --ignore-column {table.label(columns[0])}."
    )
    return None, fault


def release_times(table: Table, scale: Timescale) -> list[Any] | None:
    try:
        return _moments(table, scale, "release_time", None)
    except InputError as error:
        label = table.label(table.columns("release_time")[0])
        raise InputError(f"{error}; or give --ignore-column {label}") from None


def _moments(table: Table, scale: Timescale, role: str, bare_date_at: timedelta | None) -> list[Any] | None:
    columns = table.columns(role)
    if pair := find_pair(table, scale, role):
        table.header.roles[role] = list(pair)
        return MomentColumn(table, scale, pair[0], role, bare_date_at).read(clock_column=pair[1])
    return table.agreed(
        {each: MomentColumn(table, scale, each, role, bare_date_at).read() for each in columns}
    )


class MomentColumn:
    """Reads one column, and then says what was doubtful about it."""

    def __init__(
        self, table: Table, scale: Timescale, column: int, role: str, bare_date_at: timedelta | None = None
    ) -> None:
        self._table, self._scale, self._column, self._role = table, scale, column, role
        self._label, self._unit = table.label(column), table.header.units[column]
        self._bare_date_at = bare_date_at
        self._long_ago = scale.start - _LONG_AGO // (scale.epoch.unit_seconds if scale.epoch else 1)
        self._zone = zone_in(self._label) if scale.epoch and scale.epoch.zone else None
        self._numerals = table.numerals_for(table.header.numeric) if role == "due_date" else table.numerals
        self._faults: dict[Any, InputError] = {}
        self._examples: dict[str, Any] = {}  # For each remark that is called for, a cell that called for it.

    def read(self, clock_column: int | None = None) -> list[Any]:
        table, scale = self._table, self._scale
        warnings_before, cells = len(table.report.warnings), table.cells(self._column)
        cells = self._respelled(cells if clock_column is None else as_days(table, scale, self._column))
        is_doubted = len(table.report.warnings) > warnings_before
        if clock_column is not None:
            cells = combined(table, scale, (self._column, clock_column), cells)
        values = table.converted(self._column, self._value, cells)
        if scale.epoch and table.header.written:  # In an added row, a length counts from the new start.
            for job, (cell, is_new) in enumerate(zip(cells, table.is_new, strict=True)):
                if values[job] is not None and not is_moment(cell):
                    values[job] += scale.start if is_new else scale.written_zero
        self._report_faults(cells, values)
        self._remark()
        if not is_doubted:
            self._warn_of_lengths()
            warn_of_far_moments(table, scale, self._column, self._role, values)
        return values

    def _respelled(self, cells: list[Any]) -> list[Any]:
        table = self._table
        is_dated = self._scale.epoch and self._scale.epoch.dated  # Then a plan writes dates, not numbers.
        are_typed = [
            is_new or (is_dated and is_bare_number(cell))
            for cell, is_new in zip(cells, table.is_new, strict=True)
        ]
        typed = dict.fromkeys(compress(cells, are_typed))
        try:
            stamps = {} if self._unit.time else self._scale.respelled(typed, self._label)
        except Unsettled as error:
            raise Unsettled(f"column {self._label}: {error}") from None
        moments = [cell for cell in typed if isinstance(cell, datetime) and not cell.tzinfo]
        if all(moment.time() == time() for moment in moments):  # As programs store dates.
            stamps |= {moment: moment.date() for moment in moments}  # type: ignore[misc]
        if not stamps and not table.header.written:
            return cells
        return [
            stamps.get(cell, cell) if is_typed else self._as_written(cell)
            for cell, is_typed in zip(cells, are_typed, strict=True)
        ]

    def _as_written(self, cell: Any) -> Any:
        """A written plan means its first day by a clock time."""
        if type(cell) is date and not self._scale.plan_has_day_ends:
            return datetime.combine(cell, time())
        is_clock = isinstance(cell, str | time) and ":" in str(cell) and (clock := clock_of(cell)) is not None
        is_undated = self._scale.epoch and not self._scale.epoch.dated
        return Stamp(None, clock, days_later=0) if is_clock and is_undated else cell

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
        if is_bare_number(cell):
            self._examples.setdefault("number", cell)
        elif isinstance(cell, str) and "/" in cell and not self._unit.time:
            self._examples.setdefault("fraction", cell)
        elif isinstance(cell, timedelta):
            self._examples.setdefault("elapsed", cell)
        if self._role == "release_time" and value < 0 and self._table.options.growth_from != "release":
            raise InputError(f"{quoted(cell)} is negative, which needs --growth-from release")
        return value

    def _moment(self, cell: Any) -> mpq:
        scale, stamp = self._scale, self._scale.stamp(cell)
        if stamp.day:
            self._examples.setdefault("date", cell)
        if stamp.clock is None:
            self._examples.setdefault("bare date", cell)
            if self._bare_date_at == timedelta(days=1):  # The next day may have no 00:00.
                stamp = stamp._replace(days_later=(stamp.days_later or 0) + 1)
            elif self._bare_date_at is not None:
                stamp = stamp._replace(clock=self._bare_date_at)
        if self._zone and not stamp.zone:
            stamp = stamp._replace(zone=self._zone)
        value = scale.moment(stamp, self._numerals)
        if stamp.day and self._role == "due_date" and value < self._long_ago and scale.lacks_a_year(cell):
            self._examples.setdefault("long ago", (cell, stamp.day))
        if scale.is_past_midnight(stamp):
            self._examples.setdefault("next day", stamp)
        elif value < scale.start and stamp.lacks_a_day:
            self._examples.setdefault("before the start", stamp)
        return value

    def _report_faults(self, cells: list[Any], values: list[Any]) -> None:
        table = self._table
        if not self._faults:
            return
        faulty = [(row, cell) for row, cell in zip(table.rows, cells, strict=True) if cell in self._faults]
        cause = f"{table.place(faulty[0][0], self._column)}: {self._faults[faulty[0][1]]}"
        if all(value is None for value in values):
            raise NotATime(cause)
        rows = places(table.layout, [row.number for row, _ in faulty])
        table.report.warnings.append(
            f"No due date was taken from {rows}. In {cause}. "
            "The others were kept. An empty cell says that a job has none."
        )

    def _remark(self) -> None:
        table, label, examples, notes = (
            self._table,
            self._label,
            self._examples,
            self._table.report.notes,
        )
        if "bare date" in examples:
            at = Stamp(None, self._bare_date_at or timedelta())
            way = " Set another time with --due-at." if self._role == "due_date" else ""
            meaning = "the end of that day" if at.clock == timedelta(days=1) else f"{at} on that day"
            notes.append(f"In {label}, a date without a time means {meaning}.{way}")
        if stamp := examples.get("next day"):
            notes.append(
                f"In {label}, {stamp} is before the start, and was read as the next day, like '{stamp} +1d'."
            )
        if "long ago" in examples:
            cell, day = examples["long ago"]
            table.report.warnings.append(
                f"In {label}, {quoted(cell)} was read as {day}, months before the start. Write its year."
            )
        if stamp := examples.get("before the start"):
            table.report.warnings.append(f"In {label}, {stamp.which_day()}")

    def _are_shares_of_a_day(self) -> bool:
        cells = self._table.filled(self._column)
        is_too_soon = self._role == "due_date" and self._scale.base_length > 2
        return is_too_soon and all(SHARE_OF_A_DAY.fullmatch(text_of(cell)) for cell in cells)

    def _warn_of_lengths(self) -> None:
        """Of cells that were read as lengths of time from the start, where that may not be meant."""
        table, label, number = self._table, self._label, self._examples.get("number")
        unit = self._unit.time or self._scale.bare_unit
        if not self._scale.epoch:
            return
        if (span := self._examples.get("elapsed")) and table.layout.is_typed_in:
            doubt = f"{Stamp(None, span)} was read as that long after the start, not as a clock time."
        elif (fraction := self._examples.get("fraction")) and not table.header.written:
            doubt = (
                f"{quoted(fraction)} was read as a fraction, in {unit} after the start, and not as a date."
            )
        elif number is None:
            return
        elif self._unit.time and _IN_WORKING_TIME.search(label):
            doubt = "the time was counted on the clock, through nights and weekends."
        elif _OF_THE_CALENDAR.search(label):
            doubt = f"{text_of(number)} was read as that many {unit} after the start."
        elif not self._unit.time and self._are_shares_of_a_day():
            doubt = f"{text_of(number)} was read as {unit} after the start, but may be a time cell's value."
        elif "date" in self._examples and not (self._unit.time or table.header.written):
            doubt = f"{text_of(number)} stands among dates, and was read as {unit} after the start."
        else:
            return
        table.warn_of_values(self._column, f"In {label}, {doubt}", self._role)
