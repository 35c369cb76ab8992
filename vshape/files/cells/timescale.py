"""One sheet's unit of time and its start, in which every duration and moment is then read."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field, replace
from datetime import date, datetime, timedelta
from typing import Any

from gmpy2 import mpq

from vshape.errors import InputError, quoted
from vshape.files.cells.content import Unsettled
from vshape.files.cells.moments import HALF_A_DAY, Moments, Stamp, is_moment
from vshape.files.cells.numerals import Numerals, number
from vshape.files.cells.units import DAYS, SECONDS, duration, is_bare_number
from vshape.files.options import ReadOptions
from vshape.model.origin import Epoch

SOME_DAY = date(2000, 1, 1)  # Where clock times without a date are put.
WINDOW = re.compile(r"(?<![T:\d])(\d\d?:\d\d) ?[-–] ?(\d\d?:\d\d)\s*$")
ASK_FOR_UNIT = "so the durations need a unit; give --time-unit min, h or days, or put it in their label"


@dataclass
class Timescale:
    """Values come out in `unit`. A bare number is in `bare_unit`, unless its label has its `own`."""

    options: ReadOptions
    moments: Moments
    unit: str | None = None
    bare_unit: str | None = None
    working_seconds: dict[str, Any] = field(default_factory=SECONDS.copy)  # A day of work may be 8 hours.
    epoch: Epoch | None = None
    start: mpq = field(default_factory=mpq)
    start_moment: datetime | None = None
    day: date | None = None  # That of the start, if it has one.
    written_zero: mpq = field(default_factory=mpq)  # The time from which a written plan's numbers count.
    has_hours: bool = False
    is_unit_stated: bool = False  # Rather than taken from cells such as "90 min".
    has_read_days_of_work: bool = False
    base_length: float = 0  # Of all jobs, before they grow.

    def set_start(self, epoch: Epoch | None, start: mpq) -> None:
        self.epoch, self.start, self.start_moment = epoch, start, epoch.moment(start) if epoch else None
        self.day = self.start_moment.date() if epoch and epoch.dated and self.start_moment else None

    def length(self, cell: Any, numerals: Numerals, own: str | None = None, *, is_work: bool = False) -> mpq:
        """A length of time on the clock, which may be negative, or else of working time."""
        if is_bare_number(cell) or not (parts := duration(cell)):
            parts = [(cell, own or self.bare_unit or "")]
        elif self.unit is None:
            raise Unsettled(f"{quoted(cell)} has a unit, {ASK_FOR_UNIT}")
        if self.unit is None or (len(parts) == 1 and parts[0][1] == self.unit):
            return number(parts[0][0], numerals, None)
        self.has_read_days_of_work |= is_work and any(unit in DAYS for _, unit in parts)
        seconds = self.working_seconds if is_work else SECONDS
        total = sum(number(amount, numerals, None) * seconds.get(unit, 1) for amount, unit in parts)
        return total / SECONDS[self.unit]

    def moment(self, cell: Any, numerals: Numerals, own: str | None = None) -> mpq:
        """The time from time zero of a date, a clock time or a length."""
        if not is_moment(cell) or (own and not self.epoch and duration(cell)):
            return self.length(cell, numerals, own)
        stamp, start = self.stamp(cell), self.start_moment
        if self.epoch is None or start is None or (stamp.day and not self.day):
            what = "date" if stamp.day else "clock time"
            raise Unsettled(f"{quoted(cell)} has a {what}, so the start needs one too; give --start-time")
        if stamp.zone and not self.epoch.zone:
            raise Unsettled(f"{quoted(cell)} has a zone, so --start-time needs one too, or give --time-zone")
        counts_from_zero = stamp.days_later is not None and not self.epoch.dated
        day = (self.epoch.start if counts_from_zero else start).date()
        moment = stamp.on(day + timedelta(days=self.is_past_midnight(stamp)))
        return self.epoch.time_of(moment, strict=stamp.clock is not None)

    def stamp(self, cell: Any) -> Stamp:
        """The date or clock time in a cell. "09:00-11:00" is an offset only if it is the plan's own."""
        start = self.start_moment
        if isinstance(cell, str) and (found := WINDOW.search(cell)) and found[1].zfill(5) < found[2].zfill(5):
            zone = start.tzinfo if start else None
            offsets = {f"{datetime(start.year, month, 1, tzinfo=zone):%z}" for month in (1, 7) if start}
            if f"-{found[2].replace(':', '')}" not in offsets:
                way = f"its column may be the role appointment. For an offset, write UTC-{found[2]}"
                raise InputError(f"{quoted(cell)} is a window, not one moment; {way}")
        return self.moments.read(cell, self.day)

    def with_dates(self, cells: Iterable[Any]) -> "Timescale":
        """For another table or an option, whose own dates may show that the day comes first."""
        own = Moments(cells, self.options.date_order)
        return replace(self, moments=own) if own.order else self

    def lacks_a_year(self, cell: Any) -> bool:
        return self.moments.read(cell, SOME_DAY) != self.moments.read(cell, self.day)

    def is_past_midnight(self, stamp: Stamp) -> bool:
        """Whether this is a bare clock time that is nearer to the start on the next day."""
        if not stamp.lacks_a_day or not (start := self.start_moment):
            return False
        return start.replace(tzinfo=None) - stamp.on(start.date()).replace(tzinfo=None) > HALF_A_DAY
