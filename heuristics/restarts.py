"""Heuristics that descend again and again. They use public blocks only."""

from heuristics.descent import descend
from heuristics.perturbation import kick
from heuristics.search import Search
from heuristics.starts import start_schedule
from heuristics.stopping import require_count


def ils(search: Search, *, strength: int = 6, patience: int = 8) -> None:
    """Iterated local search: kick, descend, and go on from there.

    A kick makes 2 to `strength` moves. After `patience` local optima without a new best, the search
    returns to the best.
    """
    require_count("strength", strength, 2)
    require_count("patience", patience, 1)
    state, failures = search.state, 0
    descend(search)
    while search.step():
        improvements = state.improvements
        descend(search, rows=kick(search, int(search.rng.integers(2, strength + 1))))
        failures = 0 if state.improvements > improvements else failures + 1
        if failures == patience:
            state.restore_best()
            failures = 0


def vns(search: Search, *, strength: int = 12) -> None:
    """Variable neighbourhood search: shake the best by 1, 2, … `strength` moves until a descent beats it."""
    require_count("strength", strength, 1)
    state, shake = search.state, 1
    descend(search)
    while search.step():
        improvements = state.improvements
        state.restore_best()
        descend(search, rows=kick(search, shake))
        shake = 1 if state.improvements > improvements else shake % strength + 1


def multi_start(search: Search) -> None:
    """Descend from the start, and then from one random schedule after another."""
    descend(search)
    while search.step():
        search.state.jump_to(start_schedule(search.instance, "random", search.rng).order)
        descend(search)
