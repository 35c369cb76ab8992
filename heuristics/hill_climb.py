"""Hill climbing."""

from typing import Literal

from heuristics.blocks.descent import cross_plateau
from heuristics.driver.search import Search
from neighborhoods import best_move, moves


def hill_climbing(search: Search, *, strategy: Literal["best", "first"] = "best") -> str:
    """Make improving moves until there is none.

    Parameters
    ----------
    search
        The search to run.
    strategy
        Whether to take the best one, or the first that is found.

    Returns
    -------
    str
        Why it ended.
    """
    state, neighborhood, row = search.state, search.neighborhood, 0
    while search.step():
        if strategy == "best":
            move = best_move(state, neighborhood, improving=True)
        else:
            # Carrying on from the last move spares rescanning the rows that had nothing to give.
            ahead = moves(state, neighborhood, rows=range(row, state.size), improving=True)
            move = next(ahead, None) or next(
                moves(state, neighborhood, rows=range(row), improving=True), None
            )
        if move is not None:
            row = 0 if neighborhood.needs_v_shape else move.first
            state.apply(move)
        elif not cross_plateau(search):
            break
    return "local_optimum"
