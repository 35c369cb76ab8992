"""What a sheet's values alone do not show: errors, formulas without results, formats and hidden rows.

The fast reader hands over values only. A full one would take ten times as long, so the XML is searched.
"""

import io
import re
import zipfile
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from datetime import timedelta
from decimal import Decimal
from functools import cached_property
from typing import Any
from xml.etree import ElementTree

from vshape.files.cells.content import BadTime, Unreadable
from vshape.files.cells.units import DAY_ZERO

_CELL = rb'<(?:\w+:)?c (?=[^>]*\br="([A-Z]+)(\d+)")'
_CALCULATION = rb"<(?:\w+:)?f\b(?:[^>]*/>|[^<]*</(?:\w+:)?f>)"
_ERROR = re.compile(_CELL + rb'(?=[^>]*\bt="e")[^>]*>.*?<(?:\w+:)?v>([^<]*)', re.DOTALL)
_FORMULA = re.compile(_CELL + rb"([^>]*)>" + _CALCULATION + rb"(?:<(?:\w+:)?v>([^<]*))?")
_STYLED_NUMBER = (
    _CELL + rb'(?=[^>]*\bs="(%b)")(?![^>]*\bt="[^n])[^>]*>\s*(?:' + _CALCULATION + rb")?\s*"
    rb"<(?:\w+:)?v>(-?\d+(?:\.\d*)?(?:[eE][+-]?\d{1,3})?)<"
)
_HIDDEN = re.compile(rb'<(?:\w+:)?row (?=[^>]*\bhidden="(?:1|true)")[^>]*?\br="(\d+)"')
_UNCALCULATED = Unreadable(
    "a formula with no calculated value; open the workbook in a spreadsheet and save it"
)
# For each kind of number format, the built-in ones and what marks a user's own. The first that fits counts.
_FORMATS = {
    "percent": ({9, 10}, "%"),
    "elapsed": ({46}, r"\[(h+|m+|s+)\]"),
    "date": ({14, 15, 16, 17, 22}, "[dy]|mmm"),
    "clock": ({18, 19, 20, 21, 45, 47}, "[hs]"),
}
_LITERAL = re.compile(r'"[^"]*"|[\\_*].|\[(?![hms]+\])[^\]]*\]')
_LAST_DAY = 2_957_003  # The end of the year 9999, counted from 1904.
_MOST_CLOCK_DAYS = 10_000  # A greater value is a date, of which only the time is shown.


@dataclass
class SheetXml:
    part: str
    xml: bytes
    formats: dict[bytes, str]  # The kind of each style's number format.
    is_recalculated_on_opening: bool

    @cached_property
    def has_formulas(self) -> bool:
        return bool(re.search(rb"[<:]f[ >]", self.xml))

    @cached_property
    def formatted(self) -> list[tuple[re.Match[bytes], Any]]:
        """The numbers whose format changes what they mean, each with that meaning."""
        found = re.finditer(_STYLED_NUMBER % b"|".join(self.formats), self.xml) if self.formats else ()
        cells = ((match, _as_formatted(float(match[4]), self.formats[match[3]])) for match in found)
        return [(match, cell) for match, cell in cells if cell is not None]

    def corrections(self) -> Iterator[tuple[int, int, Any]]:
        """The row, the column and the content of each cell that the fast reader gets wrong."""
        for match, cell in self.formatted:
            yield int(match[2]), column_number(match[1]), cell
        formulas = _FORMULA.findall(self.xml) if self.has_formulas else []
        # A program that cannot calculate stores 0 for every formula, and asks for them to be done on opening.
        all_unset = self.is_recalculated_on_opening and all(value in (b"", b"0") for *_, value in formulas)
        for column, row, attributes, value in formulas:
            if all_unset or not (value or b't="str"' in attributes):
                yield int(row), column_number(column), _UNCALCULATED
        for column, row, error in _ERROR.findall(self.xml) if b't="e"' in self.xml else ():
            yield int(row), column_number(column), Unreadable(error.decode(errors="replace"))

    def hidden_rows(self) -> set[int]:
        return set(map(int, _HIDDEN.findall(self.xml))) if b"hidden=" in self.xml else set()


def column_number(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(letters[::-1]))


def sheets_in(archive: zipfile.ZipFile) -> dict[str, SheetXml]:
    """The sheets by name, or none if this is no xlsx workbook."""
    try:
        book, formats, sheets = archive.read("xl/workbook.xml"), _formats(archive), {}
        links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
        targets = {link.attrib["Id"]: link.attrib["Target"] for link in links}
        for sheet in ElementTree.fromstring(book).iterfind(".//{*}sheet"):
            target = targets[next(value for key, value in sheet.attrib.items() if key.endswith("}id"))]
            part = target[1:] if target.startswith("/") else f"xl/{target}"
            sheets[sheet.attrib["name"]] = SheetXml(
                part, archive.read(part), formats, b'fullCalcOnLoad="1"' in book
            )
    except (KeyError, StopIteration, ElementTree.ParseError):
        return {}
    return sheets


def without_bad_times(archive: zipfile.ZipFile, sheets: Iterable[SheetXml]) -> bytes | None:
    """A copy with zeros for the times that the fast reader would crash on, if there are any."""
    mended: dict[str, bytearray] = {}
    for sheet in sheets:
        if spans := [match.span(4) for match, cell in sheet.formatted if isinstance(cell, BadTime)]:
            xml = mended[sheet.part] = bytearray(sheet.xml)
            for begin, end in spans:
                xml[begin:end] = b"0" * (end - begin)
    if not mended:
        return None
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as copy:
        for name in dict.fromkeys(archive.namelist()):
            copy.writestr(name, mended.get(name) or archive.read(name))
    return packed.getvalue()


def _as_formatted(value: float, kind: str) -> Any:
    if kind == "percent":
        return f"{Decimal(repr(value)).scaleb(2):f}%"
    if not 0 <= value <= _LAST_DAY:
        return BadTime(f"a {'negative time' if value < 0 else 'time too large for a date'} ({value:g} days)")
    if kind == "clock" and 1 <= value < _MOST_CLOCK_DAYS:
        return DAY_ZERO + timedelta(milliseconds=round(value * 86_400_000))
    return None


def _formats(archive: zipfile.ZipFile) -> dict[bytes, str]:
    try:
        styles = ElementTree.fromstring(archive.read("xl/styles.xml"))
    except (KeyError, ElementTree.ParseError):
        return {}
    kinds = {str(number): kind for kind, (built_in, _) in _FORMATS.items() for number in built_in}
    for form in styles.iterfind("{*}numFmts/*"):
        code = _LITERAL.sub("", form.get("formatCode", "").lower())
        kinds[form.get("numFmtId", "")] = next(
            (kind for kind, (_, mark) in _FORMATS.items() if re.search(mark, code)), ""
        )
    return {
        b"%d" % index: kind
        for index, style in enumerate(styles.iterfind("{*}cellXfs/*"))
        if (kind := kinds.get(style.get("numFmtId", "")))
    }
