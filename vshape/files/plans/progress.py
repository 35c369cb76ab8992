"""What has happened since a plan was written: which jobs are done or started, and where the crews are."""

from collections.abc import Sequence
from typing import Any

from gmpy2 import mpq

from vshape.files.cells.names import Names
from vshape.files.cells.timescale import Timescale
from vshape.files.plans.columns import Planned
from vshape.files.plans.plan_rows import PlanRow
from vshape.files.tables.table import Table
from vshape.files.tables.values import coordinates_of

_NEVER_VISITED = ("cancel", "abgesagt", "storniert", "reject", "duplicate", "withdrawn")  # Statuses.


def done_as_planned(rows: Sequence[PlanRow], planned: Planned, now: mpq) -> list[PlanRow]:
    """The rows that were to be over by `now`. It marks those that were to have started.

    A row with news of its own has fallen behind, and so has each that was to follow it.
    """
    done, names, behind, held_up = [], Names(row["job"] for row in rows), set[str](), set[str]()
    for job, times in planned.items():
        row = rows[job]
        has_news = row.has_new_status or row["remaining"] or row["complete"]
        if has_news or row["machine"] in held_up or not behind.isdisjoint(names.listed(row["after"])):
            behind.add(row["job"])
            held_up.add(row["machine"])
        elif times.start < now:
            row.is_going_on = True
            done += [row] * (times.end <= now)
    return done


def last_places(rows: Sequence[PlanRow], skipped: Table, scale: Timescale) -> dict[str, Any]:
    """By its name, where each machine did its last job that is done, or whose row was deleted."""
    places, listed = dict[str, Any](), {row.written.job for row in rows if row.written}
    coordinates = coordinates_of(skipped, scale)
    indices = {row.number: at for at, row in enumerate(skipped.rows)}
    for row in rows:
        if row.written and row.written.came_from and str(row.written.before) not in listed:
            places.setdefault(row["machine"], row.written.came_from)
        if row.number in indices and not row["status"].strip().casefold().startswith(_NEVER_VISITED):
            place = coordinates and coordinates[0][indices[row.number]]
            places[row["machine"]] = place or row["family"] or row["job"]
    return places
