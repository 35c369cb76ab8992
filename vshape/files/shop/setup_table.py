"""A table of setup times as it is laid out: square, or with a row for each pair."""

import re
from collections.abc import Iterable, Sequence
from statistics import median_low
from typing import Any, TypeAlias

from gmpy2 import mpq

from vshape.errors import InputError, quoted
from vshape.files.cells.content import text_of
from vshape.files.cells.label_units import Unit, unit_in
from vshape.files.cells.labels import SETUPS
from vshape.files.cells.names import Names, spelling
from vshape.files.cells.timescale import Timescale
from vshape.files.cells.units import duration, unit_named
from vshape.files.options import RawTable, ReadOptions, Row
from vshape.files.tables.grids import no_header, repeated_below, turned
from vshape.files.tables.header import Header, read_header
from vshape.files.tables.row_filter import table_of
from vshape.files.tables.values import durations_in, machines_in, name_fault
from vshape.model.setups import MAX_SETUP_LABELS

ANY = "*"
_NO_TIME = re.compile(r"\b(km|kilomet|miles?\b|met(er|re)s|distance|cost|price)|[$€£]", re.IGNORECASE)
_TO_FROM = re.compile(r"\W*to\b.*\bfrom\b", re.IGNORECASE)
_CROSSES = dict.fromkeys("xX×")  # They say that a setup does not apply.
_UNLIKELY = 5  # Times a usual job.
Times: TypeAlias = dict[str, dict[str, mpq]]  # From a label, to a label.


class SetupTable:
    """Its `labels` are known at once. The times need the jobs' unit."""

    def __init__(self, raw: RawTable, options: ReadOptions) -> None:
        rows = [row for row in raw.rows if any(map(text_of, row.cells))]
        header, raw = read_header(raw.labels, SETUPS, options), raw._replace(rows=rows)
        repeats = repeated_below(raw.labels, (row.cells for row in rows[:100]))
        self.is_square = repeats > 1 or not {"from", "to"} <= header.roles.keys()
        raw, header = _square(raw, rows) if self.is_square else (raw, _long(header))
        self.table = table = table_of(raw, header, options)
        (first,), columns = table.columns("from"), table.columns("time")
        if fault := self.is_square and name_fault(table, first):
            raise InputError(fault)

        self._caption = header.labels[first if self.is_square else columns[0]]
        captions = [self._caption, *(" ".join(row.cells) for row in reversed(raw.above)), raw.sheet]
        units = [header.units[columns[0]], Unit(unit_named(self._caption)), *map(unit_in, captions)]
        header.units = [next((unit for unit in units if unit.time), Unit())] * len(header.labels)

        befores = [text or "start" for text in table.texts(first)]
        afters = [header.labels[at] for at in columns] if self.is_square else table.texts_of("to")
        for column in table.columns("to"):
            table.refuse(column, (not after for after in afters), "the cell is empty")
        across, firsts = Names(afters if self.is_square else ()), dict[str, str]()
        texts = dict.fromkeys(afters + befores)
        spelled = {own: across.find(own) or firsts.setdefault(spelling(own), own) for own in texts}
        self.labels = [label for label in dict.fromkeys(spelled.values()) if label != ANY]
        self.known = Names(self.labels)
        if len(self.labels) > MAX_SETUP_LABELS + 1:
            raise InputError(f"it may have at most {MAX_SETUP_LABELS:,} labels; group the jobs by 'family'")
        self.befores, self.afters = [spelled[text] for text in befores], [spelled[text] for text in afters]

    def times(self, scale: Timescale, machines: Sequence[str], usual_job: float) -> dict[str | None, Times]:
        """The setups that each machine has of its own, and under None those of all."""
        table, found = self.table, dict[str | None, Times]({None: {}})
        values = durations_in(table, scale, table.columns("time"), gaps=True)
        self._warn_of_units(scale, set().union(*values) - {None, 0}, usual_job)
        if self.is_square:
            for before, row in zip(self.befores, zip(*values, strict=True), strict=True):
                pairs = zip(self.afters, row, strict=True)
                found[None][before] = {after: time for after, time in pairs if time is not None}
            return found
        owners = machines_in(table, "machine", machines) or [()] * len(table.rows)
        for index, (before, after, time) in enumerate(zip(self.befores, self.afters, values[0], strict=True)):
            for owner in [] if time is None else owners[index] or [None]:
                if found.setdefault(owner, {}).setdefault(before, {}).setdefault(after, time) != time:
                    cause = f"the setup of this pair differs from that in {self.where(before, after)}"
                    raise table.fault(index, table.columns("time")[0], cause)
        return found

    def where(self, before: str, after: str | None = None) -> str:
        """The place of a label's row, or of a setup."""
        for index, row in enumerate(self.table.rows):
            if self.befores[index] == before and (self.is_square or after in (None, self.afters[index])):
                return f"row {row.number}" + f", column {quoted(after)}" * bool(after and self.is_square)
        return "the table"

    def _warn_of_units(self, scale: Timescale, times: set[Any], usual_job: float) -> None:
        """Of times without a unit that may be no times, or in another unit than the jobs'."""
        table, column, unit = self.table, self.table.columns("time")[0], scale.bare_unit
        has_units = table.header.units[column].time or any(map(duration, table.filled(column)))
        if has_units or not table.layout.is_typed_in:
            return
        if _NO_TIME.search(self._caption):
            table.warn(f"the table's {quoted(self._caption)} was read as times.")
        elif unit not in (None, "s", "min") and times and median_low(times) > _UNLIKELY * usual_job > 0:
            way = "Put their unit in the table's corner, or in the label of its times."
            table.warn(f"the setups have no unit and were read in {unit}, far longer than the jobs. {way}")


def _long(header: Header) -> Header:
    others = header.roles.get("time") or [column for column in header.free if header.labels[column]]
    if len(others) != 1:
        raise InputError("beside 'from' and 'to', label just one column 'time'")
    header.roles["time"] = others
    return header


def _square(raw: RawTable, rows: list[Row]) -> tuple[RawTable, Header]:
    """It runs from each row to each column, unless its corner says "To \\ From"."""
    labels, lines = list(raw.labels), [row.cells for row in rows]
    if not repeated_below(["", *labels], lines):
        raise no_header(SETUPS)
    if any(text_of(line[0]) == labels[0] != "" and len(line) > len(labels) for line in lines):
        labels.insert(0, "")  # As R writes a matrix.
    corner = next(at for at in range(len(labels)) if any(text_of(line[at]) for line in lines if line[at:]))
    if _TO_FROM.match(labels[corner]):
        raw = turned([line[corner:] for line in (labels, *lines)], raw.layout)._replace(above=raw.above)
        labels, corner = list(raw.labels), 0
    leading = Names(text_of(row.cells[corner]) for row in raw.rows if row.cells[corner:])
    columns = [at for at in range(corner + 1, len(labels)) if labels[at]]
    columns = [at for at in columns if leading.find(labels[at]) or not _is_prose(raw.rows, at)]
    if len({labels[column] for column in columns}) < len(columns):
        raise InputError(f"the label {quoted(max(filter(None, labels), key=labels.count))} is there twice")
    after = corner + 1
    rows = [Row(at, [*own[:after], *map(_CROSSES.get, own[after:], own[after:])]) for at, own in raw.rows]
    header = Header(SETUPS, labels, [Unit()] * len(labels), {"from": [corner], "time": columns})
    return raw._replace(rows=rows), header


def _is_prose(rows: Iterable[Row], column: int) -> bool:
    return not any(text_of(row.cells[column])[:1].isdigit() for row in rows if row.cells[column:])
