"""Machines as they are stated: a count, names or a table, on top of those that a written plan stores."""

import numbers
import re
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from typing import Any

from vshape.arithmetic.rational import exact_string
from vshape.errors import InputError, quoted
from vshape.files.cells.content import is_blank, readable, text_of
from vshape.files.cells.labels import MACHINES
from vshape.files.cells.names import Names
from vshape.files.cells.timescale import Timescale
from vshape.files.options import RawTable, ReadOptions
from vshape.files.shop.closures import closures_in, stretch_of
from vshape.files.shop.hours import Hours, names_days, read_hours
from vshape.files.sources.opening import names_a_table, opened
from vshape.files.tables.header import read_header
from vshape.files.tables.row_filter import table_of
from vshape.files.tables.table import Table, listing, placed
from vshape.files.tables.values import coordinates_of, name_fault, values_of
from vshape.model.calendar import checked_stretches
from vshape.model.fields import MACHINE_FIELDS, Kind
from vshape.model.shop import MAX_MACHINES, Machine, checked_machines

_LIKE_A_PERCENTAGE = 20
_Keywords = dict[str, Any]  # Of a `Machine`.
_Rows = list[_Keywords]


class StatedMachines:
    """The names and hours are known at once. The other cells need the jobs' unit of time and start.

    A table given to a written plan changes only the cells that it has. Names choose among its machines.
    """

    def __init__(self, options: ReadOptions, jobs: RawTable, common: Hours | None) -> None:
        given = [options.stored_machines, options.machines]
        layers = [_opened(each, options, jobs) for each in given if each is not None]
        stored = _names(layers[0])
        named = [Names(stored).find(name) or name for name in _names(layers[-1])] if layers[1:] else stored
        self._layers = list(zip(layers, (stored, named), strict=False))
        self.tables = [layer for layer in layers if isinstance(layer, Table)]
        self.names = list(dict.fromkeys(stored + named)) if isinstance(layers[-1], Table) else named
        options.gone_machines = [name for name in stored if name not in self.names]
        if others := listing([quoted(name) for name in self.names if name not in named]):
            options.report.notes.append(f"The plan keeps {others} too. To drop a machine, name the others.")
        self.hours = [own.get("hours") for own in self._merged(partial(_hours, common))]

    def arguments(self, scale: Timescale, places: Names | None) -> _Rows:
        """The keywords of each `Machine`, but for its hours. `places` are the labels of the setups."""
        return self._merged(partial(_values, scale, places))

    def _merged(self, read: Callable[[Table, _Rows], _Rows]) -> _Rows:
        found: dict[str, _Keywords] = {name: {} for _, names in self._layers for name in names}
        for layer, names in self._layers:
            with placed(getattr(layer, "source", "--machines")):
                earlier = [found[name] for name in names]
                rows = read(layer, earlier) if isinstance(layer, Table) else list(map(_stated, layer))
            for name, own in zip(names, rows, strict=True):
                found[name] |= own
        return [found[name] for name in self.names]


def _opened(given: Any, options: ReadOptions, jobs: RawTable) -> Table | tuple[Machine, ...]:
    if isinstance(given, str) and re.fullmatch(r"\s*[+-]?\d{1,20}(\.\d*)?\s*", given):
        if not given.strip().isdecimal():
            raise InputError(f"--machines: a shop has 1 to {MAX_MACHINES:,} machines, not {quoted(given)}")
        given = int(given)
    elif isinstance(given, str) and not names_a_table(given, jobs.book):
        given = [name.strip() for name in re.split("[,;]", given) if name.strip()]
        if len(given) == 1 and jobs.book and not options.stored_machines:
            options.report.warnings.append(f"There is no file or sheet {quoted(*given)}, so it is a machine.")
    is_a_table = isinstance(given, str | Mapping) or hasattr(given, "columns") or hasattr(given, "read")
    given = list(given) if isinstance(given, Iterable) and not is_a_table else given
    is_listed = isinstance(given, list) and not any(isinstance(own, Mapping | list | tuple) for own in given)
    if is_listed or isinstance(given, numbers.Number):
        with placed("--machines"):
            return checked_machines(given)
    with opened(given, MACHINES, options, jobs.book) as raw:
        header = read_header(raw.labels, MACHINES, options)
        if "machine" not in header.roles and any(raw.labels[:1]):
            raise InputError("the table needs a column 'machine'")
        (names,) = header.roles.setdefault("machine", [0])
        if fault := name_fault(table := table_of(raw, header, options), names):
            raise InputError(fault)
        checked_machines(len(table.rows))
        return table


def _names(layer: Table | tuple[Machine, ...]) -> list[str]:
    return layer.texts_of("machine") if isinstance(layer, Table) else [each.name for each in layer]


def _stated(machine: Machine) -> _Keywords:
    return {row.name: own for row in MACHINE_FIELDS[1:] if (own := getattr(machine, row.name)) != row.default}


def _hours(common: Hours | None, table: Table, earlier: _Rows) -> _Rows:
    """Times without days hold on the machine's `days`, or else on those that it would have had."""
    gaps, rows = [None] * len(earlier), _Rows()
    hours = next((table.converted(column, _own_hours) for column in table.columns("hours")), gaps)
    days = next((table.converted(column, _own_days) for column in table.columns("days")), gaps)
    for row, text in enumerate(table.texts_of("hours") or [""] * len(earlier)):
        usual = earlier[row]["hours"] if isinstance(earlier[row].get("hours"), Hours) else common
        own: Any = hours[row] or (days[row] and usual)
        if days[row] and not isinstance(own, Hours):
            raise table.fault(row, table.columns("days")[0], "days need hours, in a column or from --hours")
        if on := days[row] or (isinstance(own, Hours) and not names_days(text) and usual):
            own = own.on(on.days)
        rows.append({"hours": own} if own is not None or text.casefold() == "none" else {})
    return rows


def _own_hours(cell: Any) -> Any:
    if is_blank(readable(cell)):
        return None
    return checked_stretches(cell, "hours") if type(cell) is tuple else read_hours(text_of(cell))


def _own_days(cell: Any) -> Hours | None:
    return None if is_blank(readable(cell)) else read_hours(f"{text_of(cell)} 00:00-24:00")


def _values(scale: Timescale, places: Names | None, table: Table, earlier: _Rows) -> _Rows:
    """What each row's filled cells say. `none` in a cell is the default."""
    closures = next((table.converted(column, closures_in) for column in table.columns("closed")), [])
    ends = [end for own in closures for closure in own for end in closure.ends]
    scale = scale.with_dates([*ends, *table.texts_of("available_from")])
    rows: _Rows = [{} for _ in table.rows]
    for field in (own for own in MACHINE_FIELDS[1:] if own.name != "hours" and table.columns(own.column)):
        column = table.columns(field.column)[0]
        if field.kind is Kind.STRETCHES:
            values = table.converted(column, partial(_stretches, table, scale, column), closures)
        elif field.kind is Kind.PLACE and places:
            values = table.read(field.column, partial(_place, places)) or []
        else:
            values = values_of(table, scale, field.column) or []
        for own, value, text in zip(rows, values, table.texts(column), strict=True):
            if value not in (None, []) or text.casefold() == "none":
                own[field.name] = field.default if value is None else value
    for axis in ("x", "y", "latitude", "longitude") if places else ():
        table.header.roles.pop(axis, None)  # For the guard to list.
    if found := coordinates_of(table, scale):
        rows = [own | {"home": place} if place else own for own, place in zip(rows, found[0], strict=True)]
    for name, own, before in zip(table.texts_of("machine"), rows, earlier, strict=True):
        lost = {*before.get("closed", ())} - {*own["closed"]} if own.get("closed") else ()
        if any(end > scale.start for _, end in lost):
            table.warn(f"its closures of {quoted(name)} replace the plan's; --closed 'NAME DATE' adds one.")
    speeds = [own.get("speed", 1) for own in rows]
    for column in table.columns("speed"):
        table.refuse(column, (not speed for speed in speeds), "a speed of 0 would never finish a job")
        if table.layout.is_typed_in and (max(speeds) >= _LIKE_A_PERCENTAGE or table.header.units[column].per):
            doubt = f"a speed of {exact_string(max(speeds))} makes a job that many times as short."
            table.doubt(column, f"{doubt} If {table.label(column)} holds percentages, put % in its label.")
    return rows


def _stretches(table: Table, scale: Timescale, column: int, closures: list[Any]) -> list[Any]:
    label, unit = table.label(column), table.header.units[column].time
    return [stretch_of(closure, scale, table.numerals, label, unit) for closure in closures]


def _place(places: Names, text: str) -> str | None:
    if not (label := places.find(text)) and not is_blank(text):
        raise InputError(f"{quoted(text)} is no label of the setups")
    return label
