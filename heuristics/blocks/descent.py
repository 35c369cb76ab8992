"""Going downhill until no move improves."""

from collections.abc import Iterator, Sequence
from numbers import Integral
from typing import Any

import numpy as np

from heuristics.blocks.setting import Setting, setting_of
from neighborhoods.engine.compound import make_by_rows, make_compound
from neighborhoods.engine.move_making import make_move, step
from neighborhoods.engine.scans import find_improving
from neighborhoods.engine.search_data import BoundNeighborhood, SearchData
from neighborhoods.engine.v_layers import is_v
from neighborhoods.protocol import Neighborhood
from vshape.compiled.decorators import routine
from vshape.schedule import Schedule, as_schedule, nearest_lawful

_QUICK_SCAN = 65_536  # Moves.
_WINDOW = 32  # Rows.
_SHORTEST_REACH, _LONGEST_COMPOUND = 24, 128  # How far apart the ends of a move are.
_GAIN_SHARES = (1e-3, 1e-4, 1e-5, 1e-6, 1e-7, 1e-9, 1e-12)  # Of the score.


def descend(
    search: Any, neighborhood: Any = None, rows: range | None = None, *, reach: int | None = None
) -> None:
    """Improve a search's state, or any state, until no move in `rows` can or the search stops.

    It is compiled, and each scan is an iteration. With a linear objective it makes the best move, and a large
    neighbourhood is swept a member and a few rows at a time. With any other it makes many moves at once, and
    `reach` limits how far apart a move's ends may be.
    """
    here = setting_of(search, neighborhood, rows)
    engine, rows = here.engine, here.rows
    if _makes_many_at_once(here):
        longest = min(max(reach or engine.size, 1), engine.size)
        for least_gain in _falling_gains(here):
            _descend_by_compounds(engine, here.moves, rows.start, rows.stop, longest, least_gain)
    elif is_quick_to_scan(here.neighborhood, engine.size, len(rows)):
        _descend(engine, here.moves, rows.start, rows.stop)
    else:
        _sweep(here)


def is_quick_to_scan(neighborhood: Neighborhood, size: int, rows: int) -> bool:
    per_row = sum(member.moves_per_row(size) for member in neighborhood.members)
    return rows * per_row <= _QUICK_SCAN or (neighborhood.needs_v_shape and per_row <= _WINDOW)


def _falling_gains(here: Setting) -> Iterator[float]:
    """With rates, gains come on every scale, and the countless small ones would hold up the large."""
    tables = here.engine.tables
    if len(here.rows) > _LONGEST_COMPOUND and tables.screens and not tables.commute:
        for share in _GAIN_SHARES:
            yield share * abs(float(here.state.rough_total))
    yield 0.0


def _sweep(here: Setting) -> None:
    members, settled = [here.engine.bound(member) for member in here.neighborhood.members], 0
    while settled < len(members):
        improved = False
        for start in here.rows[::_WINDOW]:
            made = _descend(here.engine, members[settled], start, min(start + _WINDOW, here.rows.stop))
            if made < 0:
                return
            improved |= made > 0
        settled = 0 if improved else settled + 1


@routine
def _descend(data: SearchData, moves: BoundNeighborhood, start: int, stop: int) -> int:
    """The number of moves made, or −1 if the search stopped."""
    made = 0
    while step(data):
        if not find_improving(data, moves, start, stop):
            return made
        make_move(data)
        made += 1
    return -1


@routine
def _descend_by_compounds(
    data: SearchData, moves: BoundNeighborhood, start: int, stop: int, longest: int, least_gain: float
) -> None:
    near = min(_SHORTEST_REACH, longest) if data.tables.screens else longest
    reach = near if longest <= _LONGEST_COMPOUND else longest
    while step(data):
        if reach <= _LONGEST_COMPOUND and data.tables.screens:
            improved = make_compound(data, moves, start, stop, reach, least_gain)
        else:
            improved = make_by_rows(data, moves, start, stop, reach, least_gain, skips=False)
        if improved:
            reach = longest if least_gain else near
        elif reach < longest:
            reach = longest
        else:
            return


def improve(search: Any, order: Any) -> Schedule:
    """Go to an order or schedule, descend, and return where that ends.

    An unlawful order is mended first, and V-shaped moves get it folded.
    """
    here = setting_of(search)
    instance = here.state.instance
    if (instance.has_precedences or instance.has_restrictions) and _is_arrangement(order, here.state.size):
        order = nearest_lawful(instance, np.asarray(order, np.int64))
    schedule = as_schedule(instance, order)
    here.state.jump_to(schedule)
    if here.neighborhood.needs_v_shape and not is_v(here.engine):
        here.state.jump_to(schedule.folded())
    descend(search)
    return here.state.schedule


def _is_arrangement(order: Any, size: int) -> bool:
    """Whether it holds each job and separator once."""
    if not isinstance(order, np.ndarray | Sequence) or len(order) != size:
        return False
    return all(isinstance(item, Integral) for item in order) and sorted(order) == list(range(size))


def repair(search: Any) -> None:
    """A quicker descent after a kick, which looks only at jobs whose neighbours have changed.

    It may stop short of a local optimum. With a linear objective, or V-shaped moves, it is `descend`.
    """
    here = setting_of(search)
    if not _makes_many_at_once(here):
        return descend(search)
    _repair(here.engine, here.moves)


def _makes_many_at_once(here: Setting) -> bool:
    if at_once := not (here.engine.tables.linear or here.neighborhood.needs_v_shape):
        here.engine.make_room_for_compounds()
    return at_once


@routine
def _repair(data: SearchData, moves: BoundNeighborhood) -> None:
    while step(data) and make_by_rows(data, moves, 0, data.size, data.size, 0.0, skips=True):
        pass
