"""The solvers that list every plan which they cannot rule out, in rounds of growing effort."""

import math
from abc import abstractmethod
from collections.abc import Iterable, Sequence
from contextlib import suppress

import gmpy2

from vshape.bounds.grid.relaxation import GridRelaxation
from vshape.bounds.grid.tightening import Tightening, tightening_for
from vshape.exact.budget import OutOfBudget
from vshape.exact.pruning import Pruning, TooMany
from vshape.exact.solver import Solver
from vshape.findings import Finding

MOST_JOBS = 62  # A subset is one word in kernels, and more are out of reach anyway.
_LADDER_STEPS = 8


class Programme(Solver):
    FIRST_EFFORT: float = 30_000  # Partial plans. A handful of jobs need no more, and so no kernel.
    WORK_PER_PLAN = 5000  # The entries that a sweep does in the time that one partial plan takes.
    IS_STEEP = False  # Whether a lower ceiling saves much, even without a relaxation.
    _tightening: Tightening | None = None

    @abstractmethod
    def sequences(self, pruning: Pruning) -> Iterable[Sequence[int]]:
        """Plans among which is an optimum, if one is below the ceiling. With no ceiling, the whole front."""

    def finding(self) -> Finding:
        if self._tightening:
            self.raise_bound(self._tightening.relaxation.bound)
        return super().finding()

    def run(self) -> None:
        size, effort, budget = len(self.instance), self.FIRST_EFFORT, self.budget
        is_in_reach = size <= MOST_JOBS
        if size * min(len(self.instance.machines), 4) ** 2 << size <= effort:
            with suppress(TooMany):
                return self._look_below(Pruning(self.instance, self.ceiling, effort=effort))
        self.improve(None, 0)
        tuner = tightening_for(self.best, budget.seconds, budget.memory_bytes, budget.check)
        self._tightening = tuner
        while not self.is_done:
            effort = 2 * effort + 1
            can_rise = tuner and tuner.run(self.best.score, self.ceiling, effort * self.WORK_PER_PLAN)
            relaxation = tuner.settled() if tuner else None
            effort = effort if can_rise else math.inf
            self.finding()
            if not self.is_done:
                self.improve(relaxation, effort)
            is_in_reach = is_in_reach and self._climb(relaxation, effort)
            if not (can_rise or is_in_reach or self.is_done):
                raise OutOfBudget("memory_limit")

    def improve(self, relaxation: GridRelaxation | None, effort: float) -> None:
        """Look for a better plan, if that is quick. `effort` is what the next try at a proof will get."""

    def _climb(self, relaxation: GridRelaxation | None, effort: float) -> bool:
        """A low ceiling is quick. Either a plan below it is optimal, or it becomes the bound."""
        is_steep = bool(relaxation) or (self.IS_STEEP and gmpy2.is_finite(self.least_score))
        size = len(self.instance)
        if self.instance.objective.end_share and not self.IS_STEEP and size << size <= effort:
            # No relaxation tightens the makespan's share, so each try would cost nearly as much as the last.
            is_steep, effort = False, math.inf
        rise, spent = (self.ceiling - self.least_score) / _LADDER_STEPS, 0
        try:
            while not self.is_done:
                ceiling = min(self.ceiling, self.least_score + rise) if is_steep else self.ceiling
                self._look_below(pruning := Pruning(self.instance, ceiling, relaxation, effort=effort))
                rise *= 2 if pruning.spent < 3 * spent else 1  # Short steps pay only where the effort soars.
                spent = pruning.spent
        except TooMany:
            pass
        except OutOfBudget as limit:
            if limit.args[0] != "memory_limit":
                raise
            return effort < math.inf  # A better bound may need less.
        return True

    def _look_below(self, pruning: Pruning) -> None:
        self.look_through(self.sequences(pruning), pruning.ceiling)
