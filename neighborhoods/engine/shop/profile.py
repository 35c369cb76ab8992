"""The current plan of a shop as kernels read it."""

from collections.abc import Callable
from copy import copy
from typing import Annotated, Any, Self, get_origin

import numpy as np

from vshape.compiled.structs import Integers, Struct
from vshape.pricing.replay.shop_tables import ShopTables
from vshape.pricing.replay.timetable import Timetable

OUTLOOK = np.dtype(
    [
        ("start", "f8"),  # This and the next are at most the job's, in ticks.
        ("end", "f8"),
        ("cost", "f8"),  # At least what it adds to the sum.
        # The rest is about the jobs that follow it on its machine.
        ("rise", "f8"),  # The least that they lose by each tick that it ends later.
        ("fall", "f8"),  # The most that they gain by each tick that it ends earlier.
        ("spare", "f8"),  # The most that they can gain at all.
        ("doubt", "f8"),  # What rounding can take off a bound on their cost.
        ("growth", "f8"),  # What a tick of its delay becomes by the next job that waits, or the last.
        ("waits", "i8"),  # How many of them wait.
    ],
    align=True,
)
"""One for each job: what a screen needs to bound the cost of moving it in time."""


class ShopProfile(Struct):
    tables: ShopTables
    timetable: Timetable
    outlooks: Annotated[np.ndarray, OUTLOOK]
    machine_at: (
        Integers  # By position. A separator, and the end of the sequence, count to the machine before.
    )
    begins: Integers  # By machine: its first position. One more stands for a machine after the last.
    is_stale: Annotated[np.ndarray, np.bool_]  # By machine.
    critical: int  # The job that sets the objective's maximum, if it has one.
    slides: bool  # Whether a delay passes through jobs in proportion, so that tangents bound them.
    end_in_hours: Callable[[int, int, float, float, float], float]

    def __init__(self, timetable: Timetable) -> None:
        jobs, machines = len(timetable.shop.jobs), len(timetable.shop.machines)
        super().__init__(tables=timetable.shop, timetable=timetable, outlooks=np.zeros(jobs, OUTLOOK))
        self.machine_at, self.begins = np.zeros(jobs + machines, np.int64), np.zeros(machines + 1, np.int64)
        self.machine_at[-1], self.begins[-1] = machines - 1, jobs + machines
        self.is_stale = np.zeros(machines, bool)

    def twin(self) -> Self:
        twin = _with_own_arrays(self)
        twin.timetable = _with_own_arrays(self.timetable)
        return twin


def _with_own_arrays(struct: Any) -> Any:
    twin = copy(struct)
    for name, kind in type(struct).__annotations__.items():
        if get_origin(kind) is Annotated:
            array = getattr(struct, name)
            setattr(twin, name, array.view(np.uint8).copy().view(array.dtype))
    return twin
