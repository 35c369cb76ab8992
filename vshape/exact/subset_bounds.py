"""Lower bounds on the cost of finishing a schedule, for every subset of jobs that may have run.

That cost is the least of many rising straight lines in the start time, so it is concave. A chord between
two lower bounds is therefore a lower bound too, and a few grid points for each subset are enough.
"""

from collections.abc import Sequence

import numpy as np

from vshape.arithmetic.compiling import inlined, kernel
from vshape.arithmetic.rational import log10
from vshape.exact.budget import Budget
from vshape.instance import Instance

DOWN = 1 - 2.0**-48  # Undoes more than the rounding of one step, and of its inputs.
_EARLIEST, _STEP, _GRID = range(3)
_MOST_POINTS, _FEWEST_POINTS = 8, 2
_SUBSETS_PER_CALL = 1 << 15


def fits_floats(instance: Instance) -> bool:
    """Whether every time and cost is safe from overflow and underflow."""
    numbers = [*instance.base_times, *instance.weights, instance.start_time]
    growth = sum(map(log10, instance.coefficients))
    return growth < 200 and all(abs(log10(number)) < 30 for number in numbers if number)


class SubsetBounds:
    """Bit k of a subset stands for `jobs[k]`, and `jobs` must be sorted by base time / rate."""

    def __init__(self, instance: Instance, jobs: Sequence[int], budget: Budget) -> None:
        columns = (instance.coefficients, instance.base_times, instance.weights)
        self._jobs = np.array([[float(column[job]) for column in columns] for job in jobs])
        subsets = 1 << len(jobs)
        room = int(min(budget.memory_bytes, 2**62) * 0.75) // (8 * subsets) - _GRID
        points = min(max(room, _FEWEST_POINTS), _MOST_POINTS)
        self.memory_bytes = 8 * subsets * (_GRID + points)
        budget.check(self.memory_bytes)
        self._table = np.zeros((subsets, _GRID + points))
        _lay_grids(self._jobs, float(instance.start_time), self._table)
        for stop in range(subsets - 1, 0, -_SUBSETS_PER_CALL):
            budget.check()
            _fill(self._jobs, self._table, max(stop - _SUBSETS_PER_CALL, 0), stop)

    def next_costs(self, done: int, time: float) -> list[float]:
        """For each job, at most the cost of all jobs not `done`, if they start at `time` with that one."""
        costs = np.empty(len(self._jobs))
        _next_costs(self._jobs, self._table, done, time, costs)
        return costs.tolist()


@kernel
def _lay_grids(jobs: np.ndarray, start: float, table: np.ndarray) -> None:
    """Span each subset's possible end times. The bounds hold for any grid, so this need not be exact."""
    table[0, _EARLIEST] = table[0, _STEP] = start
    last = 0
    for subset in range(1, len(table)):
        last += subset >> (last + 1)
        first = 0
        while not subset >> first & 1:
            first += 1
        table[subset, _EARLIEST] = jobs[last, 1] + jobs[last, 0] * table[subset ^ 1 << last, _EARLIEST]
        table[subset, _STEP] = jobs[first, 1] + jobs[first, 0] * table[subset ^ 1 << first, _STEP]
    for subset in range(len(table)):
        spread = max(table[subset, _STEP] - table[subset, _EARLIEST], table[subset, _EARLIEST] * 1e-9, 1e-60)
        table[subset, _STEP] = spread / (table.shape[1] - _GRID - 1)


@inlined
def _cost_from(jobs: np.ndarray, table: np.ndarray, done: int, job: int, time: float) -> float:
    end, subset = (jobs[job, 1] + jobs[job, 0] * time) * DOWN, done | 1 << job
    earliest, step = table[subset, _EARLIEST], table[subset, _STEP]
    point = int(min(max((end - earliest) / step, 0.0), table.shape[1] - _GRID - 2))
    low, high = earliest + point * step, earliest + (point + 1) * step
    rest = table[subset, _GRID + point]
    if end < low:  # The cost is not negative at time 0, so the chord to the origin holds.
        rest *= end / low
    else:
        inside, width = min(end, high), high - low
        rest = rest * ((high - inside) / width) + table[subset, _GRID + point + 1] * ((inside - low) / width)
    return (jobs[job, 2] * end + rest) * DOWN


@kernel
def _fill(jobs: np.ndarray, table: np.ndarray, start: int, stop: int) -> None:
    for done in range(stop - 1, start - 1, -1):
        for point in range(table.shape[1] - _GRID):
            time, least = table[done, _EARLIEST] + point * table[done, _STEP], np.inf
            for job in range(len(jobs)):
                if not done >> job & 1:
                    least = min(least, _cost_from(jobs, table, done, job, time))
            table[done, _GRID + point] = least


@kernel
def _next_costs(jobs: np.ndarray, table: np.ndarray, done: int, time: float, costs: np.ndarray) -> None:
    for job in range(len(jobs)):
        costs[job] = np.inf if done >> job & 1 else _cost_from(jobs, table, done, job, time)
