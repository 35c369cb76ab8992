"""Listing and drawing the built-in moves, each of which exchanges two blocks. One of them may be empty."""

import math

from neighborhoods.engine.replay.added_work import added_by, added_work, base_time_on
from neighborhoods.engine.replay.retiming import node_before
from neighborhoods.engine.rng import random_below, split, uniform
from neighborhoods.engine.search_data import (
    BLOCK_SWAPPING,
    LEFTWARD,
    RIGHTWARD,
    SWAPPING,
    TAIL_SWAPPING,
    Member,
    SearchData,
)
from neighborhoods.engine.segments import Lineup, exchange, from_ranges, stop_of
from neighborhoods.engine.sheet import offer_segments
from vshape.compiled.decorators import inlined, routine, subroutine
from vshape.compiled.intrinsics import at

BLOCK_BITS = 32
MOST_MACHINES = 6  # That one job's nearby moves go to.
_TRIED_PLACES = 8  # Side by side, of which a proposal takes the one that adds the least work.
_TRIED_MACHINES = 2  # Besides the one that was drawn, where machines are unlike.
_SIFTED = 0.8  # The share of the proposals that look for the least work.
_UNPLANNED_REACH = 48  # A job that is left out has no time to be near to.


@inlined
def block_lengths(detail: int) -> tuple[int, int]:
    """Those of the front and the back block. A shift's `detail` is ± its length, and a swap's is 0."""
    if detail >= 1 << BLOCK_BITS:
        return (detail >> BLOCK_BITS) - 1, detail & ((1 << BLOCK_BITS) - 1)
    return (max(detail, 0), max(-detail, 0)) if detail else (1, 1)


@routine
def describe_exchange(data: SearchData, member: Member, first: int, last: int, detail: int) -> None:
    (front, back), stop, ranges = block_lengths(detail), last + 1, data.segments.ranges
    front = min(front, stop - first)
    middle, end = first + front, max(stop - back, first + front)
    ranges[0], ranges[1], ranges[2], ranges[3], ranges[4], ranges[5] = end, stop, middle, end, first, middle
    from_ranges(data.segments, data.lineup, first, stop, ranges[:6])


@inlined
def _kind_at(lineup: Lineup, position: int) -> int:
    return at(lineup.kinds, at(lineup.order, position))


@inlined
def choose_exchange(data: SearchData, row: int, length: int, other: int, other_length: int) -> bool:
    """Make the exchange of two blocks the current move, unless they overlap or that would change nothing.

    The first block must lie within its machine.
    """
    lineup, move = data.lineup, data.move
    machine, other_machine = at(lineup.machine_at, row), at(lineup.machine_at, other)
    if (
        other + other_length > stop_of(lineup, other_machine)
        or min(machine, other_machine) >= lineup.machine_count
    ):
        return False
    if other < row:
        row, length, other, other_length = other, other_length, row, length
    if length == other_length:
        differs = False
        for offset in range(length):
            differs |= _kind_at(lineup, row + offset) != _kind_at(lineup, other + offset)
        differs &= row + length <= other
    elif machine != other_machine or (length and other_length):
        differs = row + length <= other
    else:  # Past an identical job, a shift only repeats the one that stops before it.
        block, passed, differs = row if length else other, other - 1 if length else row, False
        for position in range(block, block + length + other_length if row + length < other else block):
            differs |= _kind_at(lineup, position) != _kind_at(lineup, passed)
    if differs:
        is_plain = not (length and other_length) or length == other_length == 1
        move.first, move.last = row, other + other_length - 1
        move.detail = length - other_length if is_plain else (length + 1) << BLOCK_BITS | other_length
        exchange(data.segments, lineup, row, row + length, other, other + other_length)
    return differs


@subroutine
def position_near(data: SearchData, machine: int, time: float) -> int:
    """The first of a machine's positions that it reaches at this time or later."""
    begin = at(data.lineup.begins, machine)
    count = stop_of(data.lineup, machine) + 1 - begin
    while count > 1:
        half = count // 2
        begin, count = begin + half * int(node_before(data.plan, begin + half - 1).free < time), count - half
    return begin


@inlined
def _place_near(data: SearchData, row: int, machine: int) -> int:
    """Where on a machine, or among the jobs left out, the job of this row would be near its present time."""
    lineup, own = data.lineup, at(data.lineup.machine_at, row)
    if machine == own:
        return row
    if max(machine, own) < lineup.machine_count:
        return position_near(data, machine, node_before(data.plan, row).free)
    return lineup.begins[machine] + random_below(
        data.rng, lineup.begins[machine + 1] - lineup.begins[machine]
    )


@inlined
def _repeats(lineup: Lineup, position: int) -> bool:
    """Whether an unplanned item is like the one before it, as most unused marks are."""
    is_unplanned = at(lineup.machine_at, position) >= lineup.machine_count
    return is_unplanned and _kind_at(lineup, position) == _kind_at(lineup, position - 1)


@routine
def list_exchanges(data: SearchData, member: Member, start: int, stop: int) -> None:
    lineup, reach, lists = data.lineup, data.sheet.reach, len(data.lineup.begins) - 2
    count = min(lists, MOST_MACHINES) if reach else lists
    for row in range(start, stop):
        own, skip = at(lineup.machine_at, row), random_below(data.rng, lists - 1) if count < lists else 0
        for turn in range(0 if _repeats(lineup, row) else count):
            machine = (own + 1 + (skip + turn - 1) % (lists - 1)) % lists if turn else own
            begin, end = lineup.begins[machine], lineup.begins[machine + 1]
            if reach:
                near, span = _place_near(data, row, machine), 1 if member.ways == TAIL_SWAPPING else reach
                span = max(span, _UNPLANNED_REACH) if max(machine, own) >= lineup.machine_count else span
                begin, end = (
                    max(near - span, begin),
                    min(near + span + 1 + (machine == own) * member.longest, end),
                )
            else:  # Each move is listed once.
                is_leftward = member.ways & LEFTWARD
                begin = max(begin, row - data.sheet.max_span if is_leftward else row + 1)
                end = min(end, row + data.sheet.max_span + 2)
            _list_partners(data, member, row, machine, begin, end)


@inlined
def _list_partners(data: SearchData, member: Member, row: int, machine: int, begin: int, end: int) -> None:
    """Offer the row's blocks against those that begin at these positions of a machine."""
    lineup, ways, own = data.lineup, member.ways, at(data.lineup.machine_at, row)
    room, is_aside = stop_of(lineup, own) - row, machine >= lineup.machine_count
    longest = min(member.longest, 1 if own >= lineup.machine_count else room, room)
    lengths, other_lengths = (
        range(member.shortest, longest + 1),
        range(int(ways >= SWAPPING), 1 + (ways >= SWAPPING)),
    )
    if ways == BLOCK_SWAPPING:
        other_lengths = range(1, 2 if is_aside else member.longest + 1)
    elif ways == TAIL_SWAPPING:
        lengths = range(room, room + int(machine != own and max(machine, own) < lineup.machine_count))
    elif is_aside and ways < SWAPPING:  # A nearby move may also fetch an unplanned item to this place.
        lengths = range(0 if data.sheet.reach and member.shortest == 1 else member.shortest, longest + 1)

    most_work = (
        data.sheet.most_work
        if ways != TAIL_SWAPPING and max(machine, own) < lineup.machine_count
        else math.inf
    )
    for length in lengths:
        removal = added_by(data.plan, 0, 0, row, row + length) if most_work < math.inf else 0.0
        for other_length in other_lengths:
            low, high = begin, end
            if is_aside and ways < SWAPPING and length:  # The order of unplanned items means nothing.
                low, high = lineup.begins[machine], lineup.begins[machine] + 1
            if ways == BLOCK_SWAPPING and length == other_length == 1:
                continue
            for other in range(
                max(low, row if ways == RIGHTWARD else 0), min(high, row if ways == LEFTWARD else high)
            ):
                size = (
                    stop_of(lineup, machine) - other
                    if ways == TAIL_SWAPPING
                    else other_length + (length == 0)
                )
                if (
                    most_work < math.inf
                    and other + size <= stop_of(lineup, machine)
                    and added_work(data.plan, row, length, other, size, removal) > most_work
                ):
                    continue
                if not (is_aside and _repeats(lineup, other)) and choose_exchange(
                    data, row, length, other, size
                ):
                    offer_segments(data, data.move.first, data.move.last, data.move.detail)


@routine
def draw_exchange(data: SearchData, member: Member, row: int, prefers_short: bool) -> bool:
    """If short moves are preferred, most go to a place near in time, where they add little work."""
    lineup, ways, lists = data.lineup, member.ways, len(data.lineup.begins) - 2
    own, luck = at(lineup.machine_at, row), uniform(data.rng)
    room = stop_of(lineup, own) - row
    length, luck = split(luck, member.longest - member.shortest + 1)
    other_length, luck = split(luck, member.longest if ways == BLOCK_SWAPPING else 1)
    machine, luck = split(luck, lists + lists // 4)
    length, other_length = length + member.shortest, other_length + (ways >= SWAPPING)
    if (length > room and ways != TAIL_SWAPPING) or (_repeats(lineup, row) and uniform(data.rng) < 0.9):
        return False
    machine = machine if machine < lists else own
    is_near = prefers_short and max(machine, own) < lineup.machine_count
    if is_near and machine != own and room and len(data.plan.shop.law_jobs) > data.plan.shop.job_count:
        machine = _quicker_machine(data, at(lineup.order, row), machine)
    begin, end = lineup.begins[machine], lineup.begins[machine + 1]

    if not is_near:
        other = begin + int(luck * (end - begin))
    elif ways == TAIL_SWAPPING:
        other = _place_near(data, row, machine) - int(luck < 0.5)
    else:
        near, share = _place_near(data, row, machine), (2 * luck - 1) ** 3
        if share >= 0:
            other = near + int(share * (end - near)) + (machine == own) * (length + (not other_length))
        else:
            other = near - 1 + int(share * (near - begin)) + (machine == own) * min(1 - other_length, 0)
        if not data.tables.linear and data.plan.work_step and uniform(data.rng) < _SIFTED:
            other = _least_work_near(data, row, length, other, other_length, begin, end - other_length)
    if ways == TAIL_SWAPPING:
        length, other_length = room, end - 1 - other
        if machine == own or max(machine, own) >= lineup.machine_count:
            return False
    is_its_way = ways >= SWAPPING or ways & (RIGHTWARD if other > row else LEFTWARD) > 0
    return is_its_way and begin <= other < end and choose_exchange(data, row, length, other, other_length)


@inlined
def _quicker_machine(data: SearchData, item: int, machine: int) -> int:
    """Of this machine and a few random ones, that on which the job is shortest."""
    luck = uniform(data.rng)
    for _ in range(_TRIED_MACHINES if item < data.plan.shop.job_count else 0):
        rival, luck = split(luck, data.lineup.machine_count)
        if base_time_on(data.plan, rival, item) < base_time_on(data.plan, machine, item):
            machine = rival
    return machine


@inlined
def _least_work_near(
    data: SearchData, row: int, length: int, place: int, other_length: int, begin: int, end: int
) -> int:
    first, least = max(min(place - _TRIED_PLACES // 2, end - _TRIED_PLACES), begin), math.inf
    for other in range(first, min(first + _TRIED_PLACES, end)):
        if other + other_length < row or row + length < other:
            added = added_work(data.plan, row, length, other, other_length, 0.0)
            place, least = (other, added) if added < least else (place, least)
    return place
