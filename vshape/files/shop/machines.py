"""Machines as they are stated: a count, names or a table, on top of those that a written plan stores."""

import numbers
import re
from collections.abc import Iterable, Mapping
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
from vshape.files.sources.opening import beside_jobs
from vshape.files.tables.header import read_header
from vshape.files.tables.row_filter import table_of
from vshape.files.tables.table import Table, listing, placed
from vshape.files.tables.values import coordinates_of, name_fault, values_of
from vshape.model.calendar import checked_stretches
from vshape.model.fields import MACHINE_FIELDS, Kind
from vshape.model.shop import MAX_MACHINES, Machine, checked_machines

_LIKE_A_PERCENTAGE = 20
_Statement = Table | tuple[Machine, ...]


class StatedMachines:
    """The names and hours are known at once. The other cells need the jobs' unit of time and start.

    A table given to a written plan changes only the cells that it has. Names choose among its machines.
    """

    def __init__(self, options: ReadOptions, jobs: RawTable, common: Hours | None) -> None:
        self.sheets: list[str] = []
        self._options, self._jobs, self._common = options, jobs, common
        stated = [
            self._opened(given) for given in (options.stored_machines, options.machines) if given is not None
        ]
        stored, given = _names(stated[0]), _names(stated[-1])
        known = Names(stored)
        given = [known.find(name) or name for name in given]
        self._stated = list(zip(stated, (stored, given), strict=False))
        self.tables = [each for each in stated if isinstance(each, Table)]
        self.names = list(dict.fromkeys([*stored, *given])) if isinstance(stated[-1], Table) else given
        self.gone = [name for name in stored if name not in self.names]
        if others := [quoted(name) for name in self.names if name not in given]:
            options.report.notes.append(
                f"The plan's other machines stay: {listing(others)}. To drop one, give the names of the rest."
            )
        self.hours: list[Any] = [own.get("hours") for own in self._merged(self._hours)]

    def arguments(self, scale: Timescale) -> list[dict[str, Any]]:
        """The keywords of each `Machine`, less its name and its hours."""
        return self._merged(lambda table, _: _values(table, scale))

    def _merged(self, read: Any) -> list[dict[str, Any]]:
        found: dict[str, dict[str, Any]] = {name: {} for name in (*self.names, *self.gone)}
        for stated, names in self._stated:
            if isinstance(stated, Table):
                with placed(stated.source):
                    rows = read(stated, [found[name] for name in names])
            else:
                fields = MACHINE_FIELDS[1:]
                rows = [
                    {row.name: own for row in fields if (own := getattr(each, row.name)) != row.default}
                    for each in stated
                ]
            for name, own in zip(names, rows, strict=True):
                found[name] |= own
        return [found[name] for name in self.names]

    def _hours(self, table: Table, earlier: list[dict[str, Any]]) -> list[dict[str, Any]]:
        """Times without days hold on the machine's `days`, or else on those that it would have had."""
        hours, days = (
            table.converted(columns[0], _own_hours if role == "hours" else _own_days)
            if (columns := table.columns(role))
            else [None] * len(earlier)
            for role in ("hours", "days")
        )
        rows: list[dict[str, Any]] = []
        for index, (own, on, before) in enumerate(zip(hours, days, earlier, strict=True)):
            usual: Any = before["hours"] if isinstance(before.get("hours"), Hours) else self._common
            cell = (
                text_of(table.rows[index].cells[table.columns("hours")[0]]) if table.columns("hours") else ""
            )
            if on and not isinstance(own or usual, Hours):
                raise table.fault(
                    index, table.columns("days")[0], "days need hours, in a column or from --hours"
                )
            if on or (isinstance(own, Hours) and usual and not names_days(cell)):
                own = (own or usual).on((on or usual).days)
            rows.append({"hours": own} if own is not None or cell.casefold() == "none" else {})
        return rows

    def _opened(self, given: Any) -> _Statement:
        is_count = isinstance(given, str) and re.fullmatch(r"\s*[+-]?\d{1,20}(\.\d*)?\s*", given)
        if isinstance(given, Iterable) and not (
            isinstance(given, str | Mapping) or hasattr(given, "columns") or hasattr(given, "read")
        ):
            given = list(given)
        is_listed = isinstance(given, list) and not any(
            isinstance(each, Mapping | list | tuple) for each in given
        )
        if not (is_count or is_listed or isinstance(given, numbers.Number)):
            raw, source = beside_jobs(given, MACHINES, self._options, self._jobs)
            if raw:
                self.sheets += (
                    [raw.sheet]
                    if raw.book and self._jobs.book and raw.book.data == self._jobs.book.data
                    else []
                )
                with placed(source):
                    return _table(raw, source, self._options)
            if (
                len(given := [name.strip() for name in re.split("[,;]", given) if name.strip()]) == 1
                and self._jobs.book
                and not self._options.stored_machines
            ):
                self._options.report.warnings.append(
                    f"There is no file or sheet {quoted(given[0])}, so it names one machine."
                )
        with placed("--machines"):
            if is_count and not str(given).strip().isdecimal():
                raise InputError(f"a shop has 1 to {MAX_MACHINES:,} machines, not {quoted(given)}")
            return checked_machines(int(str(given)) if is_count else given)


def _table(raw: RawTable, source: str, options: ReadOptions) -> Table:
    header = read_header(raw.labels, MACHINES, options)
    if "machine" not in header.roles and any(raw.labels[:1]):
        raise InputError("the table needs a column 'machine'")
    header.roles.setdefault("machine", [0])
    table = table_of(raw, header, options, source)
    if len(table.rows) > MAX_MACHINES:
        raise InputError(f"a shop has 1 to {MAX_MACHINES:,} machines, not {len(table.rows):,}")
    if fault := name_fault(table, table.columns("machine")[0]):
        raise InputError(fault)
    return table


def _names(stated: _Statement) -> list[str]:
    return (
        stated.texts(stated.columns("machine")[0])
        if isinstance(stated, Table)
        else [each.name for each in stated]
    )


def _own_hours(cell: Any) -> Any:
    if type(cell) is tuple:
        return checked_stretches(cell, "hours")
    return None if is_blank(readable(cell)) else read_hours(text_of(cell))


def _own_days(cell: Any) -> Hours | None:
    return None if is_blank(readable(cell)) else read_hours(f"{text_of(cell)} 00:00-24:00")


def _stretches(table: Table, scale: Timescale, column: int, closures: list[Any]) -> list[Any]:
    label, unit = table.label(column), table.header.units[column].time
    return [stretch_of(closure, scale, table.numerals, label, unit) for closure in closures]


def _values(table: Table, scale: Timescale) -> list[dict[str, Any]]:
    """What each row's filled cells say. `none` in a cell is the default."""
    closures = next((table.converted(column, closures_in) for column in table.columns("closed")), [])
    ends = [end for own in closures for closure in own for end in closure.ends]
    scale = scale.with_dates(
        [*ends, *(cell for column in table.columns("available_from") for cell in table.cells(column))]
    )
    rows: list[dict[str, Any]] = [{} for _ in table.rows]
    for field in MACHINE_FIELDS[1:]:
        for column in table.columns(field.column)[:1] if field.name != "hours" else ():
            if field.kind is Kind.STRETCHES:
                values: Any = table.converted(column, partial(_stretches, table, scale, column), closures)
            else:
                values = values_of(table, scale, field.column)
            for own, value, text in zip(rows, values, table.texts(column), strict=True):
                if value not in (None, []) or text.casefold() == "none":
                    own[field.name] = field.default if value is None else value
    if table.options.travel_speed is not None and (places := coordinates_of(table, scale)):
        for own, place in zip(rows, places[0], strict=True):
            own |= {"home": place} if place else {}
    for column in table.columns("speed"):
        speeds = [own.get("speed", 1) for own in rows]
        if 0 in speeds:
            raise table.fault(
                speeds.index(0), column, "a speed of 0 would never finish a job; close the machine instead"
            )
        if table.layout.is_typed_in and (max(speeds) >= _LIKE_A_PERCENTAGE or table.header.units[column].per):
            doubt = f"a speed of {exact_string(max(speeds))} makes a job that many times as short."
            table.doubt(column, f"{doubt} If {table.label(column)} holds percentages, put % in its label.")
    return rows
