"""Making and taking back the moves of a draft."""

import math

from heuristics.blocks.draft.plan import Block, DraftData, Orders
from neighborhoods.engine.move_making import copy_stretch, step
from vshape.compiled.decorators import inlined, subroutine
from vshape.compiled.structs import Integers

NOISE = 1e-12  # A share of the cost that rounding may amount to.


@subroutine
def copy_orders(draft: DraftData, source: Orders, target: Orders) -> None:
    for machine in range(len(source.stops)):
        copy_stretch(source.jobs, target.jobs, machine * draft.room, source.stops[machine])
        target.stops[machine] = source.stops[machine]


@inlined
def add_up(draft: DraftData) -> None:
    draft.cost = 0.0
    for stop in draft.now.stops:
        draft.cost += draft.slots[stop].cost


@inlined
def keep_if_best(draft: DraftData) -> None:
    """By the objective itself, which differs from the cost where a maximum counts."""
    score, peak = draft.cost, -math.inf
    if draft.shop.peak_share.high:
        score = 0.0
        for stop in draft.now.stops:
            score, peak = score + draft.slots[stop].total, max(peak, draft.slots[stop].peak)
        score += draft.shop.peak_share.low * peak
    if score < draft.best_score - NOISE * abs(draft.best_score):
        draft.best_score, draft.best_peak, draft.improvements = score, peak, draft.improvements + 1
        copy_orders(draft, draft.now, draft.best)


@inlined
def next_iteration(draft: DraftData) -> bool:
    """`Search.step`. Callbacks, and a stopping rule that may fire, have to know the best plan first."""
    if draft.data.counters.granted <= 0 and draft.published < draft.improvements:
        draft.publish()
    return step(draft.data)


@subroutine
def take_back(draft: DraftData) -> None:
    """Return to the plan from before the kick."""
    for machine in range(len(draft.is_changed)):
        if draft.is_changed[machine]:
            first, stop = machine * draft.room, draft.kept.stops[machine]
            while (
                first < min(stop, draft.now.stops[machine])
                and draft.now.jobs[first] == draft.kept.jobs[first]
            ):
                first += 1
            copy_stretch(draft.kept.jobs, draft.now.jobs, first, stop)
            draft.now.stops[machine] = stop
            if not draft.shop.has_precedences:
                draft.retime(machine, first)
    if draft.shop.has_precedences:
        draft.retime_all()
    add_up(draft)


@subroutine
def exchange(draft: DraftData, one: Block, other: Block, cutoff: float) -> bool:
    """Make the move, unless it proves unlawful or changes the cost by `cutoff` or more. Say which."""
    before, undoing = draft.cost, _rearrange(draft, one, other)
    if _is_lawful_once_retimed(draft, one, other) and draft.cost - before < cutoff:
        for block in undoing:
            for position in (block.begin - 1, block.begin, block.stop - 1, block.stop):
                if block.machine * draft.room <= position < draft.now.stops[block.machine]:
                    enqueue(draft, draft.now.jobs[position])
        return True
    _rearrange(draft, undoing[0], undoing[1])
    _is_lawful_once_retimed(draft, one, other)
    return False


@inlined
def enqueue(draft: DraftData, job: int) -> None:
    if not draft.jobs[job].is_queued:
        draft.jobs[job].is_queued, draft.queue[draft.queued] = True, job
        draft.queued += 1


@subroutine
def _is_lawful_once_retimed(draft: DraftData, one: Block, other: Block) -> bool:
    draft.is_changed[one.machine] = draft.is_changed[other.machine] = True
    draft.data.counters.work += len(draft.jobs) // (1 if draft.shop.has_precedences else len(draft.cursors))
    if draft.shop.has_precedences:
        if not draft.retime_all():
            return False
    else:
        draft.retime(one.machine, one.begin)
        if other.machine != one.machine:
            draft.retime(other.machine, other.begin)
    add_up(draft)
    return True


@subroutine
def _rearrange(draft: DraftData, one: Block, other: Block) -> tuple[Block, Block]:
    """Exchange the blocks' jobs, and say where the two blocks are then."""
    jobs, stops, spare = draft.now.jobs, draft.now.stops, draft.spare_jobs
    length, other_length = one.stop - one.begin, other.stop - other.begin
    gain, is_across = other_length - length, one.machine != other.machine
    copy_stretch(jobs[one.begin :], spare, 0, length)
    copy_stretch(jobs[other.begin :], spare[length:], 0, other_length)
    _push(jobs, one.stop, stops[one.machine] if is_across else other.begin, gain)
    if is_across:
        _push(jobs, other.stop, stops[other.machine], -gain)
        stops[one.machine], stops[other.machine] = stops[one.machine] + gain, stops[other.machine] - gain
    begin = other.begin if is_across else other.begin + gain
    copy_stretch(spare[length:], jobs[one.begin :], 0, other_length)
    copy_stretch(spare, jobs[begin:], 0, length)
    return Block(one.machine, one.begin, one.begin + other_length), Block(
        other.machine, begin, begin + length
    )


@inlined
def _push(jobs: Integers, begin: int, stop: int, places: int) -> None:
    for offset in range(stop - begin if places else 0):
        position = stop - 1 - offset if places > 0 else begin + offset
        jobs[position + places] = jobs[position]
