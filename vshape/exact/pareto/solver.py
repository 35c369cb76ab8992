"""Prove an optimum, or find the whole front, from each subset's undominated end times and costs."""

import math
from collections.abc import Callable
from functools import cached_property, lru_cache

import numpy as np
from gmpy2 import mpq

from vshape.arithmetic.interval import interval_of, intervals_of
from vshape.arithmetic.rational import to_floats
from vshape.bounds.grid.relaxation import GridRelaxation
from vshape.exact.budget import Budget
from vshape.exact.pareto import levels
from vshape.exact.pareto.costs import costs_of
from vshape.exact.pareto.levels import GRID, LABEL, ParetoData
from vshape.exact.pareto.remaining_bounds import due_ranks, least_by_due, least_by_time
from vshape.exact.programme import MOST_JOBS, Programme
from vshape.exact.pruning import Pruning
from vshape.exact.subsets.labels import Label, extended, root_label
from vshape.exact.subsets.solver import needs_of
from vshape.exact.tree import Tree, joined, taken
from vshape.instance import Instance
from vshape.rules.floors import Floors

_MOST_POINTS = 8
_PER_CALL = 1 << 12  # Subsets, or labels.
_NARROWEST_DIVE, _WIDEST_DIVE = 100, 2000


def suits_floats(instance: Instance) -> bool:
    """Whether the compiled programme can take the instance."""
    if not instance.is_affine or len(instance) > MOST_JOBS or not instance.objective.is_rising(instance):
        return False
    return instance.derived(costs_of) is not None


class ParetoLabels(ParetoData):
    """The programme for one instance, with the exact arithmetic that its kernels fall back on."""

    def __init__(self, instance: Instance, budget: Budget) -> None:
        objective, earliest = instance.objective, Floors(instance).earliest
        nothing = -math.inf if objective.worst else 0
        floors = to_floats(
            objective.exact_cost(instance, job, earliest[job])
            if objective.charges(instance, job)
            else nothing
            for job in range(len(instance))
        )
        step = instance.time_step
        super().__init__(
            costs=instance.derived(costs_of),
            size=len(instance),
            twins=np.array(needs_of(instance), np.int64),
            floors=floors - np.abs(floors) * 2.0**-50,
            table=np.zeros(0),
            time_step=float(step) * 0.999 if step > 1e-200 else 0.0,
        )
        self._instance, self._budget, self._tree = instance, budget, Tree()

    def tabulate(self) -> None:
        """Bound the cost of the rest for every subset, if the memory allows."""
        subsets = 1 << self.size
        points = min(int(self._budget.memory_bytes * 0.6) // (8 * subsets) - GRID, _MOST_POINTS)
        if points < 1:
            return
        self.points = 1 if self.costs.ends_together else points
        self.table, self.uses_slopes = np.empty(subsets * (GRID + self.points)), not self.costs.worst
        for start in range(0, subsets, 16 * _PER_CALL):
            self._budget.check()
            levels.lay_grids(self, start, min(start + 16 * _PER_CALL, subsets))
        for stop in range(subsets, 0, -_PER_CALL):
            self._budget.check()
            levels.fill(self, max(stop - _PER_CALL, 0), stop)

    def use(self, relaxation: GridRelaxation | None) -> None:
        """Prune with its bound too, unless that lies outside the range of floats."""
        self.grid_times = np.zeros(0)
        if relaxation and 1e-250 < relaxation.quantum < 1e250:
            [grid] = relaxation.grids.values()
            self.grid_times = np.ascontiguousarray(intervals_of(grid.times)["high"])
            self.grid_states, self.least_by_time = grid.states, least_by_time(relaxation).ravel()
            self.due_ranks = self._instance.derived(due_ranks)
            self.least_by_due = least_by_due(self._instance, relaxation, self.due_ranks).ravel()
            self.quantum = float(relaxation.quantum)

    def complete_orders(
        self, ceiling: float, spend: Callable[[int], object], width: int | None = None
    ) -> list[list[int]]:
        """Every order that the labels cannot rule out. With a `width`, only the most promising go on."""
        self.ceiling, self._tree, budget = ceiling, Tree(), self._budget
        self._exactly = lru_cache(1 << 16)(self._exact_label)
        start, cost = (
            float(to_floats([self._instance.start_time])[0]),
            -math.inf if self.costs.worst else 0.0,
        )
        labels = np.array(
            [(start * (1 - 2.0**-50), start * (1 + 2.0**-50), cost, cost, 0, 0, -1, -1, 0)], LABEL
        )
        room = np.empty(min(_PER_CALL, 1 << self.size) * self.size + 1, LABEL)
        for depth in range(self.size):
            parts, held = [], self.table.nbytes + 2 * self._tree.nodes.nbytes + labels.nbytes
            for first in range(0, len(labels), len(room) // self.size):
                budget.check(held)
                count = levels.expand(self, labels[first : first + len(room) // self.size], room)
                spend(count)
                parts.append(joined([room[:count]]))
                held += 3 * parts[-1].nbytes
            labels = self._undominated(parts)
            if width and len(labels) > width:
                levels.bound_labels(self, labels, bounds := np.empty(len(labels)))
                labels = taken(labels, np.argsort(bounds)[:width])
            labels["node"] = self._tree.add(labels["node"], labels["job"])
            budget.level_done((depth + 1) / self.size, len(labels))
            if not len(labels):
                break
        return [self._tree.path(node) for node in labels["node"].tolist()]

    def _undominated(self, parts: list[np.ndarray]) -> np.ndarray:
        children = joined(parts)
        parts.clear()
        self._budget.check(seconds=len(children) * 2e-7)  # The sort cannot be interrupted.
        self.children = children = taken(children, np.lexsort((children["early"], children["done"])))
        kept, count = np.empty(len(children), np.int64), 0
        for start in range(0, len(children), 64 * _PER_CALL):
            self._budget.check()
            count = levels.drop_dominated(
                self, kept, count, start, min(start + 64 * _PER_CALL, len(children))
            )
        return taken(children, kept[:count])

    def _exact_label(self, node: int) -> Label:
        if not node:
            return root_label(self._instance)
        parent, job = self._tree.nodes[node].tolist()
        return extended(self._instance, self._exactly(parent), job)

    def price_exactly(self, node: int, job: int) -> None:
        self._budget.check()
        end = extended(self._instance, self._exactly(node), job).time
        self.answer = interval_of(self._instance.objective.exact_cost(self._instance, job, end))

    def dominates_exactly(self, one: int, other: int) -> bool:
        self._budget.check()
        first, second = (
            extended(self._instance, self._exactly(child[5]), child[6])
            for child in map(self.children.item, (one, other))
        )
        return bool(first.time <= second.time and first.cost <= second.cost)


class ParetoSolver(Programme):
    FIRST_EFFORT, WORK_PER_PLAN = 200_000, 200

    @cached_property
    def _labels(self) -> ParetoLabels:
        return ParetoLabels(self.instance, self.budget)

    def sequences(self, pruning: Pruning, width: int | None = None) -> list[list[int]]:
        self._tabulate_for(0 if width or pruning.ceiling is None else pruning.effort)
        below = math.nextafter(to_floats([pruning.highest])[0], math.inf)
        self._labels.use(pruning.relaxation)
        return self._labels.complete_orders(below, pruning.spend, width)

    def improve(self, relaxation: GridRelaxation | None, effort: float) -> None:
        self._tabulate_for(effort)
        dive = Pruning(self.instance, self.ceiling, relaxation)
        width = min(max(effort / len(self.instance) ** 2 / 4, _NARROWEST_DIVE), _WIDEST_DIVE)
        for order in self.sequences(dive, int(width)):
            self.budget.check()
            self.offer(order)

    def _tabulate_for(self, effort: float) -> None:
        """Build the table of subsets, once a try at a proof may cost as much as that does."""
        labels = self._labels
        if effort >= 4 << len(self.instance) and not len(labels.table):
            labels.tabulate()
            if len(labels.table) and math.isfinite(labels.table[GRID]):
                self.raise_bound(mpq(labels.table[GRID]))
