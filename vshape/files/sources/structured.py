"""JSON, and the tables that programs hold: mappings, records, rows and data frames."""

import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from itertools import chain
from typing import Any

from vshape.errors import InputError, quoted
from vshape.files.cells.content import NUMBER_START
from vshape.files.cells.labels import JOBS, MACHINES, SETUPS, Schema, plain
from vshape.files.options import RawTable, ReadOptions, Row, TableStyle
from vshape.files.sources.lists import from_bare_rows, from_list
from vshape.files.tables.grids import header_score, no_header, table_in
from vshape.model.jobs import is_missing

SCHEDULE_FORMAT_VERSIONS = ("1", "2", "3", "4")
_ABOUT_THE_FILE = {"objective", "objective_name", "schema", "version", "n"}
_Columns = dict[Any, Any]


def from_json(text: str, schema: Schema, options: ReadOptions) -> RawTable:
    """The table in one value, or in one value on each line."""
    # Numbers stay text, so that no digit is lost to a float.
    decoder = json.JSONDecoder(parse_float=str, parse_int=str, parse_constant=str, object_pairs_hook=_unique)
    values, position, text = [], 0, text.rstrip()
    try:
        while position < len(text):
            value, position = decoder.raw_decode(text, json.decoder.WHITESPACE.match(text, position).end())  # type: ignore[attr-defined]
            values.append(value)
        return from_data(values[0] if len(values) == 1 else values, schema, options)
    except RecursionError:
        raise InputError("the JSON is nested too deeply") from None
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}, column {error.colno}: invalid JSON: {error.msg}") from None


def _unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(merged := dict(pairs)) < len(pairs):
        keys = [key for key, _ in pairs]
        twice = next(key for key, first in zip(keys, [*merged, None], strict=False) if key != first)
        raise InputError(f"the key {quoted(twice)} appears twice in one object")
    return merged


def from_data(data: Any, schema: Schema, options: ReadOptions) -> RawTable:
    """The table in a program's data."""
    shapes = _Shapes(schema, options)
    if isinstance(data, Mapping) and data and all(isinstance(key, tuple) for key in data):
        data = [["from", "to", "time"], *([*pair, time] for pair, time in data.items())]
    if isinstance(data, Mapping):
        return shapes.table(shapes.of_mapping(dict(data)))
    if hasattr(data, "columns") or _has_named_index(data):
        return shapes.table(shapes.of_frame(data))
    if names := getattr(getattr(data, "dtype", None), "names", None):
        return shapes.table({name: data[name] for name in names})
    is_flat = getattr(data, "ndim", 1) == 1 or bool(options.chosen) or schema is not JOBS
    if not _is_column(data) or isinstance(data, set | frozenset) or not is_flat:
        raise InputError(f"{schema.noun}s must be a flat list or a table, not {quoted(data)}")
    if (items := list(data)) and all(isinstance(item, Mapping) for item in items):
        return shapes.table(_of_records(items))
    rows = [Row(number, list(map(_cell, item))) for number, item in enumerate(items, 1) if _is_column(item)]
    if len(rows) == len(items) and (found := table_in(rows, schema, options, shapes.layout)):
        return found
    if schema is not JOBS:
        raise no_header(schema)
    if rows and len(rows) == len(items):
        return from_bare_rows(rows, options)
    return from_list([(f"item {number}", item) for number, item in enumerate(items, 1)], options, "point")


@dataclass
class _Shapes:
    """Each method named `of_…` gives the columns of one shape of data, by label."""

    schema: Schema
    options: ReadOptions

    @property
    def layout(self) -> TableStyle:
        return TableStyle("row" if self.schema is SETUPS else self.schema.noun, is_typed_in=False)

    @property
    def _value_label(self) -> str:
        """For the one number that a name has."""
        return "speed" if self.schema is MACHINES else "coefficient" if self.options.coefficients else "rate"

    def _role(self, label: Any) -> str | None:
        is_asked_for = str(label) in (*self.options.chosen.values(), *self.options.own_columns, "made_with")
        return self.schema.role(str(label)) or ("own" if is_asked_for and self.schema is JOBS else None)

    def _score(self, labels: Iterable[Any]) -> int:
        return header_score(list(map(str, labels)), self.schema, self.options)

    def of_frame(self, frame: Any) -> _Columns:
        def cells(column: Any) -> Any:
            return column.to_list() if column.to_numpy().dtype.kind in "mMO" else column.to_numpy()

        if not hasattr(frame, "columns"):
            columns = {frame.name if self._role(frame.name) else self._value_label: cells(frame)}
        elif len(set(frame.columns)) < len(frame.columns):
            raise InputError("the data frame has two columns with the same label")
        else:
            columns = {label: cells(frame[label]) for label in frame.columns}
        if self.schema is SETUPS and not self._score(columns) and hasattr(frame, "index"):
            is_labelled = _has_named_index(frame) or set(frame.index) == set(columns)
            return {frame.index.name or "": list(frame.index), **columns} if is_labelled else columns
        return self._with_names(columns, list(frame.index)) if _has_named_index(frame) else columns

    def _with_names(self, columns: _Columns, names: list[Any]) -> _Columns:
        """An index gives the names, unless a column does or it only counts from 0."""
        is_counting = list(map(str, names)) == list(map(str, range(len(names))))
        is_named = self.schema.key in map(self._role, columns)
        return columns if is_named or is_counting else {self.schema.key: names, **columns}

    def of_mapping(self, data: _Columns) -> _Columns:
        if (version := str(data.pop("format_version", "1"))) not in SCHEDULE_FORMAT_VERSIONS:
            raise InputError(f"format version {quoted(version)} is unknown; a later vshape may read it")
        if not (isinstance(start := data.get("start_time", []), Mapping) or _is_column(start)):
            del data["start_time"]
            if "objective_name" in data:  # An early plan says this much of how it was made.
                data.setdefault(
                    "made_with", {"version": 3, "objective": data["objective_name"], "start": start}
                )
            self.options.start_time = start if self.options.start_time is None else self.options.start_time
        if {"columns", "data"} <= data.keys() and _is_column(data["columns"]):
            rows = [dict(zip(data["columns"], row, strict=False)) for row in data["data"]]
            return self._with_names(_of_records(rows), list(data.get("index", range(len(rows)))))
        score = self._score(data)
        if (key := self._wrapper(data, bool(score))) is not None:
            return self._joined(data.pop(key), data)
        if data and all(isinstance(value, Mapping) for value in data.values()):
            if not score:
                return _of_records([{self.schema.key: name, **record} for name, record in data.items()])
            index = list(dict.fromkeys(chain.from_iterable(data.values())))
            return self._with_names({label: list(map(own.get, index)) for label, own in data.items()}, index)
        if any(map(_is_column, data.values())):
            return data
        if score > 1 or score == len(data) > 0:
            return _of_records([data])
        return {self.schema.key: list(data), self._value_label: list(data.values())}

    def _wrapper(self, data: _Columns, has_labels: bool) -> Any:
        """The key under which the rows stand, if they are wrapped."""
        lists = {key: value for key, value in data.items() if isinstance(value, list) and value}
        holders = [key for key, value in lists.items() if all(isinstance(item, Mapping) for item in value)]
        if (usual := f"{self.schema.noun}s") in holders:
            return usual
        if holders and not has_labels and usual not in data:
            return max(holders, key=lambda key: bool(self._score(data[key][0])))
        for key in () if has_labels else (usual, "tasks"):
            is_alone = all(
                self._role(other) or not _is_column(own) for other, own in data.items() if other != key
            )
            if isinstance(data.get(key), Mapping) or (_is_column(data.get(key)) and is_alone):
                return key
        return None

    def _joined(self, rows: Any, beside: _Columns) -> _Columns:
        """The columns of the rows, with the keys beside them as further columns."""
        if isinstance(rows, Mapping):
            columns = self.of_mapping(dict(rows))
        else:
            are_records = all(isinstance(row, Mapping) for row in rows)
            columns = _of_records(rows) if are_records else {self._value_label: list(rows)}
        names: Any = next((own for label, own in columns.items() if self._role(label) == self.schema.key), [])
        for key, value in beside.items():
            if key == "made_with":
                columns[key] = json.dumps(value)
            elif self._role(key) in (None, self.schema.key):
                self._leave_out(str(key), value)
            elif key in columns:  # It is what holds where a row says nothing.
                columns[key] = [value if own is None else own for own in columns[key]]
            else:
                columns[key] = (
                    [value.get(str(name)) for name in names] if isinstance(value, Mapping) else value
                )
        return columns

    def _leave_out(self, key: str, value: Any) -> None:
        report, said = self.options.report, f"the key {quoted(key)} beside the {self.schema.noun}s"
        if key in _ABOUT_THE_FILE:
            return
        report.is_whole = False
        is_prose = isinstance(value, str) and not (NUMBER_START.match(value) and "-" not in value[1:])
        if key in self.options.ignored:
            report.ignored.add(key)
        elif is_prose or value is None or "meta" in plain(key):
            report.notes.append(f"Not used: {said}.")
        else:
            report.unused.append(said)

    def table(self, columns: _Columns) -> RawTable:
        """A single value holds for every row."""
        lists = {
            str(label): list(column) if _is_column(column) else column for label, column in columns.items()
        }
        known = list(filter(self._role, lists)) or list(lists)
        size = max((len(lists[label]) for label in known if isinstance(lists[label], list)), default=0)
        for label, column in list(lists.items()):
            if isinstance(column, list) and len(column) == size:
                lists[label] = list(map(_cell, column))
            elif label in known and isinstance(column, list | Mapping):
                raise InputError(
                    f"{quoted(label)} must be a list of {size} values, one for each {self.schema.noun}"
                )
            elif label in known and self._role(label) != self.schema.key:
                lists[label] = [column] * size
            else:
                self._leave_out(label, lists.pop(label))
        rows = (Row(number, row) for number, row in enumerate(zip(*lists.values(), strict=True), 1))
        return RawTable(list(lists), rows, self.layout)


def _of_records(records: list[Any]) -> _Columns:
    labels = dict.fromkeys(chain.from_iterable(records))
    return {label: [record.get(label) for record in records] for label in labels}


def _is_column(value: Any) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping)


def _has_named_index(data: Any) -> bool:
    index = getattr(data, "index", None)
    return hasattr(index, "dtype") and bool(index.name or index.dtype.kind == "O")  # type: ignore[union-attr]


def _cell(value: Any) -> Any:
    if type(value) is str:
        return value
    if isinstance(value, Mapping):
        return json.dumps(value, default=str)
    if _is_column(value):
        return tuple(map(_cell, value))
    return None if is_missing(value) else value
