"""What an instance remembers of the file that it came from. None of it changes the problem."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta, timezone, tzinfo
from typing import Any, NamedTuple

from gmpy2 import mpfr, mpq

from vshape.errors import InputError

_FURTHEST_SECONDS = 4e11  # More than the 10,000 years that dates span.


@dataclass(frozen=True)
class Epoch:
    """Time 0 is `start`, and a unit of time is `unit_seconds`. Clock times alone have no `dated` start.

    If `start` has a time zone, moments are local to it. Times are elapsed, whatever the clocks do.
    """

    start: datetime
    unit_seconds: int
    dated: bool

    @property
    def zone(self) -> tzinfo | None:
        return self.start.tzinfo

    def moment(self, time: mpq | mpfr) -> datetime | None:
        """The local moment, to the microsecond, if dates reach that far."""
        seconds = time * self.unit_seconds
        if not abs(seconds) < _FURTHEST_SECONDS:
            return None
        try:
            microseconds = (mpq(seconds) * 10**6 + mpq(1, 2)) // 1
            moment = _with_fixed_offset(self.start) + timedelta(microseconds=int(microseconds))
            return moment.astimezone(self.zone) if self.zone else moment
        except OverflowError:
            return None

    def time_of(self, moment: datetime, *, strict: bool = True) -> mpq:
        """The time from the start. A moment without a zone is local, and `strict` is as in `localized`."""
        if moment.tzinfo is None:
            moment = localized(moment, self.zone, strict=strict)
        span = _with_fixed_offset(moment) - _with_fixed_offset(self.start)
        return mpq(span // timedelta(microseconds=1), 10**6 * self.unit_seconds)

    def next_midnight(self, time: mpq | mpfr) -> mpq | None:
        """When the day of this time ends, if dates reach that far."""
        if (moment := self.moment(time)) is None or moment.date() == date.max:
            return None
        return self.time_of(datetime.fromordinal(moment.toordinal() + 1), strict=False)

    def text(self, time: mpq | mpfr, *, exact: bool = False) -> str | None:
        """The moment to the minute, or `exact`ly, with its offset if there is a zone."""
        moment = self.moment(time if exact else time + mpq(30, self.unit_seconds))
        if moment is None or (exact and mpq(time * self.unit_seconds * 10**6).denominator != 1):
            return None
        has_seconds = exact and (moment.second or moment.microsecond)
        day, clock = moment.isoformat(" ", "auto" if has_seconds else "minutes").split()
        if self.dated:
            return f"{day} {clock}"
        days = (moment.date() - self.start.date()).days
        return f"{clock} {days:+d}d" if days else clock


def localized(moment: datetime, zone: tzinfo | None, *, strict: bool = True) -> datetime:
    """The moment at which the zone's clocks show this. If `strict`, they must do so exactly once."""
    first, second = moment.replace(tzinfo=zone, fold=0), moment.replace(tzinfo=zone, fold=1)
    before, after = first.utcoffset(), second.utcoffset()
    if before is None or after is None or before == after or not strict:
        return first
    shown = moment.isoformat(" ", "minutes")
    if before < after:
        raise InputError(f"{shown} does not exist in {zone}, where the clocks go forward then")
    ways = " or ".join(each.isoformat(" ", "minutes") for each in (first, second))
    raise InputError(f"{shown} exists twice in {zone}, where the clocks go back then; write {ways}")


def _with_fixed_offset(moment: datetime) -> datetime:
    """Python adds and subtracts by the wall clock within a zone, which is not the time that elapses."""
    offset = moment.utcoffset()
    return moment if offset is None else moment.replace(tzinfo=timezone(offset))


@dataclass(frozen=True)
class Origin:
    """How the jobs were stated, so that a plan can be shown and written in the same terms."""

    warnings: tuple[str, ...] = ()
    extras: Mapping[str, Sequence[str]] = field(default_factory=dict, repr=False)  # Other columns, as text.
    unit: str | None = None  # Of all times.
    epoch: Epoch | None = None
    due_date_fault: str | None = None
    is_schedule: bool = False  # Whether `write_schedule` made the file.
    is_whole: bool = False  # Whether a written schedule would hold all that the file does.
    machines: Sequence[int | None] | None = field(default=None, repr=False)  # Where the file puts each job.
    shop: Any = field(default=None, repr=False, compare=False)  # The words that stated the shop.
    options: Mapping[str, Any] = field(default_factory=dict, repr=False, compare=False)  # Of `read_jobs`.
    hidden: frozenset[str] = frozenset()  # The extras that are kept off every sheet that is handed out.
    columns: Mapping[str, str] = field(default_factory=dict, repr=False)  # The user's label for each role.
    inputs: tuple[str, ...] = ()  # The paths of the tables that were read beside the jobs.
    left_out: frozenset[int] = frozenset()  # The jobs that the file's plan leaves out.
    maintained: frozenset[int] = frozenset()  # Those that follow a maintenance there.
    remarks: Sequence["Remark"] = field(default=(), repr=False)


class Remark(NamedTuple):
    """What somebody typed on a crew's `sheet`: beside a `job`, or elsewhere if that is empty."""

    sheet: str
    job: str
    text: str
