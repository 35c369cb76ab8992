"""Working hours as people write them, such as "Mon-Fri 08:00-12:00 13:00-17:00; Sat 8-12"."""

import re
import unicodedata
from collections.abc import Iterator
from functools import lru_cache
from itertools import groupby, permutations
from statistics import multimode
from typing import NamedTuple

from vshape.errors import InputError, quoted

DAY = 24 * 60  # Minutes, like all numbers here.
_NOON, _EARLIEST_MORNING = 12 * 60, 5 * 60
_EXAMPLE = "'Mon-Fri 08:00-12:00 13:00-17:00; Sat 08:00-12:00'"
_ENGLISH = ("mondays", "tuesdays", "wednesdays", "thursdays", "fridays", "saturdays", "sundays")
_GERMAN = ("montag", "dienstag", "mittwoch", "donnerstag", "freitag", "samstag", "sonntag")
_PHRASES = {
    r"[‐‑‒–—−]|\.\.+|\b(to|through|thru|till?|until|bis)\b": "-",
    r"\b24 ?[/x] ?7\b|\balways\b": "mon-sun 00:00-24:00",
    r"\ball day\b|(?<![-\d:.])(?<!- )\b24 ?(hours|hrs|h)\b": "00:00-24:00",
    r"\b(daily|every ?day|all week)\b": "mon-sun",
    r"\b(week|work|working) ?days?\b": "mon-fri",
    r"\bweekends?\b": "sat-sun",
    r"\b(12 ?)?(noon|midday)\b": "12pm",
    r"\b(12 ?)?midnight\b": "12am",
    r"\b(and|from|on|uhr|hrs)\b": " ",
}
_CLOCK = r"(\d{1,2}?)(?:[:.h]?([0-5]\d)(?::00)?)??(?![\d:]|[.h]\d) ?(?:([ap])\.?(?:m\.?)?|h)?(?![a-z])"
_TWENTY_FOUR_HOUR = re.compile(r"\d\d\D?\d\d[ -]+\d\d\D?\d\d")
_WORDS = r"(?P<off>closed|off)\b|(?P<days>[a-z]+\.?(?: *- *[a-z]+)?)"
_TOKEN = re.compile(rf"(?P<shift>{_CLOCK} *- *{_CLOCK})|{_WORDS}|[^\s,:/&+.]\S*")


class Shift(NamedTuple):
    """Open on `day` (Monday is 0) from `opens` until `closes`, which may lie in the next day."""

    day: int
    opens: int
    closes: int


class Hours(tuple[Shift, ...]):
    """A week's shifts, in order."""

    @property
    def minutes_by_day(self) -> list[int]:
        """The open time of each day that has any. A night shift counts for the day on which it begins."""
        days = (shifts for _, shifts in groupby(self, lambda shift: shift.day))
        return [len({minute for _, *ends in shifts for minute in range(*ends)}) for shifts in days]

    @property
    def days(self) -> set[int]:
        return {shift.day for shift in self}

    def on(self, days: set[int]) -> "Hours":
        """These hours on just those days. A day that has none gets those of the first."""
        like = {day: day if day in self.days else self[0].day for day in sorted(days)}
        return Hours(shift._replace(day=day) for day in like for shift in self if shift.day == like[day])

    @property
    def usual_day(self) -> int:
        return max(multimode(self.minutes_by_day))

    @property
    def needless(self) -> "Hours":
        """The shifts that lie within another. They may have been meant as a short day, or as a break."""
        pairs = ((own, other) for own, other in permutations(self, 2) if own.day == other.day)
        return Hours(own for own, other in pairs if other.opens <= own.opens and own.closes <= other.closes)

    def __str__(self) -> str:
        def times(day: int) -> str:
            return " ".join(f"{_clock(opens)}-{_clock(closes)}" for own, opens, closes in self if own == day)

        runs = ((text, [_ENGLISH[day][:3].title() for day in run]) for text, run in groupby(range(7), times))
        return "; ".join(f"{'-'.join([days[0], *days[1:][-1:]])} {text}" for text, days in runs if text)


@lru_cache(maxsize=256)
def read_hours(text: str) -> Hours:
    """Rules add up, but for one such as "Sun closed". Times without days hold on every day."""
    shifts, days_off = set[Shift](), set[int]()
    for rule in re.split(r"[;|\r\n]", _spelled(text)):
        for named, times in _days_and_times(rule):
            if not named and 0 < len({shift.day for shift in shifts}) < 7:  # As in "Mon-Fri 8-12; 13-17".
                raise InputError(f"{quoted(rule.strip())} names no days; add them, or leave out the ';'")
            days = named or range(7)
            if all(token["off"] for token in times):
                days_off.update(days)
            elif any(token["off"] for token in times):
                raise InputError(f"{quoted(rule.strip())} closes part of a day; list the open times instead")
            else:
                shifts.update(Shift(day, *stretch) for stretch in _stretches(times) for day in days)
    if not (hours := Hours(sorted(shift for shift in shifts if shift.day not in days_off))):
        raise InputError(f"{quoted(text)} leaves no open time; write hours as in {_EXAMPLE}")
    return hours


def names_days(text: str) -> bool:
    """Whether the hours say on which days they hold."""
    return any(token["days"] for token in _TOKEN.finditer(_spelled(text)))


def _spelled(text: str) -> str:
    text = unicodedata.normalize("NFKC", text).casefold()
    for phrase, meaning in _PHRASES.items():
        text = re.sub(phrase, meaning, text)
    return text


def _days_and_times(rule: str) -> Iterator[tuple[list[int], list[re.Match[str]]]]:
    tokens = list(_TOKEN.finditer(rule))
    for token in tokens:
        if not token.lastgroup:
            raise InputError(f"{quoted(token[0])} is not a stretch of a day; write hours as in {_EXAMPLE}")
    runs = [list(run) for _, run in groupby(tokens, lambda token: bool(token["days"]))]
    if runs and not runs[0][0]["days"]:
        runs = runs[::-1] if runs[1:] else [[], *runs]
    for index in range(0, len(runs), 2):
        days = [day for token in runs[index] if token["days"] for day in _days(token[0])]
        if index + 1 == len(runs) or runs[index + 1][0]["days"]:
            raise InputError(f"{quoted(rule.strip())} does not pair days with times, as in {_EXAMPLE}")
        yield days, runs[index + 1]


def _days(text: str) -> list[int]:
    days = [_day(word) for word in re.findall("[a-z]+", text)]
    return [(days[0] + step) % 7 for step in range((days[-1] - days[0]) % 7 + 1)]


def _day(word: str) -> int:
    """A day is known by any beginning of its name that no other has."""
    for names in (_ENGLISH, _GERMAN):
        days = [day for day, name in enumerate(names) if name.startswith(word.removesuffix("s"))]
        if len(days) == 1:
            return days[0]
    raise InputError(f"{quoted(word)} is not a day of the week; write hours as in {_EXAMPLE}")


def _stretches(tokens: list[re.Match[str]]) -> Iterator[tuple[int, int]]:
    """Where a time may be on either half of the clock, as in "9-5", the shorter stretch is meant."""
    previous = 0
    for token in tokens:
        opening, closing = token.groups()[1:4], token.groups()[4:7]
        openings, closings = _readings(*opening), _readings(*closing)
        if not (openings and closings):
            raise InputError(f"{quoted(token[0])} has a time that is not on the clock")
        if openings[0] == closings[0] and opening[2] == closing[2]:
            raise InputError(f"{quoted(token[0])} has no open time; a whole day is 00:00-24:00")
        if int(opening[0]) > 12 or _TWENTY_FOUR_HOUR.fullmatch(token[0]):
            openings, closings = openings[:1], closings[:1]
        is_open = bool(openings[1:] and closings[1:])
        if is_open and openings[0] < _EARLIEST_MORNING and 0 < previous <= openings[1]:
            openings = openings[1:]  # As in "8-12 1-5".
        elif is_open and (openings[0] < _EARLIEST_MORNING or openings[0] < previous <= openings[1]):
            either = " or ".join(map(_clock, openings))
            raise InputError(f"{quoted(token[0])} may be by night or by day; write {either}")
        stretches = ((begin, end) for begin in openings[: None if closing[2] else 1] for end in closings)
        length, opens = min(((end - begin) % DAY or DAY, begin % DAY) for begin, end in stretches)
        previous = opens + length
        yield opens, previous


def _readings(hour: str, minute: str | None, half: str | None) -> list[int]:
    """The times of day that may be meant, the literal one first."""
    time = 60 * int(hour) + int(minute or 0)
    is_on_either_half = 1 <= int(hour) <= 12
    if half:
        return [time % _NOON + (_NOON if half == "p" else 0)] if is_on_either_half else []
    if time > DAY:
        return []
    return [time, (time + _NOON) % DAY] if is_on_either_half and hour[0] != "0" else [time]


def _clock(time: int) -> str:
    return "{:02}:{:02}".format(*divmod(time - DAY if time > DAY else time, 60))
