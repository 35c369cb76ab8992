"""A calendar's functions by table, for the stretch of time that good plans fill."""

import math
from typing import Any

import numpy as np

from vshape.compiled.decorators import inlined, routine, subroutine
from vshape.compiled.structs import Floats, Struct
from vshape.model import calendar
from vshape.pricing.replay.shop_tables import Hours

_MOST_CELLS = 2**17


class HoursTable(Struct):
    """A machine is open or closed for a whole cell. One without a calendar has a single cell without end."""

    hours: Hours
    cell: float
    per_tick: float
    stretch: float  # Time on the clock for a tick of work, in the long run.
    worked: Floats  # By the beginning of each cell.
    closed: Floats  # By the beginning of each cell of working time.

    def __init__(self, hours: Hours | None, horizon: float) -> None:
        super().__init__(cell=1e300, stretch=1.0, worked=np.array([0, math.inf]), closed=np.zeros(2))
        if hours is not None:
            edges = (hours.opens, hours.lengths, hours.era_begins, hours.era_lengths[:-1], hours.era_shifts)
            self.hours, self.cell = hours, math.gcd(int(hours.period), *map(int, np.concatenate(edges)))
            self.per_tick = math.nextafter(1 / self.cell, math.inf)
            self.stretch = hours.period / hours.worked_per_period
            self.worked, self.closed = np.empty((2, int(min(horizon / self.cell, _MOST_CELLS)) + 2))
            _fill(self)


HOURS_TABLE = HoursTable.compiled_type()


@routine
def _fill(table: HoursTable) -> None:
    for index in range(len(table.worked)):
        time = index * table.cell
        table.worked[index] = _worked_by(table.hours, time)
        table.closed[index] = _moment_of(table.hours, time, is_earliest=False) - time


@subroutine
def _worked_by(hours: Any, time: float) -> float:
    return calendar.worked_by(hours, time)


@subroutine
def _moment_of(hours: Any, worked: float, is_earliest: bool) -> float:
    return calendar.moment_of(hours, worked, is_earliest)


@inlined
def _cell_of(table: HoursTable, time: float) -> int:
    """−1 beyond the table."""
    place = time * table.per_tick
    return int(place) if -1 < place < len(table.worked) - 1 else -1


@inlined
def worked_by(table: HoursTable, time: float) -> float:
    index = _cell_of(table, time)
    if index < 0:
        return _worked_by(table.hours, time) if table.per_tick else time
    return min(
        table.worked[np.uint64(index)] + (time - index * table.cell), table.worked[np.uint64(index + 1)]
    )


@inlined
def first_open(table: HoursTable, worked: float) -> float:
    index = _cell_of(table, worked)
    if index < 0:
        return _moment_of(table.hours, worked, is_earliest=False) if table.per_tick else worked
    return worked + table.closed[np.uint64(index)]


@inlined
def first_reaching(table: HoursTable, worked: float) -> float:
    index = _cell_of(table, worked * (1 - 2.0**-44))
    if index < 0:
        return _moment_of(table.hours, worked, is_earliest=True) if table.per_tick else worked
    return worked + table.closed[np.uint64(index)]
