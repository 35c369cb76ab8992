"""Dealing two machines' jobs out anew, in the order of their times, by dynamic programming.

It finds chains of shifts and swaps that even out the machines, none of which would pay on its own.
"""

import math
from functools import cache
from typing import Any

import numpy as np

from heuristics.blocks.draft.changing import NOISE, add_up, enqueue
from heuristics.blocks.draft.plan import DraftData
from heuristics.blocks.draft.timing import Timing
from neighborhoods.engine.rng import uniform
from vshape.compiled.decorators import inlined, routine
from vshape.instance import Instance
from vshape.pricing.replay.retiming import allows

MOST_DEALT = 128  # Jobs, on both machines together.
LEADS = 161  # Deals are told apart by how far one machine is ahead, in so many classes.
_CLASSES_PER_JOB = 56  # That the longest job spans.


def suits_redealing(instance: Instance) -> bool:
    """With setups or precedences, when two machines are free says too little about a deal."""
    machines, is_tied = len(instance.machines), instance.setups or instance.has_precedences
    return machines > 1 and 2 * len(instance) <= MOST_DEALT * machines and not is_tied


@inlined
def _merge(draft: DraftData, one: int, other: int) -> tuple[int, float]:
    """List the two machines' positions in `spare_jobs`. Return their count, and the longest job's time."""
    slots, stops, share = draft.slots, draft.now.stops, 0.2 + 0.6 * uniform(draft.data.rng)
    here, there, count, longest = one * draft.room, other * draft.room, 0, 0.0
    while here < stops[one] or there < stops[other]:
        is_here = there == stops[other] or (
            here < stops[one]
            and (1 - share) * (slots[here].free - slots[there].free)
            < share * (slots[there + 1].free - slots[here + 1].free)
        )
        position = draft.spare_jobs[count] = here if is_here else there
        longest = max(longest, slots[position + 1].free - slots[position].free)
        here, there, count = here + is_here, there + (not is_here), count + 1
    return count, longest


@inlined
def _adopt(draft: DraftData, one: int, other: int, count: int, lead: int) -> bool:
    """Trace a deal back from its last class, and make it the plan if the machines have room."""
    dealt, on_other = draft.spare_jobs, 0
    for level in range(count, 0, -1):
        deal, job = draft.deals[level * LEADS + lead], draft.now.jobs[dealt[level - 1]]
        dealt[level - 1], lead, on_other = 2 * job + deal.side, deal.parent, on_other + deal.side
    if max(on_other, count - on_other) >= draft.room:
        return False
    for side, machine in enumerate((one, other)):
        stop, previous = machine * draft.room, -1
        for entry in dealt[:count]:
            if entry % 2 == side:
                job = draft.now.jobs[stop] = entry // 2
                if previous >= 0 and draft.slots[draft.jobs[job].position].previous != previous:
                    enqueue(draft, job)
                    enqueue(draft, previous)
                stop, previous = stop + 1, job
        draft.now.stops[machine], draft.is_changed[machine] = stop, True
    draft.retime(one, one * draft.room)
    draft.retime(other, other * draft.room)
    add_up(draft)
    return True


@cache
def redeal_kernel(timing: Timing) -> Any:
    step, cost_of = timing[:2]

    @inlined
    def extend(draft: DraftData, level: int, side: int, machine: int, scale: float) -> None:
        """Give the level's job to this machine, in each deal so far."""
        position, deals, row = draft.spare_jobs[level], draft.deals, level * LEADS
        job, slot = draft.now.jobs[position], draft.slots[position + 1]
        ready = draft.shop.jobs[job].release.low
        price = (draft.slots[draft.now.stops[position // draft.room]].slope - slot.slope) * slot.shrinkage
        for lead in range(LEADS):
            deal = deals[np.uint64(row + lead)]
            if deal.merit == math.inf:
                continue
            end = step(draft, machine, job, 0.0, deal.other_free if side else deal.free, ready)[2]
            free, other_free = (deal.free, end) if side else (end, deal.other_free)
            place = min(max((free - other_free) * scale + LEADS / 2, 0.0), LEADS - 1.0)
            child, cost = deals[np.uint64(row + LEADS + int(place))], deal.cost + cost_of(draft, job, end)
            merit = cost + price * (free + other_free)
            if merit < child.merit:
                child.free, child.other_free, child.cost, child.merit = free, other_free, cost, merit
                child.parent, child.side = lead, side

    @routine
    def redeal(draft: DraftData, one: int, other: int) -> bool:
        """Say whether a better deal was found and made."""
        slots, stops, deals = draft.slots, draft.now.stops, draft.deals
        if stops[one] + stops[other] - (one + other) * draft.room > MOST_DEALT:
            return False
        count, longest = _merge(draft, one, other)
        for deal in deals[: (count + 1) * LEADS]:
            deal.merit = math.inf
        first = deals[0]
        first.free, first.other_free = slots[one * draft.room].free, slots[other * draft.room].free
        first.cost = first.merit = 0.0
        for level in range(count):
            for side, machine in enumerate((one, other)):
                if allows(draft.shop, draft.now.jobs[draft.spare_jobs[level]], machine):
                    extend(draft, level, side, machine, _CLASSES_PER_JOB / (longest or 1.0))
        draft.data.counters.evaluations += count * LEADS // 4
        draft.data.counters.work += count * LEADS // 4
        best, least = -1, slots[stops[one]].cost + slots[stops[other]].cost - NOISE * abs(draft.cost)
        for lead in range(LEADS):
            deal = deals[count * LEADS + lead]
            if deal.merit < math.inf and deal.cost < least:
                best, least = lead, deal.cost
        return best >= 0 and _adopt(draft, one, other, count, best)

    return redeal
