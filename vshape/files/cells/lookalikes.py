"""Dates and clock times that would pass for numbers: 46450, 20270305, 15/3, 0930."""

import re
from collections.abc import Iterable
from contextlib import suppress
from datetime import UTC, date, datetime, timedelta
from typing import Any

from gmpy2 import mpq

from vshape.errors import InputError, quoted
from vshape.files.cells.content import NotATime, text_of
from vshape.files.cells.moments import Stamp, clock_of, is_moment
from vshape.files.cells.timescale import Timescale
from vshape.files.cells.units import SECONDS

_DATE, _CLOCK = "a date", "a clock time"
# What a column may hold: the form of all its cells, that of a cell which proves it, and of one that hints.
_SHORT_FORMS = (
    (_DATE, r"\d\d?[/-]\d\d?", "[/-]", "[/-]"),
    (_DATE, r"\d\d?\.\d\d?", r"^0\d", r"\.(0[1-9]|1[0-2])$"),
    (_CLOCK, r"\d\d?(\.(\d[05]|3))?", r"^0\d\.", r"\.(15|30?|45)$"),
    (_CLOCK, r"\d{2,3}[05]|[012]\d{3}( ?h(rs?)?)?", r"^0\d{3}", r"(00|15|30|45)\D*$"),
    (_CLOCK, r"\d\d? ?h( ?\d\d)?", r"^0\d|h ?00", r"h ?\d|^(1[3-9]|2[0-3])"),
)
_WITHOUT_SEPARATORS = {6: "%y%m%d", 8: "%Y%m%d", 12: "%Y%m%d%H%M", 14: "%Y%m%d%H%M%S"}  # By their lengths.
_ORDERS = {"dmy": "%d%m%Y", "mdy": "%m%d%Y"}
_NEAR_DAYS, _SOON_DAYS = 3 * 366, 45
_USUAL_YEARS = range(2010, 2060)
_FAR = 3  # Times the work of all jobs. A whole number below that is rather a length.
_Stamps = dict[Any, Stamp]
_Outcome = tuple[_Stamps, str | None]  # The cells that are settled, or else what they may be.


def respelled(cells: Iterable[Any], label: str, scale: Timescale, are_dates: bool = False) -> _Stamps:
    """Those of a column's cells that are surely such dates or clock times. Doubtful ones get a warning."""
    typed = (cell for cell in cells if type(cell) is not mpq and not is_moment(cell))
    texts = {cell: text_of(cell).lower().replace(",", ".") for cell in typed}
    if not (texts := {cell: text for cell, text in texts.items() if text[:1].isdigit()}):
        return {}
    stamps, doubt = _long_dates(texts, scale)
    if stamps:
        cell = next(iter(stamps))
        scale.options.report.notes.append(f"In {label}, {quoted(text_of(cell))} was read as {stamps[cell]}.")
    elif not doubt:
        stamps, doubt = _short_forms(texts, scale, are_dates)
    if doubt:
        scale.options.report.warnings.append(
            f"In {label}, {quoted(next(iter(texts.values())))} was read as a length of time from the start, "
            f"but may be {doubt}. If it is, write it and --start-time as in 2027-03-05 09:30; if not, put "
            "the unit in the label, as in 'due (h)'."
        )
    return stamps


def _long_dates(texts: dict[Any, str], scale: Timescale) -> _Outcome:
    """A cell is a date if that is near the start, and as a length it would be over a year."""
    if not (scale.day or all(_long_date(text, scale) for text in texts.values())):
        return {}, None
    days = {cell: day for cell, text in texts.items() if (day := _long_date(text, scale))}
    year = 366 * SECONDS["days"] / SECONDS[scale.bare_unit or "days"]
    far = [cell for cell in days if float(texts[cell]) > max(year, _FAR * scale.base_length)]
    if far and scale.day:
        return {cell: scale.moments.read(days[cell], None) for cell in far}, None
    return {}, _DATE if len(days if scale.day else far) == len(texts) else None


def _long_date(text: str, scale: Timescale) -> date | None:
    """A spreadsheet's day number, Unix time, or a date without separators."""
    if not re.match(r"\d{5}", text):
        return None
    digits, days = text.removesuffix(".0"), list[date]()
    digits = f"0{digits}" if len(digits) == 7 else digits  # A spreadsheet drops the first zero.
    if re.fullmatch(r"\d{5}(\.\d+)?", text):
        moment = datetime(1899, 12, 30) + timedelta(seconds=round(float(text) * SECONDS["days"]))
        days.append(moment.date() if digits.isdecimal() else moment)
    if re.fullmatch(r"\d{10}(\.\d+)?|\d{13}", digits):
        days.append(datetime.fromtimestamp(float(text) / (1 if float(text) < 1e10 else 1000), UTC))
    for form in filter(None, [_WITHOUT_SEPARATORS.get(len(digits)), _ORDERS.get(scale.options.date_order)]):
        with suppress(ValueError):
            moment = datetime.strptime(digits, form)
            days.append(moment if len(digits) > 8 else moment.date())
    return next((day for day in days if _is_near(day, scale, _NEAR_DAYS)), None)


def _is_near(day: date, scale: Timescale, within: int) -> bool:
    return abs(day.toordinal() - scale.day.toordinal()) <= within if scale.day else day.year in _USUAL_YEARS


def _short_forms(texts: dict[Any, str], scale: Timescale, are_dates: bool) -> _Outcome:
    """The cells' meanings if the column as a whole settles them, or else what they may be."""
    typed = set(texts.values())
    for kind, form, proof, hint in _SHORT_FORMS:
        if not all(re.fullmatch(form, text) for text in typed):
            continue
        is_proven, is_hinted = (any(re.search(mark, text) for text in typed) for mark in (proof, hint))
        is_proven |= kind == _DATE and (are_dates or (is_hinted and bool(scale.options.date_order)))
        is_settled = is_proven and (scale.day if kind == _DATE else scale.epoch)
        try:
            stamps = {cell: _short_stamp(text, kind, scale) for cell, text in texts.items()}
        except InputError as error:
            if isinstance(error, NotATime) or (scale.day and "/" not in form):
                continue
            if is_settled:  # But for the order of day and month.
                raise
            stamps = {}
        if is_settled:
            return stamps, None
        is_soon = all(own.day and _is_near(own.day, scale, _SOON_DAYS) for own in stamps.values())
        is_hinted |= is_soon and bool(stamps) and not all(text.endswith(".5") for text in typed)
        is_a_length = all(text.isdecimal() and int(text) < _FAR * scale.base_length for text in typed)
        is_possible = scale.epoch or (scale.unit and (is_proven or kind == _DATE))
        if (is_proven or is_hinted) and is_possible and not is_a_length:
            return {}, kind
    return {}, None


def _short_stamp(text: str, kind: str, scale: Timescale) -> Stamp:
    """A spreadsheet drops the last zero, so 9.3 is 9.30, and 28.1 may be in October."""
    if kind == _DATE:
        texts = [text, *[f"{text}0"] * text.endswith(".1")]
        stamps = [scale.moments.read(each, scale.day) for each in texts]
        return min(stamps, key=lambda stamp: abs(stamp.day - scale.day))  # type: ignore[operator]
    if (clock := clock_of(re.sub(r"\.3$", ".30", text))) is None:
        raise NotATime(text)
    return Stamp(None, clock)
