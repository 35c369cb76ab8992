"""Dates and clock times that would pass for numbers: 46450, 20270305, 15/3, 0930."""

import re
from collections.abc import Callable, Iterable
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, date, datetime, timedelta
from typing import Any, NamedTuple

from vshape.errors import InputError, quoted
from vshape.files.cells.content import Unsettled, text_of
from vshape.files.cells.moments import HALF_A_DAY, Moments, Stamp, clock_of, is_moment
from vshape.files.options import ReadOptions

_YEAR = timedelta(days=366)
_USUAL_YEARS = range(2010, 2060)
_A_CLOCK_TIME = "a clock time"
_FAR = 10  # Times the plan's length.


class _Long(NamedTuple):
    """A date as one large number."""

    name: str
    form: str
    read: Callable[[str], date]
    order: str | None = None  # The --date-order that it needs.


class _Short(NamedTuple):
    """All cells must have its `form`. One with the `proof` settles it, and a `hint` raises a doubt."""

    is_clock: bool
    form: str
    proof: str
    hint: str
    within: timedelta = _YEAR  # Of the start.


def _from_serial(text: str) -> date:
    moment = datetime(1899, 12, 30) + timedelta(seconds=round(float(text.replace(",", ".")) * 86_400))
    return moment.date() if text.isdecimal() else moment


def _from_digits(form: str) -> Callable[[str], date]:
    """A spreadsheet drops a leading zero."""
    return lambda text: datetime.strptime(text.zfill(8), form).date()


_LONG = (
    _Long("a spreadsheet's day number", r"\d{5}([.,]\d+)?", _from_serial),
    _Long("year, month and day", r"\d{6}", lambda text: date.fromisoformat(f"20{text}")),
    _Long("year, month and day", r"\d{8}(\.0)?", lambda text: date.fromisoformat(text[:8])),
    _Long("day, month and year", r"\d{7,8}", _from_digits("%d%m%Y"), "dmy"),
    _Long("month, day and year", r"\d{7,8}", _from_digits("%m%d%Y"), "mdy"),
    _Long(
        "a date and a time",
        r"\d{8} ?\d{4}(\d\d)?",
        lambda text: datetime.fromisoformat(f"{text[:8]}T{text[8:].strip()}"),
    ),
    _Long("Unix seconds", r"\d{10}(\.\d+)?", lambda text: datetime.fromtimestamp(float(text), UTC)),
    _Long("Unix milliseconds", r"\d{13}", lambda text: datetime.fromtimestamp(int(text) / 1000, UTC)),
)
_SHORT = (
    _Short(False, r"\d\d?[/-]\d\d?", proof="", hint=""),
    _Short(False, r"\d\d?[.,]\d\d?", proof=r"^0\d", hint=r"[.,](0[1-9]|1[0-2])$"),
    _Short(False, r"\d\d?[.,]\d", proof=r"^0\d", hint=r"[^5]$", within=timedelta(days=45)),
    _Short(True, r"\d\d?([.,](\d[05]|3))?", proof=r"^0\d[.,]", hint=r"[.,](15|30?|45)$"),
    _Short(True, r"\d{2,3}[05]|[012]\d{3}( ?h(rs?)?)?", proof=r"^0\d{3}", hint=r"(00|15|30|45)\D*$"),
    _Short(True, r"\d\d? ?h( ?\d\d)?", proof=r"^0\d|h ?00", hint=r"h ?\d|^(1[3-9]|2[0-3])"),
)


def long_date(text: str, start: date | None, order: str | None = None) -> tuple[str, date] | None:
    """How the number spells a date near the start, and that date."""
    for spelling in (each for each in _LONG if each.order in (None, order)):
        with suppress(ValueError):
            if re.fullmatch(spelling.form, text) and _is_near(
                moment := spelling.read(text), start, 3 * _YEAR
            ):
                return spelling.name, moment
    return None


def _is_near(day: date | None, start: date | None, within: timedelta) -> bool:
    if day and start:
        return abs(day.toordinal() - start.toordinal()) <= within.days
    return day is not None and day.year in _USUAL_YEARS


@dataclass
class Lookalikes:
    """Reads them where the column and the options settle it, and otherwise warns."""

    options: ReadOptions
    moments: Moments
    start: datetime | None
    is_dated: bool
    unit_seconds: int | None  # Of a bare number.
    plan_length: float  # Roughly, as a bare number.

    def among(self, cells: Iterable[Any], label: str) -> dict[Any, Stamp]:
        texts = {cell: text for cell in cells if (text := text_of(cell).lower())[:1].isdigit()}
        texts = {cell: text for cell, text in texts.items() if text.isdecimal() or not is_moment(cell)}
        return (self._long(texts, label) or self._short(texts, label)) if texts else {}

    @property
    def _start_day(self) -> date | None:
        return self.start.date() if self.start and self.is_dated else None

    def _long(self, texts: dict[Any, str], label: str) -> dict[Any, Stamp]:
        """Each cell for itself: it is a date if that is near the start, and the number would be far off."""
        start, order = self._start_day, self.options.date_order
        if not self.is_dated and not all(long_date(text, start, order) for text in texts.values()):
            return {}
        dates = {cell: long_date(text, start, order) for cell, text in texts.items() if len(text) > 4}
        found = {cell: (each[0], self.moments.read(each[1], None)) for cell, each in dates.items() if each}
        far = {cell: each for cell, each in found.items() if self._is_far(texts[cell])}
        if far and self.is_dated:
            cell, (name, stamp) = next(iter(far.items()))
            self._note(texts[cell], label, f"{name}: {stamp.day}")
            if stamp.zone and self.start and not self.start.tzinfo:
                self.options.report.warnings.append(
                    f"The Unix times in {label} were taken as local times in UTC. Give --time-zone."
                )
                return {cell: stamp._replace(zone=None) for cell, (_, stamp) in far.items()}
            return {cell: stamp for cell, (_, stamp) in far.items()}
        if len(found if self.is_dated else far) == len(texts):
            cell, (name, stamp) = next(iter(found.items()))
            self._warn(texts[cell], label, f"{name} ({stamp.day})", "write it as in 2027-03-05")
        return {}

    def _is_far(self, text: str) -> bool:
        value = float(text.replace(",", ".").replace(" ", ""))
        is_beyond_a_year = not self.unit_seconds or value * self.unit_seconds > _YEAR.total_seconds()
        return is_beyond_a_year and value > _FAR * self.plan_length

    def _short(self, texts: dict[Any, str], label: str) -> dict[Any, Stamp]:
        """The column as a whole."""
        fault = None
        for spelling in _SHORT:
            if not all(re.fullmatch(spelling.form, text) for text in texts.values()):
                continue
            proof = next((text for text in texts.values() if re.search(spelling.proof, text)), None)
            shown = next((text for text in texts.values() if re.search(spelling.hint, text)), proof)
            if shown is None:
                continue
            try:
                stamps = {cell: self._short_stamp(text, spelling) for cell, text in texts.items()}
            except Unsettled as error:
                if self.is_dated and proof:
                    fault = fault or error
                    continue
                stamps = {}
            except InputError:
                continue
            what = _A_CLOCK_TIME if spelling.is_clock else "a date"
            takes_an_order = not spelling.is_clock and spelling.within == _YEAR
            is_settled = proof or (takes_an_order and self.options.date_order)
            if is_settled and (self.start if spelling.is_clock else self.is_dated):
                self._note(shown, label, what)
                return stamps
            if self._is_likely(spelling, texts, stamps) or (proof and spelling.proof):
                form = "09:30" if spelling.is_clock else "2027-03-05"
                self._warn(
                    shown, label, what, f"write it as in {form}{', or give --date-order' * takes_an_order}"
                )
                return {}
        if fault:
            raise fault
        return {}

    def _short_stamp(self, text: str, spelling: _Short) -> Stamp:
        text = text.replace(",", ".")
        if not spelling.is_clock:
            return self.moments.read_number(text, self._start_day)
        if (clock := clock_of(re.sub(r"\.3$", ".30", text))) is None:  # A spreadsheet drops the last zero.
            raise InputError("not a clock time")
        return Stamp(None, clock)

    def _is_likely(self, spelling: _Short, texts: dict[Any, str], stamps: dict[Any, Stamp]) -> bool:
        if not spelling.is_clock:
            if not self.is_dated:
                return bool(self.unit_seconds) and spelling.within == _YEAR
            return all(_is_near(stamp.day, self._start_day, spelling.within) for stamp in stamps.values())
        if self.start is None:
            return False
        start = self.start.replace(tzinfo=None)
        just_past = sum(
            timedelta() < start - stamp.on(start.date()) <= HALF_A_DAY for stamp in stamps.values()
        )
        if 2 * just_past >= len(stamps):
            return False
        numbers = [int(text) for text in texts.values() if text.isdecimal()]
        round_length = 24 if self.unit_seconds == 3600 else 60
        are_far = all(number > 3 * self.plan_length for number in numbers)
        return len(numbers) < len(texts) or (are_far and any(number % round_length for number in numbers))

    def _note(self, text: str, label: str, what: str) -> None:
        self.options.report.notes.append(f"In {label}, {quoted(text)} was read as {what}.")

    def _warn(self, text: str, label: str, what: str, way: str) -> None:
        if not (self.start if what == _A_CLOCK_TIME else self.is_dated):
            way = f"give --start-time as {what if what == _A_CLOCK_TIME else 'a date'}"
        self.options.report.warnings.append(
            f"In {label}, {quoted(text)} was read as a length of time from the start, but may be {what}. "
            f"If it is, {way}; if not, put the unit in the label, as in 'due (h)'."
        )
