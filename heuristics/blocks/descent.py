"""Going downhill until no move improves."""

import math
from collections.abc import Sequence
from numbers import Integral
from typing import Any

import numpy as np

from heuristics.blocks.compound import descend_by_compounds
from heuristics.blocks.setting import Setting, setting_of
from neighborhoods.engine.exchanges import block_lengths
from neighborhoods.engine.linear.v_layers import is_v
from neighborhoods.engine.move_making import select_entry, step
from neighborhoods.engine.nearby import FAR, NEAR, next_disturbed, offer_nearby, reach_for
from neighborhoods.engine.replay import leading
from neighborhoods.engine.replay.added_work import added_by, learn
from neighborhoods.engine.replay.retiming import enqueue
from neighborhoods.engine.rng import uniform
from neighborhoods.engine.search_data import BEST, BoundNeighborhood, SearchData
from neighborhoods.engine.sheet import clear
from neighborhoods.protocol import Neighborhood
from vshape.arithmetic.ball import ZERO
from vshape.compiled.decorators import inlined, routine
from vshape.schedule import Schedule, as_schedule, nearest_lawful

_QUICK_SCAN = 65_536  # Moves.
_WINDOW = 32  # Rows.
_PASS = 16_384  # Evaluations, from which a descent by jobs begins another iteration.
_UNSIFTED_SHARE = 0.05  # Of the repairs. They show how much work improving moves add.
_STOPPED = -1


def descend(
    search: Any, neighborhood: Any = None, rows: range | None = None, *, reach: int | None = None
) -> None:
    """Make improving moves until none is left, or the search stops. It is compiled.

    With a linear objective or V-shaped moves, each scan is an iteration and makes the best move. Otherwise it
    makes the best move of one job after another, the disturbed ones first, some hundreds to an iteration.

    Parameters
    ----------
    search
        A search, or any state.
    neighborhood
        By default, the search's.
    rows
        The rows whose moves may be made. By default, all.
    reach
        Unless the objective is linear: how far apart a move's ends may be. Each scan then makes the best set
        of moves that do not overlap, as in dynasearch.
    """
    here = setting_of(search, neighborhood, rows)
    if not here.by_jobs:
        _descend_by_scans(here)
    elif reach:
        descend_by_compounds(here, reach)
    else:
        _descend_by_jobs(here)


def repair(search: Any, rows: range | None = None) -> None:
    """A quicker descent after a change, which may stop short of a local optimum.

    It looks only at the jobs that have new neighbours, and at their moves to places near in time. With a
    linear objective, or V-shaped moves, it is `descend`.

    Parameters
    ----------
    search
        A search, or any state.
    rows
        The rows that `descend` would be given, such as those that `kick` returns.
    """
    here = setting_of(search)
    if here.by_jobs:
        here.run(_repair, here.moves, 0, here.state.size, -1)
    else:
        _descend_by_scans(setting_of(here, rows=rows))


def cross_plateau(search: Any) -> bool:
    """From a local optimum, descend by the second criterion, where the objective has many ties.

    Parameters
    ----------
    search
        A search, or any state.

    Returns
    -------
    bool
        Whether that gave a new best. If not, the state is back where it was.
    """
    here = setting_of(search)
    if here.state.is_linear or not here.engine.leader.breaks_ties:
        return False
    order, best = here.state.order.copy(), here.state.best_order.copy()
    descend(here)
    is_new = not np.array_equal(best, here.state.best_order)
    here.engine.return_to(here.state.best_order if is_new else order)
    return is_new


def is_quick_to_scan(neighborhood: Neighborhood, size: int, rows: int) -> bool:
    per_row = sum(member.moves_per_row(size) for member in neighborhood.members)
    return rows * per_row <= _QUICK_SCAN or (neighborhood.needs_v_shape and per_row <= _WINDOW)


def _descend_by_scans(here: Setting) -> None:
    """A large neighbourhood is swept a member and a few rows at a time."""
    if is_quick_to_scan(here.neighborhood, here.state.size, len(here.rows)):
        here.run(_descend, here.moves, here.rows.start, here.rows.stop)
        return
    members, settled = [here.engine.bound(member) for member in here.neighborhood.members], 0
    while settled < len(members):
        improved = False
        for start in here.rows[::_WINDOW]:
            made = here.run(_descend, members[settled], start, min(start + _WINDOW, here.rows.stop))
            if made == _STOPPED:
                return
            improved |= made > 0
        settled = 0 if improved else settled + 1


def _descend_by_jobs(here: Setting) -> None:
    """It ends once a pass over whole rows finds nothing, with any overrun at its highest price."""
    plan, rows, criteria = here.engine.plan, here.rows, here.engine.plan.criteria
    made, penalty = here.run(_repair, here.moves, rows.start, rows.stop, -1), criteria.penalty
    while made != _STOPPED:
        enqueue_rows(here.engine, rows.start, rows.stop)
        made = here.run(_repair, here.moves, rows.start, rows.stop, 0)
        if (
            not made
            and plan.overrun > 0
            and criteria.penalty < criteria.first_penalty * leading.PENALTY_RANGE
        ):
            criteria.penalty *= 100
            leading.reprice(plan)
        elif not made:
            break
    if criteria.penalty > 2 * penalty:
        criteria.penalty = 2 * penalty
        leading.reprice(plan)


@routine
def _descend(data: SearchData, moves: BoundNeighborhood, start: int, stop: int) -> int:
    """Count the moves made, unless the search has stopped."""
    made = 0
    while step(data):
        if not data.find_best(moves, start, stop, True, False, 0):
            return made
        data.apply()
        made += 1
    return _STOPPED


@routine
def enqueue_rows(data: SearchData, start: int, stop: int) -> None:
    for item in data.order[start:stop]:
        enqueue(data.plan, item)


@routine
def _repair(data: SearchData, moves: BoundNeighborhood, start: int, stop: int, reach: int) -> int:
    """Make and count the best move of each queued job in these rows. A negative reach is the kick's."""
    if reach < 0:
        reach, data.reach = data.reach or reach_for(data, 5 * FAR if data.plan.slowness == 1 else NEAR), 0
    made, plan = 0, data.plan
    is_sifted = plan.work_step > 0 and reach > 0 and uniform(data.rng) > _UNSIFTED_SHARE
    while step(data):
        until = data.evaluations + _PASS // data.plan.slowness
        while data.evaluations < until:
            if not data.plan.queued:
                data.reweigh()
                return made
            row = next_disturbed(data)
            clear(data, BEST, ZERO)
            data.sheet.most_work = plan.usual_work if is_sifted else math.inf
            if start <= row < stop and offer_nearby(data, moves, row, reach):
                select_entry(data, 0)
                data.settle()
                if plan.work_step and not is_sifted:
                    _learn_from_move(data)
                data.apply()
                made += 1
    return _STOPPED


@inlined
def _learn_from_move(data: SearchData) -> None:
    move, plan = data.move, data.plan
    (front, back), stop = block_lengths(move.detail), move.last + 1
    is_planned = data.lineup.machine_at[stop] < data.lineup.machine_count
    if move.member.ways and is_planned and move.first + front < stop - back:
        first, middle, end = move.first, move.first + front, stop - back
        learn(plan, added_by(plan, first, middle, end, stop) + added_by(plan, end, stop, first, middle))


def improve(search: Any, order: Any) -> Schedule:
    """Go to an order, and descend from there.

    Parameters
    ----------
    search
        A search, or any state.
    order
        An order or a schedule. An unlawful one is mended first, and V-shaped moves get it folded.

    Returns
    -------
    Schedule
        Where the descent ended.
    """
    here = setting_of(search)
    instance = here.state.instance
    if instance.has_unlawful_plans and _is_arrangement(order, here.state.size):
        order = nearest_lawful(instance, np.asarray(order, np.int64))
    schedule = as_schedule(instance, order)
    here.state.jump_to(schedule)
    if here.neighborhood.needs_v_shape and not is_v(here.engine):
        here.state.jump_to(schedule.folded())
    descend(here)
    return here.state.schedule


def _is_arrangement(order: Any, size: int) -> bool:
    """Whether it holds each job and separator once."""
    if not isinstance(order, np.ndarray | Sequence) or len(order) != size:
        return False
    return all(isinstance(item, Integral) for item in order) and sorted(order) == list(range(size))
