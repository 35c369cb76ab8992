"""The jobs that are over, and those that have started."""

from typing import Any

from gmpy2 import mpq

from vshape.errors import InputError, quoted
from vshape.files.cells.timescale import Timescale
from vshape.files.tables.table import Table, listing, places
from vshape.files.tables.unused import FINISHED, STARTED
from vshape.files.tables.values import numbers_in, values_of


def split_by_status(table: Table) -> tuple[Table, Table]:
    """The jobs to plan, and those to skip. In a written plan, the usual words need no option."""
    options, is_written = table.options, bool(table.header.written)
    if (options.skipped_statuses or options.started_statuses) and not (table.columns("status") or is_written):
        table.warn("No column holds a status. Name one with --column status=LABEL.")
    over = options.skipped_statuses | (FINISHED if is_written else set())
    are_over = [
        status in over or share == 1
        for status, share in zip(_statuses(table), _shares_done(table), strict=True)
    ]
    if not any(are_over):
        kept, skipped = table, table.with_rows([])
    elif all(are_over):
        raise InputError("every job is done or skipped for its status, which leaves no jobs")
    else:
        rows = list(zip(table.rows, are_over, strict=True))
        kept, skipped = (table.with_rows([row for row, own in rows if own == side]) for side in (False, True))
        table.report.left_out(
            f"Skipped for their status: {places(table.layout, [row.number for row in skipped.rows])}."
        )
    for words, option in ((FINISHED, "--skip-status"), (STARTED, "--started-status")):
        if not is_written and (
            missed := sorted((words - options.started_statuses).intersection(_statuses(kept)))
        ):
            table.warn(
                f"Jobs marked {listing([*map(quoted, missed)])} were planned like new ones. "
                f"Add that to {option}."
            )
    return kept, skipped


def remaining_times(table: Table, scale: Timescale, base_times: list[Any]) -> list[mpq | None]:
    """What is left of each job, where a cell says so. It sets the table's `started` and `shares_done`."""
    written, left = table.header.written, values_of(table, scale, "remaining") or [None] * len(table.rows)
    words = table.options.started_statuses | (STARTED if written else set())
    table.shares_done = _shares_done(table)
    for job, (status, share) in enumerate(zip(_statuses(table), table.shares_done, strict=True)):
        if (
            share and left[job] is None and table.is_new[job]
        ):  # A written plan knows the work that it planned.
            left[job] = (1 - share) * (base_times[job] or 0)
        elif left[job] == base_times[job] and not (written or share or status in words):
            left[job] = None  # Project tools say that all is left of a job that has not begun.
        table.started[job] = status in words or left[job] is not None or bool(share)
    return left


def keep_started_jobs(table: Table, jobs: dict[str, Any], positions: list[int | None] | None) -> None:
    """Put the started jobs first on their machines, unless a written plan has done so."""
    count = len(jobs["machines"] or [None])
    kept = jobs.get("kept") or [[] for _ in range(count)]
    if isinstance(kept, dict):
        kept = (
            [kept.get(machine.name, []) for machine in jobs["machines"]]
            if jobs["machines"]
            else [*kept.values()]
        )
    held = {job for own in kept for job in own}
    for job in reversed([job for job, has_started in enumerate(table.started) if has_started]):
        if job in held or (jobs["names"] and jobs["names"][job] in held):
            continue
        machine = 0 if count == 1 else positions[job] if positions else None
        left = jobs["base_times"][job] if jobs["remaining"][job] is None else jobs["remaining"][job]
        if machine is None:
            column = [
                *table.columns("machine"),
                *table.columns("remaining"),
                *table.columns("complete"),
                *table.columns("status"),
            ][0]
            raise table.fault(
                job, column, "the job has started, so name its one machine in a column 'machine'"
            )
        jobs["remaining"][job], kept[machine] = left, [job, *kept[machine]]
        if jobs["after"]:  # It has begun, whatever it was to wait for.
            jobs["after"][job] = ()
    jobs["kept"] = kept


def _statuses(table: Table) -> list[str]:
    texts = next(map(table.texts, table.columns("status")), [""] * len(table.rows))
    return [text.strip().casefold() for text in texts]


def _shares_done(table: Table) -> list[Any]:
    for column in table.columns("complete"):
        shares = numbers_in(table, column, 0, gaps=True)
        for job, share in enumerate(shares):
            if share and share > 1:
                raise table.fault(job, column, "more than 100% cannot be complete")
        return shares
    return [None] * len(table.rows)
