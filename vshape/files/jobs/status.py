"""Leaving out the jobs whose status says that they are over."""

from vshape.errors import InputError, quoted
from vshape.files.cells.content import text_of
from vshape.files.layout.columns import Header
from vshape.files.layout.sifting import places
from vshape.files.options import Layout, Reading, Row

FINISHED = {
    "done", "complete", "completed", "finished", "closed", "resolved", "cancelled", "canceled", "erledigt",
    "fertig",
}  # fmt: skip


def split_by_status(
    header: Header, rows: list[Row], reading: Reading, layout: Layout
) -> tuple[list[Row], list[Row]]:
    """The rows to plan, and those to skip."""
    if "status" not in header.roles:
        if reading.skipped_statuses:
            said = reading.notes if header.written else reading.warnings
            said.append(
                "No column holds a status, so no job was skipped. Name one with --column status=LABEL."
            )
        return rows, []
    column, kept, skipped = header.roles["status"][0], list[Row](), list[Row]()
    for row in rows:
        (skipped if text_of(row.cells[column]).casefold() in reading.skipped_statuses else kept).append(row)
    if not kept:
        raise InputError("--skip-status leaves no jobs")
    if skipped:
        reading.left_out(f"Skipped for their status: {places(layout, [row.number for row in skipped])}.")
    if missed := sorted({text_of(row.cells[column]).casefold() for row in kept} & FINISHED):
        reading.warnings.append(
            f"Jobs marked {quoted(missed[0])} in the column "
            f"{quoted(header.labels[column])} were planned too. "
            "To leave them out, add that to --skip-status."
        )
    return kept, skipped
