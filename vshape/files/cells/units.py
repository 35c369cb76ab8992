"""Units of time, and durations as people write them."""

import re
from datetime import datetime, time, timedelta
from typing import Any

from gmpy2 import mpq

from vshape.arithmetic.rational import exact

SECONDS = {"s": 1, "min": 60, "h": 3600, "days": 86_400, "weeks": 604_800}
DAYS = {"days", "weeks"}  # The units that are shorter in work than on the clock.
_SPELLINGS = {
    "s": "s sec secs second seconds sek sekunden secondes segundos",
    "min": "m mn min mins minute minutes minuten minutos",
    "h": "h hr hrs hour hours std stunde stunden heure heures hora horas",
    "days": "d day days tag tage jour jours día días dias",
    "weeks": "w wk wks week weeks woche wochen semaine semaines semana semanas",
}
_UNITS = {word: unit for unit, words in _SPELLINGS.items() for word in words.split()}
_CLOCK = re.compile(r"(?:(\d+) ?d(?:ays?)?,? )?(\d+):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?(?: ?h(?:rs?|ours)?)?")
_PART = re.compile(r"(\d+(?:[.,]\d+)?|\d+/\d+) ?([a-z]+)\.?(?:,? ?(?:and )?)")
_ELAPSED = re.compile(r"(\d+(?:[.,]\d+)?) ?e(d|days?|w|wks?|weeks?|h|hrs?|hours?|mins?)(?![a-z])")
# P1DT8H, and a project tool's "2 edays".
CLOCK_DAYS = re.compile(rf"^p\d+[wd]|{_ELAPSED.pattern}", re.IGNORECASE)
DAY_ZERO = datetime(1899, 12, 31)  # A time cell of 24 hours or more is a moment counted from here.


def unit_named(word: str) -> str | None:
    return _UNITS.get(str(word).strip().rstrip(".").lower())


def singular(unit: str) -> str:
    return {"s": "second", "min": "minute", "h": "hour"}.get(unit, unit[:-1])


def is_bare_number(cell: Any) -> bool:
    """A quick test, which may miss unusual spellings."""
    return cell.replace(".", "", 1).isdecimal() if type(cell) is str else type(cell) in (int, float)


def time_cell(cell: Any) -> timedelta | None:
    """The length of a spreadsheet's time cell."""
    if isinstance(cell, timedelta):
        return cell
    if isinstance(cell, time):
        return datetime.combine(DAY_ZERO, cell, None) - DAY_ZERO
    if isinstance(cell, datetime) and not cell.tzinfo and cell.year <= 1900 and cell >= DAY_ZERO:
        return cell - DAY_ZERO
    return None


def duration(cell: Any) -> list[tuple[Any, str]] | None:
    """The parts of `1:30`, `1 h 30 min`, `PT90M` or a time cell, as (amount, unit). "clock" means seconds.

    Amounts stay text, because a duration library would hand them back as rounded floats.
    """
    if (typed := time_cell(cell)) is not None:
        return [(mpq(typed // timedelta(microseconds=1), 10**6), "clock")]
    text = " ".join(cell.lower().split()) if isinstance(cell, str) else ""
    if clock := _CLOCK.fullmatch(text):
        days, hours, minutes, seconds = (exact(part or 0) for part in clock.groups())
        return [(((24 * days + hours) * 60 + minutes) * 60 + seconds, "clock")]
    if re.fullmatch(r"p(\d+[wd])*(t([\d.]+[hms])+)?", text):
        text = re.sub("(?=[wd])", "e", text[1:].replace("t", ""))
    text = _ELAPSED.sub(_in_hours, text)
    text = re.sub(r"^(\d+ ?h ?[0-5]\d)$", r"\1min", text.rstrip("?"))
    parts = [(amount, unit_named(word) or "") for amount, word in _PART.findall(text)]
    return parts if parts and not _PART.sub("", text) and all(unit for _, unit in parts) else None


def seconds_in(cell: Any) -> mpq | None:
    """The length of a duration on the clock."""
    if not (parts := duration(cell)):
        return None
    return sum(exact(str(amount).replace(",", ".")) * SECONDS.get(unit, 1) for amount, unit in parts)


def _in_hours(elapsed: re.Match[str]) -> str:
    return f"{exact(elapsed[1].replace(',', '.')) * SECONDS[_UNITS[elapsed[2]]] / SECONDS['h']} h"
