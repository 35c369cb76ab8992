"""Tuning the rewards of a relaxation by the volume algorithm (Barahona and Anbil, 2000)."""

import math
from abc import ABC, abstractmethod

import numpy as np


class Lagrangian(ABC):
    """A relaxation that pays a reward for each use of a job. Any `rewards` give a valid bound."""

    def __init__(self, counts: np.ndarray) -> None:
        self.counts = counts  # How often a true schedule uses each job, or type of job.
        self.rewards = np.zeros(len(counts))
        self.limits = np.full(len(counts), math.inf)  # On the rewards.
        self.value = -math.inf  # What `rewards` give, once that is known.
        self._uses = self.scales = np.ones(len(counts))
        self._step = 0.1

    @abstractmethod
    def evaluate(self, rewards: np.ndarray) -> float:
        """The bound that these rewards give."""

    @abstractmethod
    def usage(self) -> np.ndarray:
        """How often the last evaluation used each job."""

    def start_from(self, rewards: np.ndarray, scales: np.ndarray, least_step: float = 0.0) -> None:
        """Go on from these rewards, each of which will move in proportion to its scale."""
        self.rewards, self.scales, self.value = rewards, scales, -math.inf
        self._step = max(self._step, least_step)

    def tune(self, ceiling: float, sweeps: int, enough: float = 0.0) -> None:
        """Raise the bound, until it is within `enough` of `ceiling` as a share."""
        counts, scales = self.counts, self.scales / self.scales.max()
        if self.value == -math.inf:
            self.value, self._uses = self.evaluate(self.rewards), self.usage()
            sweeps -= 1
        failures = 0
        for _ in range(sweeps):
            excess, gap = counts - self._uses, ceiling - self.value
            direction = np.where((self.rewards < self.limits) | (excess < 0), scales * excess, 0.0)
            if not enough * abs(ceiling) < gap < math.inf or not direction @ excess > 0:
                return
            length = self._step * gap / (direction @ excess)
            rewards = np.minimum(self.rewards + length * direction, self.limits)
            value = self.evaluate(rewards)
            if value > -math.inf:
                fresh = counts - self.usage()
                apart = fresh - excess
                blend = min(max(-(direction @ apart) / max((scales * apart) @ apart, 1e-300), 0.01), 0.1)
                self._uses = counts - (excess + blend * apart)
            if value > self.value:
                self.rewards, self.value, failures = rewards, value, 0
                self._step = min(self._step * (1.1 if fresh @ direction >= 0 else 1), 2.0)
            elif (failures := failures + 1) % 10 == 0:
                self._step = max(self._step * 0.66, 1e-4)
