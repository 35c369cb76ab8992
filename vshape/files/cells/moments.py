"""Dates and clock times, and how long after the start they are."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from typing import Any

from gmpy2 import mpq

from vshape.errors import InputError, quoted
from vshape.model.origin import Epoch

SOME_DAY = date(2000, 1, 1)  # Where clock times without a date are put.
_CLOCK = re.compile(
    r"(\d{1,2}(?::\d\d(?::\d\d(?:\.\d+)?)?(?: ?[ap]\.?m\.?)?| ?[ap]\.?m\.?))(?: ([+-]\d+)d)?", re.IGNORECASE
)
_DAY_AND_MONTH = re.compile(r"(?<![\d:./-])(\d{1,2})([./-])(\d{1,2})\2(\d{4}|\d{2})(?!\d)")
_DATE = re.compile(
    r"\d{4}([./-])\d{1,2}\1\d|\d.*\b(jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)|\b(jan|"
    r"feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)\w*\.? \d",
    re.IGNORECASE,
)


def is_moment(cell: Any) -> bool:
    if not isinstance(cell, str):
        return isinstance(cell, date | time)
    return bool(_CLOCK.fullmatch(cell.strip()) or _DAY_AND_MONTH.search(cell) or _DATE.search(cell))


class Moments:
    """Reads the dates of one file. Any of them with a number above 12 settles which comes first."""

    def __init__(self, cells: Iterable[Any], date_order: str | None) -> None:
        pairs = [found for cell in cells if isinstance(cell, str) and (found := _DAY_AND_MONTH.search(cell))]
        evident = {
            order
            for found in pairs
            for order, part in (("dmy", found[1]), ("mdy", found[3]))
            if int(part) > 12
        }
        self._order = date_order or (evident.pop() if len(evident) == 1 else None)
        self.saw_bare_date = False

    def read(self, cell: Any, day: date) -> tuple[datetime, bool]:
        """The moment, and whether it has a date of its own. A clock time falls on `day`."""
        if isinstance(cell, time):
            return datetime.combine(day, cell), False
        if isinstance(cell, date):
            self.saw_bare_date |= not isinstance(cell, datetime)
            return cell if isinstance(cell, datetime) else datetime.combine(cell, time()), True
        text = cell.strip()
        clock = _CLOCK.fullmatch(text)
        self.saw_bare_date |= not clock and ":" not in text
        with suppress(ValueError):
            return datetime.fromisoformat(text), True
        if clock and clock[1] == "24:00":
            return datetime.combine(day, time()) + timedelta(1 + int(clock[2] or 0)), False
        return self._parse(clock[1] if clock else text, day) + timedelta(
            int((clock and clock[2]) or 0)
        ), not clock

    def _parse(self, text: str, day: date) -> datetime:
        from dateutil import parser

        if pair := _DAY_AND_MONTH.search(text):
            if self._order is None and int(pair[1]) != int(pair[3]):
                raise InputError(
                    f"{quoted(text)} may have the day or the month first; set "
                    "--date-order dmy or --date-order mdy"
                )
            if int(pair[3 if self._order == "dmy" else 1]) > 12:
                raise InputError(f"{quoted(text)} is not a date in the order {self._order}")
        try:
            return parser.parse(
                text, default=datetime.combine(day, time()), dayfirst=bool(pair) and self._order == "dmy"
            )
        except (ValueError, OverflowError):
            raise InputError(f"{quoted(text)} is not a date or a time") from None

    def elapsed(self, cell: Any, epoch: Epoch) -> tuple[mpq, bool]:
        """The time from the start, and whether the cell has a date."""
        moment, is_dated = self.read(cell, epoch.start.date())
        if is_dated and not epoch.dated:
            raise InputError(
                f"{quoted(cell)} has a date, so --start-time needs one too, such as '{moment.date()} 08:00'"
            )
        if moment.tzinfo and not epoch.start.tzinfo:
            raise InputError(f"{quoted(cell)} has a time zone, so --start-time needs one too")
        span = moment.replace(tzinfo=moment.tzinfo or epoch.start.tzinfo) - epoch.start
        return mpq(span // timedelta(microseconds=1), 10**6 * epoch.unit_seconds), is_dated
