"""Questions about a machine's working time. A machine without a calendar is always open."""

from typing import Any

from gmpy2 import mpq

from vshape.model.calendar import Calendar, first_open, first_reaching, worked_by


def open_time(calendar: Calendar | None, begin: Any, end: Any) -> mpq:
    """The working time between two moments."""
    begin, end = mpq(begin), mpq(max(begin, end))
    if calendar is None:
        return end - begin
    return worked_by(calendar.working_time, end) - worked_by(calendar.working_time, begin)


def working_span(calendar: Calendar | None, free: Any, work: mpq) -> tuple[mpq, mpq]:
    """When some work begins and ends on a machine that is `free` for it."""
    if calendar is None:
        return mpq(free), mpq(free) + work
    done = worked_by(calendar.working_time, mpq(free))
    begin = first_open(calendar.working_time, done)
    return begin, max(begin, first_reaching(calendar.working_time, done + work))
