"""Variable neighbourhood search."""

from heuristics.blocks.descent import descend, repair
from heuristics.blocks.kicks import kick
from heuristics.driver.search import Search
from heuristics.driver.stopping import require_count


def vns(search: Search, *, strength: int = 12) -> None:
    """Variable neighbourhood search: shake the best by ever more moves, until a descent beats it.

    Parameters
    ----------
    search
        The search to run.
    strength
        The most moves in a shake. After that it begins again with one.
    """
    require_count("strength", strength, 1)
    state, shake = search.state, 1
    descend(search)
    while search.step():
        improvements = state.improvements
        state.restore_best()
        repair(search, kick(search, shake))
        shake = 1 if state.improvements > improvements else shake % strength + 1
