"""Total weighted tardiness."""

from collections.abc import Iterable, Sequence
from typing import Any

from gmpy2 import mpq

from vshape.arithmetic.rational import common_step
from vshape.model.affine_timeline import AffineTimeline
from vshape.model.jobs import Job, Jobs
from vshape.objectives.protocol import Objective
from vshape.rules.floors import Floors
from vshape.rules.sorting import agreeable, by_due_date, by_ratio, loads, sizes
from vshape.rules.urgency import by_urgency


class Tardiness(Objective):
    """The sum of weight · the time by which a job ends after its due date."""

    name = "tardiness"
    convex = rising = needs_due_dates = True

    def cost(self, job: Job, completion: Any) -> Any:
        return job.weight * max(completion - job.due_date, 0)

    def slope(self, job: Job, completion: Any) -> Any:
        return job.weight if completion > job.due_date else 0

    def affine_score(self, jobs: Jobs, order: Sequence[int]) -> mpq:
        timeline = AffineTimeline(jobs, order)
        if not (late := {job: jobs.weights[job] for job in timeline.late_jobs()}):
            return mpq(0)
        up_to_the_last = order[: list(order).index(next(reversed(late))) + 1]
        total, _, denominator = timeline.sums(late.get(job, mpq(0)) for job in up_to_the_last)
        return mpq(total, denominator) - sum(weight * jobs.due_dates[job] for job, weight in late.items())

    def sorted_optimum(self, jobs: Jobs) -> Sequence[int] | None:
        if None in jobs.due_dates or jobs.has_release_times or not jobs.commute:
            return None
        if all(due <= end for due, end in zip(jobs.due_dates, Floors(jobs).earliest, strict=True)):
            return by_ratio(sizes(jobs), loads(jobs))  # Every job is late in every order.
        return agreeable(jobs, jobs.due_dates)

    def starts(self, jobs: Jobs) -> Iterable[Sequence[int]]:
        return [by_due_date(jobs), *by_urgency(jobs)]

    def bound(self, jobs: Jobs, floors: Floors) -> mpq:
        alone = super().bound(jobs, floors)
        if None in jobs.due_dates:
            return alone
        allowed = sum(weight * due for weight, due in zip(jobs.weights, jobs.due_dates, strict=True))
        pairs = zip(floors.completions, sorted(jobs.due_dates), strict=True)
        by_position = sum(max(end - due, 0) for end, due in pairs)
        return max(alone, floors.total - allowed, min(jobs.weights) * by_position)

    def score_step(self, jobs: Jobs) -> mpq:
        return jobs.time_step * common_step(jobs.weights)
