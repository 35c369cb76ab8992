"""Putting a job off until its work meets no pause that is too long. Kernels compile these as they stand."""

from collections.abc import Callable
from typing import Any

from vshape.model.calendar import WorkingTime, first_open, first_reaching, last_at_most, next_break, worked_by

_MOST_STARTS = 1000


def end_of_long_pause(table: WorkingTime, start: Any, end: Any, longest: Any) -> Any:
    """When the first closed stretch between `start` and `end` that is over `longest` ends, or else 0."""
    worked, done = worked_by(table, start), worked_by(table, end)
    if end - start - (done - worked) <= longest:
        return 0
    for era in range(last_at_most(table.era_worked, worked), len(table.era_worked)):
        era_end = table.era_worked[era] + table.era_lengths[era]
        for passed in range(len(table.opens) + 1):  # After that the era's pauses only repeat.
            worked = min(next_break(table, era, worked), era_end) if passed < len(table.opens) else era_end
            if not worked < done:
                return 0
            reopens = first_open(table, worked)
            if reopens - first_reaching(table, worked) > longest:
                return reopens
            if worked == era_end:
                break
    return 0


def pausing_with(
    step: Callable[..., tuple[Any, Any, Any]], long_pause: Callable[..., Any]
) -> Callable[..., tuple[Any, Any, Any, Any]]:
    """The step of a job that has a `max_pause`, given the plain step and `end_of_long_pause`."""

    def step_with_pauses(
        shop: Any,
        job: Any,
        cap: Any,
        speed: Any,
        calendar: Any,
        setup: Any,
        free: Any,
        ready: Any,
        longest: Any,
    ) -> tuple[Any, Any, Any, Any]:
        """The start, work, end and overrun.

        A job that finds no start keeps its usual one. Its overrun is its closed time beyond `longest`.
        """
        start, work, end = usual = step(shop, job, cap, speed, calendar, setup, free, ready)
        # A job that fits nowhere in two whole periods of the hours fits nowhere later.
        for _ in range(min((2 * len(calendar.opens) + 1) * (len(calendar.era_begins) + 1), _MOST_STARTS)):
            reopens = long_pause(calendar, start, end, longest)
            if reopens == 0:
                return start, work, end, reopens
            start, work, end = step(shop, job, cap, speed, calendar, setup, free, reopens)
        start, work, end = usual
        return start, work, end, end - start - work - longest

    return step_with_pauses
