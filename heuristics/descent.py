"""Going downhill until no move improves."""

from itertools import cycle
from typing import Literal

from heuristics.search import Search
from neighborhoods.protocol import Neighborhood
from neighborhoods.scan import best_move, moves

_QUICK_SCAN = 65_536  # Moves.
_WINDOW = 32  # Rows.


def hill_climbing(search: Search, *, strategy: Literal["best", "first"] = "best") -> str:
    """Take the best, or the first, improving move until there is none."""
    state, neighborhood, row = search.state, search.neighborhood, 0
    while search.step():
        if strategy == "best":
            move = best_move(state, neighborhood, improving=True)
        else:
            # Carrying on from the last move spares rescanning the rows that had nothing to give.
            ahead = moves(state, neighborhood, rows=range(row, state.size), improving=True)
            move = next(ahead, None) or next(
                moves(state, neighborhood, rows=range(row), improving=True), None
            )
        if move is None:
            break
        row = 0 if neighborhood.needs_v_shape else move.first
        state.apply(move)
    return "local_optimum"


def alternating(search: Search) -> str:
    """Take the best ← shift and the best → shift in turn, as the paper's last paragraph proposes."""
    turns = cycle([search.neighborhood.one_way("left"), search.neighborhood.one_way("right")])
    fruitless = 0
    while fruitless < 2 and search.step():
        move = best_move(search.state, next(turns), improving=True)
        fruitless = 0 if move else fruitless + 1
        if move:
            search.state.apply(move)
    return "local_optimum"


def descend(search: Search, neighborhood: Neighborhood | None = None, rows: range | None = None) -> None:
    """Improve the state until no move in `rows` can, or the search stops. Each scan is an iteration.

    A large neighbourhood is swept a member and a few rows at a time.
    """
    neighborhood = neighborhood or search.neighborhood
    rows = range(search.state.size) if rows is None else rows
    if is_quick_to_scan(neighborhood, search.state.size, len(rows)):
        _exhaust(search, neighborhood, rows)
        return
    windows = [rows[start : start + _WINDOW] for start in range(0, len(rows), _WINDOW)]
    settled = 0
    while settled < len(neighborhood.members) and not search.stopped_by:
        improved = [_exhaust(search, neighborhood.members[settled], window) for window in windows]
        settled = 0 if any(improved) else settled + 1


def is_quick_to_scan(neighborhood: Neighborhood, size: int, rows: int) -> bool:
    per_row = sum(member.moves_per_row(size) for member in neighborhood.members)
    return rows * per_row <= _QUICK_SCAN or (neighborhood.needs_v_shape and per_row <= _WINDOW)


def _exhaust(search: Search, neighborhood: Neighborhood, rows: range) -> bool:
    improved = False
    while search.step():
        move = best_move(search.state, neighborhood, rows=rows, improving=True, exact_ties=False)
        if move is None:
            break
        search.state.apply(move)
        improved = True
    return improved
