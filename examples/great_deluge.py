"""The great deluge (Dueck, 1993), at compiled speed: --heuristic examples/great_deluge.py:great_deluge"""

from heuristics import AcceptanceRule, Proposal, Search, solve, walk


class Deluge(AcceptanceRule):
    level: float  # A schedule is accepted if it is no worse, or under this level, which sinks to the best.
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


if __name__ == "__main__":
    print(f"{solve([0.9, 0.1, 0.5, 0.7, 0.2, 0.4, 0.8, 0.3], great_deluge, iterations=20_000):.6f}")
