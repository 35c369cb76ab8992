"""A new metaheuristic, as fast as a built-in one: its inner loop is the compiled `walk`. Run this file, or:

run_heuristic jobs.csv --heuristic threshold_accepting.py:threshold_accepting --param decay=0.999
"""

from heuristics import Search, Threshold, descend, solve, walk


def threshold_accepting(search: Search, *, threshold: float = 0.01, decay: float = 0.9995) -> str:
    """Take any move below a falling threshold. When none is left, descend and begin again from the best."""
    while not search.stopped_by:
        if not walk(search, Threshold(threshold, decay), patience=50 * search.state.size):
            return "no_moves"
        descend(search)
        search.state.restore_best()
    return "finished"


if __name__ == "__main__":
    result = solve([0.9, 0.1, 0.5, 0.7, 0.2, 0.4, 0.8, 0.3], threshold_accepting, iterations=20_000)
    print(result.schedule.names, float(result.objective))
