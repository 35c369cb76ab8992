"""JSON, and the tables that programs hold: mappings, records, rows and data frames."""

import json
import re
from collections.abc import Iterable, Mapping
from itertools import chain, count
from statistics import mode
from typing import Any

from vshape.errors import InputError, quoted
from vshape.files.cells.content import NUMBER_START
from vshape.files.cells.labels import JOBS, MACHINES, SETUPS, Schema
from vshape.files.options import RawTable, ReadOptions, Row, TableStyle
from vshape.files.sources.lists import from_bare_rows, from_list
from vshape.files.tables.grids import are_enough, roles_among, table_in
from vshape.model.checks import is_missing

_VERSIONS = ("1", "2", "3", "4")  # Of a written plan.
_ABOUT_THE_FILE = {"objective", "objective_name", "schema", "version", "n"}
_NEXT_LINE = re.compile(r"(?<=[}\]])\s*\n\s*(?=[{\[])")  # In JSON Lines, and nowhere in one JSON value.
_Columns = dict[Any, Any]


def from_json(text: str, schema: Schema, options: ReadOptions) -> RawTable | None:
    """The table in one value, or in one value on each line."""
    text = "[" + _NEXT_LINE.sub(",\n", text) + "]" if _NEXT_LINE.search(text) else text
    try:  # Numbers stay text, so that no digit is lost to a float.
        data = json.loads(text, parse_float=str, parse_int=str, parse_constant=str, object_pairs_hook=_unique)
        return from_data(data, schema, options)
    except RecursionError:
        raise InputError("the JSON is nested too deeply") from None
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}, column {error.colno}: invalid JSON: {error.msg}") from None


def _unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    if len(merged := dict(pairs)) < len(pairs):
        raise InputError(f"the key {quoted(mode(key for key, _ in pairs))} appears twice in one object")
    return merged


def from_data(data: Any, schema: Schema, options: ReadOptions) -> RawTable | None:
    """The table in a program's data, if it has a header or is a list of jobs."""
    shapes = _Shapes(schema, options)
    if isinstance(data, Mapping) and data and all(isinstance(key, tuple) for key in data):
        data = [["from", "to", "time"], *([*pair, time] for pair, time in data.items())]
    if names := getattr(getattr(data, "dtype", None), "names", None):
        data = {name: data[name] for name in names}
    if hasattr(data, "columns") or _has_named_index(data):
        return shapes.table(shapes.of_frame(data))
    if isinstance(data, Mapping):
        return shapes.table(shapes.of_mapping(dict(data)))
    is_flat = getattr(data, "ndim", 1) == 1 or bool(options.chosen) or schema is not JOBS
    if not _is_column(data) or isinstance(data, set | frozenset) or not is_flat:
        raise InputError(f"{schema.noun}s must be a flat list or a table, not {quoted(data)}")
    if _are_records(items := list(data)):
        return shapes.table(_of_records(items))
    if items and all(map(_is_column, items)):
        rows = [Row(number, list(map(_cell, item))) for number, item in enumerate(items, 1)]
        found = table_in(rows, schema, options, shapes.style)
        return found or (from_bare_rows(rows, options) if schema is JOBS else None)
    numbered = [(f"item {number}", item) for number, item in enumerate(items, 1)]
    return from_list(numbered, options, "point") if schema is JOBS else None


class _Shapes:
    """Each method named `of_…` gives the columns of one shape of data, by label."""

    def __init__(self, schema: Schema, options: ReadOptions) -> None:
        self._schema, self._options = schema, options
        self.style = TableStyle("row" if schema is SETUPS else schema.noun, is_typed_in=False)
        # The label for the one number that a name has.
        self._value = "speed" if schema is MACHINES else "coefficient" if options.coefficients else "rate"

    def _roles(self, labels: Iterable[Any]) -> list[str]:
        return roles_among(labels, self._schema, self._options)

    def _has_header(self, labels: Iterable[Any]) -> bool:
        return are_enough(self._roles(labels), self._schema, self._options)

    def of_frame(self, frame: Any) -> _Columns:
        if not hasattr(frame, "columns"):
            frame = frame.to_frame(frame.name if self._roles([frame.name]) else self._value)
        if len(set(frame.columns)) < len(frame.columns):
            raise InputError("the data frame has two columns with the same label")
        arrays = {label: frame[label].to_numpy() for label in frame.columns}
        columns = {at: frame[at].to_list() if own.dtype.kind in "mMO" else own for at, own in arrays.items()}
        if self._schema is SETUPS and not self._has_header(columns) and hasattr(frame, "index"):
            is_labelled = _has_named_index(frame) or set(frame.index) == set(columns)
            return {frame.index.name or "": list(frame.index), **columns} if is_labelled else columns
        return self._with_names(columns, list(frame.index)) if _has_named_index(frame) else columns

    def _with_names(self, columns: _Columns, names: list[Any]) -> _Columns:
        """An index gives the names, unless a column does or it only counts from 0."""
        is_counting = list(map(str, names)) == list(map(str, range(len(names))))
        is_named = self._schema.key in self._roles(columns)
        return columns if is_named or is_counting else {self._schema.key: names, **columns}

    def of_mapping(self, data: _Columns) -> _Columns:
        self._take_start(data)
        if {"columns", "data"} <= data.keys() and _is_column(data["columns"]):
            rows = [dict(zip(data["columns"], row, strict=False)) for row in data["data"]]
            return self._with_names(_of_records(rows), list(data.get("index", range(len(rows)))))
        if (key := self._wrapper(data)) is not None:
            return self._joined(data.pop(key), data)
        has_header = self._has_header(data)
        if _are_records(list(data.values())) and has_header:
            index = list(dict.fromkeys(chain.from_iterable(data.values())))
            return self._with_names({label: list(map(own.get, index)) for label, own in data.items()}, index)
        if _are_records(list(data.values())):
            return _of_records([{self._schema.key: name, **record} for name, record in data.items()])
        if any(map(_is_column, data.values())):
            return data
        if has_header and len(self._roles(data)) >= min(len(data), 2):
            return _of_records([data])
        return {self._schema.key: list(data), self._value: list(data.values())}

    def _take_start(self, data: _Columns) -> None:
        if (version := str(data.pop("format_version", "1"))) not in _VERSIONS:
            raise InputError(f"format version {quoted(version)} is unknown; a later vshape may read it")
        if not (isinstance(start := data.get("start_time", []), Mapping) or _is_column(start)):
            del data["start_time"]
            if objective := data.get("objective_name"):  # An early plan says this much of how it was made.
                data.setdefault("made_with", {"version": 3, "objective": objective, "start": start})
            self._options.start_time = start if self._options.start_time is None else self._options.start_time

    def _wrapper(self, data: _Columns) -> Any:
        """The key under which the rows stand, if they are wrapped."""
        usual, holders = f"{self._schema.noun}s", [key for key in data if _are_records(data[key])]
        if usual in holders or self._has_header(data):
            return usual if usual in holders else None
        strange = {key for key in data if _is_column(data[key]) and not self._roles([key])}
        for key in filter(data.__contains__, (usual, "tasks")):
            if isinstance(data[key], Mapping) or (_is_column(data[key]) and strange <= {key}):
                return key
        return max(holders, key=lambda key: self._has_header(data[key][0]), default=None)

    def _joined(self, rows: Any, beside: _Columns) -> _Columns:
        """The columns of the rows, with the keys beside them as further columns."""
        if isinstance(rows, Mapping):
            columns = self.of_mapping(dict(rows))
        else:
            columns = _of_records(rows) if _are_records(rows) else {self._value: list(rows)}
        names: Any = next((columns[at] for at in columns if self._roles([at]) == [self._schema.key]), [])
        for key, value in beside.items():
            if key == "made_with":
                columns[key] = [json.dumps(value)] * len(rows)
            elif self._roles([key]) in ([], [self._schema.key]):
                self._leave_out(str(key), value)
            elif key in columns:  # It is what holds where a row says nothing.
                columns[key] = [value if own is None else own for own in columns[key]]
            else:
                columns[key] = list(map(value.get, map(str, names))) if isinstance(value, Mapping) else value
        return columns

    def _leave_out(self, key: str, value: Any) -> None:
        report, said = self._options.report, f"the key {quoted(key)} beside the {self._schema.noun}s"
        is_prose = isinstance(value, str) and not (NUMBER_START.match(value) and "-" not in value[1:])
        if key in self._options.ignored:
            report.ignored.add(key)
            report.is_whole = False
        elif key not in _ABOUT_THE_FILE and (is_prose or value is None or "meta" in key.lower()):
            report.left_out(f"Not used: {said}.")
        elif key not in _ABOUT_THE_FILE:
            report.not_used(said)

    def table(self, columns: _Columns) -> RawTable:
        """A single value holds for every row."""
        lists = {str(label): list(own) if _is_column(own) else own for label, own in columns.items()}
        known = [label for label in lists if self._roles([label])] or list(lists)
        size = max((len(lists[label]) for label in known if isinstance(lists[label], list)), default=0)
        for label, column in list(lists.items()):
            if isinstance(column, list) and len(column) == size:
                lists[label] = list(map(_cell, column))
            elif label in known and isinstance(column, list | Mapping):
                raise InputError(f"{quoted(label)} must be a list of {size} values, one for each row")
            elif label in known and self._roles([label]) != [self._schema.key]:
                lists[label] = [column] * size
            else:
                self._leave_out(label, lists.pop(label))
        return RawTable(list(lists), map(Row, count(1), zip(*lists.values(), strict=True)), self.style)


def _are_records(items: Any) -> bool:
    return isinstance(items, list | tuple) and bool(items) and all(isinstance(own, Mapping) for own in items)


def _of_records(records: list[Any]) -> _Columns:
    labels = dict.fromkeys(chain.from_iterable(records))
    return {label: [record.get(label) for record in records] for label in labels}


def _is_column(value: Any) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping)


def _has_named_index(data: Any) -> bool:
    index: Any = getattr(data, "index", None)
    return hasattr(index, "dtype") and bool(index.name or index.dtype.kind == "O")


def _cell(value: Any) -> Any:
    if type(value) is str:
        return value
    if isinstance(value, Mapping):
        return json.dumps(value, default=str)
    return tuple(map(_cell, value)) if _is_column(value) else None if is_missing(value) else value
