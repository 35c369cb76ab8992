"""The total, the makespan and their mix. Without release times, Lemma 2 prices every move of theirs."""

from collections.abc import Iterable, Sequence
from typing import Any

from gmpy2 import mpq

from vshape.arithmetic.rational import Number, checked_number, exact_string
from vshape.errors import InputError, quoted
from vshape.model.affine_timeline import AffineTimeline
from vshape.model.jobs import Job, Jobs
from vshape.objectives.protocol import Objective
from vshape.rules.floors import Floors
from vshape.rules.sorting import by_ratio, by_release, loads, sizes, soonest_end, soonest_end_then_total


class Mix(Objective):
    """L · total + (1 − L) · makespan, for L from 0 to 1."""

    convex = rising = keeps_v_shape = True
    total_share: mpq

    def __init__(self, l: Number) -> None:  # noqa: E741
        self.total_share = checked_number(l, "L in mix:L")
        if self.total_share > 1:
            raise InputError(f"L in mix:L: {quoted(l)} is above 1")
        self.end_share = 1 - self.total_share
        self.name = f"mix:{exact_string(self.total_share)}"

    def cost(self, job: Job, completion: Any) -> Any:
        return self.total_share * job.weight * completion

    def slope(self, job: Job, completion: Any) -> Any:
        return self.total_share * job.weight

    def exact_cost(self, jobs: Jobs, job: int, completion: mpq) -> mpq:
        return self.total_share * jobs.weights[job] * completion

    def affine_score(self, jobs: Jobs, order: Sequence[int]) -> mpq:
        total, end, denominator = AffineTimeline(jobs, order).sums(jobs.weights[job] for job in order)
        return (self.total_share * total + self.end_share * end) / denominator

    def sorted_optimum(self, jobs: Jobs) -> Sequence[int] | None:
        weightless = not (self.total_share and any(jobs.weights))
        if jobs.has_release_times:
            return by_release(jobs) if weightless and (jobs.commute or not self.end_share) else None
        if weightless:
            return soonest_end_then_total(jobs)
        if jobs.commute:
            return by_ratio(sizes(jobs), loads(jobs))
        return jobs.by_rate if jobs.is_unit and len(jobs) <= 3 and not self.end_share else None

    def starts(self, jobs: Jobs) -> Iterable[Sequence[int]]:
        return [soonest_end(jobs)] if self.end_share else []

    def bound(self, jobs: Jobs, floors: Floors) -> mpq:
        end = self.end_share and self.end_share * floors.makespan
        return end + (self.total_share and self.total_share * floors.total)


class Total(Mix):
    """The sum of weight · completion time."""

    def __init__(self) -> None:
        super().__init__(1)
        self.name = "total"


class Makespan(Mix):
    """The last completion time."""

    def __init__(self) -> None:
        super().__init__(0)
        self.name = "makespan"
