"""The local search that the paper proposes."""

from itertools import cycle

from heuristics.blocks.descent import cross_plateau
from heuristics.driver.search import Search
from neighborhoods import best_move


def alternating(search: Search) -> str:
    """Take the best ← shift and the best → shift in turn, as the paper's last paragraph proposes.

    Parameters
    ----------
    search
        The search to run.

    Returns
    -------
    str
        Why it ended.
    """
    turns = cycle([search.neighborhood.one_way("left"), search.neighborhood.one_way("right")])
    fruitless = 0
    while fruitless < 2 and search.step():
        move = best_move(search.state, next(turns), improving=True)
        fruitless = 0 if move else fruitless + 1
        if move:
            search.state.apply(move)
        elif fruitless == 2 and cross_plateau(search):
            fruitless = 0
    return "local_optimum"
