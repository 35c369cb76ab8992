"""Making many moves to a scan, chosen by plain floats.

Each is priced in its turn, and made only if it improves.
"""

from neighborhoods.engine.move_making import make_move, select_entry
from neighborhoods.engine.scans import find_improving
from neighborhoods.engine.search_data import COMPOUND, LIKELIEST, UNPRICED, BoundNeighborhood, SearchData
from neighborhoods.engine.sheet import SPANS, clear
from vshape.arithmetic.ball import normalised
from vshape.compiled.decorators import inlined, subroutine


@inlined
def make_compound(
    data: SearchData, moves: BoundNeighborhood, start: int, stop: int, reach: int, least_gain: float
) -> bool:
    """Dynasearch: the best set of moves whose stretches do not overlap. Say whether any was made.

    With rates such moves still interact through time, so some may have stopped improving by their turn.
    """
    size, gains, entries = data.size, data.scratch.gains, data.sheet.entries
    clear(data, COMPOUND, normalised(-least_gain, 0.0, 0), is_strict=True)
    data.sheet.max_span, float_cutoff = reach, data.sheet.float_cutoff
    low, high = max(start - reach, 0), min(stop + reach, size)
    for slot in range(low * SPANS, high * SPANS):
        gains[slot] = float_cutoff
    data.scan(moves, start, stop)
    if not data.sheet.count:
        return False
    # From the right: the most that the positions from each one on can gain, and the move that it begins with.
    totals, chosen = gains[size * SPANS :], data.scratch.chosen
    totals[high] = 0.0
    for position in range(high - 1, low - 1, -1):
        totals[position], chosen[position] = totals[position + 1], -1
        for slot in range(position * SPANS, (position + 1) * SPANS):
            if gains[slot] < float_cutoff:
                total = gains[slot] + totals[min(entries[slot].last + 1, high)]
                if total <= totals[position]:
                    totals[position], chosen[position] = total, slot
    position, improved = low, False
    while position < high:
        if chosen[position] >= 0:
            improved |= _try(data, chosen[position])
            position = data.move.last
        position += 1
    return improved or _make_best(data, moves, start, stop)


@subroutine
def make_by_rows(
    data: SearchData,
    moves: BoundNeighborhood,
    start: int,
    stop: int,
    reach: int,
    least_gain: float,
    skips: bool,
) -> bool:
    """Make each row's best move in turn. Long moves nearly all overlap, so a compound would hold few.

    With `skips`, a job that had no move is not looked at again until it has other neighbours.
    """
    improved, order, size = False, data.order, data.size
    for row in range(start, stop):
        job, last_neighbours = order[row], (order[row - 1] * size + order[row + 1 if row + 1 < size else 0])
        if skips and data.scratch.last_neighbours[job] == last_neighbours:
            continue
        if data.tables.screens:
            clear(data, LIKELIEST, normalised(-least_gain, 0.0, 0), is_strict=True)
            data.sheet.max_span = reach
            data.scan(moves, row, row + 1)
            is_made = data.sheet.count > 0 and (_try(data, 0) or _make_best(data, moves, row, row + 1))
        else:
            is_made = _make_best(data, moves, row, row + 1)
        improved |= is_made
        if not is_made:
            data.scratch.last_neighbours[job] = last_neighbours
    return improved


@subroutine
def _try(data: SearchData, slot: int) -> bool:
    select_entry(data, slot)
    data.move.delta = UNPRICED
    data.resolve_delta()
    improves = data.move.delta.value < 0
    if improves:
        make_move(data)
    return improves


@subroutine
def _make_best(data: SearchData, moves: BoundNeighborhood, start: int, stop: int) -> bool:
    """The floats were too hopeful, and may have passed over a move that does improve."""
    found = find_improving(data, moves, start, stop)
    if found:
        make_move(data)
    return found
