"""Due dates at the end of a day, which is 24:00 to a planner and the next day's 00:00 to a computer."""

from collections.abc import Sequence
from datetime import datetime, time, timedelta

from gmpy2 import mpq

from vshape.instance import Instance
from vshape.model.origin import Epoch

# No cell shows 24:00. This is the last tenth of a second that a spreadsheet does not round to the next day.
_LAST_IN_A_CELL = time(23, 59, 59, 400_000)
_SHORTFALL = timedelta(milliseconds=600)


def has_day_ends(instance: Instance) -> bool:
    """Whether a due date at midnight belongs to the day before: the last on which work counts."""
    due_clock = instance.origin.shop and instance.origin.shop.due_clock
    return any(instance.calendars) or due_clock == timedelta(days=1)


def for_a_cell(due: datetime) -> datetime:
    return due - _SHORTFALL if due.time() == time() else due


def from_cells(dues: Sequence[mpq | None], epoch: Epoch) -> list[mpq | None]:
    """The due dates that `for_a_cell` was given."""
    shortfall = mpq(_SHORTFALL.microseconds, 10**6 * epoch.unit_seconds)
    moments = {due: epoch.moment(due) for due in set(dues) if due is not None}
    ends = {due for due, moment in moments.items() if moment and moment.time() == _LAST_IN_A_CELL}
    return [due + shortfall if due in ends else due for due in dues]
