"""What the exact solvers have in common."""

import math
from abc import ABC, abstractmethod
from collections.abc import Iterable, Sequence

import gmpy2
from gmpy2 import mpq

from vshape.arithmetic.values import Exact
from vshape.bounds.cheap import on_step
from vshape.exact.budget import Budget
from vshape.findings import Finding
from vshape.instance import Instance
from vshape.schedule import Schedule


def rank_of(schedule: Schedule) -> tuple[Exact, Exact]:
    """What plans are compared by. It needs no kernel, unlike `<`."""
    return schedule.overrun, schedule.certified_score


class Solver(ABC):
    """An exact solver. Its `finding()` is valid at any moment, also after `run` has been cut short."""

    FEATURES: frozenset[str] = frozenset()  # Those that it holds for, beyond the affine model.

    def __init__(self, known: Finding, gap: mpq, budget: Budget) -> None:
        self.instance, self.gap, self.budget = known.schedule.instance, gap, budget
        if not self.holds_for(self.instance):
            raise TypeError(f"{type(self).__name__} does not hold where {self.instance.model_obstacle}")
        self.best, self.least_score = known.schedule, known.least_score

    @classmethod
    def holds_for(cls, instance: Instance) -> bool:
        return instance.is_within(cls.FEATURES)

    @abstractmethod
    def run(self) -> None:
        """Go on until the best schedule is within the gap of the bound."""

    def finding(self) -> Finding:
        return Finding(self.best, self.least_score)

    def offer(self, sequence: Sequence[int]) -> None:
        """Keep this plan if it is the best so far."""
        self.best = min(self.best, Schedule(self.instance, sequence), key=rank_of)

    def look_through(self, sequences: Iterable[Sequence[int]], ceiling: mpq = -math.inf) -> None:
        """Keep the best of these plans. With a `ceiling`, they hold an optimum if one is below that."""
        for sequence in sequences:
            self.budget.check()
            self.offer(sequence)
        self.raise_bound(ceiling)

    def raise_bound(self, score: mpq) -> None:
        """Record that no schedule scores less than this, unless it is the best one."""
        if gmpy2.is_finite(score):
            self.least_score = max(self.least_score, min(on_step(self.instance, mpq(score)), self.best.score))

    @property
    def ceiling(self) -> mpq:
        """A bound that would be enough."""
        score = self.best.score
        return score / (1 + self.gap) if score > 0 else score * (1 + self.gap)

    @property
    def is_done(self) -> bool:
        return not self.best.overrun and bool(self.least_score >= self.ceiling)
