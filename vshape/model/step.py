"""When a job starts and ends: the one definition, for exact numbers, intervals and floats."""

import math
from collections.abc import Callable
from typing import Any

NO_CAP = math.inf


def step_with(
    time_of: Callable[..., Any],
    worked_by: Callable[..., Any],
    first_open: Callable[..., Any],
    first_reaching: Callable[..., Any],
) -> Callable[..., tuple[Any, Any, Any]]:
    """The step for one kind of number, given the duration law and the calendar's functions for it."""

    def step(
        shop: Any, job: Any, cap: Any, speed: Any, calendar: Any, setup: Any, free: Any, ready: Any
    ) -> tuple[Any, Any, Any]:
        """The start, work and end of a job that is `ready` at one time, on a machine `free` at another."""
        if calendar is None:
            start = max(free + setup, ready)
            work = min(time_of(shop, job, start), cap) / speed
            return start, work, start + work
        worked = max(worked_by(calendar, free) + setup, worked_by(calendar, ready))
        start = first_open(calendar, worked)
        work = min(time_of(shop, job, start), cap) / speed
        if work == 0:  # It needs no open moment.
            start = max(
                ready, free if setup == 0 else first_reaching(calendar, worked_by(calendar, free) + setup)
            )
            return start, work, start
        return start, work, max(first_reaching(calendar, worked + work), start)

    return step
