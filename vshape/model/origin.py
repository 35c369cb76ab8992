"""What an instance remembers of the file that it came from. None of it changes the problem."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta

from gmpy2 import mpfr, mpq


@dataclass(frozen=True)
class Epoch:
    """Time 0 is `start`, and a unit of time is `unit_seconds`. Clock times alone have no `dated` start."""

    start: datetime
    unit_seconds: int
    dated: bool

    def text(self, time: mpq | mpfr, *, exact: bool = False) -> str | None:
        """The moment to the minute, or `exact`ly, if dates reach that far."""
        seconds = time * self.unit_seconds
        if abs(seconds) > 2e11 or (exact and mpq(seconds * 10**6).denominator != 1):
            return None
        try:
            moment = self.start + timedelta(
                microseconds=int(seconds * 10**6 + mpq(1, 2) * (1 if seconds > 0 else -1))
            )
            moment = moment if exact else (moment + timedelta(seconds=30)).replace(second=0, microsecond=0)
        except OverflowError:
            return None
        clock = moment.time().isoformat("auto" if moment.second or moment.microsecond else "minutes")
        days = (moment.date() - self.start.date()).days
        return f"{moment.date()} {clock}" if self.dated else clock + f" {days:+d}d" * bool(days)


@dataclass(frozen=True)
class Origin:
    """`extras` holds the user's other columns as text, by label. `unit` is that of all times, if known."""

    warnings: tuple[str, ...] = ()
    extras: Mapping[str, Sequence[str]] = field(default_factory=dict, repr=False)
    unit: str | None = None
    epoch: Epoch | None = None
    due_date_fault: str | None = None
    is_schedule: bool = False  # Whether `write_schedule` made the file.
    is_whole: bool = False  # Whether a written schedule would hold all that the file does.
