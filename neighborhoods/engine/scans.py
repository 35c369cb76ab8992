"""Kernels that get moves out of a neighbourhood: all of some rows, or the best."""

import math

from neighborhoods.engine.move_making import spend, take
from neighborhoods.engine.search_data import ALL, BEST, MEMBER, Core, Member, Moves
from neighborhoods.engine.sheet import clear
from vshape.arithmetic.ball import Ball
from vshape.compiled.decorators import inlined, routine
from vshape.compiled.lowering import struct_at


@inlined
def price_rows(core: Core, member: Member, start: int, stop: int) -> None:
    before = core.evaluations
    core.pricing, core.reprices = member, member.reprices
    if member.kernel:
        core.price_address = member.kernel  # type: ignore[attr-defined]
        core.price(start, stop, member.shortest, member.longest, member.ways)
    else:
        core.price_in_python(member, start, stop)
    core.clock.evaluations += core.evaluations - before
    core.clock.work += core.evaluations - before + stop - start


@routine
def scan(core: Core, moves: Moves, start: int, stop: int) -> None:
    """Have every member offer these rows. Between batches the search may stop."""
    for address in moves.addresses:
        member = struct_at(MEMBER, address)
        for low in range(start, stop, member.rows_per_batch):
            spend(core, 0) if low == start else core.checkpoint()
            price_rows(core, member, low, min(low + member.rows_per_batch, stop))


@routine
def find_best(
    core: Core,
    moves: Moves,
    start: int,
    stop: int,
    improving: bool,
    uses_tabu: bool,
    min_span: int,
    is_strict: bool,
) -> bool:
    """Make the best move, or one that floats cannot tell from it, the move at hand. Say if there is one."""
    for is_careful in (False, True):
        clear(core, BEST, Ball(0.0 if improving else math.inf, 0.0, 0), is_strict, uses_tabu, min_span)
        core.is_careful = is_careful
        core.scan(moves, start, stop)
        if core.count:
            take(core, 0)
            core.settle()
            if core.delta.value < 0 or not improving:
                return True
        elif not (improving and core.rival.value < 0):
            # Otherwise an offer that might improve was too vague, or the neighbourhood's floats were wrong.
            break
    return False


@routine
def list_rows(
    core: Core, member: Member, start: int, stop: int, is_strict: bool, uses_tabu: bool, min_span: int
) -> int:
    """Put the offers that may cost `cutoff` or less on the sheet, and count them."""
    clear(core, ALL, core.cutoff, is_strict, uses_tabu, min_span)
    price_rows(core, member, start, stop)
    return core.count
