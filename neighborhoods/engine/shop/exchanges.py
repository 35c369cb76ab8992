"""Listing and drawing the built-in moves of a shop."""

import math
from typing import NamedTuple

from neighborhoods.engine.move_making import count_work
from neighborhoods.engine.rng import random_below, uniform
from neighborhoods.engine.search_data import (
    BLOCK_BITS,
    BLOCK_SWAPPING,
    LEFTWARD,
    RIGHTWARD,
    SWAPPING,
    TAIL_SWAPPING,
    UNPRICED,
    Member,
    SearchData,
)
from neighborhoods.engine.sheet import cutoff_for
from vshape.compiled.decorators import inlined, routine
from vshape.pricing.replay.retiming import allows


class Exchange(NamedTuple):
    """The positions from `first` up to `first_stop` change places with those from `second` up to `stop`."""

    first: int
    first_stop: int
    second: int
    stop: int


@inlined
def _exchange(one: int, length: int, other: int, other_length: int) -> Exchange:
    if one < other:
        return Exchange(one, one + length, other, other + other_length)
    return Exchange(other, other + other_length, one, one + length)


@inlined
def _detail(blocks: Exchange, ways: int) -> int:
    length, other_length = blocks.first_stop - blocks.first, blocks.stop - blocks.second
    if ways & (BLOCK_SWAPPING | TAIL_SWAPPING):
        return length << BLOCK_BITS | other_length
    return length - other_length


@inlined
def _stop_of(data: SearchData, position: int) -> int:
    """The end of the machine that the position is on."""
    return data.shop.begins[data.shop.machine_at[position] + 1] - 1


@inlined
def _is_a_move(data: SearchData, blocks: Exchange) -> bool:
    """Whether the blocks are apart, hold only jobs, go where they are allowed, and change anything."""
    (first, first_stop, second, stop), profile = blocks, data.shop
    if first < 0 or stop > data.size or first_stop > second:
        return False
    if first_stop > _stop_of(data, first) or stop > _stop_of(data, second):
        return False
    one, other, jobs = profile.machine_at[first], profile.machine_at[second], data.tables.jobs
    if one != other and profile.tables.has_restrictions:
        for position in range(first, first_stop):
            if not allows(profile.tables, data.order[position], other):
                return False
        for position in range(second, stop):
            if not allows(profile.tables, data.order[position], one):
                return False
    if first_stop - first == stop - second:
        for offset in range(stop - second):
            if jobs[data.order[first + offset]].kind != jobs[data.order[second + offset]].kind:
                return True
        return False
    for position in range(first + 1, stop if one == other else 0):
        if jobs[data.order[position]].kind != jobs[data.order[first]].kind:
            return first_stop < second or first < first_stop < stop
    return one != other


@inlined
def _other_lengths(data: SearchData, other: int, length: int, longest: int, ways: int) -> range:
    """Of the blocks at `other` that one of `length` can change places with."""
    if ways == TAIL_SWAPPING:
        return range(_stop_of(data, other) - other, _stop_of(data, other) - other + 1)
    if ways == BLOCK_SWAPPING:
        return range(2 if length == 1 else 1, longest + 1)
    return range(1, 2) if ways == SWAPPING else range(1)


@routine
def price(data: SearchData, start: int, stop: int, shortest: int, longest: int, ways: int) -> None:
    for row in range(start, stop):
        room = _stop_of(data, row) - row
        lengths = range(room, room + 1) if ways == TAIL_SWAPPING else range(shortest, min(longest, room) + 1)
        for length in lengths:
            count_work(data, data.size)
            for other in range(
                0 if ways & LEFTWARD else row + length, row if ways == LEFTWARD else data.size + 1
            ):
                for other_length in _other_lengths(data, other, length, longest, ways):
                    _offer(data, _exchange(row, length, other, other_length), ways)


@inlined
def _offer(data: SearchData, blocks: Exchange, ways: int) -> None:
    first, last = blocks.first, blocks.stop - 1
    if data.sheet.min_span <= last - first <= data.sheet.max_span and _is_a_move(data, blocks):
        data.evaluations += 1
        cutoff = cutoff_for(data, first, last)
        is_screened = data.has_screen and cutoff < math.inf and not data.shop.tables.has_precedences
        if not (
            is_screened
            and data.screen(first, blocks.first_stop, blocks.second, blocks.stop, cutoff) >= cutoff
        ):
            data.receive(first, last, _detail(blocks, ways), UNPRICED)


@routine
def draw_directly(data: SearchData, member: Member, row: int, prefers_short: bool) -> bool:
    """Short means near in time, which on another machine is not near in position."""
    profile, ways, machine = data.shop, member.ways, data.shop.machine_at[row]
    room, machines = _stop_of(data, row) - row, len(profile.begins) - 1
    length = room if ways == TAIL_SWAPPING else _random_length(data, member)
    if not prefers_short:
        other = random_below(data.rng, data.size + 1)
    elif room == 0:
        return False
    else:
        luck = uniform(data.rng)
        is_across = machines > 1 and (luck > _STAYS or ways == TAIL_SWAPPING)
        target = (machine + 1 + random_below(data.rng, machines - 1)) % machines if is_across else machine
        begin, stop = profile.begins[target], profile.begins[target + 1] - 1
        luck = 2 * uniform(data.rng)
        distance = int(math.exp((luck - int(luck)) * math.log(stop - begin + 1.0)))
        if is_across:
            near = _first_from(data, begin, stop, profile.outlooks[data.order[row]].start)
            distance = 1 if ways == TAIL_SWAPPING else distance
            other = near + distance - 1 if luck < 1 else near - distance
        else:
            other = row + length + distance - (ways >= SWAPPING) if luck < 1 else row - distance
        if not begin <= other <= stop:
            return False
    other_length = _random_length(data, member) if ways >= SWAPPING else 0
    other_length = _stop_of(data, other) - other if ways == TAIL_SWAPPING else other_length
    blocks, way = _exchange(row, length, other, other_length), RIGHTWARD if other > row else LEFTWARD
    if not ((ways >= SWAPPING or ways & way) and _is_a_move(data, blocks)):
        return False
    move = data.move
    move.member, move.first, move.last, move.detail = (
        member,
        blocks.first,
        blocks.stop - 1,
        _detail(blocks, ways),
    )
    move.first_stop, move.second, move.delta = blocks.first_stop, blocks.second, UNPRICED
    data.evaluations += 1
    data.counters.evaluations += 1
    return True


_STAYS = 0.3  # The share of short moves that stay on their machine.


@inlined
def _random_length(data: SearchData, member: Member) -> int:
    count = member.longest - member.shortest + 1
    return member.shortest + (random_below(data.rng, count) if count > 1 else 0)


@inlined
def _first_from(data: SearchData, begin: int, stop: int, time: float) -> int:
    """The first of a machine's positions whose job starts at this time or later."""
    while begin < stop:
        middle = (begin + stop) // 2
        is_early = data.shop.outlooks[data.order[middle]].start < time
        begin, stop = (middle + 1, stop) if is_early else (begin, middle)
    return begin
