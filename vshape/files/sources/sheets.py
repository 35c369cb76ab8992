"""The filled cells of a workbook's sheets, as a spreadsheet shows them: from xlsx, xls and ods."""

import io
import re
import zipfile
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from datetime import datetime, timedelta
from decimal import Decimal
from functools import lru_cache, partial
from typing import Any, TypeAlias
from xml.etree import ElementTree

from vshape.errors import InputError, import_extra
from vshape.files.cells.content import BadTime, Unreadable
from vshape.files.cells.units import DAY_ZERO, SECONDS, seconds_in

MAX_CELLS = 50_000_000
_UNCALCULATED = Unreadable("a formula with no calculated value; open it in a spreadsheet and save it")
_ASIAN_FORMATS = dict.fromkeys([*range(27, 37), *range(50, 59)], "ymd") | {32: "h", 33: "h"}  # Built in.
_LITERAL = re.compile(r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]')
_LAST_DAY = 2_957_003  # The end of the year 9999, counted from 1904.
_MOST_CLOCK_DAYS = 366  # A greater value is a date, even if only its time is shown.


@dataclass
class SheetCells:
    """Rows and columns count from 1. A merged cell is its first row, its last row and its first column."""

    cells: dict[int, dict[int, Any]] = field(default_factory=lambda: defaultdict(dict))
    merged: list[tuple[int, int, int]] = field(default_factory=list)
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: list[range] = field(default_factory=list)
    has_formulas: bool = False


# For each sheet, whether it is visible, and its reader.
Sheets: TypeAlias = dict[str, tuple[bool, Callable[[], SheetCells]]]


def xlsx_sheets(data: bytes) -> Sheets:
    openpyxl = import_extra("openpyxl", "xlsx", "reading a workbook")
    book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, keep_links=False)
    return {own.title: (own.sheet_state == "visible", partial(_xlsx_sheet, own)) for own in book.worksheets}


def _xlsx_sheet(page: Any) -> SheetCells:
    """openpyxl's own sheets either fill in every empty cell, or drop what is merged and hidden."""
    from openpyxl.cell.read_only import ReadOnlyCell
    from openpyxl.utils.escape import unescape
    from openpyxl.worksheet._reader import FORMULA_TAG, WorkSheetParser

    class Parser(WorkSheetParser):
        def parse_cell(self, element: Any) -> Any:
            cell = super().parse_cell(element)
            if element.find(FORMULA_TAG) is not None:
                formulas[cell["row"], cell["column"]] = "" if element.get("t") == "str" else cell["value"]
            return cell

    @lru_cache
    def number_format(style: int) -> str:
        styled = ReadOnlyCell(page, 1, 1, None, style_id=style)
        return _ASIAN_FORMATS.get(styled.style_array.numFmtId) or styled.number_format

    sheet, formulas, book = SheetCells(), dict[tuple[int, int], Any](), page.parent
    parser = Parser(page._get_source(), page._shared_strings, data_only=True)
    for cell in (cell for _, row in parser.parse() for cell in row if cell["value"] not in (None, "")):
        value, kind = cell["value"], cell["data_type"]
        if kind == "n":
            value = _shown(value, number_format(cell["style_id"] or 0), book.epoch)
        elif kind != "d":
            value = Unreadable(value) if kind == "e" else unescape(str(value))
        sheet.cells[cell["row"]][cell["column"]] = value
    # A program that cannot calculate stores 0 for every formula, and asks for them to be done on opening.
    are_unset = not any(formulas.values()) and b'fullCalcOnLoad="1"' in book._archive.read("xl/workbook.xml")
    for (row, column), value in formulas.items():
        if value is None or (are_unset and value == 0):
            sheet.cells[row][column] = _UNCALCULATED
    merged = parser.merged_cells.mergeCell if parser.merged_cells else ()
    sheet.merged = [(each.min_row, each.max_row, each.min_col) for each in merged]
    sheet.has_formulas = bool(formulas)
    sheet.hidden_rows = {int(row) for row, about in parser.row_dimensions.items() if _is_hidden(about)}
    hidden = filter(_is_hidden, parser.column_dimensions.values())
    sheet.hidden_columns = [range(int(about["min"]), int(about["max"]) + 1) for about in hidden]
    return sheet


def _is_hidden(attributes: dict[str, str]) -> bool:
    return attributes.get("hidden") in ("1", "true")


def xls_sheets(data: bytes) -> Sheets:
    xlrd = import_extra("xlrd", "xlsx", "reading a workbook")
    book = xlrd.open_workbook(None, io.StringIO(), file_contents=data, formatting_info=True, ragged_rows=True)
    epoch = datetime(1904, 1, 1) if book.datemode else datetime(1899, 12, 30)

    def shown(cell: Any) -> Any:
        if cell.ctype in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
            key = book.xf_list[cell.xf_index].format_key
            return _shown(cell.value, _ASIAN_FORMATS.get(key) or book.format_map[key].format_str or "", epoch)
        if cell.ctype == xlrd.XL_CELL_ERROR:
            return Unreadable(xlrd.error_text_from_code[cell.value])
        return str(bool(cell.value)) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value

    def read(page: Any) -> SheetCells:
        sheet = SheetCells(merged=[(top + 1, bottom, left + 1) for top, bottom, left, _ in page.merged_cells])
        sheet.hidden_rows = {row + 1 for row, about in page.rowinfo_map.items() if about.hidden}
        sheet.hidden_columns = [range(at + 1, at + 2) for at, own in page.colinfo_map.items() if own.hidden]
        for row, cells in enumerate(page.get_rows(), 1):
            if filled := {at: shown(cell) for at, cell in enumerate(cells, 1) if cell.value != ""}:
                sheet.cells[row] = filled
        return sheet

    return {page.name: (not page.visibility, partial(read, page)) for page in book.sheets()}


def ods_sheets(archive: zipfile.ZipFile) -> Sheets:
    """The libraries for ods either fill in every empty cell, or leave all of this to their caller."""
    root = ElementTree.fromstring(archive.read("content.xml"))
    styles = root.iterfind(".//{*}style[{*}table-properties]")
    hidden = {_about(style)["name"] for style in styles if _about(style[0]).get("display") == "false"}
    return {
        _about(page)["name"]: (_about(page).get("style-name") not in hidden, partial(_ods_sheet, page))
        for page in root.iterfind(".//{*}spreadsheet/{*}table")
    }


def _ods_sheet(page: ElementTree.Element) -> SheetCells:
    sheet, size = SheetCells(), 0
    columns = _runs(page.iterfind(".//{*}table-column"))
    sheet.hidden_columns = [numbers for numbers, _, about in columns if "visibility" in about]
    for rows, line, about_row in _runs(page.iterfind(".//{*}table-row")):
        for columns, cell, about in _runs(line):
            if (value := _ods_value(cell, about)) == "":
                continue
            if (size := size + len(rows) * len(columns)) > MAX_CELLS // 10:
                raise InputError(f"a sheet repeats its cells over {MAX_CELLS // 10:,} times")
            if spanned := int(about.get("number-rows-spanned", 1)) - 1:
                sheet.merged.append((rows[0], rows[0] + spanned, columns[0]))
            sheet.hidden_rows.update(rows if "visibility" in about_row else ())
            for row in rows:
                sheet.cells[row].update(dict.fromkeys(columns, value))
    return sheet


def _runs(elements: Any) -> Any:
    """Each row, column or cell with the numbers over which it is repeated, and its attributes."""
    first = 1
    for element in elements:
        about = _about(element)
        count = int(about.get("number-rows-repeated") or about.get("number-columns-repeated") or 1)
        yield range(first, first := first + count), element, about


def _about(element: ElementTree.Element) -> dict[str, str]:
    return {key.rpartition("}")[2]: value for key, value in element.attrib.items() if value != "visible"}


def _ods_value(cell: ElementTree.Element, about: dict[str, str]) -> Any:
    for space in cell.iterfind(".//{*}s"):
        space.text = " " * min(int(_about(space).get("c", 1)), 1000)
    kind = about.get("value-type")
    text = "\n".join("".join(line.itertext()) for line in cell.iterfind("{*}p"))
    if kind in ("float", "currency", "percentage"):
        return _shown(float(about["value"]), "%" * (kind == "percentage"), DAY_ZERO)
    if kind == "date":
        moment = datetime.fromisoformat(about["date-value"])
        return moment if ":" in text or "T" in about["date-value"] else moment.date()
    if kind == "time":
        seconds = float(seconds_in(about["time-value"]) or 0)
        return _shown(-1 if "-" in about["time-value"] else seconds / SECONDS["days"], "h", DAY_ZERO)
    return Unreadable(text) if kind == "error" else text


@lru_cache
def _codes_in(number_format: str) -> str:
    """What the format shows: % for per cent, d for a date, h for a time, and [ if that is elapsed."""
    code = _LITERAL.sub("", number_format.lower())
    marks = {"%": "%", "d": "[dy]|mmm", "h": "[hs]", "[": r"\[[hms]"}
    return "".join(mark for mark, pattern in marks.items() if re.search(pattern, code))


def _shown(value: float, number_format: str, epoch: datetime) -> Any:
    """What a number means in its format. A date is a `date`, unless it shows a time or has one."""
    if not (codes := _codes_in(number_format)) or "%" in codes:
        return f"{Decimal(repr(value)).scaleb(2):f}%" if codes else float(value)
    if not 0 <= value <= _LAST_DAY:
        return BadTime(f"a {'negative time' if value < 0 else 'time too large for a date'} ({value:g} days)")
    span = timedelta(milliseconds=round(value * 86_400_000))
    if "[" in codes:
        return span
    if span.days < _MOST_CLOCK_DAYS:
        return DAY_ZERO + span if span.days else (DAY_ZERO + span).time()
    return (epoch + span).date() if codes == "d" and value % 1 == 0 else epoch + span
