"""Lemma 2: a cyclic shift costs a running sum of adjacent exchanges, so each stop is priced in O(1).

`carry` is that sum as the search runs it, compiled and with error bounds. The functions after it are the same
in exact arithmetic. There, as in the paper, `a` holds the coefficients of the jobs after the first, and
indices start at 1.
"""

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import TypeVar

from gmpy2 import mpq

from neighborhoods.engine.linear.profile import (
    coefficient_at,
    job_at,
    kind_at,
    rate_step,
    sensitivity,
    start_time,
)
from neighborhoods.engine.linear.shift_bounds import block_at
from neighborhoods.engine.search_data import SearchData
from neighborhoods.engine.sheet import offer
from vshape.arithmetic.ball import Ball
from vshape.arithmetic.rational import Number, exact
from vshape.compiled.decorators import subroutine
from vshape.errors import InputError
from vshape.pricing.blocks import exchange_delta
from vshape.theory.formulae import check_indices, running_times

__all__ = ["delta", "nabla", "shift_left", "shift_left_change", "shift_right", "shift_right_change"]

Item = TypeVar("Item")


@subroutine
def carry(data: SearchData, first: int, length: int, direction: int) -> None:
    """Offer each stop of the block at `first`: equation (13) if it goes right, and (12) if it goes left.

    `left` is L, the time before the jobs that change places. `right` is R − 1, the sensitivity after them.
    """
    profile, last, rightward = data.profile, first + length - 1, direction > 0
    block, kind = block_at(profile, first, length)
    is_unit_job = length == 1 and data.tables.rescaled
    left, right, change = start_time(profile, first), sensitivity(profile, last + 1), Ball(0.0, 0.0, 0)
    begin, end = (last + 1, data.size) if rightward else (first - 1, -1)
    for position in range(begin, end, direction):
        passed = job_at(profile, position)
        if rightward:
            right = sensitivity(profile, position + 1)
        else:
            left = start_time(profile, position)
        if kind != kind_at(profile, position):
            if is_unit_job:
                nabla_or_delta = left - (1.0 + right)  # ∇ going right, and Δ going left.
                term = rate_step(profile, first, position) * nabla_or_delta
            else:  # The same with base times and weights.
                term = exchange_delta(block, passed, left, right)
            change = change + (term if rightward else -term)
            offer(data, min(first, position), max(last, position), direction * length, change)
        if rightward:
            left = passed.base + coefficient_at(profile, position) * left
        else:
            right = passed.load + coefficient_at(profile, position) * right


def shift_left(a: Sequence[Item], r: int, q: int) -> list[Item]:
    """a(a_r←a_q): a_q moves to just before a_r.

    Parameters
    ----------
    a
        The coefficients after the first job, indexed from 1.
    r, q
        Two positions, with r before q.

    Returns
    -------
    list
        The new sequence.
    """
    check_indices(a, r, q)
    return [*a[: r - 1], a[q - 1], *a[r - 1 : q - 1], *a[q:]]


def shift_right(a: Sequence[Item], r: int, q: int) -> list[Item]:
    """a(a_r→a_q): a_r moves to just after a_q.

    Parameters
    ----------
    a
        The coefficients after the first job, indexed from 1.
    r, q
        Two positions, with r before q.

    Returns
    -------
    list
        The new sequence.
    """
    check_indices(a, r, q)
    return [*a[: r - 1], *a[r:q], a[r - 1], *a[q:]]


def delta(a: Sequence[Number], k: int, q: int) -> mpq:
    """Δ_{k,q}(a): L − R where a_q, moving left, passes its k-th job.

    Parameters
    ----------
    a
        The coefficients after the first job, indexed from 1.
    k
        How many places the job has moved.
    q
        The position that it comes from.

    Returns
    -------
    mpq
        The paper's Δ of Definition 3.
    """
    _check_step(k, q - 1)
    check_indices(a, q - k, q)
    return -nabla(a[::-1], k, len(a) + 1 - q)


def nabla(a: Sequence[Number], k: int, r: int) -> mpq:
    """∇_{k,r}(a): L − R where a_r, moving right, passes its k-th job.

    Parameters
    ----------
    a
        The coefficients after the first job, indexed from 1.
    k
        How many places the job has moved.
    r
        The position that it comes from.

    Returns
    -------
    mpq
        The paper's ∇ of Definition 3.
    """
    _check_step(k, len(a) - r)
    check_indices(a, r, r + k)
    return next(islice(_nablas([exact(x) for x in a], r), k - 1, None))


def shift_left_change(a: Sequence[Number], r: int, q: int) -> mpq:
    """Equation (12): what a(a_r←a_q) adds to the total.

    Parameters
    ----------
    a
        The coefficients after the first job, indexed from 1.
    r, q
        Two positions, with r before q.

    Returns
    -------
    mpq
        The exact change.
    """
    check_indices(a, r, q)
    return shift_right_change(a[::-1], len(a) + 1 - q, len(a) + 1 - r)


def shift_right_change(a: Sequence[Number], r: int, q: int) -> mpq:
    """Equation (13): what a(a_r→a_q) adds to the total.

    Parameters
    ----------
    a
        The coefficients after the first job, indexed from 1.
    r, q
        Two positions, with r before q.

    Returns
    -------
    mpq
        The exact change.
    """
    check_indices(a, r, q)
    a = [exact(x) for x in a]
    return sum((passed - a[r - 1]) * factor for passed, factor in zip(a[r:q], _nablas(a, r), strict=False))


def _nablas(a: Sequence[mpq], r: int) -> Iterator[mpq]:
    left, from_right = running_times(a[: r - 1])[-1], running_times(a[r:][::-1])
    for passed, right in zip(a[r:], reversed(from_right[:-1]), strict=True):
        yield left - right
        left = 1 + passed * left


def _check_step(k: int, most: int) -> None:
    if not 1 <= k <= most:
        raise InputError(f"k must be from 1 to {most}, not {k}")
