"""Shops: several machines, setups, precedences and working hours."""

import json
import shlex
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from gmpy2 import mpq

from benchmarks.measuring import CHECKOUT, Line, command
from benchmarks.peers import with_pyjobshop
from heuristics import solve
from vshape import Calendar, Instance, Machine, Setups
from vshape.exact import solve_exact

_ALLOWED_EXCESS = {"total": 0.001, "tardiness": 0.02}  # Over the listed values of the larger shops.
_FOR_PYJOBSHOP = ("wt100-2m-61", "wt100-2m-111", "wt100-4m-61", "wt100-4m-111")


def instance_of(row: dict[str, Any], objective: str = "total") -> Instance:
    """A shop from a line of the reference or public files. docs/performance.md describes them."""
    same = ("base_times", "weights", "due_dates", "release_times", "max_times", "growth_from", "after")
    given = {name: row[name] for name in same if name in row}
    if "thresholds" in row:
        given |= {
            "duration": "step",
            "columns": {"threshold": row["thresholds"], "extra_time": row["extra_times"]},
        }
    if "machines" in row:
        given["machines"] = [Machine(number, **own) for number, own in enumerate(row["machines"], 1)]
    if "setups" in row:
        given["setups"] = Setups(row["setups"][1:], first=row["setups"][0])
    calendar = Calendar(row.get("hours", ()), closed=row.get("closed", ()))
    return Instance(
        row["rates"], objective=objective, allowed_machines=row.get("allowed"), calendar=calendar, **given
    )


def rows_in(path: Path) -> list[dict[str, Any]]:
    return [json.loads(line) for line in path.read_text().splitlines()]


def small_shops(part: slice) -> Iterator[Line]:
    for row in rows_in(CHECKOUT / "tests" / "data" / "shop_optima.jsonl")[part]:
        times, proven, count = [], 0, len(row["optima"])
        for objective, text in row["optima"].items():
            instance, optimum = instance_of(row, objective), mpq(text)
            result = solve(instance, time_limit=0.5)
            times += [result.history[-1].seconds] if result.schedule.score == optimum else []
            proof = solve_exact(instance, time_limit=60)
            proven += proof.proven_optimal and proof.schedule.score == optimum
        measured = f"{len(times)} of {count} reached, by {max(times, default=0):.2f} s; {proven} proven"
        yield Line(row["kind"], measured, "all, in 0.5 s", len(times) == proven == count)


def few_on_machines(folder: Path, part: slice) -> Iterator[Line]:
    rows = [row for row in rows_in(folder / "public" / "machines.jsonl") if len(row["rates"]) < 100]
    return _against_best("2 and 4 machines, 40 and 50 jobs", rows[part], seconds=1, share=0.95)


def many_on_machines(folder: Path, part: slice) -> Iterator[Line]:
    rows = [row for row in rows_in(folder / "public" / "machines.jsonl") if len(row["rates"]) == 100]
    return _against_best("2 and 4 machines, 100 jobs", rows[part], seconds=5, share=0.6, excess=2e-4)


def with_setups(folder: Path, part: slice) -> Iterator[Line]:
    rows = rows_in(folder / "public" / "setups.jsonl")
    return _against_best("setups, 60 jobs", rows[part], seconds=10, share=0.6, excess=1e-3)


def _against_best(
    what: str, rows: Sequence[dict[str, Any]], *, seconds: float, share: float, excess: float | None = None
) -> Iterator[Line]:
    """A `share` of the rows must reach their best values, and the sum be within `excess` of theirs."""
    hits, total = 0, mpq(0)
    for row in rows:
        result = solve(instance_of(row, "tardiness"), time_limit=seconds, target=row["best"])
        hits, total = hits + (result.objective <= row["best"]), total + result.objective
        yield Line(f"  {row['name']}", f"{result.objective} against {row['best']}, {result.seconds:.2f} s")
    yield Line(f"{what}, {seconds} s", f"{hits} of {len(rows)}", f"{share:.0%}", hits >= share * len(rows))
    if excess is not None:
        best = sum(row["best"] for row in rows)
        above = float((total - best) / max(best, 1))
        yield Line(f"{what}, the values' sum", f"{above:+.4%}", f"{excess:.2%}", above <= excess)


def larger_shops(folder: Path, part: slice) -> Iterator[Line]:
    for row in rows_in(folder / "reference" / "larger_shops.jsonl")[part]:
        for objective, allowed in _ALLOWED_EXCESS.items():
            found = solve(instance_of(row, objective), time_limit=10).objective
            above = float(found / mpq(row["best_values"][objective]) - 1)
            what = f"{row['kind']}, {len(row['rates'])} jobs, {objective}, 10 s"
            yield Line(what, f"{above:+.3%}", f"{allowed:.1%}", above <= allowed)


def beside_pyjobshop(folder: Path, part: slice) -> Iterator[Line]:
    rows = [row for row in rows_in(folder / "public" / "machines.jsonl") if row["name"] in _FOR_PYJOBSHOP]
    for row in rows[part]:
        instance, best = instance_of(row, "tardiness"), row["best"]
        ours = solve(instance, time_limit=10, target=best).objective
        theirs = with_pyjobshop(instance, 10).objective
        measured = f"{float(ours / best - 1):+.3%}; PyJobShop, on two cores, {float(theirs / best - 1):+.1%}"
        yield Line(f"{row['name']}, 10 s, above the best value", measured, "no worse", ours <= theirs)


def huge_shop(part: slice) -> Iterator[Line]:
    with tempfile.TemporaryDirectory() as folder:
        printed = command("generate", "--family", "setups:50", "--jobs", 10_000, "--out", folder).output
        for objective in ("total", "tardiness", "makespan")[part]:
            options = (*shlex.split(printed)[1:], "--objective", objective, "--json")
            start = command(*options, "--iterations", 0).json["objective"]
            run = command(*options, "--time-limit", 10)
            gain, seconds = 1 - float(run.json["objective"]) / float(start), run.json["seconds"]
            yield Line(
                f"10000 jobs, 50 machines, setups, {objective}",
                f"{seconds:.2f} s, {run.seconds:.1f} s in all, {run.peak_mb:.0f} MB, a gain of {gain:.3%}",
                "10.5 s, 1 GB, any gain",
                seconds <= 10.5 and run.peak_mb <= 1024 and gain > 0,
            )
