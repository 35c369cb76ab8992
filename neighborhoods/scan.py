"""Getting moves out of a neighbourhood: all of them, the best, or one at random."""

import math
from collections.abc import Iterator
from functools import reduce
from typing import NamedTuple

import numpy as np

from neighborhoods import sheet as sheets
from neighborhoods.protocol import Move, Neighborhood
from neighborhoods.sheet import COUNT, CUTOFF, ENTRY, EVALUATIONS, FIRST_ENTRY, MEMBER
from neighborhoods.state import State
from neighborhoods.tabu_memory import TabuMemory
from vshape.arithmetic.ball import ZERO, Ball


class _Wanted(NamedTuple):
    cutoff: Ball = Ball(math.inf, 0.0, 0)
    use_tabu: bool = False
    min_span: int = 0


_ALL, _IMPROVING = _Wanted(), _Wanted(ZERO)
_FIRST_BATCH, _LARGEST_LIST = 64, 16_384
_DRAWS_BEFORE_LISTING = 32


def moves(
    state: State, neighborhood: Neighborhood, *, rows: range | None = None, improving: bool = False
) -> Iterator[Move]:
    """All moves, or only the improving ones, priced a batch at a time.

    The state may change between two moves, if it is changed back.
    """
    for move in _wanted_moves(state, neighborhood, _within(state, rows), _IMPROVING if improving else _ALL):
        if move.improves or not improving:
            yield move


def best_move(
    state: State,
    neighborhood: Neighborhood,
    *,
    rows: range | None = None,
    improving: bool = False,
    tabu: TabuMemory | None = None,
    min_span: int = 0,
    exact_ties: bool = True,
) -> Move | None:
    """The move with the least delta, or None if there is no move (that is `improving`, or not `tabu`).

    `min_span` leaves out moves whose ends are closer than that. With `exact_ties=False`, any of the moves
    that floats cannot tell from the best will do: that is faster, and its sign and a None are still exact.
    """
    rows, sheet = _within(state, rows), state.sheet
    if tabu is not None:
        sheets.freeze(sheet, state.order, tabu._free_from, tabu._now, state._excess)
    sheets.clear(sheet, False, tabu is not None, min_span, 0.0 if improving else math.inf, 0)
    for index, member in enumerate(neighborhood.members):
        sheet.counters[MEMBER] = index
        step = rows_per_batch(member, state.size)
        if len(rows) <= step:
            member.price(state, rows)
            continue
        for start in range(0, len(rows), step):
            state._observer.checkpoint()
            member.price(state, rows[start : start + step])
    best = None
    if sheet.counters[COUNT]:
        index, first, last, detail, ball = sheet.entries.item(FIRST_ENTRY)
        best = state._move(neighborhood.members[index], first, last, detail, Ball(*ball))
    cutoff = ZERO
    if best and improving and not best.improves:  # The neighbourhood's own floats were wrong.
        best = None
    elif (best and not exact_ties) or not (best or improving) or not sheets.kept_move_is_contested(sheet):
        return best
    else:
        cutoff = sheets.threshold(sheet, CUTOFF)
    close = _wanted_moves(state, neighborhood, rows, _Wanted(cutoff, tabu is not None, min_span))
    close = (move for move in close if move.improves or not improving)
    if not exact_ties:
        return next(close, None)
    return reduce(lambda kept, move: _cheaper(state, kept, move), close, best)


def random_move(
    state: State, neighborhood: Neighborhood, rng: np.random.Generator, *, rows: range | None = None
) -> Move | None:
    """A random move of a random row, or None if `rows` hold no move."""
    rows, members = _within(state, rows), neighborhood.members
    shares = [max(member.moves_per_row(state.size), 1) for member in members]
    for _ in range(_DRAWS_BEFORE_LISTING if rows else 0):
        draw, index = rng.random() * sum(shares), 0
        while (draw := draw - shares[index]) > 0:
            index += 1
        row = int(rng.random() * len(rows))
        if offers := _list_offers(state, members[index], rows[row : row + 1], _ALL):
            return _listed_move(state, members[index], int(rng.random() * offers))
    turn = int(rng.random() * len(rows))
    for part in (rows[turn:], rows[:turn]):
        for move in moves(state, neighborhood, rows=part):
            return move
    return None


def rows_per_batch(neighborhood: Neighborhood, size: int) -> int:
    return neighborhood.batch_size // (neighborhood.moves_per_row(size) or 1) or 1


def _within(state: State, rows: range | None) -> range:
    if rows is None:
        return range(state.size)
    if rows.step != 1:
        raise ValueError("rows must be a range with step 1")
    return range(max(rows.start, 0), min(rows.stop, state.size))


def _cheaper(state: State, kept: Move | None, move: Move) -> Move:
    state._observer.checkpoint()
    if kept is None or state._pricer.compare(state.preview(move), state.preview(kept)) < 0:
        return move
    return kept


def _wanted_moves(state: State, neighborhood: Neighborhood, rows: range, wanted: _Wanted) -> Iterator[Move]:
    """The moves that may cost the cutoff or less. Batches start small, for callers that want only one."""
    version, members = state._version, neighborhood.members
    per_row = max(1, *(member.moves_per_row(state.size) for member in members))
    largest = min(_LARGEST_LIST, *(member.batch_size for member in members))
    batch = min(_FIRST_BATCH, largest)
    while rows:
        step = max(batch // per_row, 1)
        for member in members:
            state._observer.checkpoint()
            count = _list_offers(state, member, rows[:step], wanted)
            for _, first, last, detail, ball in state.sheet.entries[FIRST_ENTRY:][:count].tolist():
                yield state._move(member, first, last, detail, Ball(*ball))
                if state._version is not version:
                    raise ValueError("the order changed while its moves were being listed")
        rows, batch = rows[step:], min(2 * max(batch, per_row), largest)


def _list_offers(state: State, member: Neighborhood, rows: range, wanted: _Wanted) -> int:
    """Put one batch of offers on the sheet, and count them."""
    counters = state.sheet.counters
    evaluations = counters.item(EVALUATIONS)
    while True:
        sheets.clear(
            state.sheet, True, wanted.use_tabu, wanted.min_span, wanted.cutoff.value, wanted.cutoff.exponent
        )
        member.price(state, rows)
        count, entries = counters.item(COUNT), state.sheet.entries
        if FIRST_ENTRY + count <= len(entries):
            return count
        state.sheet = state.sheet._replace(entries=np.concatenate([entries, np.zeros(count, ENTRY)]))
        counters[EVALUATIONS] = evaluations


def _listed_move(state: State, member: Neighborhood, index: int) -> Move:
    _, first, last, detail, ball = state.sheet.entries.item(FIRST_ENTRY + index)
    return state._move(member, first, last, detail, Ball(*ball))
