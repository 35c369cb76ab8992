"""Tomorrow's instance from today's plan: started and kept jobs, the crews' places, and a change's cost."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from gmpy2 import mpq

from vshape.arithmetic.rational import decimal_string
from vshape.files.cells.names import Names
from vshape.files.cells.timescale import Timescale
from vshape.files.jobs.status import work_left
from vshape.files.plans.columns import Planned
from vshape.files.plans.edits import jobs_in
from vshape.files.plans.plan_rows import PlanRow
from vshape.files.plans.plan_times import simplest
from vshape.files.tables.table import Table, placed
from vshape.instance import Instance
from vshape.model.calendar import Calendar
from vshape.model.open_time import open_time
from vshape.model.setups import Travel
from vshape.model.shop import Machine

# The default cost of a change, in what one job costs on average. `make bench` measures its effect. Only a few
# jobs are late, and each by a night at least, so the mean says less for the tardiness than for the total.
_SHARE, _SHARE_IF_LATE = mpq(1, 5), mpq(3, 2)
_LEAST_SHARE = mpq(1, 2)  # Of a job's length times its weight, for a plan that costs next to nothing.
_NOT_DONE = "Not marked as done, and so planned again: {}. --went-to-plan takes such jobs as done."
_UNKNOWN = "The status of {} means neither done nor started. See --skip-status and --started-status."
_OVERDUE = "By the plan, {} should be over, so no work is left. Fill in 'remaining'."
_NO_CREW = "The crew that started {} is not in the shop, so any other may finish that."
_EARLY = "Having started, {} no longer waits for a job that is not marked as done."
_NOT_HELD = "--keep-until cannot hold {}, whose crew is gone or which waits for a job that may move."


class Replanning:
    """It changes the `arguments` of an instance, and begins by giving each job its previous place."""

    def __init__(
        self, arguments: dict[str, Any], rows: list[PlanRow], planned: Planned, table: Table, scale: Timescale
    ) -> None:
        self._arguments, self._rows, self._planned = arguments, rows, planned
        self._table, self._scale, self._shop = table, scale, arguments["machines"] or [Machine("1")]
        known = Names(index_of := {machine.name: index for index, machine in enumerate(self._shop)})
        names = [row["machine"] if table.options.stored_machines else self._shop[0].name for row in rows]
        names = [known.find(name) or name for name in names]
        self._machine_of = [index_of.get(name) if self._shop[1:] else 0 for name in names]
        before, starts, later = map(self._column, ("previous_machines", "previous_starts", "postponed_from"))
        for job in filter(names.__getitem__, planned):
            before[job], starts[job] = names[job], planned[job].start
            later[job] = scale.epoch and scale.epoch.next_midnight(starts[job])

    def grow_added_jobs(self) -> None:
        """A job that was added to a plan has not been growing since the plan's time zero."""
        origins, rates = self._column("grows_from"), self._arguments["rates"]
        releases = self._column("release_times") if self._arguments["growth_from"] == "release" else origins
        for job, row in enumerate(self._rows):
            if rates[job] and not row.written and origins[job] is None and releases[job] is None:
                origins[job] = self._scale.start

    def go_on_with_started_jobs(self) -> list[int]:
        """Work out what is left of each. It returns those whose machine is still there."""
        remaining, table, now = self._column("remaining"), self._table, self._scale.start
        started = [job for job, row in enumerate(self._rows) if table.started[job] or row.is_going_on]
        behind = sorted({job for job, times in self._planned.items() if times.start < now} - {*started})
        self._say(table.report.notes, _NOT_DONE, (job for job in behind if self._planned[job].end <= now))
        said = table.report.notes if table.options.went_to_plan else table.report.warnings  # It is expected.
        self._say(said, _UNKNOWN, (job for job in behind if self._rows[job].has_new_status))
        for job in (unstated := [job for job in started if remaining[job] is None]):
            remaining[job] = self._work_left(job)
        self._say(table.report.warnings, _OVERDUE, (job for job in unstated if not remaining[job]))
        orphans = [job for job in started if self._machine_of[job] is None]
        self._say(table.report.warnings, _NO_CREW, orphans)
        for job in orphans:
            self._column("base_times")[job], self._column("rates")[job] = remaining[job], mpq(0)
            remaining[job], table.started[job] = None, False
        return [job for job in started if job not in orphans]

    def keep(self, started: Sequence[int], until: Any) -> None:
        """Put the `started` jobs first on their machines, then those that were to start before `until`."""
        after, kept, warnings = self._column("after"), dict.fromkeys(started), self._table.report.warnings

        def is_loose(job: int) -> bool:
            return self._machine_of[job] is None or not set(after[job] or ()) <= kept.keys()

        self._say(warnings, _EARLY, early := list(filter(is_loose, started)))
        for job in early:
            after[job] = [other for other in after[job] if other in kept]
        if until is not None:
            with placed("--keep-until"):
                until = self._scale.moment(until, self._table.numerals)
            kept |= {job: None for job, times in self._planned.items() if times.start < until}
        while loose := list(filter(is_loose, kept)):
            self._say(warnings, _NOT_HELD, loose)
            kept = {job: None for job in kept if job not in loose}
        self._arguments["kept"] = [[] for _ in self._shop]
        for job in kept:
            self._arguments["kept"][self._machine_of[job]].append(job)

    def locate_machines(self, places: Mapping[str, Any]) -> None:
        """Let each machine go on from its place, by its name, if the setups still know that."""

        def located(machine: Machine) -> Machine:
            place = places.get(machine.name if self._table.options.stored_machines else "")
            setups = machine.setups or self._arguments["setups"]
            is_a_point = isinstance(setups, Travel) and isinstance(place, list | tuple)
            is_a_label = place in (getattr(setups, "labels", None) or ())
            return replace(machine, location=place) if is_a_point or is_a_label else machine

        if (machines := list(map(located, self._shop))) != list(self._shop):
            self._arguments["machines"] = machines

    def _work_left(self, job: int) -> mpq:
        times, share, index = self._planned.get(job), self._table.shares_done[job], self._machine_of[job]
        if times is None:
            return work_left(self._table, self._arguments, job, index)
        machine = Machine("gone") if index is None else self._shop[index]
        calendar = (self._arguments["calendar"] or Calendar()).amended(machine.hours, machine.closed)
        done = share * times.work if share else open_time(calendar, times.start, self._scale.start)
        return max(simplest(times.work - done), mpq(0))

    def _column(self, name: str) -> list[Any]:
        """A list by job among the arguments, which may be changed in place."""
        self._arguments[name] = list(self._arguments.get(name) or [None] * len(self._rows))
        return self._arguments[name]

    def _say(self, messages: list[str], message: str, jobs: Iterable[int]) -> None:
        if rows := [self._rows[job] for job in jobs]:
            messages.append(message.format(jobs_in(rows)))


def default_change_cost(instance: Instance, planned: Planned) -> mpq:
    """In proportion to what one job costs, on average, in the written plan. It has two digits."""
    aim = instance.objective
    ends = {job: max(times.end, instance.start_time) for job, times in planned.items()}
    if not (ends and aim.takes_costs):
        return mpq(0)
    value = abs(aim.value(instance, aim.score_of_ends(instance, ends.items())))
    lengths = {job: _SHARE if aim.name == "late-jobs" else times.work for job, times in planned.items()}
    size = sum(instance.weights[job] * length for job, length in lengths.items())
    least = _LEAST_SHARE * size / (len(ends) if aim.worst else 1)
    share = _SHARE_IF_LATE if aim.needs_due_dates and not aim.worst else _SHARE
    return mpq(decimal_string(max(share * value, least) / len(ends), 2))
