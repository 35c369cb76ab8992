"""What the searches find. Runs stop on reaching the optimum, which only saves time."""

import json
from collections.abc import Iterator, Sequence
from functools import partial

from gmpy2 import mpq

from benchmarks.measuring import FIRST_SEED, GENERAL_FAMILIES, METHODS, UNIT_FAMILIES, Given, Line, at_most
from benchmarks.peers import PEERS, with_didppy
from benchmarks.shops import instance_of
from benchmarks.trials import CHECKOUT, trial
from experiments import generate
from heuristics import Result, solve
from vshape import Instance, Schedule, decimal_string
from vshape.exact import solve_exact


def _scored(
    family: str, sizes: Sequence[int], count: int, seconds: float, **params: object
) -> Iterator[Result]:
    """A run on each instance whose optimum can be proven. It stops by "target" if it is a hit."""
    for size in sizes:
        for seed in range(FIRST_SEED, FIRST_SEED + count):
            instance = generate(family, size, seed)
            exact = solve_exact(instance, time_limit=60)
            if exact.proven_optimal:
                yield solve(instance, time_limit=seconds, target=exact.objective, seed=seed, params=params)


def _hit_line(what: str, results: list[Result], share: float) -> Line:
    times = [result.seconds for result in results if result.stopped_by == "target"]
    measured = f"{len(times)} of {len(results)}, the slowest in {max(times, default=0):.2f} s"
    return Line(what, measured, f"{share:.0%}", len(times) >= share * len(results) > 0)


def hit_rates(_: Given) -> Iterator[Line]:
    for sizes, count, seconds, share in (
        ((20, 50, 100), 20, 1, 1),
        ((200,), 20, 5, 0.95),
        ((1000,), 3, 20, 0.75),
    ):
        for family in UNIT_FAMILIES:
            results = list(_scored(family, sizes, count, seconds))
            yield _hit_line(f"{family}, {'/'.join(map(str, sizes))} jobs, {seconds} s", results, share)
    for family, size, count in (("u1", 200, 5), ("u0.01", 200, 5), ("u1", 1000, 3), ("u0.1", 1000, 3)):
        line = _hit_line(
            f"without the beam: {family}, {size} jobs, 5 s",
            list(_scored(family, [size], count, 5, rebuild=False)),
            1,
        )
        yield Line(line.what, line.measured)
    for family in (*UNIT_FAMILIES, "nearly-equal", *GENERAL_FAMILIES):
        results = [solve(generate(family, size, FIRST_SEED), time_limit=1) for size in (100, 1000)]
        measured = "; ".join(
            f"{result.exact_fallbacks} in {result.iterations:,} iterations" for result in results
        )
        yield Line(f"exact fallbacks, {family}, 100; 1000 jobs", measured)


def all_heuristics(_: Given) -> Iterator[Line]:
    rows = map(json.loads, (CHECKOUT / "tests" / "data" / "unit_optima.jsonl").read_text().splitlines())
    optima = [
        Schedule(Instance(row["rates"]), row["optimal_order"]) for row in rows if len(row["rates"]) <= 50
    ]
    for name in METHODS:
        results = [solve(best.instance, name, time_limit=1, target=best.total) for best in optima]
        line = _hit_line(f"{name}, references up to 50 jobs, 1 s", results, 0.9 if name == "ils" else 1)
        has_target = name in ("tabu", "ils", "memetic", "iterated-greedy", "grasp")
        yield line if has_target else Line(line.what, line.measured)


def general_problem(_: Given) -> Iterator[Line]:
    for family in GENERAL_FAMILIES:
        yield _hit_line(f"{family}, 10/15/20 jobs, 1 s", list(_scored(family, (10, 15, 20), 10, 1)), 1)
    for size, seconds in ((100, 1), (1000, 3)):
        for family in GENERAL_FAMILIES:
            instance = generate(family, size, FIRST_SEED)
            yield against_peers(f"{family}, {size} jobs, {seconds} s", instance, seconds, list(PEERS))


def tardiness(_: Given) -> Iterator[Line]:
    for size, seconds in ((100, 1), (1000, 3)):
        for family in ("due:0.4:0.4", "due:0.6:0.6", "due:0.9:0.2"):
            instance = generate(family, size, FIRST_SEED).with_objective("tardiness")
            yield against_peers(
                f"{family}, {size} jobs, {seconds} s", instance, seconds, ["simanneal", "alns"]
            )


def paper_beside_release(given: Given) -> Iterator[Line]:
    for family in UNIT_FAMILIES[given.part]:
        ours, theirs = [], []
        for size, seed in ((size, FIRST_SEED + seed) for size in (20, 50, 100, 200) for seed in range(5)):
            make = partial(generate, family, size, seed)
            optimum = mpq(solve_exact(make()).objective)
            theirs.append(given.needed_release(make, 1, target=optimum).value == optimum)
            ours.append(trial(make, 1, target=optimum).value == optimum)
        measured = f"{sum(ours)} hits of {len(ours)}; the release {sum(theirs)}"
        yield Line(f"{family}, 20 to 200 jobs, 1 s", measured, "as many", sum(ours) >= sum(theirs))


def steep_shop(given: Given) -> Iterator[Line]:
    jobs = generate("general", 300, FIRST_SEED)
    row = {
        "rates": ["0.1"] * 300,
        "base_times": jobs.base_times,
        "weights": jobs.weights,
        "machines": [{}, {}],
    }
    make = partial(instance_of, row)
    best, name = min((given.needed_release(make, 2, heuristic=name).value, name) for name in METHODS)
    what = f"300 jobs at 0.1 on 2 machines, 2 s: above the release's best ({name})"
    yield at_most(what, trial(make, 2).above(best), 0, "+.2e")


def against_peers(what: str, instance: Instance, seconds: float, names: Sequence[str]) -> Line:
    """Each peer gets its best knob on this very instance, with the full time for every try."""
    ours, theirs = solve(instance, time_limit=seconds).objective, {}
    for name in names:
        peer, knobs = PEERS[name]
        theirs[name] = min(peer(instance, seconds, knob)[0].objective for knob in knobs)
    theirs["didppy"] = with_didppy(instance, seconds)[0].objective
    gaps = [
        f"{name} {'+' if value >= ours else '-'}{decimal_string(abs(value - ours) / (ours or 1), 2)}"
        for name, value in theirs.items()
    ]
    return Line(what, ", ".join(gaps), "never behind", ours <= min(theirs.values()))


SECTIONS = {
    "hits": hit_rates,
    "paper-beside-release": paper_beside_release,
    "heuristics": all_heuristics,
    "general": general_problem,
    "tardiness": tardiness,
    "steep": steep_shop,
}
