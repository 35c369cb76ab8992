"""Exact numbers, with decimal commas and thousands separators."""

import re
from collections.abc import Iterable
from typing import Any, Literal, TypeAlias

from gmpy2 import mpq

from vshape.arithmetic.rational import exact
from vshape.errors import InputError, quoted
from vshape.files.cells.content import readable, text_of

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
        self._stated, self._delimiter = {"comma": ",", "point": ".", None: ""}[mark], delimiter
        self._marks = {self._stated} if mark else set(map(_evident_mark, cells)) - {""}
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
        if self._stated or self._marks == {own} or (own, self._marks, self._delimiter) == (",", set(), ";"):
            return self._stated or own
        raise InputError(f"{quoted(cell)} is ambiguous: set --decimal comma or --decimal point")


def number(cell: Any, numerals: Numerals, least: int | None = 0, share: int = 1) -> mpq:
    """The cell's value. A bare one is divided by `share`."""
    if readable(cell) is None or isinstance(cell, str):
        if not (cell := text_of(cell)):
            raise InputError("the cell is empty")
        cell = numerals.plain(cell.partition(" #")[0].rstrip())
        cell, share = (cell[:-1], 1000) if cell.endswith("‰") else (cell, 1 if cell.endswith("%") else share)
    is_simple = type(cell) in (str, float) and _SIMPLE.fullmatch(str(cell))
    value = (mpq(str(cell)) if is_simple else exact(cell)) / share
    if least is not None and value < least:
        raise InputError(f"{quoted(cell)} is {f'below {least}' if least else 'negative'}")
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
