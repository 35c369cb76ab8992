"""Whole orders under any objective, by running them in balls."""

import math

import numpy as np

from vshape.arithmetic.ball import VAGUE, Ball, is_zero, load, to_float
from vshape.arithmetic.functions import hull, larger
from vshape.compiled.decorators import inlined, routine, subroutine
from vshape.compiled.structs import Integers
from vshape.pricing.tables import Tables

_NO_MAXIMUM = Ball(-math.inf, 0.0, 0)  # The largest of no costs.


@subroutine
def _larger(x: Ball, y: Ball) -> Ball:
    return y if x.value == -math.inf else x if y.value == -math.inf else larger(x, y)


@inlined
def _is_at_least(x: Ball, y: Ball) -> bool:
    lead = x - y
    return lead.value >= lead.error


@subroutine
def _finish(tables: Tables, job: int, time: Ball) -> Ball:
    terms = tables.terms[job]
    if tables.waits:
        time = _larger(time, load(terms.release_time))
    return load(terms.base_time) + load(terms.coefficient) * time


@subroutine
def _run(tables: Tables, jobs: np.ndarray, time: Ball) -> tuple[Ball, Ball, Ball, bool]:
    """The jobs' cost, their end, their end if they began at 0, and whether one might wait."""
    cost, fresh, waits = _NO_MAXIMUM if tables.worst else Ball(0.0, 0.0, 0), Ball(0.0, 0.0, 0), False
    for job in jobs:
        terms = tables.terms[job]
        waits = waits or (tables.waits and not _is_at_least(time, load(terms.release_time)))
        time = _finish(tables, job, time)
        if not tables.commute:
            fresh = load(terms.base_time) + load(terms.coefficient) * fresh
        if terms.charged:
            own = tables.cost(job, time, VAGUE)
            cost = _larger(cost, own) if tables.worst else cost + own
    return cost, time, fresh, waits


@routine
def score(tables: Tables, order: Integers) -> tuple[float, float, int]:
    cost, end, _, _ = _run(tables, order, tables.start)
    total = cost + tables.end_share * end
    return total.value, total.error, total.exponent


@routine
def difference(tables: Tables, order: Integers, other: Integers) -> Ball:
    terms, first, stop = tables.terms, 0, len(order)
    while first < stop and terms[order[first]].kind == terms[other[first]].kind:
        first += 1
    while first < stop and terms[order[stop - 1]].kind == terms[other[stop - 1]].kind:
        stop -= 1
    if first == stop:
        return Ball(0.0, 0.0, 0)
    time, shared = tables.start, _NO_MAXIMUM
    if tables.worst:
        shared, time, _, _ = _run(tables, order[:first], time)
    else:
        for position in range(first):
            time = _finish(tables, order[position], time)
    new, new_end, new_fresh, new_waits = _run(tables, order[first:stop], time)
    old, end, fresh, waits = _run(tables, other[first:stop], time)
    # The same jobs multiply their start by the same factor, so the delay is free of its rounding.
    delay = new_end - end if waits or new_waits else new_fresh - fresh
    while stop < len(order) and not is_zero(delay):
        job, stop = order[stop], stop + 1
        delay, end = _delay_after(tables, job, end, delay), _finish(tables, job, end)
        if terms[job].charged and tables.worst:
            own = tables.cost(job, end, VAGUE)
            if is_zero(delay):
                shared = _larger(shared, own)
            else:
                new, old = _larger(new, tables.cost(job, end + delay, VAGUE)), _larger(old, own)
        elif terms[job].charged:
            new = new + _cost_of_delay(tables, job, end, delay)
    if tables.worst:
        shared = _larger(shared, _run(tables, order[stop:], end)[0])
        if _is_no_less(shared, new) and _is_no_less(shared, old):
            return Ball(0.0, 0.0, 0)
        new, old = _larger(shared, new), _larger(shared, old)
    change = new - old + tables.end_share * delay
    size = abs(to_float(change)) + to_float(Ball(change.error, 0.0, change.exponent))
    return Ball(0.0, 0.0, 0) if size < tables.step else change


@inlined
def _is_no_less(x: Ball, y: Ball) -> bool:
    return y.value == -math.inf or (x.value > -math.inf and _is_at_least(x, y))


@inlined
def _delay_after(tables: Tables, job: int, time: Ball, delay: Ball) -> Ball:
    """How much later the job ends if the machine is free at time + delay."""
    terms = tables.terms[job]
    release = load(terms.release_time)
    if tables.waits and not (_is_at_least(time, release) and _is_at_least(time + delay, release)):
        if _is_at_least(release, time) and _is_at_least(release, time + delay):
            return Ball(0.0, 0.0, 0)
        delay = _larger(time + delay, release) - _larger(time, release)
    return load(terms.coefficient) * delay


@inlined
def _cost_of_delay(tables: Tables, job: int, time: Ball, delay: Ball) -> Ball:
    if is_zero(delay):
        return delay
    if (
        tables.convex
        and abs(to_float(Ball(delay.value, 0.0, delay.exponent - time.exponent))) < time.value * 1e-7
    ):
        # The two costs would cancel, but their chord's slope lies between their own.
        slope = hull(tables.slope(job, time, VAGUE), tables.slope(job, time + delay, VAGUE))
        if slope.error < math.inf:
            return slope * delay
    return tables.cost(job, time + delay, VAGUE) - tables.cost(job, time, VAGUE)


@routine
def unknown_cost(tables: Tables, job: int, completion: Ball) -> Ball:
    """For a formula that does not compile."""
    return VAGUE
