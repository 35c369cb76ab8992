"""What pricing is measured against: plain compiled floats, with no safety at all."""

import numpy as np
from numba import njit


@njit
def bare_best_shift(a: np.ndarray) -> tuple[float, int, int]:
    """Lemma 2's running sums over all n(n−1) shifts."""
    size = len(a)
    left, right = np.zeros(size + 1), np.ones(size + 1)
    for k in range(size):
        left[k + 1] = 1.0 + a[k] * left[k]
        right[size - k - 1] = 1.0 + a[size - k - 1] * right[size - k]
    best, source, target = np.inf, 0, 0
    for i in range(size):
        delta, running = 0.0, left[i]
        for j in range(i + 1, size):
            delta += (a[j] - a[i]) * (running - right[j + 1])
            running = 1.0 + a[j] * running
            if delta < best:
                best, source, target = delta, i, j
        delta, running = 0.0, right[i + 1]
        for j in range(i - 1, -1, -1):
            delta += (a[i] - a[j]) * (left[j] - running)
            running = 1.0 + a[j] * running
            if delta < best:
                best, source, target = delta, i, j
    return best, source, target


@njit
def re_evaluate_shifts(a: np.ndarray, source: int) -> float:
    """The least total over one job's shifts to the right, each evaluated from scratch."""
    moved, best = a.copy(), np.inf
    for target in range(source + 1, len(a)):
        moved[target - 1], moved[target] = moved[target], moved[target - 1]
        time = total = 0.0
        for coefficient in moved:
            time = 1.0 + coefficient * time
            total += time
        best = min(best, total)
    return best


@njit
def bare_best_position(order: np.ndarray, ends: np.ndarray, jobs: np.ndarray, job: int) -> int:
    """Where a job adds the least tardiness, replaying the rest of its machine for each place.

    `ends` are the machines' ends in `order`. A row of `jobs` holds base time, 1 + rate, weight and due date.
    """
    best, place, begin = np.inf, 0, 0
    for end in ends:
        free = 0.0
        for position in range(begin, end + 1):
            old, new = free, jobs[job, 0] + jobs[job, 1] * free
            delta = jobs[job, 2] * max(new - jobs[job, 3], 0.0)
            for other in order[position:end]:
                old, new = jobs[other, 0] + jobs[other, 1] * old, jobs[other, 0] + jobs[other, 1] * new
                delta += jobs[other, 2] * (max(new - jobs[other, 3], 0.0) - max(old - jobs[other, 3], 0.0))
            if delta < best:
                best, place = delta, position
            if position < end:
                free = jobs[order[position], 0] + jobs[order[position], 1] * free
        begin = end
    return place
