"""A vectorised lower bound on all shifts of each of 32 neighbouring blocks.

Each lane carries one block past the other jobs and adds up Lemma 2's terms in plain floats. Gains are
scaled up and losses down by more than rounding can ever amount to, so no running sum exceeds the true
delta. A search then prices in full only the few blocks whose bound is low enough to matter.

Leftward shifts are rightward shifts with time and sensitivity, and base and load, changing roles.
The instance must be moderate (see `Tables.moderate`).
"""

import math

import numpy as np

from neighborhoods.engine.linear.profile import (
    coefficient_at,
    job_at,
    job_count,
    kind_at,
    sensitivity,
    start_time,
)
from vshape.arithmetic.ball import Ball, above, load, normalised, step_power, store
from vshape.compiled.decorators import inlined, subroutine
from vshape.pricing.blocks import Block, join

LANES = 32
# One flat array with fixed offsets, so that the compiler sees that the rows cannot overlap.
_RATE, _BASE, _LOAD, _KIND, _NEAR, _SUM, _LOW, _SKIPPED, _UNIT, _FAR_SCALE, _NEAR_SCALE, WORKSPACE = range(
    0, 12 * LANES, LANES
)
_LARGEST_BLOCK = 2.0**200
_FLUSHED = 2.0**-300  # More than all terms too small for a lane's unit can add up to.


@subroutine
def block_at(profile: np.ndarray, first: int, length: int) -> tuple[Block, int]:
    """The block of `length` jobs from `first`, and their common kind, or −1 if they differ."""
    block, kind = job_at(profile, first), kind_at(profile, first)
    for position in range(first + 1, first + length):
        block = join(block, job_at(profile, position))
        kind = kind if kind == kind_at(profile, position) else -1
    return block, kind


@inlined
def _shrink(steps: float) -> float:
    return 0.0 if steps > 2 else step_power(-int(steps))


@inlined
def _settle(lanes: np.ndarray, lane: int, lowest: np.ndarray) -> None:
    """Move a lane's least sum so far out of the lane's unit, into `lowest`."""
    if lanes[_LOW + lane] < math.inf:
        low = normalised(lanes[_LOW + lane] - _FLUSHED, 0.0, int(lanes[_UNIT + lane]))
        if above(load(lowest[lane]), low):
            store(lowest[lane], low)
        lanes[_LOW + lane] = math.inf


@subroutine
def _rescale(lanes: np.ndarray, lane: int, lowest: np.ndarray, near_steps: int, far_steps: int) -> None:
    """Count the lane's sum in a unit that is large enough for the terms to come."""
    unit = max(lanes[_UNIT + lane], float(max(near_steps, far_steps)))
    if unit > lanes[_UNIT + lane]:
        _settle(lanes, lane, lowest)
        lanes[_SUM + lane] *= _shrink(unit - lanes[_UNIT + lane])
        lanes[_UNIT + lane] = unit
    lanes[_NEAR_SCALE + lane], lanes[_FAR_SCALE + lane] = (
        _shrink(unit - near_steps),
        _shrink(unit - far_steps),
    )


@subroutine
def screen(
    profile: np.ndarray,
    start: int,
    length: int,
    direction: int,
    min_span: int,
    lanes: np.ndarray,
    lowest: np.ndarray,
) -> int:
    """Bound the shifts of the blocks from `start` on, one for each entry of `lowest`. Count the shifts."""
    size, count, rightward = job_count(profile), len(lowest), direction > 0
    margin = (size + 4 * length + 16) * 2.0**-49
    down, up = 1.0 - margin, 1.0 + margin
    for index in range(WORKSPACE):
        lanes[index] = 0.0
    for lane in range(count):
        store(lowest[lane], Ball(math.inf, 0.0, 0))
    begin, end = (start + length, size) if rightward else (start + count - 2, -1)
    joined = shifts = near_steps = far_steps = 0
    for position in range(begin, end, direction):
        near, far = start_time(profile, position), sensitivity(profile, position + 1)
        job = job_at(profile, position)
        rate, base, weight = job.rate.value, job.base.value, job.load.value
        if not rightward:
            near, far, base, weight = far, near, weight, base
        if near.exponent != near_steps or far.exponent != far_steps:
            carried = step_power(near_steps - near.exponent)
            near_steps, far_steps = near.exponent, far.exponent
            for index in range(joined):
                lane = index if rightward else count - 1 - index
                lanes[_NEAR + lane] *= carried
                _rescale(lanes, lane, lowest, near_steps, far_steps)
        if joined < count:
            lane = joined if rightward else count - 1 - joined
            _join(profile, start + lane, length, rightward, near_steps, lanes, lane, lowest)
            _rescale(lanes, lane, lowest, near_steps, far_steps)
            joined += 1
        shifts += joined
        grown = (position - begin) * direction - (min_span - length)
        if min_span > length and 0 <= grown < count:  # This lane's shifts so far were too short to count.
            lane = grown if rightward else count - 1 - grown
            lanes[_LOW + lane] = math.inf
            if lowest[lane].value > -math.inf:
                store(lowest[lane], Ball(math.inf, 0.0, 0))

        per_rate, per_load = far.value * base * down, _shrink(far_steps) * base * down
        per_base = (far.value * rate + _shrink(far_steps) * weight) * up
        near_per_load, near_per_rate = rate * down, weight * up
        growth, fresh = coefficient_at(profile, position).value, base * _shrink(near_steps)
        kind = float(kind_at(profile, position))
        for lane in range(LANES):
            own_rate, own_load, running = lanes[_RATE + lane], lanes[_LOAD + lane], lanes[_NEAR + lane]
            total = lanes[_SUM + lane] + (
                lanes[_FAR_SCALE + lane]
                * (own_rate * per_rate + own_load * per_load - lanes[_BASE + lane] * per_base)
                + lanes[_NEAR_SCALE + lane] * running * (own_load * near_per_load - own_rate * near_per_rate)
            )
            lanes[_SUM + lane], lanes[_NEAR + lane] = total, fresh + growth * running
            same = lanes[_KIND + lane] == kind
            lanes[_SKIPPED + lane] += 1.0 if same else 0.0
            lanes[_LOW + lane] = min(lanes[_LOW + lane], math.inf if same else total)
    for index in range(joined):
        lane = index if rightward else count - 1 - index
        _settle(lanes, lane, lowest)
        shifts -= int(lanes[_SKIPPED + lane])
    return shifts


@subroutine
def _join(
    profile: np.ndarray,
    first: int,
    length: int,
    rightward: bool,
    near_steps: int,
    lanes: np.ndarray,
    lane: int,
    lowest: np.ndarray,
) -> None:
    """Start a lane, now that the walk has reached the first job that its block can pass."""
    block, kind = block_at(profile, first, length)
    near = start_time(profile, first) if rightward else sensitivity(profile, first + length)
    base, weight = (block.base, block.load) if rightward else (block.load, block.base)
    largest = 0.0
    for offset, ball in ((_RATE, block.rate), (_BASE, base), (_LOAD, weight)):
        lanes[offset + lane] = ball.value * step_power(ball.exponent)
        largest = max(largest, lanes[offset + lane])
    if largest > _LARGEST_BLOCK:
        store(lowest[lane], Ball(-math.inf, 0.0, 0))
    lanes[_NEAR + lane] = near.value * step_power(near.exponent - near_steps)
    lanes[_KIND + lane], lanes[_SUM + lane], lanes[_LOW + lane] = kind, 0.0, math.inf
    lanes[_SKIPPED + lane] = 0.0
