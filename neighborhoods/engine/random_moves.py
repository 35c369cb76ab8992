"""Random moves."""

import math

from neighborhoods.engine.move_making import enclose_candidate, is_lawful, select_entry
from neighborhoods.engine.profile import kind_at, sensitivity, start_time
from neighborhoods.engine.rng import random_below, uniform
from neighborhoods.engine.scans import price_rows
from neighborhoods.engine.search_data import (
    LEFTWARD,
    MEMBER,
    RIGHTWARD,
    SAMPLE,
    SWAPPING,
    UNPRICED,
    BoundNeighborhood,
    Member,
    SearchData,
)
from neighborhoods.engine.sheet import clear
from vshape.arithmetic.ball import Ball, is_sharp, normalised, to_float
from vshape.compiled.decorators import inlined, routine
from vshape.compiled.intrinsics import struct_at

_DRAWS_BEFORE_LISTING = 64


@routine
def draw(data: SearchData, moves: BoundNeighborhood, start: int, stop: int, is_proposal: bool) -> bool:
    """Make a random move of a random row the move at hand. Say whether the rows hold any.

    A proposal is more often short than long. It is left without its final price, and may be unlawful.
    """
    for attempt in range(_DRAWS_BEFORE_LISTING + 1 if start < stop else 0):
        member, luck = struct_at(MEMBER, moves.addresses[0]), uniform(data.rng)
        for address in moves.addresses[1:]:
            member = struct_at(MEMBER, address) if luck >= member.share else member
        row = start + random_below(data.rng, stop - start)
        data.move.is_direct = member.is_direct and attempt < _DRAWS_BEFORE_LISTING
        if data.move.is_direct:
            if not data.draw_directly(member, row, is_proposal):
                continue
        else:
            clear(data, SAMPLE, Ball(math.inf, 0.0, 0), is_strict=False)
            if attempt < _DRAWS_BEFORE_LISTING:
                price_rows(data, member, row, row + 1)
            else:
                data.scan(moves, start, stop)
            if not data.sheet.count:
                continue
            select_entry(data, 0)
            if data.move.member.reprices:
                data.move.delta = UNPRICED
        if not is_proposal:
            data.resolve_delta()
        if is_lawful(data.move.delta):
            return True
    return False


@inlined
def is_priced_within(data: SearchData, cutoff: float) -> bool:
    """Price a proposal, and say whether its size is at most `cutoff`. Most are ruled out far sooner."""
    move, tables = data.move, data.tables
    if move.delta.value == -math.inf and not tables.linear:
        limit = cutoff * to_float(data.delta_scale)
        limit += abs(limit) * 2.0**-20 + 1e-300
        is_screened = data.has_screen and move.is_direct and limit < math.inf
        if (
            is_screened
            and data.screen(move.first, move.first_stop, move.second, move.last + 1, limit) >= limit
        ):
            return False
        data.write_candidate(move.member, move.first, move.last, move.detail)
        if tables.screens and limit < math.inf and data.estimate(move.first, move.last, limit) >= limit:
            return False
        move.delta = enclose_candidate(data, move.first, move.last)
        # In a shop, exact arithmetic would cost a thousand proposals, mostly to confirm a tie.
        is_too_close = not is_sharp(move.delta) and move.delta.error < math.inf
        if tables.replays and (is_too_close or not is_lawful(move.delta)):
            return False
    data.resolve_delta()
    return move.size <= cutoff


@routine
def draw_directly(data: SearchData, member: Member, row: int, prefers_short: bool) -> bool:
    """A shift or a swap.

    If short ones are preferred, each doubling of the distance is as likely as the last.
    """
    size, luck = data.size, 2 * uniform(data.rng)
    way = SWAPPING if member.ways == SWAPPING else RIGHTWARD if luck < 1 else LEFTWARD
    luck -= int(luck)
    distance = int(math.exp(luck * math.log(size))) if prefers_short else 1 + int(luck * (size - 1))
    length = member.shortest
    if member.longest > length:
        length += random_below(data.rng, member.longest - length + 1)
    first, last = (
        (row - distance, row + length - 1) if way == LEFTWARD else (row, row + length - 1 + distance)
    )
    if not (member.ways & way and first >= 0 and last < size):
        return False
    passed, differs = kind_at(data.profile, first if way == LEFTWARD else last), False
    for position in range(row, row + length):
        differs |= kind_at(data.profile, position) != passed
    if not differs:
        return False
    data.move.member, data.move.first, data.move.last = member, first, last
    data.move.detail = 0 if way == SWAPPING else length if way == RIGHTWARD else -length
    data.evaluations += 1
    data.counters.evaluations += 1
    data.counters.work += last - first
    data.move.delta = UNPRICED
    if data.tables.linear and data.tables.moderate:
        data.write_candidate(member, first, last, data.move.detail)
        _price_stretch(data, first, last)
    return True


@inlined
def _price_stretch(data: SearchData, first: int, last: int) -> None:
    """`replacement_delta` from plain floats. Their sums have no negative terms, which bounds the rounding."""
    jobs, candidate, profile = data.tables.jobs, data.candidate, data.profile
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
        data.move.delta = (
            sensitivity(profile, last + 1) * normalised(base - old_base, margin * (base + old_base), 0)
            + start_time(profile, first) * normalised(load - old_load, margin * (load + old_load), 0)
            + normalised(cost - old_cost, margin * (cost + old_cost), 0)
        )
