"""What there is to say about a schedule: its quality, its gain and its late jobs, in words and as JSON."""

from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import Any

import gmpy2
from gmpy2 import mpq

from experiments.records import by_name, format_version
from vshape import Instance, JobFile, Schedule
from vshape.arithmetic.rational import Rounding, decimal_string
from vshape.files.cells.units import SECONDS
from vshape.files.output.rows import span
from vshape.files.output.time_format import TimeFormat
from vshape.findings import Certified

_LOOSE = 0.1  # A certified gap from here on says more about the bound than about the schedule.
_LONGEST_IN_WORDS = 1000 * 3600  # Seconds.
_UNWEIGHTED = ("makespan", "norm:inf", "lateness")


class Verdict:
    """Making one works out the exact values that will be shown. For a long schedule that takes seconds."""

    def __init__(self, found: Certified) -> None:
        self.found, self.schedule = found, found.schedule
        schedule, instance = found.schedule, found.schedule.instance
        self.times = TimeFormat(instance)
        _ = found.objective, found.least_score
        given = instance.derived(Schedule)
        self._given_objective = (schedule if schedule.plan == given.plan else given).objective
        late = set(schedule.late_jobs)
        self.lateness = {
            placement.job: span(placement.completion, instance.due_dates[placement.job])
            for placement in (schedule.placements(exact=False) if late else ())
            if placement.job in late
        }

    @cached_property
    def end(self) -> Any:
        return max(placement.completion for placement in self.schedule.placements(exact=False))

    def fields(self, jobs: JobFile, notices: Sequence[str] = ()) -> dict[str, Any]:
        """The JSON keys that every command with a schedule has."""
        found, schedule, instance = self.found, self.schedule, self.schedule.instance
        fields = {
            "format_version": format_version(instance),
            **by_name(schedule),
            "objective": decimal_string(found.objective),
            "objective_name": instance.objective.name,
            "proven_optimal": found.proven_optimal,
            "lower_bound": finite_string(found.lower_bound, rounding="down"),
            "certified_gap": finite_string(found.certified_gap, 6, "up"),
            "given_objective": decimal_string(self._given_objective),
            "problem": "unit" if instance.is_unit else "general",
            "v_shaped": schedule.is_v_shaped,
            "notes": [*jobs.notes, *notices],
            "warnings": [*jobs.warnings, *(overruns(instance, self.end) if instance.origin.epoch else ())],
        }
        if instance.has_due_dates:
            fields["late_jobs"] = {
                instance.names[job]: decimal_string(by) for job, by in self.lateness.items()
            }
        return fields

    def objective(self) -> str:
        value, instance = self.schedule.objective, self.schedule.instance
        if not (self._unit and value):
            return decimal_string(value)
        # The figure is rounded up, so that it can be copied to --target.
        text, figure = self._amount(value, 12, "up"), f"{decimal_string(value, 12, 'up')} {self._unit}"
        if text.replace(" ", "") != figure.replace(" ", ""):
            text += f" ({figure})"
        is_weighted = set(instance.weights) != {1} and instance.objective.name not in _UNWEIGHTED
        return f"{text}, weighted" if is_weighted else text

    @property
    def _unit(self) -> str | None:
        """That of the objective, if it is a time, perhaps weighted."""
        instance = self.schedule.instance
        is_time = instance.objective.is_built_in and instance.objective.name != "late-jobs"
        return instance.origin.unit if is_time else None

    def _amount(self, value: mpq, digits: int, rounding: Rounding = "nearest") -> str:
        if self._unit and abs(value) * SECONDS[self._unit] < _LONGEST_IN_WORDS:
            return self.times.work(value)
        return f"{decimal_string(value, digits, rounding)} {self._unit or ''}".strip()

    def gain(self) -> str:
        given, own = self._given_objective, self.schedule.objective
        if own == given:
            return "none: the file's own order is as good"
        if own > given:
            return f"none: the file's own order is better ({self._amount(given, 8)})"
        if own < 0:
            size = f"{self._amount(given - own, 6)} below"
        elif given > 100 * own > 0:
            size = f"{decimal_string(given / own, 3)} times smaller than"
        else:
            size = f"{decimal_string(100 * (1 - own / given), 3)}% below"
        return f"{size} the file's own order ({self._amount(given, 8)})"

    def quality(self, *, bound_is_optimum: bool = False) -> str:
        gap, bound = self.found.certified_gap, self.found.lower_bound
        if self.found.proven_optimal:
            return "optimal (proven)"
        if bound_is_optimum:
            distance = f"a gap of {decimal_string(gap, 3)} to" if bound else "above"
            return f"{distance} the optimum, {self._amount(bound, 30)}"
        if gap < _LOOSE:
            return (
                f"a gap of at most {decimal_string(gap, 3, 'up')} "
                f"(lower bound {self._amount(bound, 12, 'down')})"
            )
        if not gmpy2.is_finite(gap):
            return "unknown: no useful lower bound is known, which says nothing against this schedule"
        return (
            f"unknown: the lower bound ({self._amount(bound, 8, 'down')}) is too loose "
            "to tell, which says nothing against this schedule"
        )


def overruns(instance: Instance, end: Any) -> Iterator[str]:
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
    return decimal_string(value, digits, rounding) if gmpy2.is_finite(value) else None
