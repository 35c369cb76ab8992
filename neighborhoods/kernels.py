"""What a compiled neighbourhood is written with. docs/library.md has an example."""

import numpy as np

from neighborhoods.engine.linear import profile as unchecked
from neighborhoods.engine.linear.profile import job_count
from neighborhoods.engine.sheet import offer
from vshape.arithmetic.ball import Ball
from vshape.compiled.decorators import inlined
from vshape.compiled.deferring import load_backend
from vshape.compiled.following import kernel
from vshape.pricing.blocks import Block, empty_block, exchange_delta, join, replacement_delta

__all__ = [
    "Ball",
    "Block",
    "empty_block",
    "exchange_delta",
    "job_at",
    "job_count",
    "join",
    "kernel",
    "kind_at",
    "offer",
    "replacement_delta",
    "sensitivity",
    "start_time",
]

load_backend()  # So that what a user compiles with numba's own decorators can call these too.


@inlined
def _within(position: int, count: int) -> int:
    if not 0 <= position < count:
        raise IndexError("a kernel asked for a position outside the schedule")
    return position


@inlined
def job_at(profile: np.ndarray, position: int) -> Block:
    """Look up a job.

    Parameters
    ----------
    profile
        The state's `profile`.
    position
        A position in the order.

    Returns
    -------
    Block
        The job there, as a block of one.
    """
    return unchecked.job_at(profile, _within(position, job_count(profile)))


@inlined
def kind_at(profile: np.ndarray, position: int) -> int:
    """Tell identical jobs apart from the others. Exchanging two such jobs is no move.

    Parameters
    ----------
    profile
        The state's `profile`.
    position
        A position in the order.

    Returns
    -------
    int
        A number that identical jobs share.
    """
    return unchecked.kind_at(profile, _within(position, job_count(profile)))


@inlined
def start_time(profile: np.ndarray, position: int) -> Ball:
    """Look up when a position starts.

    Parameters
    ----------
    profile
        The state's `profile`.
    position
        A position in the order.

    Returns
    -------
    Ball
        The time. One past the last job, it is when the schedule ends.
    """
    return unchecked.start_time(profile, _within(position, len(profile)))


@inlined
def sensitivity(profile: np.ndarray, position: int) -> Ball:
    """Look up what a delay costs.

    Parameters
    ----------
    profile
        The state's `profile`.
    position
        A position in the order.

    Returns
    -------
    Ball
        The cost of a unit of delay to the jobs from there on.
    """
    return unchecked.sensitivity(profile, _within(position, len(profile)))
