"""Short-term memory for tabu search."""

import numpy as np

from neighborhoods.protocol import Move
from neighborhoods.state import State


class TabuMemory:
    """Forbids moves that begin or end at a recently moved job, unless they certainly give a new best."""

    def __init__(self, state: State) -> None:
        self._state = state
        self._free_from = np.zeros(state.size, np.int64)
        self._now = 0

    def record(self, move: Move, tenure: int) -> None:
        """Freeze the jobs at the move's two ends for the next `tenure` moves. Call it before applying."""
        self._now += 1
        order = self._state.order
        self._free_from[order[move.first]] = self._free_from[order[move.last]] = self._now + tenure

    def clear(self) -> None:
        self._free_from[:] = 0
