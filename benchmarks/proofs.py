"""The exact solvers, and the paper's counts."""

import tempfile
from collections.abc import Iterator, Sequence
from functools import partial

from benchmarks.measuring import (
    GENERAL_FAMILIES,
    UNIT_FAMILIES,
    Line,
    best_time,
    command,
    job_file,
)
from experiments.families import generate
from vshape.exact import enumerate_optimum, solve_exact
from vshape.theory import count_v2, generate_v2

_UNIT_LADDER = (1000, 1500, 2000, 3000, 5000, 10_000, 20_000, 50_000, 100_000, 200_000)
_GENERAL_LADDER = (50, 70, 100, 200, 300, 400, 500, 700, 1000)


def proofs() -> Iterator[Line]:
    goals = [
        (UNIT_FAMILIES, 100, 1),
        (UNIT_FAMILIES, 200, 10),
        (UNIT_FAMILIES[:3], 1000, 2),
        (("u1",), 1000, 15),
    ]
    for families, size, most in [*goals, (GENERAL_FAMILIES, 20, 10)]:
        results = [solve_exact(generate(family, size, seed)) for family in families for seed in range(3)]
        slowest, proven = max(result.seconds for result in results), all(r.proven_optimal for r in results)
        names = "all six families" if families == UNIT_FAMILIES else ", ".join(families)
        what = f"proof, {size} jobs, {names}"
        yield Line(what, f"{slowest:.2f} s at most", f"{most} s", proven and slowest <= most)
    instance = generate("u1", 20)
    for filtered in (False, True):
        seconds = best_time(partial(enumerate_optimum, instance, second_condition=filtered), 1)
        yield Line(
            f"enumeration, 20 jobs{', second condition' * filtered}", f"{seconds:.3f} s", "1 s", seconds <= 1
        )
    seconds = best_time(partial(count_v2, generate("paper", 28)))
    yield Line("counting V_II, 28 jobs", f"{seconds:.2f} s", "10 s", seconds <= 10)
    for family in ("paper", "consecutive", "u0.01"):
        walk = generate_v2(generate(family, 18))
        produced = sum(1 for _ in walk)
        measured = f"{walk.visited / produced:.1f} nodes a schedule, {(2**17 - 1) / produced:.1f} unpruned"
        yield Line(f"generating V_II, 18 jobs, {family}", measured)
    seconds = command("paper").seconds
    yield Line("run_heuristic paper", f"{seconds:.1f} s", "10 s", seconds <= 10)


def unit_frontier() -> Iterator[Line]:
    return _frontier(UNIT_FAMILIES, _UNIT_LADDER)


def general_frontier() -> Iterator[Line]:
    return _frontier((*GENERAL_FAMILIES, "repeated"), _GENERAL_LADDER)


def _frontier(families: Sequence[str], ladder: Sequence[int]) -> Iterator[Line]:
    """The largest size on a ladder that each family proves in a minute."""
    with tempfile.TemporaryDirectory() as folder:
        for family in families:
            reached = Line(family, f"fewer than {ladder[0]} jobs")
            for size in ladder:
                run = command("exact", job_file(folder, family, size), "--time-limit", 60, "--json")
                if not run.json["proven_optimal"]:
                    break
                measured = f"{size} jobs in {run.json['seconds']:.0f} s and {run.peak_mb:.0f} MB"
                reached = Line(family, measured, "2 GB", run.peak_mb <= 2048)
            yield reached
