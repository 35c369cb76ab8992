"""Spreadsheet workbooks."""

import io
import re
import zipfile
import zlib
from typing import Any

from vshape.errors import InputError, import_extra, quoted
from vshape.files.columns import is_header, role_of
from vshape.files.tables import Layout, Reading, Row, from_list, from_table, text_of
from vshape.files.text import HEADER_WITHIN
from vshape.instance import Instance

MAX_UNPACKED_BYTES = 1 << 30
MAX_CELLS = 50_000_000
_EXTENT = re.compile(rb'<dimension ref="\w+:([A-Z]{1,3})(\d{1,9})"')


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
        return from_table(labels, rows[headers[name] + 1 :], reading, Layout())
    cells = [(row, column, cell) for row, line in rows for column, cell in enumerate(line, 1) if cell != ""]
    if len({row for row, _, _ in cells}) > 1 and len({column for _, column, _ in cells}) > 1:
        raise InputError(f"sheet {quoted(name)} has no header with a rate or coefficient column")
    return from_list([(f"row {row}, column {column}", cell) for row, column, cell in cells], reading)


def _header_row(rows: list[list[Any]]) -> int | None:
    lines = [list(map(text_of, row)) for row in rows[:HEADER_WITHIN]]
    known = {index: sum(map(bool, map(role_of, line))) for index, line in enumerate(lines) if is_header(line)}
    return next((index for index, count in known.items() if count > 1), next(iter(known), None))


def _check_size(archive: zipfile.ZipFile) -> None:
    """The reader fills in every empty cell, so one stray value in a far corner would exhaust the memory."""
    if sum(entry.file_size for entry in archive.infolist()) > MAX_UNPACKED_BYTES:
        raise InputError(f"the workbook unpacks to more than {MAX_UNPACKED_BYTES >> 20} MB")
    for name in archive.namelist():
        with archive.open(name) as part:
            extent = _EXTENT.search(part.read(4096))
        if extent:
            columns = sum((letter - 64) * 26**power for power, letter in enumerate(extent[1][::-1]))
            if columns * int(extent[2]) > MAX_CELLS:
                corner = (extent[1] + extent[2]).decode()
                raise InputError(f"a sheet reaches to cell {corner}, so it has over {MAX_CELLS:,} cells")


def _sheets(data: bytes) -> dict[str, list[list[Any]]]:
    calamine = import_extra("python_calamine", "xlsx", "reading a workbook")
    try:
        if zipfile.is_zipfile(io.BytesIO(data)):
            _check_size(zipfile.ZipFile(io.BytesIO(data)))
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheets = {
            name: book.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in book.sheet_names
        }
    except (calamine.CalamineError, zipfile.BadZipFile, zlib.error, RuntimeError) as error:
        raise InputError(f"the workbook cannot be read: {error}") from None
    return {name: rows for name, rows in sheets.items() if rows}
