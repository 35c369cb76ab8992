"""What the searches find. Runs stop on reaching the optimum, which only saves time."""

import json
from collections.abc import Iterator, Sequence

from experiments.benchmarks.measuring import CHECKOUT, GENERAL_FAMILIES, UNIT_FAMILIES, Line
from experiments.benchmarks.peers import PEERS
from experiments.families import generate
from heuristics import Result, solve
from heuristics.driver.plugins import HEURISTICS
from vshape import Instance, Schedule, decimal_string
from vshape.exact import solve_exact

_FIRST_SEED = 2000  # No seed from here on was used in tuning.


def _scored(
    family: str, sizes: Sequence[int], count: int, seconds: float, **params: object
) -> Iterator[Result]:
    """A run on each instance whose optimum can be proven. It stops by "target" if it is a hit."""
    for size in sizes:
        for seed in range(_FIRST_SEED, _FIRST_SEED + count):
            instance = generate(family, size, seed)
            exact = solve_exact(instance, time_limit=60)
            if exact.proven_optimal:
                yield solve(instance, time_limit=seconds, target=exact.objective, seed=seed, params=params)


def _hit_line(what: str, results: list[Result], share: float) -> Line:
    times = [result.seconds for result in results if result.stopped_by == "target"]
    measured = f"{len(times)} of {len(results)}, the slowest in {max(times, default=0):.2f} s"
    return Line(what, measured, f"{share:.0%}", len(times) >= share * len(results) > 0)


def hit_rates() -> Iterator[Line]:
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
        results = [solve(generate(family, size, _FIRST_SEED), time_limit=1) for size in (100, 1000)]
        measured = "; ".join(
            f"{result.exact_fallbacks} in {result.iterations:,} iterations" for result in results
        )
        yield Line(f"exact fallbacks, {family}, 100; 1000 jobs", measured)


def all_heuristics() -> Iterator[Line]:
    rows = map(json.loads, (CHECKOUT / "tests" / "data" / "unit_optima.jsonl").read_text().splitlines())
    optima = [
        Schedule(Instance(row["rates"]), row["optimal_order"]) for row in rows if len(row["rates"]) <= 50
    ]
    for name in HEURISTICS.built_in:
        results = [solve(best.instance, name, time_limit=1, target=best.total) for best in optima]
        line = _hit_line(f"{name}, references up to 50 jobs, 1 s", results, 1 if name == "tabu" else 0.9)
        yield line if name in ("tabu", "ils") else Line(line.what, line.measured)


def general_problem() -> Iterator[Line]:
    for family in GENERAL_FAMILIES:
        yield _hit_line(f"{family}, 10/15/20 jobs, 1 s", list(_scored(family, (10, 15, 20), 10, 1)), 1)
    for size, seconds in ((100, 1), (1000, 3)):
        for family in GENERAL_FAMILIES:
            instance = generate(family, size, _FIRST_SEED)
            ours = solve(instance, time_limit=seconds).objective
            # Each peer gets its best knob on this very instance, with the full time for every try.
            theirs = {
                name: min(peer(instance, seconds, knob)[0].total for knob in knobs)
                for name, (peer, knobs) in PEERS.items()
            }
            gaps = [
                f"{name} {'+' if total >= ours else '-'}{decimal_string(abs(total / ours - 1), 2)}"
                for name, total in theirs.items()
            ]
            yield Line(
                f"{family}, {size} jobs, {seconds} s",
                ", ".join(gaps),
                "never worse",
                ours <= min(theirs.values()),
            )
