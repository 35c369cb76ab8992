"""A column's values, read as its field's kind demands: the same in every table."""

from collections.abc import Iterator, Sequence
from functools import lru_cache, partial
from typing import Any

from gmpy2 import mpq

from vshape.errors import InputError, quoted
from vshape.files.cells.content import Unreadable, is_blank, readable, text_of
from vshape.files.cells.label_units import Unit
from vshape.files.cells.labels import RATE_ROLES
from vshape.files.cells.names import Names
from vshape.files.cells.numerals import number
from vshape.files.cells.timescale import ASK_FOR_UNIT, Timescale
from vshape.files.cells.units import CLOCK_DAYS, DAYS, duration, is_bare_number
from vshape.files.tables.moment_columns import moments_of
from vshape.files.tables.table import Table, listing
from vshape.model.fields import Kind

_AXES = {"latitude": 90, "longitude": 360}, {"x": 20_000, "y": 20_000}  # With their limits.


def values_of(table: Table, scale: Timescale, role: str, *, gaps: bool = True) -> list[Any] | None:
    """The value in each row, or None without such a column. With `gaps`, an empty cell is None."""
    field, columns = table.header.schema.field(role), table.columns(role)
    if field.kind is Kind.MOMENT or not columns:
        return moments_of(table, scale, role) if columns else None
    if field.kind is Kind.DURATION:
        found = durations_in(table, scale, columns, gaps=gaps)
    elif field.kind.is_number:
        found = [numbers_in(table, column, field.least, gaps=gaps) for column in columns]
    else:
        found = [table.converted(each, _labels if field.kind is Kind.LABELS else _text) for each in columns]
    return table.agreed(dict(zip(columns, found, strict=True)))


def _labels(cell: Any) -> list[str] | None:
    return Names().listed(text_of(readable(cell))) or None


def _text(cell: Any) -> Any:
    """A program may give a pair of coordinates."""
    return None if is_blank(readable(cell)) else cell if type(cell) is tuple else text_of(cell)


def numbers_in(table: Table, column: int, least: int | None, *, gaps: bool) -> list[Any]:
    """Plain numbers or percentages."""
    share, cells, label = table.header.units[column].share, table.cells(column), table.label(column)
    role = table.header.used[column]
    filled = table.filled(column) if share > 1 and column not in table.header.settled else []
    if any(filled) and all(type(cell) is float and cell <= 1 for cell in filled):  # A program's 5% is 0.05.
        way = f"if 0.5 is 0.5%, give --column {role}={label}, and if it is 50%, drop the % from the label"
        raise table.fault(cells.index(max(filled)), column, f"it may or may not be a percentage; {way}")
    signs = "" if role.startswith(RATE_ROLES) else "x× $€£"  # As in a speed of 2x, or a cost of $50.

    def convert(cell: Any) -> mpq | None:
        bare = cell.strip(signs) or cell if type(cell) is str else cell
        return None if gaps and is_blank(cell) else number(bare, table.numerals, least, share)

    values = table.converted(column, convert)
    if role.startswith("wear") and table.options.law.is_built_in:
        table.refuse(column, (wear and wear <= -1 for wear in values), "a wear has to be above −1")
    if share == 1 and not table.header.written and any(type(cell) is str and "%" in cell for cell in cells):
        pairs = zip(map(str, cells), values, strict=True)
        are_odd = (value and value - (least or 0) >= 1 and "%" not in cell for cell, value in pairs)
        table.doubt_first(column, are_odd, "has no % sign while other cells do, so 1 is 100%.")
    return values


def durations_in(table: Table, scale: Timescale, columns: list[int], *, gaps: bool) -> list[list[Any]]:
    """The lengths in each of some columns. They are working time, but for a pause."""
    is_work = columns != table.columns("max_pause")
    cells = set().union(*map(table.cells, columns))
    spelled = {cell: parts for cell in cells if not is_bare_number(cell) and (parts := duration(cell))}
    units = {unit for parts in spelled.values() for _, unit in parts}

    @lru_cache(maxsize=None, typed=True)
    def convert(own: str | None, shows_seconds: bool, cell: Any) -> mpq | None:
        if gaps and is_blank(cell):
            return None
        if own and not scale.unit:
            raise InputError(f"it is in {own}, {ASK_FOR_UNIT}")
        if (value := scale.length(cell, table.numerals, own, is_work=is_work)) < 0:
            raise InputError(f"{quoted(text_of(cell))} is negative")
        if value and units and not (own or scale.is_unit_stated or cell in spelled):
            raise InputError(f"{quoted(cell)} has no unit while other cells do; give --time-unit")
        return value / 60 if shows_seconds and isinstance(cell, str) and cell.count(":") == 1 else value

    about = table.header.units
    for doubt in _doubts_of_work(table, scale, about[columns[0]], spelled, units) if is_work else ():
        table.doubt(columns[0], f"In {table.label(columns[0])}, {doubt}.")
    return [table.converted(at, partial(convert, about[at].time, about[at].shows_seconds)) for at in columns]


def _doubts_of_work(table: Table, scale: Timescale, unit: Unit, cells: Any, units: set[str]) -> Iterator[str]:
    if "clock" in units and unit.time in ("min", "s") and not (unit.shows_seconds or table.source):
        yield "times such as 1:30 were read as hours and minutes, not as mm:ss"
    if units & DAYS and units - DAYS and not (scale.has_hours or table.options.day_seconds):
        yield "a day of work was taken as 24 h, for want of --day-length"
    if scale.has_hours and (elapsed := [cell for cell in cells if CLOCK_DAYS.search(str(cell))]):
        yield f"{quoted(elapsed[0])} is elapsed time, but was read as that many hours of work"


def name_fault(table: Table, column: int) -> str | None:
    """Why the column does not tell the rows apart, if it does not."""
    names, seen = table.texts(column), dict[str, int]()
    for row, name in zip(table.rows, names, strict=True):
        if not name or isinstance(row.cells[column], Unreadable):
            return f"{table.place(row, column)}: the cell {f'holds {name}' if name else 'is empty'}"
        if seen.setdefault(name, row.number) != row.number:
            return f"{table.place(row, column)}: {quoted(name)} repeats {table.layout.unit} {seen[name]}"
    return None


def machines_in(table: Table, role: str, names: Sequence[str], is_lenient: bool = False) -> list[Any] | None:
    """The machines that each cell lists. None means any.

    Those that a written plan no longer has are dropped, as long as one is left. If lenient, any is.
    """
    known, present = Names([*names, *table.options.gone_machines]), set(names)

    def convert(text: str) -> list[str]:
        items = [] if text.casefold() in ("any", "all", "*") and not known.find(text) else known.listed(text)
        may_be_gone = table.source or present.intersection(items)
        for item in items:
            if not (is_lenient or item in present or (may_be_gone and known.find(item))):
                raise InputError(no_such_machine(item, names, table.options.machines))
        return [item for item in dict.fromkeys(items) if item in present or table.source]

    return table.read(role, convert)


def no_such_machine(name: str, names: Sequence[str], given: Any) -> str:
    """The message. `given` is the option --machines, in which one word alone may be a mistyped sheet."""
    among = f"among those of --machines: {listing([*map(quoted, names)])}" if names else "without --machines"
    is_one_word = isinstance(given, str) and [given.strip()] == list(names) and not given.isdecimal()
    return f"there is no machine {quoted(name)} {among}" + ", which names no file or sheet" * is_one_word


def coordinates_of(table: Table, scale: Timescale) -> tuple[list[Any], bool] | None:
    """Each row's place, if it has one, and whether those are latitudes and longitudes or x and y in km."""
    axes = next((pair for pair in _AXES if all(map(table.columns, pair))), {})
    for role in (role for pair in _AXES for role in pair if role not in axes):
        table.header.roles.pop(role, None)  # For the guard to list.
    found = []
    for role, limit in axes.items():
        column = table.columns(role)[0]
        per_km = 1000 if table.header.units[column].time == "min" else 1  # The m of "x (m)" is metres.
        found.append([value and value / per_km for value in values_of(table, scale, role) or ()])
        table.refuse(column, (own and abs(own) > limit for own in found[-1]), f"it is beyond ±{limit:,}")
    places = list(zip(*found, strict=True))
    for role, values in zip(axes, found, strict=True):
        are_halves = (own is None and places[row] != (None, None) for row, own in enumerate(values))
        table.refuse(table.columns(role)[0], are_halves, "the cell is empty")
    return ([None if None in place else place for place in places], "latitude" in axes) if axes else None
