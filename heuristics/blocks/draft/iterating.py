"""Iterated local search on a draft: kick a few jobs that are near in time, repair, and keep it or not."""

import math
from typing import Any

from heuristics.blocks.draft.changing import (
    NOISE,
    copy_orders,
    exchange,
    keep_if_best,
    next_iteration,
    take_back,
)
from heuristics.blocks.draft.partners import lengths_for, position_near
from heuristics.blocks.draft.plan import Block, DraftData
from heuristics.blocks.draft.scanning import TO_THE_END, may_exchange
from heuristics.blocks.draft.setups import learn_from_found
from neighborhoods.engine.move_making import count_work
from neighborhoods.engine.rng import random_below, uniform
from neighborhoods.engine.search_data import BLOCK_SWAPPING, TAIL_SWAPPING
from vshape.compiled.decorators import inlined, routine, subroutine

_MOST_MACHINES = 6  # That one job's moves go to.
_NEAR, _FAR = 8, 200  # How many places either side a job's moves reach, over all those machines.
_FAR_SHARE = 0.15  # Of the repairs. With setups, good places are few and anywhere, so that all reach far.
_WIDE_SHARE = 0.7  # Of the kicks span up to half a machine's jobs, where a new deal can restore the balance.
_PROMISING = 0.6  # A plan that costs less than so many median rises more is worth dealing anew.
_LONGEST_KICKED = 8  # Jobs in a block, with setups.
_UNSIFTED_SHARE = 0.05  # Of the repairs. They show how much setup time improving moves add.
_STEP = 1.03  # The factor by which each rise moves the estimate of their median.


@routine
def iterate(draft: DraftData, temperature: float, strength: int, evaluations: int) -> None:
    data, has_setups = draft.data, draft.shop.has_setups
    until, near, far = data.counters.evaluations + evaluations, _reach(draft, _NEAR), _reach(draft, _FAR)
    while data.counters.evaluations < until and next_iteration(draft):
        data.counters.evaluations += 1
        if draft.queued:  # A descent from afar takes many iterations.
            for _ in range(64):
                _repair(draft, far, 1)
                keep_if_best(draft)
            continue
        copy_orders(draft, draft.now, draft.kept)
        before, reach = draft.cost, near
        for machine in range(len(draft.is_changed)):
            draft.is_changed[machine] = False
        if uniform(data.rng) < _FAR_SHARE or (has_setups and len(draft.cursors) == 1):
            reach = int(near * (far / near) ** min(2 * uniform(data.rng) + has_setups / 2, 1.0))
        span = 2 + int((1.0 if has_setups else 0.3) * reach * uniform(data.rng) ** 2)
        if draft.redeals and uniform(data.rng) < _WIDE_SHARE:
            span = 2 + int(len(draft.jobs) / len(draft.cursors) / 2 * uniform(data.rng))
            reach = max(reach, min(2 * span, far))
        count = 1 + random_below(data.rng, strength)
        if draft.kicks_freely:
            _kick(draft, count, span, _LONGEST_KICKED if has_setups else 1)
        else:
            draft.kick_by_chosen_moves(count)
        if has_setups and uniform(data.rng) > _UNSIFTED_SHARE:
            draft.most_setup = draft.usual_setup
        _repair(draft, reach, 1024)
        draft.most_setup = math.inf
        rise = draft.cost - before
        if draft.redeals and abs(rise) > NOISE * abs(before) and rise < _PROMISING * draft.usual_rise:
            _redeal(draft, reach)
        keep_if_best(draft)
        if not _is_acceptable(draft, draft.cost - before, temperature):
            take_back(draft)


@inlined
def _redeal(draft: DraftData, reach: int) -> None:
    """Between random pairs of machines, for as long as it pays."""
    rng, machines = draft.data.rng, len(draft.cursors)
    for _ in range(machines**2):
        one = random_below(rng, machines)
        if not draft.redeal(one, (one + 1 + random_below(rng, machines - 1)) % machines):
            return
        _repair(draft, reach, 1024)


@inlined
def _reach(draft: DraftData, places: int) -> int:
    """On each machine."""
    return min(max(places // min(len(draft.cursors), _MOST_MACHINES), 2), draft.room)


@inlined
def _is_acceptable(draft: DraftData, rise: float, temperature: float) -> bool:
    """The Metropolis rule. The temperature is in units of the median rise, which is followed step by step."""
    if rise <= NOISE * abs(draft.cost):
        return True
    usual = draft.usual_rise or rise
    draft.usual_rise = usual * _STEP if rise > usual else usual / _STEP
    return rise <= -temperature * usual * math.log(1.0 - uniform(draft.data.rng))


@inlined
def _random_block(draft: DraftData, time: float, span: int, length: int) -> Block:
    rng = draft.data.rng
    machine = random_below(rng, len(draft.cursors))
    begin = position_near(draft, machine, time) + random_below(rng, 2 * span + 1) - span
    begin = min(max(begin, machine * draft.room), draft.now.stops[machine])
    return Block(machine, begin, min(begin + length, draft.now.stops[machine]))


@subroutine
def _kick(draft: DraftData, count: int, span: int, longest: int) -> None:
    """Make `count` random moves within `span` places of one moment. Most tries may be unlawful."""
    rng = draft.data.rng
    time = draft.slots[draft.jobs[random_below(rng, len(draft.jobs))].position].free
    for _ in range(8 * count):
        count_work(draft.data, 1)
        one = _random_block(draft, time, span, 1 + random_below(rng, longest))
        other = _random_block(draft, time, span, random_below(rng, 2) * (1 + random_below(rng, longest)))
        one, other = (one, other) if one.begin < other.begin else (other, one)
        if may_exchange(draft, one, other) and exchange(draft, one, other, math.inf):
            count -= 1
            if not count:
                return


@subroutine
def _repair(draft: DraftData, reach: int, most_jobs: int) -> None:
    """Make the best move of each job that has new neighbours, by the first neighbourhood that has one."""
    for _ in range(most_jobs):
        if not draft.queued:
            return
        count_work(draft.data, 1)
        turn = random_below(draft.data.rng, draft.queued)
        job, draft.queued = draft.queue[turn], draft.queued - 1
        draft.queue[turn], draft.jobs[job].is_queued = draft.queue[draft.queued], False
        least_gain = draft.cutoff = -NOISE * abs(draft.cost)
        for index in range(len(draft.moves)):
            _scan_member(draft, draft.moves[index], draft.jobs[job].position, reach)
            if index + 1 >= min(2, len(draft.moves)) and draft.cutoff < least_gain:
                if draft.shop.has_setups and draft.most_setup == math.inf:
                    learn_from_found(draft)
                exchange(draft, draft.found, draft.found_other, least_gain)
                break


@inlined
def _scan_member(draft: DraftData, member: Any, position: int, reach: int) -> None:
    own, machines, time = position // draft.room, len(draft.cursors), draft.slots[position].free
    shortest, longest, least, most = lengths_for(draft, member, position)
    others, reach = min(machines, _MOST_MACHINES) - 1, 1 if least == TO_THE_END else reach
    if longest > 1 and not draft.shop.has_setups:
        reach = min(reach, _reach(draft, _NEAR))
    skip = random_below(draft.data.rng, machines - 1) if others < machines - 1 else 0
    for turn in range(int(member.ways == TAIL_SWAPPING), others + 1):
        machine = (own + 1 + (skip + turn - 1) % (machines - 1)) % machines if turn else own
        near = position_near(draft, machine, time) if turn else position
        begin, stop = max(near - reach, machine * draft.room), min(near + reach, draft.now.stops[machine]) + 1
        for length in range(shortest, longest + 1):
            for other_length in range(least + (length == 1 and member.ways == BLOCK_SWAPPING), most + 1):
                block = Block(own, position, position + length)
                draft.scan(block, other_length, machine, begin, stop if turn else stop + length)
                draft.data.counters.evaluations += stop - begin
                draft.data.counters.work += stop - begin
