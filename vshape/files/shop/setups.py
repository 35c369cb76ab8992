"""A table of setup times: square, or a row for each pair."""

import re
from collections.abc import Iterable, Sequence
from itertools import chain
from statistics import median_low
from typing import Any

from gmpy2 import mpq

from vshape.errors import InputError, quoted
from vshape.files.cells.content import is_blank, text_of
from vshape.files.cells.labels import meaning_of, plain, unit_in
from vshape.files.cells.timescale import ASK_FOR_UNIT, Timescale
from vshape.files.cells.units import duration, unit_named
from vshape.files.options import ReadOptions, Row
from vshape.files.shop.side_tables import Kind, data_table, file_table, is_file, is_footer, placed
from vshape.model.shop import MAX_SETUP_LABELS, Setups

_START = {"start", "initial", "first", "begin", "depot", "idle"}
_THING = "(job|task|family|product|type|site|location|id|name)?"
_FROM = re.compile(f"(from|previous|prev|predecessor|before|origin|source|von){_THING}|{_THING}from|i")
_TO = re.compile(f"(to|next|successor|after|destination|target|nach){_THING}|{_THING}to|j")
_TIME = re.compile("time|setup|changeover|travel|duration")
_NO_TIME = re.compile(r"\b(km|kilomet|miles?\b|met(er|re)s|distance|cost|price)|[$€£]", re.IGNORECASE)
_TOO_MANY = f"a table of setups has at most {MAX_SETUP_LABELS:,} labels; group the jobs in a column 'family'"
_UNLIKELY = 5  # Times a usual job.


def _long_columns(labels: Sequence[str]) -> tuple[int, int] | None:
    names = list(map(plain, labels))
    found = [[column for column, name in enumerate(names) if each.fullmatch(name)] for each in (_FROM, _TO)]
    return (found[0][0], found[1][0]) if all(found) and len(labels) > 2 else None


def _header_score(lines: Sequence[Sequence[str]]) -> int:
    """A square table's header repeats the labels of the rows under it."""
    below = {line[0].casefold() for line in lines[1:] if line and any(line[1:])} - {""}
    across = {label.casefold() for label in lines[0]} & below
    if _long_columns(lines[0]) and len(across) < 2:
        return MAX_SETUP_LABELS
    return len(across) if len(across) > 1 or len(below - _START) == 1 else 0


_KIND = Kind(
    "--setups",
    _header_score,
    "setup|changeover|travel",
    "the table needs the same labels along its top and its left side, or the columns 'from', 'to' and 'time'",
)


class SetupTable:
    """`_cells[f][t]` is the setup from the row labelled f to the column at t. None is an empty cell."""

    def __init__(self, given: Any, options: ReadOptions, workbook: bytes | None) -> None:
        table = file_table(given, _KIND, options, workbook) if is_file(given) else None
        with placed("--setups"):
            if is_file(given) and table is None:
                raise InputError(f"there is no file or sheet {quoted(given)}")
            self._table = table = table or data_table(given, _KIND)
        self._options, self.sheet, self._place = options, table.sheet, f"--setups {table.source}".strip()
        self._columns: dict[str, int] = {}
        self._cells: dict[str, list[Any]] = {}
        self._places: dict[Any, str] = {}  # Of each row of a square table, and of each cell of a long one.
        rows, labels = table.rows, table.header.cells
        with placed(self._place):
            is_long = _long_columns(labels) and len(labels) < 20
            unit_label = self._read_long(labels, rows) if is_long else self._read_square(labels, rows)
        units = (unit_in(text).time or unit_named(text) for text in (unit_label, *reversed(table.titles)))
        self._unit = next(filter(None, units), None)
        if not self._unit and _NO_TIME.search(unit_label):
            options.report.warnings.append(
                f"{self._place}: the table's {quoted(unit_label)} was read as times."
            )

    def setups(
        self, scale: Timescale, jobs: dict[str, Any], families: Sequence[str] | None, *, is_partial: bool
    ) -> Setups:
        """For `jobs`, the arguments of an instance. If they are partial, the table may name others too."""
        names = jobs["names"] or [str(job) for job in range(1, len(jobs["rates"]) + 1)]
        with placed(self._place):
            own, is_by_name = self._labels_of(names, families)
            used = dict.fromkeys(own, 0)
            starts = [label for label in self._cells if plain(label) in _START and label not in used]
            start = min(starts, key=lambda label: plain(label) != "start", default=None)
            spare = [each for each in {**self._columns, **self._cells} if each not in used and each != start]
            if is_by_name and spare and not is_partial:
                raise InputError(f"{self._where(spare[0])}: there is no job {quoted(spare[0])}")
            labels = [label for label in self._columns | used if label != start]
            # Spare families are kept where they can be, for the jobs that are added to a written plan.
            if is_by_name or self._gap(labels, start):
                labels = list(used)
            if gap := self._gap(labels, start):
                raise InputError(gap)
            rows = self._times(scale, [*labels, *([start] if start else [])], labels)
        index = {label: position for position, label in enumerate(labels)}
        first = rows.pop() if start else None
        setups = Setups(rows, first=first, families=map(index.__getitem__, own), labels=labels)
        self._report(scale, setups, jobs["base_times"], start, is_by_name=is_by_name)
        return setups

    def _read_square(self, labels: Sequence[str], rows: Iterable[Row]) -> str:
        """It returns the corner."""
        top, labels = self._table.header.number, list(labels)
        while not labels[-1]:
            labels.pop()
        if len(labels) > MAX_SETUP_LABELS + 2:
            raise InputError(_TOO_MANY)
        kept = self._bounded(row for row in rows if text_of(row.cells[0]) in labels or not is_footer(row))
        if (
            labels[0]
            and any(text_of(row.cells[0]) == labels[0] for row in kept)
            and labels[0] not in labels[1:]
        ):
            labels.insert(0, "")  # As R writes a matrix.
        for column, label in enumerate(labels[1:]):
            if not label or self._columns.setdefault(label, column) != column:
                fault = f"{quoted(label)} is there twice" if label else "the label is empty"
                raise InputError(f"row {top}, column {column + 2}: {fault}")
        spelling = _by_spelling(self._columns)
        for number, (cell, *cells) in kept:
            label = spelling.get(text_of(cell)) or spelling.get(text_of(cell).casefold(), text_of(cell))
            if not label or label in self._cells:
                fault = f"{quoted(label)} repeats {self._places[label]}" if label else "the label is empty"
                raise InputError(f"row {number}, column 1: {fault}")
            if any(map(text_of, cells[len(self._columns) :])):
                hint = "; a decimal comma needs quotes or semicolons" * (self._table.delimiter == ",")
                raise InputError(
                    f"row {number}, column {len(labels) + 1}: a value lies beyond the header{hint}"
                )
            self._cells[label], self._places[label] = cells, f"row {number}"
        return labels[0]

    def _bounded(self, rows: Iterable[Row]) -> list[Row]:
        kept: list[Row] = []
        for row in rows:
            if len(kept) > MAX_SETUP_LABELS:
                raise InputError(_TOO_MANY)
            kept.append(row)
        return kept

    def _read_long(self, labels: Sequence[str], rows: Iterable[Row]) -> str:
        """It returns the label of the times."""
        source, target = _long_columns(labels) or (0, 1)
        others = [column for column, label in enumerate(labels) if label and column not in (source, target)]
        timed = [each for each in others if _TIME.search(plain(labels[each])) or unit_in(labels[each]).time]
        if len(timed or others) != 1:
            raise InputError("beside 'from' and 'to', label just one column 'time'")
        (time,), width = timed or others, len(labels)
        for column in set(others) - {time}:
            said = f"{self._place}: the column {quoted(labels[column])} was not used"
            if meaning_of(labels[column]).role == "machine":
                self._options.report.warnings.append(f"{said}: all machines have the same setups.")
            else:
                self._options.report.notes.append(f"{said}.")
        for row in rows:
            cells = [*row.cells, *[None] * (width - len(row.cells))]
            before, after, cell = text_of(cells[source]) or "start", text_of(cells[target]), cells[time]
            if (not after and is_footer(row)) or (before, after) == (labels[source], labels[target]):
                continue
            if not after or (self._table.delimiter and any(map(text_of, cells[width:]))):
                fault = "a value lies beyond the header" if after else f"{quoted(labels[target])} is empty"
                raise InputError(f"row {row.number}: {fault}")
            column, own = (
                self._columns.setdefault(after, len(self._columns)),
                self._cells.setdefault(before, []),
            )
            if max(len(self._columns), len(self._cells)) > MAX_SETUP_LABELS + 1:
                raise InputError(_TOO_MANY)
            own += [None] * (column + 1 - len(own))
            if own[column] not in (None, cell):
                raise InputError(
                    f"row {row.number}: the setup from {quoted(before)} to {quoted(after)} differs from "
                    f"that in row {self._places[before, after]}"
                )
            own[column], self._places[before, after] = cell, str(row.number)
        return labels[time]

    def _labels_of(self, names: Sequence[str], families: Sequence[str] | None) -> tuple[list[str], bool]:
        """Each job's label in the table, and whether those are the jobs' names."""
        spelling = _by_spelling({**self._columns, **self._cells})

        def found(texts: Iterable[str]) -> list[str]:
            return [spelling.get(text.strip()) or spelling.get(text.strip().casefold(), "") for text in texts]

        by_name, by_family = found(names), found(families or [""] * len(names))
        is_by_name = not all(by_family) and sum(map(bool, by_name)) > sum(map(bool, by_family))
        for job, label in enumerate(own := by_name if is_by_name else by_family):
            if not label:
                what, family = f"the job {quoted(names[job])}", families[job] if families else ""
                if is_by_name:
                    raise InputError(f"there are no setups for {what}")
                if family:
                    raise InputError(f"there are no setups for the family {quoted(family)}, of {what}")
                if families:
                    raise InputError(f"{what} has no family")
                raise InputError(
                    f"the labels, such as {quoted(next(iter(spelling), ''))}, are no jobs' names, and no "
                    "column holds their families; name it with --column family=LABEL"
                )
        return own, is_by_name

    def _row(self, before: str, labels: Sequence[str]) -> list[Any]:
        cells, columns = self._cells.get(before, []), (self._columns.get(label, -1) for label in labels)
        row = [cells[column] if 0 <= column < len(cells) else None for column in columns]
        if before in labels:  # A table seldom says that it takes nothing to stay.
            own = labels.index(before)
            row[own] = 0 if is_blank(row[own]) or text_of(row[own]) in ("x", "X", "×") else row[own]
        return row

    def _gap(self, labels: Sequence[str], start: str | None) -> str | None:
        for before in [*labels, *([start] if start else [])]:
            row = self._row(before, labels)
            if any(map(is_blank, set(row))):
                after = next(label for label, cell in zip(labels, row, strict=True) if is_blank(cell))
                place = f"{self._where(before, after)}: " * bool(
                    {before, (before, after)} & self._places.keys()
                )
                return (
                    f"{place}the setup from {quoted(before)} to {quoted(after)} is missing; write 0 for none"
                )
        return None

    def _times(self, scale: Timescale, befores: Sequence[str], labels: Sequence[str]) -> list[list[mpq]]:
        if self._unit and not scale.unit:
            raise InputError(f"the setups are in {self._unit}, {ASK_FOR_UNIT}")
        rows = [self._row(before, labels) for before in befores]
        known = dict.fromkeys(chain.from_iterable(rows))
        numerals, has_units = self._table.numerals(known, self._options), any(map(duration, known))
        self._is_unit_assumed = not (self._unit or has_units)
        for cell in known:
            try:
                known[cell] = scale.work(cell, numerals, self._unit)
                if known[cell] and has_units and not (self._unit or scale.is_unit_stated or duration(cell)):
                    raise InputError(f"{quoted(cell)} has no unit while other cells do")
            except InputError as error:
                before, row = next(pair for pair in zip(befores, rows, strict=True) if cell in pair[1])
                raise InputError(f"{self._where(before, labels[row.index(cell)])}: {error}") from None
        return [list(map(known.__getitem__, row)) for row in rows]

    def _where(self, before: str, after: str | None = None) -> str:
        if before in self._places:
            return self._places[before] + (f", column {quoted(after)}" if after else "")
        pairs = (pair for pair in self._places if isinstance(pair, tuple))
        pair = (before, after) if after else next((pair for pair in pairs if before in pair), None)
        return f"row {self._places.get(pair, self._table.header.number)}"

    def _report(
        self,
        scale: Timescale,
        setups: Setups,
        works: list[mpq] | None,
        start: str | None,
        *,
        is_by_name: bool,
    ) -> None:
        unit, options = self._is_unit_assumed and scale.bare_unit, self._options
        if strays := sorted(self._cells.keys() - self._columns.keys() - {start, *(setups.labels or ())}):
            options.report.warnings.append(
                f"{self._place}: {self._where(strays[0])}: the setups from {quoted(strays[0])} "
                "were not used. If they come before a machine's first job, label them 'start'."
            )
        if not self._table.source:
            return
        options.report.notes.append(
            f"Setups: from each row to each column, for {len(setups.times):,} "
            + ("jobs" if is_by_name else "families")
            + f", in {unit or self._unit}" * bool(unit or self._unit)
            + ("." if start else ". There is no row 'start', so a first job has none.")
        )
        if start in self._columns:
            options.report.notes.append(
                f"Setups to {quoted(start)} were not used: a plan ends with its last job."
            )
        usual = median_low(sorted(setups.values - {0}) or [0])
        if unit not in (None, False, "s", "min") and works and usual > _UNLIKELY * median_low(works) > 0:
            options.report.warnings.append(
                f"{self._place}: the setups have no unit and were read in {unit}, which makes them far "
                "longer than the jobs. Put their unit in the table's corner, or in the label of its times."
            )


def _by_spelling(labels: Iterable[str]) -> dict[str, str]:
    """Each label by itself, and by its lower case."""
    return {label.casefold(): label for label in labels} | {label: label for label in labels}
