"""What a person has changed in a written plan. Each edit is applied, or named in a warning."""

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import Any

from gmpy2 import mpq

from vshape.errors import InputError, quoted
from vshape.files.cells.names import Names
from vshape.files.cells.timescale import Timescale
from vshape.files.cells.units import SECONDS
from vshape.files.options import Report
from vshape.files.plans.columns import TIMES, Planned
from vshape.files.plans.plan_rows import PlanRow, is_close, rough
from vshape.files.tables.table import Table, listing
from vshape.files.tables.values import numbers_in

_TO_MOVE = "To move a job, edit 'position', or give it a 'release_time' or an 'appointment'."
_TO_RESIZE = "To change a job's work, edit 'base_time' or 'remaining'."


def jobs_in(rows: Sequence[PlanRow]) -> str:
    """Their names, for a message."""
    return listing([quoted(row["job"]) for row in rows])


def follow_names(rows: Sequence[PlanRow], report: Report) -> dict[str, str]:
    """Let a job that was renamed still be waited for. It returns the new names by the old."""
    names, unknown = {row["job"] for row in rows}, []
    renamed = {row.written.job: row["job"] for row in rows if row.written and row.written.job not in names}
    known = Names([*names, *renamed])
    for row in (row for row in rows if row["after"]):
        earlier = known.listed(row["after"])
        unknown += [quoted(name) for name in earlier if not known.find(name)]
        if not renamed.keys().isdisjoint(earlier):
            items = (renamed.get(name, name).replace('"', '""') for name in earlier)
            row["after"] = "; ".join(f'"{item}"' for item in items)
    positions = [position for row in rows if row.written and (position := rough(row.cell("position")))]
    if unknown and max(positions, default=0) == len(positions):
        report.warnings.append(
            f"A job waits for {listing(unknown)}, which no row names, although none was deleted. "
            "If a job was renamed, rename it in the column 'after' too."
        )
    return renamed


def follow_positions(rows: list[PlanRow], report: Report) -> None:
    """Where positions were edited, sort the rows by them. Otherwise the rows give the order."""
    positions = {row: own for row in rows if (own := rough(row.cell("position"))) is not None}
    # Of two rows with one position, the one that was to start later has been moved there.
    ranks = {row: (own, -math.inf if row.start is None else -row.start) for row, own in positions.items()}
    starts = [row.start for row in sorted(ranks, key=ranks.__getitem__)]
    if None in starts or starts != sorted(starts) or len(set(positions.values())) < len(positions):
        rows.sort(key=lambda row: ranks.get(row, (math.inf,)))
        return report.notes.append("The positions were edited, and give the order of the jobs.")
    last: dict[str, Any] = {}
    for row in (row for row in rows if row.start is not None):
        if row.start < last.get(row["machine"], row.start):
            return report.warnings.append(
                f"The rows were moved, from {jobs_in([row])} on, and their order was taken as the plan. "
                "If they were only sorted, sort them by 'position' again."
            )
        last[row["machine"]] = row.start


def follow_priorities(rows: Sequence[PlanRow], table: Table, weights: list[Any]) -> None:
    """The `weights` were read from the priorities. Where one is as written, the weight's cell holds."""
    priorities = table.texts_of("priority")
    for column in table.columns("weight") if priorities else ():
        for job, weight in enumerate(numbers_in(table, column, 0, gaps=True)):
            if weight is not None and (own := rows[job].written) and own.priority == priorities[job]:
                weights[job] = weight


def warn_of_edited_priorities(rows: Sequence[PlanRow], report: Report) -> None:
    """For a plan without --priorities. Up to version 3, only unlike weights for one priority show an edit."""
    edited, weights = [], defaultdict(set)
    for row in (row for row in rows if row.written and row["priority"]):
        if (priority := row.written and row.written.priority) is None:
            weights[row["priority"]].add(rough(row.cell("weight")))
        elif priority != row["priority"]:
            edited.append(row)
    if edited := edited or [row for row in rows if len(weights[row["priority"]]) > 1]:
        report.warnings.append(
            f"The column {quoted(rows[0].label('priority'))} seems to be edited ({jobs_in(edited)}), but "
            "only the column 'weight' counts. Edit that, or give --priorities."
        )


def warn_of_edited_times(rows: Sequence[PlanRow], planned: Planned, table: Table, scale: Timescale) -> None:
    """`planned` has the written times by job, on this `scale`."""
    edited = defaultdict[str, list[PlanRow]](list)
    for job, times in planned.items():
        row = rows[job]
        start, work, end = (row.written or times)[1:4]
        if "made_with" not in table.header.written and not is_close(start + work, end):
            work = end - start  # Such a plan remembers nothing, but has no pauses.
        for label, number in zip(TIMES, (start, work, end), strict=True):
            edited[label] += [row] * (not is_close(rough(row.cell(label)), number))
        for label, moment in (("starts_at", times.start), ("ends_at", times.end)):
            edited[label] += [row] * _is_retyped(row.cell(label), moment, table, scale)
    for label in filter(edited.get, edited):
        remedy = _TO_RESIZE if label == "processing_time" else _TO_MOVE
        table.warn(f"'{label}' was edited for {jobs_in(edited[label])}, but it is computed anew. {remedy}")
        table.report.is_whole = False


def _is_retyped(cell: Any, planned: Any, table: Table, scale: Timescale) -> bool:
    if not (cell and (epoch := scale.epoch)) or epoch.text(planned) in (cell, None):
        return False
    try:
        seconds = abs(scale.moment(cell, table.numerals) - mpq(planned)) * epoch.unit_seconds + 60
    except InputError:
        return True
    return (seconds if epoch.dated else seconds % SECONDS["days"]) > 120
