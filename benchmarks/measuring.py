"""What sections are given and yield, and timing calls and processes. Memory is read from Linux's /proc."""

import json
import os
import re
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

from benchmarks.shops import Row, rows_in
from benchmarks.trials import CHECKOUT, Outcome, trial_in

FIRST_SEED = 2000  # No seed from here on was used in tuning.
UNIT_FAMILIES = ("consecutive", "integer", "u10", "u1", "u0.1", "u0.01")
GENERAL_FAMILIES = ("general", "general-steep", "general-unweighted")
METHODS = (
    *("tabu", "dynasearch", "hill-climbing", "alternating", "annealing", "late-acceptance", "ils", "vns"),
    *("multi-start", "iterated-greedy", "grasp", "memetic", "hybrid"),
)


class NotGiven(Exception):
    """A section lacks the option that is named."""


class Given(NamedTuple):
    """The folder of the data, a checkout of the release, and which of a section's instances to take."""

    data: Path | None
    baseline: Path | None
    part: slice

    def path(self, name: str) -> Path:
        if self.data is None:
            raise NotGiven("DATA")
        return self.data / name

    def rows(self, name: str) -> list[Row]:
        return rows_in(self.path(name))[self.part]

    def released(self, *arguments: Any, **options: Any) -> Outcome | None:
        """The release's `trial`, if there is a release."""
        return trial_in(self.baseline, *arguments, **options) if self.baseline else None

    def needed_release(self, *arguments: Any, **options: Any) -> Outcome:
        if outcome := self.released(*arguments, **options):
            return outcome
        raise NotGiven("BASELINE")


class Line(NamedTuple):
    what: str
    measured: str
    target: str = ""
    met: bool | None = None


def at_most(what: str, value: float, most: float | None, form: str = ".2f") -> Line:
    line = Line(what, format(value, form))
    return line if most is None else line._replace(target=f"at most {most:{form}}", met=value <= most)


def at_least(what: str, value: float, least: float | None, form: str = ".2f") -> Line:
    line = Line(what, format(value, form))
    return line if least is None else line._replace(target=f"at least {least:{form}}", met=value >= least)


def title_of(row: Row) -> str:
    return f"{row['kind']}, {len(row['rates'])} jobs"


def best_time(call: Callable[[], object], seconds: float = 0.3) -> float:
    """The fastest of at least three calls, after one to warm up."""
    call()
    times: list[float] = []
    while len(times) < 3 or sum(times) < seconds:
        began = time.perf_counter()
        call()
        times.append(time.perf_counter() - began)
    return min(times)


class Process(NamedTuple):
    seconds: float
    peak_mb: float
    resident_mb: list[float]  # Sampled evenly over its life.
    output: str

    @property
    def json(self) -> dict[str, Any]:
        return json.loads(self.output)


def command(*arguments: object, checkout: Path = CHECKOUT, **environment: str) -> Process:
    """Run `run_heuristic` in a process of its own."""
    package = "run_heuristic" if (checkout / "run_heuristic").exists() else "experiments"  # Up to 0.3.
    line = [sys.executable, "-P", "-m", package, *map(str, arguments)]
    environment |= {"PYTHONPATH": str(checkout), "PYTHONDONTWRITEBYTECODE": ""}
    peak, resident = 0.0, []
    with tempfile.TemporaryFile("w+") as out, tempfile.TemporaryFile("w+") as err:
        began = time.perf_counter()
        child = subprocess.Popen(line, stdout=out, stderr=err, env=os.environ | environment)
        while child.poll() is None:
            sizes = re.findall(r"Vm(?:HWM|RSS):\s*(\d+)", Path(f"/proc/{child.pid}/status").read_text())
            if sizes:
                peak = int(sizes[0]) / 1024
                resident.append(int(sizes[1]) / 1024)
            time.sleep(0.01)
        seconds = time.perf_counter() - began
        out.seek(0), err.seek(0)
        if child.returncode:
            raise RuntimeError(f"{line} failed: {err.read()}")
        return Process(seconds, peak, resident, out.read())


def job_file(folder: str, family: str, jobs: int, seed: int = 1) -> Path:
    path = Path(folder) / f"{family}-{jobs}-{seed}.csv"
    path.write_text(command("generate", "--family", family, "--jobs", jobs, "--seed", seed).output)
    return path
