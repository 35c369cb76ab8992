"""Proofs and certified gaps with base times, weights and other objectives."""

import time
from collections.abc import Iterator

from benchmarks.measuring import FIRST_SEED, Line
from benchmarks.peers import with_didppy
from experiments.families import generate
from heuristics import solve
from vshape.exact import exact_front, solve_exact


def _proof_line(family: str, size: int, objective: str, count: int, seconds: float, least: int) -> Line:
    results = [
        solve_exact(generate(family, size, FIRST_SEED + seed), objective=objective, time_limit=seconds)
        for seed in range(count)
    ]
    times = [result.seconds for result in results if result.proven_optimal]
    measured = f"{len(times)} of {count}, the slowest in {max(times, default=0):.1f} s"
    return Line(f"{family}, {size} jobs, {objective}, {seconds} s", measured, str(least), len(times) >= least)


def linear_proofs() -> Iterator[Line]:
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


def other_proofs() -> Iterator[Line]:
    for objective in ("tardiness", "lateness", "late-jobs", "norm:2", "norm:1.5"):
        yield _proof_line("due", 20, objective, 2, 60, 2)
    for objective in ("total", "makespan", "tardiness"):
        yield _proof_line("due-released", 20, objective, 2, 60, 2)
    began = time.perf_counter()
    points = len(exact_front(generate("general", 14, FIRST_SEED)) or ())
    seconds = time.perf_counter() - began
    yield Line("exact front, general, 14 jobs", f"{points} points in {seconds:.1f} s", "60 s", seconds <= 60)


def gaps() -> Iterator[Line]:
    for family in ("general", "general-unweighted"):
        for size, most in ((30, 1e-3), (100, 1e-3), (1000, 2e-3)):
            widest = longest = 0.0
            for seed in range(FIRST_SEED, FIRST_SEED + 3):
                result, began = solve(generate(family, size, seed), time_limit=2), time.perf_counter()
                widest = max(widest, float(result.certified_gap))
                longest = max(longest, time.perf_counter() - began)
            measured, met = f"{widest:.1e} at most, in {longest:.2f} s", widest <= most and longest <= 0.4
            yield Line(f"certified gap, {family}, {size} jobs, 2 s", measured, f"{most} in 0.4 s", met)
