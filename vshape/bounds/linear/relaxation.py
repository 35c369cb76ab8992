"""A tight bound for linear objectives: pay a reward for each use of a job, instead of using each once."""

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

import gmpy2
import numpy as np
from gmpy2 import mpq

from vshape.arithmetic.rational import to_floats
from vshape.bounds.linear.sweep import EARLY, POINT, TYPE, follow, sweep
from vshape.bounds.volume import Lagrangian
from vshape.instance import Instance
from vshape.problems import problem_of

_CELLS_PER_CALL = 1 << 21
_TAIL_POINTS = 160
_TERMS = ["coefficient", "base", "weight"]


class Reduced(NamedTuple):
    """A linear instance less the jobs whose place is obvious, with the others lumped into types."""

    head: list[int]  # They take no time at the start.
    tail: list[int]  # They cost nothing at the end.
    members: list[list[int]]  # The jobs of each type.
    types: np.ndarray
    start: float
    end_share: float
    fixed_cost: mpq

    def kinds_of(self, order: Sequence[int]) -> np.ndarray:
        kind_of = {job: kind for kind, jobs in enumerate(self.members) for job in jobs}
        return np.array([kind_of[job] for job in order if job in kind_of], np.int64)

    def order_of(self, kinds: Sequence[int]) -> list[int]:
        waiting = [iter(jobs) for jobs in self.members]
        return [*self.head, *(next(waiting[kind]) for kind in kinds), *self.tail]


def reduce(instance: Instance) -> Reduced | None:
    """None if the relaxation does not apply, or plain floats do not hold the numbers."""
    objective, start = instance.objective, instance.start_time
    if not (instance.is_affine and problem_of(instance).relaxation and objective.total_share):
        return None
    head, tail, groups = [], [], dict[tuple[mpq, mpq, mpq], list[int]]()
    columns = instance.coefficients, instance.base_times, instance.weights
    for job, (a, base, weight) in enumerate(zip(*columns, strict=True)):
        if not base and (a == 1 or not start):
            head.append(job)
        elif not weight and not objective.end_share:
            tail.append(job)
        else:
            groups.setdefault((a, base, weight * objective.total_share), []).append(job)
    numbers = [number for key in groups for number in (key[0] - 1, *key[1:])] + [start, objective.end_share]
    sizes = to_floats(filter(None, numbers))
    if not groups or sizes.min() < 1e-30 or sizes.max() > 1e30:
        return None
    types, members = np.zeros(len(groups), TYPE), list(groups.values())
    types["coefficient"], types["base"], types["weight"] = map(to_floats, zip(*groups, strict=True))
    types["rate"], types["count"] = to_floats(key[0] - 1 for key in groups), list(map(len, members))
    types["load"] = types["coefficient"] * types["weight"]
    if types["count"] @ np.log10(types["coefficient"]) > 190:
        return None
    early = to_floats([start]).item() * EARLY
    fixed = objective.total_share * start * sum(instance.weights[job] for job in head)
    return Reduced(head, tail, members, types, early, float(objective.end_share), fixed)


class Relaxation(Lagrangian):
    """The bound by straight lines. `bound` is valid at any moment, whatever the grid and the `rewards`."""

    def __init__(self, reduced: Reduced, checkpoint: Callable[[], object] = lambda: None) -> None:
        super().__init__(reduced.types["count"].astype(float))
        self.reduced, self._checkpoint = reduced, checkpoint
        self.bound = gmpy2.inf(-1)
        self.points = np.zeros(0, POINT)

    def lay_grid(self, kinds: np.ndarray, per_job: int) -> None:
        """Put points inside each job of a good schedule, and more in one that multiplies the time."""
        times, _ = self._profile(kinds)
        pieces = []
        for begin, end in zip(times[:-1].tolist(), times[1:].tolist(), strict=True):
            growth = math.log(end / begin) if begin else 0.0
            count = math.ceil(per_job * min(1 + 4 * growth, 12))
            shares = np.arange(count) / count
            pieces.append(begin * np.exp(growth * shares) if growth > 0.1 else begin + (end - begin) * shares)
        spacing = max(times[-1] - times[max(len(times) - 4, 0)], times[-1] * 1e-9) / (3 * per_job)
        pieces.append(times[-1] + spacing * np.arange(2 * per_job))
        pieces.append(pieces[-1][-1] + np.geomspace(spacing, 30 * times[-1], _TAIL_POINTS))
        self.use_grid(np.concatenate(pieces))

    def use_grid(self, times: np.ndarray) -> None:
        times = np.unique(np.append(times[times > self.reduced.start], self.reduced.start))
        self.points = np.zeros(len(times), POINT)
        self.points["time"], self.points["density"][:-1], self.value = times, 1 / np.diff(times), -math.inf

    def guess_rewards(self, kinds: np.ndarray) -> None:
        """What each job costs at its best place, if time is worth what it is in a good schedule."""
        times, sensitivities = self._profile(kinds)
        types, grid = self.reduced.types, self.points["time"]
        slopes = np.interp(grid, times, sensitivities)
        worth = np.concatenate([[0], np.cumsum(np.diff(grid) * (slopes[1:] + slopes[:-1]) / 2)])
        tried = np.flatnonzero(grid <= times[-1])
        tried = tried[:: len(tried) // (len(kinds) // 4 + 200) + 1]
        starts, before = grid[tried], worth[tried]
        rewards = np.empty(len(types))
        for kind, (a, base, weight) in enumerate(types[_TERMS].tolist()):
            if kind % 64 == 0:
                self._checkpoint()
            ends = base + a * starts
            beyond = self.reduced.end_share * np.maximum(ends - grid[-1], 0)
            rewards[kind] = (weight * ends + np.interp(ends, grid, worth) + beyond - before).min()
        self.start_from(rewards, np.abs(rewards) + 1e-300)

    def evaluate(self, rewards: np.ndarray, regrets: np.ndarray | None = None, stride: int = 1) -> float:
        """One sweep. It raises `bound`, and returns its own bound on the jobs that the types stand for."""
        reduced, types, points = self.reduced, self.reduced.types, self.points
        types["reward"], types["cell"], step = rewards, len(points) - 1, _CELLS_PER_CALL // len(types) + 1
        regrets = np.zeros((0, len(types))) if regrets is None else regrets
        for stop in range(len(points), 0, -step):
            self._checkpoint()
            if not sweep(types, reduced.end_share, points, max(stop - step, 0), stop, regrets, stride):
                return -math.inf
        paid = rewards * self.counts
        value = points["best"][0] + math.fsum(paid.tolist())
        value -= 2.0**-50 * (abs(points["best"][0]) + float(np.abs(paid).sum()))
        if not math.isfinite(value):
            return -math.inf
        if value > self.bound - reduced.fixed_cost:
            self.bound = mpq(value) + reduced.fixed_cost
        return float(value)

    def usage(self) -> np.ndarray:
        uses = np.zeros(len(self.rewards))
        if self.points["best"][0] > -math.inf:
            follow(self.reduced.types, self.points, np.zeros((len(self.points), 2)), uses)
        return np.minimum(uses, 1e3)

    def _profile(self, kinds: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """The start times and sensitivities of a schedule, with those at its end."""
        jobs = self.reduced.types[kinds][_TERMS].tolist()
        times, sensitivities = [self.reduced.start], [self.reduced.end_share]
        for a, base, _ in jobs:
            times.append(base + a * times[-1])
        for a, _, weight in reversed(jobs):
            sensitivities.append(a * (weight + sensitivities[-1]))
        return np.array(times), np.array(sensitivities[::-1])
