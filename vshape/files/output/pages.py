"""The sheets of a workbook, with cells of the right type and a layout that prints."""

import io
import re
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from datetime import datetime, time
from pathlib import Path
from typing import Any

from vshape.errors import InputError, quoted
from vshape.files.cells.units import SECONDS
from vshape.files.output.record import LONGEST_CELL
from vshape.files.output.rows import Column
from vshape.files.shop import day_ends
from vshape.model.origin import Origin, localized

DIGITS = 15  # Of a spreadsheet's numbers.
_MOST_ROWS, _MOST_COLUMNS = 1_048_576, 16_384
_MOST_OPEN_FILES = 100
_NARROWEST, _NUMBER_WIDTH, _WIDEST = 6, 11, 40
_LONGEST_DAYS = 100_000
_MOMENT = re.compile(
    r"(?P<local>(?P<day>\d{4}-\d\d-\d\d )?\d\d:\d\d(?P<seconds>:\d\d)?)(?P<offset>[+-][\d:]+)?"
)
_STYLES: dict[str, dict[str, Any]] = {
    "plain": {},
    "header": {"bold": True, "bottom": 1, "bg_color": "#E7E6E6"},
    "marked": {"bold": True, "font_color": "#9C0006", "bg_color": "#FFC7CE"},
}


class Book:
    def __init__(self, workbook: Any, origin: Origin) -> None:
        self.origin, self._workbook = origin, workbook
        self._formats: dict[tuple[str, str], Any] = {}
        self._pages: list[Page] = []

    @classmethod
    @contextmanager
    def at(cls, path: Path, origin: Origin | None = None, pages: int = 1) -> Iterator["Book"]:
        """`origin` has the unit and the zone of the times."""
        import xlsxwriter

        packed = io.BytesIO()  # A failed write to a file would leave the archive open, to complain at exit.
        try:
            with tempfile.TemporaryDirectory() as scratch:
                options = {"constant_memory": pages <= _MOST_OPEN_FILES, "tmpdir": scratch}
                with xlsxwriter.Workbook(packed, options) as workbook:
                    yield (book := cls(workbook, origin or Origin()))
                    for page in book._pages:
                        page.finish()
        except xlsxwriter.exceptions.XlsxFileError as error:
            raise OSError(0, getattr(error.args[0], "strerror", None) or str(error)) from None
        path.write_bytes(packed.getbuffer())

    def page(self, name: str, columns: Sequence[Column], printed: int | None = None) -> "Page":
        """A new sheet, of which so many columns are `printed`."""
        self._pages.append(Page(self, self._workbook.add_worksheet(name), columns, printed or len(columns)))
        return self._pages[-1]

    def format(self, style: str, number_format: str = "") -> Any:
        if style == "plain" and not number_format:
            return None  # Such cells are written more quickly.
        if (key := (style, number_format)) not in self._formats:
            shown = {"num_format": number_format, "align": "left"} if number_format else {}
            self._formats[key] = self._workbook.add_format(_STYLES[style] | shown)
        return self._formats[key]


class Page:
    def __init__(self, book: Book, sheet: Any, columns: Sequence[Column], printed: int) -> None:
        self._book, self._sheet, self._columns, self._printed = book, sheet, columns, printed
        self._line, self._widths = 0, [_NARROWEST] * len(columns)
        for index, column in enumerate(columns):
            self._widths[index] = max(_NARROWEST, self._write_text(index, column.label, "header"))

    def add(self, row: Sequence[str], *, is_marked: bool = False) -> None:
        self._line += 1
        if self._line >= _MOST_ROWS or len(row) > _MOST_COLUMNS:
            raise InputError("the table is too large for a workbook; write a .csv file")
        for index, text in enumerate(row):
            style = "marked" if is_marked and index < self._printed else "plain"
            if text:
                self._widths[index] = max(self._widths[index], self._write(index, text, style))
            elif style != "plain":
                self._sheet.write_blank(self._line, index, None, self._book.format(style))

    def finish(self) -> None:
        sheet = self._sheet
        for index, width in enumerate(self._widths):
            sheet.set_column(index, index, min(width, _WIDEST) + 2)
        sheet.freeze_panes(1, 0)
        sheet.repeat_rows(0)
        sheet.print_area(0, 0, self._line, self._printed - 1)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        sheet.hide_gridlines(0)
        sheet.set_footer("&L&A&R&P / &N")  # The sheet's name, and the page's number.

    def _write(self, index: int, text: str, style: str) -> int:
        """It returns the width that the cell needs."""
        book, column, place = self._book, self._columns[index], (self._line, index)
        if column.shows in ("moment", "deadline") and (typed := _moment_cell(text, column, book.origin)):
            self._sheet.write_datetime(*place, typed[0], book.format(style, typed[1]))
            return len(typed[1])
        if column.is_text or not _fits_a_cell(text):
            return self._write_text(index, text, style)
        if column.shows == "length" and book.origin.unit:
            seconds = float(text) * SECONDS[book.origin.unit]
            if (days := seconds / SECONDS["days"]) < _LONGEST_DAYS:
                shown = "[h]:mm:ss"
                if book.origin.unit != "s" and not 0 < seconds < 60:  # Rounded, as the moments beside it are.
                    days, shown = (seconds + 30) // 60 * 60 / SECONDS["days"], "[h]:mm"
                self._sheet.write_number(*place, days, book.format(style, shown))
                return len(f"{24 * days:.0f}:00:00")
        self._sheet.write_number(*place, float(text), book.format(style))
        return min(len(text), _NUMBER_WIDTH)

    def _write_text(self, index: int, text: str, style: str) -> int:
        if len(text) > LONGEST_CELL:
            raise InputError(f"{quoted(text)} is too long for a workbook cell")
        if text.startswith("<r>") and text.endswith("</r>"):  # XlsxWriter would pass it on as XML.
            styled = filter(None, [self._book.format(style)])
            self._sheet.write_rich_string(self._line, index, text[:1], text[1:2], text[2:], *styled)
        else:
            self._sheet.write_string(self._line, index, text, self._book.format(style))
        return len(text)


def _moment_cell(text: str, column: Column, origin: Origin) -> tuple[datetime | time, str] | None:
    """The local moment, if a cell can hold it, and a number format that shows its offset."""
    if not (origin.epoch and (found := _MOMENT.fullmatch(text))):
        return None
    shown = "hh:mm" + ":ss" * bool(found["seconds"]) + f' "{found["offset"]}"' * bool(found["offset"])
    if not found["day"]:
        return time.fromisoformat(found["local"]), shown
    with suppress(InputError):  # The clocks show it twice.
        if (local := datetime.fromisoformat(found["local"])).year > 1904:
            stored = day_ends.for_a_cell(local) if column.shows == "deadline" else local
            if len({localized(each, origin.epoch.zone).utcoffset() for each in (local, stored)}) == 1:
                return stored, f"ddd yyyy-mm-dd {shown}"
    return None


def _fits_a_cell(text: str) -> bool:
    """Whether a spreadsheet's number holds it whole. Anything else goes in as text."""
    digits = text.lstrip("-").partition("e")[0].replace(".", "").strip("0")
    return text == "0" or (digits.isdecimal() and len(digits) <= DIGITS and 1e-300 < abs(float(text)) < 1e300)
