"""The costs of partial plans in exact numbers, and which of them can still lead below a ceiling."""

import math
from functools import lru_cache, partial, reduce

import gmpy2
from gmpy2 import mpq

from vshape.bounds.cheap import on_step
from vshape.bounds.grid.relaxation import GridRelaxation
from vshape.bounds.shop_floors import floors_hold, floors_of, no_cost, own_cost
from vshape.instance import Instance


def together(instance: Instance, cost: mpq, other: mpq) -> mpq:
    return max(cost, other) if instance.objective.worst else cost + other


class TooMany(Exception):
    """A better bound is likely to be cheaper than these partial plans."""


class Pruning:
    """The test that drops partial plans, if there is a ceiling and costs rise. Sets of jobs are bits."""

    def __init__(
        self,
        instance: Instance,
        ceiling: mpq | None,
        relaxation: GridRelaxation | None = None,
        *,
        effort: float = math.inf,
    ) -> None:
        """It raises `TooMany` once it has been asked about more than `effort` partial plans."""
        self.instance, self.ceiling, self.relaxation, self.effort = instance, ceiling, relaxation, effort
        self.spent = 0
        self.idle = [self.rest_on(machine, None, free) for machine, free in enumerate(instance.first_free)]
        # The highest score that is below the ceiling.
        self.highest = gmpy2.inf() if ceiling is None else on_step(instance, ceiling) - instance.score_step
        self.is_on = ceiling is not None and floors_hold(instance)
        if not self.is_on:
            return
        floors = instance.derived(floors_of)
        self.earliest = floors.earliest
        self._floors = [own_cost(instance, job, end) for job, end in enumerate(floors.earliest)]
        self._makespan = instance.objective.end_share and floors.makespan
        self._rest = lru_cache(1 << 16)(self._rest_of)

    def spend(self, effort: int) -> None:
        self.spent += effort
        if self.spent > self.effort:
            raise TooMany

    def rest_on(self, machine: int, previous: int | None, free: mpq) -> float:
        """The relaxation's bound on what the machine runs next. `idle` has it for machines without jobs."""
        if not self.relaxation:
            return 0.0
        return self.relaxation.grids[self.instance.machine_kinds[machine]].rest(previous, free)

    def drops(self, done: int, cost: mpq, time: mpq, rest: float | None = None) -> bool:
        """Whether no plan is below the ceiling in which these jobs cost so much, and one ends at `time`.

        `rest` is the sum of `rest_on` over the machines that may still get jobs.
        """
        self.spend(1)
        if not self.is_on:
            return False
        least, rewards = self._rest(done)
        if self.relaxation and rest is not None:
            least = max(least, self.relaxation.quantum * int(rewards + rest - 1))
        least = together(self.instance, cost, least)
        if share := self.instance.objective.end_share:
            least += share * max(time, self._makespan)
        return bool(least >= self.ceiling or least > self.highest)

    def _rest_of(self, done: int) -> tuple[mpq, float]:
        """What the other jobs cost at least, and their rewards."""
        instance, left = self.instance, [job for job in range(len(self.instance)) if not done >> job & 1]
        least = reduce(partial(together, instance), (self._floors[job] for job in left), no_cost(instance))
        return least, float(self.relaxation.paid[left].sum()) if self.relaxation else 0.0
