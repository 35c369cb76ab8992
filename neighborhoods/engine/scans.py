"""Kernels that get moves out of a neighbourhood: all of some rows, or the best."""

import math

from neighborhoods.engine.move_making import count_work, select_entry
from neighborhoods.engine.search_data import ALL, BEST, MEMBER, BoundNeighborhood, Member, SearchData
from neighborhoods.engine.sheet import clear
from vshape.arithmetic.ball import Ball
from vshape.compiled.decorators import inlined, routine
from vshape.compiled.intrinsics import struct_at


@inlined
def price_rows(data: SearchData, member: Member, start: int, stop: int) -> None:
    before = data.evaluations
    data.sheet.pricing, data.sheet.reprices = member, member.reprices
    if member.kernel:
        data.price_address = member.kernel  # type: ignore[attr-defined]
        data.price(start, stop, member.shortest, member.longest, member.ways)
    else:
        data.price_in_python(member, start, stop)
    data.counters.evaluations += data.evaluations - before
    data.counters.work += data.evaluations - before + stop - start


@routine
def scan(data: SearchData, moves: BoundNeighborhood, start: int, stop: int) -> None:
    """Have every member offer these rows. Between batches the search may stop."""
    for address in moves.addresses:
        member = struct_at(MEMBER, address)
        for low in range(start, stop, member.rows_per_batch):
            count_work(data, 0) if low == start else data.checkpoint()
            price_rows(data, member, low, min(low + member.rows_per_batch, stop))


@routine
def find_best(
    data: SearchData,
    moves: BoundNeighborhood,
    start: int,
    stop: int,
    improving: bool,
    uses_tabu: bool,
    min_span: int,
    is_strict: bool,
) -> bool:
    """Make the best move, or one that floats cannot tell from it, the move at hand. Say if there is one."""
    for is_careful in (False, True):
        clear(data, BEST, Ball(0.0 if improving else math.inf, 0.0, 0), is_strict)
        data.sheet.uses_tabu, data.sheet.min_span, data.sheet.is_careful = uses_tabu, min_span, is_careful
        data.scan(moves, start, stop)
        if data.sheet.count:
            select_entry(data, 0)
            data.resolve_delta()
            if data.move.delta.value < 0 or not improving:
                return True
        elif not (improving and data.sheet.runner_up.value < 0):
            # Otherwise an offer that might improve was too vague, or the neighbourhood's floats were wrong.
            break
    return False


@inlined
def find_improving(data: SearchData, moves: BoundNeighborhood, start: int, stop: int) -> bool:
    improving, uses_tabu, min_span, is_strict = True, False, 0, True
    return data.find_best(moves, start, stop, improving, uses_tabu, min_span, is_strict)


@inlined
def find_best_not_tabu(data: SearchData, moves: BoundNeighborhood, start: int, stop: int) -> bool:
    improving, uses_tabu, min_span, is_strict = False, True, 0, True
    return data.find_best(moves, start, stop, improving, uses_tabu, min_span, is_strict)


@routine
def list_rows(
    data: SearchData, member: Member, start: int, stop: int, is_strict: bool, uses_tabu: bool, min_span: int
) -> int:
    """Put the offers that may cost `cutoff` or less on the sheet, and count them."""
    clear(data, ALL, data.sheet.cutoff, is_strict)
    data.sheet.uses_tabu, data.sheet.min_span = uses_tabu, min_span
    price_rows(data, member, start, stop)
    return data.sheet.count
