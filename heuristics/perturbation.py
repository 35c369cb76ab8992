"""Ways out of a local optimum."""

from collections.abc import Iterator

from heuristics.descent import descend, is_quick_to_scan
from heuristics.search import Search
from neighborhoods import State, TabuMemory, best_move, random_move
from vshape.construction.beam import WIDEST, Beam

_MARGIN = 8  # Rows on either side of a kick in which the repair may lie.
_NARROWEST, _USUALLY_ENOUGH = 8, 256  # Beam widths.
_LEAPS_FROM = 30  # Jobs. Among fewer, a kick reaches far enough.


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


def _leap(search: Search) -> None:
    """Make a few of the cheapest long moves, and descend.

    A job often has two good places, one early and one late. It pays to send it to the other only if
    another job goes the opposite way, which no short kick brings about.
    """
    state, rng = search.state, search.rng
    quickest = max(search.neighborhood.members, key=lambda member: member.batch_size)
    memory, min_span = TabuMemory(state), int(state.size * 0.03 * 10 ** rng.random())
    start = int(rng.integers(state.size))
    rows: range | None = range(start, start + state.size // 16)
    for _ in range(rng.integers(2, 5)):
        move = best_move(state, quickest, rows=rows, tabu=memory, min_span=min_span, exact_ties=False)
        if move:
            memory.record(move, tenure=4)
            state.apply(move)
        rows = None
    descend(search, quickest)


def diversify(search: Search, *, rebuild: bool = True) -> Iterator[range]:
    """Move the state to one fresh start after another, and yield the rows to search from each.

    The first start is the present order, and the later ones come from the best. With `rebuild` and a
    V-shaped neighbourhood they are first rebuilt from the outside in, by ever wider beams. After that
    they are kicks at random depths, with long moves between them where any order is allowed.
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
    width, leaps = _NARROWEST, state.size >= _LEAPS_FROM and not neighborhood.needs_v_shape
    while not search.stopped_by:
        if beam and beam.usable and _is_affordable(width, state):
            state.jump_to(beam.rebuild(state.best_order, width, search.checkpoint))
            width *= 2
            yield everything
            continue
        state.restore_best()
        yield kick(search, int(search.rng.integers(2, 7)))
        if leaps:
            state.restore_best()
            _leap(search)


def _is_affordable(width: int, state: State) -> bool:
    """Very wide beams seldom gain anything, so each waits until the search has done ten times its work."""
    cheap = width <= _USUALLY_ENOUGH or width * state.size <= 2**18
    return width <= WIDEST and (cheap or state.evaluations >= 100 * width * state.size)
