"""What a sheet's values alone do not show: errors, formulas without results, percentages and hidden rows.

The fast reader hands over values only. A full one would take ten times as long, so the XML is searched.
"""

import io
import re
import zipfile
from contextlib import suppress
from decimal import Decimal
from typing import Any
from xml.etree import ElementTree

from vshape.files.cells.content import Unreadable
from vshape.files.options import Reading

_CELL = rb'<(?:\w+:)?c (?=[^>]*\br="([A-Z]+)(\d+)")'
_ERROR = re.compile(_CELL + rb'(?=[^>]*\bt="e")[^>]*>.*?<(?:\w+:)?v>([^<]*)', re.DOTALL)
_FORMULA = re.compile(_CELL + rb"([^>]*)><(?:\w+:)?f\b(?:[^>]*/>|[^<]*</(?:\w+:)?f>)(?:<(?:\w+:)?v>([^<]*))?")
_HIDDEN = re.compile(rb'<(?:\w+:)?row (?=[^>]*\bhidden="(?:1|true)")[^>]*?\br="(\d+)"')
_BUILT_IN_PERCENT = {"9", "10"}
_UNCALCULATED = Unreadable(
    "a formula with no calculated value; open the workbook in a spreadsheet and save it"
)


def column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(letters[::-1]))


def annotate(data: bytes, sheet: str, rows: list[list[Any]], reading: Reading) -> list[int]:
    """Mend the cells of an xlsx sheet in place, and return the numbers of its hidden rows."""

    def put(column: bytes, row: bytes, cell: Any) -> None:
        rows.extend([] for _ in range(int(row) - len(rows)))
        line = rows[int(row) - 1]
        line.extend([""] * (column_number(column) - len(line)))
        line[column_number(column) - 1] = cell

    try:
        archive = zipfile.ZipFile(io.BytesIO(data))
        book = archive.read("xl/workbook.xml")
        xml = archive.read(_part_of(archive, book, sheet))
    except (zipfile.BadZipFile, KeyError, StopIteration, ElementTree.ParseError):
        return []  # Another kind of workbook.
    reading.is_whole &= not any(re.search("drawing|comment|table", name) for name in archive.namelist())
    if styles := _percent_styles(archive):
        for column, row in re.findall(_CELL + rb'(?=[^>]*\bs="(?:' + b"|".join(styles) + rb')")', xml):
            with suppress(IndexError):
                if type(value := rows[int(row) - 1][column_number(column) - 1]) in (int, float):
                    put(column, row, f"{Decimal(repr(value)).scaleb(2):f}%")
    if re.search(rb"[<:]f[ >]", xml):
        formulas, reading.is_whole = _FORMULA.findall(xml), False
        # A program that cannot calculate stores 0 for every formula, and asks for them to be done on opening.
        all_unset = b'fullCalcOnLoad="1"' in book and all(value in (b"", b"0") for *_, value in formulas)
        for column, row, attributes, value in formulas:
            if all_unset or not (value or b't="str"' in attributes):
                put(column, row, _UNCALCULATED)
    for column, row, error in _ERROR.findall(xml) if b't="e"' in xml else ():
        put(column, row, Unreadable(error.decode(errors="replace")))
    return list(map(int, _HIDDEN.findall(xml))) if b"hidden=" in xml else []


def _part_of(archive: zipfile.ZipFile, book: bytes, name: str) -> str:
    sheet = next(
        sheet for sheet in ElementTree.fromstring(book).iterfind(".//{*}sheet") if sheet.get("name") == name
    )
    wanted = next(value for key, value in sheet.attrib.items() if key.endswith("}id"))
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    target = next(link.attrib["Target"] for link in links if link.get("Id") == wanted)
    return target[1:] if target.startswith("/") else f"xl/{target}"


def _percent_styles(archive: zipfile.ZipFile) -> list[bytes]:
    try:
        styles = ElementTree.fromstring(archive.read("xl/styles.xml"))
    except (KeyError, ElementTree.ParseError):
        return []
    own = {
        form.get("numFmtId")
        for form in styles.iterfind("{*}numFmts/*")
        if "%" in re.sub(r'"[^"]*"|\\.', "", form.get("formatCode", ""))
    }
    return [
        b"%d" % index
        for index, style in enumerate(styles.iterfind("{*}cellXfs/*"))
        if style.get("numFmtId") in own | _BUILT_IN_PERCENT
    ]
