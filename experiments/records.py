"""A schedule by the names of its jobs and machines, as JSON holds it."""

from collections.abc import Mapping
from typing import Any

from vshape import Instance, Schedule


def by_name(schedule: Schedule) -> dict[str, Any]:
    """`order`, with all jobs by start, and where machines were stated `plan`, with each one's jobs."""
    instance = schedule.instance
    record: dict[str, Any] = {"order": list(schedule.names)}
    if instance.has_machines:
        record["plan"] = {
            machine.name: [instance.names[job] for job in jobs]
            for machine, jobs in zip(instance.machines, schedule.plan, strict=True)
        }
    return record


def from_names(instance: Instance, record: Mapping[str, Any]) -> Schedule:
    job_named = {name: job for job, name in enumerate(instance.names)}
    lists = (
        [record["plan"][each.name] for each in instance.machines] if "plan" in record else [record["order"]]
    )
    return Schedule(instance, plan=[[job_named[name] for name in names] for names in lists])


def format_version(instance: Instance) -> int:
    """Of a command's JSON, or a written front. In version 1, `order` alone says what the schedule is."""
    return 2 if instance.has_machines else 1
