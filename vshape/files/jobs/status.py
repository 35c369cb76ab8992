"""Leaving out the jobs whose status says that they are over."""

from vshape.errors import InputError, quoted
from vshape.files.cells.content import text_of
from vshape.files.options import Layout, ReadOptions, Row
from vshape.files.tables.header import Header
from vshape.files.tables.row_filter import places

FINISHED = {
    "done", "complete", "completed", "finished", "closed", "resolved", "cancelled", "canceled", "erledigt",
    "fertig",
}  # fmt: skip


def split_by_status(
    header: Header, rows: list[Row], options: ReadOptions, layout: Layout
) -> tuple[list[Row], list[Row]]:
    """The rows to plan, and those to skip."""
    if "status" not in header.roles:
        if options.skipped_statuses:
            said = options.report.notes if header.written else options.report.warnings
            said.append(
                "No column holds a status, so no job was skipped. Name one with --column status=LABEL."
            )
        return rows, []
    column, kept, skipped = header.roles["status"][0], list[Row](), list[Row]()
    for row in rows:
        (skipped if text_of(row.cells[column]).casefold() in options.skipped_statuses else kept).append(row)
    if not kept:
        raise InputError("--skip-status leaves no jobs")
    if skipped:
        options.report.left_out(
            f"Skipped for their status: {places(layout, [row.number for row in skipped])}."
        )
    if missed := sorted({text_of(row.cells[column]).casefold() for row in kept} & FINISHED):
        options.report.warnings.append(
            f"Jobs marked {quoted(missed[0])} in the column "
            f"{quoted(header.labels[column])} were planned too. "
            "To leave them out, add that to --skip-status."
        )
    return kept, skipped
