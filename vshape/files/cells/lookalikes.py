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
_FAR = 10  # Times the plan's length.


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


# A date as one large number: its form, its reader, and the --date-order that it needs.
_LONG: list[tuple[str, Callable[[str], date], str | None]] = [
    (r"\d{5}([.,]\d+)?", _from_serial, None),
    (r"\d{6}", lambda text: date.fromisoformat(f"20{text}"), None),
    (r"\d{8}(\.0)?", lambda text: date.fromisoformat(text[:8]), None),
    (r"\d{7,8}", lambda text: datetime.strptime(text.zfill(8), "%d%m%Y").date(), "dmy"),
    (r"\d{7,8}", lambda text: datetime.strptime(text.zfill(8), "%m%d%Y").date(), "mdy"),
    (r"\d{8} ?\d{4}(\d\d)?", lambda text: datetime.fromisoformat(f"{text[:8]}T{text[8:].strip()}"), None),
    (r"\d{10}(\.\d+)?", lambda text: datetime.fromtimestamp(float(text), UTC), None),
    (r"\d{13}", lambda text: datetime.fromtimestamp(int(text) / 1000, UTC), None),
]
_SHORT = (
    _Short(False, r"\d\d?[/-]\d\d?", proof="", hint=""),
    _Short(False, r"\d\d?[.,]\d\d?", proof=r"^0\d", hint=r"[.,](0[1-9]|1[0-2])$"),
    _Short(False, r"\d\d?[.,]\d", proof=r"^0\d", hint=r"[^5]$", within=timedelta(days=45)),
    _Short(True, r"\d\d?([.,](\d[05]|3))?", proof=r"^0\d[.,]", hint=r"[.,](15|30?|45)$"),
    _Short(True, r"\d{2,3}[05]|[012]\d{3}( ?h(rs?)?)?", proof=r"^0\d{3}", hint=r"(00|15|30|45)\D*$"),
    _Short(True, r"\d\d? ?h( ?\d\d)?", proof=r"^0\d|h ?00", hint=r"h ?\d|^(1[3-9]|2[0-3])"),
)


@dataclass
class Lookalikes:
    """Reads them where the column and the options settle it, and otherwise warns."""

    options: ReadOptions
    moments: Moments
    start: datetime | None
    day: date | None  # That of the start, if it has one.
    unit_seconds: int | None  # Of a bare number.
    plan_length: float  # Roughly, as a bare number.

    def among(self, cells: Iterable[Any], label: str) -> dict[Any, Stamp]:
        """The cells of a column that are dates or clock times, each with its meaning."""
        texts = {cell: text for cell in cells if (text := text_of(cell).lower())[:1].isdigit()}
        texts = {cell: text for cell, text in texts.items() if text.isdecimal() or not is_moment(cell)}
        return (self._long(texts, label) or self._short(texts, label)) if texts else {}

    def _long(self, texts: dict[Any, str], label: str) -> dict[Any, Stamp]:
        """Each cell for itself: it is a date if that is near the start, and the number would be far off."""
        if not (self.day or all(map(self._long_date, texts.values()))):
            return {}
        found = {
            cell: day for cell, text in texts.items() if len(text) > 4 and (day := self._long_date(text))
        }
        far = {cell: self.moments.read(day, None) for cell, day in found.items() if self._is_far(texts[cell])}
        if far and self.day:
            cell = next(iter(far))
            self.options.report.notes.append(f"In {label}, {quoted(texts[cell])} was read as {far[cell]}.")
            return far
        if len(found if self.day else far) == len(texts):
            self._warn(next(iter(texts.values())), label, is_clock=False)
        return {}

    def _long_date(self, text: str) -> date | None:
        for form, read, order in _LONG:
            with suppress(ValueError):
                fits = order in (None, self.options.date_order) and re.fullmatch(form, text)
                if fits and self._is_near(day := read(text), 3 * _YEAR):
                    return day
        return None

    def _is_near(self, day: date | None, within: timedelta) -> bool:
        if day and self.day:
            return abs(day.toordinal() - self.day.toordinal()) <= within.days
        return day is not None and day.year in _USUAL_YEARS

    def _is_far(self, text: str) -> bool:
        value = float(text.replace(",", ".").replace(" ", ""))
        is_beyond_a_year = not self.unit_seconds or value * self.unit_seconds > _YEAR.total_seconds()
        return is_beyond_a_year and value > _FAR * self.plan_length

    def _short(self, texts: dict[Any, str], label: str) -> dict[Any, Stamp]:
        """The column as a whole."""
        fault, typed = None, set(texts.values())
        for spelling in (each for each in _SHORT if all(re.fullmatch(each.form, text) for text in typed)):
            proof = any(re.search(spelling.proof, text) for text in typed)
            if not (shown := [text for text in texts.values() if proof or re.search(spelling.hint, text)]):
                continue
            try:
                stamps = {cell: self._short_stamp(text, spelling) for cell, text in texts.items()}
            except InputError as error:
                is_unsettled, stamps = isinstance(error, Unsettled), {}
                fault = fault or (error if is_unsettled and self.day and proof else None)
                if fault or not is_unsettled:
                    continue
            has_an_order = self.options.date_order and not spelling.is_clock and spelling.within == _YEAR
            if (proof or has_an_order) and (self.start if spelling.is_clock else self.day):
                return stamps
            if self._is_likely(spelling, typed, stamps) or (proof and spelling.proof):
                self._warn(shown[0], label, is_clock=spelling.is_clock)
                return {}
        if fault:
            raise fault
        return {}

    def _short_stamp(self, text: str, spelling: _Short) -> Stamp:
        text = text.replace(",", ".")
        if not spelling.is_clock:
            return self.moments.read_number(text, self.day)
        if (clock := clock_of(re.sub(r"\.3$", ".30", text))) is None:  # A spreadsheet drops the last zero.
            raise InputError("not a clock time")
        return Stamp(None, clock)

    def _is_likely(self, spelling: _Short, texts: set[str], stamps: dict[Any, Stamp]) -> bool:
        if not spelling.is_clock:
            are_near = all(self._is_near(stamp.day, spelling.within) for stamp in stamps.values())
            return are_near if self.day else bool(self.unit_seconds) and spelling.within == _YEAR
        if not (start := self.start and self.start.replace(tzinfo=None)):
            return False
        just_past = sum(
            timedelta() < start - stamp.on(start.date()) <= HALF_A_DAY for stamp in stamps.values()
        )
        numbers = [int(text) for text in texts if text.isdecimal()]
        are_odd = any(number % (24 if self.unit_seconds == 3600 else 60) for number in numbers)
        are_far = are_odd and min(numbers) > 3 * self.plan_length
        return 2 * just_past < len(stamps) and (len(numbers) < len(texts) or are_far)

    def _warn(self, text: str, label: str, *, is_clock: bool) -> None:
        what, form = ("a clock time", "09:30") if is_clock else ("a date", "2027-03-05")
        way = (
            f"write it as in {form}"
            if (self.start if is_clock else self.day)
            else f"give --start-time as {what}"
        )
        self.options.report.warnings.append(
            f"In {label}, {quoted(text)} was read as a length of time from the start, but may be {what}. "
            f"If it is, {way}; if not, put the unit in the label, as in 'due (h)'."
        )
