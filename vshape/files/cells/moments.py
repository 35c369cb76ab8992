"""Dates and clock times, as they are written."""

import re
import unicodedata
from calendar import isleap
from collections.abc import Iterable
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
_CLOCK = rf"(?:(?<=\d)t|\bat |(?<![\d:.]))({_PLAIN_CLOCK}|\d\d?h(?:\d\d)?\b)"
_CLOCK_IN_TEXT = re.compile(rf"{_CLOCK}(?: ?\(?({_ZONE})(?:\)| \(.*\))?)?", re.I)
_MINUTES = r"([0-5]\d)(?::?([0-5]\d(?:[.,]\d+)?))?"
_CLOCK_PARTS = re.compile(rf"(\d\d?)(?: ?[:.h]? ?{_MINUTES})? ?(?:({_HALF})|uhr|hrs?|h)?")
# After a date with its year, bare digits are a clock time: 0930, 9.30 or 17.
_BARE_CLOCK = re.compile(r"(\d+[./-]\w+[./-]\d+|[ .]\d{4}),? (\d\d??)\.?([0-5]\d)?(?: ?hrs| uhr)?$", re.I)
_NAMED_CLOCKS = {"noon": "12:00", "midday": "12:00", "midnight": "24:00", "eod": "24:00"}
_DAYS_LATER = re.compile(r" ?([+-]\d{1,6}) ?d(?:ays?)?$")
_ISO = re.compile(r"\d{4}-\d\d-\d\d(?:[T ]\d\d:\d\d(?::\d\d)?)?|\d{8}T\d{4,6}Z?")
_NUMERIC_DATE = re.compile(rf"(?:{_WEEKDAY},? ?)?(\d+)([./-]) ?(\d\d?)(?:\2 ?(\d+))?\.?", re.I)
_DAY_AND_MONTH = re.compile(r"(?<![\d:./-])(\d\d?)(?:([./-]) ?(\d\d?)\2 ?\d\d|[/-](\d\d?)(?![\d/:-]))")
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
    hours, minutes, seconds = (float(part.replace(",", ".")) for part in found.groups("0")[:3])
    if found[4] and hours > 12:
        return None
    hours = hours % 12 + 12 * found[4].startswith("p") if found[4] else hours
    clock = timedelta(hours=hours, minutes=minutes, seconds=seconds)
    return clock if ":" in text or clock <= timedelta(1) else None


class Moments:
    """Reads the dates of one file. Any of them with a number above 12 settles which comes first."""

    def __init__(self, cells: Iterable[Any], date_order: str | None) -> None:
        pairs = [found for cell in cells if isinstance(cell, str) and (found := _DAY_AND_MONTH.search(cell))]
        parts = [part for found in pairs for part in (("dmy", found[1]), ("mdy", found[3] or found[4]))]
        evident = {order for order, day in parts if 12 < int(day) <= 31}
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

    def _read_text(self, text: str, near: date | None) -> Stamp:
        later = _DAYS_LATER.search(text)
        rest, clock, zone = _DAYS_LATER.sub("", text), None, None
        rest = _BARE_CLOCK.sub(lambda found: f"{found[1]} {found[2]}:{found[3] or '00'}", rest)
        if found := _CLOCK_IN_TEXT.search(rest):
            rest = f"{rest[: found.start()]} {rest[found.end() :]}".strip(" ,-@")
            clock, zone = clock_of(found[1]), found[2] and zone_named(found[2])
        if clock is None and (found or not rest):
            raise ValueError(text)
        numeric = _NUMERIC_DATE.fullmatch(rest)
        day = self._numeric_date(numeric, near) if numeric else _worded_date(rest, near) if rest else None
        return Stamp(day, clock, zone or None, int(later[1]) if later else None)

    def _numeric_date(self, found: re.Match[str], near: date | None) -> date:
        first, mark, second, last = found.groups("")
        if len(first) == 4:
            return date(int(first), int(second), int(last))
        order = self.order or ("dmy" if mark == "." and not last else None)
        month, day = map(int, (second, first) if order == "dmy" else (first, second))
        if (order is None and month != day) or month > 12 >= day:
            raise Unsettled(f"{quoted(found[0])} may have day or month first; set --date-order dmy or mdy")
        if not last:
            return _nearest(month, day, near, found[0])
        return date(datetime.strptime(last, "%Y" if last[2:] else "%y").year, month, day)


def _tidy(text: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", text).replace("−", "-").split())


def _worded_date(text: str, near: date | None) -> date:
    """The parser fills what is missing from a default, so two defaults show what that was."""
    from dateutil.parser import parse

    one, other = (parse(text, default=datetime(*day), ignoretz=True) for day in ((2000, 1, 1), (2004, 3, 20)))
    if one.replace(year=2000) != datetime(2000, other.month, other.day) or not re.search(_MONTH, text, re.I):
        raise ValueError(text)
    return one.date() if one.year == other.year else _nearest(one.month, one.day, near, text)


def _nearest(month: int, day: int, near: date | None, text: str) -> date:
    day_in_2000 = date(2000, month, day)  # It raises if no year has such a day.
    if near is None:
        raise Unsettled(f"{quoted(text)} has no year; give --start-time a date with its year")
    years = [year for year in range(near.year - 1, near.year + 2) if isleap(year) or (month, day) != (2, 29)]
    return min((day_in_2000.replace(year) for year in years), key=lambda each: abs(each - near))
