"""A shop from a line of the reference and public files, which docs/performance.md describes."""

import json
from pathlib import Path
from typing import Any

from vshape import Calendar, Instance, Machine, Setups

Row = dict[str, Any]
_KEYWORDS = {
    **{name: name for name in ("base_times", "weights", "due_dates", "release_times", "max_times", "after")},
    **{name: name for name in ("growth_from", "latest_starts", "latest_ends", "max_pauses", "setup_cost")},
    "allowed": "allowed_machines",
    "penalties": "skip_costs",
}


def rows_in(path: Path) -> list[Row]:
    return [json.loads(line) for line in path.read_text().splitlines()]


def instance_of(row: Row, objective: str = "total") -> Instance:
    given = {keyword: row[key] for key, keyword in _KEYWORDS.items() if key in row}
    if "thresholds" in row:
        columns = {"threshold": row["thresholds"], "extra_time": row["extra_times"]}
        given |= {"duration": "step", "columns": columns}
    if "setups" in row:
        given["setups"] = _setups(row["setups"])
    if "machines" in row:
        given["machines"] = [_machine(row, index) for index in range(len(row["machines"]))]
    unlike = {"base_times": row["times"]} if "times" in row else {}
    if "wear" in row:
        given["duration"] = "wear"
        (unlike if isinstance(row["wear"][0], list) else given)["wear"] = row["wear"]
    if unlike:
        given["by_machine"] = {
            machine.name: {keyword: [own[index] for own in table] for keyword, table in unlike.items()}
            for index, machine in enumerate(given["machines"])
        }
    calendar = Calendar(row.get("hours", ()), closed=row.get("closed", ()))
    return Instance(row["rates"], objective=objective, calendar=calendar, **given)


def _machine(row: Row, index: int) -> Machine:
    own = {
        key.replace("maintenance", "maintenance_time"): value for key, value in row["machines"][index].items()
    }
    if "machine_setups" in row:
        own["setups"] = _setups(row["machine_setups"][index])
    return Machine(str(index + 1), **own)


def _setups(table: list[list[Any]]) -> Setups:
    return Setups(table[1:], first=table[0])
