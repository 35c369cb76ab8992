"""The relaxation's tables for one kind of machine."""

from bisect import bisect_right
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np
from gmpy2 import mpq

from vshape.bounds.grid.points import GridPoints, latest_starts
from vshape.bounds.grid.steps import tabulate
from vshape.bounds.grid.sweep import STATE, GridData
from vshape.bounds.shop_floors import ShopFloors
from vshape.instance import Instance

_MOST_LENGTHS = 255  # Of setups. They are rounded down to so many.


class Prices(NamedTuple):
    """Costs are whole numbers of 2^exponent. A plan of interest pays each job between these two."""

    exponent: int
    cheapest: np.ndarray
    dearest: np.ndarray


class MachineGrid(GridData):
    """One kind of machine's tables. They hold only while no job's reward is above its entry in `limits`."""

    def __init__(
        self,
        layout: GridPoints,
        instance: Instance,
        per_job: int,
        prices: Prices,
        check: Callable[[], object],
        *,
        by_family: bool,
    ) -> None:
        points, self.machine = layout.points(per_job), layout.machine
        self.times = layout.times(points)
        ends, costs = tabulate(instance, self.machine, self.times, prices.exponent, check)
        np.maximum(costs, prices.cheapest, out=costs)
        costs[costs > prices.dearest] = np.inf
        costs[:, [not instance.allows(job, self.machine) for job in range(len(instance))]] = np.inf
        for job, latest in enumerate(instance.derived(latest_starts)):
            costs[bisect_right(self.times, latest) :, job] = np.inf
        self.family_of = np.zeros(len(instance), np.int32)
        super().__init__(size=len(instance), families=1)
        if instance.setups and by_family:
            self.family_of += instance.derived(_families)[1]
        elif instance.setups:
            after, [columns] = _setup_tables(points, [instance.derived(ShopFloors).setups])
            ends, costs = (np.take_along_axis(table, after[:, columns], 0) for table in (ends, costs))
        # A job that ends in the cell where it starts must not pay. At the last point, that is every job.
        stays = (ends <= np.arange(len(points))[:, None]) & (costs < np.inf)
        self.limits = np.where(stays, costs, np.inf).min(axis=0)
        costs[stays] = np.inf
        if instance.setups and by_family:
            self._add_setups(instance, points, np.flatnonzero(stays[:-1].any(axis=0)))
        self.costs, self.targets = costs.ravel(), (ends * self.families + self.family_of).ravel()
        self.values, self.states = np.empty(costs.size), np.zeros(len(points) * self.families, STATE)

    def _add_setups(self, instance: Instance, points: list[mpq], short_jobs: np.ndarray) -> None:
        rows = instance.derived(_families)[0]
        after, columns = _setup_tables(points, rows)
        if len(short_jobs):  # The sweep leaves such a job out, but it may be a short cut to any other.
            columns = np.minimum(columns, columns[:, short_jobs].min(axis=1, keepdims=True))
        self.families, self.lengths = len(rows), after.shape[1]
        self.setups, self.after_setup = columns.ravel(), after.ravel()

    def rest(self, previous: int | None, time: mpq) -> float:
        """At most the cost less rewards of what the machine runs after that job, which ends at `time`."""
        best, second, best_job, _ = self.states.item(self._state(previous, time))
        return second if best_job == previous else best

    def least_regrets(self) -> np.ndarray:
        """For each point and job: its least regret there or later."""
        return np.minimum.accumulate(self.regrets()[::-1])[::-1]

    def regrets(self) -> np.ndarray:
        """For each point and job: at most what running it there adds to `rest`, if there are no families."""
        values = self.values.reshape(-1, self.size)
        return np.maximum(values - self.states["second"][:: self.families, None], 0)

    def savings(self, order: Sequence[int]) -> np.ndarray:
        """Roughly what the order saves when each of its jobs is taken out."""
        states, totals = np.zeros(len(order) + 1, int), np.zeros(len(order) + 1)
        for position, job in enumerate(order):
            entries, runs = self._entries(states, job), np.arange(len(order) + 1) != position
            costs = self.costs[entries]
            usable = costs[costs < np.inf]
            totals += np.minimum(costs, usable.max(initial=0)) * runs
            states = np.where(runs, self.targets[entries], states)
        return totals[-1] - totals[:-1]

    def _state(self, previous: int | None, time: mpq) -> int:
        family = 0 if previous is None else self.family_of.item(previous)
        return (bisect_right(self.times, time) - 1) * self.families + family

    def _entries(self, states: np.ndarray, jobs: np.ndarray | int) -> np.ndarray:
        points, families = np.divmod(states, self.families)
        if self.families > 1:
            points = self.after_setup[points * self.lengths + self.setups[families * self.size + jobs]]
        return points * self.size + jobs


def _families(instance: Instance) -> tuple[list[list[mpq]], np.ndarray]:
    """The setups before each job, from the start and from each family in use; and each job's own row."""
    table = instance.setups
    _, members, rows = np.unique(table.families, return_index=True, return_inverse=True)
    firsts = {place: machine for machine, place in enumerate(instance.first_places)}
    first = [min(each) for each in zip(*map(instance.first_setups, firsts.values()), strict=True)]
    later = ([table.between(one, job) for job in range(len(instance))] for one in members.tolist())
    return [first, *later], rows + 1


def _setup_tables(points: list[mpq], rows: list[list[mpq]]) -> tuple[np.ndarray, np.ndarray]:
    """The last point by the end of each length of setup from each point, and each setup's length."""
    unit = max(min(np.diff(points), default=mpq(1)), (points[-1] - points[0]) / 2**60)
    below = np.array([int((point - points[0]) // unit) for point in points])
    above = np.array([-int((points[0] - point) // unit) for point in points])
    lengths = np.array([[min(int(setup // unit), 2**61) for setup in row] for row in rows])
    kept = np.unique(lengths)
    kept = kept[:: len(kept) // _MOST_LENGTHS + 1]
    after = np.searchsorted(above, below[:, None] + kept, "right") - 1
    after = np.maximum(after, np.arange(len(points))[:, None])
    return after.astype(np.int32), np.searchsorted(kept, lengths, "right") - 1
