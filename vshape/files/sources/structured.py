"""JSON, and the tables that programs hold: mappings, records and data frames."""

import json
from collections.abc import Iterable, Mapping
from itertools import chain
from typing import Any

from vshape.errors import InputError, quoted
from vshape.files.cells.content import text_of
from vshape.files.cells.labels import plain, role_of
from vshape.files.options import BareList, Layout, RawTable, ReadOptions, Row
from vshape.files.sources.lists import from_bare_rows, from_list
from vshape.files.tables.grids import NUMBER_START
from vshape.files.tables.header import header_score
from vshape.model.jobs import is_missing

SCHEDULE_FORMAT_VERSIONS = ("1", "2", "3")  # The second added due dates and releases, the third shops.
_LAYOUT = Layout("job", is_typed_in=False)
_ABOUT_THE_FILE = {"objective", "objective_name", "schema", "version", "n"}


def from_json(text: str, options: ReadOptions) -> RawTable | BareList:
    """One value, or one on each line."""
    # Numbers stay text, so that no digit is lost to a float.
    decoder = json.JSONDecoder(parse_float=str, parse_int=str, parse_constant=str, object_pairs_hook=_unique)
    values, position, text = [], 0, text.rstrip()
    try:
        while position < len(text):
            value, position = decoder.raw_decode(text, json.decoder.WHITESPACE.match(text, position).end())  # type: ignore[attr-defined]
            values.append(value)
    except RecursionError:
        raise InputError("the JSON is nested too deeply") from None
    except json.JSONDecodeError as error:
        raise InputError(f"line {error.lineno}, column {error.colno}: invalid JSON: {error.msg}") from None
    options.decimal = options.decimal or "point"
    return from_data(values[0] if len(values) == 1 else values, options)


def _unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    merged: dict[str, Any] = {}
    for key, value in pairs:
        if key in merged:
            raise InputError(f"the key {quoted(key)} appears twice in one object")
        merged[key] = value
    return merged


def from_data(data: Any, options: ReadOptions) -> RawTable | BareList:
    if isinstance(data, Mapping):
        return _from_columns(_columns_of_mapping(dict(data), options), options)
    if hasattr(data, "columns") or _has_named_index(data):
        return _from_columns(_columns_of_frame(data, options), options)
    if names := getattr(getattr(data, "dtype", None), "names", None):
        return _from_columns({name: data[name] for name in names}, options)
    is_flat = getattr(data, "ndim", 1) == 1 or bool(options.chosen)
    if not _is_column(data) or isinstance(data, set | frozenset) or not is_flat:
        raise InputError(f"jobs must be a flat list of rates or a table, not {quoted(data)}")
    items = list(data)
    if items and all(isinstance(item, Mapping) for item in items):
        return _from_columns(_columns_of_records(items), options)
    if items and all(map(_is_column, items)):
        rows = [Row(number, list(item)) for number, item in enumerate(items, 1)]
        if header_score(labels := list(map(text_of, rows[0].cells)), options):
            return RawTable(labels, rows[1:], _LAYOUT)
        return from_bare_rows(rows, options)
    return from_list([(f"item {number}", item) for number, item in enumerate(items, 1)], options)


def _is_column(value: Any) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping)


def _has_named_index(data: Any) -> bool:
    index = getattr(data, "index", None)
    return hasattr(index, "dtype") and bool(index.name or index.dtype.kind == "O")  # type: ignore[union-attr]


def _rate_label(options: ReadOptions) -> str:
    return "coefficient" if options.coefficients else "rate"


def _columns_of_frame(frame: Any, options: ReadOptions) -> dict[Any, Any]:
    def cells(column: Any) -> Any:
        return column.to_list() if column.to_numpy().dtype.kind in "mMO" else column.to_numpy()

    if not hasattr(frame, "columns"):
        columns = {frame.name if role_of(str(frame.name)) else _rate_label(options): cells(frame)}
    elif len(set(frame.columns)) < len(frame.columns):
        raise InputError("the data frame has two columns with the same label")
    else:
        columns = {label: cells(frame[label]) for label in frame.columns}
    return _with_names(columns, list(frame.index)) if _has_named_index(frame) else columns


def _with_names(columns: dict[Any, Any], names: list[Any]) -> dict[Any, Any]:
    """An index gives the names, unless a column does or it only counts from 0."""
    is_named = any(role_of(str(label)) == "job" for label in columns)
    return (
        columns
        if is_named or list(map(str, names)) == list(map(str, range(len(names))))
        else {"job": names, **columns}
    )


def _columns_of_records(records: list[Any]) -> dict[Any, Any]:
    return {
        label: [record.get(label) for record in records]
        for label in dict.fromkeys(chain.from_iterable(records))
    }


def _columns_of_mapping(data: dict[Any, Any], options: ReadOptions) -> dict[Any, Any]:
    version = str(data.pop("format_version", "1"))
    if version not in SCHEDULE_FORMAT_VERSIONS:
        raise InputError(f"format version {quoted(version)} is unknown; a later vshape may read it")
    if not isinstance(data.get("start_time", []), list | tuple | Mapping) and not hasattr(
        data["start_time"], "__array__"
    ):
        stated = data.pop("start_time")
        options.start_time = stated if options.start_time is None else options.start_time
    if {"columns", "data"} <= data.keys() and _is_column(data["columns"]):
        rows = [dict(zip(data["columns"], row, strict=False)) for row in data["data"]]
        return _with_names(_columns_of_records(rows), list(data.get("index", range(len(rows)))))
    has_rates = header_score(list(map(str, data)), options)
    if (key := _key_of_jobs(data, bool(has_rates), options)) is not None:
        return _joined(data.pop(key), data, options)
    if data and all(isinstance(value, Mapping) for value in data.values()):
        if not has_rates:
            return _columns_of_records([{"job": name, **record} for name, record in data.items()])
        index = list(dict.fromkeys(chain.from_iterable(data.values())))
        return _with_names(
            {label: [column.get(row) for row in index] for label, column in data.items()}, index
        )
    if any(map(_is_column, data.values())):
        return data
    if has_rates > 1 or has_rates == len(data) > 0:
        return _columns_of_records([data])
    return {"job": list(data), _rate_label(options): list(data.values())}


def _key_of_jobs(data: dict[Any, Any], has_rates: bool, options: ReadOptions) -> Any:
    """The key under which the jobs stand, if they are wrapped."""
    holders = [
        key
        for key, value in data.items()
        if isinstance(value, list) and value and all(isinstance(item, Mapping) for item in value)
    ]
    with_rates = [key for key in holders if header_score(list(map(str, data[key][0])), options)]
    if "jobs" in holders or (holders and not has_rates and "jobs" not in data):
        return "jobs" if "jobs" in holders else (with_rates or holders)[0]
    for key in ("jobs", "tasks"):
        is_alone = not any(
            _is_column(value) and not role_of(str(other)) for other, value in data.items() if other != key
        )
        if not has_rates and (isinstance(data.get(key), Mapping) or (_is_column(data.get(key)) and is_alone)):
            return key
    return None


def _joined(jobs: Any, beside: dict[Any, Any], options: ReadOptions) -> dict[Any, Any]:
    """The jobs' columns, with the keys beside them as further columns."""
    if isinstance(jobs, Mapping):
        columns = _columns_of_mapping(dict(jobs), options)
    elif all(isinstance(job, Mapping) for job in jobs):
        columns = _columns_of_records(jobs)
    else:
        columns = {_rate_label(options): list(jobs)}
    names = next(
        (list(map(str, column)) for label, column in columns.items() if role_of(str(label)) == "job"), []
    )
    for key, value in beside.items():
        is_asked_for = str(key) in (*options.chosen.values(), *options.own_columns)
        is_wanted = is_asked_for or role_of(str(key)) not in (None, "job")
        if key == "made_with":
            columns[key] = json.dumps(value)
        elif is_wanted and key in columns:  # It is what holds where a job says nothing.
            columns[key] = [value if own is None else own for own in columns[key]]
        elif is_wanted:
            columns[key] = [value.get(name) for name in names] if isinstance(value, Mapping) else value
        elif key not in _ABOUT_THE_FILE:
            _report_unused(str(key), value, options)
    return columns


def _report_unused(key: str, value: Any, options: ReadOptions) -> None:
    options.report.left_out(f"The key {quoted(key)} beside the jobs was not used.")
    if key in options.ignored:
        options.ignored.remove(key)
    elif (
        value
        and (not isinstance(value, str) or (NUMBER_START.match(value) and "-" not in value[1:]))
        and "meta" not in plain(key)
    ):
        options.report.warnings.append(
            f"The key {quoted(key)} beside the jobs was not used. Give --column "
            f"ROLE={quoted(key)}, or --ignore-column {quoted(key)}."
        )


def _from_columns(columns: Mapping[Any, Any], options: ReadOptions) -> RawTable | BareList:
    """A single value holds for every job."""
    lists = {str(label): list(column) if _is_column(column) else column for label, column in columns.items()}
    known = [label for label in lists if role_of(label) or label in options.chosen.values()] or list(lists)
    size = max((len(lists[label]) for label in known if isinstance(lists[label], list)), default=0)
    for label, column in list(lists.items()):
        if isinstance(column, list) and len(column) == size:
            lists[label] = [_cell(value) for value in column]
        elif (
            label in (*known, *options.own_columns, "made_with")
            and role_of(label) != "job"
            and not isinstance(column, list | Mapping)
        ):
            lists[label] = [column] * size
        elif label in known and isinstance(column, list | Mapping):
            raise InputError(f"{quoted(label)} must be a list of {size} values, one for each job")
        else:
            _report_unused(label, lists.pop(label), options)
    rows = (Row(number, row) for number, row in enumerate(zip(*lists.values(), strict=True), 1))
    return RawTable(list(lists), rows, _LAYOUT)


def _cell(value: Any) -> Any:
    if type(value) is str:
        return value
    if isinstance(value, list | tuple) and all(isinstance(item, str | int) for item in value):  # Names.
        return "; ".join('"{}"'.format(str(item).replace('"', '""')) for item in value)
    if isinstance(value, list | dict):
        return json.dumps(value, default=str)
    return None if is_missing(value) else value
