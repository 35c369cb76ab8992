"""Whole runs of the command: start-up, workers, memory and large files."""

import shlex
import tempfile
from collections.abc import Iterator, Sequence
from pathlib import Path
from statistics import median

from benchmarks.measuring import CHECKOUT, Line, command, job_file


def start_up(baseline: Path | None = None) -> Iterator[Line]:
    """With a `baseline`, the checkout of the previous release, runs here and there take turns."""
    examples, checkouts = CHECKOUT / "examples", [CHECKOUT, baseline] if baseline else [CHECKOUT]
    paper, due = examples / "paper-example-4.csv", examples / "due-dates.csv"
    with tempfile.TemporaryDirectory() as folder:
        five = job_file(folder, "general", 5)
        for what, arguments, share in (
            ("--help", ["--help"], None),
            ("a warm run on five jobs", [five], 2 / 3),
            ("a warm paper example", [paper], 2 / 3),
            ("evaluate", ["evaluate", five], None),
            ("exact on five jobs", ["exact", five], None),
        ):
            runs = [[_run(each, arguments) for each in checkouts] for _ in range(16)]
            yield _beside(what, _medians(runs[1:]), share)
        for jobs, objective in ((paper, "total"), (five, "total"), (due, "tardiness"), (due, "norm:2")):
            runs = [[_first_run(each, jobs, objective) for each in checkouts] for _ in range(3)]
            yield _beside(f"the first run: {jobs.stem}, {objective}", _medians(runs), 1 / 2)
        for family in ("capped", "setups+hours:2", "shop"):  # Against the baseline's on tardiness.
            printed = command(
                "generate", "--family", family, "--jobs", 8, "--out", tempfile.mkdtemp(dir=folder)
            ).output
            shop, *options = shlex.split(printed)[1:]
            runs = [
                [_first_run(CHECKOUT, Path(shop), "tardiness", *options)]
                + [_first_run(each, due, "tardiness") for each in checkouts[1:]]
                for _ in range(3)
            ]
            yield _beside(f"the first run: {family}, tardiness", _medians(runs), 1)


def _medians(rounds: list[list[float]]) -> list[float]:
    return [median(times) for times in zip(*rounds, strict=True)]


def _run(checkout: Path, arguments: Sequence[object], **environment: str) -> float:
    as_installed = {"PYTHONPATH": str(checkout), "PYTHONSAFEPATH": "1", "PYTHONDONTWRITEBYTECODE": ""}
    return command(*arguments, **as_installed, **environment).seconds


def _first_run(checkout: Path, jobs: Path, objective: str, *options: str) -> float:
    with tempfile.TemporaryDirectory() as cache:
        return _run(checkout, [jobs, "--objective", objective, *options], NUMBA_CACHE_DIR=cache)


def _beside(what: str, times: list[float], share: float | None) -> Line:
    if len(times) == 1:
        return Line(what, f"{times[0]:.2f} s")
    ours, theirs = times
    measured = f"{ours:.2f} s against {theirs:.2f} s, {ours / theirs:.2f}×"
    return Line(what, measured, f"{share:.2f}×", ours <= share * theirs) if share else Line(what, measured)


def workers() -> Iterator[Line]:
    with tempfile.TemporaryDirectory() as folder:
        options = (job_file(folder, "u1", 200), "--time-limit", 4, "--json", "--workers")
        ratio = median(
            command(*options, 2).json["evaluations"] / command(*options, 1).json["evaluations"]
            for _ in range(3)
        )
    yield Line("evaluations with --workers 2", f"{ratio:.2f}×", "1.8×", ratio >= 1.8)


def memory() -> Iterator[Line]:
    with tempfile.TemporaryDirectory() as folder:
        run = command(job_file(folder, "due", 1000), "--objective", "tardiness", "--time-limit", 60, "--json")
    early, middle, late = (run.resident_mb[int(share * len(run.resident_mb))] for share in (0.15, 0.5, 0.95))
    measured = f"{early:.0f} / {middle:.0f} / {late:.0f} MB, peak {run.peak_mb:.0f}"
    yield Line("memory at 9 / 30 / 57 s of a search", measured, "flat", late <= 1.02 * early)


def large_files() -> Iterator[Line]:
    with tempfile.TemporaryDirectory() as folder:
        for family, suffix in (("u1", "csv"), ("general", "csv"), ("general", "xlsx")):
            measured = []
            for size in (10_000, 100_000):
                jobs = f"{folder}/jobs.{suffix}" if suffix == "xlsx" else job_file(folder, family, size)
                if suffix == "xlsx":
                    command("evaluate", job_file(folder, family, size), "--output", jobs)
                run = command(jobs, "--time-limit", 5, "--output", f"{folder}/out.{suffix}")
                measured.append(f"{run.seconds:.1f} s, {run.peak_mb:.0f} MB")
            met = run.seconds <= 30 and run.peak_mb <= 1024
            yield Line(
                f"read, search 5 s, write: {family} {suffix}, 10k; 100k",
                "; ".join(measured),
                "30 s, 1 GB",
                met,
            )


def batch() -> Iterator[Line]:
    options = (
        "experiment",
        "--families",
        "u1,u0.1",
        "--jobs",
        "50,100",
        "--instances",
        8,
        "--iterations",
        300_000,
    )
    with tempfile.TemporaryDirectory() as folder:
        one, two = (
            command(*options, "--workers", count, "--out", f"{folder}/{count}").seconds for count in (1, 2)
        )
    yield Line(
        "a batch on 2 workers against 1",
        f"{one:.0f} s to {two:.0f} s, {one / two:.2f}×",
        "1.7×",
        one >= 1.7 * two,
    )
