"""Which jobs can trade places without changing any plan's value."""

from itertools import chain
from typing import Any

import numpy as np

from vshape.model.features import KNOWN_FEATURES
from vshape.model.fields import JOB_FIELDS


def identical_jobs(instance: Any) -> list[int]:
    """For each job of an instance, the first job that the objective and the model cannot tell from it."""
    objective, size = instance.objective, len(instance)
    reads_numbers = objective.may_read("number") or instance.duration.may_read("number")
    if reads_numbers or not instance.is_within(KNOWN_FEATURES):
        return list(range(size))
    unread = {"names", "due_dates"} if instance.is_built_in and not objective.needs_due_dates else {"names"}
    floats = [column.tolist() for name, column in instance.floats._asdict().items() if name not in unread]
    firsts: dict[Any, int] = {}
    kinds = [firsts.setdefault(row, job) for job, row in enumerate(zip(*floats, strict=True))]
    columns = [instance.stated(row.name) for row in JOB_FIELDS if row.name not in unread]
    columns += chain(instance.columns.values(), *(own.values() for own in instance.by_machine.values()))
    columns += {id(setups): setups.families for setups in instance.setups_on if setups}.values()
    columns += [list(map(tuple, instance.followers))] if instance.has_precedences else []
    columns, kept = list(filter(None, columns)), set(chain(*instance.kept))
    firsts.clear()
    for job in np.flatnonzero(np.bincount(kinds)[kinds] > 1).tolist():  # Only equal floats can be equal.
        kinds[job] = job if job in kept else firsts.setdefault(tuple(column[job] for column in columns), job)
    return kinds
