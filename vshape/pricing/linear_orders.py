"""Whole orders under a linear objective."""

from vshape.arithmetic.ball import Ball, load
from vshape.compiled.decorators import inlined, routine
from vshape.compiled.structs import Integers
from vshape.pricing.blocks import Block, empty_block, join, load_block, replacement_delta
from vshape.pricing.tables import Tables


@routine
def score(tables: Tables, order: Integers) -> tuple[float, float, int]:
    """From the right, each job adds its base time at the sensitivity after its start."""
    total, sensitivity = Ball(0.0, 0.0, 0), tables.end_share
    for position in range(len(order) - 1, -1, -1):
        job = tables.jobs[order[position]]
        total = total + load(job.block.cost) + load(job.block.base) * sensitivity
        sensitivity = load(job.block.load) + load(job.coefficient) * sensitivity
    total = total + tables.start * sensitivity
    return total.value, total.error, total.exponent


@inlined
def _differing(tables: Tables, order: Integers, other: Integers) -> tuple[int, int, bool]:
    """The stretch on which the orders differ, and whether it is shorter with `other` mirrored."""
    jobs, size, symmetric = tables.jobs, len(order), tables.symmetric
    first, stop, mirrored = 0, size, False
    for flip in range(1 + symmetric):
        low, high = int(tables.rescaled), size  # The first unit job's rate is idle.
        while low < high and jobs[order[low]].kind == jobs[other[size - low if flip else low]].kind:
            low += 1
        while (
            low < high
            and jobs[order[high - 1]].kind == jobs[other[size - high + 1 if flip else high - 1]].kind
        ):
            high -= 1
        if high - low < stop - first:
            first, stop, mirrored = low, high, flip == 1
    if first < stop and tables.rescaled and jobs[order[0]].kind != jobs[other[0]].kind:
        return 0, size, False
    return first, stop, mirrored


@routine
def difference(tables: Tables, order: Integers, other: Integers) -> Ball:
    """Price only the stretch on which the orders differ, so that what they share cannot drown it."""
    jobs, size = tables.jobs, len(order)
    first, stop, mirrored = _differing(tables, order, other)
    if first >= stop:
        return Ball(0.0, 0.0, 0)
    time, sensitivity = tables.start, tables.end_share
    for position in range(first):
        job = jobs[order[position]]
        time = load(job.block.base) + load(job.coefficient) * time
    for position in range(size - 1, stop - 1, -1):
        job = jobs[order[position]]
        sensitivity = load(job.block.load) + load(job.coefficient) * sensitivity
    new: Block = empty_block()
    old = new
    for side in range(2):
        new, old = old, empty_block()
        for position in range(first, stop):
            index = other[size - position if mirrored else position] if side else order[position]
            old = join(old, load_block(jobs[index].block))
    return replacement_delta(old, new, time, sensitivity)
