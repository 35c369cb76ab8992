"""Machines as they are stated: a count, names, or a table."""

import numbers
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import islice
from typing import Any, NamedTuple

from gmpy2 import mpq

from vshape.arithmetic.rational import exact_string
from vshape.errors import InputError, quoted
from vshape.files.cells.content import Unreadable, is_blank, text_of
from vshape.files.cells.labels import Unit, meaning_of, plain, role_of, unit_in
from vshape.files.cells.moments import is_moment
from vshape.files.cells.numerals import number
from vshape.files.cells.timescale import Timescale
from vshape.files.cells.units import SECONDS, duration
from vshape.files.options import ReadOptions, Row
from vshape.files.shop.closures import Times, closures_in
from vshape.files.shop.hours import Hours, read_hours
from vshape.files.shop.side_tables import Kind, SideTable, data_table, file_table, is_file, is_footer, placed
from vshape.model.calendar import Stretch, checked_stretches
from vshape.model.shop import MAX_MACHINES, Machine, checked_machines

# Earlier labels win where a table has several for the names.
_LABELS = {
    "machine": (
        "machine, crew, machine name, crew name, machines, crews, team, team name, resource, resource name, "
        "name, machine id, crew id, line, station, work center, work centre, worker, vehicle, id"
    ),
    "speed": "speed, speed factor, relative speed, efficiency, pace, productivity",
    "available_from": (
        "available from, available, available at, free from, free at, ready, ready at, ready time, "
        "not before, earliest start"
    ),
    "hours": "hours, working hours, work hours, opening hours, shift, shifts, shift hours, working times",
    "closed": (
        "closed, closures, closed on, unavailable, downtime, maintenance, days off, time off, holidays, "
        "vacation, leave, absent"
    ),
}
_MEANINGS = {
    plain(label): (role, rank)
    for role, labels in _LABELS.items()
    for rank, label in enumerate(labels.split(","))
}
_LIKE_A_PERCENTAGE, _FAR_DAYS = 20, 330
_EARLY = 3 * SECONDS["h"]


def _meaning(label: str) -> tuple[str, int] | None:
    return _MEANINGS.get(plain(re.sub(r"[(\[].*[)\]]|\b(percent|pct)$", "", label)))


def _header_score(lines: Sequence[Sequence[str]]) -> int:
    """A sheet of jobs may have a column of machines too."""
    labels = lines[0]
    roles = {meaning[0] for label in labels if (meaning := _meaning(label))}
    if any(role_of(label) in ("rate", "base_time") and not _meaning(label) for label in labels):
        return int(len(roles - {"machine"}) > 0 and "machine" in roles)
    return 2 * len(roles) if "machine" in roles or (roles and not labels[0]) else 0


_KIND = Kind(
    "--machines",
    _header_score,
    "machine|crew|team|resource",
    "the table needs a column 'machine', and may have 'speed', 'available_from', 'hours' and 'closed'",
)


class MachineTable:
    """The names and hours are known at once. The other cells need the jobs' unit of time and start."""

    def __init__(self, given: Any, options: ReadOptions, workbook: bytes | None) -> None:
        self._options, self._table = options, _table_of(given, options, workbook)
        self.sheet, self._labels = self._table.sheet, list(self._table.header.cells)
        self._place, self.is_a_file = f"--machines {self._table.source}".strip(), bool(self._table.source)
        with placed(self._place):
            self._columns = self._find_columns()
            self._rows = self._machine_rows()
            self.names = self._names()
            self.hours: list[Hours | tuple[Stretch, ...] | None] = self._each("hours", _own_hours)
        self._report_unused()

    def machines(self, scale: Timescale, hours: Sequence[Iterable[Stretch] | None]) -> list[Machine]:
        """`hours` are each machine's own, in the plan's time."""
        table, options = self._table, self._options
        with placed(self._place):
            numerals = table.numerals([*self._each("speed"), *self._each("available_from")], options)
            closures = self._each("closed", closures_in)
            ends = [end for own in closures for closure in own or () for end in closure.ends]
            times = Times(scale, numerals, [*ends, *self._each("available_from")])
            speed, free, closed = map(self._column, ("speed", "available_from", "closed"))

            def read_speed(cell: Any) -> mpq:
                cell = cell.strip("x× ") if type(cell) is str else cell
                if not (value := number(cell, numerals, share=speed.unit.share)):
                    raise InputError("a speed of 0 would never finish a job; leave the machine out instead")
                return value

            speeds = self._each("speed", read_speed)
            read_free = times.reader(self._each("available_from"), free.label, free.unit.time)
            frees = self._each("available_from", read_free)
            stretches = self._each(
                "closed",
                lambda cell: [
                    times.stretch(each, closed.label, closed.unit.time) for each in closures_in(cell)
                ],
            )
        machines = [
            Machine(name, own_speed or 1, own_free or 0, own_hours, own_closed or ())
            for name, own_speed, own_free, own_hours, own_closed in zip(
                self.names, speeds, frees, hours, stretches, strict=True
            )
        ]
        if self.is_a_file:
            doubts = (
                *_doubts(machines, speed, scale),
                *_early_clocks(self._each("available_from"), frees, scale),
            )
            options.report.warnings += [f"{self._place}: {doubt}" for doubt in doubts]
        return machines

    def _find_columns(self) -> dict[str, int]:
        found = [
            (meaning, column) for column, label in enumerate(self._labels) if (meaning := _meaning(label))
        ]
        columns: dict[str, int] = {}
        for (role, _), column in sorted(found):
            if columns.setdefault(role, column) != column and role != "machine":
                first, second = self._labels[columns[role]], self._labels[column]
                raise InputError(
                    f"the columns {quoted(first)} and {quoted(second)} both give {role}; keep one"
                )
        return {"machine": 0} | columns

    def _machine_rows(self) -> list[Row]:
        width, rows = len(self._labels), []
        for row in islice(self._table.rows, 2 * MAX_MACHINES):
            if self._table.source and (is_footer(row) or list(map(text_of, row.cells)) == self._labels):
                self._options.report.notes.append(f"{self._place}: row {row.number} holds no machine.")
            elif self._table.delimiter and any(map(text_of, row.cells[width:])):
                hint = f"; a cell with {quoted(self._table.delimiter)} in it needs quotes"
                raise InputError(
                    f"row {row.number}, column {width + 1}: a value lies beyond the header{hint}"
                )
            else:
                rows.append(Row(row.number, [*row.cells, *[None] * (width - len(row.cells))]))
        if not 0 < len(rows) <= MAX_MACHINES:
            raise InputError(f"a shop has 1 to {MAX_MACHINES:,} machines, not {'more' if rows else 'none'}")
        return rows

    def _names(self) -> list[str]:
        column, seen = self._columns["machine"], dict[str, int]()
        for row in self._rows:
            cell = row.cells[column]
            name = cell if type(cell) is str and not self._table.source else text_of(cell)
            with placed(f"row {row.number}, column {self._column('machine').label}"):
                if not name or isinstance(cell, Unreadable):
                    raise InputError(f"the cell {f'holds {name}' if name else 'is empty'}")
                if seen.setdefault(name, row.number) != row.number:
                    raise InputError(f"{quoted(name)} repeats row {seen[name]}")
        return list(seen)

    def _column(self, role: str) -> "_Column":
        label = self._labels[self._columns[role]] if role in self._columns else ""
        return _Column(quoted(label or role), unit_in(label))

    def _each(self, role: str, convert: Any = lambda cell: cell) -> list[Any]:
        """For each machine, its converted cell, or None if that is empty."""
        values, label = [], self._column(role).label
        for row in self._rows:
            cell = row.cells[self._columns[role]] if role in self._columns else None
            with placed(f"row {row.number}, column {label}"):
                if isinstance(cell, Unreadable):
                    raise InputError(f"the cell holds {cell}")
                values.append(None if is_blank(cell) else convert(cell))
        return values

    def _report_unused(self) -> None:
        for column, label in enumerate(self._labels):
            cells = [row.cells[column] for row in self._rows if not is_blank(row.cells[column])]
            if column in self._columns.values() or not cells:
                continue
            is_harmless = label.startswith("#") or _meaning(label) or (not label and column == 0)
            said = f"{self._place}: the column {quoted(label or column + 1)} was not used."
            has_states = meaning_of(label).role == "status" and len(set(map(text_of, cells))) > 1
            if is_harmless or not (has_states or 2 * sum(map(_may_matter, cells)) > len(cells)):
                self._options.report.notes.append(said)
            else:
                self._options.report.warnings.append(
                    f"{said} Label it speed, available_from, hours or closed, or begin its label with #."
                )


class _Column(NamedTuple):
    label: str
    unit: Unit


def _doubts(machines: Sequence[Machine], speed: _Column, scale: Timescale) -> Iterator[str]:
    fastest, last = max(each.speed for each in machines), max(machines, key=lambda each: each.available_from)
    if fastest >= _LIKE_A_PERCENTAGE or speed.unit.per:
        yield (
            f"a speed of {exact_string(fastest)} makes a job that many times as short. "
            f"If {speed.label} holds percentages, put % in its label."
        )
    days = (
        (last.available_from - scale.start) * scale.epoch.unit_seconds // SECONDS["days"]
        if scale.epoch
        else 0
    )
    if days > _FAR_DAYS:
        yield f"{quoted(last.name)} is not available for {days} days. Check its available_from."


def _early_clocks(cells: Sequence[Any], times: Sequence[mpq], scale: Timescale) -> Iterator[str]:
    """A machine may well be ready a little before the start, but long before may mean the night after."""
    for cell, time in zip(cells, times, strict=True):
        if scale.epoch and is_moment(cell) and (scale.start - time) * scale.epoch.unit_seconds > _EARLY:
            stamp = scale.stamp(cell)
            if stamp.lacks_a_day:
                yield stamp.which_day()
                return


def _may_matter(cell: Any) -> bool:
    """Whether it is a number, a date, a length of time or hours."""
    pattern = r"^[\d.,]+ ?[%x]?$|\d ?(-|\.\.) ?\d\d?(:\d\d| ?pm)?$"
    return bool(is_moment(cell) or duration(cell) or re.search(pattern, text_of(cell)))


def _own_hours(cell: Any) -> Hours | tuple[Stretch, ...]:
    return checked_stretches(cell, "hours") if isinstance(cell, list | tuple) else read_hours(text_of(cell))


def _table_of(given: Any, options: ReadOptions, workbook: bytes | None) -> SideTable:
    is_count = isinstance(given, str) and re.fullmatch(r"\s*[+-]?\d+(\.\d*)?\s*", given)
    if is_file(given) and not is_count and (table := file_table(given, _KIND, options, workbook)):
        return table
    with placed("--machines"):
        if is_count:
            if not given.strip().isdecimal() or len(given) > 20:
                raise InputError(f"a shop has 1 to {MAX_MACHINES:,} machines, not {quoted(given)}")
            given = int(given)
        elif isinstance(given, str):
            given = [name.strip() for name in re.split("[,;]", given) if name.strip()]
            if len(given) == 1:
                said = options.report.warnings if workbook else options.report.notes
                said.append(f"There is no file or sheet {quoted(given[0])}, so it names one machine.")
        elif isinstance(given, Iterable) and not (isinstance(given, Mapping) or hasattr(given, "columns")):
            given = list(given)
        is_listed = isinstance(given, list) and not any(
            isinstance(each, Mapping | list | tuple) for each in given
        )
        if is_listed or isinstance(given, numbers.Number):
            given = [_record(machine) for machine in checked_machines(given)]
        return data_table(given, _KIND)


def _record(machine: Machine) -> dict[str, Any]:
    own = {role: getattr(machine, role) for role in _LABELS if role != "machine"}
    return {"machine": machine.name, **own, "available_from": machine.available_from or None}
