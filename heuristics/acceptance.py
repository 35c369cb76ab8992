"""Whether to make a proposed move. A rule is any callable that takes a move and answers."""

import math

import numpy as np

from heuristics.stopping import require_count
from neighborhoods.protocol import Move
from neighborhoods.state import State
from neighborhoods.v_shaped import meets_second_condition


def improving(move: Move) -> bool:
    """Accept only a lower total."""
    return move.improves


def sideways(move: Move) -> bool:
    """Accept a lower or an equal total."""
    return move.size <= 0


class SecondCondition:
    """Accept a move that improves, or that leads to a schedule meeting the paper's second condition."""

    def __init__(self, state: State) -> None:
        state.instance.require_unit("the second condition")
        self._state = state

    def __call__(self, move: Move) -> bool:
        if move.improves:
            return True
        self._state.apply(move)
        meets = meets_second_condition(self._state)
        self._state.undo(move)
        return meets


class Metropolis:
    """The rule of simulated annealing: accept a worse total with probability exp(−size / temperature).

    It reads the scale-free `Move.size`, so one temperature serves all depths. Each call cools it.
    """

    def __init__(self, rng: np.random.Generator, temperature: float, cooling: float = 1.0) -> None:
        self._rng, self.temperature, self.cooling = rng, temperature, cooling

    def __call__(self, move: Move) -> bool:
        self.temperature *= self.cooling
        return move.size <= -self.temperature * math.log(1.0 - self._rng.random())


class LateAcceptance:
    """Accept a total no worse than the current one, or than the one `length` proposals ago.

    The rule is Burke and Bykov's. It remembers orders instead of totals, to compare them exactly.
    """

    def __init__(self, state: State, length: int = 50) -> None:
        require_count("length", length, 1)
        self._state, self._turn = state, 0
        self._earlier = [state.order.copy()] * length

    def __call__(self, move: Move) -> bool:
        state, earlier = self._state, self._earlier
        self._turn = (self._turn + 1) % len(earlier)
        accepted = move.size <= 0 or state.compare(earlier[self._turn], after=move) <= 0
        earlier[self._turn] = state.preview(move) if accepted else state.order.copy()
        return accepted
