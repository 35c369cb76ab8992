"""A column's values, read as its field's kind demands: the same in every table."""

from functools import lru_cache, partial
from typing import Any

from gmpy2 import mpq

from vshape.errors import InputError, quoted
from vshape.files.cells.content import Unreadable, is_blank, readable, text_of
from vshape.files.cells.names import Names
from vshape.files.cells.numerals import number
from vshape.files.cells.timescale import ASK_FOR_UNIT, Timescale
from vshape.files.cells.units import CLOCK_DAYS, DAYS, SECONDS, duration, is_bare_number
from vshape.files.tables.moment_columns import moments_of
from vshape.files.tables.table import Table
from vshape.model.fields import Kind


def values_of(table: Table, scale: Timescale, role: str, *, gaps: bool = True) -> list[Any] | None:
    """The value in each row, or None without such a column. With `gaps`, an empty cell is None."""
    field, columns = table.header.schema.field(role), table.columns(role)
    if field.kind is Kind.MOMENT:
        return moments_of(table, scale, role)
    if field.kind is Kind.DURATION:
        found = durations_in(table, scale, columns, gaps=gaps, is_work=role != "max_pause")
    elif field.kind.is_number:
        found = [numbers_in(table, column, field.least, gaps=gaps) for column in columns]
    else:
        found = [
            table.converted(column, _labels if field.kind is Kind.LABELS else _text) for column in columns
        ]
    return table.agreed(dict(zip(columns, found, strict=True)))


def _labels(cell: Any) -> list[str] | None:
    return Names().listed(text_of(readable(cell))) or None


def _text(cell: Any) -> Any:
    """A program may give a pair of coordinates."""
    return None if is_blank(readable(cell)) else cell if type(cell) is tuple else text_of(cell)


def numbers_in(table: Table, column: int, least: int | None, *, gaps: bool) -> list[Any]:
    """Plain numbers or percentages."""
    share, cells, label = table.header.units[column].share, table.cells(column), table.label(column)
    filled = table.filled(column) if share > 1 and column not in table.header.settled else []
    if all(isinstance(cell, float) and cell <= 1 for cell in filled) and any(
        filled
    ):  # A program's 5% is 0.05.
        way = f"give --column {table.header.used[column]}={label}, and otherwise drop the % from the label"
        cause = (
            f"{quoted(max(filled))} may or may not be a percentage already; if it means {max(filled)}%, {way}"
        )
        raise table.fault(cells.index(max(filled)), column, cause)

    def convert(cell: Any) -> mpq | None:
        if gaps and is_blank(cell):
            return None
        return number(cell.strip("x× ") or cell if type(cell) is str else cell, table.numerals, least, share)

    values = table.converted(column, convert)
    if share == 1 and not table.header.written and any(type(cell) is str and "%" in cell for cell in cells):
        for row, cell, value in zip(table.rows, map(text_of, cells), values, strict=True):
            if value and value - (least or 0) >= 1 and not cell.endswith("%"):
                doubt = f"{quoted(cell)} has no % sign while other cells do, and was read as {100 * value}%."
                table.doubt(column, f"In {table.place(row, column)}, {doubt}")
                break
    return values


def durations_in(
    table: Table, scale: Timescale, columns: list[int], *, gaps: bool, is_work: bool = True
) -> list[list[Any]]:
    """Lengths of working time, or of time on the clock, for each of some columns."""
    cells = set().union(*map(table.cells, columns))
    spelled = {cell: parts for cell in cells if not is_bare_number(cell) and (parts := duration(cell))}
    units = {unit for parts in spelled.values() for _, unit in parts}

    @lru_cache(maxsize=None, typed=True)
    def convert(own: str | None, shows_seconds: bool, cell: Any) -> mpq | None:
        if gaps and is_blank(cell):
            return None
        if own and not scale.unit:
            raise InputError(f"it is in {own}, {ASK_FOR_UNIT}")
        if (value := (scale.work if is_work else scale.elapsed)(cell, table.numerals, own)) < 0:
            raise InputError(f"{quoted(text_of(cell))} is negative")
        if value and units and not (own or scale.is_unit_stated or cell in spelled):
            raise InputError(f"{quoted(cell)} has no unit while other cells do; give --time-unit")
        return value / 60 if shows_seconds and isinstance(cell, str) and cell.count(":") == 1 else value

    for column in columns[:1]:
        unit, label = table.header.units[column], table.label(column)
        if "clock" in units and unit.time in ("min", "s") and not unit.shows_seconds and not table.source:
            table.doubt(
                column, f"Times such as 1:30 in {label} were read as hours and minutes, not as mm:ss."
            )
        if is_work and units & DAYS and units - DAYS and scale.working_seconds == SECONDS:
            doubt = (
                f"The column {label} mixes days with hours, and a day was taken as 24 h. Set --day-length."
            )
            table.doubt(column, doubt) if not table.options.day_seconds else None
        elapsed = next((cell for cell in spelled if CLOCK_DAYS.search(text_of(cell))), None)
        if elapsed and is_work and scale.has_hours:
            table.doubt(
                column,
                f"In {label}, {quoted(elapsed)} is elapsed time, but was read as that many hours of work.",
            )
    about = table.header.units
    return [table.converted(at, partial(convert, about[at].time, about[at].shows_seconds)) for at in columns]


def name_fault(table: Table, column: int) -> str | None:
    """Why the column does not tell the rows apart, if it does not."""
    names, seen = table.texts(column), dict[str, int]()
    for row, name in zip(table.rows, names, strict=True):
        if not name or isinstance(row.cells[column], Unreadable):
            return f"{table.place(row, column)}: the cell {f'holds {name}' if name else 'is empty'}"
        if seen.setdefault(name, row.number) != row.number:
            return f"{table.place(row, column)}: {quoted(name)} repeats {table.layout.unit} {seen[name]}"
    return None


def coordinates_of(table: Table, scale: Timescale) -> tuple[list[Any], bool] | None:
    """Each row's place, if it has one, and whether the places are latitudes and longitudes."""
    for roles, limits in ((("latitude", "longitude"), (90, 180)), (("x", "y"), (20_000, 20_000))):
        if all(map(table.columns, roles)):
            pairs = list(zip(*(values_of(table, scale, role) or () for role in roles), strict=True))
            for index, pair in enumerate(pairs):
                for role, value, limit in (
                    zip(roles, pair, limits, strict=True) if pair != (None, None) else ()
                ):
                    if value is None or abs(value) > limit:
                        cause = "the cell is empty" if value is None else f"the {role} lies beyond ±{limit:,}"
                        raise table.fault(index, table.columns(role)[0], cause)
            for role in {"x", "y", "latitude", "longitude"} - {*roles}:
                table.header.roles.pop(role, None)
            metres = [table.header.units[table.columns(role)[0]].time == "min" for role in roles]  # "x (m)".
            scaled = [
                pair if None in pair or not all(metres) else (pair[0] / 1000, pair[1] / 1000)
                for pair in pairs
            ]
            return [None if None in pair else pair for pair in scaled], roles[0] == "latitude"
    for role in ("x", "y", "latitude", "longitude"):
        table.header.roles.pop(role, None)
    return None
