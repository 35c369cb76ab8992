"""JSON, and the tables that programs hold: mappings, records and data frames."""

import json
from collections.abc import Iterable, Mapping
from itertools import chain
from typing import Any

from vshape.errors import InputError, quoted
from vshape.files.columns import is_header, role_of
from vshape.files.tables import Layout, Reading, Row, from_list, from_table
from vshape.instance import Instance

SCHEDULE_FORMAT_VERSION = 1


def from_json(text: str, reading: Reading) -> Instance:
    try:
        # Numbers stay text, so that no digit is lost to a float.
        data = json.loads(text, parse_float=str, parse_int=str, parse_constant=str, object_pairs_hook=_unique)
    except RecursionError:
        raise InputError("the JSON is nested too deeply") from None
    reading.decimal = reading.decimal or "point"
    return from_data(data, reading)


def _unique(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    merged: dict[str, Any] = {}
    for key, value in pairs:
        if key in merged:
            raise InputError(f"the key {quoted(key)} appears twice in one object")
        merged[key] = value
    return merged


def from_data(data: Any, reading: Reading) -> Instance:
    if hasattr(data, "columns"):
        return _from_frame(data, reading)
    if names := getattr(getattr(data, "dtype", None), "names", None):
        return _from_columns({name: data[name] for name in names}, reading)
    if isinstance(data, Mapping):
        return _from_mapping(data, reading)
    if not _is_column(data) or isinstance(data, set | frozenset) or getattr(data, "ndim", 1) != 1:
        raise InputError(f"jobs must be a flat list of rates or a table, not {quoted(data)}")
    items = list(data)
    if items and all(isinstance(item, Mapping) for item in items):
        labels = dict.fromkeys(chain.from_iterable(items))
        return _from_columns({label: [item.get(label) for item in items] for label in labels}, reading)
    return from_list([(f"item {number}", item) for number, item in enumerate(items, 1)], reading)


def _is_column(value: Any) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes | Mapping)


def _from_frame(frame: Any, reading: Reading) -> Instance:
    if len(set(frame.columns)) < len(frame.columns):
        raise InputError("the data frame has two columns with the same label")
    columns = {label: frame[label].to_numpy() for label in frame.columns}
    index = getattr(frame, "index", None)
    named = any((role_of(str(label)) or [""])[0] == "job" for label in columns)
    if index is not None and not named and (index.name or index.dtype.kind == "O"):
        columns["job"] = list(index)
    return _from_columns(columns, reading)


def _from_mapping(data: Mapping[Any, Any], reading: Reading) -> Instance:
    data = dict(data)
    version = str(data.pop("format_version", SCHEDULE_FORMAT_VERSION))
    if version != str(SCHEDULE_FORMAT_VERSION):
        raise InputError(f"format version {quoted(version)} is unknown; a later vshape may read it")
    if not _is_column(data.get("start_time", [])):
        stated = data.pop("start_time")
        reading.start_time = stated if reading.start_time is None else reading.start_time
    jobs = data.get("jobs")
    if isinstance(jobs, Mapping) or (_is_column(jobs) and not is_header(list(map(str, data)))):
        return from_data(jobs, reading)
    if any(map(_is_column, data.values())):
        return _from_columns(
            {"job" if label == "names" else label: column for label, column in data.items()}, reading
        )
    if data and all(isinstance(record, Mapping) for record in data.values()):
        return from_data([{"job": name, **record} for name, record in data.items()], reading)
    if is_header(list(map(str, data))) and all(role_of(str(label)) for label in data):
        return from_data([data], reading)
    label = "coefficient" if reading.coefficients else "rate"
    return _from_columns({"job": data.keys(), label: data.values()}, reading)


def _from_columns(columns: Mapping[Any, Any], reading: Reading) -> Instance:
    lists = {str(label): list(column) for label, column in columns.items() if _is_column(column)}
    size = max((len(column) for label, column in lists.items() if role_of(label)), default=0)
    for label in map(str, columns):
        if role_of(label) and len(lists.get(label, ())) != size:
            raise InputError(f"{quoted(label)} must be a list of {size} values, one for each job")
    labels = list(map(str, columns))
    cells = zip(*(lists[label] if role_of(label) else [""] * size for label in labels), strict=True)
    return from_table(
        labels,
        (Row(number, row) for number, row in enumerate(cells, 1)),
        reading,
        Layout("job", has_comments=False),
    )
