"""Finding the best partner for a block of a draft: first along tangents, and then job by job."""

import math
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from heuristics.blocks.draft.plan import Block, DraftData
from heuristics.blocks.draft.setups import sift
from heuristics.blocks.draft.timing import Timing, ready_time, setup_between
from vshape.compiled.decorators import inlined, routine
from vshape.pricing.replay.retiming import allows

TO_THE_END = -1  # As a partner's length.


class _Cursor(NamedTuple):
    """How far a machine has got with its new jobs, and the change in cost so far."""

    machine: int
    previous: int
    free: float
    change: float


@inlined
def _cursor_at(draft: DraftData, block: Block, change: float) -> _Cursor:
    slot = draft.slots[np.uint64(block.begin)]
    return _Cursor(block.machine, slot.previous, slot.free, change)


@inlined
def _tail(draft: DraftData, block: Block) -> Block:
    return Block(block.machine, block.stop, draft.now.stops[np.uint64(block.machine)])


@inlined
def _is_behind(position: int, machine: int, block: Block) -> bool:
    return machine == block.machine and position >= block.begin


@inlined
def may_exchange(draft: DraftData, one: Block, other: Block) -> bool:
    """`one` lies before `other`. Precedences are checked only when the move is made."""
    if one.machine == other.machine:
        has_jobs = one.begin < one.stop, other.begin < other.stop
        return one.stop + (has_jobs[0] != has_jobs[1]) <= other.begin and (has_jobs[0] or has_jobs[1])
    gain = other.stop - other.begin - one.stop + one.begin
    if draft.now.stops[one.machine] + gain >= (one.machine + 1) * draft.room:
        return False
    if draft.now.stops[other.machine] - gain >= (other.machine + 1) * draft.room:
        return False
    return not draft.shop.has_restrictions or (
        _fits(draft, one, other.machine) and _fits(draft, other, one.machine)
    )


@inlined
def _fits(draft: DraftData, block: Block, machine: int) -> bool:
    for position in range(block.begin, block.stop):
        if not allows(draft.shop, draft.now.jobs[position], machine):
            return False
    return True


@cache
def scan_kernels(timing: Timing, *, is_convex: bool) -> Any:
    step, cost_of, to_worked, to_clock = timing[:4]

    @inlined
    def along_tangents(draft: DraftData, begin: int, stop: int, delay: float) -> float:
        """About the least that these positions' jobs add if the first starts this much later."""
        first, last = draft.slots[np.uint64(begin)], draft.slots[np.uint64(stop)]
        if not is_convex:
            return first.spare - last.spare if delay < 0 else 0.0
        delay *= first.shrinkage
        far = last.far_cost - first.far_cost + delay * (last.far_slope - first.far_slope)
        return max(max(delay * (last.slope - first.slope), first.spare - last.spare), far)

    @inlined
    def slide(draft: DraftData, cursor: _Cursor, block: Block) -> _Cursor:
        if block.begin == block.stop:
            return cursor
        first, last = draft.slots[np.uint64(block.begin)], draft.slots[np.uint64(block.stop)]
        setup = setup_between(draft, cursor.previous, draft.now.jobs[np.uint64(block.begin)])
        delay = max(to_worked(draft, cursor.machine, cursor.free) + setup, first.ready) - first.start
        stop = min(block.stop, first.next_wait) if draft.has_waits else block.stop
        worked = last.worked + (delay * first.shrinkage * last.growth if stop == block.stop else 0.0)
        change = cursor.change + along_tangents(draft, block.begin, stop, delay)
        return _Cursor(cursor.machine, last.previous, to_clock(draft, cursor.machine, worked), change)

    @inlined
    def with_followers(draft: DraftData, cursor: _Cursor) -> _Cursor:
        """Add the jobs that come after the cursor's last, unless the move reaches them anyway."""
        own, end, change = draft.jobs[cursor.previous], cursor.free, cursor.change
        own.trial, own.trial_end = draft.trial, end
        for link in range(own.first_follower, own.stop_follower):
            follower = draft.jobs[draft.followers[link]]
            machine, slot = follower.position // draft.room, draft.slots[follower.position]
            if follower.trial == draft.trial:
                change += math.inf if follower.trial_end < end else 0.0
            elif not (
                _is_behind(follower.position, machine, draft.tried)
                or _is_behind(follower.position, machine, draft.tried_other)
            ):
                is_held_up = to_worked(draft, machine, own.end) == slot.start
                start = max(to_worked(draft, machine, end), slot.worked if is_held_up else slot.start)
                change += along_tangents(draft, follower.position, slot.next_wait, start - slot.start)
        return _Cursor(cursor.machine, cursor.previous, end, change)

    @inlined
    def run_one(draft: DraftData, cursor: _Cursor, position: int, ready: float) -> _Cursor:
        job, machine = draft.now.jobs[np.uint64(position)], cursor.machine
        setup = setup_between(draft, cursor.previous, job)
        end = step(draft, machine, job, setup, cursor.free, ready)[2]
        was = draft.slots[np.uint64(position + 1)].cost - draft.slots[np.uint64(position)].cost
        change = cost_of(draft, job, end) - was
        return _Cursor(machine, job, end, cursor.change + change)

    @inlined
    def jump(draft: DraftData, cursor: _Cursor, block: Block) -> _Cursor:
        machines = draft.shop.machines
        if block.stop - block.begin > 1 and machines[block.machine].kind == machines[cursor.machine].kind:
            return slide(draft, cursor, block)
        for position in range(block.begin, block.stop):
            own = draft.shop.jobs[np.uint64(draft.now.jobs[np.uint64(position)])]
            cursor = run_one(draft, cursor, position, own.release.low)
        return cursor

    @inlined
    def estimate(draft: DraftData, one: Block, other: Block) -> tuple[float, float]:
        """For the first two parts of the new order, and for all four."""
        cursor, is_across = jump(draft, _cursor_at(draft, one, 0.0), other), one.machine != other.machine
        cursor = slide(
            draft, cursor, _tail(draft, one) if is_across else Block(one.machine, one.stop, other.begin)
        )
        rest = jump(draft, _cursor_at(draft, other, cursor.change) if is_across else cursor, one)
        return cursor.change, slide(draft, rest, _tail(draft, other)).change

    @inlined
    def run(draft: DraftData, cursor: _Cursor, block: Block, is_moved: bool, cutoff: float) -> _Cursor:
        """Job by job, until the rest runs as before or takes the change past the cutoff."""
        for position in range(block.begin, block.stop):
            cursor = run_one(draft, cursor, position, ready_time(draft, draft.now.jobs[np.uint64(position)]))
            if draft.shop.has_precedences:
                cursor = with_followers(draft, cursor)
            is_as_before = cursor.free == draft.slots[np.uint64(position + 1)].free
            if not is_moved and (is_as_before or (draft.has_tangents and (position - block.begin) % 4 == 3)):
                rest = slide(draft, cursor, Block(block.machine, position + 1, block.stop))
                if is_as_before or rest.change >= cutoff:
                    return rest
        return cursor

    @routine
    def replay(draft: DraftData, one: Block, other: Block, later: float) -> float:
        """Run the four parts in turn. The last two are thought to add at least `later`."""
        is_across, tail = one.machine != other.machine, _tail(draft, other)
        middle = _tail(draft, one) if is_across else Block(one.machine, one.stop, other.begin)
        draft.trial, draft.tried, draft.tried_other = draft.trial + 1, one, other
        cursor = _cursor_at(draft, one, 0.0)
        for index, part in enumerate((other, middle, one, tail)):
            if index == 2 and cursor.change + later >= draft.cutoff:
                return math.inf
            cursor = _cursor_at(draft, other, cursor.change) if index == 2 and is_across else cursor
            cursor = run(draft, cursor, part, index % 2 == 0, draft.cutoff - (later if index == 1 else 0.0))
        return cursor.change

    @routine
    def scan(draft: DraftData, block: Block, length: int, machine: int, begin: int, stop: int) -> None:
        """Try the partners of this length that begin at these positions of a machine."""
        end = draft.now.stops[machine]
        count = sift(draft, block, length, machine, begin, min(stop, end + 1 - max(length, 0)))
        if not draft.has_tangents:  # Each is run job by job, so the clock has to be read sooner.
            draft.data.counters.work += count * (len(draft.jobs) >> 5)
        for position in draft.partners[:count]:
            partner = Block(machine, position, end if length == TO_THE_END else position + length)
            one, other = (block, partner) if block.begin < position else (partner, block)
            if not may_exchange(draft, one, other):
                continue
            half, whole = estimate(draft, one, other) if draft.has_tangents else (0.0, -math.inf)
            if whole >= draft.cutoff:
                continue
            change = draft.replay(one, other, whole - half)
            if change < draft.cutoff:
                draft.found, draft.found_other, draft.cutoff = one, other, change

    return scan, replay
