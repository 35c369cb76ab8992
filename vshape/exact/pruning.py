"""The costs of partial plans in exact numbers, and which of them can still lead below a ceiling."""

from collections.abc import Iterable
from functools import lru_cache, reduce

import gmpy2
from gmpy2 import mpq

from vshape.bounds.cheap import on_step
from vshape.bounds.shop_floors import floors_of
from vshape.instance import Instance


def no_cost(instance: Instance) -> mpq:
    return gmpy2.inf(-1) if instance.objective.worst else mpq(0)


def own_cost(instance: Instance, job: int, end: mpq) -> mpq:
    objective = instance.objective
    if objective.total_share is not None:
        return objective.total_share * instance.weights[job] * end
    return objective.exact_cost(instance, job, end) if objective.charges(instance, job) else no_cost(instance)


def together(instance: Instance, cost: mpq, other: mpq) -> mpq:
    return max(cost, other) if instance.objective.worst else cost + other


class Pruning:
    """Without a ceiling, or if costs may fall, it drops nothing. A set of jobs is the bits of an integer."""

    def __init__(self, instance: Instance, ceiling: mpq | None) -> None:
        self.instance, self.ceiling = instance, ceiling
        self.is_on = ceiling is not None and instance.objective.is_rising(instance)
        if not self.is_on:
            return
        floors = instance.derived(floors_of)
        self._floors = [own_cost(instance, job, end) for job, end in enumerate(floors.earliest)]
        self._makespan = instance.objective.end_share and floors.makespan
        self._rest = lru_cache(1 << 16)(self._floor_of_rest)

    def drops(self, done: int, cost: mpq, time: mpq) -> bool:
        """Whether no plan is below the ceiling in which these jobs cost so much, and one ends at `time`."""
        return self.is_on and self.is_too_high(together(self.instance, cost, self._rest(done)), time)

    def is_too_high(self, cost: mpq, time: mpq) -> bool:
        """The same for a bound on the cost of all jobs."""
        if share := self.instance.objective.end_share:
            cost += share * max(time, self._makespan)
        return bool(on_step(self.instance, cost) >= self.ceiling)

    def _floor_of_rest(self, done: int) -> mpq:
        return self.combined(floor for job, floor in enumerate(self._floors) if not done >> job & 1)

    def combined(self, costs: Iterable[mpq]) -> mpq:
        return reduce(lambda one, other: together(self.instance, one, other), costs, no_cost(self.instance))
