"""A dynamic programme over subsets in exact numbers, for any objective at any scale. See docs/exact.md."""

from collections import defaultdict
from typing import NamedTuple

import gmpy2
from gmpy2 import mpq

from vshape.exact.budget import Budget, OutOfBudget
from vshape.exact.solver import Solver
from vshape.findings import Finding
from vshape.instance import Instance
from vshape.pricing.tables import identical_jobs
from vshape.problems import problem_of
from vshape.rules.floors import Floors
from vshape.rules.sorting import by_ratio, loads

MOST_JOBS = 62


class Label(NamedTuple):
    time: mpq
    cost: mpq
    order: tuple[int, ...]


def root_label(instance: Instance) -> Label:
    return Label(instance.start_time, gmpy2.inf(-1) if instance.objective.worst else mpq(0), ())


def extended(instance: Instance, label: Label, job: int) -> Label:
    objective, cost = instance.objective, label.cost
    end = instance.base_times[job] + instance.coefficients[job] * max(label.time, instance.release_times[job])
    if objective.total_share is not None:
        cost += objective.total_share * instance.weights[job] * end
    elif objective.charges(instance, job):
        own = objective.exact_cost(instance, job, end)
        cost = max(cost, own) if objective.worst else cost + own
    return Label(end, cost, (*label.order, job))


def earlier_twins(instance: Instance) -> list[int]:
    """For each job, the bits of the identical jobs that it lets go first."""
    kinds = instance.derived(identical_jobs)
    return [sum(1 << other for other in range(job) if kinds[other] == kind) for job, kind in enumerate(kinds)]


class Subsets(Solver):
    def __init__(self, known: Finding, gap: mpq, budget: Budget) -> None:
        super().__init__(known, gap, budget)
        self._is_rising = self.instance.objective.is_rising(self.instance)
        self._is_linear = problem_of(self.instance).linear

    def run(self) -> None:
        ceiling = self.ceiling
        for order in self.complete_orders(ceiling):
            self.offer(order)
        self.raise_bound(ceiling)

    def complete_orders(self, ceiling: mpq | None) -> list[tuple[int, ...]]:
        """Orders among which is an optimal one, if that is below the ceiling. With none, the whole front."""
        instance = self.instance
        if len(instance) > MOST_JOBS:
            raise OutOfBudget("memory_limit")
        self._load, self._twins = loads(instance), earlier_twins(instance)
        self._by_sensitivity = by_ratio(instance.rates, self._load)
        earliest, objective = Floors(instance).earliest, instance.objective
        self._floors = [
            objective.exact_cost(instance, job, earliest[job])
            if objective.charges(instance, job) and not objective.worst
            else 0
            for job in range(len(instance))
        ]
        labels = {0: [root_label(instance)]}
        for depth in range(1, len(instance) + 1):
            labels = self._next_level(labels, ceiling)
            self.budget.level_done(depth / len(instance), sum(map(len, labels.values())))
        return [label.order for group in labels.values() for label in group]

    def _next_level(self, labels: dict[int, list[Label]], ceiling: mpq | None) -> dict[int, list[Label]]:
        children: dict[int, list[Label]] = defaultdict(list)
        instance, count = self.instance, sum(map(len, labels.values()))
        label_bytes = 600 + self.best.score.numerator.bit_length() // 2
        for done, group in labels.items():
            waiting = [job for job in range(len(instance)) if not done >> job & 1]
            room = (
                ceiling - sum(self._floors[job] for job in waiting)
                if ceiling is not None and self._is_rising
                else None
            )
            for label in group:
                self.budget.check(count * label_bytes)
                if room is None or label.cost < room:
                    for job in waiting:
                        if not self._twins[job] & ~done:
                            children[done | 1 << job].append(extended(instance, label, job))
                            count += 1
        for done, group in children.items():
            self.budget.check()
            children[done] = (
                self._on_hull(done, group)
                if self._is_linear and ceiling is not None
                else self._undominated(group)
            )
        return children

    def _undominated(self, labels: list[Label]) -> list[Label]:
        """If costs can fall with time, only a label that ends at the same time can beat another."""
        kept: list[Label] = []
        for label in sorted(labels):
            if not kept or (label.cost < kept[-1].cost if self._is_rising else label.time > kept[-1].time):
                kept.append(label)
        return kept

    def _on_hull(self, done: int, labels: list[Label]) -> list[Label]:
        """The labels with the least cost + S·time for some sensitivity S that the other jobs can have."""
        if len(labels) == 1:
            return labels
        waiting = [job for job in self._by_sensitivity if not done >> job & 1]
        least, most = self._sensitivity(waiting[::-1]), self._sensitivity(waiting)
        hull: list[tuple[Label, mpq]] = []  # Each label wins for S below the value beside it.
        for label in self._undominated(labels):
            while (
                hull
                and (overtakes := (hull[-1][0].cost - label.cost) / (label.time - hull[-1][0].time))
                >= hull[-1][1]
            ):
                hull.pop()
            if not hull or overtakes > least:
                hull.append((label, overtakes if hull else most))
        return [label for label, _ in hull]

    def _sensitivity(self, from_the_end: list[int]) -> mpq:
        objective = self.instance.objective
        value = objective.end_share
        for job in from_the_end:
            value = objective.total_share * self._load[job] + self.instance.coefficients[job] * value
        return value
