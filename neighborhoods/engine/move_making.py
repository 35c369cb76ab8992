"""Kernels that try a move, settle its price, make it, and keep the best order."""

import math

import numpy as np

from neighborhoods.engine.profile import relative_size
from neighborhoods.engine.search_data import (
    BLOCK_BITS,
    EXCHANGING,
    EXCHANGING_BLOCKS,
    IN_PYTHON,
    MEMBER,
    MOST_WORK,
    ROTATING,
    Member,
    SearchData,
)
from vshape.arithmetic.ball import Ball, is_sharp, load
from vshape.compiled.decorators import inlined, routine, subroutine
from vshape.compiled.intrinsics import struct_at
from vshape.compiled.structs import Integers


@inlined
def step(data: SearchData) -> bool:
    """`Search.step` for kernels.

    It goes to Python only when the stopping rule might fire, or time has passed.
    """
    counters = data.counters
    if counters.granted > 0 and counters.work < MOST_WORK and counters.evaluations < counters.granted_until:
        counters.iterations += 1
        counters.granted -= 1
        counters.work += 16
        return True
    return data.step()


@inlined
def count_work(data: SearchData, work: int) -> None:
    data.counters.work += work
    if data.counters.work > 2 * MOST_WORK:
        data.checkpoint()


@subroutine
def copy_stretch(source: Integers, target: Integers, start: int, stop: int) -> None:
    for position in range(start, stop):
        target[np.uint64(position)] = source[np.uint64(position)]


@routine
def write_candidate(data: SearchData, member: Member, first: int, last: int, detail: int) -> None:
    """Put the move's stretch, as it would be, into `candidate`."""
    order, candidate = data.order[first : last + 1], data.candidate[first : last + 1]
    length = len(order)
    if member.permutation == IN_PYTHON:
        data.write_candidate_in_python(member, first, last, detail)
    elif member.permutation == ROTATING:
        cut = min(max(detail if detail >= 0 else length + detail, 0), length)
        copy_stretch(order[cut:], candidate, 0, length - cut)
        copy_stretch(order, candidate[length - cut :], 0, cut)
    elif member.permutation == EXCHANGING:
        copy_stretch(order, candidate, 0, length)
        candidate[0], candidate[length - 1] = order[length - 1], order[0]
    elif member.permutation == EXCHANGING_BLOCKS:
        front = min(max(detail >> BLOCK_BITS, 0), length)
        back = min(detail & ((1 << BLOCK_BITS) - 1), length - front)
        copy_stretch(order[length - back :], candidate, 0, back)
        copy_stretch(order[front:], candidate[back:], 0, length - front - back)
        copy_stretch(order, candidate[length - front :], 0, front)
    else:
        for position in range(length):
            candidate[position] = order[length - 1 - position]


@inlined
def complete_candidate(data: SearchData, first: int, last: int) -> None:
    copy_stretch(data.order, data.candidate, 0, first)
    copy_stretch(data.order, data.candidate, last + 1, data.size)


@inlined
def is_lawful(delta: Ball) -> bool:
    return delta.value != math.inf


@subroutine
def enclose_candidate(data: SearchData, first: int, last: int) -> Ball:
    """A ball that holds the price of the stretch in `candidate`."""
    if data.has_float_delta:
        count_work(data, data.size)
        delta = data.float_delta(first, last)
        if is_sharp(delta):
            return delta
    count_work(data, 8 * data.size)
    complete_candidate(data, first, last)
    return (
        data.replay(first, last)
        if data.tables.replays
        else data.tables.difference(data.candidate, data.order)
    )


@subroutine
def price_candidate(data: SearchData, first: int, last: int) -> Ball:
    """The same in a sharp ball, unless the plan is unlawful."""
    delta = enclose_candidate(data, first, last)
    if is_sharp(delta) or (data.tables.replays and not is_lawful(delta)):
        return delta
    data.compare_exactly(0)
    return data.answer


@inlined
def select_entry(data: SearchData, slot: int) -> None:
    """Make an entry of the sheet the move at hand."""
    entry = data.sheet.entries[slot]
    data.move.member, data.move.delta = struct_at(MEMBER, entry.member), load(entry.delta)
    data.move.first, data.move.last, data.move.detail = entry.first, entry.last, entry.detail


@routine
def resolve_delta(data: SearchData) -> None:
    """Give the move at hand a price whose sign is certain, and its size. −∞ stands for no price at all."""
    first, last, is_priced = data.move.first, data.move.last, data.move.delta.value != -math.inf
    if data.checks and is_priced:
        data.check(data.move.member)
    if data.has_unbounded_deltas or not is_sharp(data.move.delta):
        data.write_candidate(data.move.member, first, last, data.move.detail)
        data.move.delta = price_candidate(data, first, last)
    if data.checks and not is_priced and is_lawful(data.move.delta):
        data.check(data.move.member)
    data.move.size = relative_size(data, first, last, data.move.delta)


@inlined
def make_move(data: SearchData) -> bool:
    """Make the move at hand, and say whether it gave a new best."""
    data.write_candidate(data.move.member, data.move.first, data.move.last, data.move.detail)
    copy_stretch(data.candidate, data.order, data.move.first, data.move.last + 1)
    data.latest = data.move.delta
    return data.changed(data.move.first, data.move.last)


@routine
def changed(data: SearchData, first: int, last: int) -> bool:
    """Follow up a change of the order by `latest`. The excess's errors add up, so it can only go vague."""
    data.changes += 1
    data.counters.work += data.size
    data.refresh(first, last)
    excess = data.excess = data.excess + data.latest
    if excess.value >= excess.error:
        return False
    if not is_sharp(excess):
        excess = data.tables.difference(data.order, data.best)
        if not (is_sharp(excess) or excess.value > excess.error):
            data.compare_exactly(1)
            excess = data.answer
    if excess.value >= 0:
        data.excess = excess
        return False
    copy_stretch(data.order, data.best, 0, data.size)
    data.excess, data.answer = Ball(0.0, 0.0, 0), -excess
    data.improvements += 1
    data.improved()
    return True
