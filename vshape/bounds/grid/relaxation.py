"""Pay a reward for each use of a job, instead of using each once, and let each machine choose for itself."""

from collections import Counter
from collections.abc import Callable

import gmpy2
import numpy as np
from gmpy2 import mpq

from vshape.bounds.grid.machine_grid import MachineGrid, Prices
from vshape.bounds.grid.points import GridPoints
from vshape.bounds.grid.sweep import follow, sweep
from vshape.bounds.shop_floors import ONLY_DEARER, TIMING, ShopFloors, floors_of, own_cost
from vshape.bounds.volume import Lagrangian
from vshape.instance import Instance
from vshape.schedule import Schedule

FEATURES = TIMING | ONLY_DEARER | {"after", "homes"}
# Costs and rewards are whole numbers of quanta. With these sizes, all that a plan adds up is below 2^53.
_COST_BITS, _LARGEST_REWARD, _MOST_JOBS = 30, 2.0**38, 2**12


def holds_for(instance: Instance) -> bool:
    """Whether the bound is valid: for a sum of rising costs, where a later start never ends earlier."""
    objective = instance.objective
    is_sum = not objective.worst and objective.total_share != 0
    is_regular = instance.is_within(FEATURES) and instance.is_fifo and objective.is_rising(instance)
    return is_sum and is_regular and len(instance) <= _MOST_JOBS


class GridRelaxation(Lagrangian):
    """The time-indexed bound on the plans that beat a given schedule. `bound` is valid at any moment."""

    def __init__(self, schedule: Schedule, check: Callable[[], object] = lambda: None) -> None:
        if not holds_for(instance := schedule.instance):
            raise TypeError("the time-indexed bound does not hold for this model and objective")
        super().__init__(np.ones(len(instance)))
        self._schedule, self._check, self.bound = schedule, check, gmpy2.inf(-1)
        objective, floors = instance.objective, instance.derived(ShopFloors)
        least = [own_cost(instance, job, end) for job, end in enumerate(floors.earliest)]
        self._for_the_end = objective.end_share and objective.end_share * instance.derived(floors_of).makespan
        slack = schedule.certified_score.high - self._for_the_end - sum(least)
        scale = mpq(abs(slack) + sum(map(abs, least)) or 1)
        exponent = scale.numerator.bit_length() - scale.denominator.bit_length() - _COST_BITS
        self.quantum = quantum = mpq(2) ** exponent
        cheapest = np.array([float(cost // quantum) for cost in least])
        self._prices = Prices(exponent, cheapest, cheapest + float(slack // quantum + 2))
        self._machines = Counter(instance.machine_kinds)
        self._layouts = [GridPoints(instance, kind, schedule.makespan.high, check) for kind in self._machines]
        self.grids: dict[int, MachineGrid] = {}

    def entries(self, per_job: int) -> int:
        """The size of the tables with so many points in each job's length."""
        return len(self.counts) * sum(sum(layout.cells(per_job)) + 1 for layout in self._layouts)

    def lay_grids(self, per_job: int, *, by_family: bool = False) -> None:
        """Build grids with so many points in each job's length, keeping the rewards if they are good."""
        shared = self._schedule.instance, per_job, self._prices, self._check
        self.grids = {each.machine: MachineGrid(each, *shared, by_family=by_family) for each in self._layouts}
        self.limits = np.min([grid.limits for grid in self.grids.values()], axis=0).clip(max=_LARGEST_REWARD)
        guess = self._guess_rewards()
        rewards = np.minimum(max(guess, self.rewards, key=self.evaluate), self.limits)
        sizes = np.maximum(np.abs(rewards), np.abs(guess))
        self.start_from(rewards, sizes + sizes.mean() + 1, least_step=0.05)

    @property
    def work(self) -> int:
        """The entries that one evaluation looks at."""
        return sum(grid.costs.size * grid.families for grid in self.grids.values())

    def _guess_rewards(self) -> np.ndarray:
        """What the schedule saves without each job, and then as much more as no machine would notice."""
        savings = np.zeros(len(self.counts))
        for kind, order in zip(self._schedule.instance.machine_kinds, self._schedule.plan, strict=True):
            savings[list(order)] = self.grids[kind].savings(order)
        self.evaluate(savings)
        regrets = np.min([grid.regrets().min(axis=0) for grid in self.grids.values()], axis=0)
        return self.paid + np.where(regrets < np.inf, regrets, 0)

    def in_quanta(self, score: mpq) -> float:
        return float((score - self._for_the_end) / self.quantum)

    def evaluate(self, rewards: np.ndarray) -> float:
        """One sweep for each kind of machine. `paid` is what it took the rewards to be."""
        self.paid = np.floor(rewards.clip(-_LARGEST_REWARD, self.limits))
        value = int(self.paid.sum())
        for kind, grid in self.grids.items():
            self._check()
            sweep(grid, self.paid)
            value += self._machines[kind] * int(grid.states.item(0)[0])
        # One quantum less covers a score that is rounded.
        bound = min((value - 1) * self.quantum + self._for_the_end, self._schedule.certified_score.low)
        self.bound = max(self.bound, bound)
        return float(value)

    def usage(self) -> np.ndarray:
        uses = np.zeros(len(self.counts))
        for kind, grid in self.grids.items():
            follow(grid, uses, self._machines[kind])
        return uses
