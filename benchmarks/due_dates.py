"""Weighted tardiness: on the public sets, and with rates against other libraries."""

import csv
from collections.abc import Iterator
from pathlib import Path
from statistics import mean

from benchmarks.measuring import FIRST_SEED, Line
from benchmarks.quality import against_peers
from experiments.families import generate
from heuristics import solve
from vshape import read_or_library

_BEST_KNOWN = {40: "wtopt40", 50: "wtopt50", 100: "wtbest100b"}


def or_library(folder: Path, part: slice) -> Iterator[Line]:
    for size, name in _BEST_KNOWN.items():
        instances = read_or_library(folder / "or-library" / f"wt{size}.txt")
        values = map(int, (folder / "or-library" / f"{name}.txt").read_text().split()[: len(instances)])
        results = [
            solve(instance, time_limit=1, target=value)
            for instance, value in list(zip(instances, values, strict=True))[part]
        ]
        times = [result.seconds for result in results if result.stopped_by == "target"]
        measured = f"{len(times)} of {len(results)}, the slowest in {max(times, default=0):.2f} s"
        yield Line(f"OR-Library, {size} jobs, 1 s", measured, "all", len(times) == len(results))


def geiger(folder: Path, part: slice) -> Iterator[Line]:
    gaps = []
    for name, value in list(csv.reader((folder / "geiger" / "optima.csv").read_text().splitlines()))[1:][
        part
    ]:
        [instance], optimum = read_or_library(folder / "geiger" / f"{name}.txt"), int(value)
        result = solve(instance, time_limit=20, target=optimum)
        gaps.append(float((result.objective - optimum) / max(optimum, 1)))
        yield Line(f"  {name}", f"{result.objective} against {optimum}, {result.seconds:.2f} s")
    measured = f"mean gap {mean(gaps):.1e}, at most {max(gaps):.1e}; {gaps.count(0)} of {len(gaps)} reached"
    met = mean(gaps) <= 2e-4 and gaps.count(0) >= 0.6 * len(gaps)
    yield Line("Geiger, 1000 jobs, 20 s", measured, "2e-4, 60%", met)


def with_rates() -> Iterator[Line]:
    for size, seconds in ((100, 1), (1000, 3)):
        for family in ("due:0.4:0.4", "due:0.6:0.6", "due:0.9:0.2"):
            instance = generate(family, size, FIRST_SEED).with_objective("tardiness")
            yield against_peers(
                f"{family}, {size} jobs, {seconds} s", instance, seconds, ["simanneal", "alns"]
            )
