"""The same problem modelled for other libraries. Each starts from our greedy schedule.

Each takes an instance, a number of seconds and one tuning knob, and returns a schedule and its move count.
"""

import math
import random
import time
from collections.abc import Callable
from typing import Any

import numpy as np

from heuristics import start_schedule
from heuristics.roar import Problem
from vshape import Instance, Schedule

Peer = Callable[[Instance, float, float], tuple[Schedule, int]]


def _floats(instance: Instance) -> list[tuple[float, ...]]:
    columns = (instance.coefficients, instance.base_times, instance.weights)
    return [(*map(float, job), index) for index, job in enumerate(zip(*columns, strict=True))]


def with_simanneal(instance: Instance, seconds: float, temperature: float) -> tuple[Schedule, int]:
    """Mostly short shifts and swaps, with the logarithm of the total as the energy."""
    from simanneal import Annealer

    class Model(Annealer):
        copy_strategy, updates, Tmax, Tmin, moves = "slice", 0, temperature, temperature / 1000, 0

        def move(self) -> None:
            self.moves += 1
            jobs = self.state
            source = int(random.random() * len(jobs))
            distance = int(len(jobs) ** random.random())
            target = (source + (distance if random.random() < 0.5 else -distance)) % len(jobs)
            if random.random() < 0.3:
                jobs[source], jobs[target] = jobs[target], jobs[source]
            else:
                jobs.insert(target, jobs.pop(source))

        def energy(self) -> float:
            end = total = 0.0
            for coefficient, base, weight, _ in self.state:
                end = base + coefficient * end
                total += weight * end
            return math.log(total)

    random.seed(0)
    jobs = _floats(instance)
    start = [jobs[job] for job in start_schedule(instance).order]
    trial, model = Model(start), Model(start)
    trial.steps, began = 1000, time.perf_counter()
    trial.anneal()
    model.steps = int(1000 * seconds / (time.perf_counter() - began))
    return Schedule(instance, [job[3] for job in model.anneal()[0]]), model.moves


def with_alns(instance: Instance, seconds: float, removals: float) -> tuple[Schedule, int]:
    """Remove scattered or consecutive jobs, and put each back at its best place, found with numpy."""
    from alns import ALNS
    from alns.accept import HillClimbing
    from alns.select import RouletteWheel
    from alns.stop import MaxRuntime

    a, base, weight, _ = np.array(_floats(instance)).T

    def profile(order: list[int]) -> tuple[np.ndarray, np.ndarray]:
        jobs = np.array(order)
        product = np.concatenate([[1.0], np.cumprod(a[jobs])])
        times = np.concatenate([[0.0], np.cumsum(base[jobs] / product[1:])]) * product
        return times, np.concatenate([np.cumsum((weight[jobs] * product[1:])[::-1])[::-1], [0.0]]) / product

    class Partial:
        def __init__(self, order: list[int], removed: list[int]) -> None:
            self.order, self.removed = order, removed
            self.total = math.inf if removed else float(weight[order] @ profile(order)[0][1:])

        def objective(self) -> float:
            return self.total

    def without(state: Partial, positions: Any) -> Partial:
        order = list(state.order)
        return Partial(order, [order.pop(position) for position in sorted(positions, reverse=True)])

    def scattered(state: Partial, rng: np.random.Generator) -> Partial:
        return without(state, rng.choice(len(instance), int(removals), replace=False))

    def consecutive(state: Partial, rng: np.random.Generator) -> Partial:
        first = rng.integers(len(instance) - int(removals) + 1)
        return without(state, range(first, first + int(removals)))

    def reinsert(state: Partial, rng: np.random.Generator) -> Partial:
        for job in rng.permutation(state.removed).tolist():
            times, sensitivities = profile(state.order)
            taken = base[job] + (a[job] - 1) * times
            state.order.insert(int(np.argmin(weight[job] * (times + taken) + sensitivities * taken)), job)
        return Partial(state.order, [])

    search = ALNS(np.random.default_rng(0))
    search.add_destroy_operator(scattered)
    search.add_destroy_operator(consecutive)
    search.add_repair_operator(reinsert)
    start = Partial(list(start_schedule(instance).order), [])
    result = search.iterate(
        start, RouletteWheel([5, 2, 1, 0.5], 0.8, 2, 1), HillClimbing(), MaxRuntime(seconds)
    )
    return Schedule(instance, result.best_state.order), len(result.statistics.objectives)


def with_roar(instance: Instance, seconds: float, temperature: float) -> tuple[Schedule, int]:
    """roar-net-api's annealing, through our adapter. It does not count its moves."""
    from roar_net_api.algorithms import sa

    random.seed(0)
    problem: Any = Problem(instance, "shift")
    return sa(problem, problem.heuristic_solution(), seconds, temperature).schedule, 0


PEERS: dict[str, tuple[Peer, tuple[float, ...]]] = {
    "simanneal": (with_simanneal, (1e-3, 1e-5, 1e-7)),
    "alns": (with_alns, (2, 4, 10)),
    "roar-net-api": (with_roar, (1e-3, 1e-5, 1e-7)),
}
"""Each peer, and the values of its knob that are tried."""
