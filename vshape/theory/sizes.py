"""The sizes of V_I and V_D, and the paper's estimates of them. n counts the jobs after the first."""

import math
from dataclasses import dataclass
from typing import Any

import gmpy2
from gmpy2 import mpfr, mpq, mpz

from vshape.files.reading import as_instance
from vshape.theory.conditions import minimum_range


def count_v1(jobs: Any) -> int:
    """|V_I| = 2^(n−1): the ways to give each job but the largest and the smallest a branch.

    Parameters
    ----------
    jobs
        The paper's jobs: an `Instance`, or anything that `as_instance` takes, such as a list of rates.

    Returns
    -------
    int
        The exact count, with mirror images.
    """
    instance = as_instance(jobs)
    instance.require_unit("counting V shapes")
    return 1 << max(len(instance) - 2, 0)


def count_vd(jobs: Any) -> int:
    """|V_D|: the V shapes whose smallest job stands where Theorem 3 allows.

    Parameters
    ----------
    jobs
        The paper's jobs: an `Instance`, or anything that `as_instance` takes, such as a list of rates.

    Returns
    -------
    int
        The exact count, with mirror images.
    """
    instance = as_instance(jobs)
    positions = minimum_range(instance).positions
    return int(_binomial_sum(len(instance) - 2, positions.start - 1, positions.stop - 1))


@dataclass(frozen=True)
class Estimates:
    """The paper's estimates, with each O(·) term taken as 0. Only `equation_27` has none.

    Theorem 4 brackets |V_D| up to a factor 1 + O(1/n). Theorem 5 bounds |V_II| with O(1) in an exponent,
    so the share of V_I that it removes is only an order of magnitude.
    """

    equation_27: mpq
    theorem_4_lower: mpfr
    theorem_4_upper: mpfr
    theorem_5_upper: mpfr


def estimates(jobs: Any) -> Estimates:
    """The paper's estimates of |V_D| and |V_II|.

    Parameters
    ----------
    jobs
        The paper's jobs: an `Instance`, or anything that `as_instance` takes, such as a list of rates.

    Returns
    -------
    Estimates
        The values of equation (27) and of Theorems 4 and 5.
    """
    instance = as_instance(jobs)
    allowed, n = minimum_range(instance), len(instance) - 1
    share = allowed.d / n
    entropy = -sum(part * math.log2(part) for part in (share, 1 - share) if part)
    with gmpy2.context():
        v1 = gmpy2.exp2(n - 1)
        central = math.sqrt(2 / (math.pi * n)) * v1
        return Estimates(
            equation_27=mpq(_binomial_sum(n, allowed.positions.start, allowed.positions.stop), 2),
            theorem_4_lower=central,
            theorem_4_upper=(2 + (1 - 2 * share) * n) * central,
            theorem_5_upper=(1 - gmpy2.exp2(-n * (1 - entropy)) / math.sqrt(n)) * v1,
        )


def _binomial_sum(n: int, start: int, stop: int) -> mpz:
    """The sum of C(n, k) for start ≤ k < stop, by binary splitting."""

    def split(low: int, high: int) -> tuple[mpz, mpz, mpz]:
        """C(n, high) / C(n, low) as a fraction, and the sum / C(n, low) over the same denominator."""
        if high - low == 1:
            return mpz(n - low), mpz(low + 1), mpz(low + 1)
        middle = (low + high) // 2
        (above, below, partial), (above_2, below_2, partial_2) = split(low, middle), split(middle, high)
        return above * above_2, below * below_2, partial * below_2 + above * partial_2

    _, below, partial = split(start, stop)
    return gmpy2.comb(n, start) * partial // below
