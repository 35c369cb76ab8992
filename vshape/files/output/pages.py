"""The sheets of a workbook, with cells of the right type and a layout that prints."""

import io
import re
import tempfile
from collections.abc import Container, Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from datetime import datetime, time
from pathlib import Path
from typing import Any

from vshape.errors import InputError, quoted
from vshape.files.cells.units import SECONDS
from vshape.files.output.instance_tables import Column
from vshape.files.plans.columns import DAY_END_SHORTFALL
from vshape.files.plans.metadata import LONGEST_CELL
from vshape.model.origin import Origin, localized

DIGITS = 15  # Of a spreadsheet's numbers.
_MOST_ROWS, _MOST_COLUMNS = 1_048_576, 16_384
_MOST_OPEN_FILES = 100
_NARROWEST, _NUMBER_WIDTH, _WIDEST = 6, 11, 40
_LONGEST_DAYS = 100_000
_MOMENT = re.compile(
    r"(?P<local>(?P<day>\d{4}-\d\d-\d\d )?\d\d:\d\d(?P<seconds>:\d\d)?)(?P<offset>[+-][\d:]+)?"
)
_MARKED = {"bold": True, "font_color": "#9C0006", "bg_color": "#FFC7CE"}
_BOXED = {"text_wrap": True, "valign": "top", "border": 1, "border_color": "#BFBFBF"}
_STYLES: dict[str, dict[str, Any]] = {
    "plain": {},
    "header": {"bold": True, "bottom": 1, "bg_color": "#E7E6E6"},
    "marked": _MARKED,
    "title": {"bold": True, "font_size": 16},
    "heading": {"bold": True, "bg_color": "#DDEBF7"},
    "boxed": _BOXED,
    "boxed header": _BOXED | {"bold": True, "bg_color": "#E7E6E6"},
    "boxed marked": _BOXED | _MARKED,
}

Rows = Iterable[Sequence[str]]


class Book:
    """A workbook that is being written. `origin` has the unit and the zone of its times."""

    def __init__(self, workbook: Any, origin: Origin) -> None:
        self.origin, self._workbook = origin, workbook
        self._formats: dict[tuple[str, str], Any] = {}

    @classmethod
    @contextmanager
    def at(cls, path: Path, origin: Origin | None = None, pages: int = 1) -> Iterator["Book"]:
        import xlsxwriter

        packed = io.BytesIO()  # A failed write to a file would leave the archive open, to complain at exit.
        try:
            with tempfile.TemporaryDirectory() as scratch:
                options = {"constant_memory": pages <= _MOST_OPEN_FILES, "tmpdir": scratch}
                with xlsxwriter.Workbook(packed, options) as workbook:
                    yield cls(workbook, origin or Origin())
        except xlsxwriter.exceptions.XlsxFileError as error:
            raise OSError(0, getattr(error.args[0], "strerror", None) or str(error)) from None
        path.write_bytes(packed.getbuffer())

    def sheet(self, name: str) -> Any:
        """A new sheet, which prints one page wide."""
        sheet = self._workbook.add_worksheet(name)
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        sheet.set_margins(0.4, 0.4, 0.5, 0.7)
        sheet.set_footer("&L&A&R&P / &N")  # The sheet's name, and the page's number.
        return sheet

    def add_table(
        self, name: str, columns: Sequence[Column], rows: Rows, printed: int, marked: Container[int] = ()
    ) -> None:
        """A sheet of data. So many columns are `printed`, and the `marked` rows, from 1, stand out there."""
        sheet, line = self.sheet(name), 0
        widths = [self.write_text(sheet, (0, at), each.label, "header") for at, each in enumerate(columns)]
        for line, row in enumerate(rows, 1):
            if line >= _MOST_ROWS or len(row) > _MOST_COLUMNS:
                raise InputError("the table is too large for a workbook; write a .csv file")
            for at, text in enumerate(row):
                style = "marked" if at < printed and line in marked else "plain"
                if text or style != "plain":
                    widths[at] = max(widths[at], self._write(sheet, (line, at), columns[at], text, style))
        for at, column in enumerate(columns):
            width = min(max(widths[at], _NARROWEST), _WIDEST) + 2
            sheet.set_column(at, at, width, None, {"hidden": column.is_hidden})
        sheet.freeze_panes(1, 0)
        if printed:
            sheet.repeat_rows(0)
            sheet.hide_gridlines(0)
        sheet.print_area(*((0, 0, line, printed - 1) if printed else (line + 2, 0, line + 2, 0)))

    def write_text(self, sheet: Any, place: tuple[int, int], text: str, style: str) -> int:
        """Write a cell that is never taken for a formula or a number. It returns the width that it needs."""
        if len(text) > LONGEST_CELL:
            raise InputError(f"{quoted(text)} is too long for a workbook cell")
        if not text:
            sheet.write_blank(*place, None, self._format(style))
        elif text.startswith("<r>") and text.endswith("</r>"):  # XlsxWriter would pass it on as XML.
            formats = filter(None, [self._format(style)])
            sheet.write_rich_string(*place, text[:1], text[1:2], text[2:], *formats)
        else:
            sheet.write_string(*place, text, self._format(style))
        return len(text)

    def _write(self, sheet: Any, place: tuple[int, int], column: Column, text: str, style: str) -> int:
        if column.shows in ("moment", "deadline") and (typed := _moment_cell(text, column, self.origin)):
            sheet.write_datetime(*place, typed[0], self._format(style, typed[1]))
            return len(typed[1])
        if column.is_text or not _fits_a_cell(text):
            return self.write_text(sheet, place, text, style)
        if column.shows == "length" and self.origin.unit:
            seconds = float(text) * SECONDS[self.origin.unit]
            if (days := seconds / SECONDS["days"]) < _LONGEST_DAYS:
                shown = "[h]:mm:ss"
                if self.origin.unit != "s" and not 0 < seconds < 60:  # Rounded, as the moments beside it are.
                    days, shown = (seconds + 30) // 60 * 60 / SECONDS["days"], "[h]:mm"
                sheet.write_number(*place, days, self._format(style, shown))
                return len(f"{24 * days:.0f}:00:00")
        sheet.write_number(*place, float(text), self._format(style))
        return min(len(text), _NUMBER_WIDTH)

    def _format(self, style: str, number_format: str = "") -> Any:
        if style == "plain" and not number_format:
            return None  # Such cells are written more quickly.
        if (key := (style, number_format)) not in self._formats:
            shown = {"num_format": number_format, "align": "left"} if number_format else {}
            self._formats[key] = self._workbook.add_format(_STYLES[style] | shown)
        return self._formats[key]


def _moment_cell(text: str, column: Column, origin: Origin) -> tuple[datetime | time, str] | None:
    """The local moment, if a cell can hold it, and a number format that shows its offset."""
    if not (origin.epoch and (found := _MOMENT.fullmatch(text))):
        return None
    shown = "hh:mm" + ":ss" * bool(found["seconds"]) + f' "{found["offset"]}"' * bool(found["offset"])
    if not found["day"]:
        return time.fromisoformat(found["local"]), shown
    with suppress(InputError):  # The clocks show it twice.
        if (local := datetime.fromisoformat(found["local"])).year > 1904:
            stored = local - DAY_END_SHORTFALL * (column.shows == "deadline" and local.time() == time())
            if len({localized(each, origin.epoch.zone).utcoffset() for each in (local, stored)}) == 1:
                return stored, f"ddd yyyy-mm-dd {shown}"
    return None


def _fits_a_cell(text: str) -> bool:
    """Whether a spreadsheet's number holds it whole. Anything else goes in as text."""
    digits = text.lstrip("-").partition("e")[0].replace(".", "").strip("0")
    return text == "0" or (digits.isdecimal() and len(digits) <= DIGITS and 1e-300 < abs(float(text)) < 1e300)
