"""Maximum lateness."""

from collections.abc import Iterable, Sequence
from typing import Any

from gmpy2 import mpq

from vshape.model.affine_timeline import AffineTimeline
from vshape.model.jobs import Job, Jobs, is_constant
from vshape.objectives.protocol import Objective
from vshape.rules.floors import Floors
from vshape.rules.sorting import by_due_date, by_release, soonest_end, soonest_end_then_total
from vshape.rules.urgency import by_urgency


class Lateness(Objective):
    """The largest completion time less due date. It is negative if every job is early."""

    name = "lateness"
    convex = rising = needs_due_dates = worst = True

    def cost(self, job: Job, completion: Any) -> Any:
        return completion - job.due_date

    def slope(self, job: Job, completion: Any) -> Any:
        return 1

    def affine_score(self, jobs: Jobs, order: Sequence[int]) -> mpq:
        return AffineTimeline(jobs, order).greatest_lateness()

    def sorted_optimum(self, jobs: Jobs) -> Sequence[int] | None:
        if jobs.has_release_times:
            return by_release(jobs) if jobs.commute and is_constant(jobs.due_dates) else None
        if is_constant(jobs.due_dates):
            return soonest_end_then_total(jobs)
        return by_due_date(jobs) if jobs.commute else None

    def starts(self, jobs: Jobs) -> Iterable[Sequence[int]]:
        return [by_due_date(jobs), soonest_end(jobs), *by_urgency(jobs)]

    def bound(self, jobs: Jobs, floors: Floors) -> mpq:
        """A bound by load: of the jobs due by some date, one ends no sooner than their load allows."""
        found, order = super().bound(jobs, floors), by_due_date(jobs)
        for job, time in zip(order, floors.by_load(order), strict=True):
            if jobs.due_dates[job] is None:
                return found
            found = max(found, time - jobs.due_dates[job])
        pairs = zip(floors.completions, sorted(jobs.due_dates), strict=True)
        return max(found, *(end - due for end, due in pairs))

    def score_step(self, jobs: Jobs) -> mpq:
        return jobs.time_step
