"""Stretches of time as people write them: a date, `DATE..DATE`, two date-times, or two numbers."""

import re
from collections.abc import Iterable, Iterator
from datetime import datetime, time
from typing import Any, NamedTuple

from vshape.errors import InputError, quoted
from vshape.files.cells.content import is_blank, readable, text_of
from vshape.files.cells.lookalikes import respelled
from vshape.files.cells.moments import HALF_A_DAY, is_moment
from vshape.files.cells.numerals import Numerals
from vshape.files.cells.timescale import Timescale
from vshape.model.calendar import Stretch

_FORMS = "write a date, DATE..DATE, two date-times such as '2027-03-03 12:00..14:00', or numbers such as 5..8"
_BETWEEN = re.compile(r"\s*(?:\.{2,}|…|[–—]|\s(?:-|to|until|till|through|bis)\s)\s*", re.IGNORECASE)
# A hyphen without spaces, after a clock time or a whole date.
_TIGHT = re.compile(
    r"(?:(?<=\d:\d\d)|(?<=[ap]m))-(?=\d\d?(?::\d\d| ?[ap]m))"
    r"|(?:(?<=[./]\d{4})|(?<=[./]\d\d)|(?<=\d\.))-(?=\d\d?[./])"
    r"|(?<=[-:]\d\d)[-/](?=\d{4}-)",
    re.IGNORECASE,
)
_CLOCK = r"(\d\d??)[:.]?([0-5]\d)? ?"
_TWO_CLOCKS = re.compile(rf"(.+ |){_CLOCK}(?:[-–]|to) ?{_CLOCK}(?:([ap])\.?m\.?|uhr)?", re.IGNORECASE)
_NEXT_DATE = re.compile(r"(?<=[\d.]),\s*(?=\d{1,4}([-./])\d\d?\1\d)")


class Closure(NamedTuple):
    """One end, for a whole day, or two. Those that were typed as text may be dates that look like numbers."""

    ends: tuple[Any, ...]
    is_typed: bool = True


def closures_in(given: Any) -> list[Closure]:
    """From text with `;` between closures, a date, or a list of such and of pairs."""
    items = given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    return [closure for item in items if not is_blank(item) for closure in _closures(readable(item))]


def _closures(item: Any) -> Iterator[Closure]:
    if isinstance(item, list | tuple):
        yield Closure(tuple(item), is_typed=False)
    elif not isinstance(item, str):  # Programs store a date as its midnight.
        yield Closure((item.date() if isinstance(item, datetime) and item.time() == time() else item,))
    else:
        for part in re.split(r"[;\r\n]", item):
            several = re.split(r",\s+", part) if part.count("..") > 1 else _NEXT_DATE.split(part)[::2]
            for text in map(_in_full, filter(None, map(str.strip, several))):
                yield Closure(tuple((_BETWEEN if _BETWEEN.search(text) else _TIGHT).split(text)))


def _in_full(text: str) -> str:
    """Two clock times that share their date or their "pm", as in "2 Mar 9-10" and "1:00-2:00 pm"."""
    if not (found := _TWO_CLOCKS.fullmatch(text)) or not (found[6] or is_moment(found[1].strip(" ,"))):
        return text
    day, hour, minute, last_hour, last_minute, half = found.groups("")
    is_am = (half.lower() == "a") == (int(hour) % 12 <= int(last_hour) % 12)
    own_half = ("am" if is_am else "pm") if half and 0 < int(hour) <= 12 else ""
    return f"{day}{hour}:{minute or '00'}{own_half}..{last_hour}:{last_minute or '00'}{half and f'{half}m'}"


def stretch_of(
    closure: Closure, scale: Timescale, numerals: Numerals, label: str, unit: Any, is_window: bool = False
) -> Stretch:
    """A closure in the plan's time. A window may be a single moment, and may lie on the day of the start."""
    ends, shown = list(closure.ends), quoted("..".join(map(text_of, closure.ends)))
    if closure.is_typed and not unit:
        stamps = respelled(ends, label, scale)
        ends = [stamps.get(end, end) for end in ends]
    are_moments = [is_moment(end) for end in ends]
    is_mixed = closure.is_typed and len(set(are_moments)) > 1
    is_whole = len(ends) == 2 or (len(ends) == 1 and (is_window or are_moments[0]))
    if is_mixed or not (is_whole and all(map(text_of, ends))):
        what = "window such as '2027-03-02 09:00-10:00'" if is_window else f"closed time; {_FORMS}"
        raise InputError(f"{shown} is not a {what}")
    begin, end = (scale.stamp(each) if is_moment(each) else each for each in (ends[0], ends[-1]))
    if closure.is_typed and are_moments[0]:
        if len(ends) == 1 and begin.clock is not None and not is_window:
            raise InputError(f"{shown} is only one moment; {_FORMS}")
        if begin.day is None and scale.day and not is_window:
            raise InputError(f"{shown} has no date; a break on every day belongs in the hours")
        if end.lacks_a_day and begin.clock is not None and end.clock is not None:
            # A night shift may be closed from 22:00 to 06:00, but a window of 14:00-09:00 is a slip.
            is_overnight = end.clock < begin.clock and (not is_window or begin.clock - end.clock > HALF_A_DAY)
            days = (begin.days_later or scale.is_past_midnight(begin)) + is_overnight
            end = end._replace(day=begin.day, zone=end.zone or begin.zone, days_later=days)
    if are_moments[-1] and end.clock is None:
        end = end.day_end()
    begin = scale.moment(begin, numerals, unit) + (0 if are_moments[0] else scale.written_zero)
    end = scale.moment(end, numerals, unit) + (0 if are_moments[-1] else scale.written_zero)
    if end < begin or (end == begin and not is_window):
        raise InputError(f"{shown} {'ends before it begins' if end < begin else 'closes nothing'}")
    return begin, end
