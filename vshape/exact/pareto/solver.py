"""Prove an optimum, or find the whole front, from each subset's undominated end times and costs."""

import math
from collections.abc import Callable
from functools import cached_property, lru_cache

import numpy as np
from gmpy2 import mpq

from vshape.arithmetic.interval import interval_of, intervals_of
from vshape.arithmetic.rational import to_floats
from vshape.bounds.grid.relaxation import GridRelaxation
from vshape.bounds.shop_floors import own_cost
from vshape.exact.budget import Budget
from vshape.exact.pareto import levels
from vshape.exact.pareto.levels import JOB, LABEL, ParetoData
from vshape.exact.pareto.remaining_bounds import due_ranks, least_by_due, least_by_time
from vshape.exact.programme import MOST_JOBS, Programme
from vshape.exact.pruning import Pruning
from vshape.exact.subsets.labels import Label, extended, root_label
from vshape.exact.subsets.solver import needs_of
from vshape.exact.tree import Tree, joined, taken
from vshape.instance import Instance
from vshape.pricing.shop_building import interval_tables
from vshape.rules.floors import Floors
from vshape.rules.sorting import soonest_end

_MODERATE = 2.0**60  # A product of a few such numbers fits a float.
_PER_CALL = 1 << 12  # Labels.
_NARROWEST_DIVE, _WIDEST_DIVE = 100, 2000


def suits_floats(instance: Instance) -> bool:
    """Whether the compiled programme can take the instance: its formula compiles, and floats hold it."""
    if not instance.is_affine or len(instance) > MOST_JOBS or not instance.objective.is_rising(instance):
        return False
    times = list(filter(None, (instance.start_time, *instance.base_times, *instance.release_times)))
    numbers = filter(None, (*times, *instance.rates, *instance.weights, *instance.due_dates))
    if not all(1 / _MODERATE <= abs(number) <= _MODERATE for number in numbers):
        return False
    latest = math.log10(sum(times) or 1) + float(np.log10(1 + instance.floats.rates).sum())
    digits = max(latest, -math.log10(min(times, default=1)))
    return instance.objective.fits_floats(digits) and not instance.derived(interval_tables).failure


def _just_below(step: mpq) -> float:
    return float(step) * 0.999 if 1e-200 < step < 1e200 else 0.0


class ParetoLabels(ParetoData):
    """The programme for one instance, with the exact arithmetic that its kernels fall back on."""

    def __init__(self, instance: Instance, budget: Budget) -> None:
        jobs = np.zeros(len(instance), JOB)
        floors = to_floats(own_cost(instance, *each) for each in enumerate(Floors(instance).earliest))
        jobs["base_time"], jobs["release_time"] = instance.floats.base_times, instance.floats.release_times
        jobs["coefficient"], jobs["needs"] = to_floats(instance.coefficients), needs_of(instance)
        jobs["least_cost"] = floors - np.abs(floors) * 2.0**-50
        super().__init__(
            shop=instance.derived(interval_tables),
            jobs=jobs,
            by_ratio=np.array(soonest_end(instance), np.int64),
            end_share=float(instance.objective.end_share),
            ends_together=instance.commute and not instance.has_release_times,
            score_step=_just_below(instance.score_step),
            time_step=_just_below(instance.time_step),
        )
        self._instance, self._budget, self._tree = instance, budget, Tree()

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
        size, start = len(self.jobs), interval_of(self._instance.start_time)
        cost = -math.inf if self.shop.worst else 0.0
        labels = np.array([(*start, cost, cost, 0, 0, -1, -1, 0)], LABEL)
        room = np.empty(min(_PER_CALL, 1 << size) * size + 1, LABEL)
        for depth in range(size):
            parts, held = [], 2 * self._tree.nodes.nbytes + labels.nbytes
            for first in range(0, len(labels), len(room) // size):
                budget.check(held)
                count = levels.expand(self, labels[first : first + len(room) // size], room)
                spend(count)
                parts.append(joined([room[:count]]))
                held += 3 * parts[-1].nbytes
            labels = self._undominated(parts)
            if width and len(labels) > width:
                levels.bound_labels(self, labels, bounds := np.empty(len(labels)))
                labels = taken(labels, np.argsort(bounds)[:width])
            labels["node"] = self._tree.add(labels["node"], labels["job"])
            budget.level_done((depth + 1) / size, len(labels))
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
            stop = min(start + 64 * _PER_CALL, len(children))
            count = levels.drop_dominated(self, kept, count, start, stop)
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
        children = map(self.children.item, (one, other))
        first, second = (extended(self._instance, self._exactly(each[5]), each[6]) for each in children)
        return bool(first.time <= second.time and first.cost <= second.cost)


class ParetoSolver(Programme):
    FIRST_EFFORT, WORK_PER_PLAN = 200_000, 200

    @cached_property
    def _labels(self) -> ParetoLabels:
        return ParetoLabels(self.instance, self.budget)

    def sequences(self, pruning: Pruning, width: int | None = None) -> list[list[int]]:
        below = math.nextafter(to_floats([pruning.highest])[0], math.inf)
        self._labels.use(pruning.relaxation)
        return self._labels.complete_orders(below, pruning.spend, width)

    def improve(self, relaxation: GridRelaxation | None, effort: float) -> None:
        dive = Pruning(self.instance, self.ceiling, relaxation)
        width = min(max(effort / len(self.instance) ** 2 / 4, _NARROWEST_DIVE), _WIDEST_DIVE)
        self.look_through(self.sequences(dive, int(width)))
