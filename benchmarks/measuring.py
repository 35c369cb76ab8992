"""Timing calls and processes. Memory is read from Linux's /proc."""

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

CHECKOUT = Path(__file__).parents[1]
FIRST_SEED = 2000  # No seed from here on was used in tuning.
UNIT_FAMILIES = ("consecutive", "integer", "u10", "u1", "u0.1", "u0.01")
GENERAL_FAMILIES = ("general", "general-steep", "general-unweighted")


class Line(NamedTuple):
    what: str
    measured: str
    target: str = ""
    met: bool | None = None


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


def command(*arguments: object, **environment: str) -> Process:
    """Run `run_heuristic` in a process of its own."""
    line = [sys.executable, "-m", "run_heuristic", *map(str, arguments)]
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
