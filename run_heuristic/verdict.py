"""What there is to say about a schedule: its quality, its gain and its late jobs, in words and as JSON."""

import math
from collections.abc import Iterator, Sequence
from typing import Any

from gmpy2 import mpq

from experiments.records import by_name
from vshape import Instance, JobFile, Schedule
from vshape.arithmetic.rational import Rounding, decimal_string
from vshape.errors import printable
from vshape.files.cells.units import SECONDS
from vshape.files.output.rows import span
from vshape.files.output.summary import plan_end, shortfall, workloads
from vshape.files.output.time_format import TimeFormat
from vshape.findings import Certified

_LOOSE = 0.1  # A certified gap from here on says more about the bound than about the schedule.
_LONGEST_IN_WORDS = 1000 * 3600  # Seconds.
_UNWEIGHTED = ("makespan", "norm:inf", "lateness")


def written_or(found: Schedule) -> Schedule:
    """The written plan that the jobs came from, unless what was `found` beats it."""
    if not found.instance.origin.is_schedule or (written := _given(found)) is found:
        return found
    if found.overrun != written.overrun:
        return found if found.overrun < written.overrun else written
    return found if found.certified_score < written.certified_score else written


def _given(found: Schedule) -> Schedule:
    """The file's own order. If that is what was `found`, it is not scored a second time."""
    given = found.instance.derived(Schedule)
    return found if found.sequence == given.sequence else given


class Verdict(Certified):
    """Making one works out the values that will be shown. For a long schedule that takes seconds.

    The `least_score` is a bound, or if `is_optimum` the best that there is. Times with a unit are a
    planner's, who is not told everything `in full` unless `verbose`.
    """

    def __init__(
        self, schedule: Schedule, least_score: Any, *, verbose: bool = False, is_optimum: bool = False
    ) -> None:
        self.schedule, self.least_score, instance = schedule, least_score, schedule.instance
        self.times, self.is_in_full = TimeFormat(instance), verbose or not instance.origin.unit
        self.is_optimum, self.end = is_optimum or self.proven_optimal, plan_end(schedule)
        ends = {each.job: each.completion for each in schedule.placements(exact=False)}
        self.lateness = {job: span(ends[job], instance.due_dates[job]) for job in schedule.late_jobs}
        is_a_time = instance.objective.is_built_in and instance.objective.name != "late-jobs"
        self._unit = instance.origin.unit if is_a_time else None  # That of the objective, perhaps weighted.

    def fields(self, jobs: JobFile, notices: Sequence[str] = ()) -> dict[str, Any]:
        """The JSON keys that every command with a schedule has."""
        schedule, instance = self.schedule, self.schedule.instance
        horizon = horizon_warnings(instance, self.end) if instance.origin.epoch else ()
        late = {instance.names[job]: decimal_string(by) for job, by in self.lateness.items()}
        return {
            **by_name(schedule),
            "objective": decimal_string(self.objective),
            "objective_name": instance.objective.name,
            "parts": {name: decimal_string(value) for name, value in schedule.parts.items()},
            "proven_optimal": self.proven_optimal,
            "proven_impossible": self.proven_impossible,
            "lower_bound": finite_string(self.lower_bound, rounding="down"),
            "certified_gap": finite_string(self.certified_gap, 6, "up"),
            "given_objective": decimal_string(_given(schedule).objective),
            **({"late_jobs": late} if instance.has_due_dates else {}),
            **_particulars(schedule),
            "problem": "unit" if instance.is_unit else "general",
            "v_shaped": schedule.is_v_shaped,
            "notes": [*jobs.notes, *notices],
            "warnings": [*jobs.warnings, *horizon],
        }

    def values(self) -> Iterator[tuple[str, str]]:
        """The objective's name and value, and then each cost that is added to it, and their sum."""
        (_, own), *added = self.schedule.parts.items()
        name = printable(self.schedule.instance.objective.name)
        yield name[:1].upper() + name[1:], self._objective(own)
        if added and (self.is_in_full or any(value for _, value in added)):
            for part, value in (*added, ("in all", self.objective)):
                yield part.replace("_", " ").capitalize(), self._figure(value, 12, "up")

    def _objective(self, value: Any) -> str:
        instance = self.schedule.instance
        if not (self._unit and value):
            return self._figure(value, 30, "nearest")
        # The figure is rounded up, so that it can be copied to --target.
        text, figure = self._amount(value, 12, "up"), f"{decimal_string(value, 12, 'up')} {self._unit}"
        if self.is_in_full and text.replace(" ", "") != figure.replace(" ", ""):
            text += f" ({figure})"
        is_weighted = set(instance.weights) != {1} and instance.objective.name not in _UNWEIGHTED
        return f"{text}, weighted" if is_weighted else text

    def _amount(self, value: mpq, digits: int, rounding: Rounding = "nearest") -> str:
        longest = _LONGEST_IN_WORDS if self.is_in_full else 100 * _LONGEST_IN_WORDS
        if self._unit and abs(value) * SECONDS[self._unit] < longest:
            return self.times.work(value)
        return f"{self._figure(value, digits, rounding)} {self._unit or ''}".strip()

    def _figure(self, value: Any, digits: int, rounding: Rounding) -> str:
        return decimal_string(value, digits, rounding) if self.is_in_full else decimal_string(value, 6)

    def gain(self) -> str:
        """Against the file's own order. To a planner that means something only in a written plan."""
        instance = self.schedule.instance
        if not (self.is_in_full or (instance.origin.is_schedule and not instance.change_cost)):
            return ""
        theirs = "the written plan" if instance.origin.is_schedule else "the file's own order"
        given, own = _given(self.schedule).objective, self.schedule.objective
        if overrun := _given(self.schedule).overrun:
            return f"{theirs} breaks hard limits by {self.times.elapsed(overrun)}"
        if self.schedule.overrun:
            return f"none: {theirs} keeps the hard limits"
        if own is given or own == given:
            return f"none: {theirs} is as good"
        if own > given:
            return f"none: {theirs} is better ({self._amount(given, 8)})"
        if own < 0:
            size = f"{self._amount(given - own, 6)} below"
        elif given > 100 * own > 0:
            size = f"{decimal_string(given / own, 3)} times smaller than"
        else:
            size = f"{decimal_string(100 * (1 - own / given), 3)}% below"
        return f"{size} {theirs} ({self._amount(given, 8)})"

    def quality(self) -> str:
        gap, bound = self.certified_gap, self.lower_bound
        if self.proven_optimal:
            return "optimal (proven)"
        if self.proven_impossible:
            return "BROKEN: it is impossible to keep every hard limit (proven)"
        if self.schedule.overrun:
            return "BROKEN: this plan does not keep every hard limit, though another may"
        if self.is_optimum:
            distance = f"a gap of {decimal_string(gap, 3)} to" if bound else "above"
            return f"{distance} the optimum, {self._amount(bound, 30)}"
        if gap < _LOOSE and not self.is_in_full:
            return f"at most {decimal_string(100 * gap, 2, 'up')}% above the best possible"
        if gap < _LOOSE:
            shown = self._amount(bound, 12, "down")
            return f"a gap of at most {decimal_string(gap, 3, 'up')} (lower bound {shown})"
        if not self.is_in_full:
            return "not proven optimal"
        cause = "no useful lower bound is known"
        if gap < math.inf:
            cause = f"the lower bound ({self._amount(bound, 8, 'down')}) is too loose to tell"
        return f"unknown: {cause}, which says nothing against this schedule"


def _particulars(schedule: Schedule) -> dict[str, Any]:
    """The JSON keys on limits, jobs left out, maintenance, changes and the machines' hours."""
    instance, names, epoch = schedule.instance, schedule.instance.names, schedule.instance.origin.epoch

    def record(values: Any) -> dict[str, Any]:
        found = values._asdict()
        for key, value in values._asdict().items():
            if key == "job":
                found[key] = names[value]
            elif not (isinstance(value, str | None) or key == "count"):
                found[key] = decimal_string(value)
            if epoch and key.startswith("start_"):
                found[key.replace("start", "starts_at")] = None if value is None else epoch.text(value)
        return found

    found: dict[str, Any] = {
        "overrun": decimal_string(schedule.overrun),
        "broken_limits": list(map(record, schedule.broken_limits)),
        "left_out": {names[job]: decimal_string(instance.skip_costs[job]) for job in schedule.left_out},
        "maintained": [names[job] for job in schedule.maintained],
        "changes": list(map(record, schedule.changes)),
    }
    if instance.has_machines or epoch:
        loads = zip(instance.machines, workloads(schedule), strict=True)
        found["hours"] = {machine.name: record(load) for machine, load in loads}
        found["shortfall"] = (lacking := shortfall(schedule)) and record(lacking)
    return found


def horizon_warnings(instance: Instance, end: Any) -> Iterator[str]:
    """Warnings for a plan whose `end` lies beyond what dates, or its calendar, can say."""
    times, epoch = TimeFormat(instance), instance.origin.epoch
    known = [each.known_until for each in instance.calendars if each and each.known_until is not None]
    if epoch and epoch.moment(end) is None:
        advice = (
            " Each job grows while the ones before it run, and so delays the next ones still more. Check the "
            "rates and their unit, cap the jobs with a max_time column, or use more machines."
        )
        yield (
            f"The plan runs past the year 9999: it takes {times.elapsed(end - instance.start_time)}. "
            f"Later times are counted from the start.{advice if any(instance.rates) else ''}"
        )
    if known and end > min(known):
        yield (
            f"Holidays and clock changes are known until {times.moment(min(known), in_full=True)}. The plan "
            "runs on beyond that, as if there were none."
        )


def finite_string(value: mpq, digits: int = 30, rounding: Rounding = "nearest") -> str | None:
    return decimal_string(value, digits, rounding) if abs(value) < math.inf else None
