"""What a cell holds: text, a typed value, or nothing that can be used."""

from typing import Any

from vshape.errors import InputError

_NOTHING = {"", "-", "--", "–", "—", "none", "n/a", "na", "nan", "null", "nat"}


class NotATime(InputError):
    """A cell that is no date, time or number. It casts no doubt on the other cells."""


class Unsettled(InputError):
    """A cell that an option would make readable."""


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


def is_blank(cell: Any) -> bool:
    """Whether the cell is empty, or says that it is."""
    return cell is None or (type(cell) is str and cell.strip().lower() in _NOTHING)
