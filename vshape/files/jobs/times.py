"""A table's base times, due dates, release times and start, all in one unit."""

from contextlib import suppress
from datetime import date
from functools import cached_property
from typing import Any

from gmpy2 import mpq

from vshape.errors import InputError, quoted
from vshape.files.cells.content import Unreadable, text_of
from vshape.files.cells.moments import SOME_DAY, Moments, is_moment
from vshape.files.cells.numerals import Numerals, number
from vshape.files.cells.units import SECONDS, duration, unit_named
from vshape.files.jobs.table import Table
from vshape.model.jobs import checked_number
from vshape.model.origin import Epoch

_NOTHING = {"", "-", "–", "—", "none", "n/a", "na", "nan", "null", "nat"}
_ASK_FOR_UNIT = "so the durations need a unit; give --time-unit min, h or days, or put it in their label"


class Times:
    def __init__(self, table: Table) -> None:
        self._table, self._reading, header = table, table.reading, table.header
        self._cell_units: set[str] = set()
        stated = [header.units[column].time for column in header.roles.get("base_time", ())]
        self.unit = (
            self._reading.time_unit
            or unit_named(self._written("time_unit"))
            or next(filter(None, stated), None)
        )
        self._has_stated_unit = self.unit is not None
        self.epoch: Epoch | None = None

    def base_times(self) -> list[mpq] | None:
        table = self._table
        found = {column: self._durations(column) for column in table.header.roles.get("base_time", ())}
        if self._cell_units:
            self._reading.notes.append(f"Times are in {self.unit}.")
        for column in table.header.roles.get("rate", ()):
            unit = table.header.units[column]
            if unit.per and self.unit and unit.per != self.unit and not unit.time and not unit.other:
                doubt = (
                    f"The rates are per {unit.per} and the times in {self.unit}. A rate was "
                    f"read as {unit.per} per {unit.per} of waiting."
                )
                table.warn(column, doubt, "rate")
        return table.agreed(found)

    def start_time(self) -> mpq:
        """A date or a clock time is the moment of time 0."""
        table, given = self._table, self._reading.start_time
        zero = given if is_moment(given) else self._written("time_zero")
        if zero:
            try:
                if self.unit is None:
                    raise InputError(f"{quoted(zero)} is a date or a clock time, {_ASK_FOR_UNIT}")
                start, is_dated = self._moments.read(zero, SOME_DAY)
            except InputError as error:
                raise InputError(f"start time: {error}") from None
            self.epoch, self._moments.saw_bare_date = Epoch(start, SECONDS[self.unit], is_dated), False
        if given is None:
            return self._first_start() if table.header.written else mpq(0)
        return mpq(0) if is_moment(given) else checked_number(given, "start time")

    def points(self, role: str) -> list[mpq | None] | None:
        """Due dates or release times."""
        table, columns = self._table, self._table.header.roles.get(role, [])
        numerals = table.numerals_for(table.header.numeric) if columns else table.numerals
        found = {column: self._points(column, role, numerals) for column in columns}
        if columns and self.epoch and self._moments.saw_bare_date:
            self._moments.saw_bare_date = False
            self._reading.notes.append(
                f"In {table.label(columns[0])}, a date without a time means 00:00 on that day."
            )
        return table.agreed(found)

    @cached_property
    def _moments(self) -> Moments:
        roles = self._table.header.roles
        columns = [*roles.get("due_date", ()), *roles.get("release_time", ())]
        cells = {cell for column in columns for cell in self._table.cells(column) if isinstance(cell, str)}
        return Moments([self._reading.start_time, *cells], self._reading.date_order)

    def _durations(self, column: int) -> list[mpq]:
        table, own = self._table, self._table.header.units[column].time
        with suppress(InputError):
            return table.converted(column, lambda cell: self._in_unit(number(cell, table.numerals), own))
        units = {unit for cell in table.cells(column) for _, unit in duration(cell) or ()}
        self._cell_units |= units
        if units and self.unit is None:
            self.unit = "h" if "clock" in units else min(units, key=SECONDS.__getitem__)
        if ("clock" in units and own in ("min", "s")) or (
            "clock" in units and "mm:ss" in table.header.labels[column].lower().replace("h:mm:ss", "")
        ):
            table.warn(
                column,
                f"Times such as 1:30 in {table.label(column)} were read as hours and minutes.",
                "base_time",
            )
        if units & {"days", "weeks"} and units - {"days", "weeks"}:
            table.warn(
                column,
                f"The column {table.label(column)} mixes days with hours, and a day was taken as 24 h.",
                "base_time",
            )

        def convert(cell: Any) -> mpq:
            if parts := duration(cell):
                return self._sum(parts, table.numerals)
            value = number(cell, table.numerals)
            if value and units and not (own or self._has_stated_unit):
                raise InputError(f"{quoted(cell)} has no unit while other cells do; give --time-unit")
            return self._in_unit(value, own)

        return table.converted(column, convert)

    def _points(self, column: int, role: str, numerals: Numerals) -> list[mpq | None]:
        table, own, early = self._table, self._table.header.units[column].time, []

        def convert(cell: Any) -> mpq | None:
            if not isinstance(cell, Unreadable) and text_of(cell).lower() in _NOTHING:
                return None
            with suppress(InputError):
                return self._in_unit(number(cell, numerals, None if role == "due_date" else 0), own)
            if is_moment(cell) and (self.epoch or not own or isinstance(cell, date)):
                if self.epoch is None:
                    raise InputError(
                        f"{quoted(cell)} is a date or a clock time, so give --start-time in the same way"
                    )
                value, is_dated = self._moments.elapsed(cell, self.epoch)
                early.extend([cell] * (value < 0 and not is_dated))
                return value if role == "due_date" else max(value, mpq(0))
            if parts := duration(cell):
                if self.unit is None:
                    raise InputError(f"{quoted(cell)} has a unit, {_ASK_FOR_UNIT}")
                return self._sum(parts, numerals)
            return number(cell, numerals)  # It raises, with the cause.

        values = table.converted(column, convert)
        if (
            early
            and not table.header.written
            and (role == "due_date" or (self.epoch and self.epoch.start.hour >= 16))
        ):
            table.warn(
                column,
                (
                    f"{quoted(early[0])} in {table.label(column)} is before the "
                    "start, and was not read as the next day."
                ),
                role,
            )
        return values

    def _in_unit(self, value: mpq, own: str | None) -> mpq:
        return value if own is None or self.unit in (None, own) else value * SECONDS[own] / SECONDS[self.unit]

    def _sum(self, parts: list[tuple[Any, str]], numerals: Numerals) -> mpq:
        return (
            sum(number(amount, numerals) * SECONDS.get(unit, 1) for amount, unit in parts)
            / SECONDS[self.unit or "h"]
        )

    def _written(self, name: str) -> str:
        column = self._table.header.written.get(name)
        return "" if column is None else next(filter(None, map(text_of, self._table.cells(column))), "")

    def _first_start(self) -> mpq:
        """The least start time, less the wait before it. Later ones may be longer than any input may be."""
        table, written = self._table, self._table.header.written
        filled = [row for row in table.rows if text_of(row.cells[written["start_time"]])]
        if not filled:
            return mpq(0)
        row = min(filled, key=lambda row: _rough(row.cells[written["start_time"]]))
        try:
            start, *idle = (
                number(row.cells[written[name]], table.numerals)
                for name in ("start_time", "idle_time")
                if name in written
            )
        except InputError as error:
            raise InputError(f"{table.place(row, written['start_time'])}: {error}") from None
        return max(start - sum(idle), mpq(0))


def _rough(cell: Any) -> float:
    numerator, _, denominator = str(cell).replace(",", ".").partition("/")
    try:
        return float(numerator) / float(denominator or 1)
    except (ValueError, ZeroDivisionError):
        return 0.0  # So that it is chosen, and reported.
