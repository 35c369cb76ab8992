"""The weighted number of late jobs."""

import heapq
from collections.abc import Iterable, Sequence
from typing import Any

import gmpy2
from gmpy2 import mpfr, mpq

from vshape.arithmetic.rational import common_step
from vshape.model.affine_timeline import AffineTimeline
from vshape.model.jobs import Job, Jobs, is_constant
from vshape.objectives.protocol import Objective
from vshape.rules.sorting import by_due_date
from vshape.rules.urgency import by_urgency


class LateJobs(Objective):
    """The sum of the weights of the jobs that end after their due dates."""

    name = "late-jobs"
    rising = needs_due_dates = True

    def cost(self, job: Job, completion: Any) -> Any:
        return job.weight if completion > job.due_date else 0

    def affine_score(self, jobs: Jobs, order: Sequence[int]) -> mpq:
        return sum((jobs.weights[job] for job in AffineTimeline(jobs, order).late_jobs()), mpq(0))

    def sorted_optimum(self, jobs: Jobs) -> Sequence[int] | None:
        if jobs.commute and is_constant(jobs.weights) and not jobs.has_release_times:
            return _dropping_the_longest(jobs, jobs.start_time)
        return None

    def starts(self, jobs: Jobs) -> Iterable[Sequence[int]]:
        with gmpy2.context():
            return [_dropping_the_longest(jobs, mpfr(jobs.start_time)), *by_urgency(jobs)]

    def score_step(self, jobs: Jobs) -> mpq:
        return common_step(jobs.weights)

    def compiled_due_dates(self, jobs: Jobs) -> Sequence[mpq | None]:
        """Half a step later no job can end on its due date, which floats could not tell from being late."""
        half = jobs.time_step / 2
        return [None if due is None else due + half for due in jobs.due_dates]


def _dropping_the_longest(jobs: Jobs, time: mpq | mpfr) -> list[int]:
    """Moore and Hodgson's rule: take the jobs by due date, and give up the longest whenever one is late."""
    order, taken, dropped = by_due_date(jobs), list[tuple[Any, int]](), set()
    reference = max(jobs.floats.base_times.sum() / 2, 1) if type(time) is mpfr else 1
    for job in order:
        base, rate, due = jobs.base_times[job], jobs.rates[job], jobs.due_dates[job]
        heapq.heappush(taken, (-(base + rate * reference) / (jobs.weights[job] or mpq(1, 10**9)), job))
        time = base + (1 + rate) * time
        while due is not None and time > due and job not in dropped:
            longest = heapq.heappop(taken)[1]
            dropped.add(longest)
            time = (time - jobs.base_times[longest]) / jobs.coefficients[longest]
    return sorted(order, key=dropped.__contains__)
