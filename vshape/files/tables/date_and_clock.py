"""Two columns such as `Due date` and `Due time`, which together give one moment."""

import re
from datetime import timedelta
from typing import Any

from vshape.errors import InputError, quoted
from vshape.files.cells.content import is_blank, text_of
from vshape.files.cells.labels import meaning_of, plain
from vshape.files.cells.moments import Stamp, clock_of, is_moment
from vshape.files.cells.timescale import Timescale
from vshape.files.cells.units import is_bare_number
from vshape.files.tables.table import Table

SHARE_OF_A_DAY = re.compile(r"0([.,]\d+)?")  # A spreadsheet's time that has lost its format.
_DOTTED_DAY = re.compile(r"\d\d?\.\d\d?")


def find_pair(table: Table, scale: Timescale, role: str) -> tuple[int, int] | None:
    """The column of dates and the column of clock times, if the role has both."""
    columns = table.columns(role)
    if not scale.is_dated or table.header.written or not 1 <= len(columns) <= 2:
        return None
    if columns[1:] and table.cells(columns[0]) == table.cells(columns[1]):
        return None
    candidates = [*columns, *_partners(table, role)]
    days = [column for column in candidates if candidates[1:] and _holds_dates(table, column)]
    clocks = [column for column in candidates if days and column not in days and _holds_clocks(table, column)]
    return (days[0], clocks[0]) if clocks and {*columns} <= {days[0], clocks[0]} else None


def _partners(table: Table, role: str) -> list[int]:
    """A bare `Time` may hold the durations, unless another column does."""
    header, columns = table.header, table.columns(role)
    names = list(map(plain, header.labels))
    twins = {names[column].replace("date", "time") for column in columns}
    return [
        column
        for column in header.free
        if (
            header.schema.meaning(header.labels[column]).role == role
            or names[column] in twins
            or (names[column] == "time" and column - 1 in columns and table.columns("base_time"))
        )
    ]


def _holds_dates(table: Table, column: int) -> bool:
    """15.03 may be a clock time too, so there the label has to say it."""
    is_labelled = "date" in plain(table.header.labels[column])

    def is_date(cell: Any) -> bool:
        if is_labelled and _DOTTED_DAY.fullmatch(text_of(cell)):
            return True
        if is_bare_number(cell):
            return float(cell) > 9999
        is_clock = clock_of(cell) is not None or re.match(r"\d+:", text_of(cell))
        return not is_clock and (text_of(cell)[-1].isdigit() or is_moment(cell))

    return any(map(is_date, table.filled(column)))


def _holds_clocks(table: Table, column: int) -> bool:
    """Small numbers may be lengths, as under `Delivery time`, so there the label has to have the role."""
    label, cells = table.header.labels[column], table.filled(column)
    are_small = all(re.fullmatch(r"\d\d?", text_of(cell)) for cell in cells)
    if plain(label).endswith(("time", "hour")) and (meaning_of(label).role or not are_small):
        return True
    return any(not is_bare_number(cell) and clock_of(cell) for cell in cells)


def as_days(table: Table, scale: Timescale, column: int) -> list[Any]:
    """Beside a clock time, 15.03 is surely a date."""
    near = scale.start_moment.date() if scale.start_moment else None

    def day(cell: Any) -> Any:
        return (
            scale.moments.read_number(text_of(cell), near) if _DOTTED_DAY.fullmatch(text_of(cell)) else cell
        )

    return table.converted(column, day)


def combined(table: Table, scale: Timescale, pair: tuple[int, int], days: list[Any]) -> list[Any]:
    """The cells `days` of the first column, each with its clock time."""
    are_shares = all(SHARE_OF_A_DAY.fullmatch(text_of(cell)) for cell in table.filled(pair[1]))

    def clock(cell: Any) -> timedelta | None:
        if is_blank(cell):
            return None
        if are_shares:
            return timedelta(minutes=round(24 * 60 * float(text_of(cell).replace(",", "."))))
        if (found := clock_of(cell)) is None and any(map(str.isdigit, text_of(cell))):
            raise InputError(f"{quoted(cell)} is not a clock time")
        if found is None:
            table.report.warnings.append(
                f"In {table.label(pair[1])}, {quoted(cell)} is no clock time, so the date alone was used."
            )
        return found

    def joined(cells: tuple[Any, timedelta | None]) -> Any:
        day, time = cells
        if time is None or not (is_blank(day) or is_moment(day) or is_bare_number(day)):
            return day
        if is_blank(day):
            return Stamp(None, time)
        stamp = scale.stamp(day) if is_moment(day) else Stamp(None, None)
        if stamp.day is None or stamp.clock not in (None, timedelta(), time):
            raise InputError(f"{quoted(day)} disagrees with the time beside it; choose one with --column")
        return stamp._replace(clock=time)

    return table.converted(pair[0], joined, list(zip(days, table.converted(pair[1], clock), strict=True)))
