"""What an instance has beyond the affine model. A bound or solver lists the features that it holds for."""

import operator
from typing import Any

from vshape.durations import Linear
from vshape.model.fields import JOB_FIELDS, MACHINE_FIELDS, SHOP_FIELDS, Field
from vshape.model.setups import Travel

_WORDS = {
    "after": "there are precedences",
    "by_machine": "jobs differ by machine",
    "calendar": "there are working hours or closures",
    "change_cost": "changes have a cost",
    "growth_from": "jobs grow from their own dates",
    "kept": "some jobs are kept in place",
    "machine_setups": "there are setups by machine",
    "machines": "the machine has its own speed or start",
    "maintenance": "there is maintenance",
    "remaining": "some jobs have started",
    "setup_cost": "setups have a cost",
    "travel": "there is travel",
    "wear": "machines wear",
}
KNOWN_FEATURES = frozenset(
    {
        *("machines", "duration", "growth_from", "max_times", "calendar", "setups", "after"),
        *("latest_starts", "latest_ends", "max_pauses", "skip_costs", "setup_cost"),
        *("wear", "maintenance", "by_machine", "machine_setups"),
        *("homes", "travel", "kept", "remaining", "change_cost"),
    }
)
"""Those that the exact timeline was written for, and that the kinds of jobs and machines allow for."""


def features_of(jobs: Any) -> dict[str, str]:
    """The features by name, and in words.

    A field gives one if it differs from its default, unless it is `affine` or is judged here to do nothing.
    """
    law, words = jobs.duration, dict(_WORDS)
    if len(jobs.machines) > 1:
        words["machines"] = f"there are {len(jobs.machines):,} machines"
    has_ages = type(law) is Linear and any(map(operator.mul, jobs.rates, jobs.job_columns["grows_from"]))
    is_fouling = jobs.growth_from == "maintenance"
    words["duration"] = "jobs grow from maintenance" if is_fouling else f"the duration law is {law.name}"
    if jobs.growth_from == "release":
        words["growth_from"] = "jobs grow from their releases"
    judged = {
        "machines": len(jobs.machines) > 1,
        "available_from": max(jobs.first_free) != jobs.start_time,
        "duration": type(law) is not Linear,
        "grows_from": has_ages,
        "growth_from": jobs.growth_from not in ("zero", "release", "maintenance"),
        "maintenance_time": jobs.has_maintenance,
        **dict.fromkeys(("calendar", "hours", "closed"), any(jobs.calendars)),
    }
    given: list[tuple[Field, Any]] = [(row, [getattr(jobs, row.name)]) for row in SHOP_FIELDS]
    given += [(row, [getattr(each, row.name) for each in jobs.machines]) for row in MACHINE_FIELDS]
    given += [(row, getattr(jobs, row.name)) for row in JOB_FIELDS]
    names = [
        f"growth from {jobs.growth_from}" if row.name == "growth_from" else row.feature or row.name
        for row, values in given
        if not row.affine and judged.get(row.name, values.count(row.default) < len(values))
    ]
    names += ["wear"] * law.uses_wear + ["travel"] * any(type(each) is Travel for each in jobs.setups_on)
    names.sort(key=lambda name: name != "machines")
    return {name: words.get(name, f"there are {name.replace('_', ' ')}") for name in names}
