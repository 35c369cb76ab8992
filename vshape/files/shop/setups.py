"""A table of setup times: square, or a row for each pair."""

import re
from collections.abc import Iterable, Sequence
from statistics import median_low
from typing import Any

from gmpy2 import mpq

from vshape.errors import InputError, quoted
from vshape.files.cells.content import text_of
from vshape.files.cells.label_units import Unit, unit_in, words_of
from vshape.files.cells.labels import SETUPS, plain
from vshape.files.cells.names import Names
from vshape.files.cells.timescale import Timescale
from vshape.files.cells.units import duration, unit_named
from vshape.files.jobs.links import no_such_machine
from vshape.files.options import RawTable, ReadOptions, Row
from vshape.files.tables.grids import no_header, repeated_below
from vshape.files.tables.header import Header, read_header
from vshape.files.tables.row_filter import table_of
from vshape.files.tables.table import Table, placed
from vshape.files.tables.values import durations_in, name_fault
from vshape.model.setups import MAX_SETUP_LABELS, Setups

_START, _ANY = {"start", "initial", "first", "begin", "depot", "idle"}, "*"
_NO_TIME = re.compile(r"\b(km|kilomet|miles?\b|met(er|re)s|distance|cost|price)|[$€£]", re.IGNORECASE)
_UNLIKELY = 5  # Times a usual job.
_Times = dict[str, dict[str, mpq]]  # From a label, to a label.


class SetupTable:
    """Its labels are known at once. The times need the jobs' unit."""

    def __init__(self, raw: RawTable, source: str, options: ReadOptions) -> None:
        raw = raw._replace(rows=(rows := list(raw.rows)))
        with placed(source):
            header = read_header(raw.labels, SETUPS, options)
            is_long = {"from", "to"} <= header.roles.keys()
            self.is_square = not is_long or repeated_below(raw.labels, (row.cells for row in rows[:100])) > 1
            self.table = table = (
                _square(raw, source, options) if self.is_square else _long(raw, header, source, options)
            )
            self._caption = table.header.labels[table.columns("from" if self.is_square else "time")[0]]
            titles = [" ".join(row.cells) for row in reversed(raw.above)]
            units = (_unit_of(text) for text in (self._caption, *titles, raw.sheet))
            self._unit = next(
                (unit for unit in (table.header.units[table.columns("time")[0]], *units) if unit.time), Unit()
            )
            for column in table.columns("time"):
                table.header.units[column] = self._unit
            befores = table.texts(table.columns("from")[0])
            afters = (
                table.texts(table.columns("to")[0])
                if not self.is_square
                else [table.header.labels[each] for each in table.columns("time")]
            )
            self.known = Names(spelled := _one_spelling([*afters, *befores]))
            self._befores, self._afters = (
                [self.known.find(text) or "start" for text in each] for each in (befores, afters)
            )
            self._labels = [label for label in spelled if label != _ANY] + ["start"] * (
                "" in befores and "start" not in spelled
            )
            if len(self._labels) > MAX_SETUP_LABELS + 1:
                raise InputError(
                    f"a table of setups has at most {MAX_SETUP_LABELS:,} labels; group the jobs "
                    "in a column 'family'"
                )

    def setups(
        self, scale: Timescale, jobs: Table, skipped: Table, machines: Sequence[str], homes: Iterable[str]
    ) -> dict[str | None, Setups]:
        """The setups of each machine that has its own, and under None those of the others."""
        with placed(self.table.source):
            own, is_by_name = self._labels_of(jobs)
            used = dict.fromkeys(own)
            starts = [
                label
                for label in self._labels
                if plain(label) in _START and label not in used and label not in homes
            ]
            start = min(starts, key=lambda label: plain(label) != "start", default=None)
            spare = [label for label in self._labels if label not in used and label != start]
            times = self._times(scale, machines)
            found = {
                name: self._setups(each, own, spare, homes, start, is_by_name) for name, each in times.items()
            }
            is_partial = jobs.header.written or skipped.rows or jobs.options.skipped_rows
            for label in (label for label in spare if label not in homes):
                if label not in self._afters and label not in self._row_labels_kept(found):
                    way = "Label them 'start', or make that a machine's home."
                    self.table.warn(
                        f"{self._where(label)}: the setups from {quoted(label)} were not used. {way}"
                    )
                elif is_by_name and not is_partial:
                    raise InputError(f"{self._where(label)}: there is no job {quoted(label)}")
        return found

    def _row_labels_kept(self, found: dict[str | None, Setups]) -> set[str]:
        return {label for each in found.values() for label in each.labels or ()}

    def _setups(
        self,
        times: _Times,
        own: list[str],
        spare: list[str],
        homes: Iterable[str],
        start: str | None,
        is_by_name: bool,
    ) -> Setups:
        def row(before: str, afters: Sequence[str]) -> list[Any]:
            """A table seldom says that it takes nothing to stay."""
            general, given = ({} if before == start else times.get(_ANY, {})), times.get(before, {})
            stated = ({} if _ANY in given else general) | {before: mpq(0)} | given
            return [stated.get(after, stated.get(_ANY)) for after in afters]

        used = list(dict.fromkeys(own))
        for before in (*used, *(label for label in spare if label in homes), *filter(None, [start])):
            if None in (cells := row(before, used)) and (before != start or before in times):
                after = used[cells.index(None)]
                raise InputError(
                    f"{self._where(before, after)}: the setup from {quoted(before)} to {quoted(after)} is "
                    "missing; write 0 for none"
                )
        # Spare labels are kept where they are whole, for the jobs that are added to a written plan.
        labels = [*used, *spare] if is_by_name else [label for label in self._labels if label != start]
        befores = [*labels, *([start] if start in times else [])]
        if any(None in row(before, labels) for before in befores):
            labels = [
                *used,
                *(
                    label
                    for label in spare
                    if label in homes
                    or (label in self._afters and None not in row(label, used) and is_by_name)
                ),
            ]
        rows = [[time or mpq(0) for time in row(before, labels)] for before in (*labels, start or "")]
        index = {label: position for position, label in enumerate(labels)}
        return Setups(
            rows[:-1], first=rows[-1] if start else None, families=map(index.__getitem__, own), labels=labels
        )

    def _times(self, scale: Timescale, machines: Sequence[str]) -> dict[str | None, _Times]:
        table = self.table
        values = durations_in(table, scale, table.columns("time"), gaps=True)
        if self.is_square:
            rows = zip(self._befores, zip(*values, strict=True), strict=True)
            return {
                None: {
                    before: {
                        after: time for after, time in zip(self._afters, own, strict=True) if time is not None
                    }
                    for before, own in rows
                }
            }
        known = Names(machines)

        def machine(text: str) -> str | None:
            if text not in ("", _ANY) and not known.find(text) and not table.options.stored_machines:
                raise no_such_machine(text, machines)
            return None if text in ("", _ANY) else known.find(text) or text

        owners = next(
            (table.converted(each, machine, table.texts(each)) for each in table.columns("machine")),
            [None] * len(table.rows),
        )
        found: dict[str | None, _Times] = {None: {}}
        for index, (owner, before, after, time) in enumerate(
            zip(owners, self._befores, self._afters, values[0], strict=True)
        ):
            if (
                time is not None
                and found.setdefault(owner, {}).setdefault(before, {}).setdefault(after, time) != time
            ):
                cause = f"the setup of this pair differs from that in {self._where(before, after)}"
                raise table.fault(index, table.columns("time")[0], cause)
        common = found[None]
        own: dict[str | None, _Times] = {
            name: {
                before: common.get(before, {}) | found[name].get(before, {})
                for before in common | found[name]
            }
            for name in machines
            if name in found
        }
        return own if own and len(own) == len(machines) else {None: common, **own}

    def _labels_of(self, jobs: Table) -> tuple[list[str], bool]:
        """Each job's label in the table, and whether those are the jobs' names."""
        numbers = [str(job) for job in range(1, len(jobs.rows) + 1)]
        names, families = (
            next(map(jobs.texts, jobs.columns("job")), numbers),
            next(map(jobs.texts, jobs.columns("family")), []),
        )
        by_name, by_family = list(map(self.known.find, names)), list(map(self.known.find, families)) or [None]
        is_by_name = not all(by_family) and sum(map(bool, by_name)) > sum(map(bool, by_family))
        if not (is_by_name or families):
            raise InputError(
                f"the labels, such as {quoted(next(iter(self._labels), _ANY))}, are no jobs' names, and no "
                "column holds their families; name it with --column family=LABEL"
            )
        texts, own = (names, by_name) if is_by_name else (families, by_family)
        if _ANY in self._befores and _ANY in self._afters:  # Then the table needs no label for each.
            own = [label or text for label, text in zip(own, texts, strict=True)]
            self._labels += [label for label in dict.fromkeys(own) if label and label not in self._labels]
        for name, text, label in zip(names, texts, own, strict=True):
            if not label:
                family = "" if is_by_name else f"the family {quoted(text)}, of "
                raise InputError(
                    f"there are no setups for {family}the job {quoted(name)}"
                    if text
                    else f"the job {quoted(name)} has no family"
                )
        return list(filter(None, own)), is_by_name

    def _where(self, before: str, after: str | None = None) -> str:
        table, pairs = self.table, [*enumerate(self._befores)]
        if not self.is_square:
            pairs = [(index, label) for index, label in pairs if after in (None, self._afters[index])]
        index = next((index for index, label in pairs if label == before), None)
        column = f", column {quoted(after)}" if after and self.is_square else ""
        return "the table" if index is None else f"{table.layout.unit} {table.rows[index].number}{column}"

    def warn_of_units(self, scale: Timescale, found: Iterable[Setups], base_times: Sequence[Any]) -> None:
        """Of times without a unit that may be no times, or in another unit than the jobs'."""
        table = self.table
        if (
            self._unit.time
            or not table.layout.is_typed_in
            or any(map(duration, table.cells(table.columns("time")[0])))
        ):
            return
        usual = median_low(sorted({time for each in found for time in each.values} - {0}) or [0])
        if _NO_TIME.search(self._caption):
            table.warn(f"the table's {quoted(self._caption)} was read as times.")
        elif (
            scale.bare_unit not in (None, "s", "min")
            and usual > _UNLIKELY * median_low(time or 0 for time in base_times) > 0
        ):
            table.warn(
                f"the setups have no unit and were read in {scale.bare_unit}, which makes "
                "them far longer than "
                "the jobs. Put their unit in the table's corner, or in the label of its times."
            )


def _long(raw: RawTable, header: Header, source: str, options: ReadOptions) -> Table:
    if "time" not in header.roles and len(others := [each for each in header.free if raw.labels[each]]) == 1:
        header.roles["time"] = others
    if len(header.roles.get("time", ())) != 1:
        raise InputError("beside 'from' and 'to', label just one column 'time'")
    table = table_of(raw, header, options, source)
    if "" in (afters := table.texts(table.columns("to")[0])):
        raise table.fault(afters.index(""), table.columns("to")[0], "the cell is empty")
    return table


def _square(raw: RawTable, source: str, options: ReadOptions) -> Table:
    """It runs from each row to each column, unless its corner says "To \\ From"."""
    labels, rows = list(raw.labels), [row for row in raw.rows if any(map(text_of, row.cells))]
    if not repeated_below(["", *labels], (row.cells for row in rows)):
        raise no_header(SETUPS)
    corner = min(
        next(index for index, cell in enumerate(row.cells) if text_of(cell))
        for row in rows
        if text_of(row.cells[0])[:1] != "#"
    )
    if (
        labels[0]
        and labels[0] not in labels[1:]
        and any(text_of(row.cells[0]) == labels[0] and len(row.cells) > len(labels) for row in rows)
    ):
        labels.insert(0, "")  # As R writes a matrix.
    columns = [column for column in range(corner + 1, len(labels)) if labels[column]]
    if len({labels[column] for column in columns}) < len(columns):
        raise InputError(f"the label {quoted(max(filter(None, labels), key=labels.count))} is there twice")
    crossed = [
        Row(
            number,
            [
                None if cell in ("x", "X", "×") and index > corner else cell
                for index, cell in enumerate(cells)
            ],
        )
        for number, cells in rows
    ]
    header = Header(SETUPS, labels, [Unit()] * len(labels), {"from": [corner], "time": columns})
    table = table_of(raw._replace(rows=crossed), header, options, source)
    if fault := name_fault(table, corner):
        raise InputError(fault)
    if [word for word in words_of(labels[corner])[0] if word in ("from", "to")] != ["to", "from"]:
        return table
    labels = [labels[corner], *table.texts(corner)]
    header = Header(
        SETUPS,
        labels,
        [header.units[columns[0]]] * len(labels),
        {"from": [0], "time": [*range(1, len(labels))]},
    )
    turned = [Row(column + 1, [table.header.labels[column], *table.cells(column)]) for column in columns]
    return Table(header, turned, options, raw.layout._replace(unit="column"), source)


def _unit_of(text: str) -> Unit:
    return unit if (unit := unit_in(text)).time else Unit(unit_named(text))


def _one_spelling(labels: Iterable[str]) -> list[str]:
    """The labels, less those that only spell an earlier one differently."""
    firsts: dict[str, str] = {}
    for label in filter(None, dict.fromkeys(labels)):
        firsts.setdefault(" ".join(label.casefold().split()), label)
    return list(firsts.values())
