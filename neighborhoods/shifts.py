"""Cyclic shifts of any order: carry a job, or a short block, past its neighbours one at a time."""

import math

from neighborhoods.engine.linear.shift_bounds import LANES, screen
from neighborhoods.engine.search_data import LEFTWARD, RIGHTWARD, Member, SearchData
from neighborhoods.engine.sheet import could_matter, takes_everything
from neighborhoods.exchanging import Exchanging
from neighborhoods.lemma2 import carry
from vshape.arithmetic.ball import Ball, above, load
from vshape.compiled.decorators import inlined, routine
from vshape.errors import InputError


class _Carrying(Exchanging):
    """Row k holds the shifts of the blocks that begin at position k."""

    batch_size = 1 << 21
    ways = RIGHTWARD | LEFTWARD

    def linear_lister(self) -> object:
        return _price

    def moves_per_row(self, size: int) -> int:
        return size * len(self.lengths)


class Shift(_Carrying):
    """Move one job to any other place: the paper's a(a_r→a_q) and a(a_r←a_q)."""

    name = "shift"


class BlockShift(_Carrying):
    """Move a block of 2 to `longest` consecutive jobs to any other place."""

    name = "block-shift"

    def __init__(self, longest: int = 3) -> None:
        if longest < 2:
            raise InputError(f"longest must be at least 2, not {longest}")
        self.lengths = range(2, longest + 1)


@routine
def _price(data: SearchData, member: Member, start: int, stop: int) -> None:
    ways = member.ways
    for length in range(member.shortest, member.longest + 1):
        count = min(stop, data.size - length + 1) - start
        if count > 0:
            _price_blocks(
                data, start, count, length, 1 if ways & RIGHTWARD else -1, ways == RIGHTWARD | LEFTWARD
            )


@inlined
def _price_blocks(data: SearchData, start: int, count: int, length: int, direction: int, both: bool) -> None:
    journeys = count * (1 + both)  # Those from `count` on go the other way.
    screens = data.tables.moderate and not (takes_everything(data) or data.sheet.reprices)
    lowest, evaluations, leader = data.scratch.bounds, data.sheet.offered, 0
    if screens:
        for offset in range(0, journeys, count):
            for tile in range(0, count, LANES):
                bounds, way = (
                    lowest[offset + tile : offset + min(tile + LANES, count)],
                    -direction if offset else direction,
                )
                evaluations += screen(
                    data.profile,
                    start + tile,
                    length,
                    way,
                    data.sheet.min_span,
                    data.scratch.workspace,
                    bounds,
                )
        # The most promising journey goes first, to lower the cutoff for the rest.
        record = Ball(math.inf, 0.0, 0)
        for journey in range(journeys):
            bound = load(lowest[journey])
            if above(record, bound) and could_matter(data, start + journey % count, bound):
                leader, record = journey, bound
    for turn in range(journeys):
        journey = leader if turn == 0 else turn - (turn <= leader)
        first, way = (
            (start + journey, direction) if journey < count else (start + journey - count, -direction)
        )
        if not screens or could_matter(data, first if way > 0 else first + length - 1, load(lowest[journey])):
            carry(data, first, length, way)
    if screens:
        data.sheet.offered = evaluations
