"""Kernels that get moves out of a neighbourhood: all of some rows, the best, or one at random."""

from neighborhoods.engine.move_making import count_evaluations, count_work, is_lawful, select_entry
from neighborhoods.engine.rng import split, uniform
from neighborhoods.engine.search_data import (
    ALL,
    BEST,
    MEMBER,
    NO_CUTOFF,
    SAMPLE,
    UNPRICED,
    BoundNeighborhood,
    Member,
    SearchData,
)
from neighborhoods.engine.sheet import clear
from vshape.arithmetic.ball import ZERO
from vshape.compiled.decorators import inlined, routine
from vshape.compiled.intrinsics import struct_at

_DRAWS_BEFORE_LISTING = 64


@inlined
def list_rows(data: SearchData, member: Member, start: int, stop: int) -> None:
    sheet = data.sheet
    sheet.pricing, sheet.reprices = member, member.reprices
    call_lister(data, member, start, stop)


@inlined
def call_lister(data: SearchData, member: Member, start: int, stop: int) -> None:
    sheet = data.sheet
    data.lister_address = member.lister  # type: ignore[attr-defined]
    data.lister(member, start, stop)
    count_evaluations(data, sheet.offered)
    data.counters.work += sheet.offered + stop - start
    sheet.offered = 0


@routine
def scan(data: SearchData, moves: BoundNeighborhood, start: int, stop: int) -> None:
    """Have every member offer these rows. Between batches the search may stop."""
    for address in moves.addresses:
        member = struct_at(MEMBER, address)
        for low in range(start, stop, member.rows_per_batch):
            count_work(data, 0) if low == start else data.checkpoint()
            list_rows(data, member, low, min(low + member.rows_per_batch, stop))


@routine
def find_best(
    data: SearchData,
    moves: BoundNeighborhood,
    start: int,
    stop: int,
    improving: bool,
    uses_tabu: bool,
    min_span: int,
) -> bool:
    """Make the best move, or one that floats cannot tell from it, the current one. Say if there is one."""
    for is_careful in (False, True):
        clear(data, BEST, ZERO if improving else NO_CUTOFF)
        data.sheet.uses_tabu, data.sheet.min_span, data.sheet.is_careful = uses_tabu, min_span, is_careful
        data.scan(moves, start, stop)
        if data.sheet.count:
            select_entry(data, 0)
            data.settle()
            if data.move.delta.value < 0 or not improving:
                return True
        elif not (improving and data.sheet.runner_up.value < 0):
            # Otherwise an offer that might improve was too vague, or the neighbourhood's floats were wrong.
            break
    return False


@routine
def list_wanted(
    data: SearchData, member: Member, start: int, stop: int, uses_tabu: bool, min_span: int
) -> int:
    """Put the offers that may cost the sheet's cutoff or less on it, and count them."""
    clear(data, ALL, data.sheet.cutoff)
    data.sheet.uses_tabu, data.sheet.min_span = uses_tabu, min_span
    list_rows(data, member, start, stop)
    return data.sheet.count


@routine
def draw(data: SearchData, moves: BoundNeighborhood, start: int, stop: int, is_proposal: bool) -> bool:
    """Make a random move of a random row the current one. Say whether the rows hold any.

    A proposal is more often short than long. It may be left unpriced, and so may be unlawful.
    """
    for attempt in range(_DRAWS_BEFORE_LISTING + 1 if start < stop else 0):
        row, luck = split(uniform(data.rng), stop - start)
        member = struct_at(MEMBER, moves.addresses[0])
        for address in moves.addresses[1:]:
            member = struct_at(MEMBER, address) if luck >= member.share else member
        if member.drawer and attempt < _DRAWS_BEFORE_LISTING:
            data.drawer_address = member.drawer  # type: ignore[attr-defined]
            if not data.drawer(member, start + row, is_proposal):
                continue
            data.move.member, data.move.delta = member, UNPRICED
        else:
            clear(data, SAMPLE, NO_CUTOFF)
            if attempt < _DRAWS_BEFORE_LISTING:
                list_rows(data, member, start + row, start + row + 1)
            else:
                data.sheet.is_careful = True
                data.scan(moves, start, stop)
            if not data.sheet.count:
                continue
            select_entry(data, 0)
        if not is_proposal:
            data.settle()
        if is_lawful(data.move.delta):
            return True
    return False
