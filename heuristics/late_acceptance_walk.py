"""Late acceptance."""

from heuristics.blocks.acceptance.late import LateAcceptance
from heuristics.blocks.kicks import kick
from heuristics.blocks.walking import walk
from heuristics.driver.search import Search
from heuristics.driver.stopping import require_count


def late_acceptance(search: Search, *, length: int = 20, patience: int = 300) -> str:
    """Late acceptance: make a random move if it leaves the schedule no worse than it was a while ago.

    Parameters
    ----------
    search
        The search to run.
    length
        How many proposals ago.
    patience
        After so many refusals in a row, it kicks the best schedule and begins anew.

    Returns
    -------
    str
        Why it ended.
    """
    require_count("patience", patience, 1)
    while walk(search, LateAcceptance(search.state, length), patience=patience):
        if search.stopped_by:
            return "finished"
        search.state.restore_best()
        kick(search)
    return "no_moves"
