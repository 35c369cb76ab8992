"""A new metaheuristic. Run this file, or plug it in:

run_heuristic jobs.csv --heuristic threshold_accepting.py:threshold_accepting --param decay=0.9
"""

from heuristics import Search, kick, solve
from neighborhoods import TabuMemory, best_move


def threshold_accepting(search: Search, *, threshold: float = 0.01, decay: float = 0.7) -> None:
    """Take the best fresh move while it is below a falling threshold; then kick the best schedule."""
    state, memory, limit = search.state, TabuMemory(search.state), threshold
    while search.step():
        move = best_move(state, search.neighborhood, tabu=memory, exact_ties=False)
        if move and move.size < limit:
            memory.record(move, tenure=3)
            limit = threshold if state.apply(move) else limit * decay
        else:
            state.restore_best()
            kick(search)
            limit = threshold


if __name__ == "__main__":
    result = solve([0.9, 0.1, 0.5, 0.7, 0.2, 0.4, 0.8, 0.3], threshold_accepting, iterations=500)
    print(result.schedule.names, float(result.objective))
