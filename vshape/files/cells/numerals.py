"""Exact numbers, with decimal commas and thousands separators."""

import re
from collections.abc import Iterable
from typing import Any, Literal, TypeAlias

from gmpy2 import mpq

from vshape.errors import InputError, quoted
from vshape.files.cells.content import readable, text_of
from vshape.model.jobs import checked_number

DecimalMark: TypeAlias = Literal["point", "comma"]

_SPACED = re.compile(r"(?<=\d)[ \u00a0\u202f\u2009'’](?=\d{3}(?!\d))")
_SIMPLE = re.compile(r"\d{1,30}(\.\d{1,30})?", re.ASCII)
_FULL_WIDTH = str.maketrans("０１２３４５６７８９．，％－／", "0123456789.,%-/")
_GROUPED = {
    ",": re.compile(r"[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d*)?\s*%?"),
    ".": re.compile(r"[+-]?[1-9]\d{0,2}(\.\d{3})+(,\d*)?\s*%?"),
}


class Numerals:
    """Rewrites a table's numbers with a decimal point.

    Only a cell like 1,234 or 1.234 can be read in two ways. The table's other cells settle it, or else
    the delimiter does: semicolons go with decimal commas.
    """

    def __init__(self, cells: Iterable[str], delimiter: str, mark: DecimalMark | None) -> None:
        self._stated = mark is not None
        self._delimiter = delimiter
        self._marks = (
            {"," if mark == "comma" else "."} if mark else {_evident_mark(cell) for cell in cells} - {""}
        )
        self.has_decimal_commas = "," in self._marks

    def plain(self, cell: str) -> str:
        if not cell.isascii() or " " in cell or "'" in cell:
            cell = _SPACED.sub("", cell.translate(_FULL_WIDTH))
        if "," not in cell and ((not self.has_decimal_commas and cell.count(".") < 2) or "." not in cell):
            return cell
        mark = _evident_mark(cell) or self._settled_mark(cell)
        if self._stated and mark not in self._marks and mark in cell:
            raise InputError(f"{quoted(cell)} does not use the decimal mark that was stated")
        separator = "." if mark == "," else ","
        if separator in cell and not _GROUPED[separator].fullmatch(cell):
            return cell
        return cell.replace(separator, "").replace(mark, ".")

    def _settled_mark(self, cell: str) -> str:
        own = "," if "," in cell else "."
        if self._stated or self._marks == {own}:
            return next(iter(self._marks))
        if own == "," and not self._marks and self._delimiter == ";":
            return ","
        raise InputError(
            f"{quoted(cell)} is ambiguous: the {'comma' if own == ',' else 'point'} may mark decimals or "
            "thousands; set --decimal comma or --decimal point"
        )


def number(cell: Any, numerals: Numerals, least: int | None = 0, share: int = 1) -> mpq:
    """The cell's value. A bare one is divided by `share`."""
    if type(cell) is str and not (least or numerals.has_decimal_commas) and _SIMPLE.fullmatch(cell):
        return mpq(cell) / share if share > 1 else mpq(cell)
    if type(cell) is mpq and share == 1 and (least is None or cell >= least):
        return cell
    if readable(cell) is None or isinstance(cell, str):
        if not (cell := text_of(cell)):
            raise InputError("the cell is empty")
        cell = numerals.plain(cell.partition(" #")[0].rstrip())
        if cell.endswith("‰"):
            cell, share = cell[:-1], 1000
    if (type(cell) is float or type(cell) is str) and _SIMPLE.fullmatch(text := str(cell)) and not least:
        return mpq(text) / share if share > 1 else mpq(text)
    try:
        value = checked_number(cell, "", None if least else least) / (1 if str(cell).endswith("%") else share)
    except InputError as error:
        raise InputError(str(error).removeprefix(": ")) from None
    if least and value < least:
        raise InputError(f"{quoted(cell)} is below {least}")
    return value


def _evident_mark(cell: str) -> str:
    """The decimal mark that the cell proves, or "" if it proves none."""
    commas, points = cell.count(","), cell.count(".")
    if commas and points:
        return "," if cell.rindex(",") > cell.rindex(".") else "."
    for own, other, count in ((",", ".", commas), (".", ",", points)):
        if count > 1:
            return other
        if count and not _GROUPED[own].fullmatch(cell):
            return own
    return ""
