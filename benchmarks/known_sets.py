"""The default search on instances with known values, beside the release or another library."""

import csv
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from statistics import mean

from gmpy2 import mpq

from benchmarks.measuring import Given, Line, at_least, at_most, title_of
from benchmarks.peers import with_pyjobshop, with_pyvrp
from benchmarks.shops import Row, instance_of, rows_in
from benchmarks.trials import CHECKOUT, Outcome, trial
from heuristics import solve
from vshape import Instance, Schedule, read_or_library
from vshape.exact import solve_exact

_ROUNDING = 1e-7  # Some published values have only so many digits.
_FOR_PYJOBSHOP = ("wt100-2m-61", "wt100-2m-111", "wt100-4m-61", "wt100-4m-111")


def or_library_rows(given: Given, size: int) -> list[Row]:
    folder = given.path("tardiness/or-library")
    values = (folder / f"{'wtbest100b' if size == 100 else f'wtopt{size}'}.txt").read_text().split()
    instances = enumerate(read_or_library(folder / f"wt{size}.txt"))
    return [_row(f"wt{size}-{index + 1}", each, values[index]) for index, each in instances][given.part]


def _row(name: str, instance: Instance, best: str) -> Row:
    keys = ("rates", "base_times", "weights", "due_dates")
    return {"name": name, "best": int(best), **{key: list(getattr(instance, key)) for key in keys}}


def _against_best(
    given: Given,
    rows: Sequence[Row],
    seconds: float,
    *,
    hits: float = 0,
    mean_gap: float = 0,
    worst_gap: float = 0,
    peer: Callable[[Instance, float], Schedule | None] | None = None,
    is_released: bool = True,
) -> Iterator[Line]:
    """Each row, and then the whole against the targets that are named. A run ends at the best value."""
    ours, theirs = [], []
    for row in rows:
        best = mpq(str(row["best"]))
        arguments = partial(instance_of, row, row.get("objective", "tardiness")), seconds
        found = trial(*arguments, target=best)
        ours.append(found.above(best))
        measured = f"{ours[-1]:+.3%} in {found.seconds:.2f} s"
        if is_released and (then := given.released(*arguments, target=best)):
            theirs.append(then.above(best))
            measured += f"; the release {theirs[-1]:+.3%} in {then.seconds:.2f} s"
        if peer:
            measured += f"; {_peer_in_words(peer, arguments[0](), seconds, best)}"
        yield Line(f"  {row['name']}", measured)
    if not rows:
        return
    what, reached = f"{len(rows)} instances, {seconds} s", sum(gap <= _ROUNDING for gap in ours)
    yield at_least(f"{what}: hits", reached / len(rows), hits or None, ".1%")
    yield at_most(f"{what}: mean gap", mean(ours), mean_gap or None, ".4%")
    yield at_most(f"{what}: worst gap", max(ours), worst_gap or None, ".4%")
    if theirs:
        before = sum(gap <= _ROUNDING for gap in theirs)
        measured = f"{reached} hits against {before}, mean gap {mean(ours):.4%} against {mean(theirs):.4%}"
        yield Line(
            f"{what}: beside the release",
            measured,
            "as good",
            reached >= before and mean(ours) <= mean(theirs),
        )


def _peer_in_words(
    peer: Callable[..., Schedule | None], instance: Instance, seconds: float, best: mpq
) -> str:
    schedule, name = peer(instance, seconds), "PyVRP" if peer is with_pyvrp else "PyJobShop"
    if schedule is None or schedule.overrun:
        return f"{name} found no plan within the limits"
    return f"{name} {Outcome(mpq(schedule.objective), True, seconds, 0, 0).above(best):+.3%}"


def or_library(given: Given) -> Iterator[Line]:
    for size in (40, 50, 100):
        lines = _against_best(given, or_library_rows(given, size), 1, hits=1)
        yield from (line._replace(what=f"{size} jobs, {line.what}") for line in lines if line.what[0] != " ")


def geiger(given: Given) -> Iterator[Line]:
    folder = given.path("tardiness/geiger")
    optima = list(csv.reader((folder / "optima.csv").read_text().splitlines()))[1:][given.part]
    rows = [_row(name, read_or_library(folder / f"{name}.txt")[0], value) for name, value in optima]
    return _against_best(given, rows, 20, hits=0.6, mean_gap=2e-4)


def machines(name: str, given: Given) -> Iterator[Line]:
    rows = given.rows(f"public/{name}.jsonl")
    yield from _against_best(given, [row for row in rows if len(row["rates"]) < 100], 1, hits=0.95)
    yield from _against_best(given, [row for row in rows if len(row["rates"]) == 100], 5, hits=0.6)


def setups(name: str, given: Given) -> Iterator[Line]:
    return _against_best(given, given.rows(f"public/{name}.jsonl"), 10, hits=0.6)


def beside_pyjobshop(given: Given) -> Iterator[Line]:
    rows = [row for row in rows_in(given.path("public/machines.jsonl")) if row["name"] in _FOR_PYJOBSHOP]
    return _against_best(given, rows[given.part], 10, peer=with_pyjobshop, is_released=False)


def windows(given: Given) -> Iterator[Line]:
    rows = given.rows("public/windows.jsonl")
    return _against_best(given, rows, 5, hits=0.9, worst_gap=0.02, peer=with_pyvrp, is_released=False)


def optional(given: Given) -> Iterator[Line]:
    rows = given.rows("public/optional.jsonl")
    return _against_best(given, rows, 5, worst_gap=0.005, peer=with_pyvrp, is_released=False)


def unrelated(given: Given) -> Iterator[Line]:
    rows = given.rows("public/unrelated.jsonl")
    return _against_best(given, rows, 10, mean_gap=0.03, peer=with_pyjobshop, is_released=False)


def wear(given: Given) -> Iterator[Line]:
    return _against_best(given, given.rows("public/wear.jsonl"), 10, mean_gap=0.001, is_released=False)


def small_shops(given: Given) -> Iterator[Line]:
    return _optima(rows_in(CHECKOUT / "tests" / "data" / "shop_optima.jsonl")[given.part], 0.5)


def small_limits(given: Given) -> Iterator[Line]:
    return _optima(given.rows("reference/limit_optima.jsonl"), 1)


def _optima(rows: Sequence[Row], seconds: float) -> Iterator[Line]:
    for row in rows:
        times, proven, count = [], 0, len(row["optima"])
        for objective, text in row["optima"].items():
            instance, optimum = instance_of(row, objective), (0, mpq(text))
            proof = solve_exact(instance, time_limit=60)
            proven += proof.proven_optimal and (proof.schedule.overrun, proof.schedule.score) == optimum
            result = solve(instance, time_limit=seconds, target=proof.objective)
            times += [result.seconds] if (result.schedule.overrun, result.schedule.score) == optimum else []
        measured = f"{len(times)} of {count} reached, by {max(times, default=0):.2f} s; {proven} proven"
        yield Line(row["kind"], measured, f"all, in {seconds} s", len(times) == proven == count)


def _above_listed(name: str, allowed: dict[str, float], given: Given) -> Iterator[Line]:
    for row in given.rows(f"reference/{name}.jsonl"):
        for objective, most in allowed.items():
            above = trial(partial(instance_of, row, objective), 10).above(row["best_values"][objective])
            yield at_most(f"{title_of(row)}, {objective}, 10 s", above, most, "+.3%")


def shops_beside_release(given: Given) -> Iterator[Line]:
    gaps, speeds = [], []
    for row in given.rows("reference/larger_shops.jsonl"):
        for objective in ("total", "tardiness"):
            then = given.needed_release(make := partial(instance_of, row, objective), 2)
            now = trial(make, 2)
            gaps.append(now.above(then.value))
            speeds.append(now.moves_a_second / then.moves_a_second)
            yield Line(
                f"  {title_of(row)}, {objective}", f"{gaps[-1]:+.3%}, at {speeds[-1]:.2f}× its moves a second"
            )
    yield at_most("mean above the release's value, 2 s", mean(gaps), 0, "+.3%")


SECTIONS = {
    "or-library": or_library,
    "geiger": geiger,
    "small-shops": small_shops,
    **{name: partial(machines, name) for name in ("machines", "more-machines")},
    **{name: partial(setups, name) for name in ("setups", "more-setups")},
    "larger-shops": partial(_above_listed, "larger_shops", {"total": 0.001, "tardiness": 0.02}),
    "shops-beside-release": shops_beside_release,
    "pyjobshop": beside_pyjobshop,
    "small-limits": small_limits,
    "windows": windows,
    "optional": optional,
    "unrelated": unrelated,
    "wear": wear,
    "larger-limits": partial(_above_listed, "larger_limits", {"total": 0.005, "tardiness": 0.03}),
}
