"""What the shift neighbourhood is measured against: plain compiled floats, with no safety at all."""

import numpy as np

from vshape.compiled.decorators import kernel


@kernel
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


@kernel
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
