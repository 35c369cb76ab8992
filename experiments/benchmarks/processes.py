"""Whole runs of the command: start-up, workers, memory and large files."""

import tempfile
from collections.abc import Iterator
from statistics import median

from experiments.benchmarks.measuring import CHECKOUT, Line, command, job_file


def start_up() -> Iterator[Line]:
    example = CHECKOUT / "examples" / "paper-example-4.csv"
    for what, argument, most in (("--help", "--help", 0.4), ("a warm paper example", example, 1.1)):
        seconds = median(command(argument).seconds for _ in range(7))
        yield Line(what, f"{seconds:.2f} s", f"{most} s", seconds <= most)
    due = CHECKOUT / "examples" / "due-dates.csv"
    for jobs, objective in ((example, "total"), (due, "tardiness"), (due, "norm:2")):
        with tempfile.TemporaryDirectory() as cache:
            seconds = command(jobs, "--objective", objective, NUMBA_CACHE_DIR=cache).seconds
        yield Line(f"the first run, compiling, {objective}", f"{seconds:.1f} s", "15 s", seconds <= 15)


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
