"""What the ends are at least in a shop: along the paths of precedences, and by the machines' load."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from functools import cache, cached_property
from itertools import accumulate
from typing import Any

import gmpy2
from gmpy2 import mpfr, mpq

from vshape.instance import Instance
from vshape.model.calendar import Calendar, first_reaching, worked_by
from vshape.model.jobs import Jobs
from vshape.model.penalties import overrun_of
from vshape.model.sequences import in_precedence
from vshape.model.setups import Setups, Travel
from vshape.model.timeline import Placement, run, time_of
from vshape.rules.floors import Floors
from vshape.rules.sorting import by_ratio

# Groups of features. A new one belongs to none of them until each bound and solver has been made to hold.
TIMING = frozenset({"machines", "duration", "growth_from", "max_times", "calendar", "setups"})
ONLY_DEARER = {"latest_starts", "latest_ends", "kept", "setup_cost", "change_cost"}  # No plan gains by them.
CARRIED = {"wear", "maintenance", "machine_setups", "homes", "travel", "remaining"}  # A machine's own state.

_BITS = 192
_MOST_PLACES = 300  # Among more, looking at all pairs would take too long.


def floors_of(jobs: Jobs) -> Floors:
    return Floors(jobs) if jobs.is_affine else jobs.derived(ShopFloors)


def no_cost(instance: Instance) -> mpq:
    return gmpy2.inf(-1) if instance.objective.worst else mpq(0)


def own_cost(instance: Instance, job: int, end: mpq) -> mpq:
    objective = instance.objective
    return objective.exact_cost(instance, job, end) if objective.charges(instance, job) else no_cost(instance)


def working_time_by(jobs: Jobs, machine: int, time: mpq) -> mpq:
    calendar = jobs.calendars[machine]
    return worked_by(calendar.working_time, time) if calendar else time


def floors_hold(instance: Instance) -> bool:
    """Whether a job costs at least what it does at its `earliest` end.

    Under a law that may need no time, that is no end which the job can have, so a user's cost is not asked.
    """
    objective = instance.objective
    is_known = objective.is_built_in or instance.least_wear is not None
    return instance.is_within(ShopFloors.FEATURES) and is_known and objective.is_rising(instance)


class ShopFloors(Floors):
    """Lower bounds on a shop's ends. A law under which a later start may end earlier gets no time.

    `earliest` is for a job that is done. The bounds on several jobs are for a plan that leaves none out.
    """

    FEATURES = TIMING | ONLY_DEARER | CARRIED | {"after", "by_machine", "max_pauses", "skip_costs"}

    def __init__(self, jobs: Jobs) -> None:
        if not jobs.is_within(self.FEATURES):
            raise TypeError(f"these bounds do not hold where {jobs.model_obstacle}")
        self._jobs, self._speeds = jobs, [machine.speed for machine in jobs.machines]
        self._all_speed, self._leading_among = sum(self._speeds), cache(self._leading)

    @cached_property
    def earliest(self) -> list[mpq]:
        """For each job, its end if it waited only for those that it comes after."""
        return [end for _, end in self._soonest_runs]

    @cached_property
    def least_overrun(self) -> mpq:
        """By how much the jobs that must be done pass their limits, even at their earliest."""
        runs = enumerate(self._soonest_runs if self._jobs.has_limits else ())
        return sum((self.overrun(job, *run) for job, run in runs if not self._jobs.optional[job]), mpq(0))

    def overrun(self, job: int, start: mpq, end: mpq) -> mpq:
        """At most a job's overrun, if it starts and ends no sooner than this."""
        return overrun_of(self._jobs, Placement(job, 0, start, mpq(0), start, end - start, end))

    @cached_property
    def _soonest_runs(self) -> list[tuple[mpq, mpq]]:
        jobs, runs = self._jobs, [(mpq(0), mpq(0))] * len(self._jobs)
        for job in in_precedence(jobs, range(len(jobs))):
            ready = _shortened(max((runs[other][1] for other in jobs.after[job]), default=mpq(0)))
            machines = self._leading_among(jobs.eligible_machines[job])
            ways = (self.soonest(each, job, jobs.first_free[each], ready) for each in machines)
            starts, ends = zip(*ways, strict=True)
            runs[job] = min(starts), min(ends)
        return runs

    @cached_property
    def ready(self) -> list[mpq]:
        """For each job, a time before which it cannot start."""
        jobs, start = self._jobs, min(self._jobs.first_free)
        columns = zip(jobs.release_times, jobs.after, strict=True)
        return [max(start, release, *(self.earliest[other] for other in after)) for release, after in columns]

    def soonest(self, machine: int, job: int, free: mpq, ready: mpq) -> tuple[mpq, mpq]:
        """At most the job's start and end, after any job and from these times or later."""
        jobs = self._jobs
        if jobs.least_wear is None:
            return (start := max(free, ready, jobs.release_times[job])), start
        start, _, end, _ = run(jobs, machine, job, self.setups[job], free, ready, jobs.least_wear)
        return start, end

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
        weights, loads, speed, fastest = self._jobs.weights, self.loads, self._all_speed, max(self._speeds)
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
        jobs, places = self._jobs, defaultdict[int, set[Any]](set)
        for table, place in zip(jobs.setups_on, jobs.first_places, strict=True):
            places[id(table)].add(place)
        tables = {id(table): table for table in jobs.setups_on}
        ways = [_least_setups(table, places[key], len(jobs)) for key, table in tables.items()]
        options = zip(jobs.remaining, *ways, strict=True)
        return [min(own) if left is None else mpq(0) for left, *own in options]

    @cached_property
    def loads(self) -> list[mpq]:
        """What each job takes at least of a machine's speed times its working time."""
        jobs, slowest, loads = self._jobs, min(self._speeds), []
        is_known = jobs.duration.rising and jobs.least_wear is not None
        for job, eligible in enumerate(jobs.eligible_machines):
            machines = self._leading_among(eligible)[: None if jobs.by_machine else 1] if is_known else ()
            works = (time_of(jobs, each, job, self.ready[job], jobs.least_wear) for each in machines)
            loads.append(_shortened(min(works, default=mpq(0))) + slowest * self.setups[job])
        return loads

    def _time_for(self, load: mpq) -> mpq:
        """Some machine has to do its share of the load."""
        if not load:  # That needs no open moment.
            return min(self._jobs.first_free)
        share, step = load / self._all_speed, self._jobs.time_step
        time = min(
            first_reaching(calendar.working_time, begin + share) if calendar else begin + share
            for calendar, begin in self._beginnings.items()
        )
        return -(-time // step) * step if step else time

    @cached_property
    def _beginnings(self) -> dict[Calendar | None, mpq]:
        """For each calendar, the working time that has passed when its first machine can begin."""
        jobs, found = self._jobs, {}
        first_work = 0 if any(jobs.setups_on) else min(jobs.release_times)
        for machine in sorted(range(len(jobs.machines)), key=jobs.first_free.__getitem__, reverse=True):
            time = max(jobs.first_free[machine], first_work)
            found[jobs.calendars[machine]] = working_time_by(jobs, machine, time)
        return found

    def _leading(self, allowed: tuple[int, ...]) -> list[int]:
        """Those of the machines that no other with the same calendar beats in both start and speed."""
        jobs, speeds, fastest, found = self._jobs, self._speeds, dict[Calendar | None, mpq](), []
        for machine in sorted(allowed or range(len(speeds)), key=lambda k: (jobs.first_free[k], -speeds[k])):
            if jobs.by_machine or speeds[machine] > fastest.get(jobs.calendars[machine], 0):
                fastest[jobs.calendars[machine]] = speeds[machine]
                found.append(machine)
        return found


def _least_setups(table: Setups | Travel | None, homes: set[Any], size: int) -> list[mpq]:
    """Each job's shortest setup: from another job, or from where a machine begins."""
    if table is None or (isinstance(table, Travel) and size > _MOST_PLACES):
        return [mpq(0)] * size
    members = {family: job for job, family in enumerate(table.families)}
    shared = {family for job, family in enumerate(table.families) if members[family] != job}

    def least(family: int, job: int) -> mpq:
        firsts = [table.between(None, job) if home is None else table.from_place(home, job) for home in homes]
        others = (other for other in members.values() if other != job or family in shared)
        return min(firsts + [table.between(other, job) for other in others])

    found = {family: least(family, job) for family, job in members.items()}
    return [found[family] for family in table.families]


def _shortened(time: mpq) -> mpq:
    if time.denominator.bit_length() <= _BITS:
        return time
    with gmpy2.context(precision=_BITS, round=gmpy2.RoundDown):
        return mpq(mpfr(time))
