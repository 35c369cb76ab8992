"""JSON, workbooks, and the tables that programs hold: mappings, records and data frames."""

import io
import json
import zipfile
from collections.abc import Iterable, Mapping
from itertools import chain
from typing import Any

from vshape.errors import InputError, import_extra, quoted
from vshape.files.columns import is_header, role_of
from vshape.files.tables import Reading, Row, from_list, from_table, text_of
from vshape.files.text import HEADER_WITHIN
from vshape.instance import Instance

SCHEDULE_FORMAT_VERSION = 1
MAX_UNPACKED_BYTES = 1 << 30
_WORKBOOK = "\0"  # As a delimiter: cells have types, and rows may be comments.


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
    return _from_columns(
        {"job": data.keys(), "coefficient" if reading.coefficients else "rate": data.values()}, reading
    )


def _from_columns(columns: Mapping[Any, Any], reading: Reading) -> Instance:
    lists = {str(label): list(column) for label, column in columns.items() if _is_column(column)}
    size = max((len(column) for label, column in lists.items() if role_of(label)), default=0)
    for label in map(str, columns):
        if role_of(label) and len(lists.get(label, ())) != size:
            raise InputError(f"{quoted(label)} must be a list of {size} values, one for each job")
    labels = list(map(str, columns))
    cells = zip(*(lists[label] if role_of(label) else [""] * size for label in labels), strict=True)
    return from_table(labels, (Row(number, row) for number, row in enumerate(cells, 1)), reading, unit="job")


def from_workbook(data: bytes, reading: Reading) -> Instance:
    """The first sheet with a header, or else a sheet that holds one row or column of numbers."""
    sheets = _sheets(data)
    headers = {name: index for name, rows in sheets.items() if (index := _header_row(rows)) is not None}
    if not sheets:
        raise InputError("there are no jobs: the workbook is empty")
    name = next(iter(headers or sheets))
    if len(sheets) > 1:
        others = ", ".join(quoted(other) for other in sheets if other != name)
        reading.notes.append(f"Sheet used: {quoted(name)}. Ignored: {others}.")
    rows = [Row(number, cells) for number, cells in enumerate(sheets[name], 1)]
    if headers:
        labels = list(map(text_of, rows[headers[name]].cells))
        return from_table(labels, rows[headers[name] + 1 :], reading, delimiter=_WORKBOOK)
    cells = [(row, column, cell) for row, line in rows for column, cell in enumerate(line, 1) if cell != ""]
    if len({row for row, _, _ in cells}) > 1 and len({column for _, column, _ in cells}) > 1:
        raise InputError(f"sheet {quoted(name)} has no header with a rate or coefficient column")
    return from_list([(f"row {row}, column {column}", cell) for row, column, cell in cells], reading)


def _header_row(rows: list[list[Any]]) -> int | None:
    lines = [list(map(text_of, row)) for row in rows[:HEADER_WITHIN]]
    known = {index: sum(map(bool, map(role_of, line))) for index, line in enumerate(lines) if is_header(line)}
    return next((index for index, count in known.items() if count > 1), next(iter(known), None))


def _sheets(data: bytes) -> dict[str, list[list[Any]]]:
    calamine = import_extra("python_calamine", "xlsx", "reading a workbook")
    try:
        if zipfile.is_zipfile(io.BytesIO(data)):
            unpacked = sum(entry.file_size for entry in zipfile.ZipFile(io.BytesIO(data)).infolist())
            if unpacked > MAX_UNPACKED_BYTES:
                raise InputError(f"the workbook unpacks to more than {MAX_UNPACKED_BYTES >> 20} MB")
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheets = {
            name: book.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in book.sheet_names
        }
    except (calamine.CalamineError, zipfile.BadZipFile) as error:
        raise InputError(f"the workbook cannot be read: {error}") from None
    return {name: rows for name, rows in sheets.items() if rows}
