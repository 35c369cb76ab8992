"""Dealing two machines' jobs out anew, in the order of their times, by dynamic programming.

It finds chains of shifts and swaps that even out the machines, none of which would pay on its own.
"""

import math
from typing import Any

import numpy as np

from heuristics.blocks.setting import setting_of
from neighborhoods.engine.move_making import count_work, price
from neighborhoods.engine.replay.retiming import guide_of, guide_of_end, node_at, node_before
from neighborhoods.engine.rng import random_below, uniform
from neighborhoods.engine.search_data import SearchData
from neighborhoods.engine.segments import GOES_ON, stop_of
from vshape.arithmetic.ball import ZERO
from vshape.compiled.decorators import inlined, routine
from vshape.compiled.intrinsics import at
from vshape.instance import Instance

_MOST_DEALT = 128  # Jobs, on both machines together.
_LEADS = 161  # Deals are told apart by how far one machine is ahead, in so many classes.
_CLASSES_PER_JOB = 56  # That the longest job spans.
_DEAL = np.dtype(
    [
        ("free", "f8", 2),  # When each of the two machines is.
        ("cost", "f8"),
        ("merit", "f8"),  # The cost, and what the time used will cost later jobs. Infinite if there is none.
        ("parent", "i4"),  # Its class one job earlier, and the machine that got the job.
        ("side", "i4"),
    ]
)
_TIES = {"setups", "machine_setups", "after", "wear", "kept"}


def suits_redealing(instance: Instance) -> bool:
    """With setups, precedences or wear, when two machines are free says too little about a deal."""
    machines = len(instance.machines)
    return (
        machines > 1 and 2 * len(instance) <= _MOST_DEALT * machines and not _TIES & instance.features.keys()
    )


def redeal(search: Any) -> bool:
    """Share the jobs of two random machines out anew, if that gains anything.

    Their jobs keep their order in time. It needs `shift` and `swap`, at most 128 jobs on the two, and no
    setups, precedences or wear.

    Parameters
    ----------
    search
        A search, or any state.

    Returns
    -------
    bool
        Whether the plan has changed.
    """
    here = setting_of(search)
    if not (here.moves_freely and here.state.instance.derived(suits_redealing)):
        return False
    return here.run(_redeal, np.empty((min(here.state.size, _MOST_DEALT) + 1) * _LEADS, _DEAL))


@routine
def _redeal(data: SearchData, deals: np.ndarray) -> bool:
    lineup, first = data.lineup, random_below(data.rng, data.lineup.machine_count)
    second = (first + 1 + random_below(data.rng, lineup.machine_count - 1)) % lineup.machine_count
    pair = min(first, second), max(first, second)
    count, longest = _merge(data, pair)
    if not 0 < count <= _MOST_DEALT:
        return False
    for deal in deals[: (count + 1) * _LEADS]:
        deal.merit = math.inf
    deals[0].cost = deals[0].merit = 0.0
    for side in range(2):
        deals[0].free[side] = data.plan.shop.machines[pair[side]].first_free
    for level in range(count):
        for side in range(2):
            _extend(data, deals, level, side, pair[side], _CLASSES_PER_JOB / (longest or 1.0))
    count_work(data, count * _LEADS)

    best, least = -1, math.inf
    for lead in range(_LEADS):
        deal = deals[count * _LEADS + lead]
        ending = guide_of_end(data.plan, deal.free[0]) + guide_of_end(data.plan, deal.free[1])
        if deal.merit < math.inf and deal.cost + _weight(data) * ending < least:
            best, least = lead, deal.cost + _weight(data) * ending
    if best < 0:
        return False
    _write_deal(data, deals, pair, count, best)
    data.move.delta = price(data, ZERO)
    if data.move.delta.value < 0:
        data.apply()
    return data.move.delta.value < 0


@inlined
def _weight(data: SearchData) -> float:
    """Of the second criterion, through which alone a deal feels a maximum."""
    return data.plan.criteria.emphasis or 1.0 * data.plan.shop.has_peak


@inlined
def _merge(data: SearchData, pair: tuple[int, int]) -> tuple[int, float]:
    """List the machines' positions in `segments.ranges`. Return their count, and the longest job's time."""
    plan, lineup, share = data.plan, data.lineup, 0.2 + 0.6 * uniform(data.rng)
    here, there, count, longest = lineup.begins[pair[0]], lineup.begins[pair[1]], 0, 0.0
    while here < stop_of(lineup, pair[0]) or there < stop_of(lineup, pair[1]):
        is_here = there == stop_of(lineup, pair[1]) or (
            here < stop_of(lineup, pair[0])
            and (1 - share) * (node_before(plan, here).free - node_before(plan, there).free)
            < share * (node_at(plan, there).free - node_at(plan, here).free)
        )
        position = data.segments.ranges[count] = here if is_here else there
        longest = max(longest, node_at(plan, position).free - node_before(plan, position).free)
        here, there, count = here + is_here, there + (not is_here), count + 1
    return count, longest


@inlined
def _extend(data: SearchData, deals: np.ndarray, level: int, side: int, machine: int, scale: float) -> None:
    """Give the level's job to this machine, in each deal so far."""
    plan, shop, position, row = data.plan, data.plan.shop, data.segments.ranges[level], level * _LEADS
    job, node = data.order[position], node_at(plan, position)
    weight, last = _weight(data), node_before(plan, stop_of(data.lineup, node.machine))
    rent = (last.slope - node.slope + weight * (last.guide_slope - node.guide_slope)) * node.shrinkage
    rent += 0.0 if shop.worst else weight * shop.peak_share
    for lead in range(_LEADS if shop.allows[shop.jobs[job].allowed + machine] else 0):
        deal = at(deals, row + lead)
        if deal.merit == math.inf:
            continue
        _, _, end, _, value, overrun, peak = shop.advance(machine, job, job, deal.free[side], 0.0, 0.0, False)
        free, other_free = (deal.free[0], end) if side else (end, deal.free[1])
        place = min(max((free - other_free) * scale + _LEADS / 2, 0.0), _LEADS - 1.0)
        cost = deal.cost + value + plan.criteria.penalty * overrun + weight * guide_of(plan, job, end, peak)
        child, merit = at(deals, row + _LEADS + int(place)), cost + rent * (free + other_free)
        if merit < child.merit:
            child.free[0], child.free[1], child.cost, child.merit = free, other_free, cost, merit
            child.parent, child.side = lead, side


@inlined
def _write_deal(data: SearchData, deals: np.ndarray, pair: tuple[int, int], count: int, lead: int) -> None:
    """Trace a deal back from its last class, and make it the current move."""
    move, dealt = data.segments, data.segments.ranges
    for level in range(count, 0, -1):
        deal = deals[level * _LEADS + lead]
        dealt[level - 1], lead = 2 * dealt[level - 1] + deal.side, deal.parent
    move.count = 0
    for side in range(2):
        opens, end = data.lineup.begins[pair[side]], stop_of(data.lineup, pair[side])
        for index in range(count + 1):
            if index == count or dealt[index] % 2 == side:
                part, begin = move.parts[move.count], end if index == count else dealt[index] // 2
                part.begin, part.stop, part.opens = begin, begin + (index < count), opens
                opens, move.count = GOES_ON, move.count + 1
