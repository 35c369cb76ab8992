"""The jobs that are over, and those that have started."""

from itertools import compress
from operator import not_
from typing import Any

from gmpy2 import mpq

from vshape.errors import InputError, quoted
from vshape.files.cells.timescale import Timescale
from vshape.files.tables.table import Table
from vshape.files.tables.unused import FINISHED, STARTED
from vshape.files.tables.values import numbers_in, values_of


def split_by_status(table: Table) -> tuple[Table, Table]:
    """The jobs to plan, and those to skip. In a written plan, the usual words need no option."""
    options, is_written = table.options, bool(table.header.written)
    if (options.skipped_statuses or options.started_statuses) and not (table.columns("status") or is_written):
        table.warn("No column holds a status. Name one with --column status=LABEL.")
    over = options.skipped_statuses | (FINISHED if is_written else set())
    are_over = [own in over or done == 1 for own, done in zip(_statuses(table), _shares(table), strict=True)]
    if all(are_over):
        raise InputError("every job is done or skipped for its status, which leaves no jobs")
    skipped = table.with_rows(list(compress(table.rows, are_over)))
    if numbers := [row.number for row in skipped.rows]:
        table = table.with_rows(list(compress(table.rows, map(not_, are_over))))
        table.report.left_out(f"Skipped for their status: {table.places(numbers)}.")
    left = set() if is_written else set(_statuses(table)) - options.started_statuses
    for words, option in ((FINISHED, "--skip-status"), (STARTED, "--started-status")):
        for word in sorted(words & left):
            table.warn(f"Jobs marked {quoted(word)} were planned like new ones. Add that to {option}.")
    return table, skipped


def remaining_times(table: Table, scale: Timescale, base_times: list[Any]) -> list[mpq | None]:
    """What is left of each job, where a cell says so. It sets the table's `started` and `shares_done`."""
    written, left = table.header.written, values_of(table, scale, "remaining") or [None] * len(table.rows)
    words = table.options.started_statuses | (STARTED if written else set())
    table.shares_done = _shares(table)
    for job, (status, share) in enumerate(zip(_statuses(table), table.shares_done, strict=True)):
        if left[job] and left[job] == base_times[job] and not (written or share or status in words):
            left[job] = None  # Project tools say that all is left of a job that has not begun.
        table.started[job] = status in words or left[job] is not None or bool(share)
    return left


def keep_started_jobs(table: Table, jobs: dict[str, Any], positions: list[int | None] | None) -> None:
    """Put the started jobs first on their machines. A written plan does that itself."""
    kept: list[list[int]] = [[] for _ in jobs["machines"] or [None]]
    for job in compress(range(len(table.rows)), table.started):
        if (machine := (positions[job] if positions else None) if kept[1:] else 0) is None:
            roles = ("machine", "remaining", "complete", "status")
            column = next(column for role in roles for column in table.columns(role))
            raise table.fault(job, column, "it has started, so name its one machine in a column 'machine'")
        kept[machine].append(job)
        if jobs["remaining"][job] is None:
            jobs["remaining"][job] = work_left(table, jobs, job, machine)
        if jobs["after"]:  # It has begun, whatever it was to wait for.
            jobs["after"][job] = ()
    jobs["kept"] = kept


def work_left(table: Table, jobs: dict[str, Any], job: int, machine: int | None) -> mpq:
    """The working time that a started job still takes on a machine, by its base time and its share done."""
    own = jobs["machines"][machine] if jobs["machines"] and machine is not None else None
    times = jobs["by_machine"].get(own and own.name, {}).get("base_times")
    base = jobs["base_times"][job] if not times or times[job] is None else times[job]
    return (1 - (table.shares_done[job] or 0)) * (base or mpq(0)) / (own.speed if own else 1)


def _statuses(table: Table) -> list[str]:
    return [text.strip().casefold() for text in table.texts_of("status")] or [""] * len(table.rows)


def _shares(table: Table) -> list[Any]:
    """How much of each job is done, where a cell says so."""
    for column in table.columns("complete"):
        shares = numbers_in(table, column, 0, gaps=True)
        table.refuse(column, (share and share > 1 for share in shares), "more than 100% cannot be complete")
        return shares
    return [None] * len(table.rows)
