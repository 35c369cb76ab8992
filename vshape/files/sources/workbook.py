"""Spreadsheet workbooks."""

import io
import re
import zipfile
import zlib
from itertools import groupby
from typing import Any, NamedTuple

from vshape.errors import InputError, import_extra, quoted
from vshape.files.cells.content import text_of
from vshape.files.jobs.tables import from_table
from vshape.files.layout.grids import HEADER_WITHIN, NUMBER_START, Found, find_header, labels_at, turned
from vshape.files.options import Layout, Reading, Row
from vshape.files.sources.lists import from_bare_rows, from_list
from vshape.files.sources.sheet_xml import annotate, column_number
from vshape.instance import Instance

MAX_UNPACKED_BYTES = 1 << 30
MAX_CELLS = 50_000_000
_EXTENT = re.compile(rb'<dimension ref="\w+:([A-Z]{1,3})(\d{1,9})"')


class _Sheet(NamedTuple):
    name: str
    is_visible: bool
    rows: list[list[Any]]
    top: list[list[str]]
    header: Found | None

    @property
    def has_jobs(self) -> bool:
        """A legend names the columns too, but has no numbers under them."""
        below = self.top[self.header.row + 1 :] if self.header else []
        return any(NUMBER_START.match(cell) for row in below for cell in row)


def from_workbook(data: bytes, reading: Reading) -> Instance:
    """The first visible sheet with jobs under a header, or else one that holds bare numbers."""
    sheet = _chosen(_sheets(data, reading), reading)
    hidden = [
        row
        for row in annotate(data, sheet.name, sheet.rows, reading)
        if not any(row in span for span in reading.skipped_rows)
    ]
    rows = [Row(number, cells) for number, cells in enumerate(sheet.rows, 1)]
    first = sheet.header.row + 1 if sheet.header else 0
    if hidden := [
        row for row in hidden if first < row <= len(rows) and any(map(text_of, sheet.rows[row - 1]))
    ]:
        runs = [
            [row for _, row in run] for _, run in groupby(enumerate(hidden), lambda pair: pair[1] - pair[0])
        ]
        listed = ",".join(f"{run[0]}-{run[-1]}" if run[1:] else str(run[0]) for run in runs)
        reading.warnings.append(
            f"Hidden or filtered rows were read as well. To leave them out, give --ignore-row {listed}."
        )
    if sheet.header and first:
        instance = from_table(labels_at(sheet.top, first - 1, reading), rows[first:], reading, Layout())
    elif sheet.header:
        instance = from_table(*turned(sheet.rows), reading, Layout("column"))
    else:
        instance = _from_bare_sheet(rows, reading)
    reading.is_whole &= instance.origin.is_schedule  # Any other workbook has at least its formatting to lose.
    return instance


def _from_bare_sheet(rows: list[Row], reading: Reading) -> Instance:
    cells = [(row, column, cell) for row, line in rows for column, cell in enumerate(line, 1) if cell != ""]
    columns = {column for _, column, _ in cells}
    if (
        reading.chosen
        or isinstance(cells[0][2], str)
        or (len({row for row, _, _ in cells}) > 1 and len(columns) > 1)
    ):
        left = 0 if reading.chosen else min(columns) - 1
        return from_bare_rows(
            [Row(number, line[left:]) for number, line in rows if any(map(text_of, line))], reading
        )
    return from_list([(f"row {row}, column {column}", cell) for row, column, cell in cells], reading)


def _chosen(sheets: list[_Sheet], reading: Reading) -> _Sheet:
    if not sheets:
        raise InputError("there are no jobs: the workbook is empty")
    if reading.sheet is not None:
        wanted = str(reading.sheet)
        named = [sheet for sheet in sheets if sheet.name.casefold() == wanted.casefold()]
        if not (named := named or (sheets[int(wanted) - 1 : int(wanted)] if wanted.isdecimal() else [])):
            raise InputError(
                f"there is no sheet {quoted(wanted)} with any content among "
                f"{', '.join(quoted(sheet.name) for sheet in sheets)}"
            )
        sheet = named[0]
    else:
        sheet = max(sheets, key=lambda sheet: (sheet.has_jobs, sheet.is_visible, bool(sheet.header)))
        rivals = [
            quoted(other.name)
            for other in sheets
            if other.has_jobs and other.is_visible and other is not sheet
        ]
        if rivals or not sheet.is_visible:
            doubt = f"but there are jobs in {', '.join(rivals)} too" if rivals else "which is hidden"
            reading.warnings.append(
                f"The sheet {quoted(sheet.name)} was read, {doubt}. Choose with "
                f"--sheet {quoted(sheet.name)} or another name."
            )
    if len(sheets) > 1:
        reading.left_out(
            f"Sheet used: {quoted(sheet.name)}. Ignored: "
            f"{', '.join(quoted(other.name) for other in sheets if other is not sheet)}."
        )
    return sheet


def _check_size(archive: zipfile.ZipFile) -> None:
    """The reader fills in every empty cell, so one stray value in a far corner would exhaust the memory."""
    if sum(entry.file_size for entry in archive.infolist()) > MAX_UNPACKED_BYTES:
        raise InputError(f"the workbook unpacks to more than {MAX_UNPACKED_BYTES >> 20} MB")
    for name in archive.namelist():
        with archive.open(name) as part:
            extent = _EXTENT.search(part.read(4096))
        if extent:
            columns = column_number(extent[1])
            if columns * int(extent[2]) > MAX_CELLS:
                corner = (extent[1] + extent[2]).decode()
                raise InputError(f"a sheet reaches to cell {corner}, so it has over {MAX_CELLS:,} cells")


def _sheets(data: bytes, reading: Reading) -> list[_Sheet]:
    calamine, sheets = import_extra("python_calamine", "xlsx", "reading a workbook"), []
    try:
        if zipfile.is_zipfile(io.BytesIO(data)):
            _check_size(zipfile.ZipFile(io.BytesIO(data)))
        book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
        reading.is_whole &= len(book.sheets_metadata) == 1
        for about in book.sheets_metadata:
            if about.typ == calamine.SheetTypeEnum.WorkSheet:
                rows = book.get_sheet_by_name(about.name).to_python(skip_empty_area=False)
                top = [list(map(text_of, row)) for row in rows[:HEADER_WITHIN]]
                if any(cell != "" for row in rows for cell in row):
                    sheets.append(
                        _Sheet(
                            about.name,
                            about.visible == calamine.SheetVisibleEnum.Visible,
                            rows,
                            top,
                            find_header(top, reading),
                        )
                    )
    except (calamine.CalamineError, zipfile.BadZipFile, zlib.error, RuntimeError) as error:
        raise InputError(f"the workbook cannot be read: {error}") from None
    return sheets
