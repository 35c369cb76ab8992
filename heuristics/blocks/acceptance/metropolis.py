"""The rule of simulated annealing."""

import math

import numpy as np

from heuristics.blocks.acceptance.protocol import AcceptanceRule, Proposal, checked_setting
from neighborhoods.engine.rng import Rng, uniform


class Metropolis(AcceptanceRule):
    """Accept a worse total with probability exp(−size / temperature).

    Each proposal multiplies the temperature by `cooling`. `Move.size` is free of scale, so one temperature
    serves all depths.

    Parameters
    ----------
    rng
        The source of random numbers.
    temperature
        The first temperature, as a size.
    cooling
        A factor of up to 1.
    """

    temperature: float
    cooling: float
    rng: Rng

    def __init__(self, rng: np.random.Generator, temperature: float, cooling: float = 1.0) -> None:
        self.rng = Rng(rng)
        self.temperature = checked_setting("temperature", temperature)
        self.cooling = checked_setting("cooling", cooling)

    def cutoff(self, proposal: Proposal) -> float:
        self.temperature *= self.cooling
        return -self.temperature * math.log(1.0 - uniform(self.rng))
