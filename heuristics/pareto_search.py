"""Pareto local search for an objective against the makespan."""

import math
from collections.abc import Callable
from contextlib import suppress
from typing import Any

import numpy as np

from heuristics.driver.solving import solve
from neighborhoods.engine.rng import Rng, random_below, uniform
from neighborhoods.engine.segments import copy_stretch
from vshape.arithmetic.ball import to_float
from vshape.compiled.clock import working_time
from vshape.compiled.decorators import routine
from vshape.instance import Instance
from vshape.pricing.pricer import Pricer
from vshape.pricing.tables import Tables
from vshape.schedule import Schedule, nearest_lawful, undominated

_MIXES = ("0.3", "0.1", "0.03", "0.01", "0.001")  # Shares of the total in a mix.
_MOST_POINTS, _FEWEST_POINTS, _JOBS_IN_ALL = 1000, 8, 50_000  # Every point is scored exactly in the end.


def search_front(
    instance: Instance,
    *,
    time_limit: float = 3.0,
    seed: int = 0,
    progress: Callable[[Any], object] | None = None,
) -> tuple[list[Schedule], bool]:
    """The undominated schedules found, by rising makespan, and whether Ctrl-C cut the search short.

    Searches give the two ends. The makespans between them are cut into slices, each of which keeps its best
    schedule, and neighbours of those that nothing beats are tried until the time limit or Ctrl-C.
    """
    deadline, found = working_time() + time_limit, []
    is_total = instance.objective.total_share == 1
    aims = [None, "makespan", *(f"mix:{share}" for share in _MIXES * is_total)]
    for aim in aims:
        result = solve(
            instance, objective=aim, seed=seed, time_limit=time_limit / 2.5 / len(aims), progress=progress
        )
        found.append(Schedule.trusted(instance, result.schedule.array))
        if result.stopped_by == "interrupt" or (len(found) > 1 and working_time() > deadline):
            return undominated(found), result.stopped_by == "interrupt"
    found = undominated(found)
    pricers = Pricer(instance), Pricer(instance.with_objective("makespan"))
    slices = min(max(_JOBS_IN_ALL // len(instance), _FEWEST_POINTS), _MOST_POINTS)
    orders, values = np.tile(found[0].array, (slices + 1, 1)), np.full((slices + 1, 2), np.inf)
    rises = [
        [to_float(pricer.difference(each.array, found[0].array)) for pricer in pricers] for each in found
    ]
    backwards = nearest_lawful(instance, found[0].array[::-1])
    width = (
        rises[-1][1] or abs(to_float(pricers[1].difference(backwards.array, found[0].array))) / 100 or 1
    ) / (slices - 1)
    for schedule, rise in zip(found, rises, strict=True):
        orders[index := round(rise[1] / width)], values[index] = schedule.array, rise
    rng = Rng(np.random.default_rng(seed))
    with suppress(KeyboardInterrupt):
        while working_time() < deadline:
            _explore(
                pricers[0].tables,
                pricers[1].tables,
                orders,
                values,
                width,
                rng,
                100_000 // len(instance) + 1,
            )
            if progress:
                progress(None)
    is_cut = working_time() < deadline
    best_so_far = np.minimum.accumulate(values[:slices, 0])
    kept = orders[:slices][np.isfinite(best_so_far) & (values[:slices, 0] == best_so_far)]
    return undominated(found + [Schedule.trusted(instance, order) for order in kept]), is_cut


@routine
def _explore(
    objective: Tables,
    makespan: Tables,
    orders: np.ndarray,
    values: np.ndarray,
    width: float,
    rng: Rng,
    tries: int,
) -> None:
    """`values` holds each slice's objective and makespan, less those of one schedule, in unchecked floats."""
    slices, size, trial = len(orders) - 1, orders.shape[1], orders[-1]
    for _ in range(tries):
        parent = 0
        for index in range(random_below(rng, slices) + 1):
            parent = index if values[index, 0] < values[parent, 0] else parent
        copy_stretch(orders[parent], trial, 0, size)
        for _ in range(1 + random_below(rng, 2)):
            source, step, is_swap = random_below(rng, size), 2 * random_below(rng, 2) - 1, uniform(rng) < 0.3
            target = min(max(source + step * int(math.exp(uniform(rng) * math.log(size))), 0), size - 1)
            while source != target:
                next_to = target if is_swap else source + step
                trial[source], trial[next_to] = trial[next_to], trial[source]
                source = next_to
        end = values[parent, 1] + to_float(makespan.difference(trial, orders[parent]))
        index = int(min(max(end / width + 0.5, 0.0), slices - 1))
        change = objective.difference(trial, orders[parent])
        value = values[parent, 0] + to_float(change)
        is_better = value < values[index, 0] or (value == values[index, 0] and end <= values[index, 1])
        if abs(change.value) + change.error < math.inf and (
            is_better if index or end >= values[0, 1] else True
        ):
            copy_stretch(trial, orders[index], 0, size)
            values[index, 0], values[index, 1] = value, end
