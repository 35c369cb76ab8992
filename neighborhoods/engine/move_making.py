"""Kernels that try a move, settle its price, make it, and keep the best order."""

import math

from neighborhoods.engine.profile import relative_size
from neighborhoods.engine.search_data import EXCHANGING, IN_PYTHON, MEMBER, MOST_WORK, ROTATING, Core, Member
from vshape.arithmetic.ball import Ball, is_sharp, load
from vshape.compiled.decorators import inlined, routine, subroutine
from vshape.compiled.lowering import struct_at
from vshape.compiled.structs import Integers


@inlined
def step(core: Core) -> bool:
    """`Search.step` for kernels.

    It goes to Python only when the stopping rule might fire, or time has passed.
    """
    clock = core.clock
    if clock.granted > 0 and clock.work < MOST_WORK and clock.evaluations < clock.granted_until:
        clock.iterations += 1
        clock.granted -= 1
        clock.work += 16
        return True
    return core.step()


@inlined
def spend(core: Core, work: int) -> None:
    core.clock.work += work
    if core.clock.work > 2 * MOST_WORK:
        core.checkpoint()


@subroutine
def copy_stretch(source: Integers, target: Integers, start: int, stop: int) -> None:
    for position in range(start, stop):
        target[position] = source[position]


@routine
def lay(core: Core, member: Member, first: int, last: int, detail: int) -> None:
    """Put the move's stretch, as it would be, into `candidate`."""
    order, candidate = core.order[first : last + 1], core.candidate[first : last + 1]
    length = len(order)
    if member.permutation == IN_PYTHON:
        core.lay_in_python(member, first, last, detail)
    elif member.permutation == ROTATING:
        cut = min(max(detail if detail >= 0 else length + detail, 0), length)
        copy_stretch(order[cut:], candidate, 0, length - cut)
        copy_stretch(order, candidate[length - cut :], 0, cut)
    elif member.permutation == EXCHANGING:
        copy_stretch(order, candidate, 0, length)
        candidate[0], candidate[length - 1] = order[length - 1], order[0]
    else:
        for position in range(length):
            candidate[position] = order[length - 1 - position]


@inlined
def complete_candidate(core: Core, first: int, last: int) -> None:
    copy_stretch(core.order, core.candidate, 0, first)
    copy_stretch(core.order, core.candidate, last + 1, core.size)


@subroutine
def true_delta(core: Core, first: int, last: int) -> Ball:
    """The price of the stretch that is laid, in a sharp ball."""
    spend(core, 8 * core.size)
    complete_candidate(core, first, last)
    delta = core.tables.difference(core.candidate, core.order)
    if is_sharp(delta):
        return delta
    core.compare_exactly(0)
    return core.answer


@inlined
def take(core: Core, slot: int) -> None:
    """Make an entry of the sheet the move at hand."""
    entry = core.entries[slot]
    core.member, core.delta = struct_at(MEMBER, entry.member), load(entry.delta)
    core.first, core.last, core.detail = entry.first, entry.last, entry.detail


@routine
def settle(core: Core) -> None:
    """Give the move at hand a price whose sign is certain, and its size. −∞ stands for no price at all."""
    first, last, is_priced = core.first, core.last, core.delta.value != -math.inf
    if core.checks and is_priced:
        core.check(core.member)
    if core.doubts or not is_sharp(core.delta):
        core.lay(core.member, first, last, core.detail)
        core.delta = true_delta(core, first, last)
    if core.checks and not is_priced:
        core.check(core.member)
    core.share = relative_size(core, first, last, core.delta)


@inlined
def make(core: Core) -> bool:
    """Make the move at hand, and say whether it gave a new best."""
    core.lay(core.member, core.first, core.last, core.detail)
    copy_stretch(core.candidate, core.order, core.first, core.last + 1)
    core.latest = core.delta
    return core.changed(core.first, core.last)


@routine
def changed(core: Core, first: int, last: int) -> bool:
    """Follow up a change of the order by `latest`. The excess's errors add up, so it can only go vague."""
    core.changes += 1
    core.clock.work += core.size
    core.refresh(first, last)
    excess = core.excess = core.excess + core.latest
    if excess.value >= excess.error:
        return False
    if not is_sharp(excess):
        excess = core.tables.difference(core.order, core.best)
        if not (is_sharp(excess) or excess.value > excess.error):
            core.compare_exactly(1)
            excess = core.answer
    if excess.value >= 0:
        core.excess = excess
        return False
    copy_stretch(core.order, core.best, 0, core.size)
    core.excess, core.answer = Ball(0.0, 0.0, 0), -excess
    core.improvements += 1
    core.improved()
    return True
