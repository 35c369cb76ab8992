"""How much `exact` certifies for due dates and shops."""

from collections.abc import Iterator
from statistics import median

from gmpy2 import mpq

from benchmarks.known_sets import or_library_rows
from benchmarks.measuring import FIRST_SEED, Given, Line, at_most, title_of
from benchmarks.shops import Row, instance_of
from experiments import generate
from heuristics import solve
from vshape import Schedule
from vshape.exact import ExactResult, solve_exact

_LARGE_VALUE = 10_000
_OBJECTIVES = ("total", "makespan", "mix:0.5", "norm:2", "tardiness", "lateness", "late-jobs")
_SMALL_SHOPS = [
    ("machines:4", 12),
    ("speeds+capped+setups+hours:4", 12),
    ("speeds+setups+step:4", 12),
    ("machines+precedences:4", 9),
    ("shop:4", 9),
]


def _certified(
    row: Row, seconds: float, objective: str = "tardiness", known: mpq | None = None
) -> ExactResult:
    """As the command does it: a short search, and then the proof. No bound may pass the `known` value."""
    instance, known = instance_of(row, objective), known or row["best"]
    warm = solve(instance, time_limit=len(instance) / (50 if {"machines", "setups"} & row.keys() else 200))
    result = solve_exact(instance, time_limit=seconds - warm.seconds, start=warm.schedule)
    if result.lower_bound > known:
        raise AssertionError(f"the bound {result.lower_bound} is above the known value {known}")
    return result


def _median_gap(what: str, rows: list[Row]) -> Iterator[Line]:
    large = [row for row in rows if len(row["rates"]) == 100 and row["best"] > _LARGE_VALUE]
    if gaps := [float(_certified(row, 20).certified_gap) for row in large]:
        measured = f"median gap {median(gaps):.2%}, at most {max(gaps):.2%}, on {len(gaps)}"
        yield Line(f"{what}, 100 jobs, 20 s", measured, "1%", median(gaps) <= 0.01)


def machine_gaps(given: Given) -> Iterator[Line]:
    return _median_gap("2 and 4 machines", given.rows("public/machines.jsonl"))


def or_library_gaps(given: Given) -> Iterator[Line]:
    return _median_gap("OR-Library", or_library_rows(given, 100))


def setup_gaps(given: Given) -> Iterator[Line]:
    for row in given.rows("public/setups.jsonl"):
        bound = float(_certified(row, 20).lower_bound)
        yield Line(f"{row['name']}, 20 s", f"bound {bound:,.0f}, optimum {row['best']:,}")


def or_library_proofs(given: Given) -> Iterator[Line]:
    results = [_certified(row, 60) for row in or_library_rows(given, 40)]
    times = [result.seconds for result in results if result.proven_optimal]
    measured = f"{len(times)} of {len(results)} proven, the slowest in {max(times, default=0):.1f} s"
    yield Line("OR-Library, 40 jobs, 60 s", measured, "4 in 5", len(times) >= 0.8 * len(results))


def shop_gaps(given: Given) -> Iterator[Line]:
    for row in given.rows("reference/larger_shops.jsonl"):
        if len(row["rates"]) <= 200:
            known = Schedule(instance_of(row), plan=row["best_plans"]["total"]).objective
            gap = float(_certified(row, 20, "total", known).certified_gap)
            yield at_most(
                f"{title_of(row)}, 20 s", gap, None if {"setups", "after"} & row.keys() else 0.05, ".2%"
            )


def shop_proofs(given: Given) -> Iterator[Line]:
    for family, size in _SMALL_SHOPS[given.part]:
        instance = generate(family, size, FIRST_SEED)
        results = [solve_exact(instance, objective=objective, time_limit=10) for objective in _OBJECTIVES]
        times = [result.seconds for result in results if result.proven_optimal]
        measured = f"{len(times)} of {len(results)} objectives, the slowest in {max(times, default=0):.1f} s"
        yield Line(f"{family}, {size} jobs", measured, "all, in 10 s", len(times) == len(results))


SECTIONS = {
    "shop-proofs": shop_proofs,
    "or-library-proofs": or_library_proofs,
    "or-library-gaps": or_library_gaps,
    "machine-gaps": machine_gaps,
    "setup-gaps": setup_gaps,
    "shop-gaps": shop_gaps,
}
