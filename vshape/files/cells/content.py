"""What a cell holds: text, a typed value, or nothing that can be used."""

import re
from typing import Any

from vshape.errors import InputError

NUMBER_START = re.compile(r"[\"']?[+\-−]?[.,]?\d|(?i:nan|inf(inity)?)\b")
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
    """The cell as a person would type it."""
    if type(cell) is str:
        return cell.strip()
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    if type(cell) is tuple:  # A program's list of names.
        return "; ".join('"{}"'.format(str(item).replace('"', '""')) for item in cell)
    return "" if cell is None else str(cell).strip()


def is_blank(cell: Any) -> bool:
    """Whether the cell is empty, or says that it is."""
    if type(cell) is str:
        return cell.strip().lower() in _NOTHING
    return cell is None or (type(cell) is tuple and not cell)


def readable(cell: Any) -> Any:
    """The cell, unless it holds an error."""
    if isinstance(cell, Unreadable):
        raise InputError(f"the cell holds {cell}")
    return cell
