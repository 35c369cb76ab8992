"""A workbook's sheets, as rows of cells."""

import io
import re
import zipfile
import zlib
from typing import Any

from vshape.errors import InputError, import_extra
from vshape.files.options import Row
from vshape.files.sources.sheet_xml import SheetXml, column_number, sheets_in, without_bad_times

MAX_UNPACKED_BYTES = 1 << 30
MAX_CELLS = 50_000_000
_EXTENT = re.compile(rb'<dimension ref="\w+:([A-Z]{1,3})(\d{1,9})"')


def is_workbook(data: bytes | str) -> bool:
    return isinstance(data, bytes) and data.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


class Workbook:
    """`names` lists the sheets with any content, and `values` has their cells as they are stored."""

    def __init__(self, data: bytes) -> None:
        calamine = import_extra("python_calamine", "xlsx", "reading a workbook")
        self.values: dict[str, list[list[Any]]] = {}
        self._xml: dict[str, SheetXml] = {}
        self._has_drawings = False
        try:
            if zipfile.is_zipfile(io.BytesIO(data)):
                archive = zipfile.ZipFile(io.BytesIO(data))
                _check_size(archive)
                self._has_drawings = any(
                    re.search("drawing|comment|table", name) for name in archive.namelist()
                )
                self._xml = sheets_in(archive)
                data = without_bad_times(archive, self._xml.values()) or data
            book = calamine.CalamineWorkbook.from_filelike(io.BytesIO(data))
            sheets = [
                about for about in book.sheets_metadata if about.typ == calamine.SheetTypeEnum.WorkSheet
            ]
            for about in sheets:
                rows = book.get_sheet_by_name(about.name).to_python(skip_empty_area=False)
                if any(cell != "" for row in rows for cell in row):
                    self.values[about.name] = rows
        except (calamine.CalamineError, zipfile.BadZipFile, zlib.error, RuntimeError) as error:
            raise InputError(f"the workbook cannot be read: {error}") from None
        except BaseException as error:  # A panic in Rust is no Exception, and has no class to import.
            if not isinstance(error, OverflowError) and type(error).__name__ != "PanicException":
                raise
            raise InputError("a date or time cell is out of range; save it as xlsx to learn which") from None
        self.names = list(self.values)
        self.visible = {about.name for about in sheets if about.visible == calamine.SheetVisibleEnum.Visible}

    def rows(self, name: str) -> list[Row]:
        """The cells as a spreadsheet would show them."""
        rows = self.values[name]
        for row, column, cell in self._xml[name].corrections() if name in self._xml else ():
            rows.extend([] for _ in range(row - len(rows)))
            rows[row - 1].extend([""] * (column - len(rows[row - 1])))
            rows[row - 1][column - 1] = cell
        return [Row(number, cells) for number, cells in enumerate(rows, 1)]

    def hidden_rows(self, name: str) -> set[int]:
        return self._xml[name].hidden_rows() if name in self._xml else set()

    def holds_values_only(self, name: str) -> bool:
        return not self._has_drawings and not (name in self._xml and self._xml[name].has_formulas)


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
