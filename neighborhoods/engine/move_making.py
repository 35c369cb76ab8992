"""The one `price` and the one `apply`, for the move in `data.segments`."""

import math

from neighborhoods.engine.linear.profile import relative_size
from neighborhoods.engine.search_data import MEMBER, MOST_WORK, NO_CUTOFF, Member, SearchData
from neighborhoods.engine.segments import copy_stretch, write_move
from vshape.arithmetic.ball import Ball, above, is_sharp, least, load, to_float
from vshape.compiled.decorators import inlined, routine
from vshape.compiled.intrinsics import struct_at
from vshape.pricing.certifying import UNLAWFUL

_STEEP, _FEW = 1e10, 60  # Growth along one machine, and jobs.
_GENTLE = 1e6  # Up to this growth, the `doubt` holds.


@inlined
def step(data: SearchData) -> bool:
    """`Search.step` for kernels. It goes to Python only when a rule might fire, or time has passed."""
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


@inlined
def count_evaluations(data: SearchData, count: int) -> None:
    data.evaluations += count
    data.counters.evaluations += count


@inlined
def is_lawful(delta: Ball) -> bool:
    return delta.value != math.inf


@inlined
def suits_floats(data: SearchData) -> bool:
    return data.least_noise < data.plan.noise < 1e280


@inlined
def doubts_ties(data: SearchData) -> bool:
    """On steep growth floats take real differences for ties. Among few jobs, fractions can settle those."""
    return data.plan.growth > _STEEP and data.size <= _FEW


@inlined
def price(data: SearchData, cutoff: Ball) -> Ball:
    """The move's delta. One that is certainly above the cutoff may be vague, or count as `UNLAWFUL`.

    Lemma 2's side is exact. Replay is in floats within the loops, where they can tell, and certified outside.
    """
    count_evaluations(data, 1)
    if data.tables.linear:
        delta = data.price_linearly()
        return delta if is_sharp(delta) or above(least(delta), cutoff) else data.certify()
    plan, limit = data.plan, to_float(cutoff)
    if not suits_floats(data):
        return data.certify()
    if data.is_exact:
        margin = (
            abs(limit)
            + abs(plan.cost)
            + data.doubt * ((plan.last_end + 1) * plan.shop.tick + data.latest_due)
        )
        limit += 1e-8 * margin if plan.growth < _GENTLE and not plan.criteria.emphasis else math.inf
    found = plan.price(data.segments, limit) if limit < math.inf or not data.is_exact else 0.0
    count_work(data, (4 + plan.work) * plan.slowness)
    plan.work = 0
    if (doubts_ties(data) and abs(found) <= plan.noise) or (data.is_exact and not found >= limit):
        return data.certify()
    return Ball(found, 0.0, 0) if found < limit else UNLAWFUL


@routine
def certify(data: SearchData) -> Ball:
    """The move's delta in a ball that fixes its sign and three digits, unless the move is unlawful."""
    count_work(data, 8 * data.size)
    copy_stretch(data.order, data.candidate, 0, data.size)
    write_move(data.segments, data.lineup, data.candidate)
    delta = data.tables.difference(data.candidate, data.order)
    if is_sharp(delta) or not is_lawful(delta):
        return delta
    data.compare_exactly(0)
    return data.answer


@inlined
def describe(data: SearchData, member: Member, first: int, last: int, detail: int) -> None:
    data.describer_address = member.describer  # type: ignore[attr-defined]
    data.describer(member, first, last, detail)


@inlined
def select_entry(data: SearchData, slot: int) -> None:
    """Make an entry of the sheet the current move."""
    entry, move = data.sheet.entries[slot], data.move
    move.member, move.delta = struct_at(MEMBER, entry.member), load(entry.delta)
    move.first, move.last, move.detail = entry.first, entry.last, entry.detail
    describe(data, move.member, move.first, move.last, move.detail)


@routine
def settle(data: SearchData) -> None:
    """Give the current move its final price and its size, and check it if the search is to be checked."""
    move = data.move
    if move.delta.value == -math.inf:
        move.delta = price(data, NO_CUTOFF)
    if data.checks and is_lawful(move.delta):
        data.check(move.member)
    if is_lawful(move.delta) and (
        not is_sharp(move.delta) or (data.has_unbounded_deltas and data.tables.linear)
    ):
        move.delta = data.certify()
    move.size = relative_size(data, move.first, move.last, move.delta)


@routine
def apply(data: SearchData) -> bool:
    """Make the current move, and say whether it gave a new best."""
    data.latest = data.move.delta
    first, stop = write_move(data.segments, data.lineup, data.candidate)
    return data.adopt(first, stop)
