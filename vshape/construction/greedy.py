"""The two greedy rules for the paper's problem."""

import gmpy2
from gmpy2 import mpfr

from vshape.instance import Instance
from vshape.schedule import Schedule, v_shape

_BITS = 192


def outside_in(instance: Instance) -> Schedule:
    """Take the jobs from the largest, and add each to the branch whose running time is smaller."""
    on_left = []
    with gmpy2.context(precision=_BITS):
        left = right = mpfr(1)
        for job in instance.by_rate[1:]:
            on_left.append(left <= right)
            if on_left[-1]:
                left = 1 + instance.coefficients[job] * left
            else:
                right = 1 + instance.coefficients[job] * right
    return v_shape(instance, on_left)


def inside_out(instance: Instance) -> Schedule:
    """Take the jobs from the smallest, and add each pair around the core in the cheaper way."""
    waiting = [instance.coefficients[job] for job in instance.by_rate[1:]]
    on_left = []
    with gmpy2.context(precision=_BITS):
        # The core's product, and its sums of prefix and suffix products with the empty one included.
        product = prefixes = suffixes = mpfr(1)
        if len(waiting) % 2:
            product *= waiting.pop()
            prefixes = suffixes = 1 + product
            on_left.append(True)
        while waiting:
            smaller, larger = waiting.pop(), waiting.pop()
            larger_first = prefixes <= suffixes
            on_left += [not larger_first, larger_first]
            first, last = (larger, smaller) if larger_first else (smaller, larger)
            product *= first * last
            prefixes, suffixes = 1 + first * prefixes + product, 1 + last * suffixes + product
    return v_shape(instance, reversed(on_left))
