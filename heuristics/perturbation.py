"""Ways out of a local optimum."""

from collections.abc import Iterator

from heuristics.descent import descend, is_quick_to_scan
from heuristics.search import Search
from neighborhoods.scan import random_move
from vshape.construction.beam import WIDEST, Beam

_MARGIN = 8  # Rows on either side of a kick in which the repair may lie.
_NARROWEST = 8


def kick(search: Search, strength: int = 3) -> range:
    """Disturb a short stretch, at any depth, by `strength` random moves. Return the rows worth repairing."""
    state, rng, neighborhood = search.state, search.rng, search.neighborhood
    length = min(3 * strength, state.size)
    start = min(max(int(rng.integers(-length // 2, state.size - length // 2)), 0), state.size - length)
    if neighborhood.needs_v_shape:
        for _ in range(strength):
            move = random_move(state, neighborhood, rng, rows=range(start, start + length))
            if move := move or random_move(state, neighborhood, rng):
                state.apply(move)
    else:
        # A random move would throw a job far away, and the first step of the repair would fetch it back.
        order = state.order.copy()
        stretch = order[start : start + length].tolist()
        for source, target in rng.integers(length, size=(strength, 2)).tolist():
            stretch.insert(target, stretch.pop(source))
        order[start : start + length] = stretch
        state.jump_to(order)
    if is_quick_to_scan(neighborhood, state.size, state.size):
        return range(state.size)
    return range(max(start - _MARGIN, 0), min(start + length + _MARGIN, state.size))


def diversify(search: Search, *, rebuild: bool = True) -> Iterator[range]:
    """Move the state to one fresh start after another, and yield the rows to search from each.

    The first start is the present order. Later ones are the best order, disturbed by a kick or, with
    `rebuild` and a V-shaped neighbourhood, rebuilt from the outside in by ever wider beams.
    It ends at once if the neighbourhood has no move.
    """
    state, neighborhood = search.state, search.neighborhood
    if random_move(state, neighborhood, search.rng) is None:
        return
    beam = Beam(search.instance) if rebuild and neighborhood.needs_v_shape else None
    everything = range(state.size)
    if is_quick_to_scan(neighborhood, state.size, state.size):
        yield everything
    else:
        descend(search)
    width = _NARROWEST
    while not search.stopped_by:
        if beam and beam.usable and width <= WIDEST:
            state.jump_to(beam.rebuild(state.best_order, width, search.checkpoint))
            width *= 2
            yield everything
        else:
            state.restore_best()
            yield kick(search, int(search.rng.integers(2, 7)))
