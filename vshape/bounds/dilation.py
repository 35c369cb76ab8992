"""Tuning the rewards by Shor's r-algorithm, which stretches the space along each change of the slope.

A step takes quadratic time, but it reaches the best rewards where the volume algorithm stalls.
"""

from collections.abc import Iterator
from itertools import count

import numpy as np

from vshape.bounds.volume import Lagrangian

_DILATION, _LONGER, _SHORTER = 3.0, 1.2, 0.95
_LONGEST_LINE = 100


def dilating(relaxation: Lagrangian, step: float) -> Iterator[None]:
    """Tune the rewards, yielding after each sweep. `step` is the first, as a share of a typical scale."""
    rewards, scales = relaxation.rewards, relaxation.scales
    space, slope = np.diag(np.sqrt(scales * scales.mean())), _slope_at(relaxation, rewards)
    while (direction := space @ _unit(slope @ space)).any():
        for steps in count(1):
            rewards = rewards + step * direction
            further = _slope_at(relaxation, rewards)
            yield
            if direction @ further <= 0:
                break
            if steps == _LONGEST_LINE:
                return
            step *= _LONGER if steps % 3 == 0 else 1
        step *= _SHORTER if steps == 1 else 1
        change = _unit((further - slope) @ space)
        space -= np.outer((1 - 1 / _DILATION) * (space @ change), change)
        slope = further


def _slope_at(relaxation: Lagrangian, rewards: np.ndarray) -> np.ndarray:
    allowed = np.minimum(rewards, relaxation.limits)
    if (value := relaxation.evaluate(allowed)) > relaxation.value:
        relaxation.rewards, relaxation.value = allowed, value
    slope = relaxation.counts - relaxation.usage()
    return np.where(rewards > allowed, np.minimum(slope, 0), slope)


def _unit(vector: np.ndarray) -> np.ndarray:
    return vector / (np.linalg.norm(vector) or 1)
