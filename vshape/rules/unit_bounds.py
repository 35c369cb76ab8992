"""Lower bounds for the paper's problem, at any size."""

from collections.abc import Sequence
from typing import NamedTuple

import gmpy2
from gmpy2 import mpfr, mpq

from vshape.model.jobs import Jobs

BITS = 192
# Far more than the rounding of a million steps at this precision can add up to.
SAFETY = 1 - mpq(1, 2**150)


class CoreBounds(NamedTuple):
    """What holds for every order of the jobs from index k on, for each k, up to rounding.

    X and Y sum a core's proper prefix and suffix products. Z is the cost that stays inside it.
    """

    product: list[mpfr]
    balanced: list[mpfr]  # At most 2·√(X·Y).
    floor: list[mpfr]  # At most X, and at most Y.
    inside: list[mpfr]  # At most Z.


def core_bounds(coefficients: Sequence[mpq]) -> CoreBounds:
    """The bounds for coefficients in falling order, at the precision of the current gmpy2 context."""
    size = len(coefficients)
    product = [mpfr(1)] * (size + 1)
    balanced, floor, inside, falling, rising = ([mpfr(0)] * (size + 1) for _ in range(5))
    for k in reversed(range(size)):
        product[k] = product[k + 1] * coefficients[k]
        remaining = size - k
        if remaining >= 2:
            floor[k] = floor[k + 1] + product[k + 1]
            inside[k] = mpfr(1)
        if remaining >= 3:
            # Sums of 1/√Q and √Q over the products Q that remain after each further pair of jobs.
            root = gmpy2.sqrt(product[k + 2])
            falling[k], rising[k] = falling[k + 2] + 1 / root, rising[k + 2] + root
            inside[k] = 2 + product[k + 2] + balanced[k + 2] + inside[k + 2]
        balanced[k] = 2 * gmpy2.sqrt(product[k]) * (falling[k] + rising[k] + (remaining % 2 == 0))
    return CoreBounds(product, balanced, floor, inside)


def unit_bound(jobs: Jobs) -> mpq:
    """At most the least total of unit jobs."""
    if len(jobs) == 1:
        return jobs.unit_scale
    with gmpy2.context(precision=BITS):
        core = core_bounds([jobs.coefficients[job] for job in jobs.by_rate[1:]])
        return jobs.unit_scale * mpq(2 + core.product[0] + core.balanced[0] + core.inside[0]) * SAFETY
