"""Closed times as people write them: a date, `DATE..DATE`, two date-times, or two numbers."""

import re
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from datetime import datetime, time
from typing import Any, NamedTuple

from gmpy2 import mpq

from vshape.errors import InputError, quoted
from vshape.files.cells.content import is_blank, text_of
from vshape.files.cells.moments import Moments, Stamp, is_moment
from vshape.files.cells.numerals import Numerals
from vshape.files.cells.timescale import Timescale
from vshape.model.calendar import Stretch

_FORMS = "write a date, DATE..DATE, two date-times such as '2027-03-03 12:00..14:00', or numbers such as 5..8"
_BETWEEN = re.compile(r"\s*(?:\.{2,}|…|[–—]|\s(?:-|to|until|till|through|bis)\s)\s*", re.IGNORECASE)
_BETWEEN_CLOCKS = re.compile(r"(?<=\d:\d\d)-(?=\d\d?:\d\d$)|(?<=-\d\d-\d\d)/(?=\d{4}-)")
_NEXT_DATE = re.compile(r"(?<=[\d.]),\s*(?=\d{1,4}([-./])\d\d?\1\d)")


class Closure(NamedTuple):
    """One end, for a whole day, or two. Those that were typed as text may be dates that look like numbers."""

    ends: tuple[Any, ...]
    is_typed: bool


def closures_in(given: Any) -> list[Closure]:
    """From text with `;` between closures, a date, or a list of such and of pairs."""
    items = given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    return [closure for item in items if not is_blank(item) for closure in _closures(item)]


def _closures(item: Any) -> Iterator[Closure]:
    if isinstance(item, list | tuple):
        yield Closure(tuple(item), is_typed=False)
    elif not isinstance(item, str):
        yield Closure((as_date(item),), is_typed=True)
    else:
        for part in re.split(r"[;\r\n]", item):
            several = re.split(r",\s+", part) if part.count("..") > 1 else _NEXT_DATE.split(part)[::2]
            for text in filter(None, map(str.strip, several)):
                ends = _BETWEEN.split(text) if _BETWEEN.search(text) else _BETWEEN_CLOCKS.split(text)
                yield Closure(tuple(ends), is_typed=True)


def as_date(cell: Any) -> Any:
    """Programs store a date as its midnight."""
    return cell.date() if isinstance(cell, datetime) and cell.time() == time() else cell


class Times:
    """Reads the moments of one option or table, whose own dates may show that the day comes first."""

    def __init__(self, scale: Timescale, numerals: Numerals, cells: Iterable[Any]) -> None:
        own = Moments(cells, scale.options.date_order)
        self._scale, self._numerals = replace(scale, moments=own) if own.order else scale, numerals

    def reader(self, column: Iterable[Any], label: str, unit: str | None = None) -> Callable[[Any], mpq]:
        """For the cells of a column. Only together do they show whether 1400 is a clock time."""
        typed = [cell for cell in column if cell is not None and type(cell) is not mpq]
        stamps = {} if unit else self._scale.respelled(typed, label)
        return lambda cell: self._moment(as_date(stamps.get(cell, cell)), unit)

    def stretch(self, closure: Closure, label: str, unit: str | None = None) -> Stretch:
        ends, shown = list(closure.ends), quoted("..".join(map(text_of, closure.ends)))
        if closure.is_typed and not unit:
            stamps = self._scale.respelled(ends, label)
            ends = [stamps.get(end, end) for end in ends]
        if len(ends) not in (1, 2) or not all(map(text_of, ends)):
            raise InputError(f"{shown} is not a closed time; {_FORMS}")
        if len(ends) == 2 and not (closure.is_typed and any(map(is_moment, ends))):
            ends = [self._day_end(end) if index else end for index, end in enumerate(ends)]
        else:
            ends = self._stamps(ends, shown)
        begin, end = (self._moment(each, unit) for each in ends)
        if end <= begin:
            raise InputError(f"{shown} {'ends before it begins' if end < begin else 'closes nothing'}")
        return begin, end

    def _stamps(self, ends: list[Any], shown: str) -> list[Stamp]:
        if not all(map(is_moment, ends)):
            raise InputError(f"{shown} is not a closed time; {_FORMS}")
        begin, end = self._scale.stamp(ends[0]), self._scale.stamp(ends[-1])
        if len(ends) == 1 and begin.clock is not None:
            raise InputError(f"{shown} is only one moment; {_FORMS}")
        if begin.day is None and self._scale.epoch and self._scale.epoch.dated:
            raise InputError(f"{shown} has no date; a break on every day belongs in the hours")
        if end.lacks_a_day and begin.clock is not None and end.clock is not None:
            days = (begin.days_later or self._scale.is_past_midnight(begin)) + (end.clock < begin.clock)
            end = end._replace(day=begin.day, zone=end.zone or begin.zone, days_later=days)
        return [begin, self._day_end(end)]

    def _day_end(self, cell: Any) -> Any:
        if not is_moment(cell) or (stamp := self._scale.stamp(cell)).clock is not None:
            return cell
        return stamp._replace(days_later=(stamp.days_later or 0) + 1)

    def _moment(self, cell: Any, unit: str | None) -> mpq:
        scale = self._scale
        return scale.moment(cell, self._numerals, unit) + (0 if is_moment(cell) else scale.written_zero)
