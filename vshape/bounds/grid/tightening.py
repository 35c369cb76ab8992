"""Tuning the rewards on ever finer grids, as far as the time and the memory allow."""

from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import islice
from typing import NamedTuple

from gmpy2 import mpq

from vshape.bounds.dilation import dilating
from vshape.bounds.grid.relaxation import GridRelaxation, holds_for
from vshape.bounds.grid.steps import is_compiled
from vshape.errors import InputError
from vshape.schedule import Schedule

# Work counts in the entries of a sweep. The rates are set low, so that the clock seldom decides.
WORK_PER_SECOND, _WORK_PER_CALL = 5e8, 25_000
_EXACT_ENTRIES_PER_SECOND, _BYTES_PER_ENTRY = 2e4, 80
_FEWEST_SWEEPS, _SWEEPS_PER_ROUND = 300, 50
_POINTS = (4, 8, 16, 32, 64, 128, 256, 512)  # For each job's length.
_LONGEST_PLANNED = 300  # Seconds.
_DILATING_UP_TO = 400  # Jobs.


class Stage(NamedTuple):
    points: int
    by_family: bool


class Tightening:
    def __init__(self, relaxation: GridRelaxation, stages: list[Stage]) -> None:
        self.relaxation, self._sweeps = relaxation, self._through(stages)

    def run(self, score: mpq, enough: mpq, work: float) -> bool:
        """Go on for so much work, or until the bound is `enough`. Say whether more would help."""
        relaxation, self._target = self.relaxation, self.relaxation.in_quanta(score)
        with suppress(InputError):  # A user's formula need not work at times that no plan reaches.
            for sweeps in self._sweeps:
                work -= sweeps * (relaxation.work + _WORK_PER_CALL)
                if work <= 0 or relaxation.bound >= enough:
                    return True
        return False

    def settled(self) -> GridRelaxation | None:
        """The relaxation with the tables of its best rewards, or None if it has no grid yet."""
        if not self.relaxation.grids:
            return None
        self.relaxation.evaluate(self.relaxation.rewards)
        return self.relaxation

    def _through(self, stages: list[Stage]) -> Iterator[int]:
        relaxation, size = self.relaxation, len(self.relaxation.counts)
        for stage in stages:
            relaxation.lay_grids(stage.points, by_family=stage.by_family)
            patience = 4 if stage is stages[-1] else 1
            for _ in range(1 if size <= _DILATING_UP_TO else 8 * patience):
                relaxation.tune(self._target, _SWEEPS_PER_ROUND)
                yield _SWEEPS_PER_ROUND
            for step in (0.1, 0.01)[: min(patience, 2)] if size <= _DILATING_UP_TO else ():
                yield from (1 for _ in islice(dilating(relaxation, step), 3 * patience * size))


def tightening_for(
    schedule: Schedule, seconds: float, memory_bytes: float, check: Callable[[], object]
) -> Tightening | None:
    """None if the bound does not hold, or if even a coarse grid would not pay in that time."""
    instance, size = schedule.instance, len(schedule)
    sweeps = max(_FEWEST_SWEEPS, 4 * min(size, _DILATING_UP_TO))
    most_work = min(seconds, _LONGEST_PLANNED) * WORK_PER_SECOND / sweeps
    most_entries = min(most_work, memory_bytes / _BYTES_PER_ENTRY)
    share = len(set(instance.machine_kinds)) / len(instance.machines)
    if size * size * share * _POINTS[0] > most_entries or not holds_for(instance):
        return None
    if not is_compiled(instance):
        most_entries = min(most_entries, min(seconds / 2, 10) * _EXACT_ENTRIES_PER_SECOND)
    try:
        relaxation = GridRelaxation(schedule, check)
    except InputError:
        return None
    entries = {relaxation.entries(points): points for points in reversed(_POINTS)}
    stages = [Stage(points, False) for count, points in entries.items() if count <= most_entries]
    if instance.setups:
        families = len(set(instance.setups.families)) + 1
        fitting = (each.points for each in stages if relaxation.entries(each.points) * families <= most_work)
        if by_family := [Stage(points, True) for points in fitting]:
            return Tightening(relaxation, [Stage(by_family[-1].points, False), *by_family[::2][::-1]])
    return Tightening(relaxation, stages[::2][::-1]) if stages else None
