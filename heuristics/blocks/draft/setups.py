"""Passing over moves that add more setup time than improving moves do (Subramanian and Farias, 2017)."""

import math

import numpy as np

from heuristics.blocks.draft.plan import Block, DraftData
from heuristics.blocks.draft.timing import setup_between
from vshape.compiled.decorators import inlined

_MISSED = 0.12  # The share of improving moves that add more than `usual_setup`.


@inlined
def added_setup(draft: DraftData, one: Block, other: Block) -> float:
    """For two blocks that do not touch."""
    return _added_by(draft, one, other) + _added_by(draft, other, one)


@inlined
def _added_by(draft: DraftData, block: Block, hole: Block) -> float:
    slots, jobs, added = draft.slots, draft.now.jobs, 0.0
    previous = slots[np.uint64(hole.begin)].previous
    if hole.begin < hole.stop:
        added -= slots[np.uint64(hole.begin)].setup
    if block.begin < block.stop:
        added += setup_between(draft, previous, jobs[np.uint64(block.begin)])
        previous = jobs[np.uint64(block.stop - 1)]
    if hole.stop < draft.now.stops[np.uint64(hole.machine)]:
        added += (
            setup_between(draft, previous, jobs[np.uint64(hole.stop)]) - slots[np.uint64(hole.stop)].setup
        )
    return added


@inlined
def sift(draft: DraftData, block: Block, length: int, machine: int, begin: int, stop: int) -> int:
    """List in `partners` the positions that are worth trying, and count them."""
    partners, most, count = draft.partners, draft.most_setup, 0
    if most == math.inf or length < 0:
        for position in range(begin, stop):
            partners[np.uint64(position - begin)] = position
        return max(stop - begin, 0)
    shop, slots, jobs, end = draft.shop, draft.slots, draft.now.jobs, draft.now.stops[machine]
    setups, families, fixed = shop.setups, shop.families, shop.jobs
    into, out_of = fixed[jobs[block.begin]].family, fixed[jobs[block.stop - 1]].family * families
    most -= _added_by(draft, Block(machine, 0, 0), block) if length == 0 else 0.0
    for position in range(begin, stop):
        if length or position == end:
            added = added_setup(draft, block, Block(machine, position, position + length))
        else:  # Most moves are shifts, and this is the same in a third of the time.
            slot = slots[np.uint64(position)]
            added = (
                setups[np.uint64(slot.row + into)].low
                + setups[np.uint64(out_of + slot.family)].low
                - slot.setup
            )
        partners[np.uint64(count)] = position
        count += (
            added <= most or position == end or position == block.stop or position + length == block.begin
        )
    return count


@inlined
def learn_from_found(draft: DraftData) -> None:
    """Follow, step by step, what all but a few improving moves add at most."""
    if draft.found.stop < draft.found_other.begin:
        is_more = added_setup(draft, draft.found, draft.found_other) > draft.usual_setup
        draft.usual_setup += draft.setup_step * (1 - _MISSED if is_more else -_MISSED)
