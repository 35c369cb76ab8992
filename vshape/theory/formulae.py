"""The paper's formulae on sequences, in exact arithmetic.

As in the paper, `a` holds the coefficients of the jobs after the first, and indices start at 1.
"""

from collections.abc import Sequence, Sized
from itertools import accumulate, pairwise

from gmpy2 import mpq

from vshape.arithmetic.rational import Number, exact
from vshape.errors import InputError


def running_times(a: Sequence[mpq]) -> list[mpq]:
    return list(accumulate(a, lambda time, coefficient: 1 + coefficient * time, initial=mpq(1)))


def check_indices(a: Sized, r: int, q: int) -> None:
    if not 1 <= r < q <= len(a):
        raise InputError(f"the indices must satisfy 1 <= r < q <= {len(a)}, but r = {r} and q = {q}")


def exchange_change(a: Sequence[Number], r: int, q: int) -> mpq:
    """Equation (4): what exchanging a_r and a_q adds to the total.

    Parameters
    ----------
    a
        The coefficients of the jobs after the first, in order.
    r, q
        The two indices, from 1, with r < q.

    Returns
    -------
    mpq
        The new total less the old.
    """
    check_indices(a, r, q)
    a = [exact(x) for x in a]
    between = a[r : q - 1]
    left, right = running_times(a[: r - 1])[-1], running_times(a[q:][::-1])[-1]
    lean = running_times(between[::-1])[-1] * left - running_times(between)[-1] * right
    return (a[q - 1] - a[r - 1]) * lean


def adjacent_exchange_change(a: Sequence[Number], r: int) -> mpq:
    """Equation (5): what exchanging a_r and a_{r+1} adds to the total.

    Parameters
    ----------
    a
        The coefficients of the jobs after the first, in order.
    r
        The first of the two indices, from 1.

    Returns
    -------
    mpq
        The new total less the old.
    """
    return exchange_change(a, r, r + 1)


def conjugate_index(a: Sequence[Number], index: int) -> int | None:
    """The index that is m-conjugated to `index` in the V-shaped sequence `a`, by Definition 2.

    The shift between the two takes a_index to the other branch and keeps the V. None if a_index is the
    minimum, or would land right beside it, since the definition asks for an index beyond m.

    Parameters
    ----------
    a
        The coefficients of the jobs after the first, in order.
    index
        An index, from 1.

    Returns
    -------
    int | None
        Its conjugate, if it has one.
    """
    a = [exact(x) for x in a]
    if not 1 <= index <= len(a):
        raise InputError(f"the index must be from 1 to {len(a)}, not {index}")
    m = a.index(min(a)) + 1
    if any(x < y for x, y in pairwise(a[:m])) or any(x > y for x, y in pairwise(a[m - 1 :])):
        raise InputError("m-conjugated indices need a V-shaped sequence")
    other_branch = a[m:] if index < m else a[: m - 1]
    smaller = sum(x < a[index - 1] for x in other_branch)
    if smaller == 0:
        return None
    return m + smaller if index < m else m - smaller
