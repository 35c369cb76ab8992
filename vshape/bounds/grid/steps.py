"""The model's step and the job's cost from every point of a grid, both rounded down."""

import math
from bisect import bisect_right
from collections.abc import Callable

import numpy as np
from gmpy2 import mpq

from vshape.arithmetic.interval import Interval, intervals_of
from vshape.bounds.shop_floors import ShopFloors
from vshape.compiled.decorators import routine
from vshape.instance import Instance
from vshape.model import timeline
from vshape.pricing.replay.building import shop_tables
from vshape.pricing.replay.shop_tables import ShopTables
from vshape.pricing.replay.steps import evaluate, place

_ENTRIES_PER_CALL = 1 << 18


def is_compiled(instance: Instance) -> bool:
    return not instance.derived(shop_tables).failure


def tabulate(
    instance: Instance, machine: int, times: list[mpq], exponent: int, check: Callable[[], object]
) -> tuple[np.ndarray, np.ndarray]:
    """For each time and job, with no setup: the last point by its end, and its cost in 2^exponent."""
    ends, costs = np.zeros((len(times), len(instance)), np.int32), np.zeros((len(times), len(instance)))
    if not is_compiled(instance):
        _fill_exactly(instance, machine, times, mpq(2) ** exponent, check, ends, costs)
        return ends, costs
    shop, rows = instance.derived(shop_tables), _ENTRIES_PER_CALL // len(instance) + 1
    heads = instance.derived(ShopFloors).ready
    points, ready = (intervals_of([time / shop.tick for time in each]) for each in (times, heads))
    for first in range(0, len(times), rows):
        check()
        _fill(shop, machine, points, ready, first, min(first + rows, len(times)), ends, costs)
    with np.errstate(over="ignore", under="ignore"):
        return ends, np.floor(np.ldexp(costs, -exponent, out=costs), out=costs)


@routine
def _fill(
    shop: ShopTables,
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
            end = place(
                shop, machine, job, Interval(0.0, 0.0), free, Interval(ready[job].low, ready[job].low)
            )[1]
            time = end.low if end.low > free.low else free.low  # The end may be unknown.
            cell = max(point, ends[max(point - 1, 0), job])
            while cell + 1 < len(points) and points[cell + 1].high <= time:
                cell += 1
            ends[point, job] = cell
            if shop.jobs[job].charged:
                cost = evaluate(shop.objective, job, Interval(time, max(time, points[0].high))).low
                costs[point, job] = cost if cost < math.inf else -math.inf


def _fill_exactly(
    instance: Instance,
    machine: int,
    times: list[mpq],
    quantum: mpq,
    check: Callable[[], object],
    ends: np.ndarray,
    costs: np.ndarray,
) -> None:
    ready, plain = instance.derived(ShopFloors).ready, instance.replace(setups=None)
    for point, time in enumerate(times):
        check()
        for job in range(len(instance)):
            end = timeline.place(plain, machine, None, job, time, ready[job]).completion
            ends[point, job] = bisect_right(times, end) - 1
            if instance.objective.charges(instance, job):
                costs[point, job] = min(instance.objective.exact_cost(instance, job, end) // quantum, 2**52)
