"""Proofs and certified gaps on one machine, and the paper's counts."""

import tempfile
import time
from collections.abc import Iterator, Sequence
from functools import partial

from benchmarks.measuring import (
    FIRST_SEED,
    GENERAL_FAMILIES,
    UNIT_FAMILIES,
    Given,
    Line,
    best_time,
    command,
    job_file,
)
from benchmarks.peers import with_didppy
from experiments import generate
from heuristics import solve
from vshape.exact import enumerate_optimum, exact_front, solve_exact
from vshape.theory import count_v2, generate_v2

_UNIT_LADDER = (1000, 1500, 2000, 3000, 5000, 10_000, 20_000, 50_000, 100_000, 200_000)
_GENERAL_LADDER = (50, 70, 100, 200, 300, 400, 500, 700, 1000)


def proofs(_: Given) -> Iterator[Line]:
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


def unit_frontier(_: Given) -> Iterator[Line]:
    return _frontier(UNIT_FAMILIES, _UNIT_LADDER)


def general_frontier(_: Given) -> Iterator[Line]:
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


def _proof_line(family: str, size: int, objective: str, count: int, seconds: float, least: int) -> Line:
    results = [
        solve_exact(generate(family, size, FIRST_SEED + seed), objective=objective, time_limit=seconds)
        for seed in range(count)
    ]
    times = [result.seconds for result in results if result.proven_optimal]
    measured = f"{len(times)} of {count}, the slowest in {max(times, default=0):.1f} s"
    return Line(f"{family}, {size} jobs, {objective}, {seconds} s", measured, str(least), len(times) >= least)


def linear_proofs(_: Given) -> Iterator[Line]:
    for family in ("general", "general-unweighted"):
        yield _proof_line(family, 100, "total", 20, 10, 20)
        yield _proof_line(family, 100, "mix:0.5", 5, 10, 5)
        yield _proof_line(family, 200, "total", 5, 60, 3)
    yield _proof_line("general-steep", 30, "total", 10, 10, 10)
    yield _proof_line("general-steep", 50, "total", 5, 60, 5)
    yield _proof_line("repeated", 100, "total", 10, 10, 10)
    for size in (15, 20):
        instance, began = generate("general", size, FIRST_SEED), time.perf_counter()
        verdict = "proven" if with_didppy(instance, 10)[1] else "not proven"
        theirs = time.perf_counter() - began
        ours = solve_exact(instance).seconds
        yield Line(f"general, {size} jobs", f"{ours:.3f} s; didppy: {verdict} in {theirs:.1f} s")


def other_proofs(_: Given) -> Iterator[Line]:
    for objective in ("tardiness", "lateness", "late-jobs", "norm:2", "norm:1.5"):
        yield _proof_line("due", 20, objective, 2, 60, 2)
    for objective in ("total", "makespan", "tardiness"):
        yield _proof_line("due-released", 20, objective, 2, 60, 2)
    began = time.perf_counter()
    points = len(exact_front(generate("general", 14, FIRST_SEED)) or ())
    seconds = time.perf_counter() - began
    yield Line("exact front, general, 14 jobs", f"{points} points in {seconds:.1f} s", "60 s", seconds <= 60)


def gaps(_: Given) -> Iterator[Line]:
    for family in ("general", "general-unweighted"):
        for size, most in ((30, 1e-3), (100, 1e-3), (1000, 2e-3)):
            widest = longest = 0.0
            for seed in range(FIRST_SEED, FIRST_SEED + 3):
                result, began = solve(generate(family, size, seed), time_limit=2), time.perf_counter()
                widest = max(widest, float(result.certified_gap))
                longest = max(longest, time.perf_counter() - began)
            measured, met = f"{widest:.1e} at most, in {longest:.2f} s", widest <= most and longest <= 0.4
            yield Line(f"certified gap, {family}, {size} jobs, 2 s", measured, f"{most} in 0.4 s", met)


SECTIONS = {
    "exact": proofs,
    "general-exact": linear_proofs,
    "other-exact": other_proofs,
    "gaps": gaps,
    "frontier": unit_frontier,
    "general-frontier": general_frontier,
}
