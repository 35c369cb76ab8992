"""Iterated local search."""

from heuristics.blocks.descent import descend, repair
from heuristics.blocks.kicks import kick
from heuristics.driver.search import Search
from heuristics.driver.stopping import require_count


def ils(search: Search, *, strength: int = 6, patience: int = 8) -> None:
    """Iterated local search: kick, descend, and go on from there.

    Parameters
    ----------
    search
        The search to run.
    strength
        A kick makes from 2 to so many moves.
    patience
        After so many local optima without a new best, it returns to the best.
    """
    require_count("strength", strength, 2)
    require_count("patience", patience, 1)
    state, failures = search.state, 0
    descend(search)
    while search.step():
        improvements = state.improvements
        repair(search, kick(search, int(search.rng.integers(2, strength + 1))))
        failures = 0 if state.improvements > improvements else failures + 1
        if failures == patience:
            state.restore_best()
            failures = 0
