"""Simulated annealing."""

from heuristics.blocks.acceptance.metropolis import Metropolis
from heuristics.blocks.phases import anneal, rounds
from heuristics.blocks.walking import walk
from heuristics.driver.search import Search
from heuristics.driver.stopping import require_count
from neighborhoods import random_move

_SAMPLE = 64


def annealing(search: Search, *, steps: int = 2000, growth: float = 1.2) -> str:
    """Simulated annealing, reheated from the best schedule in ever longer rounds.

    Temperatures come from the sizes of sampled moves, or from how many go uphill, so they need no tuning.

    Parameters
    ----------
    search
        The search to run.
    steps
        The iterations of the first round.
    growth
        How many times as long each round is as the one before, on a linear problem. Others need slow
        cooling: see `rounds`.

    Returns
    -------
    str
        Why it ended.
    """
    require_count("steps", steps, 1)
    state, rng = search.state, search.rng
    if not state.is_linear:
        for work, seconds, _ in rounds(search, max(steps, 500 * state.size)):
            state.restore_best()
            if not anneal(search, work, seconds, proposals=1):
                return "no_moves"
    while not search.stopped_by:
        state.restore_best()
        sample = [random_move(state, search.neighborhood, rng) for _ in range(_SAMPLE)]
        sizes = sorted(abs(move.size) for move in sample if move and move.size) or [1.0]
        hot, cold = sizes[int(len(sizes) * rng.random() ** 2 / 2)], sizes[0] / 100
        if not walk(search, Metropolis(rng, hot, cooling=(cold / hot) ** (1 / steps)), steps):
            return "no_moves"
        steps = max(round(steps * growth), steps)
    return "finished"
