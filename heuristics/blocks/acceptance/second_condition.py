"""The paper's second necessary condition, as a rule."""

import numpy as np

from neighborhoods.engine.linear.v_layers import is_v
from neighborhoods.engine.state import State
from neighborhoods.protocol import Move
from neighborhoods.rearranging import compose_shifts, price_move
from vshape.errors import InputError
from vshape.problems import PAPER, problem_of


class SecondCondition:
    """Accept a move that improves, or that leads to a schedule meeting the paper's second condition.

    Parameters
    ----------
    state
        The state whose moves it judges.
    """

    def __init__(self, state: State) -> None:
        state.instance.require_unit("the second condition")
        if problem_of(state.instance) is not PAPER:
            raise InputError(f"the second condition is about the total, not {state.instance.objective.name}")
        self._state = state

    def __call__(self, move: Move) -> bool:
        if move.improves:
            return True
        self._state.apply(move)
        meets = meets_second_condition(self._state)
        self._state.undo(move)
        return meets


def meets_second_condition(state: State) -> bool:
    """Whether the order is a V that meets Theorem 2: moving the smallest job one place gains nothing."""
    if not is_v(state.sheet):
        return False
    lowest = np.flatnonzero(state.profile["job"]["kind"][1:-1] == 0) + 1
    sides = [(lowest[0] - 1, lowest[0]), (lowest[-1], lowest[-1] + 1)] if len(lowest) else []
    return not any(
        price_move(state, compose_shifts((int(first), int(last)))).improves
        for first, last in sides
        if first > 0 and last < state.size
    )
