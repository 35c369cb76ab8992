"""Short-term memory for tabu search."""

import numpy as np

from neighborhoods.engine.search_data import Tenures
from neighborhoods.engine.state import State
from neighborhoods.protocol import Move
from vshape.compiled.decorators import inlined
from vshape.errors import InputError

LONGEST_TENURE = 2**62


class TabuMemory:
    """Forbids moves that begin or end at a recently moved job, unless they certainly give a new best.

    Parameters
    ----------
    state
        The state whose moves it judges.
    """

    def __init__(self, state: State) -> None:
        self._state = state
        self._tenures = Tenures(free_from=np.zeros(state.size, np.int64))

    def record(self, move: Move, tenure: int) -> None:
        """Freeze the jobs at the move's two ends for the next `tenure` moves. Call it before applying.

        Parameters
        ----------
        move
            The move that is about to be made.
        tenure
            For how many moves its jobs are tabu.
        """
        freeze(self._tenures, self._state.order, move.first, move.last, min(tenure, LONGEST_TENURE))

    def clear(self) -> None:
        self._tenures.free_from[:] = 0

    def govern(self, state: State) -> None:
        """Make this the memory that the state's scans consult."""
        if state.size != self._state.size:
            raise InputError(
                f"this TabuMemory is for {self._state.size} jobs, but the state has {state.size}"
            )
        state.engine.tenures = self._tenures


@inlined
def freeze(tenures: Tenures, order: np.ndarray, first: int, last: int, tenure: int) -> None:
    tenures.now += 1
    tenures.free_from[order[first]] = tenures.free_from[order[last]] = tenures.now + tenure


@inlined
def release_oldest(tenures: Tenures) -> bool:
    """Free the jobs that have been tabu longest. Say whether any was tabu."""
    soonest = tenures.now
    for free_from in tenures.free_from:
        if free_from > tenures.now and (soonest == tenures.now or free_from < soonest):
            soonest = free_from
    for job in range(len(tenures.free_from)):
        if tenures.free_from[job] == soonest:
            tenures.free_from[job] = 0
    return soonest > tenures.now
