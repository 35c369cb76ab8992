"""Iterated dynasearch (Congram, Potts and van de Velde, 2002), the default where prices are not linear."""

from heuristics.blocks.criteria import second_criterion
from heuristics.blocks.descent import descend, improve, repair
from heuristics.blocks.kicks import scramble
from heuristics.blocks.perturbation import reinsertion_of, slacken
from heuristics.blocks.phases import break_ties
from heuristics.driver.search import Search
from heuristics.driver.stopping import require_count

_SHORTEST, _QUICK = 20, 128  # Jobs. A stretch is at least the first, and up to the second is quick to scan.
_TIES = 0.03  # The share of the work that goes to breaking ties.
_REINSERTING = 0.8  # The share of the kicks, where they suit.


def dynasearch(search: Search, *, strength: int = 6, thorough: float = 0.05, retreat: float = 0.5) -> None:
    """Iterated dynasearch: swap a few jobs at random, and descend by many moves at once.

    Parameters
    ----------
    search
        The search to run.
    strength
        The most swaps in a kick, all within one stretch. Where it suits, a reinsertion takes their place.
    thorough
        The share of the kicks that a full descent on that stretch follows. The others get a quick repair.
    retreat
        The chance of going back to the best schedule from a worse one.
    """
    require_count("strength", strength, 1)
    state, rng, due = search.state, search.rng, 1000 * len(search.instance)
    second_criterion(search, width=1 if search.instance.objective.worst else None)
    descend(search, reach=state.size if state.size <= _QUICK else None)
    if reinsertion := reinsertion_of(search):
        improve(search, reinsertion.first_order())
    while search.step():
        if reinsertion and rng.random() < _REINSERTING:
            slacken(search)
            state.jump_to(reinsertion.rebuild(state.order, rng))
        else:
            _kick(search, strength, thorough)
        repair(search)
        if rng.random() < retreat and state.compare(state.best_order) > 0:
            state.restore_best()
        if search.evaluations > due or search.seconds_left < _TIES * search.seconds:
            break_ties(search, _TIES * due)
            due = 2 * search.evaluations


def _kick(search: Search, strength: int, thorough: float) -> None:
    rng = search.rng
    if rng.random() < 0.4:
        slacken(search)
    swaps = 1 + int(strength * rng.random() ** 2)
    length = int(_SHORTEST * (4 * search.state.size / _SHORTEST) ** rng.random())
    if rng.random() < thorough:
        rows = scramble(search, swaps, min(length, _QUICK * int(1 + 4 * rng.random() ** 4)))
        descend(search, rows=rows, reach=len(rows))
    else:
        scramble(search, swaps, length)
