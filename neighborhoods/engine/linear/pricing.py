"""The price of any move under a linear objective, and following a change of the order."""

from typing import Any

from neighborhoods.engine.linear.profile import sensitivity, start_time
from neighborhoods.engine.search_data import SearchData
from neighborhoods.engine.segments import copy_stretch
from vshape.arithmetic.ball import VAGUE, Ball, is_sharp, normalised
from vshape.compiled.decorators import inlined, routine
from vshape.compiled.intrinsics import at

RUNS = 8  # How many of a move's segments are remembered for the next.
_NO_JOBS = 1.0, 0.0, 0.0, 0.0


@inlined
def _job_at(data: SearchData, position: int) -> Any:
    """A block in plain floats: its growth, base, load and cost."""
    job = at(data.profile, position).job
    return job.coefficient.value, job.block.base.value, job.block.load.value, job.block.cost.value


@inlined
def _joined(first: Any, second: Any) -> Any:
    (growth, base, load, cost), (later_growth, later_base, later_load, later_cost) = first, second
    return (
        growth * later_growth,
        later_base + later_growth * base,
        load + later_load * growth,
        cost + (later_cost + later_load * base),
    )


@inlined
def _block_of(data: SearchData, slot: int, begin: int, stop: int) -> Any:
    """It grows from the last move's segment if it holds that. In a scan that is O(1), as in Lemma 2."""
    if stop - begin == 1:
        return _job_at(data, begin)
    run = at(data.scratch.runs, min(slot, RUNS - 1))
    low, high, block = run.begin, run.stop, (run.block[0], run.block[1], run.block[2], run.block[3])
    if not (run.age == data.changes + 1 and begin <= low and high <= stop):
        low, high, block = begin, begin, _NO_JOBS
    data.counters.work += (low - begin + stop - high) >> 2
    for position in range(high, stop):
        block = _joined(block, _job_at(data, position))
    for position in range(low - 1, begin - 1, -1):
        block = _joined(_job_at(data, position), block)
    run.age, run.begin, run.stop = data.changes + 1, begin, stop
    run.block[0], run.block[1], run.block[2], run.block[3] = block
    return block


@routine
def price(data: SearchData) -> Ball:
    """`replacement_delta` from plain floats. Their sums have no negative terms, which bounds the rounding."""
    move, new = data.segments, _NO_JOBS
    first, stop = move.parts[0].opens, move.parts[move.count - 1].begin
    for index in range(move.count - 1):
        new = _joined(
            new, _block_of(data, index + 1, at(move.parts, index).begin, at(move.parts, index).stop)
        )
    (_, base, load, cost), (_, old_base, old_load, old_cost) = new, _block_of(data, 0, first, stop)
    data.counters.work += 4
    if not (data.tables.moderate and base + load + cost + old_base + old_load + old_cost < 1e300):
        return VAGUE
    margin = (stop - first + 2) * 2.0**-49
    return (
        sensitivity(data.profile, stop) * normalised(base - old_base, margin * (base + old_base), 0)
        + start_time(data.profile, first) * normalised(load - old_load, margin * (load + old_load), 0)
        + normalised(cost - old_cost, margin * (cost + old_cost), 0)
    )


@routine
def adopt(data: SearchData, first: int, stop: int) -> bool:
    """The score changes by `latest`. The excess's errors add up, so it can go vague but not wrong."""
    copy_stretch(data.candidate, data.order, first, stop)
    data.changes += 1
    data.counters.work += data.size
    data.refresh(first, stop - 1)
    excess = data.excess = data.excess + data.latest
    if excess.value >= excess.error:
        return False
    if not is_sharp(excess):
        excess = data.tables.difference(data.order, data.best)
        if not (is_sharp(excess) or excess.value > excess.error):
            data.compare_exactly(1)
            excess = data.answer
    if excess.value >= 0:
        data.excess = excess
        return False
    copy_stretch(data.order, data.best, 0, data.size)
    data.excess, data.answer = Ball(0.0, 0.0, 0), -excess
    data.improvements += 1
    data.improved()
    return True
