"""A dynamic programme over subsets in exact numbers, for any objective at any scale. See docs/exact.md."""

from collections.abc import Iterator
from functools import cached_property, partial

from gmpy2 import mpq

from vshape.bounds.shop_floors import TIMING, no_cost, own_cost
from vshape.exact.programme import Programme
from vshape.exact.pruning import Pruning
from vshape.exact.subsets.labels import Label, levels
from vshape.instance import Instance
from vshape.model.kinds import identical_jobs
from vshape.problems import problem_of
from vshape.rules.sorting import by_ratio, loads


def needs_of(instance: Instance) -> list[int]:
    """For each job, the bits of those that go first. In the affine model, they are its identical jobs."""
    if not instance.is_affine:
        return [sum(1 << other for other in after) for after in instance.after]
    kinds = instance.derived(identical_jobs)
    return [sum(1 << other for other in range(job) if kinds[other] == kind) for job, kind in enumerate(kinds)]


class Subsets(Programme):
    FEATURES = TIMING | {"after", "by_machine"}

    @classmethod
    def holds_for(cls, instance: Instance) -> bool:
        return super().holds_for(instance) and len(instance.machines) == 1

    def sequences(self, pruning: Pruning) -> Iterator[tuple[int, ...]]:
        instance, sift = self.instance, partial(self._sifted, pruning)
        for depth, level in enumerate(levels(pruning, self.budget, 0, needs_of(instance), sift)):
            if depth:
                self.budget.level_done(depth / len(instance), sum(map(len, level.values())))
            if depth == len(instance):
                yield from (label.order for labels in level.values() for label in labels)

    def _sifted(self, pruning: Pruning, done: int, labels: list[Label]) -> list[Label]:
        instance = self.instance
        if pruning.is_on and instance.objective.worst:
            return self._with_worst_to_come(pruning, done, labels)
        has_hulls = problem_of(instance).linear and instance.is_affine and pruning.ceiling is not None
        return self._on_hull(done, labels) if has_hulls else labels

    def _with_worst_to_come(self, pruning: Pruning, done: int, labels: list[Label]) -> list[Label]:
        """The labels, each with at least the cost that some other job would have if it ended with them."""
        instance, soonest = self.instance, min(labels).time
        waiting = (job for job in range(len(instance)) if not done >> job & 1)
        costs = (own_cost(instance, job, max(soonest, pruning.earliest[job])) for job in waiting)
        worst = max(costs, default=no_cost(instance))
        if pruning.drops(done, worst, soonest):
            return []
        return [label._replace(cost=max(label.cost, worst)) for label in labels]

    def _on_hull(self, done: int, labels: list[Label]) -> list[Label]:
        """The labels with the least cost + S·time for some sensitivity S that the other jobs can have."""
        if len(labels) == 1:
            return labels
        waiting = [job for job in self._by_sensitivity if not done >> job & 1]
        least, most = self._sensitivity(waiting[::-1]), self._sensitivity(waiting)
        hull: list[tuple[Label, mpq]] = []  # Each label wins for S below the value beside it.
        for label in labels:
            while hull:
                rival, below = hull[-1]
                if (overtakes := (rival.cost - label.cost) / (label.time - rival.time)) < below:
                    break
                hull.pop()
            if not hull or overtakes > least:
                hull.append((label, overtakes if hull else most))
        return [label for label, _ in hull]

    @cached_property
    def _by_sensitivity(self) -> list[int]:
        return by_ratio(self.instance.rates, self.instance.derived(loads))

    def _sensitivity(self, from_the_end: list[int]) -> mpq:
        objective, load = self.instance.objective, self.instance.derived(loads)
        value = objective.end_share
        for job in from_the_end:
            value = objective.total_share * load[job] + self.instance.coefficients[job] * value
        return value
