"""Dates and clock times, as they are written."""

import re
import unicodedata
from collections.abc import Iterable
from contextlib import suppress
from datetime import date, datetime, time, timedelta, tzinfo
from typing import Any, NamedTuple

from vshape.errors import InputError, quoted
from vshape.files.cells.content import NotATime, Unsettled, text_of
from vshape.files.cells.units import is_bare_number, time_cell
from vshape.files.cells.zones import zone_named

HALF_A_DAY = timedelta(hours=12)  # A clock time that is longer before the start means the next day.
_MONTH = "(?:jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)"
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*|mo|di|mi|do|fr|sa|so)\b\.?"
_HALF = r"[ap]\.?m\b\.?"
_ZONE = rf"(?:utc?|gmt)? ?[+-]\d+(?::\d\d)*|[a-z]+/[a-z][\w/+-]*|(?!{_MONTH}|{_WEEKDAY})[a-z]{{1,5}}\b"
_COLON_CLOCK = rf"\d\d?:\d\d(?::\d\d(?:[.,]\d+)?)?(?: ?(?:{_HALF}|uhr|hrs?\b|h\b))?"
_PLAIN_CLOCK = rf"{_COLON_CLOCK}|\d\d?(?:\.\d\d)? ?(?:{_HALF}|uhr)|noon|midnight|eod\b"
_CLOCK_IN_TEXT = re.compile(
    rf"(?:(?<=\d)t|\bat |(?<![\d:.]))({_PLAIN_CLOCK}|\d\d?h(?:\d\d)?\b)"
    rf"(?: ?\(?({_ZONE})(?:\)| \(.*\))?)?",
    re.I,
)
_CLOCK_PARTS = re.compile(
    rf"(\d\d?)(?: ?[:.h]? ?([0-5]\d)(?::?([0-5]\d(?:[.,]\d+)?))?)? ?(?:({_HALF})|uhr|hrs?|h)?", re.I
)
_NAMED_CLOCKS = {"noon": "12:00", "midday": "12:00", "midnight": "24:00", "eod": "24:00"}
_DAYS_LATER = re.compile(r" ?([+-]\d{1,6}) ?d(?:ays?)?$")
_ISO = re.compile(r"\d{4}-\d\d-\d\d(?:[T ]\d\d:\d\d(?::\d\d)?)?|\d{8}T\d{4,6}Z?")
_YEAR_FIRST = r"(?P<year>\d{4})[./-](?P<first>\d\d?)[./-](?P<second>\d\d?)\.?"
_YEAR_LAST = r"(?P<first>\d\d?)(?P<mark>[./-]) ?(?P<second>\d\d?)(?:(?P=mark) ?(?P<year>\d{4}|\d\d)|\.)?"
_NUMERIC_DATES = [
    re.compile(rf"(?:{_WEEKDAY},? ?)?{form}(?:[ T](?P<clock>\d{{4}}|\d\d?\.\d\d))?", re.I)
    for form in (_YEAR_FIRST, _YEAR_LAST)
]
_DAY_AND_MONTH = re.compile(
    r"(?<![\d:./-])(\d\d?)(?:([./-]) ?(\d\d?)\2 ?(?:\d{4}|\d\d)(?!\d)|[/-](\d\d?)(?![\d/:-]))"
)
_MOMENT = re.compile(
    rf"^(?:{_PLAIN_CLOCK})(?: ?(?:{_ZONE}))?(?: ?[+-]\d+ ?d\w*)?$|\d{{4}}([./-])\d\d?\1\d|^\d{{8}}T\d"
    rf"|(?<![\d:./-])\d\d?([./-]) ?\d\d?\2 ?\d\d|^\d\d?\.\d\d?\.$|\d[./]\d\d?\.?,? (?:{_PLAIN_CLOCK})"
    rf"|^{_WEEKDAY},? \d\d?[./]\d|\d.*(?<![a-z]){_MONTH}|\b{_MONTH}\w*\.?[ -]\d",
    re.I,
)


class Stamp(NamedTuple):
    """A moment as far as it was written: a date alone has no `clock`, and a clock time no `day`."""

    day: date | None
    clock: timedelta | None
    zone: tzinfo | None = None
    days_later: int | None = None  # From a suffix such as +1d.

    def __str__(self) -> str:
        minutes = None if self.clock is None else self.clock // timedelta(minutes=1)
        clock = "" if minutes is None else "{:02}:{:02}".format(*divmod(minutes, 60))
        return f"{self.day or ''} {clock} {self.zone or ''}".strip()

    @property
    def lacks_a_day(self) -> bool:
        """Whether it has neither a date nor a suffix such as +1d."""
        return self.day is None and self.days_later is None

    def day_end(self) -> "Stamp":
        """For a date alone: the moment at which the next day begins."""
        return self._replace(days_later=(self.days_later or 0) + 1)

    def on(self, day: date) -> datetime:
        """The moment, on `day` if it has none of its own."""
        later = timedelta(self.days_later or 0) + (self.clock or timedelta())
        try:
            return datetime.combine(self.day or day, time(), self.zone) + later
        except OverflowError:
            raise NotATime("the date lies beyond the calendar") from None


def is_moment(cell: Any) -> bool:
    """Whether the cell is written as a date or a clock time, and not as a number."""
    if not isinstance(cell, str):
        return isinstance(cell, date | time | Stamp)
    return len(cell) < 100 and not is_bare_number(cell) and bool(_MOMENT.search(_tidy(cell)))


def clock_of(cell: Any) -> timedelta | None:
    """The time since midnight, in any spelling, of a cell that is known to be meant as a clock time."""
    if (typed := time_cell(cell)) is not None:
        return typed
    text = _tidy(text_of(cell)).lower()
    if not (found := _CLOCK_PARTS.fullmatch(_NAMED_CLOCKS.get(text, text))):
        return None
    hours, half = int(found[1]), found[4]
    if half and hours > 12:
        return None
    if half:
        hours = hours % 12 + (12 if half.startswith("p") else 0)
    clock = timedelta(
        hours=hours, minutes=int(found[2] or 0), seconds=float((found[3] or "0").replace(",", "."))
    )
    return clock if ":" in text or clock <= timedelta(1) else None


class Moments:
    """Reads the dates of one file. Any of them with a number above 12 settles which comes first."""

    def __init__(self, cells: Iterable[Any], date_order: str | None) -> None:
        pairs = [found for cell in cells if isinstance(cell, str) and (found := _DAY_AND_MONTH.search(cell))]
        evident = {
            order
            for found in pairs
            for order, part in (("dmy", found[1]), ("mdy", found[3] or found[4]))
            if 12 < int(part) <= 31
        }
        self.order = date_order or (evident.pop() if len(evident) == 1 else None)

    def read(self, cell: Any, near: date | None) -> Stamp:
        """A date without a year is the nearest such date to `near`."""
        if isinstance(cell, Stamp):
            return cell
        if (clock := time_cell(cell)) is not None:
            return Stamp(None, clock, getattr(cell, "tzinfo", None))
        if isinstance(cell, datetime):
            zone = cell.tzinfo if not cell.fold else zone_named(cell.strftime("%z") or "Z")
            return Stamp(cell.date(), time_cell(cell.time()), cell.tzinfo and zone)
        if isinstance(cell, date):
            return Stamp(cell, None)
        text = _tidy(text_of(cell))
        try:
            if _ISO.fullmatch(text) and "24:00" not in text:
                return self.read((datetime if len(text) > 10 else date).fromisoformat(text), near)
            return self._read_text(text, near)
        except InputError:
            raise
        except (ValueError, OverflowError):
            raise NotATime(f"{quoted(text)} is not a date or a time") from None

    def read_number(self, text: str, near: date | None) -> Stamp:
        """A date that was kept as a number, so that 28.1 may be what is left of 28.10."""
        if not (near and text.endswith(".1")) or self.order == "mdy":
            return self.read(text, near)
        stamps = self.read(text, near), self.read(f"{text}0", near)
        return min(stamps, key=lambda stamp: abs(stamp.on(near).date() - near))

    def _read_text(self, text: str, near: date | None) -> Stamp:
        later = _DAYS_LATER.search(text)
        rest, clock, zone = _DAYS_LATER.sub("", text), None, None
        if found := _CLOCK_IN_TEXT.search(rest):
            rest = f"{rest[: found.start()]} {rest[found.end() :]}".strip(" ,-@")
            clock, zone = _clock(found[1]), zone_named(found[2]) if found[2] else None
        day = None
        if numeric := next(filter(None, (form.fullmatch(rest) for form in _NUMERIC_DATES)), None):
            day = self._numeric_date(numeric, near)
            clock = _clock(numeric["clock"]) if numeric["clock"] else clock
        elif rest or clock is None:
            day = _worded_date(rest, near)
        return Stamp(day, clock, zone, int(later[1]) if later else None)

    def _numeric_date(self, found: re.Match[str], near: date | None) -> date:
        month, day, mark = int(found["first"]), int(found["second"]), found.groupdict().get("mark")
        if mark:
            order = self.order or ("dmy" if mark == "." and not found["year"] else None)
            if order is None and month != day:
                raise Unsettled(
                    f"{quoted(found[0])} may have the day or the month first; set "
                    "--date-order dmy or --date-order mdy"
                )
            month, day = (day, month) if order == "dmy" else (month, day)
            if month > 12 >= day:
                raise Unsettled(f"{quoted(found[0])} is not a date in the order {order}")
        if not found["year"]:
            return _nearest(month, day, near, found[0])
        year = int(found["year"])
        return date(year if year > 99 else year + (2000 if year < 70 else 1900), month, day)


def _tidy(text: str) -> str:
    return " ".join(
        (text if text.isascii() else unicodedata.normalize("NFKC", text).replace("−", "-")).split()
    )


def _clock(text: str) -> timedelta:
    if (clock := clock_of(text)) is None:
        raise ValueError(text)
    return clock


def _worded_date(text: str, near: date | None) -> date:
    """The parser fills what is missing from a default, so two defaults show what that was."""
    from dateutil import parser

    one, other = (
        parser.parse(text, default=default, ignoretz=True)
        for default in (datetime(2000, 1, 1), datetime(2004, 3, 20))
    )
    if (one.month, one.day) != (other.month, other.day) or one.time() != time():
        raise ValueError(text)
    return one.date() if one.year == other.year else _nearest(one.month, one.day, near, text)


def _nearest(month: int, day: int, near: date | None, text: str) -> date:
    date(2000, month, day)  # It raises if no year has such a day.
    if near is None:
        raise Unsettled(f"{quoted(text)} has no year; give --start-time a date with its year")
    candidates = []
    for year in range(near.year - 1, near.year + 2):
        with suppress(ValueError):
            candidates.append(date(year, month, day))
    return min(candidates, key=lambda candidate: abs(candidate - near))
