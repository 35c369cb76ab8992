"""Small random changes, which a descent then repairs."""

from typing import Any

import numpy as np

from heuristics.blocks.descent import is_quick_to_scan
from heuristics.blocks.setting import Setting, setting_of
from heuristics.driver.stopping import require_count
from neighborhoods.engine.exchanges import choose_exchange, position_near
from neighborhoods.engine.move_making import is_lawful, price
from neighborhoods.engine.nearby import FAR, NEAR, reach_for
from neighborhoods.engine.queries import as_state
from neighborhoods.engine.replay.retiming import node_before
from neighborhoods.engine.rng import random_below, uniform
from neighborhoods.engine.search_data import NO_CUTOFF, BoundNeighborhood, SearchData
from neighborhoods.engine.segments import copy_stretch, stop_of
from vshape.arithmetic.ball import VAGUE
from vshape.compiled.decorators import inlined, routine
from vshape.errors import InputError

_MARGIN = 8  # Rows on either side of a kick in which the repair may lie.
_FAR_SHARE = 0.15  # Of the repairs. With setups, good places are few and anywhere, so that all reach far.
_LONGEST_KICKED = 8  # Jobs in a block, with setups.


def kick(search: Any, strength: int = 3, *, span: int | None = None) -> range:
    """Make a few random moves that lie close together.

    They are the neighbourhood's own if it is V-shaped, or if in a shop it lacks `shift` or `swap`.

    Parameters
    ----------
    search
        The search whose state is changed.
    strength
        How many moves to make.
    span
        Where `repair` follows the disturbed jobs: within how many places of one moment. By default a few.

    Returns
    -------
    range
        The rows that are worth repairing.
    """
    require_count("strength", strength)
    here = setting_of(search)
    size, length = here.state.size, min(3 * strength, here.state.size)
    if here.by_jobs and here.moves_freely:
        here.run(_kick_nearby, min(strength, 2**20), min(span or 0, size))
        return range(size)
    if here.neighborhood.needs_v_shape or here.by_jobs:
        start = _by_moves(here, length, strength)
    else:  # A random move would throw a job far away, and the first step of the repair would fetch it back.
        start = here.run(_disorder, length, strength, False)
    if here.by_jobs or is_quick_to_scan(here.neighborhood, size, size):
        return range(size)
    return range(max(start - _MARGIN, 0), min(start + length + _MARGIN, size))


def scramble(search: Any, swaps: int, length: int | None = None) -> range:
    """Exchange random pairs of jobs in a random stretch.

    Where that could be unlawful, or would leave the machines their jobs, they make lawful moves to anywhere.

    Parameters
    ----------
    search
        The search whose state is changed.
    swaps
        How many pairs.
    length
        Of the stretch. By default it is the whole sequence.

    Returns
    -------
    range
        The stretch.
    """
    require_count("swaps", swaps)
    here = setting_of(search)
    instance, size = here.state.instance, here.state.size
    length = size if length is None else min(max(int(length), 1), size)
    if instance.separators or instance.has_unlawful_plans:
        start = _by_moves(setting_of(search, "swap,shift"), length, swaps)
    else:
        start = here.run(_disorder, length, swaps, True)
    return range(start, start + length)


def jobs_near(search: Any, job: int) -> np.ndarray:
    """Sort the jobs by how near to one of them they end, for removing related jobs.

    Parameters
    ----------
    search
        A search, or any state.
    job
        Its index.

    Returns
    -------
    numpy.ndarray
        All jobs, the nearest first. On a linear problem they are near in position.
    """
    state = as_state(search)
    count = len(state.instance)
    if not 0 <= job < count:
        raise InputError(f"a job is an index from 0 to {count - 1}, not {job}")
    places = np.argsort(state.order) if state.is_linear else state.engine.plan.nodes["free"]
    places = np.nan_to_num(places[:count])
    return np.argsort(abs(places - places[job]), kind="stable")


def _by_moves(here: Setting, length: int, count: int) -> int:
    here.engine.use_rng(here.engine.generator)
    return here.run(_kick_by_moves, here.moves, length, count)


@inlined
def _random_stretch(data: SearchData, length: int) -> int:
    """Where it starts. The ends of the schedule get their share."""
    return min(max(random_below(data.rng, data.size) - (length + 1) // 2, 0), data.size - length)


@routine
def _kick_by_moves(data: SearchData, moves: BoundNeighborhood, length: int, count: int) -> int:
    start = _random_stretch(data, length)
    for _ in range(count):
        if data.draw(moves, start, start + length, False) or data.draw(moves, 0, data.size, False):
            data.apply()
    return start


@routine
def _disorder(data: SearchData, length: int, count: int, swaps: bool) -> int:
    start, order = _random_stretch(data, length), data.candidate
    copy_stretch(data.order, order, 0, data.size)
    for _ in range(count):
        source, target = start + random_below(data.rng, length), start + random_below(data.rng, length)
        while source != target:
            next_to = target if swaps else source + 1 if source < target else source - 1
            order[source], order[next_to] = order[next_to], order[source]
            source = next_to
    data.latest = data.tables.difference(order, data.order) if data.tables.linear else VAGUE
    data.adopt(start, start + length)
    return start


@inlined
def _random_block(data: SearchData, time: float, span: int, length: int) -> tuple[int, int]:
    """Its position and its length, on a random machine or among the jobs left out."""
    lineup, machine = data.lineup, random_below(data.rng, len(data.lineup.begins) - 2)
    begin, stop = lineup.begins[machine], stop_of(lineup, machine)
    if machine < lineup.machine_count:
        position = position_near(data, machine, time) + random_below(data.rng, 2 * span + 1) - span
    else:
        position, length = begin + random_below(data.rng, stop + 1 - begin), min(length, 1)
    position = min(max(position, begin), stop)
    return position, min(length, stop - position)


@routine
def _kick_nearby(data: SearchData, count: int, span: int) -> None:
    """Exchange random blocks near one moment, and choose how far the repair reaches. Most may be unlawful."""
    rng, plan, has_setups = data.rng, data.plan, data.plan.shop.has_setups
    reach, far = reach_for(data, NEAR), reach_for(data, FAR)
    if uniform(rng) < _FAR_SHARE or (has_setups and data.lineup.machine_count == 1):
        reach = int(reach * (far / reach) ** min(2 * uniform(rng) + has_setups / 2, 1.0))
    span = span or 2 + int((1.0 if has_setups else 0.3) * reach * uniform(rng) ** 2)
    is_unlike = len(plan.shop.law_jobs) > plan.shop.job_count
    data.reach, longest = (
        max(reach, min(2 * span, far)),
        _LONGEST_KICKED if has_setups and not is_unlike else 1,
    )

    time = node_before(plan, random_below(rng, stop_of(data.lineup, data.lineup.machine_count - 1) + 1)).free
    for _ in range(8 * count):
        one, length = _random_block(data, time, span, 1 + random_below(rng, longest))
        other, other_length = _random_block(
            data, time, span, random_below(rng, 2) * (1 + random_below(rng, longest))
        )
        if count and choose_exchange(data, one, length, other, other_length):
            data.move.delta = price(data, NO_CUTOFF)
            if is_lawful(data.move.delta):
                data.apply()
                count -= 1
        if not count:
            return
