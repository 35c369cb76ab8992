"""Cyclic shifts of any order: carry a job, or a short block, past its neighbours one at a time."""

import math

from neighborhoods.engine.binding import Kernel
from neighborhoods.engine.permutations import Rotating
from neighborhoods.engine.profile import coefficient_at, job_at, kind_at, rate_step, sensitivity, start_time
from neighborhoods.engine.search_data import LEFTWARD, RIGHTWARD, SearchData
from neighborhoods.engine.sheet import could_matter, offer, takes_everything
from neighborhoods.engine.shift_bounds import LANES, block_at, screen
from neighborhoods.engine.tangents import nonlinear_kernel
from vshape.arithmetic.ball import Ball, above, load
from vshape.compiled.decorators import inlined, routine, subroutine
from vshape.errors import InputError
from vshape.pricing.blocks import exchange_delta
from vshape.pricing.tables import Tables


class _Carrying(Rotating):
    """Row k holds the shifts of the blocks that begin at position k."""

    batch_size = 1 << 21
    _lengths = range(1, 2)

    def kernel(self, tables: Tables) -> Kernel:
        function = _price if tables.linear else nonlinear_kernel(tables)
        longest = min(self._lengths[-1], len(tables.jobs))
        return Kernel(function, self.ways, self._lengths[0], longest, is_direct=True, is_true=tables.linear)

    def moves_per_row(self, size: int) -> int:
        return size * len(self._lengths)


class Shift(_Carrying):
    """Move one job to any other place: the paper's a(a_r→a_q) and a(a_r←a_q)."""

    name = "shift"


class BlockShift(_Carrying):
    """Move a block of 2 to `longest` consecutive jobs to any other place."""

    name = "block-shift"

    def __init__(self, longest: int = 3) -> None:
        if longest < 2:
            raise InputError(f"longest must be at least 2, not {longest}")
        self._lengths = range(2, longest + 1)


@subroutine
def _carry(data: SearchData, first: int, length: int, direction: int) -> None:
    """Offer each stop of one block's journey. The delta is Lemma 2's running sum of exchanges."""
    profile = data.profile
    block, kind = block_at(profile, first, length)
    last, rightward = first + length - 1, direction > 0
    unit_job = length == 1 and data.tables.rescaled
    time, delay_cost = start_time(profile, first), sensitivity(profile, last + 1)
    delta = Ball(0.0, 0.0, 0)
    begin, end = (last + 1, data.size) if rightward else (first - 1, -1)
    for position in range(begin, end, direction):
        job = job_at(profile, position)
        if rightward:
            delay_cost = sensitivity(profile, position + 1)
        else:
            time = start_time(profile, position)
        if kind != kind_at(profile, position):
            if unit_job:  # This form keeps the digits of nearly equal rates.
                step = rate_step(profile, first, position) * (time - (1.0 + delay_cost))
            else:
                step = exchange_delta(block, job, time, delay_cost)
            delta = delta + (step if rightward else -step)
            offer(data, min(first, position), max(last, position), direction * length, delta)
        if rightward:
            time = job.base + coefficient_at(profile, position) * time
        else:
            delay_cost = job.load + coefficient_at(profile, position) * delay_cost


@routine
def _price(data: SearchData, start: int, stop: int, shortest: int, longest: int, ways: int) -> None:
    for length in range(shortest, longest + 1):
        count = min(stop, data.size - length + 1) - start
        if count > 0:
            _price_blocks(
                data, start, count, length, 1 if ways & RIGHTWARD else -1, ways == RIGHTWARD | LEFTWARD
            )


@inlined
def _price_blocks(data: SearchData, start: int, count: int, length: int, direction: int, both: bool) -> None:
    journeys = count * (1 + both)  # Those from `count` on go the other way.
    screens = data.tables.moderate and not (takes_everything(data) or data.sheet.reprices)
    lowest, evaluations, leader = data.scratch.bounds, data.evaluations, 0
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
            _carry(data, first, length, way)
    if screens:
        data.evaluations = evaluations
