"""An instance's moments and lengths of time, as people write them."""

from datetime import datetime
from functools import lru_cache
from typing import Any

from gmpy2 import mpq

from vshape.arithmetic.rational import decimal_string
from vshape.errors import printable
from vshape.files.cells.units import SECONDS
from vshape.instance import Instance

_MINUTE, _HOUR, _DAY = 60, 3600, 86_400
_YEAR = mpq(1461, 4) * _DAY


class TimeFormat:
    """Plain numbers if the unit is unknown. Otherwise `1h 30m`, and with a dated start `Mon 1 Mar 08:00`."""

    def __init__(self, instance: Instance) -> None:
        self._unit, self._epoch = instance.origin.unit, instance.origin.epoch
        self._local = lru_cache(maxsize=8)(self._rounded)  # A row asks for each of its times repeatedly.
        self._start = self._local(instance.start_time)

    @property
    def zone(self) -> str:
        """The offset at the start, if the input has one. A moment shows its own only where it differs."""
        return _offset(self._start) if self._start else ""

    def work(self, length: Any) -> str:
        """Working time. It is never counted in days, unless the input is: nobody works 24 hours in one."""
        if self._unit is None or length == 0:
            return decimal_string(length, 6)
        if length < 0:
            return "-" + self.work(-length)
        seconds = length * SECONDS[self._unit]
        if seconds > 100 * _YEAR:
            return f"{decimal_string(seconds / _YEAR, 3)} years"
        if SECONDS[self._unit] >= _DAY and seconds >= _DAY:
            return _in_two_units(seconds, _DAY, "d", _HOUR, "h")
        if seconds < _MINUTE:
            return f"{decimal_string(seconds, 3)}s"
        if seconds < (_HOUR if self._unit == "s" else 10 * _MINUTE):
            return _in_two_units(seconds, _MINUTE, "m", 1, "s")
        return _in_two_units(seconds, _HOUR, "h", _MINUTE, "m")

    def elapsed(self, length: Any) -> str:
        """Time on the clock, through nights and weekends."""
        if self._unit and 2 * _DAY <= length * SECONDS[self._unit] <= 100 * _YEAR:
            return _in_two_units(length * SECONDS[self._unit], _DAY, "d", _HOUR, "h")
        return self.work(length)

    def moment(self, time: Any, *, after: Any = None, in_full: bool = False) -> str:
        """Without its date if that is the date of `after`. With its year and offset if `in_full`."""
        if self._epoch is None or self._start is None:
            return self.work(time)
        if (local := self._local(time)) is None:
            return f"{'+' if time > 0 else ''}{self.elapsed(time)}"
        clock = f"{local:%H:%M:%S}" if local.second else f"{local:%H:%M}"
        if _offset(local) and (in_full or _offset(local) != self.zone):
            clock += _offset(local)
        if not self._epoch.dated:
            days = (local.date() - self._epoch.start.date()).days
            return f"{clock} {days:+d}d" if days else clock
        if after is not None and (earlier := self._local(after)) and earlier.date() == local.date():
            return clock
        year = f" {local.year}" if in_full or local.year != self._start.year else ""
        return f"{day_name(local)}{year} {clock}"

    def day(self, time: Any) -> str:
        """The date in full, if there is one."""
        local = self._local(time) if self._epoch and self._epoch.dated else None
        return f"{local:%A} {local.day} {local:%B %Y}" if local else ""

    def deadline(self, time: Any) -> str:
        """Midnight is 24:00 of the day that it ends: the last on which work counts."""
        local = self._local(time) if self._epoch and self._epoch.dated else None
        if not (self._epoch and local) or local.time() != datetime.min.time() or local.toordinal() == 1:
            return self.moment(time)
        return self.moment(time - mpq(_MINUTE, self._epoch.unit_seconds)).replace("23:59", "24:00")

    def _rounded(self, time: Any) -> datetime | None:
        """To the nearest minute, or second if the input counts in those."""
        if self._epoch is None or not abs(time) * self._epoch.unit_seconds < 10_000 * _YEAR:
            return None
        step = mpq(1 if self._unit == "s" else _MINUTE, self._epoch.unit_seconds)
        past = mpq(self._epoch.start.second, self._epoch.unit_seconds)
        return self._epoch.moment((mpq(time) + past + step / 2) // step * step - past)


def day_name(moment: datetime) -> str:
    return f"{moment:%a} {moment.day} {moment:%b}"


def _offset(moment: datetime) -> str:
    return moment.isoformat(timespec="minutes")[len("2027-03-01T08:00") :]


def _in_two_units(seconds: Any, large: int, large_name: str, small: int, small_name: str) -> str:
    many, few = divmod(int((mpq(seconds) + mpq(small, 2)) // small), large // small)
    return " ".join(f"{count:,}{name}" for count, name in ((many, large_name), (few, small_name)) if count)


def machine_title(name: str) -> str:
    return f"Machine {name}" if name.isdecimal() else printable(name, 28)
