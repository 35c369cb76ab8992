"""The Metropolis rule for local optima, which needs no temperature to be tuned."""

import math

import numpy as np

_STEP = 1.03  # The factor by which each rise moves the estimate of their median.


class RiseAcceptance:
    """Call it with `Snapshot.rise` after a kick and its repair. It says whether to go on from there.

    Parameters
    ----------
    rng
        The search's generator.
    warmth
        The temperature, as a share of `usual`, the median of the rises so far. It may be changed at any time.
    """

    def __init__(self, rng: np.random.Generator, warmth: float = 0.08) -> None:
        self.luck, self.warmth, self.usual = rng.random, warmth, 0.0

    def __call__(self, rise: float) -> bool:
        if not 0 < rise < math.inf:
            return rise <= 0
        if rise > 1e-6 * self.usual:  # Less than that is a tie, as the second criterion sees it.
            self.usual = self.usual * (_STEP if rise > self.usual else 1 / _STEP) or rise
        return rise <= -self.warmth * self.usual * math.log(1 - self.luck())
