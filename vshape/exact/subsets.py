"""Prove the optimum of a general instance by a dynamic programme over subsets. See docs/exact.md."""

import math
from collections import defaultdict
from typing import NamedTuple

from gmpy2 import mpq

from vshape.exact.budget import Budget, Finding, OutOfBudget
from vshape.exact.subset_bounds import DOWN, SubsetBounds, fits_floats
from vshape.schedule import Schedule
from vshape.sorting import by_ratio, loads

_MOST_JOBS = 30


class _Label(NamedTuple):
    time: mpq
    cost: mpq
    order: tuple[int, ...]


class Subsets:
    """Labels are exact. Floats only supply bounds. `finding()` is valid at any moment."""

    def __init__(self, known: Finding, gap: mpq, budget: Budget) -> None:
        self._known, self._budget, self._allowance = known, budget, gap * known.lower_bound
        self._instance = instance = known.schedule.instance
        # Jobs of weight 0 cost nothing at the end, and delay no other there.
        self._jobs = [job for job in by_ratio(instance.base_times, instance.rates) if instance.weights[job]]
        self._weightless = tuple(job for job, weight in enumerate(instance.weights) if not weight)
        self._bounds: SubsetBounds | None = None

    def finding(self) -> Finding:
        return self._known

    def run(self) -> None:
        instance, jobs = self._instance, self._jobs
        if len(jobs) > _MOST_JOBS:
            raise OutOfBudget("memory_limit")
        self._load = loads(instance)
        bit_of = {job: bit for bit, job in enumerate(jobs)}
        self._by_sensitivity = [
            (bit_of[job], job) for job in by_ratio(instance.rates, self._load) if job in bit_of
        ]
        kinds = [(instance.rates[job], instance.base_times[job], instance.weights[job]) for job in jobs]
        self._earlier_twins = [
            sum(1 << k for k in range(bit) if kinds[k] == kind) for bit, kind in enumerate(kinds)
        ]
        root = _Label(instance.start_time, mpq(0), ())
        if fits_floats(instance):
            self._bounds = SubsetBounds(instance, jobs, self._budget)
            self._dive(self._bounds, root)
        labels = {0: [root]}
        for depth in range(1, len(jobs) + 1):
            labels = self._next_level(labels)
            self._budget.level_done(depth / len(jobs), sum(map(len, labels.values())))
        for finalists in labels.values():
            self._offer(min(finalists, key=lambda label: label.cost))
        self._known = self._known._replace(lower_bound=max(self._known.lower_bound, self._ceiling))

    @property
    def _ceiling(self) -> mpq:
        return self._known.schedule.total - self._allowance

    def _extended(self, label: _Label, job: int) -> _Label:
        instance = self._instance
        end = instance.base_times[job] + instance.coefficients[job] * label.time
        return _Label(end, label.cost + instance.weights[job] * end, (*label.order, job))

    def _offer(self, label: _Label) -> None:
        if label.cost < self._known.schedule.total:
            self._known = self._known._replace(
                schedule=Schedule(self._instance, label.order + self._weightless)
            )

    def _dive(self, bounds: SubsetBounds, label: _Label) -> None:
        """Follow the least bound to a complete schedule, which is usually the optimum."""
        floor, done = mpq(min(bounds.next_costs(0, float(label.time)))), 0
        self._known = self._known._replace(lower_bound=max(self._known.lower_bound, floor))
        for _ in self._jobs:
            costs = bounds.next_costs(done, float(label.time))
            bit = costs.index(min(costs))
            label, done = self._extended(label, self._jobs[bit]), done | 1 << bit
        self._offer(label)

    def _next_level(self, labels: dict[int, list[_Label]]) -> dict[int, list[_Label]]:
        children: dict[int, list[_Label]] = defaultdict(list)
        bounds, count = self._bounds, 0
        ceiling = float(self._ceiling) / DOWN if bounds else math.inf
        label_bytes = 600 + self._known.schedule.total.numerator.bit_length() // 2
        for done, group in labels.items():
            self._budget.check((bounds.memory_bytes if bounds else 0) + count * label_bytes)
            for label in self._undominated(done, group):
                spent = float(label.cost) * DOWN if bounds else 0.0
                costs = bounds.next_costs(done, float(label.time)) if bounds else [0.0] * len(self._jobs)
                for bit, job in enumerate(self._jobs):
                    if spent + costs[bit] <= ceiling and not (
                        done >> bit & 1 or self._earlier_twins[bit] & ~done
                    ):
                        children[done | 1 << bit].append(self._extended(label, job))
                        count += 1
        return children

    def _undominated(self, done: int, labels: list[_Label]) -> list[_Label]:
        """The labels with the least cost + S·time for some sensitivity S that the other jobs can have."""
        if len(labels) == 1:
            return labels
        waiting = [job for bit, job in self._by_sensitivity if not done >> bit & 1]
        least, most = self._sensitivity(waiting[::-1]), self._sensitivity(waiting)
        hull: list[tuple[_Label, mpq]] = []  # Each label wins for S below the value beside it.
        for label in sorted(labels):
            if hull and label.time == hull[-1][0].time:
                continue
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
        value = mpq(0)
        for job in from_the_end:
            value = self._load[job] + self._instance.coefficients[job] * value
        return value
