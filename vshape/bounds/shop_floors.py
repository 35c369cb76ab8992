"""What the ends are at least in a shop: along the paths of precedences, and by the machines' load."""

from collections.abc import Iterable, Iterator
from functools import cache, cached_property
from itertools import accumulate

import gmpy2
from gmpy2 import mpfr, mpq

from vshape.model.calendar import Calendar, first_reaching, worked_by
from vshape.model.jobs import Jobs
from vshape.model.sequences import in_precedence
from vshape.model.timeline import place, time_of
from vshape.rules.floors import Floors
from vshape.rules.sorting import by_ratio

_BITS = 192


def floors_of(jobs: Jobs) -> Floors:
    return Floors(jobs) if jobs.is_affine else jobs.derived(ShopFloors)


def working_time_by(jobs: Jobs, machine: int, time: mpq) -> mpq:
    calendar = jobs.calendars[machine]
    return worked_by(calendar.working_time, time) if calendar else time


class ShopFloors(Floors):
    """They hold for any law. One that does not declare itself fifo or rising is taken to need no time."""

    FEATURES = frozenset({"machines", "duration", "growth_from", "max_times", "calendar", "setups", "after"})

    def __init__(self, jobs: Jobs) -> None:
        if not jobs.is_within(self.FEATURES):
            raise TypeError(f"these bounds do not hold where {jobs.model_obstacle}")
        self._jobs, self._speeds = jobs, [machine.speed for machine in jobs.machines]
        self._leading_among = cache(self._leading)

    @cached_property
    def earliest(self) -> list[mpq]:
        """For each job, its end if it waited only for those that it comes after."""
        jobs, ends = self._jobs, [mpq(0)] * len(self._jobs)
        for job in in_precedence(jobs, range(len(jobs))):
            ready = max((ends[other] for other in jobs.after[job]), default=0)
            machines = self._leading_among(jobs.eligible_machines[job])
            ends[job] = _shortened(
                min(self.end(each, job, jobs.first_free[each], ready) for each in machines)
            )
        return ends

    @cached_property
    def ready(self) -> list[mpq]:
        """For each job, a time before which it cannot start."""
        jobs, start = self._jobs, min(self._jobs.first_free)
        return [
            max(start, release, *(self.earliest[other] for other in after))
            for release, after in zip(jobs.release_times, jobs.after, strict=True)
        ]

    def end(self, machine: int, job: int, free: mpq, ready: mpq) -> mpq:
        """At most the job's end, after any job and from these times or later."""
        if not self._jobs.is_fifo:
            return max(free, ready, self._jobs.release_times[job])
        return place(self._jobs, machine, self._best_previous[job], job, free, ready).completion

    @cached_property
    def makespan(self) -> mpq:
        return max(*self.earliest, self._time_for(sum(self.loads)))

    @cached_property
    def completions(self) -> list[mpq]:
        by_load = map(self._time_for, accumulate(sorted(self.loads)))
        return list(map(max, by_load, sorted(self.earliest)))

    def by_load(self, order: Iterable[int]) -> Iterator[mpq]:
        return map(self._time_for, accumulate(self.loads[job] for job in order))

    @cached_property
    def total(self) -> mpq:
        """The best of: each job alone, each position, and the machines pooled into one that never closes."""
        weights, loads, speed, fastest = self._jobs.weights, self.loads, sum(self._speeds), max(self._speeds)
        pooled, time = mpq(0), min(self._jobs.first_free)
        for job in by_ratio(loads, weights):
            time += loads[job] / speed
            # A job ends at least half its shortest duration after the mean moment of its work.
            pooled += weights[job] * (time + (loads[job] / fastest - loads[job] / speed) / 2)
        ways = (weights, self.earliest), (sorted(weights, reverse=True), self.completions)
        return max(pooled, *(sum(weight * end for weight, end in zip(*way, strict=True)) for way in ways))

    @cached_property
    def setups(self) -> list[mpq]:
        """The shortest that each job can have."""
        table = self._jobs.setups
        return [table.between(one, job) if table else mpq(0) for job, one in enumerate(self._best_previous)]

    @cached_property
    def _best_previous(self) -> list[int | None]:
        if not (table := self._jobs.setups):
            return [None] * len(self._jobs)
        members = {family: job for job, family in enumerate(table.families)}
        shared = {family for job, family in enumerate(table.families) if members[family] != job}

        def best(family: int, job: int) -> int | None:
            others = (other for other in members.values() if other != job or family in shared)
            return min([None, *others], key=lambda other: table.between(other, job))

        found = {family: best(family, job) for family, job in members.items()}
        return [found[family] for family in table.families]

    @cached_property
    def loads(self) -> list[mpq]:
        """What each job takes at least of a machine's speed times its working time."""
        jobs, slowest, loads = self._jobs, min(self._speeds), []
        for job in range(len(jobs)):
            work = time_of(jobs, 0, job, self.ready[job]) if jobs.duration.rising else mpq(0)
            loads.append(_shortened(work) + slowest * self.setups[job])
        return loads

    def _time_for(self, load: mpq) -> mpq:
        """Some machine has to do its share of the load."""
        share, step = load / self._all_speed, self._jobs.time_step
        time = min(
            first_reaching(calendar.working_time, begin + share) if calendar else begin + share
            for calendar, begin in self._beginnings.items()
        )
        return -(-time // step) * step if step else time

    @cached_property
    def _all_speed(self) -> mpq:
        return sum(self._speeds)

    @cached_property
    def _beginnings(self) -> dict[Calendar | None, mpq]:
        """For each calendar, the working time that has passed when its first machine can begin."""
        jobs, found = self._jobs, {}
        first_work = 0 if jobs.setups else min(jobs.release_times)
        for machine in sorted(range(len(jobs.machines)), key=jobs.first_free.__getitem__, reverse=True):
            time = max(jobs.first_free[machine], first_work)
            found[jobs.calendars[machine]] = working_time_by(jobs, machine, time)
        return found

    def _leading(self, allowed: tuple[int, ...]) -> list[int]:
        """Those of the machines that no other with the same calendar beats in both start and speed."""
        jobs, speeds, fastest, found = self._jobs, self._speeds, dict[Calendar | None, mpq](), []
        for machine in sorted(allowed or range(len(speeds)), key=lambda k: (jobs.first_free[k], -speeds[k])):
            if speeds[machine] > fastest.get(jobs.calendars[machine], 0):
                fastest[jobs.calendars[machine]] = speeds[machine]
                found.append(machine)
        return found


def _shortened(time: mpq) -> mpq:
    if time.denominator.bit_length() <= _BITS:
        return time
    with gmpy2.context(precision=_BITS, round=gmpy2.RoundDown):
        return mpq(mpfr(time))
