"""What a move costs, and how many a whole search prices."""

import time
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

from benchmarks.baselines import bare_best_shift, re_evaluate_shifts
from benchmarks.measuring import CHECKOUT, Line, best_time
from benchmarks.peers import with_simanneal
from experiments.families import generate
from heuristics import PartialSchedule, Search, Threshold, solve, start_schedule, walk
from neighborhoods import Exchange, Mirror, Neighborhood, Shift, State, Swap, VShift, best_move
from neighborhoods.names import NEIGHBORHOODS
from vshape import Instance
from vshape.exact import solve_exact

_SIZES = (100, 1000, 10_000)


def _nanoseconds(neighborhood: Neighborhood, instance: Instance) -> float:
    """Per move, to find the best move of a random V shape, Python's share included."""
    state = State(start_schedule(instance, "random"))

    def scan() -> None:
        state.sheet.scratch.layers_age = 0  # As after a move.
        best_move(state, neighborhood, exact_ties=False)

    scan()
    count = state.evaluations
    return best_time(scan) / count * 1e9


def moves() -> Iterator[Line]:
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


def plug_ins() -> Iterator[Line]:
    instance, examples = generate("general", 1000), CHECKOUT / "examples"
    own = _nanoseconds(NEIGHBORHOODS.find(f"{examples}/compiled_neighborhood.py:Reversal")(), instance)
    swap = _nanoseconds(Swap(), instance)
    yield Line(
        "compiled example against swap", f"{own:.0f} ns, {own / swap:.2f}×", "at most 1.5×", own <= 1.5 * swap
    )
    run = partial(solve, generate("general", 50), iterations=1_000_000)
    example = best_time(partial(run, heuristic=f"{examples}/threshold_accepting.py:threshold_accepting"))
    ratio = example / best_time(partial(run, heuristic="annealing"))
    yield Line(
        "threshold example against annealing, per iteration", f"{ratio:.2f}×", "at most 2×", ratio <= 2
    )


class _OwnThreshold(Threshold):
    pass


def _own_threshold(search: Search) -> None:
    while walk(search, _OwnThreshold(1e-3, 0.9999), 100_000) and not search.stopped_by:
        search.state.restore_best()


def proposals() -> Iterator[Line]:
    def rate(instance: Instance, heuristic: Any) -> float:
        result = solve(instance, heuristic, time_limit=3)
        return result.iterations / result.seconds

    linear = generate("general", 50)
    usual = rate(linear, "annealing")
    yield Line("annealing, general, 50 jobs", f"{usual / 1e6:.2f}M proposals/s")
    for what, instance, heuristic, least in (
        ("an empty subclass of Threshold", linear, _own_threshold, 0.5),
        ("the great deluge example", linear, f"{CHECKOUT}/examples/great_deluge.py:great_deluge", 0.5),
        *(
            (
                f"annealing, {family}, 1000 jobs",
                generate(family, 1000).with_objective("tardiness"),
                "annealing",
                0.05,
            )
            for family in ("due", "due-classic")
        ),
    ):
        own = rate(instance, heuristic)
        yield Line(
            what, f"{own / 1e6:.2f}M proposals/s, {own / usual:.3f}×", f"{least}×", own >= least * usual
        )


def blocks() -> Iterator[Line]:
    schedule = start_schedule(generate("general", 100), "random")
    some = PartialSchedule(schedule, schedule.order[1:])
    seconds = best_time(partial(some.best_position, schedule.order[0]))
    yield Line("best place for a job, 100 jobs", f"{seconds * 1e6:.1f} µs", "10 µs", seconds <= 1e-5)
    state, other = State(schedule), start_schedule(schedule.instance)
    copy, new = best_time(state.copy), best_time(partial(State, other))
    measured = f"{new * 1e6:.0f} µs, {new / copy:.1f}× a copy"
    yield Line("a State for a new order, 100 jobs", measured, "at most 2×", new <= 2 * copy)


def throughput() -> Iterator[Line]:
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


def time_limits() -> Iterator[Line]:
    for family in ("u1", "consecutive", "nearly-equal", "general"):
        instance = generate(family, 10_000)
        names = list(NEIGHBORHOODS.built_in)[0 if instance.is_unit else 3 :]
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
