"""Late acceptance."""

from heuristics.blocks.acceptance.late import LateAcceptance
from heuristics.blocks.kicks import kick
from heuristics.blocks.walking import walk
from heuristics.driver.search import Search
from heuristics.driver.stopping import require_count


def late_acceptance(search: Search, *, length: int = 20, patience: int = 300) -> str:
    """Late acceptance over `length` proposals, kicked from the best after `patience` refusals in a row."""
    require_count("patience", patience, 1)
    while walk(search, LateAcceptance(search.state, length), patience=patience):
        if search.stopped_by:
            return "finished"
        search.state.restore_best()
        kick(search)
    return "no_moves"
