"""How much `exact` certifies for due dates and shops."""

from collections.abc import Iterable, Iterator
from pathlib import Path
from statistics import median

from gmpy2 import mpq

from benchmarks.measuring import FIRST_SEED, Line
from benchmarks.shops import instance_of, rows_in
from experiments.families import generate
from heuristics import solve
from vshape import Instance, Schedule, read_or_library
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


def _certified(instance: Instance, seconds: float, known: mpq) -> ExactResult:
    """As the command does it: a short search, and then the proof. No bound may pass the `known` score."""
    warm = solve(instance, time_limit=min(len(instance) / (200 if instance.is_affine else 50), 3))
    result = solve_exact(instance, time_limit=seconds - warm.seconds, start=warm.schedule)
    if result.least_score > known:
        raise AssertionError(f"the bound {result.least_score} is above the known score {known}")
    return result


def _median_gap(what: str, pairs: Iterable[tuple[Instance, int]], part: slice) -> Line:
    large = [pair for pair in pairs if pair[1] > _LARGE_VALUE]
    gaps = [float(_certified(instance, 20, value).certified_gap) for instance, value in large[part]]
    measured = f"median gap {median(gaps):.2%}, at most {max(gaps):.2%}, on {len(gaps)} of {len(large)}"
    return Line(f"{what}, 100 jobs, 20 s", measured, "1%", median(gaps) <= 0.01)


def _or_library(folder: Path, size: int, best: str) -> list[tuple[Instance, int]]:
    values = map(int, (folder / "or-library" / f"{best}.txt").read_text().split()[:125])
    return list(zip(read_or_library(folder / "or-library" / f"wt{size}.txt"), values, strict=True))


def machine_gaps(folder: Path, part: slice) -> Iterator[Line]:
    rows = [row for row in rows_in(folder / "public" / "machines.jsonl") if len(row["rates"]) == 100]
    yield _median_gap(
        "2 and 4 machines", ((instance_of(row, "tardiness"), row["best"]) for row in rows), part
    )


def setup_gaps(folder: Path, part: slice) -> Iterator[Line]:
    for row in rows_in(folder / "public" / "setups.jsonl")[part]:
        result = _certified(instance_of(row, "tardiness"), 20, row["best"])
        yield Line(f"{row['name']}, 20 s", f"bound {float(result.lower_bound):,.0f}, optimum {row['best']:,}")


def or_library_gaps(folder: Path, part: slice) -> Iterator[Line]:
    yield _median_gap("OR-Library", _or_library(folder, 100, "wtbest100b"), part)


def or_library_proofs(folder: Path, part: slice) -> Iterator[Line]:
    results = [
        _certified(instance, 60, value) for instance, value in _or_library(folder, 40, "wtopt40")[part]
    ]
    times = [result.seconds for result in results if result.proven_optimal]
    measured = f"{len(times)} of {len(results)} proven, the slowest in {max(times, default=0):.1f} s"
    yield Line("OR-Library, 40 jobs, 60 s", measured, "4 in 5", len(times) >= 0.8 * len(results))


def shop_gaps(folder: Path, part: slice) -> Iterator[Line]:
    rows = [row for row in rows_in(folder / "reference" / "larger_shops.jsonl") if len(row["rates"]) <= 200]
    for row in rows[part]:
        instance = instance_of(row)
        gap = float(
            _certified(instance, 20, Schedule(instance, plan=row["best_plans"]["total"]).score).certified_gap
        )
        met = None if instance.setups or instance.has_precedences else gap <= 0.05
        yield Line(f"{row['kind']}, {len(instance)} jobs, 20 s", f"gap {gap:.2%}", "5%", met)


def shop_proofs(part: slice) -> Iterator[Line]:
    for family, size in _SMALL_SHOPS[part]:
        instance = generate(family, size, FIRST_SEED)
        results = [solve_exact(instance, objective=objective, time_limit=10) for objective in _OBJECTIVES]
        times = [result.seconds for result in results if result.proven_optimal]
        measured = f"{len(times)} of {len(results)} objectives, the slowest in {max(times, default=0):.1f} s"
        yield Line(f"{family}, {size} jobs", measured, "all, in 10 s", len(times) == len(results))
