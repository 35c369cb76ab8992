"""Random moves."""

import math

from neighborhoods.engine.move_making import take
from neighborhoods.engine.profile import kind_at, sensitivity, start_time
from neighborhoods.engine.rng import below, uniform
from neighborhoods.engine.scans import price_rows
from neighborhoods.engine.search_data import (
    LEFTWARD,
    MEMBER,
    RIGHTWARD,
    SAMPLE,
    SWAPPING,
    Core,
    Member,
    Moves,
)
from neighborhoods.engine.sheet import clear
from vshape.arithmetic.ball import Ball, normalised
from vshape.compiled.decorators import inlined, routine
from vshape.compiled.lowering import struct_at

_DRAWS_BEFORE_LISTING = 64


@routine
def draw(core: Core, moves: Moves, start: int, stop: int, prefers_short: bool) -> bool:
    """Make a random move of a random row the move at hand. Say whether the rows hold any."""
    for attempt in range(_DRAWS_BEFORE_LISTING + 1 if start < stop else 0):
        member, luck = struct_at(MEMBER, moves.addresses[0]), uniform(core.dice)
        for address in moves.addresses[1:]:
            member = struct_at(MEMBER, address) if luck >= member.share else member
        row = start + below(core.dice, stop - start)
        if member.is_direct and attempt < _DRAWS_BEFORE_LISTING:
            if not _draw_directly(core, member, row, prefers_short):
                continue
        else:
            clear(core, SAMPLE, Ball(math.inf, 0.0, 0), False, False, 0)
            if attempt < _DRAWS_BEFORE_LISTING:
                price_rows(core, member, row, row + 1)
            else:
                core.scan(moves, start, stop)
            if not core.count:
                continue
            take(core, 0)
            if core.member.reprices:
                core.delta = Ball(-math.inf, 0.0, 0)
        core.settle()
        return True
    return False


@inlined
def _draw_directly(core: Core, member: Member, row: int, prefers_short: bool) -> bool:
    """A shift or a swap.

    If short ones are preferred, each doubling of the distance is as likely as the last.
    """
    size, luck = core.size, 2 * uniform(core.dice)
    way = SWAPPING if member.ways == SWAPPING else RIGHTWARD if luck < 1 else LEFTWARD
    luck -= int(luck)
    distance = int(math.exp(luck * math.log(size))) if prefers_short else 1 + int(luck * (size - 1))
    length = member.shortest
    if member.longest > length:
        length += below(core.dice, member.longest - length + 1)
    first, last = (
        (row - distance, row + length - 1) if way == LEFTWARD else (row, row + length - 1 + distance)
    )
    if not (member.ways & way and first >= 0 and last < size):
        return False
    passed, differs = kind_at(core.profile, first if way == LEFTWARD else last), False
    for position in range(row, row + length):
        differs |= kind_at(core.profile, position) != passed
    if not differs:
        return False
    core.member, core.first, core.last = member, first, last
    core.detail = 0 if way == SWAPPING else length if way == RIGHTWARD else -length
    core.evaluations += 1
    core.clock.evaluations += 1
    core.clock.work += last - first
    core.delta = Ball(-math.inf, 0.0, 0)
    if core.tables.linear and core.tables.moderate:
        core.lay(member, first, last, core.detail)
        _price_stretch(core, first, last)
    return True


@inlined
def _price_stretch(core: Core, first: int, last: int) -> None:
    """`replacement_delta` from plain floats. Their sums have no negative terms, which bounds the rounding."""
    jobs, candidate, profile = core.tables.jobs, core.candidate, core.profile
    growth = old_growth = 1.0
    base = load = cost = old_base = old_load = old_cost = 0.0
    for position in range(first, last + 1):
        new, old = jobs[candidate[position]], profile[position].job
        load += new.block.load.value * growth
        cost += new.block.cost.value + new.block.load.value * base
        base = new.block.base.value + new.coefficient.value * base
        growth *= new.coefficient.value
        old_load += old.block.load.value * old_growth
        old_cost += old.block.cost.value + old.block.load.value * old_base
        old_base = old.block.base.value + old.coefficient.value * old_base
        old_growth *= old.coefficient.value
    if base + load + cost + old_base + old_load + old_cost < 1e300:
        margin = (last - first + 3) * 2.0**-49
        core.delta = (
            sensitivity(profile, last + 1) * normalised(base - old_base, margin * (base + old_base), 0)
            + start_time(profile, first) * normalised(load - old_load, margin * (load + old_load), 0)
            + normalised(cost - old_cost, margin * (cost + old_cost), 0)
        )
