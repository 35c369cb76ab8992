"""A calendar for kernels, in whole ticks: by table in floats, and with outward rounding in intervals."""

import math
from collections.abc import Callable

import numpy as np
from gmpy2 import mpq

from vshape.arithmetic.interval import ANY_NUMBER, Interval
from vshape.arithmetic.rational import to_floats
from vshape.compiled.decorators import compile_as, inlined, routine, subroutine
from vshape.compiled.intrinsics import at
from vshape.compiled.structs import Floats, Struct
from vshape.model import calendar, pauses

_WHOLE_BELOW = 2.0**50
_MARGIN = 2.0**-49  # More than the roundings in one of the calendar's functions add up to.

for _function in (
    calendar.last_at_most,
    calendar.worked_in_hours,
    calendar.worked_by,
    calendar.moment_of,
    calendar.first_open,
    calendar.first_reaching,
    pauses.next_break,
    pauses.end_of_long_pause,
):
    inlined(_function)
compile_as(calendar.whole_times, lambda *_: _whole_times)


def _whole_times(amount: float, unit: float) -> float:
    return np.floor(amount / unit)


class Hours(Struct):
    """A calendar's `WorkingTime`, and a table of its first cells, each of which is all open or all closed."""

    period: float
    opens: Floats
    lengths: Floats
    worked_before: Floats
    worked_per_period: float
    era_begins: Floats
    era_lengths: Floats
    era_worked: Floats
    era_shifts: Floats
    era_offsets: Floats
    reach: float  # No number in its sums is larger than the time by more than this.
    cell: float
    per_tick: float
    worked: Floats  # By the beginning of each cell.
    closed: Floats  # By the beginning of each cell of working time.
    worked_by: Callable[[float], float]
    moment_of: Callable[[float, bool], float]
    long_pause: Callable[[float, float, float], float]

    def __init__(self, given: calendar.Calendar, tick: mpq) -> None:
        super().__init__(worked_by=_worked_by, moment_of=_moment_of, worked=np.zeros(0), closed=np.zeros(0))
        for name, value in given.working_time._asdict().items():
            ticks = to_floats([time / tick for time in (value if isinstance(value, list) else [value])])
            setattr(self, name, ticks if isinstance(value, list) else ticks[0])
        self.reach = self.period + np.abs(self.era_offsets).max() + np.abs(self.era_shifts).max()

    def tabulate(self, horizon: float, most_cells: int) -> None:
        """Fill the table, up to the horizon if so many cells reach it."""
        edges = (self.opens, self.lengths, self.era_begins, self.era_lengths[:-1], self.era_shifts)
        self.cell = math.gcd(int(self.period), *map(int, np.concatenate(edges)))
        self.per_tick = math.nextafter(1 / self.cell, math.inf)
        self.worked, self.closed = np.empty((2, int(min(horizon / self.cell, most_cells)) + 2))
        _tabulate(self)

    def allow_pauses(self) -> None:
        """Compile what jobs with a `max_pause` need."""
        self.long_pause = _long_pause


HOURS = Hours.compiled_type()


@routine
def _worked_by(hours: Hours, time: float) -> float:
    return calendar.worked_by(hours, time)  # type: ignore[arg-type]


@routine
def _moment_of(hours: Hours, worked: float, is_earliest: bool) -> float:
    return calendar.moment_of(hours, worked, is_earliest)  # type: ignore[arg-type]


@routine
def _long_pause(hours: Hours, start: float, end: float, longest: float) -> float:
    return pauses.end_of_long_pause(hours, start, end, longest)  # type: ignore[arg-type]


@routine
def _tabulate(hours: Hours) -> None:
    for index in range(len(hours.worked)):
        time = index * hours.cell
        hours.worked[index], hours.closed[index] = hours.worked_by(time), hours.moment_of(time, False) - time


# In floats.


@inlined
def _cell_of(hours: Hours, time: float) -> int:
    """The index of the cell, or −1 beyond the table."""
    place = time * hours.per_tick
    return int(place) if -1 < place < len(hours.worked) - 1 else -1


@inlined
def worked_by(hours: Hours, time: float) -> float:
    index = _cell_of(hours, time)
    if index < 0:
        return hours.worked_by(time)
    return min(at(hours.worked, index) + (time - index * hours.cell), at(hours.worked, index + 1))


@inlined
def first_open(hours: Hours, worked: float) -> float:
    index = _cell_of(hours, worked)
    return hours.moment_of(worked, False) if index < 0 else worked + at(hours.closed, index)


@inlined
def first_reaching(hours: Hours, worked: float) -> float:
    index = _cell_of(hours, worked * (1 - 2.0**-44))  # Rounding must not push a job's end past closing time.
    return hours.moment_of(worked, True) if index < 0 else worked + at(hours.closed, index)


@inlined
def _long_pause_in_floats(hours: Hours, start: float, end: float, longest: int) -> float:
    return hours.long_pause(start, end * (1 - 2.0**-44), longest)


# In intervals.


@inlined
def _doubt(hours: Hours, time: float) -> float:
    """How far the calendar's sums can be off. For whole numbers they are exact."""
    return 0.0 if time < _WHOLE_BELOW and time == np.floor(time) else _MARGIN * (time + hours.reach)


@subroutine
def _worked_within(hours: Hours, time: Interval) -> Interval:
    if not time.high < math.inf:
        return Interval(math.nan, math.nan)
    low = hours.worked_by(time.low - _doubt(hours, time.low))
    return Interval(low, hours.worked_by(time.high + _doubt(hours, time.high)))


@subroutine
def _moment_within(hours: Hours, worked: Interval, is_earliest: bool) -> Interval:
    if not worked.high < math.inf:
        return ANY_NUMBER
    below, above = _doubt(hours, worked.low), _doubt(hours, worked.high)
    low = hours.moment_of(max(worked.low - below, 0.0), is_earliest)
    high = hours.moment_of(worked.high + above, is_earliest)
    is_exact = below == above == 0 and high < _WHOLE_BELOW
    return Interval(low, high) if is_exact else Interval(low - _MARGIN * abs(low), high + _MARGIN * abs(high))


@inlined
def _open_within(hours: Hours, worked: Interval) -> Interval:
    return _moment_within(hours, worked, is_earliest=False)


@inlined
def _reaching_within(hours: Hours, worked: Interval) -> Interval:
    return _moment_within(hours, worked, is_earliest=True)


@inlined
def _long_pause_within(hours: Hours, start: Interval, end: Interval, longest: int) -> Interval:
    """The pause that the longest and the shortest possible run agree on."""
    early, late = _doubt(hours, start.low), _doubt(hours, end.high)
    longer = hours.long_pause(start.low - early, end.high + late, longest)
    is_known = end.high < _WHOLE_BELOW and longer == hours.long_pause(
        start.high + early, end.low - late, longest
    )
    return Interval(longer, longer) if is_known else ANY_NUMBER


IN_FLOATS = worked_by, first_open, first_reaching, _long_pause_in_floats
IN_INTERVALS = _worked_within, _open_within, _reaching_within, _long_pause_within
"""What `step_with` and `pausing_with` take."""
