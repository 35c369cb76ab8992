"""Prove the optimum of a linear objective, with the relaxation's bound. See docs/exact.md."""

import math
from typing import Any

import numpy as np
from gmpy2 import mpq

from vshape.arithmetic.rational import to_floats
from vshape.bounds.linear.relaxation import Reduced, Relaxation
from vshape.exact.budget import Budget, OutOfBudget
from vshape.exact.linear.levels import LABEL, RUN, LinearData, expand, polish
from vshape.exact.pruning import Pruning, TooMany
from vshape.exact.solver import Solver
from vshape.exact.subsets.solver import Subsets
from vshape.exact.tree import Tree, joined
from vshape.findings import Finding
from vshape.rules.sorting import by_ratio

_FIRST_POINTS, _MOST_POINTS = 16, 256  # For each job.
_FIRST_SWEEPS, _FIRST_LABELS = 100, 100_000
_WORK_PER_CALL = 1 << 20
_SUBSETS_PER_LABEL, _MOST_IN_SUBSETS = 4, 20  # When the programme in exact numbers takes over.


class LinearSolver(Solver):
    """Rounds of growing effort: tune the bound, then look below ever higher ceilings."""

    def __init__(self, known: Finding, gap: mpq, budget: Budget, reduced: Reduced) -> None:
        super().__init__(known, gap, budget)
        self._reduced, self._relaxation = reduced, Relaxation(reduced, budget.check)
        self._size = int(reduced.types["count"].sum())

    def finding(self) -> Finding:
        self.raise_bound(self._relaxation.bound)
        return super().finding()

    def run(self) -> None:
        self._data, relaxation = self._new_data(), self._relaxation
        points, sweeps, labels = _FIRST_POINTS, _FIRST_SWEEPS, _FIRST_LABELS
        while True:
            kinds = self._polished()
            self.budget.check(200 * points * self._size)
            relaxation.lay_grid(kinds, points)
            if points == _FIRST_POINTS:
                relaxation.guess_rewards(kinds)
            enough = float(min(self.gap, 1)) * 0.9 + 1e-9
            relaxation.tune(self._reduced_score(self.best.score), sweeps, enough)
            self.raise_bound(relaxation.bound)
            try:
                return self._deepen(labels)
            except TooMany:
                if len(self.instance) << len(self.instance) <= _SUBSETS_PER_LABEL * labels:
                    return self._by_subsets()
                points, sweeps, labels = min(2 * points, _MOST_POINTS), 2 * sweeps, 4 * labels
            except OutOfBudget as limit:
                if limit.args[0] == "memory_limit" and len(self.instance) <= _MOST_IN_SUBSETS:
                    return self._by_subsets()
                if limit.args[0] != "memory_limit" or points == _MOST_POINTS:
                    raise
                points, sweeps = 2 * points, 2 * sweeps

    def _by_subsets(self) -> None:
        """Near ties keep every label alive in floats. Exact numbers tell them apart."""
        exact = Subsets(self.finding(), self.gap, self.budget)
        self.look_through(exact.sequences(Pruning(self.instance, self.ceiling)), self.ceiling)

    def _reduced_score(self, score: mpq) -> float:
        """What is left for the jobs that the types stand for, rounded up."""
        return math.nextafter(to_floats([score - self._reduced.fixed_cost])[0], math.inf)

    def _polished(self) -> np.ndarray:
        data, kinds = self._data, self._reduced.kinds_of(self.best.order)
        try:
            for _ in range(100):
                self.budget.check()
                if not polish(data.types, data.start, data.end_share, kinds, np.empty((self._size + 1, 2))):
                    break
        finally:
            self.offer(self._reduced.order_of(kinds.tolist()))
        return self._reduced.kinds_of(self.best.order)

    def _deepen(self, most_labels: int) -> None:
        """A low ceiling is quick. Either a schedule below it is optimal, or it becomes the bound."""
        if self.is_done:
            return
        root = self._load_tables()
        rise = max(self.least_score - root, min((self.ceiling - root) / 8, self.ceiling / 10**6))
        while not self.is_done:
            rise *= mpq(3, 2)
            ceiling = self.ceiling if root + rise * 5 / 4 >= self.ceiling else root + rise
            spent = self.budget.states
            found = self._complete_orders(ceiling, most_labels)
            self.look_through(map(self._reduced.order_of, found), ceiling)
            if self.budget.states - spent < 100 * self._size:
                rise *= 2

    def _load_tables(self) -> mpq:
        """Sweep with the best rewards once more, for the tables. Return the bound that they give."""
        relaxation, data, count = self._relaxation, self._data, len(self._reduced.types)
        cells = len(relaxation.points) * count
        data.stride = stride = int(8 * cells / min(self.budget.memory_bytes / 4 + 1, 1 << 26)) + 1
        regrets = np.full((len(relaxation.points) // stride + 1, count), np.inf)
        value = relaxation.evaluate(relaxation.rewards, regrets, stride)
        if value == -math.inf:  # Without rewards nothing costs less than nothing.
            relaxation.points[["best", "second"]] = 0.0, 0.0
            relaxation.rewards[:] = regrets[:] = value = 0.0
        data.regrets = np.minimum.accumulate(regrets[::-1])[::-1].ravel()
        data.points, data.types["reward"] = relaxation.points, relaxation.rewards
        return mpq(value) + self._reduced.fixed_cost

    def _complete_orders(self, ceiling: mpq, most_labels: int) -> list[list[int]]:
        data, tree, spent = self._data, Tree(), 0
        data.ceiling = self._reduced_score(ceiling)
        labels = np.array([(data.start, 0.0, 0.0, 1e300, 0, -1)], LABEL)
        width = min(_WORK_PER_CALL // 16, int(self.budget.memory_bytes) // 512)
        room, step = np.empty(len(data.types) + width, LABEL), _WORK_PER_CALL // (4 * self._size) + 1
        for depth in range(self._size):
            parts, count, held = [], 0, tree.nodes.nbytes * 2 + data.regrets.nbytes + labels.nbytes
            while len(labels):
                self.budget.check(held + 3 * LABEL.itemsize * count)
                if spent + count > most_labels:
                    raise TooMany
                done, made = expand(data, tree.nodes, labels[:step], depth, room)
                labels, count = labels[done:], count + made
                parts.append(joined([room[:made]]))
            labels, spent = joined(parts), spent + count
            labels["node"] = tree.add(labels["node"], labels["kind"])
            self.budget.level_done((depth + 1) / self._size, len(labels))
            if not len(labels):
                break
        return [tree.path(node) for node in labels["node"].tolist()]

    def _new_data(self) -> LinearData:
        instance, reduced = self.instance, self._reduced
        types, columns = reduced.types, (instance.rates, instance.base_times, instance.weights)
        rates, bases, weights = ([column[jobs[0]] for jobs in reduced.members] for column in columns)
        loads = [(1 + rate) * weight for rate, weight in zip(rates, weights, strict=True)]
        # Neighbours whose rates, base times and loads are in proportion can change places for nothing.
        classes: dict[Any, int] = {}
        types["twin_class"] = [
            classes.setdefault((rate / (rate + base), load / (rate + base)), len(classes))
            for rate, base, load in zip(rates, bases, loads, strict=True)
        ]
        needs = _precedences(rates, bases, weights, types["twin_class"].tolist())
        return LinearData(
            types=types,
            by_sensitivity=np.array(by_ratio(rates, loads), np.int64),
            needs=np.array([kind for earlier in needs for kind in earlier], np.int64),
            needs_from=np.cumsum([0, *map(len, needs)]),
            start=to_floats([instance.start_time])[0],
            end_share=reduced.end_share,
            margin=(self._size + 16) * 2.0**-48,
            path=np.zeros(self._size, np.int64),
            left=np.zeros(len(types), np.int64),
            tails=np.zeros(self._size + 1, RUN),
        )


def _precedences(rates: list[mpq], bases: list[mpq], weights: list[mpq], twins: list[int]) -> list[list[int]]:
    """For each type, those that may as well go first: of the same rate, no longer and no lighter."""
    alike: dict[mpq, list[int]] = {}
    for kind, rate in enumerate(rates):
        alike.setdefault(rate, []).append(kind)

    def goes_first(one: int, kind: int) -> bool:
        return twins[one] != twins[kind] and bases[one] <= bases[kind] and weights[one] >= weights[kind]

    return [[one for one in alike[rate][:256] if goes_first(one, kind)] for kind, rate in enumerate(rates)]
