"""Tabu search, the default heuristic."""

from heuristics.acceptance import SecondCondition
from heuristics.perturbation import diversify
from heuristics.search import Search
from heuristics.stopping import require_count
from neighborhoods import TabuMemory, best_move

_LONGEST_EPISODE = 10  # Times the patience: small gains deep inside must not put off diversifying.


def tabu(
    search: Search,
    *,
    tenure: int = 3,
    patience: int = 30,
    rebuild: bool = True,
    second_condition: bool = False,
) -> str:
    """Take the best move that is not tabu, even uphill, and diversify when that stops paying.

    A moved job is tabu for `tenure` iterations, unless moving it gives a new best (aspiration). After
    `patience` iterations without a new best, the search goes on from a fresh start: see `diversify`.
    With `second_condition`, uphill moves out of the paper's set V_II are passed over.
    """
    require_count("tenure", tenure)
    require_count("patience", patience, 1)
    state, memory = search.state, TabuMemory(search.state)
    allowed = SecondCondition(state) if second_condition else lambda _: True
    for rows in diversify(search, rebuild=rebuild):
        memory.clear()
        idle = 0
        for _ in range(_LONGEST_EPISODE * patience):
            if idle == patience or not search.step():
                break
            move = best_move(state, search.neighborhood, rows=rows, tabu=memory, exact_ties=False)
            if move is None:
                break
            memory.record(move, tenure)
            idle = 0 if allowed(move) and state.apply(move) else idle + 1
    return "no_moves"
