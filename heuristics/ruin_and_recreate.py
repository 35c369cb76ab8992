"""Iterated greedy (Ruiz and Stützle, 2007)."""

from heuristics.blocks.descent import improve
from heuristics.blocks.insertion import PartialSchedule
from heuristics.driver.search import Search
from heuristics.driver.stopping import require_count


def iterated_greedy(search: Search, *, removals: int = 12, patience: int = 20) -> None:
    """Iterated greedy: take some jobs out, put each back at its best place, and descend.

    Each round takes out 2 to `removals` jobs. The search goes on from wherever that leads, and returns to
    the best schedule after `patience` rounds without a new one.
    """
    require_count("removals", removals, 2)
    require_count("patience", patience, 1)
    state, rng, failures = search.state, search.rng, 0
    improve(search, state.schedule)
    while search.step():
        improvements, partial = state.improvements, PartialSchedule(search)
        removed = rng.permutation(len(search.instance))[: rng.integers(2, removals + 1)].tolist()
        for job in removed:
            partial.remove(job)
        for job in removed:
            partial.insert(job)
        improve(search, partial.schedule)
        failures = 0 if state.improvements > improvements else failures + 1
        if failures == patience:
            state.restore_best()
            failures = 0
