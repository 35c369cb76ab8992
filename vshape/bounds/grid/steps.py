"""The model's step and the job's cost from every point of a grid, both rounded down."""

import math
from bisect import bisect_right
from collections.abc import Callable

import numpy as np
from gmpy2 import mpq

from vshape.arithmetic.interval import ANY_NUMBER, Interval, intervals_of
from vshape.bounds.shop_floors import ShopFloors, own_cost
from vshape.compiled.decorators import routine
from vshape.instance import Instance
from vshape.model import timeline
from vshape.pricing.shop_building import interval_tables, tick_of
from vshape.pricing.shop_formulas import UNKNOWN
from vshape.pricing.shop_tables import IntervalTables

_ENTRIES_PER_CALL = 1 << 18


def is_compiled(instance: Instance) -> bool:
    return not instance.derived(interval_tables).failure


def tabulate(
    instance: Instance, machine: int, times: list[mpq], exponent: int, check: Callable[[], object]
) -> tuple[np.ndarray, np.ndarray]:
    """For each time and job, with no setup: the last point by its end, and its cost in 2^exponent."""
    if not is_compiled(instance):
        return _tabulate_exactly(instance, machine, times, mpq(2) ** exponent, check)
    ends, costs = np.zeros((len(times), len(instance)), np.int32), np.zeros((len(times), len(instance)))
    shop, rows = instance.derived(interval_tables), _ENTRIES_PER_CALL // len(instance) + 1
    heads, tick = instance.derived(ShopFloors).ready, tick_of(instance)
    points, ready = (intervals_of([time / tick for time in each]) for each in (times, heads))
    for first in range(0, len(times), rows):
        check()
        _fill(shop, machine, points, ready, first, min(first + rows, len(times)), ends, costs)
    with np.errstate(over="ignore", under="ignore"):
        return ends, np.floor(np.ldexp(costs, -exponent, out=costs), out=costs)


@routine
def _fill(
    shop: IntervalTables,
    machine: int,
    points: np.ndarray,
    ready: np.ndarray,
    first: int,
    stop: int,
    ends: np.ndarray,
    costs: np.ndarray,
) -> None:
    for point in range(first, stop):
        free = Interval(points[point].low, points[point].low)
        for job in range(len(ready)):
            head, new = Interval(ready[job].low, ready[job].low), Interval(0.0, 0.0)
            end = shop.advance(machine, job, job, free, head, new, False, UNKNOWN)[2]
            time = end.low if end.low > free.low else free.low  # The end may be unknown.
            cell = max(point, ends[max(point - 1, 0), job])
            while cell + 1 < len(points) and points[cell + 1].high <= time:
                cell += 1
            ends[point, job] = cell
            if shop.jobs[job].is_charged:
                cost = shop.cost(job, Interval(time, max(time, points[0].high)), ANY_NUMBER).low
                costs[point, job] = cost if cost < math.inf and end.low >= head.low else -math.inf


def _tabulate_exactly(
    instance: Instance, machine: int, times: list[mpq], quantum: mpq, check: Callable[[], object]
) -> tuple[np.ndarray, np.ndarray]:
    ready, shape = instance.derived(ShopFloors).ready, (len(times), len(instance))
    ends, costs = np.zeros(shape, np.int32), np.zeros(shape)
    for point, time in enumerate(times):
        check()
        for job in range(len(instance)):
            end = timeline.run(instance, machine, job, mpq(0), time, ready[job])[2]
            ends[point, job] = bisect_right(times, end) - 1
            costs[point, job] = min(own_cost(instance, job, end) // quantum, 2**52)
    return ends, costs
