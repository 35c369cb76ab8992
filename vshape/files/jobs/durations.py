"""The columns that hold working time: base times, caps and a step's extra time."""

from typing import Any

from gmpy2 import mpq

from vshape.errors import InputError, quoted
from vshape.files.cells.content import is_blank
from vshape.files.cells.timescale import Timescale
from vshape.files.cells.units import DAYS, SECONDS, duration, is_bare_number
from vshape.files.tables.table import Table


def durations(table: Table, scale: Timescale, role: str, *, gaps: bool = False) -> list[Any] | None:
    return table.agreed(
        {column: durations_in(table, scale, column, role, gaps=gaps) for column in table.columns(role)}
    )


def durations_in(table: Table, scale: Timescale, column: int, role: str, *, gaps: bool) -> list[Any]:
    """With `gaps`, an empty cell is None."""
    own, label = table.header.units[column].time, table.label(column)
    cells = {cell for cell in set(table.cells(column)) if not is_bare_number(cell)}
    units = {unit for cell in cells for _, unit in duration(cell) or ()}
    shows_seconds = "mm:ss" in label.lower().replace("h:mm:ss", "")
    if "clock" in units and (own in ("min", "s") or shows_seconds):
        table.warn(column, f"Times such as 1:30 in {label} were read as hours and minutes.", role)
    if units & DAYS and units - DAYS and scale.working_seconds == SECONDS and not table.options.day_seconds:
        doubt = (
            f"The column {label} mixes days with hours, and a day was taken as 24 h, "
            "for want of --day-length."
        )
        table.warn(column, doubt, role)

    def convert(cell: Any) -> mpq | None:
        if gaps and is_blank(cell):
            return None
        value = scale.work(cell, table.numerals, own)
        if value and units and not (own or scale.is_unit_stated or duration(cell)):
            raise InputError(f"{quoted(cell)} has no unit while other cells do; give --time-unit")
        return value

    return table.converted(column, convert)
