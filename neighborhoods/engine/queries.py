"""Getting moves out of a neighbourhood: all of them, the best, or one at random."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from neighborhoods.engine.records import ENTRY
from neighborhoods.engine.scans import list_rows
from neighborhoods.engine.search_data import Member
from neighborhoods.engine.state import State
from neighborhoods.engine.tabu_memory import TabuMemory
from neighborhoods.names import as_neighborhood
from neighborhoods.protocol import Move, Neighborhood
from vshape.arithmetic.ball import ZERO, Ball, above
from vshape.errors import InputError


class _Wanted(NamedTuple):
    cutoff: Ball = Ball(math.inf, 0.0, 0)
    is_strict: bool = False
    uses_tabu: bool = False
    min_span: int = 0


_FIRST_BATCH, _LARGEST_LIST = 64, 16_384


def moves(
    state: State, neighborhood: Neighborhood | str, *, rows: range | None = None, improving: bool = False
) -> Iterator[Move]:
    """All moves, or only the improving ones, priced a batch at a time.

    The state may change between two moves, if it is changed back.
    """
    state, wanted = as_state(state), _Wanted(ZERO, True) if improving else _Wanted()
    for move in _wanted_moves(state, as_neighborhood(neighborhood), state.rows(rows), wanted):
        if move.improves or not improving:
            yield move


def best_move(
    state: State,
    neighborhood: Neighborhood | str,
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
    state, neighborhood = as_state(state), as_neighborhood(neighborhood)
    engine, rows, uses_tabu = state.engine, state.rows(rows), tabu is not None
    bound, min_span = engine.bound(neighborhood), min(max(int(min_span), 0), state.size)
    if tabu is not None:
        tabu.govern(state)
    if not engine.find_best(
        bound, rows.start, rows.stop, bool(improving), uses_tabu, min_span, not exact_ties
    ):
        return None
    best = engine.chosen_move(bound)
    if exact_ties and not above(engine.sheet.runner_up, engine.sheet.cutoff):
        for move in _wanted_moves(
            state, neighborhood, rows, _Wanted(engine.sheet.cutoff, False, uses_tabu, min_span)
        ):
            engine.checkpoint()
            if engine.pricer.compare(state.preview(move), state.preview(best)) < 0:
                best = move
    return best


def random_move(
    state: State, neighborhood: Neighborhood | str, rng: np.random.Generator, *, rows: range | None = None
) -> Move | None:
    """A random move of a random row, or None if `rows` hold no move."""
    state = as_state(state)
    engine, rows = state.engine, state.rows(rows)
    bound = engine.bound(as_neighborhood(neighborhood))
    engine.use_rng(rng)
    return engine.chosen_move(bound) if engine.draw(bound, rows.start, rows.stop, False) else None


def as_state(given: Any) -> State:
    """A state, or that of a search."""
    state = given if isinstance(given, State) else getattr(given, "state", None)
    if not isinstance(state, State):
        raise InputError(
            f"pass a State, such as search.state or State(schedule), not a {type(given).__name__}"
        )
    return state


def _wanted_moves(state: State, neighborhood: Neighborhood, rows: range, wanted: _Wanted) -> Iterator[Move]:
    """The moves that may cost the cutoff or less. Batches start small, for callers that want only one."""
    engine = state.engine
    version, members = engine.version, engine.bound(neighborhood).members
    per_row = max(1, *(member.moves_per_row(state.size) for member in neighborhood.members))
    largest = min(_LARGEST_LIST, *(member.batch_size for member in neighborhood.members))
    batch = min(_FIRST_BATCH, largest)
    while rows:
        step = max(batch // per_row, 1)
        for member in members:
            engine.checkpoint()
            for _, first, last, detail, ball in _offers(state, member, rows[:step], wanted):
                engine.hold(member, first, last, detail, ball)
                engine.resolve_delta()
                yield engine.move_at_hand(member.neighborhood)
                if engine.version is not version:
                    raise ValueError("the order changed while its moves were being listed")
        rows, batch = rows[step:], min(2 * max(batch, per_row), largest)


def _offers(state: State, member: Member, rows: range, wanted: _Wanted) -> list[Any]:
    engine = state.engine
    counts = engine.evaluations, engine.counters.evaluations
    while True:
        engine.sheet.cutoff = wanted.cutoff
        count = list_rows(engine, member, rows.start, rows.stop, *wanted[1:])
        if count <= len(engine.sheet.entries):
            return engine.sheet.entries[:count].tolist()
        engine.sheet.entries = np.empty(2 * count, ENTRY)
        engine.evaluations, engine.counters.evaluations = counts
