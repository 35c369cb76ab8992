"""Tomorrow's instance from today's plan: started and kept jobs, the crews' places, and a change's cost."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from typing import Any

from gmpy2 import mpq

from vshape.arithmetic.rational import decimal_string
from vshape.errors import quoted
from vshape.files.cells.timescale import Timescale
from vshape.files.plans.columns import AsWritten
from vshape.files.tables.table import Table, listing, placed
from vshape.instance import Instance
from vshape.model.calendar import Calendar
from vshape.model.open_time import open_time
from vshape.model.setups import Travel
from vshape.model.shop import Machine

_SHARE_OF_A_JOB = mpq(1, 5)  # Of its mean cost: the default cost of a change. `make bench` measures it.
_LEAST_SHARE = mpq(1, 20)  # Of its length times its weight, for a plan that costs next to nothing.


class Replanning:
    """It changes the `arguments` of an instance, and begins by giving each job its previous place.

    By job, `planned` has the times in the written plan, and `machines` the name of its machine there.
    """

    def __init__(
        self,
        arguments: dict[str, Any],
        planned: Mapping[int, AsWritten],
        machines: Sequence[str],
        table: Table,
        scale: Timescale,
    ) -> None:
        self._arguments, self._planned, self._table, self._scale = arguments, planned, table, scale
        self._shop: Sequence[Machine] = arguments["machines"] or [Machine("1")]
        index_of = {machine.name: index for index, machine in enumerate(self._shop)}
        self._machine_of = [index_of.get(name) if self._shop[1:] else 0 for name in machines]
        before, starts, later = map(self._column, ("previous_machines", "previous_starts", "postponed_from"))
        for job, times in planned.items():
            if times.start is not None and machines[job]:
                before[job], starts[job] = machines[job], simplest(times.start)
                later[job] = scale.epoch and scale.epoch.next_midnight(starts[job])

    def grow_added_jobs(self) -> None:
        """A job that was added to a plan has not been growing since the plan's time zero."""
        origins, rates = self._column("grows_from"), self._arguments["rates"]
        releases = self._column("release_times") if self._arguments["growth_from"] == "release" else origins
        for job in range(len(rates)):
            if rates[job] and job not in self._planned and origins[job] is None and releases[job] is None:
                origins[job] = self._scale.start

    def go_on_with(self, started: Sequence[int]) -> list[int]:
        """Work out what is left of each started job. It returns those whose machine is still there."""
        remaining, bases = self._column("remaining"), self._column("base_times")
        unstated = [job for job in started if remaining[job] is None]
        for job in unstated:
            times, share = self._planned.get(job), self._table.shares_done[job] or 0
            if times is None or times.start is None:
                remaining[job] = (1 - share) * (bases[job] or 0)
            else:
                done = share * times.work or open_time(self._calendar(job), times.start, self._scale.start)
                remaining[job] = max(simplest(times.work - done), mpq(0))
        self._warn(
            "By the plan, {} should be over, so no work is left. Fill in 'remaining'.",
            (job for job in unstated if not remaining[job]),
        )
        orphans = [job for job in started if self._machine_of[job] is None]
        self._warn("The crew that started {} is not in the shop, so any other may finish that.", orphans)
        for job in orphans:
            bases[job], self._column("rates")[job] = remaining[job], mpq(0)
            remaining[job], self._table.started[job] = None, False
        return [job for job in started if job not in orphans]

    def keep(self, started: Sequence[int], until: Any) -> None:
        """Put the `started` jobs first on their machines, then those that were to start before `until`."""
        after, kept = self._column("after"), dict.fromkeys(started)
        early = [job for job in started if not set(after[job] or ()) <= kept.keys()]
        self._warn("Having started, {} no longer waits for a job that is not marked as done.", early)
        for job in early:
            after[job] = [other for other in after[job] if other in kept]
        if until is not None:
            with placed("--keep-until"):
                until = self._scale.moment(until, self._table.numerals)
            starts = enumerate(self._arguments["previous_starts"])
            kept |= {job: None for job, start in starts if start is not None and start < until}
        while loose := [
            job for job in kept if self._machine_of[job] is None or not set(after[job] or ()) <= kept.keys()
        ]:
            self._warn(
                "--keep-until cannot hold {}, whose crew is gone or which waits for a job that may move.",
                loose,
            )
            kept = {job: None for job in kept if job not in loose}
        self._arguments["kept"] = [[] for _ in self._shop]
        for job in kept:
            self._arguments["kept"][self._machine_of[job]].append(job)

    def locate_machines(self, places: Mapping[str, Any]) -> None:
        """Let each machine go on from its place, by its name, if the setups still know that."""

        def located(machine: Machine) -> Machine:
            place, setups = places.get(machine.name), machine.setups or self._arguments["setups"]
            is_known = (
                isinstance(place, list | tuple)
                if isinstance(setups, Travel)
                else setups and place in (setups.labels or ())
            )
            return replace(machine, location=place) if is_known else machine

        if (machines := list(map(located, self._shop))) != list(self._shop):
            self._arguments["machines"] = machines

    def note_what_is_not_done(self, started: Sequence[int]) -> None:
        ends = {job: times.end for job, times in self._planned.items() if job not in started}
        if missed := [job for job, end in ends.items() if end is not None and end <= self._scale.start]:
            self._table.report.notes.append(
                f"Not marked as done, and so planned again: {self._names(missed)}. "
                "--went-to-plan takes such jobs as done."
            )

    def _column(self, name: str) -> list[Any]:
        """A list by job among the arguments, which may be changed in place."""
        self._arguments[name] = list(self._arguments.get(name) or [None] * len(self._machine_of))
        return self._arguments[name]

    def _calendar(self, job: int) -> Calendar:
        calendar, machine = self._arguments["calendar"] or Calendar(), self._machine_of[job]
        return (
            calendar
            if machine is None
            else calendar.amended(self._shop[machine].hours, self._shop[machine].closed)
        )

    def _names(self, jobs: Iterable[int]) -> str:
        names = self._arguments["names"]
        return listing([quoted(names[job] if names else job + 1) for job in jobs])

    def _warn(self, message: str, jobs: Iterable[int]) -> None:
        if names := self._names(jobs):
            self._table.warn(message.format(names))


def default_change_cost(instance: Instance, planned: Mapping[int, AsWritten]) -> mpq:
    """A share of what one job costs, on average, in the written plan. It has two digits."""
    aim, start = instance.objective, instance.start_time
    ends = {job: max(simplest(times.end), start) for job, times in planned.items() if times.end is not None}
    if not (ends and aim.takes_costs):
        return mpq(0)
    value = abs(aim.value(instance, aim.score_of_ends(instance, ends.items())))
    sizes = [
        instance.weights[job] * (1 if aim.name == "late-jobs" else mpq(planned[job].work)) for job in ends
    ]
    least = _LEAST_SHARE * sum(sizes) / (len(ends) if aim.worst else 1)
    return mpq(decimal_string(max(_SHARE_OF_A_JOB * value, least) / len(ends), 2))


def simplest(number: Any) -> mpq:
    """A number that was written to 15 digits. 20 minutes are a third of an hour again."""
    if not abs(number) < 1e15:
        return mpq(number)
    near = mpq(Fraction(float(number)).limit_denominator(3600))
    return near if abs(near - number) < 1e-11 else mpq(decimal_string(number, 12))
