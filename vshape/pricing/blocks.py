"""Runs of jobs as affine maps, in error-bounded floats, for use in kernels."""

from typing import Any, NamedTuple

import numpy as np

from vshape.arithmetic.ball import BALL, Ball, load
from vshape.compiled.decorators import inlined

BLOCK = np.dtype([(field, BALL) for field in ("rate", "base", "load", "cost")], align=True)


class Block(NamedTuple):
    """Jobs that, started at time t, take base + rate · t and add cost + load · t to the total."""

    rate: Ball
    base: Ball
    load: Ball
    cost: Ball


@inlined
def empty_block() -> Block:
    """Make the block of no jobs.

    Returns
    -------
    Block
        Joined to another, it changes nothing.
    """
    zero = Ball(0.0, 0.0, 0)
    return Block(zero, zero, zero, zero)


@inlined
def load_block(record: Any) -> Block:
    return Block(load(record.rate), load(record.base), load(record.load), load(record.cost))


@inlined
def join(first: Block, second: Block) -> Block:
    """Join two blocks, in O(1).

    Parameters
    ----------
    first, second
        The blocks, in the order in which they run.

    Returns
    -------
    Block
        All their jobs.
    """
    growth = 1.0 + first.rate
    return Block(
        first.rate + second.rate * growth,
        first.base + second.base + second.rate * first.base,
        first.load + second.load * growth,
        first.cost + second.cost + second.load * first.base,
    )


@inlined
def replacement_delta(old: Block, new: Block, time: Ball, sensitivity: Ball) -> Ball:
    """Price the rearrangement of a stretch.

    Parameters
    ----------
    old, new
        The stretch as it is, and the same jobs in another order.
    time
        When they start.
    sensitivity
        What a unit of delay costs the jobs after them.

    Returns
    -------
    Ball
        The change in the total.
    """
    return sensitivity * (new.base - old.base) + time * (new.load - old.load) + (new.cost - old.cost)


@inlined
def exchange_delta(first: Block, second: Block, time: Ball, sensitivity: Ball) -> Ball:
    """Price the exchange of two adjacent blocks.

    Parameters
    ----------
    first, second
        The blocks, in their present order.
    time
        When they start.
    sensitivity
        What a unit of delay costs the jobs after them.

    Returns
    -------
    Ball
        The change in the total.
    """
    return (
        sensitivity * (first.rate * second.base - second.rate * first.base)
        + time * (first.load * second.rate - second.load * first.rate)
        + (first.load * second.base - second.load * first.base)
    )
