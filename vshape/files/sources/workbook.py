"""A workbook's sheets as rows, in time and memory that follow the filled cells."""

import io
import re
import warnings
import zipfile
from bisect import bisect_right
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

from vshape.errors import InputError, quoted
from vshape.files.options import Row
from vshape.files.sources.sheets import MAX_CELLS, SheetCells, ods_sheets, xls_sheets, xlsx_sheets

MAX_UNPACKED_BYTES = 1 << 30
_ZIP, _XLS = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_FEW_CELLS, _SPARSEST = 1_000_000, 50  # Beyond the first, one cell in so many has to be filled.


def is_workbook(data: bytes | str) -> bool:
    return isinstance(data, bytes) and data.startswith((_ZIP, _XLS))


class Workbook:
    """`names` lists the sheets, each of which is read when it is first asked for."""

    def __init__(self, data: bytes) -> None:
        self.data, self.has_drawings = data, False
        with _reading():
            if data.startswith(_XLS):
                self._sheets = xls_sheets(data)
            else:
                archive = zipfile.ZipFile(io.BytesIO(data))
                if sum(entry.file_size for entry in archive.infolist()) > MAX_UNPACKED_BYTES:
                    raise InputError(f"the workbook unpacks to more than {MAX_UNPACKED_BYTES >> 20} MB")
                parts = archive.namelist()
                self.has_drawings = bool(re.search("drawing|comment|table", " ".join(parts)))
                if "xl/workbook.bin" in parts:
                    raise InputError("a binary workbook (xlsb) cannot be read; save it as xlsx")
                self._sheets = ods_sheets(archive) if "content.xml" in parts else xlsx_sheets(data)
        if not self._sheets:
            raise InputError("the workbook has no sheets")
        self.names = list(self._sheets)
        self.visible = {name for name, (is_visible, _) in self._sheets.items() if is_visible}
        self.sheet, self.rows = cache(self._sheet), cache(self._rows)

    def find(self, name: str) -> str | None:
        """The sheet of this name, in any capitals."""
        return next((each for each in self.names if each.strip().casefold() == name.strip().casefold()), None)

    def _sheet(self, name: str) -> SheetCells:
        with _reading():
            return self._sheets[name][1]()

    def _rows(self, name: str) -> list[Row]:
        """The rows that hold anything, all of one width. A merged cell counts for each row that it spans."""
        sheet = self.sheet(name)
        cells, numbers = sheet.cells, sorted(sheet.cells)
        width, furthest = max(((max(cells[number]), number) for number in numbers), default=(0, 0))
        if width * len(numbers) > min(MAX_CELLS, max(_FEW_CELLS, _SPARSEST * sum(map(len, cells.values())))):
            where = f"a value in row {furthest}, column {width:,}"
            raise InputError(f"on the sheet {quoted(name)}, {where} makes it too wide; clear that cell")
        for first, last, column in sheet.merged:
            for number in numbers[bisect_right(numbers, first) : bisect_right(numbers, last)]:
                cells[number][column] = cells.get(first, {}).get(column, "")
        return [Row(row, [cells[row].get(column, "") for column in range(1, width + 1)]) for row in numbers]


@contextmanager
def _reading() -> Iterator[None]:
    """The libraries warn of what they would not save, and raise anything at all on a damaged file."""
    try:
        with warnings.catch_warnings(action="ignore"):
            yield
    except (InputError, MemoryError):
        raise
    except Exception as error:
        raise InputError(f"the workbook cannot be read as xlsx, xls or ods: {error}") from None
