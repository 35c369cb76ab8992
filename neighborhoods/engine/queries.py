"""Getting moves out of a neighbourhood: all, the best, or one at random. Their prices are certified."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from neighborhoods.engine.scans import list_wanted
from neighborhoods.engine.search_data import ENTRY, NO_CUTOFF, Member
from neighborhoods.engine.state import State
from neighborhoods.engine.tabu_memory import TabuMemory
from neighborhoods.names import as_neighborhood
from neighborhoods.protocol import Move, Neighborhood
from vshape.arithmetic.ball import ZERO, Ball, above
from vshape.errors import InputError

_FIRST_BATCH, _LARGEST_LIST = 64, 16_384


class _Wanted(NamedTuple):
    cutoff: Ball = NO_CUTOFF
    uses_tabu: bool = False
    min_span: int = 0


def moves(
    state: State, neighborhood: Neighborhood | str, *, rows: range | None = None, improving: bool = False
) -> Iterator[Move]:
    """List a neighbourhood's lawful moves. The state may change between two moves, if it is changed back.

    Parameters
    ----------
    state
        A state, or a search for its state.
    neighborhood
        A neighbourhood, or its name.
    rows
        The rows to list. By default, all.
    improving
        Whether to list only the moves that lower the objective.

    Returns
    -------
    Iterator[Move]
        The moves, priced a batch at a time.
    """
    state, wanted = _free_state(state), _Wanted(ZERO) if improving else _Wanted()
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
    """Find the move with the least delta.

    Parameters
    ----------
    state, neighborhood, rows, improving
        As for `moves`.
    tabu
        A memory whose forbidden moves are passed over, unless they certainly give a new best.
    min_span
        Leaves out moves whose ends are closer than this.
    exact_ties
        If False, any of the moves that floats cannot tell from the best will do. That is faster, and its sign
        and a None are still exact.

    Returns
    -------
    Move | None
        The move, or None if no move is wanted.
    """
    state, neighborhood = _free_state(state), as_neighborhood(neighborhood)
    engine, rows, uses_tabu = state.engine, state.rows(rows), tabu is not None
    bound, min_span = engine.bound(neighborhood), min(max(int(min_span), 0), state.size)
    if tabu is not None:
        tabu.govern(state)
    if not engine.find_best(bound, rows.start, rows.stop, bool(improving), uses_tabu, min_span):
        return None
    best = engine.current_move(bound.by_address[engine.move.word("member")])
    if exact_ties and not above(engine.sheet.runner_up, engine.sheet.cutoff):
        for move in _wanted_moves(
            state, neighborhood, rows, _Wanted(engine.sheet.cutoff, uses_tabu, min_span)
        ):
            engine.checkpoint()
            if engine.pricer.compare(state.preview(move), state.preview(best)) < 0:
                best = move
    return best


def random_move(
    state: State, neighborhood: Neighborhood | str, rng: np.random.Generator, *, rows: range | None = None
) -> Move | None:
    """Draw a lawful move of a random row.

    Parameters
    ----------
    state, neighborhood, rows
        As for `moves`.
    rng
        The source of randomness.

    Returns
    -------
    Move | None
        The move, or None if the rows hold none.
    """
    state = _free_state(state)
    engine, rows = state.engine, state.rows(rows)
    bound = engine.bound(as_neighborhood(neighborhood))
    engine.use_rng(rng)
    if not engine.draw(bound, rows.start, rows.stop, False):
        return None
    return engine.current_move(bound.by_address[engine.move.word("member")])


def as_state(given: Any) -> State:
    """A state, or that of a search."""
    state = given if isinstance(given, State) else getattr(given, "state", None)
    if not isinstance(state, State):
        raise InputError(
            f"pass a State, such as search.state or State(schedule), not a {type(given).__name__}"
        )
    return state


def _free_state(given: Any) -> State:
    """The state itself, or a copy while a scan or a loop is using its sheet. Moves of either suit both."""
    state = as_state(given)
    return state.copy() if state.engine.is_listing or not state.engine.is_exact else state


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
                engine.settle()
                yield engine.current_move(member)
                if engine.version is not version:
                    raise ValueError("the order changed while its moves were being listed")
        rows, batch = rows[step:], min(2 * max(batch, per_row), largest)


def _offers(state: State, member: Member, rows: range, wanted: _Wanted) -> list[Any]:
    engine = state.engine
    counts = engine.evaluations, engine.counters.evaluations
    while True:
        engine.sheet.cutoff = wanted.cutoff
        count = list_wanted(engine, member, rows.start, rows.stop, *wanted[1:])
        if count <= len(engine.sheet.entries):
            return engine.sheet.entries[:count].tolist()
        engine.sheet.entries = np.empty(2 * count, ENTRY)
        engine.evaluations, engine.counters.evaluations = counts
