"""The great deluge (Dueck, 1993), at compiled speed: --heuristic examples/great_deluge.py:great_deluge"""

from heuristics import AcceptanceRule, Proposal, Search, walk


class Deluge(AcceptanceRule):
    """Accept a schedule that is no worse, or that is under the water level. The level sinks to the best."""

    level: float
    drain: float

    def cutoff(self, proposal: Proposal) -> float:
        self.level -= self.drain * (self.level - proposal.best)
        return max(self.level - proposal.current, 0.0) / proposal.scale


def great_deluge(search: Search, *, flood: float = 0.02, steps: int = 5000) -> str:
    """Flood the best schedule by a share of its score, and drain that away. Each round takes longer."""
    while not search.stopped_by:
        search.state.restore_best()
        best = float(search.state.rough_total)
        if not walk(search, Deluge(level=best + flood * abs(best), drain=12 / steps), steps):
            return "no_moves"
        steps += steps // 4
    return "finished"
