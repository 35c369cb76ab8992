"""When a machine is open, and the working time that has passed by any moment."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from functools import cached_property
from itertools import accumulate
from typing import Any, NamedTuple, TypeAlias

from gmpy2 import mpq

from vshape.arithmetic.rational import Number, checked_number, exact_string
from vshape.errors import InputError, quoted

Stretch: TypeAlias = tuple[mpq, mpq]
_FOREVER = mpq(10) ** 10**5


class WorkingTime(NamedTuple):
    """A calendar as the functions below read it, in exact numbers or in floats.

    Closures and changes of the clocks cut time into eras, in each of which the hours just repeat.
    """

    period: Any
    opens: Any  # This and the next two are for each open stretch of the period.
    lengths: Any
    worked_before: Any
    worked_per_period: Any
    era_begins: Any  # This and the rest are for each era.
    era_lengths: Any  # In working time.
    era_worked: Any  # By its beginning.
    era_shifts: Any
    era_offsets: Any  # The working time that has passed, less what the hours alone would give.


@dataclass(frozen=True)
class Calendar:
    """When a shop is open: during the hours of each period, except while it is closed.

    Parameters
    ----------
    hours
        The open stretches (from, to), counted from time zero. Without any, it is always open.
    period
        The time after which the hours repeat.
    closed
        The stretches in which no work is done, whatever the hours.
    clock_changes
        Pairs (moment, shift): from then on, t is open if t − shift is in the hours.
    known_until
        How far the closures and clock changes have been listed, if they go on beyond it.
    """

    hours: Sequence[Stretch] = ()
    _: KW_ONLY
    period: mpq = 168
    closed: Sequence[Stretch] = ()
    clock_changes: Sequence[tuple[mpq, mpq]] = ()
    known_until: mpq | None = None

    def __post_init__(self) -> None:
        if not (period := checked_number(self.period, "the calendar's period")):
            raise InputError("the calendar's period must be above 0")
        given, until = checked_stretches(self.hours, "hours"), self.known_until
        if not (folded := _folded(given, period)) and given:
            raise InputError("the hours hold no open time")
        self.__dict__.update(
            hours=folded,
            period=period,
            closed=_merged(checked_stretches(self.closed, "closures")),
            clock_changes=tuple(sorted(_pairs(self.clock_changes, "clock changes"))),
            known_until=None if until is None else checked_number(until, "known_until", None),
        )

    def amended(self, hours: Sequence[Stretch] | None, closed: Iterable[Stretch]) -> "Calendar":
        """This calendar with other hours, unless they are None, and with further closures."""
        return replace(self, hours=self.hours if hours is None else hours, closed=(*self.closed, *closed))

    @property
    def is_always_open(self) -> bool:
        return self.hours in ((), ((0, self.period),)) and not self.closed

    def closures(self, begin: Number, end: Number) -> Iterator[Stretch]:
        """The closed stretches between two times that are not before time zero."""
        table, time, end = self.working_time, mpq(max(begin, 0)), mpq(end)
        while time < end:
            done = worked_by(table, time)
            if (reopens := first_open(table, done)) > time:
                yield time, min(reopens, end)
            era = last_at_most(table.era_worked, done)
            stops = table.era_worked[era] + table.era_lengths[era]
            time = first_reaching(table, min(next_break(table, era, done), stops) if self.hours else stops)

    @cached_property
    def working_time(self) -> WorkingTime:
        hours = self.hours or [(mpq(0), self.period)]
        opens, lengths = [begin for begin, _ in hours], [end - begin for begin, end in hours]
        *before, per_period = accumulate(lengths, initial=mpq(0))
        table = WorkingTime(self.period, opens, lengths, before, per_period, [], [], [], [], [])
        worked = mpq(0)
        for begin, end, shift in self._eras():
            at_begin = worked_in_hours(table, begin - shift)
            length = _FOREVER if end is None else worked_in_hours(table, end - shift) - at_begin
            if length:
                era = begin, length, worked, shift, worked - at_begin
                for column, value in zip(table[-len(era) :], era, strict=True):
                    column.append(value)
                worked += length
        return table

    def _eras(self) -> Iterator[tuple[mpq, mpq | None, mpq]]:
        closing, shifts = dict(self.closed), dict(self.clock_changes)
        reopening = set(closing.values())
        cuts = sorted({mpq(0), *closing, *reopening, *shifts})
        is_open, shift = True, mpq(0)
        for begin, end in zip(cuts, [*cuts[1:], None], strict=True):
            is_open = (is_open or begin in reopening) and begin not in closing
            shift = shifts.get(begin, shift)
            if is_open and begin >= 0:
                yield begin, end, shift


def checked_stretches(given: Iterable[tuple[Number, Number]], what: str) -> tuple[Stretch, ...]:
    stretches = _pairs(given, what)
    for begin, end in stretches:
        if end < begin:
            shown = f"{exact_string(begin)} to {exact_string(end)}"
            raise InputError(f"the {what} hold {shown}, which runs backwards")
    return stretches


def _pairs(given: Any, what: str) -> tuple[Stretch, ...]:
    try:
        if not isinstance(given, str):
            return tuple((checked_number(x, what, None), checked_number(y, what, None)) for x, y in given)
    except InputError:
        raise
    except (TypeError, ValueError):
        pass
    raise InputError(f"the {what} must be pairs of numbers, not {quoted(given)}")


def _merged(stretches: Iterable[Stretch]) -> tuple[Stretch, ...]:
    merged: list[Stretch] = []
    for begin, end in sorted(stretches):
        if merged and begin <= merged[-1][1]:
            merged[-1] = merged[-1][0], max(merged[-1][1], end)
        elif begin < end:
            merged.append((begin, end))
    return tuple(merged)


def _folded(stretches: Iterable[Stretch], period: mpq) -> tuple[Stretch, ...]:
    """The same hours within the first period."""
    parts = []
    for begin, end in stretches:
        begin, end = begin % period, begin % period + min(end - begin, period)
        parts += [(begin, min(end, period)), (mpq(0), end - period)]
    return _merged(parts)


# Kernels compile the functions below as they stand. They never list the days, since plans can be very long.


def last_at_most(values: Any, limit: Any) -> int:
    """The last index whose value is `limit` or less, or else 0. The values rise."""
    low, count = 0, len(values)
    while count > 1:
        half = count // 2
        low, count = low + half * int(values[low + half] <= limit), count - half
    return low


def whole_times(amount: Any, unit: Any) -> Any:
    return amount // unit


def worked_in_hours(table: WorkingTime, time: Any) -> Any:
    periods = whole_times(time, table.period)
    phase = time - periods * table.period
    stretch = last_at_most(table.opens, phase)
    inside = min(max(phase - table.opens[stretch], 0), table.lengths[stretch])
    return periods * table.worked_per_period + table.worked_before[stretch] + inside


def worked_by(table: WorkingTime, time: Any) -> Any:
    """The working time from time zero to `time`."""
    era = last_at_most(table.era_begins, time)
    worked = worked_in_hours(table, time - table.era_shifts[era]) + table.era_offsets[era]
    worked = max(worked, table.era_worked[era])
    if era + 1 == len(table.era_begins):  # It never ends.
        return worked
    return min(worked, table.era_worked[era] + table.era_lengths[era])


def moment_of(table: WorkingTime, worked: Any, is_earliest: bool) -> Any:
    """The last or the first moment by which so much has been worked. They differ across closed time."""
    era = last_at_most(table.era_worked, worked)
    if is_earliest and era > 0 and worked == table.era_worked[era]:
        era -= 1
    in_hours = worked - table.era_offsets[era]
    periods = whole_times(in_hours, table.worked_per_period)
    rest = in_hours - periods * table.worked_per_period
    if is_earliest and rest == 0:
        periods, rest = periods - 1, table.worked_per_period
    stretch = last_at_most(table.worked_before, rest)
    if is_earliest and stretch > 0 and rest == table.worked_before[stretch]:
        stretch -= 1
    opens = periods * table.period + table.opens[stretch] + table.era_shifts[era]
    return opens + (rest - table.worked_before[stretch])


def next_break(table: WorkingTime, era: int, worked: Any) -> Any:
    """The working time at which the open stretch that goes on from `worked` would end by the hours alone."""
    in_hours = worked - table.era_offsets[era]
    begun = whole_times(in_hours, table.worked_per_period) * table.worked_per_period
    stretch = last_at_most(table.worked_before, in_hours - begun)
    return table.era_offsets[era] + begun + table.worked_before[stretch] + table.lengths[stretch]


def first_open(table: WorkingTime, worked: Any) -> Any:
    """When work can go on, after so much of it."""
    return moment_of(table, worked, is_earliest=False)


def first_reaching(table: WorkingTime, worked: Any) -> Any:
    """When so much work is done. Work that is done at closing time ends then."""
    return moment_of(table, worked, is_earliest=True)
