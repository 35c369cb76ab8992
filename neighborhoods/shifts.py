"""Cyclic shifts of any order: carry a job, or a short block, past its neighbours one at a time."""

import numpy as np

from neighborhoods.permuting import Rotating
from neighborhoods.profile import (
    coefficient_at,
    is_moderate,
    is_unit,
    job_at,
    job_count,
    kind_at,
    rate_step,
    sensitivity,
    start_time,
)
from neighborhoods.screen import LANES, WORKSPACE, block_at, screen
from neighborhoods.sheet import EVALUATIONS, MIN_SPAN, Sheet, above, could_matter, offer, takes_everything
from neighborhoods.state import State
from vshape.arithmetic.ball import BALL, Ball, load
from vshape.arithmetic.compiling import kernel, subroutine
from vshape.blocks import exchange_delta
from vshape.errors import InputError


class _Carrying(Rotating):
    """Row k holds the shifts of the blocks that begin at position k."""

    batch_size = 1 << 21
    _lengths = range(1, 2)

    def price(self, state: State, rows: range) -> None:
        both, first = self.leftward and self.rightward, 1 if self.rightward else -1
        for length in self._lengths:
            _price(state.profile, state.sheet, rows.start, rows.stop, length, first, both)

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
def _carry(profile: np.ndarray, sheet: Sheet, first: int, length: int, direction: int) -> None:
    """Offer each stop of one block's journey. The delta is Lemma 2's running sum of exchanges."""
    block, kind = block_at(profile, first, length)
    last, rightward = first + length - 1, direction > 0
    unit_job = length == 1 and is_unit(profile)
    time, delay_cost = start_time(profile, first), sensitivity(profile, last + 1)
    delta = Ball(0.0, 0.0, 0)
    begin, end = (last + 1, job_count(profile)) if rightward else (first - 1, -1)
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
            offer(sheet, min(first, position), max(last, position), direction * length, delta)
        if rightward:
            time = job.base + coefficient_at(profile, position) * time
        else:
            delay_cost = job.load + coefficient_at(profile, position) * delay_cost


@kernel
def _price(
    profile: np.ndarray,
    sheet: Sheet,
    start: int,
    stop: int,
    length: int,
    direction: int,
    both: bool,
) -> None:
    count = min(stop, job_count(profile) - length + 1) - start
    if count <= 0:
        return
    journeys = count * (1 + both)  # Those from `count` on go the other way.
    if not is_moderate(profile) or takes_everything(sheet):
        for journey in range(journeys):
            way = direction if journey < count else -direction
            _carry(profile, sheet, start + journey % count, length, way)
        return
    lowest, lanes = np.empty(journeys, BALL), np.empty(WORKSPACE)
    evaluations, min_span = sheet.counters[EVALUATIONS], sheet.counters[MIN_SPAN]
    for offset in range(0, journeys, count):
        for tile in range(0, count, LANES):
            bounds = lowest[offset + tile : offset + min(tile + LANES, count)]
            evaluations += screen(
                profile, start + tile, length, -direction if offset else direction, min_span, lanes, bounds
            )
    # The most promising journey goes first, to lower the cutoff for the rest.
    leader = -1
    for journey in range(journeys):
        bound = load(lowest[journey])
        if (leader < 0 or above(load(lowest[leader]), bound)) and could_matter(
            sheet, start + journey % count, bound
        ):
            leader = journey
    for turn in range(journeys if leader >= 0 else 0):
        journey = leader if turn == 0 else turn - (turn <= leader)
        first, way = start + journey % count, direction if journey < count else -direction
        if could_matter(sheet, first if way > 0 else first + length - 1, load(lowest[journey])):
            _carry(profile, sheet, first, length, way)
    sheet.counters[EVALUATIONS] = evaluations
