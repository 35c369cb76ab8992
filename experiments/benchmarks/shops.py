"""Shops: several machines, setups, precedences and working hours."""

from typing import Any

from vshape import Calendar, Instance, Machine, Setups


def instance_of(row: dict[str, Any], objective: str = "total") -> Instance:
    """A shop from a line of the reference or public files. docs/performance.md describes them."""
    same = ("base_times", "weights", "due_dates", "release_times", "max_times", "growth_from", "after")
    given = {name: row[name] for name in same if name in row}
    if "thresholds" in row:
        given |= {
            "duration": "step",
            "columns": {"threshold": row["thresholds"], "extra_time": row["extra_times"]},
        }
    if "machines" in row:
        given["machines"] = [Machine(number, **own) for number, own in enumerate(row["machines"], 1)]
    if "setups" in row:
        given["setups"] = Setups(row["setups"][1:], first=row["setups"][0])
    calendar = Calendar(row.get("hours", ()), closed=row.get("closed", ()))
    return Instance(
        row["rates"], objective=objective, allowed_machines=row.get("allowed"), calendar=calendar, **given
    )
