"""What a cell holds: text, a typed value, or nothing that can be used."""

from typing import Any


class Unreadable(str):
    """A cell with no value to use. Its text says why."""


class BadTime(Unreadable):
    """A date or time cell that is negative, or beyond the calendar."""


def text_of(cell: Any) -> str:
    if type(cell) is str:
        return cell.strip()
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return "" if cell is None else str(cell).strip()
