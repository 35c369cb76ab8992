"""Units of time, and durations as people write them."""

import re
from datetime import datetime, time, timedelta
from typing import Any

from gmpy2 import mpq

from vshape.arithmetic.rational import exact

SECONDS = {"s": 1, "min": 60, "h": 3600, "days": 86_400, "weeks": 604_800}
_SPELLINGS = {
    "s": "s sec secs second seconds",
    "min": "m mn min mins minute minutes",
    "h": "h hr hrs hour hours std",
    "days": "d day days",
    "weeks": "w wk wks week weeks",
}
_UNITS = {word: unit for unit, words in _SPELLINGS.items() for word in words.split()}
_CLOCK = re.compile(
    r"(?:(\d+) ?d(?:ays?)?,? )?(\d+):([0-5]\d)(?::([0-5]\d(?:\.\d+)?))?(?: ?(?:h|hrs?|hours))?"
)
_PART = re.compile(r"(\d+(?:[.,]\d+)?|\d+/\d+) ?([a-z]+)\.?(?:,? ?(?:and )?)")
DAY_ZERO = datetime(1899, 12, 31)  # A time cell of 24 hours or more is a moment counted from here.


def unit_named(word: str) -> str | None:
    return _UNITS.get(str(word).strip().rstrip(".").lower())


def duration(cell: Any) -> list[tuple[Any, str]] | None:
    """The parts of `1:30`, `1 h 30 min`, `PT90M` or a time cell, as (amount, unit). "clock" means seconds.

    Amounts stay text, because a duration library would hand them back as rounded floats.
    """
    if isinstance(cell, datetime) and cell.year <= 1900 and not cell.tzinfo:
        cell = cell - DAY_ZERO
    if isinstance(cell, time):
        cell = datetime.combine(DAY_ZERO, cell.replace(tzinfo=None)) - DAY_ZERO
    if isinstance(cell, timedelta):
        return [(mpq(cell // timedelta(microseconds=1), 10**6), "clock")]
    text = cell.strip().lower() if isinstance(cell, str) else ""
    if clock := _CLOCK.fullmatch(text):
        days, hours, minutes, seconds = (exact(part or 0) for part in clock.groups())
        return [(((24 * days + hours) * 60 + minutes) * 60 + seconds, "clock")]
    if re.fullmatch(r"p(\d+[wd])*(t([\d.]+[hms])+)?", text):
        text = text[1:].replace("t", "")
    text = re.sub(r"^(\d+ ?h ?[0-5]\d)$", r"\1min", text.rstrip("?"))
    parts = [(amount, unit_named(word) or "") for amount, word in _PART.findall(text)]
    return parts if parts and not _PART.sub("", text) and all(unit for _, unit in parts) else None
