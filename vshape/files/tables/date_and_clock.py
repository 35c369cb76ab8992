"""Two columns such as `Due date` and `Due time`, which together give one moment."""

import re
from datetime import timedelta
from typing import Any

from vshape.errors import InputError, quoted
from vshape.files.cells.content import is_blank, text_of
from vshape.files.cells.labels import plain
from vshape.files.cells.moments import Stamp, clock_of, is_moment
from vshape.files.cells.timescale import Timescale
from vshape.files.tables.table import Table

SHARE_OF_A_DAY = re.compile(r"0([.,]\d+)?")  # A spreadsheet's time that has lost its format.
_DOTTED_DAY = re.compile(r"\d\d?\.\d\d?")  # Beside a clock time, 15.03 is surely a date.


def find_pair(table: Table, scale: Timescale, role: str) -> tuple[int, int] | None:
    """The column of dates and the column of clock times, if the role has both."""
    header, columns = table.header, table.columns(role)
    labels = {column: plain(header.labels[column]) for column in (*columns, *header.free)}
    for day in (column for column in columns if scale.is_dated and not header.written):
        twins = {labels[day].replace("date", "time"), f"{labels[day]}time"}
        for clock, label in labels.items():
            is_a_twin = label in twins or (
                label == "time" and clock == day + 1 and table.columns("base_time")
            )
            is_apart = is_a_twin and {*columns} <= {day, clock} and table.cells(day) != table.cells(clock)
            cells = table.filled(clock) if is_apart else []
            # Small numbers may be lengths, as under `Delivery time`, unless the label has the role.
            if any(clock_of(cell) and (clock in columns or len(text_of(cell)) > 2) for cell in cells):
                return day, clock
    return None


def joined(table: Table, scale: Timescale, day: int, clock: int) -> list[Any]:
    """The cells of a column of dates, each with the clock time beside it."""
    are_shares = all(SHARE_OF_A_DAY.fullmatch(text_of(cell)) for cell in table.filled(clock))
    others = [cell for cell in table.filled(day) if not _DOTTED_DAY.fullmatch(text_of(cell))]
    dates = scale.respelled(others, table.label(day))

    def time_of(cell: Any) -> timedelta | None:
        if are_shares and not is_blank(cell):
            return timedelta(minutes=round(24 * 60 * float(text_of(cell).replace(",", "."))))
        if (found := clock_of(cell)) is None and any(map(str.isdigit, text_of(cell))):
            raise InputError(f"{quoted(cell)} is not a clock time")
        if found is None and not is_blank(cell):
            table.warn(
                f"In {table.label(clock)}, {quoted(cell)} is no clock time, so the date alone was used."
            )
        return found

    def moment(cells: tuple[Any, timedelta | None]) -> Any:
        cell, time = dates.get(cells[0], cells[0]), cells[1]
        if _DOTTED_DAY.fullmatch(text_of(cell)) and scale.start_moment:
            cell = scale.moments.read_number(text_of(cell), scale.start_moment.date())
        if time is None or not (is_blank(cell) or text_of(cell)[0].isdigit() or is_moment(cell)):
            return cell
        stamp = scale.stamp(cell) if is_moment(cell) else Stamp(None, None)
        if (stamp.day is None and not is_blank(cell)) or stamp.clock not in (None, timedelta(), time):
            raise InputError(f"{quoted(cell)} disagrees with the time beside it; choose one with --column")
        return stamp._replace(clock=time)

    return table.converted(
        day, moment, [*zip(table.cells(day), table.converted(clock, time_of), strict=True)]
    )
