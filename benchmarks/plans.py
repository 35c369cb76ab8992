"""Written plans: how much a re-plan changes, and how soon a long plan is printed and written."""

import csv
import tempfile
from collections.abc import Iterator
from datetime import datetime, timedelta
from pathlib import Path
from statistics import mean
from typing import Any

import numpy as np

from benchmarks.measuring import FIRST_SEED, Line, command
from heuristics import solve
from vshape import Schedule, as_instance, read_jobs, write_schedule

_MONDAY, _TUESDAY = datetime(2027, 3, 1, 8), "2027-03-02 08:00"
_HOURS = "Mon-Fri 08:00-12:00 13:00-17:00"
_DISTRICTS = ("north", "east", "south", "west", "centre")
_URGENT = {"job": "Burst main", "base_time": 4, "weight": 10, "due_date": "2027-03-02", "family": "south"}


def week(seed: int, objective: str, longest: int, jobs: int = 60) -> Any:
    """Repairs for three crews, due from Monday to Friday. They fit if the `longest` takes 2 h, but not 3."""
    rng = np.random.default_rng(seed)
    rows = [
        {
            "job": f"Repair {job + 1}",
            "family": _DISTRICTS[rng.integers(5)],
            "reported": f"{_MONDAY - timedelta(days=int(rng.integers(8))):%F %R}",
            "duration (h)": int(rng.integers(2, 4 * longest + 1)) / 4,
            "extra minutes per day": int(rng.integers(6)),
            "weight": int(rng.integers(1, 11)),
            "due": f"{_MONDAY + timedelta(days=int(rng.integers(5))):%F}",
        }
        for job in range(jobs)
    ]
    drives = [[label, *(10 + 10 * abs(row - to) for to in range(5))] for row, label in enumerate(_DISTRICTS)]
    setups = [["min", *_DISTRICTS], ["start", *[20] * 5], *drives]
    shop = {
        "machines": "Ash,Birch,Cedar",
        "setups": setups,
        "hours": _HOURS,
        "start_time": f"{_MONDAY:%F %R}",
    }
    return as_instance(rows, objective=objective, **shop)


def after_monday(plan: Schedule, path: Path, *added: dict[str, Any]) -> None:
    """Write the plan with the statuses of a Monday that went as planned."""
    write_schedule(plan, path)
    rows = list(csv.DictReader(path.read_text().splitlines()))
    for row in rows:
        row["status"] = "done" if row["ends_at"] <= _TUESDAY else "started" * (row["starts_at"] < _TUESDAY)
    with path.open("w", newline="") as file:
        writer = csv.DictWriter(file, list(rows[0]))
        writer.writeheader()
        writer.writerows([*rows, *added])


def stability(weeks: int = 6, seconds: float = 3) -> Iterator[Line]:
    for objective, longest in (("tardiness", 2), ("tardiness", 3), ("total", 2)):
        case = f"{objective}, {'full' if longest == 2 else 'overloaded'} week"
        changed, urgent, free_changed, above = [], [], [], []
        for seed in range(FIRST_SEED, FIRST_SEED + weeks):
            monday = solve(week(seed, objective, longest), time_limit=seconds).schedule
            with tempfile.TemporaryDirectory() as folder:
                after_monday(monday, path := Path(folder, "monday.csv"))
                stable, free = _replanned(path, seconds), _replanned(path, seconds, change_cost=0)
                after_monday(monday, path, _URGENT)
                urgent.append(_share_changed(_replanned(path, seconds)))
            changed.append(_share_changed(stable))
            free_changed.append(_share_changed(free))
            own, least = float(stable.parts["objective"]), float(free.objective)
            above.append(own / least - 1 if least else float(own > 0))
        for what, shares, most in (
            ("jobs changed", changed, 0.1),
            ("above a free re-plan", above, 0.05),
            ("jobs changed by an urgent one", urgent, 0.2),
        ):
            measured = f"mean {mean(shares):.1%}, at most {max(shares):.1%}"
            yield Line(f"{case}: {what}", measured, f"at most {most:.0%}", max(shares) <= most)
        yield Line(f"{case}: jobs changed by a free re-plan", f"mean {mean(free_changed):.1%}")


def _replanned(path: Path, seconds: float, **options: Any) -> Schedule:
    instance = read_jobs(path, start_time=_TUESDAY, **options).instance
    return solve(instance, start="given", time_limit=seconds).schedule


def _share_changed(plan: Schedule) -> float:
    return sum(bool(change.count) for change in plan.changes) / len(plan.instance)


def long_plans(jobs: int = 10_000, seconds: float = 2) -> Iterator[Line]:
    """From the command's start to its end, less the time limit."""
    rng = np.random.default_rng(FIRST_SEED)
    for what, crews in (("chained jobs on 30 crews", 30), ("growing jobs on one machine", 1)):
        rows = [
            f"J{job},{rng.integers(1, 9)},{rng.integers(1, 50)}e-6,"
            f"{f'J{job - 7}' * (crews > 1 and job >= 7)}\n"
            for job in range(jobs)
        ]
        with tempfile.TemporaryDirectory() as folder:
            (path := Path(folder, "jobs.csv")).write_text("job,duration (h),rate,after\n" + "".join(rows))
            options = ["--machines", crews, "--hours", _HOURS, "--start-time", f"{_MONDAY:%F %R}"]
            options += ["--time-limit", seconds, "--output", Path(folder, "plan.csv")]
            beyond = min(command(path, *options).seconds for _ in range(2)) - seconds
        yield Line(
            f"{jobs:,} {what}, with hours", f"{beyond:.1f} s beyond the limit", "at most 3 s", beyond <= 3
        )
