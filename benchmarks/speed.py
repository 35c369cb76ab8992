"""What a move costs, and how many a whole search prices."""

import time
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from benchmarks.baselines import bare_best_position, bare_best_shift, re_evaluate_shifts
from benchmarks.measuring import FIRST_SEED, Given, Line, at_least, at_most, best_time
from benchmarks.peers import with_simanneal
from benchmarks.shops import instance_of
from benchmarks.trials import trial
from experiments import generate
from heuristics import PartialSchedule, solve, start_schedule
from neighborhoods import Exchange, Mirror, Neighborhood, Shift, State, VShift, best_move
from vshape import Instance
from vshape.exact import solve_exact

_V_SHAPED = ("v-shift", "exchange", "mirror")
_GENERAL = ("shift", "swap", "block-shift", "block-swap", "tail-swap")
_SIZES = (100, 1000, 10_000)


def _nanoseconds(neighborhood: Neighborhood, instance: Instance) -> float:
    """Per move, to find the best move of a random V shape, Python's share included."""
    state = State(start_schedule(instance, "random"))
    scan = partial(best_move, state, neighborhood, exact_ties=False)
    scan()
    count = state.evaluations
    return best_time(scan) / count * 1e9


def moves(_: Given) -> Iterator[Line]:
    for size in _SIZES:
        mild = generate("u0.01", size)
        a = np.array([float(1 + rate) for rate in start_schedule(mild, "random").rates])
        bare = best_time(partial(bare_best_shift, a)) / (size * (size - 1)) * 1e9
        steep = Instance([rate * 10**7 for rate in mild.rates])
        for label, instance, most in (("", mild, 1.5), (", past 1e308", steep, 3)):
            own = _nanoseconds(Shift(), instance)
            measured = f"{own:.2f} ns a move, {own / bare:.2f}× the bare loop's {bare:.2f}"
            yield Line(f"shift, {size} jobs{label}", measured, f"at most {most}×", own <= most * bare)
        if size == 1000:
            ratio = (
                best_time(partial(re_evaluate_shifts, a, 0)) / (size - 1) * 1e9 / _nanoseconds(Shift(), mild)
            )
            yield Line("shift against re-evaluation, 1000 jobs", f"{ratio:.0f}× faster", "300×", ratio >= 300)
    for neighborhood in (VShift(), Exchange(), Mirror(), VShift() | Exchange() | Mirror()):
        times = [_nanoseconds(neighborhood, generate("u1", size)) for size in _SIZES]
        measured = " / ".join(f"{each:.0f}" for each in times) + " ns a move"
        yield Line(
            f"{neighborhood.name}, 100 / 1000 / 10000 jobs", measured, "no growth", times[-1] < 1.3 * times[0]
        )


def proposals(given: Given) -> Iterator[Line]:
    """Annealing on the tardiness of 1,000 jobs, against 50 jobs' total."""
    plan = start_schedule(generate("general", 1000, FIRST_SEED))
    ends = [int(slot.completion) for slot in plan.slots(exact=False)]
    spread = {key: list(getattr(plan.instance, key)) for key in ("rates", "base_times", "weights")}
    spread["due_dates"] = ends  # By job, so each is due where some other ends in the plan.
    shops = {name: partial(generate, name, 1000, FIRST_SEED) for name in ("due", "due-classic")}
    linear = partial(generate, "general", 50)
    for whose, run in (("", trial), *[("the release: ", given.needed_release)] * bool(given.baseline)):
        usual = run(linear, 2, heuristic="annealing")
        yield Line(f"{whose}general, 50 jobs", f"{usual.iterations / usual.seconds / 1e6:.2f}M proposals/s")
        for name, make in {"due dates spread evenly": partial(instance_of, spread), **shops}.items():
            own = run(make, 2, "tardiness", heuristic="annealing")
            share = own.iterations / own.seconds / (usual.iterations / usual.seconds)
            yield at_least(f"{whose}{name}, as a share of that", share, None if whose else 0.05, ".3f")


def linear_beside_release(given: Given) -> Iterator[Line]:
    runs: list[tuple[str, int, dict[str, Any]]] = [
        ("u1", 50, {}),
        ("u1", 1000, {"params": {"rebuild": False}}),
        ("u1", 200, {"neighborhood": "shift"}),
        ("general", 100, {}),
        ("general", 1000, {}),
        ("general", 50, {"heuristic": "annealing"}),
    ]
    for family, size, options in runs[given.part]:
        then = given.needed_release(make := partial(generate, family, size, FIRST_SEED), 1, **options)
        now = trial(make, 1, **options)
        what = f"{family}, {size} jobs {options or ''}: {now.moves_a_second / 1e6:.1f}M moves/s"
        yield at_least(what, now.moves_a_second / then.moves_a_second, 0.9)


def insertion(_: Given) -> Iterator[Line]:
    for objective in ("tardiness", "total"):
        instance = generate("machines:4", 100, FIRST_SEED).with_objective(objective)
        schedule = solve(instance, iterations=0).schedule
        some, job = PartialSchedule(schedule), schedule.order[50]
        some.remove(job)
        dues = instance.due_dates if objective == "tardiness" else [0] * len(instance)
        jobs = np.array([instance.base_times, instance.coefficients, instance.weights, dues], float).T.copy()
        order, ends = np.concatenate(some.plan), np.cumsum([len(own) for own in some.plan])
        bare = best_time(partial(bare_best_position, order, ends, jobs, job))
        own = best_time(partial(some.best_position, job))
        measured = f"{own * 1e6:.1f} µs, {own / bare:.1f}× the bare loop's {bare * 1e6:.1f}"
        yield Line(
            f"best place, 100 jobs on 4 machines, {objective}",
            measured,
            "30 µs or 2×",
            own <= max(3e-5, 2 * bare),
        )


def blocks(_: Given) -> Iterator[Line]:
    schedule = start_schedule(generate("general", 100), "random")
    some = PartialSchedule(schedule, schedule.order[1:])
    seconds = best_time(partial(some.best_position, schedule.order[0]))
    yield at_most("best place for a job, 100 jobs on one machine, µs", seconds * 1e6, 10, ".1f")
    state, other = State(schedule), start_schedule(schedule.instance)
    copy, new = best_time(state.copy), best_time(partial(State, other))
    measured = f"{new * 1e6:.0f} µs, {new / copy:.1f}× a copy"
    yield Line("a State for a new order, 100 jobs", measured, "at most 2×", new <= 2 * copy)


def throughput(_: Given) -> Iterator[Line]:
    for family, size, heuristic, neighborhood, least in (
        ("general", 50, "annealing", None, 15),
        ("general", 50, "late-acceptance", None, 15),
        ("u1", 50, "tabu", None, 100),
        ("u1", 1000, "tabu", None, 3000),
        ("u1", 50, "tabu", "shift", 200),
        ("u1", 1000, "tabu", "shift", 3000),
    ):
        instance, began = generate(family, size), time.perf_counter()
        theirs = (with_simanneal(instance, 2, 1e-5)[1] + 1000) / (time.perf_counter() - began)
        result = solve(instance, heuristic, neighborhood=neighborhood, time_limit=5)
        ours = (result.evaluations if heuristic == "tabu" else result.iterations) / result.seconds
        measured = f"{ours / 1e6:.1f}M moves/s, {ours / theirs:.0f}× simanneal's {theirs / 1e3:.0f}k"
        what = f"{heuristic}{f' over {neighborhood}' if neighborhood else ''}, {family}, {size} jobs"
        yield Line(what, measured, f"{least}×", ours >= least * theirs)


def time_limits(_: Given) -> Iterator[Line]:
    for family in ("u1", "consecutive", "nearly-equal", "general"):
        instance = generate(family, 10_000)
        names = _V_SHAPED * instance.is_unit + _GENERAL
        runs = [(heuristic, name) for name in names for heuristic in ("tabu", "hill-climbing")]
        longest = max(
            solve(instance, heuristic, neighborhood=name, time_limit=0.5).seconds for heuristic, name in runs
        )
        yield Line(
            f"0.5 s limit, 10000 {family}, any neighbourhood", f"{longest:.2f} s", "0.75 s", longest <= 0.75
        )
    large = partial(generate, "general", 100_000)
    for what, run in (("search", solve), ("exact", solve_exact)):
        seconds = run(large(), time_limit=1).seconds
        yield Line(f"1 s limit, 100000 general, {what}", f"{seconds:.2f} s", "1.5 s", seconds <= 1.5)


SECTIONS = {
    "moves": moves,
    "proposals": proposals,
    "linear-beside-release": linear_beside_release,
    "insertion": insertion,
    "blocks": blocks,
    "throughput": throughput,
    "limits": time_limits,
}
