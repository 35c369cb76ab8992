"""Where the grid's points lie. Any points would be valid: these make the bound tight."""

from collections.abc import Callable
from statistics import median
from typing import NamedTuple

import gmpy2
from gmpy2 import mpfr, mpq

from vshape.bounds.shop_floors import working_time_by
from vshape.durations import Linear
from vshape.instance import Instance
from vshape.model.calendar import first_reaching
from vshape.model.timeline import place
from vshape.rules.sorting import soonest_end

_SAMPLED_JOBS = 15
_OVERRUN = mpq(5, 4)  # Of a good plan's length.


class Span(NamedTuple):
    """A part of the grid: from `begin` in working time, for about as long as a job takes there."""

    begin: mpq
    length: mpq


class GridPoints:
    """The points for one kind of machine, from its first free moment until well after a good plan's end."""

    def __init__(self, instance: Instance, machine: int, makespan: mpq, check: Callable[[], object]) -> None:
        self._instance, self.machine, self._calendar = instance, machine, instance.calendars[machine]
        allowed = [job for job in range(len(instance)) if instance.allows(job, machine)]
        self._sample = allowed[:: len(allowed) // _SAMPLED_JOBS + 1]
        self._begin = worked = working_time_by(instance, machine, instance.first_free[machine])
        end = worked + (working_time_by(instance, machine, makespan) - worked) * _OVERRUN
        if latest := instance.derived(latest_starts):
            end = min(end, max(latest))
        self._finest = instance.time_grain if instance.time_step else 0  # All jobs end on such points.
        self._spans: list[Span] = []
        while worked <= end and allowed:
            check()
            # Spans grow at least slowly, so that there are few of them whatever the jobs do.
            length = self._typical_work(worked) or (end - self._begin) / len(instance)
            length = max(length, (worked - self._begin) / (4 * len(instance)), (end - self._begin) / 2**400)
            self._spans.append(Span(worked, length := max(self._in_grains(length), self._finest)))
            worked += length
        self._end = worked

    def cells(self, per_job: int) -> list[int]:
        """How many each span gets."""
        finest = self._finest
        return [min(per_job, int(length / finest)) if finest else per_job for _, length in self._spans]

    def points(self, per_job: int) -> list[mpq]:
        """The grid's points, in working time."""
        spans = zip(self._spans, self.cells(per_job), strict=True)
        found = (begin + length * cell / cells for (begin, length), cells in spans for cell in range(cells))
        return [*found, self._end]

    def times(self, points: list[mpq]) -> list[mpq]:
        """The first moment at which the machine can be free at each point."""
        return list(map(self._moment, points)) if self._calendar else points

    def _moment(self, worked: mpq) -> mpq:
        if worked == self._begin:
            return self._instance.first_free[self.machine]
        return first_reaching(self._calendar.working_time, worked) if self._calendar else worked

    def _typical_work(self, worked: mpq) -> mpq:
        free = self._moment(worked)
        works = [place(self._instance, self.machine, None, job, free).processing for job in self._sample]
        return median(list(filter(None, works)) or [0])

    def _in_grains(self, length: mpq) -> mpq:
        grain = self._instance.time_grain
        with gmpy2.context(precision=2):
            return grain * mpq(2) ** (gmpy2.get_exp(mpfr(length / grain or 1)) - 1)


def latest_starts(instance: Instance) -> list[mpq]:
    """Times by which each job starts in some optimal plan, in the two models for which they are known."""
    start, bases = max(*instance.first_free, *instance.release_times), instance.base_times
    if instance.is_affine:  # No order ends later than the reverse of the one that ends soonest.
        with gmpy2.context(precision=128, round=gmpy2.RoundUp):
            for job in reversed(soonest_end(instance)):
                start = bases[job] + instance.coefficients[job] * start
                start = mpq(mpfr(start)) if start.denominator.bit_length() > 128 else start
        return [(start - base) / a for base, a in zip(bases, instance.coefficients, strict=True)]
    are_alike = instance.is_within({"machines"}) and not any(instance.machine_kinds)
    if are_alike and type(instance.duration) is Linear and not any(instance.rates):
        # A last job that started later could move to the machine that ends first.
        total, speed = sum(bases), instance.machines[0].speed * len(instance.machines)
        return [start + (total - base) / speed for base in bases]
    return []
