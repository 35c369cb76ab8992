"""Prove the optimum of a unit instance by placing the jobs from the largest in. See docs/exact.md."""

import math
from collections.abc import Callable
from typing import Any

import gmpy2
import numpy as np
from gmpy2 import mpfr, mpq

from vshape.arithmetic.double import DOUBLE_BITS, packed_double
from vshape.arithmetic.rational import log10
from vshape.construction.beam import sides_of
from vshape.exact.budget import Budget
from vshape.exact.outside_in import levels
from vshape.exact.outside_in.level_tables import Level, group_sizes, level_tables
from vshape.exact.outside_in.levels import DOUBTFUL, SLOPE, STATE_WIDTH
from vshape.exact.outside_in.lineage import Lineage
from vshape.exact.solver import Solver, rank_of
from vshape.findings import Finding
from vshape.schedule import Schedule, v_shape

COMPILED_FROM = 25  # Jobs. Fewer are solved before a kernel could be loaded.
_GUARD_BITS = 64
_LARGEST_COMPILED_STEP = 19  # log10 of the product of a group of equal coefficients.
_TOLERATED_DOUBTS = 32


class _TooCoarse(Exception):
    """Rounding margins keep so many states alive that more precision will be faster."""


class OutsideInSolver(Solver):
    _attempt: "_Attempt | None" = None

    def run(self) -> None:
        instance, allowance = self.instance, self.gap * self.least_score
        self.offer(self.best.folded().order)
        coefficients = [instance.coefficients[job] for job in instance.by_rate[1:]]
        starts = np.cumsum([0, *(sizes := group_sizes(coefficients))])
        steepest = max(size * log10(coefficients[start]) for start, size in zip(starts, sizes, strict=False))
        bits = 2 * DOUBLE_BITS + 4 * math.ceil(steepest)
        if len(instance) >= COMPILED_FROM and steepest <= _LARGEST_COMPILED_STEP:
            bits = DOUBLE_BITS
        while True:
            self._attempt = _Attempt(self.finding().schedule.folded(), allowance, bits, self.budget)
            try:
                with gmpy2.context(precision=bits + _GUARD_BITS):
                    return self._attempt.run()
            except _TooCoarse:
                bits *= 3

    def finding(self) -> Finding:
        if self._attempt and (found := self._attempt.finding()):
            self.best = min(found.schedule, self.best, key=rank_of)
            self.raise_bound(found.least_score)
        return super().finding()


class _Attempt:
    """One pass over the levels at a fixed precision. State 0 always leads to the incumbent."""

    def __init__(self, incumbent: Schedule, allowance: mpq, bits: int, budget: Budget) -> None:
        self._instance = instance = incumbent.instance
        self._scale = instance.unit_scale
        self._allowance, self._bits, self._budget = allowance / self._scale, bits, budget
        self._coefficients = [instance.coefficients[job] for job in instance.by_rate[1:]]
        self._groups = group_sizes(self._coefficients)
        self._on_left = sides_of(np.array(incumbent.order), np.array(instance.by_rate)).tolist()
        self._compiled = bits == DOUBLE_BITS
        # With this many bits only true ties are in doubt, and no precision would part them.
        self._is_finest = bits > 4 * sum(a.numerator.bit_length() for a in self._coefficients) + 256
        self._lineage = Lineage()
        self._reached: tuple[int, bool, mpq] | None = None  # Levels, whether the core is mirrored, slack.
        self._proven: Finding | None = None

    def finding(self) -> Finding | None:
        if self._proven or self._reached is None:
            return self._proven
        depth, mirrored, slack = self._reached
        schedule = self._schedule(depth, 0, mirrored)
        return Finding(schedule, schedule.total - (mpq(slack) + self._allowance) * self._scale)

    def run(self) -> None:
        states, symmetric = self._table([[mpfr(1), mpfr(1), mpfr(0)]]), np.ones(1, bool)
        errors: list[mpfr] = []  # For each level, a bound on the rounding that it added to any live cost.
        drift, pruned_at, pruned_size, pace = mpfr(0), mpfr("inf"), 0, 0.0
        for depth, level in enumerate(level_tables(self._coefficients, self._on_left), 1):
            count, began = len(states) * len(level.splits), self._budget.elapsed
            footprint = count * (250 if self._compiled else 1000 + 2 * self._bits) + 24 * self._lineage.stored
            self._budget.check(footprint, pace * count)
            children, kept, mirrored, slack, error = self._step(states, symmetric, level, depth, drift)
            choices, parents = np.divmod(kept, len(states))
            states = children[kept, :3]
            symmetric = symmetric[parents] & (2 * choices == len(level.splits) - 1)
            self._lineage.extend(parents, choices)
            self._reached = depth, mirrored, slack
            pace = (self._budget.elapsed - began) / count if count > 1000 else 0.0
            self._budget.level_done(depth / len(self._groups), len(kept))
            if self._allowance and len(kept) == 1 and slack <= 0:
                return
            errors.append(error)
            drift += 2 * error
            # What all live states share, they share with its rounding, so that no longer counts.
            if level.cost_unit * 2**12 < pruned_at or self._lineage.stored > 2 * pruned_size + 2**20:
                self._lineage.prune()
                drift = 2 * sum(errors[self._lineage.shared :], mpfr(0))
                pruned_at, pruned_size = level.cost_unit, self._lineage.stored
        self._settle(len(states))

    def _step(
        self, states: np.ndarray, symmetric: np.ndarray, level: Level, depth: int, drift: mpfr
    ) -> tuple[np.ndarray, np.ndarray, bool, mpfr, mpfr]:
        """The children, the indices of those kept, and the incumbent's mirroring, slack and rounding."""
        rough: Callable[[Any], Any] = float if self._compiled else mpfr
        count = len(states) * len(level.splits)
        children = np.zeros((count, STATE_WIDTH), states.dtype)
        sizes, verdicts = np.zeros(count, float if self._compiled else object), np.zeros(count, np.int8)
        splits, constants = self._table(level.splits), self._table([level.constants])[0]
        tables = states, symmetric, splits, constants
        best, mirrored, ceiling = self._call(levels.expand, *tables, children, sizes)

        ceiling = mpfr(ceiling.real) + ceiling.imag if self._compiled else ceiling
        allowance = min(self._allowance / level.cost_unit, 4 * mpfr(sizes[best]) + abs(ceiling) * 2**32)
        tolerance = rough(16 * (depth + 4) * gmpy2.exp2(-self._bits))
        margin = rough(drift / level.cost_unit) + tolerance * (sizes[best] + rough(abs(ceiling) + allowance))
        ceiling = self._table([[ceiling - allowance]])[0, 0]
        room = self._call(levels.judge_bounds, children, sizes, ceiling, margin, tolerance, verdicts)

        alive = np.flatnonzero(verdicts)
        error = tolerance * max(sizes[alive].max(initial=0), sizes[best])
        if depth < len(self._groups):
            by_slope = alive[np.argsort(children[alive, SLOPE], kind="stable")]
            self._call(levels.judge_dominance, children, by_slope, ceiling, margin + error, verdicts)
        verdicts[best] = 0
        kept = np.concatenate([[best], np.flatnonzero(verdicts)])
        doubts = np.count_nonzero(verdicts == DOUBTFUL)
        if doubts > max(_TOLERATED_DOUBTS, len(kept) // 8) and not self._is_finest:
            raise _TooCoarse
        slack = mpfr(room) * level.cost_unit if len(alive) else mpfr(0)
        return children, kept, mirrored, slack, mpfr(error) * level.cost_unit

    def _settle(self, finalists: int) -> None:
        """Compare exactly the complete schedules that rounding could not tell apart."""
        best = self._schedule(len(self._groups), 0, False)
        for state in range(1, finalists):
            self._budget.check()
            best = min(best, self._schedule(len(self._groups), state, False), key=rank_of)
        self._proven = Finding(best, best.total - self._allowance * self._scale)

    def _schedule(self, depth: int, state: int, mirrored: bool) -> Schedule:
        sides: list[bool] = []
        for size, left in zip(self._groups, self._lineage.choices(depth, state), strict=False):
            sides += [True] * left + [False] * (size - left)
        return v_shape(self._instance, sides + [side != mirrored for side in self._on_left[len(sides) :]])

    def _table(self, rows: list[list[mpfr]]) -> np.ndarray:
        if self._compiled:
            return np.array([[packed_double(number) for number in row] for row in rows])
        return np.array(rows, object)

    def _call(self, kernel: Any, *arguments: Any) -> Any:
        return (kernel if self._compiled else kernel.py_func)(*arguments)
