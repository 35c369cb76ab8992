"""Whole runs of the command: start-up, compiling, workers, memory and large files."""

import shlex
import tempfile
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from statistics import median

from benchmarks import plans
from benchmarks.measuring import Given, Line, at_least, at_most, command, job_file
from benchmarks.trials import CHECKOUT

_PAPER, _DUE = (CHECKOUT / "examples" / name for name in ("paper-example-4.csv", "due-dates.csv"))


def _beside(given: Given, what: str, run: Callable[[Path], float], rounds: int, most: float | None) -> Line:
    """Runs here and in the release take turns."""
    checkouts = [CHECKOUT, given.baseline] if given.baseline else [CHECKOUT]
    ours, *theirs = map(median, zip(*(map(run, checkouts) for _ in range(rounds)), strict=True))
    if not theirs:
        return Line(what, f"{ours:.2f} s")
    return at_most(f"{what}: {ours:.2f} s against {theirs[0]:.2f} s", ours / theirs[0], most)


def _warm(arguments: list[object], checkout: Path) -> float:
    return command(*arguments, checkout=checkout).seconds


def _cold(arguments: list[object], checkout: Path) -> float:
    with tempfile.TemporaryDirectory() as cache:
        return command(*arguments, checkout=checkout, NUMBA_CACHE_DIR=cache).seconds


def _shop(folder: str, family: str, jobs: int) -> list[object]:
    """The arguments that read a generated shop."""
    printed = command("generate", "--family", family, "--jobs", jobs, "--out", tempfile.mkdtemp(dir=folder))
    return [*shlex.split(printed.output)[1:]]


def start_up(given: Given) -> Iterator[Line]:
    with tempfile.TemporaryDirectory() as folder:
        five = job_file(folder, "general", 5)
        runs: dict[str, list[object]] = {
            "--help": ["--help"],
            "a warm run on five jobs": [five],
            "a warm paper example": [_PAPER],
            "evaluate": ["evaluate", five],
            "exact on five jobs": ["exact", five],
        }
        for what, arguments in list(runs.items())[given.part]:
            yield _beside(given, what, partial(_warm, arguments), 9, 1.1)


def first_run(given: Given) -> Iterator[Line]:
    with tempfile.TemporaryDirectory() as folder:
        runs: list[tuple[str, list[object], float | None]] = [
            (family, [*_shop(folder, family, 8), "--objective", "tardiness"], 0.75)
            for family in ("capped", "setups+hours:2", "shop")
        ]
        runs += [("a paper example", [_PAPER], None), ("due dates", [_DUE, "--objective", "tardiness"], None)]
        for what, arguments, most in runs[given.part]:
            yield _beside(given, f"the first run, {what}", partial(_cold, arguments), 1, most)


def compiling(given: Given) -> Iterator[Line]:
    yield _beside(given, "run_heuristic compile", partial(_cold, ["compile"]), 1, 0.6)


def huge_shop(given: Given) -> Iterator[Line]:
    with tempfile.TemporaryDirectory() as folder:
        shop = _shop(folder, "setups:50", 10_000)
        for objective in ("total", "tardiness", "makespan")[given.part]:
            options = (*shop, "--objective", objective, "--json")
            start = command(*options, "--iterations", 0).json["objective"]
            run = command(*options, "--time-limit", 10)
            gain, seconds = 1 - float(run.json["objective"]) / float(start), run.json["seconds"]
            yield Line(
                f"10000 jobs, 50 machines, setups, {objective}",
                f"{seconds:.2f} s, {run.seconds:.1f} s in all, {run.peak_mb:.0f} MB, a gain of {gain:.3%}",
                "10.5 s, 1 GB, any gain",
                seconds <= 10.5 and run.peak_mb <= 1024 and gain > 0,
            )


def workers(_: Given) -> Iterator[Line]:
    with tempfile.TemporaryDirectory() as folder:
        options = (job_file(folder, "u1", 200), "--time-limit", 4, "--json", "--workers")
        one, two = (
            median(command(*options, count).json["evaluations"] for _ in range(3)) for count in (1, 2)
        )
    yield at_least("evaluations with --workers 2, against 1", two / one, 1.8)


def memory(_: Given) -> Iterator[Line]:
    with tempfile.TemporaryDirectory() as folder:
        run = command(job_file(folder, "due", 1000), "--objective", "tardiness", "--time-limit", 60, "--json")
    early, middle, late = (run.resident_mb[int(share * len(run.resident_mb))] for share in (0.15, 0.5, 0.95))
    measured = f"{early:.0f} / {middle:.0f} / {late:.0f} MB, peak {run.peak_mb:.0f}"
    yield Line("memory at 9 / 30 / 57 s of a search", measured, "flat", late <= 1.02 * early)


def large_files(given: Given) -> Iterator[Line]:
    with tempfile.TemporaryDirectory() as folder:
        for family, suffix in [("u1", "csv"), ("general", "csv"), ("general", "xlsx")][given.part]:
            for size in (10_000, 100_000):
                jobs = job_file(folder, family, size)
                if suffix == "xlsx":
                    command("evaluate", jobs, "--output", jobs := jobs.with_suffix(".xlsx"))
                run = command(jobs, "--time-limit", 5, "--output", f"{folder}/out.{suffix}")
                what, is_met = f"read, search 5 s, write: {size} {family}, {suffix}", run.seconds <= 30
                yield Line(
                    what,
                    f"{run.seconds:.1f} s, {run.peak_mb:.0f} MB",
                    "30 s, 1 GB",
                    is_met and run.peak_mb <= 1024,
                )


def batch(_: Given) -> Iterator[Line]:
    options = shlex.split("experiment --families u1,u0.1 --jobs 50,100 --instances 8 --iterations 300000")
    with tempfile.TemporaryDirectory() as folder:
        one, two = (
            command(*options, "--workers", count, "--out", f"{folder}/{count}").seconds for count in (1, 2)
        )
    yield at_least(f"a batch on 2 workers against 1: {two:.0f} s, {one:.0f} s", one / two, 1.7)


SECTIONS = {
    "start-up": start_up,
    "first-run": first_run,
    "compile": compiling,
    "long-plans": lambda _: plans.long_plans(),
    "replanning": lambda _: plans.stability(),
    "huge-shop": huge_shop,
    "workers": workers,
    "memory": memory,
    "large": large_files,
    "batch": batch,
}
