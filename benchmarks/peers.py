"""The same problem modelled for other libraries. Local searches start from our greedy schedule.

Those in `PEERS` take an instance, seconds and one tuning knob, and return a schedule and a count of moves.
"""

import math
import random
import runpy
import time
from collections.abc import Callable
from functools import partial, update_wrapper
from itertools import permutations
from typing import Any, NamedTuple

import numpy as np

from benchmarks.trials import CHECKOUT
from heuristics import PartialSchedule, Search, repair, start_schedule
from heuristics.roar import Problem
from vshape import Instance, Schedule

Peer = Callable[[Instance, float, float], tuple[Schedule, int]]


def _floats(instance: Instance) -> list[tuple[float, ...]]:
    """Each job's a, base time, weight, due date and index. The total is the tardiness with due dates of 0."""
    dues = instance.due_dates if instance.objective.name == "tardiness" else [0] * len(instance)
    columns = (instance.coefficients, instance.base_times, instance.weights, dues)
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

        def total(self) -> float:
            end = total = 0.0
            for coefficient, base, weight, _, _ in self.state:
                end = base + coefficient * end
                total += weight * end
            return math.log(total)

        def tardiness(self) -> float:
            end = total = 0.0
            for coefficient, base, weight, due, _ in self.state:
                end = base + coefficient * end
                if end > due:
                    total += weight * (end - due)
            return math.log1p(total)

        energy = tardiness if instance.objective.name == "tardiness" else total

    random.seed(0)
    jobs = _floats(instance)
    start = [jobs[job] for job in start_schedule(instance).order]
    trial, model = Model(start), Model(start)
    trial.steps, began = 1000, time.perf_counter()
    trial.anneal()
    model.steps = int(1000 * seconds / (time.perf_counter() - began))
    return Schedule(instance, [job[-1] for job in model.anneal()[0]]), model.moves


def with_alns(instance: Instance, seconds: float, removals: float) -> tuple[Schedule, int]:
    """Remove scattered or consecutive jobs, and put each back at its best place, found with numpy."""
    from alns import ALNS
    from alns.accept import HillClimbing
    from alns.select import RouletteWheel
    from alns.stop import MaxRuntime

    a, base, weight, due, _ = np.array(_floats(instance)).T

    def profile(order: list[int]) -> tuple[np.ndarray, np.ndarray]:
        jobs = np.array(order)
        product = np.concatenate([[1.0], np.cumprod(a[jobs])])
        times = np.concatenate([[0.0], np.cumsum(base[jobs] / product[1:])]) * product
        return times, np.concatenate([np.cumsum((weight[jobs] * product[1:])[::-1])[::-1], [0.0]]) / product

    class Partial:
        def __init__(self, order: list[int], removed: list[int]) -> None:
            self.order, self.removed = order, removed
            delays = np.maximum(profile(order)[0][1:] - due[order], 0)
            self.total = math.inf if removed else float(weight[order] @ delays)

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

    def pushed(order: list[int], times: np.ndarray, taken: np.ndarray) -> np.ndarray:
        """The others' tardiness, for each place of a new job."""
        product = np.concatenate([[1.0], np.cumprod(a[order])])
        ends = times[1:] + np.triu(np.outer(taken / product, product[1:]))
        return np.maximum(ends - due[order], 0) @ weight[order]

    def reinsert(state: Partial, rng: np.random.Generator) -> Partial:
        for job in rng.permutation(state.removed).tolist():
            times, sensitivities = profile(state.order)
            taken = base[job] + (a[job] - 1) * times
            own = weight[job] * np.maximum(times + taken - due[job], 0)
            others = pushed(state.order, times, taken) if due.any() else sensitivities * taken
            state.order.insert(int(np.argmin(own + others)), job)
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


def with_didppy(instance: Instance, seconds: float) -> tuple[Schedule, bool]:
    """CABS, with the time as a resource variable. Returns its schedule, and whether it claims a proof."""
    import didppy

    jobs, start = _floats(instance), start_schedule(instance)
    model = didppy.Model(float_cost=True)
    left = model.add_set_var(model.add_object_type(len(jobs)), target=list(range(len(jobs))))
    now = model.add_float_resource_var(target=0.0, less_is_better=True)
    for coefficient, base, weight, due, index in jobs:
        end = base + coefficient * now
        model.add_transition(
            didppy.Transition(
                name=str(index),
                cost=weight * didppy.max(end - due, 0.0) + didppy.FloatExpr.state_cost(),
                effects=[(left, left.remove(int(index))), (now, end)],
                preconditions=[left.contains(int(index))],
            )
        )
    model.add_base_case([left.is_empty()])
    # No job that is left ends before it would if it came next.
    slopes = model.add_float_table([weight * coefficient for coefficient, _, weight, _, _ in jobs])
    offsets = model.add_float_table([weight * (base - due) for _, base, weight, due, _ in jobs])
    model.add_dual_bound(didppy.max(slopes[left] * now + offsets[left], 0.0))
    bound = float(start.objective) * (1 + 1e-9) + 1e-9
    found = didppy.CABS(model, time_limit=seconds, primal_bound=bound, quiet=True).search()
    order = [int(step.name) for step in found.transitions]
    return Schedule(instance, order) if order else start, found.is_optimal


def alns_package(search: Search, *, descends: bool = False) -> None:
    """The package's loop around the example's own operators, and if it `descends`, the example's `repair`."""
    from alns import ALNS
    from alns.accept import RecordToRecordTravel
    from alns.select import RouletteWheel
    from alns.stop import MaxRuntime

    class Solution(NamedTuple):
        schedule: Schedule

        def objective(self) -> float:
            return float(self.schedule)

    def destroy(choose: Callable[..., Any], state: Solution, rng: np.random.Generator) -> PartialSchedule:
        search.state.jump_to(state.schedule)
        some = PartialSchedule(search)
        for job in choose(search, some, rng.integers(2, 9)):
            some.remove(job)
        return some

    def rebuild(insert: Callable[..., Any], some: PartialSchedule, _: np.random.Generator) -> Solution:
        insert(search, some)
        search.state.jump_to(some.schedule)
        if descends:
            repair(search)
        return Solution(search.state.schedule)

    loop, start = ALNS(search.rng), Solution(search.state.schedule)
    for name, operator in runpy.run_path(str(CHECKOUT / "examples" / "alns.py")).items():
        if name.endswith("_removal"):
            loop.add_destroy_operator(update_wrapper(partial(destroy, operator), operator))
        elif name.endswith("_insertion"):
            loop.add_repair_operator(update_wrapper(partial(rebuild, operator), operator))
    select = RouletteWheel([5, 2, 1, 0.5], 0.8, len(loop.destroy_operators), len(loop.repair_operators))
    accept = RecordToRecordTravel.autofit(start.objective(), 0.002, 0, 2000)
    loop.iterate(start, select, accept, MaxRuntime(search.seconds_left))


def with_pyjobshop(instance: Instance, seconds: float) -> Schedule | None:
    """The tardiness or makespan of whole, constant times, with setups. Untuned, on two cores."""
    from pyjobshop import Model

    model, jobs = Model(), range(len(instance))
    tasks = [
        model.add_task(model.add_job(weight=int(weight), due_date=None if due is None else int(due)))
        for weight, due in zip(instance.weights, instance.due_dates, strict=True)
    ]
    for index in range(len(instance.machines)):
        machine, times = model.add_machine(), instance.columns_on(index)["base_time"]
        for job in jobs:
            model.add_mode(tasks[job], machine, int(times[job]))
        for first, then in permutations(jobs, 2) if instance.setups_on[index] else ():
            model.add_setup_time(machine, tasks[first], tasks[then], int(instance.setup(index, first, then)))
    model.set_objective(
        **{"weight_makespan" if instance.objective.name == "makespan" else "weight_total_tardiness": 1}
    )
    if not (placed := model.solve(time_limit=seconds, display=False, num_workers=2).best.tasks):
        return None
    by_start = sorted(jobs, key=lambda job: placed[job].start)
    machines = range(len(instance.machines))
    return Schedule(
        instance, plan=[[job for job in by_start if k in placed[job].resources] for k in machines]
    )


def with_pyvrp(instance: Instance, seconds: float) -> Schedule | None:
    """One tour with time windows: the earliest return, or with optional jobs the greatest prize."""
    from pyvrp import Model
    from pyvrp.stop import MaxRuntime

    model, jobs, has_prizes = Model(), range(len(instance)), any(instance.skip_costs)
    depot, *places = (model.add_location(0, 0) for _ in range(len(instance) + 1))
    model.add_depot(depot)
    model.add_vehicle_type(start_late=0, unit_distance_cost=0, unit_duration_cost=int(not has_prizes))
    for job, place in enumerate(places):
        work, end = int(instance.base_times[job]), instance.latest_ends[job]
        latest = min(instance.latest_starts[job], math.inf if end is None else end - work)
        window = {"tw_early": int(instance.release_times[job]), "tw_late": int(latest)}
        prize = int(instance.skip_costs[job] or 0)
        model.add_client(place, service_duration=work, prize=prize, required=not has_prizes, **window)
        model.add_edge(depot, place, 0, int(instance.setup(0, None, job)))
        model.add_edge(place, depot, 0, 0 if has_prizes else -int(instance.due_dates[job]))
    for first, then in permutations(jobs, 2):
        model.add_edge(places[first], places[then], 0, int(instance.setup(0, first, then)))
    if not (best := model.solve(MaxRuntime(seconds), display=False, collect_stats=False).best).is_feasible():
        return None
    return Schedule(
        instance, plan=[[stop.idx for route in best.routes() for stop in route if stop.is_client()]]
    )


PEERS: dict[str, tuple[Peer, tuple[float, ...]]] = {
    "simanneal": (with_simanneal, (1e-3, 1e-5, 1e-7)),
    "alns": (with_alns, (2, 4, 10)),
    "roar-net-api": (with_roar, (1e-3, 1e-5, 1e-7)),
}
"""Each peer, and the values of its knob that are tried."""
