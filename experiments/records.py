"""A schedule by the names of its jobs and machines, as JSON holds it."""

from collections.abc import Mapping
from typing import Any

from vshape import Instance, Schedule

FORMAT_VERSION = 3  # Of a command's JSON, and of a written front.


def by_name(schedule: Schedule) -> dict[str, Any]:
    """`order`, with the planned jobs by start, and where they apply `plan` and `maintained`."""
    instance = schedule.instance
    record: dict[str, Any] = {"order": list(schedule.names)}
    if instance.has_machines:
        record["plan"] = {
            machine.name: [instance.names[job] for job in jobs]
            for machine, jobs in zip(instance.machines, schedule.plan, strict=True)
        }
    if instance.has_maintenance:
        record["maintained"] = [instance.names[job] for job in schedule.maintained]
    return record


def from_names(instance: Instance, record: Mapping[str, Any]) -> Schedule:
    job_named = {name: job for job, name in enumerate(instance.names)}
    lists = (
        [record["plan"][each.name] for each in instance.machines] if "plan" in record else [record["order"]]
    )
    plan = [[job_named[name] for name in names] for names in lists]
    return Schedule(
        instance, plan=plan, maintained=[job_named[name] for name in record.get("maintained", ())]
    )
