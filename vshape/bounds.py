"""Lower bounds on the optimal total, at any size. docs/mathematics.md derives them."""

from collections.abc import Sequence
from itertools import accumulate
from typing import NamedTuple

import gmpy2
from gmpy2 import mpfr, mpq

from vshape.instance import Instance
from vshape.sorting import by_ratio, sorted_optimum

_BITS = 192
# Far more than the rounding of a million steps at this precision can add up to.
_SAFETY = 1 - mpq(1, 2**150)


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


def lower_bound(instance: Instance) -> mpq:
    """A number that no schedule's total is below. It takes linear time after sorting."""
    if (optimum := sorted_optimum(instance)) is not None:
        return optimum.total
    with gmpy2.context(precision=_BITS):
        return _unit_bound(instance) if instance.is_unit else _general_bound(instance)


def _unit_bound(instance: Instance) -> mpq:
    core = core_bounds([instance.coefficients[job] for job in instance.by_rate[1:]])
    return instance._scale * mpq(2 + core.product[0] + core.balanced[0] + core.inside[0]) * _SAFETY


def _general_bound(instance: Instance) -> mpq:
    """Bound the k-th completion time, and the share of it that deterioration causes, for every k."""
    bases, rates, start = sorted(instance.base_times), sorted(instance.rates), instance.start_time
    backward = _completions_from_the_end(instance)
    latest_fresh = accumulate(map(mpfr, reversed(bases)), initial=mpfr(start))
    next(latest_fresh)
    completion, fresh, delay = mpfr(start), mpfr(start), mpfr(0)
    by_position = by_delay = mpfr(0)
    for base, weight, from_end, ceiling in zip(
        bases, sorted(instance.weights, reverse=True), backward, latest_fresh, strict=True
    ):
        fresh += base
        delay = max(delay + rates[0] * completion, from_end * _SAFETY - ceiling)
        completion = max(fresh + delay, from_end, completion * (1 + rates[0]) + bases[0])
        by_position += weight * completion
        by_delay += weight * delay
    return mpq(max(by_position, _total_without_deterioration(instance) + by_delay)) * _SAFETY


def _completions_from_the_end(instance: Instance) -> list[mpfr]:
    """Take the least possible end time, and undo the costliest job there could be, again and again."""
    end = mpfr(instance.start_time)
    for job in by_ratio(instance.base_times, instance.rates):
        end = instance.base_times[job] + instance.coefficients[job] * end
    longest = max(instance.base_times)
    completions = []
    for job in instance.by_rate:
        completions.append(end)
        end = max(end * _SAFETY - longest, mpfr(0)) / instance.coefficients[job]
    return completions[::-1]


def _total_without_deterioration(instance: Instance) -> mpfr:
    time, total = mpfr(instance.start_time), mpfr(0)
    for job in by_ratio(instance.base_times, instance.weights):
        time += instance.base_times[job]
        total += instance.weights[job] * time
    return total
