"""What people type on the sheets that are handed out. It is whatever the writer left no checksum of."""

import io
import re
import zlib
from collections.abc import Iterable, Iterator, Mapping
from importlib import import_module
from typing import Any

from vshape.files.cells.content import text_of
from vshape.files.plans.columns import CHECKSUMS_SHEET, PLAN_SHEET, SETUPS_SHEET
from vshape.model.origin import Remark

JOB_COLUMN, NOTES = 2, "Notes"  # Counted from 0.
_RESPELLED = re.compile(r"_x[0-9A-F]{4}_|[\s\x00-\x1f]")  # As a spreadsheet may, when it saves.


def checksum(job: str, text: str) -> str:
    """Of a cell that the writer filled in a job's row. In any other row, `job` is empty."""
    return f"{zlib.crc32(ascii([_RESPELLED.sub('', each) for each in (job, text)]).encode()):x}"


def remarks_in(book: Any, sheets: Iterable[str], renamed: Mapping[str, str]) -> list[Remark]:
    """Those on the handouts among some `sheets` of a written plan's workbook, under the jobs' new names."""
    rows = book.rows(CHECKSUMS_SHEET) if CHECKSUMS_SHEET in book.names else ()
    ours, found = {each for row in rows for cell in row.cells for each in str(cell).split()}, []
    commented = b"xl/comments" in book.data and import_module("openpyxl").load_workbook(io.BytesIO(book.data))
    for sheet in sheets:
        if sheet in book.names and sheet not in (PLAN_SHEET, SETUPS_SHEET, CHECKSUMS_SHEET):
            rows = [[*map(text_of, row.cells), *_comments(commented, sheet, row)] for row in book.rows(sheet)]
            typed = _typed(rows, ours) if ours else _typed_beside(rows, book)
            found += [Remark(sheet, renamed.get(job, job), "; ".join(texts)) for job, texts in typed if texts]
    return found


def _comments(workbook: Any, sheet: str, row: Any) -> list[str]:
    """The notes that a spreadsheet attaches to a row's cells."""
    cells = (workbook[sheet].cell(row.number, at + 1) for at in range(len(row.cells) if workbook else 0))
    return [cell.comment.text.strip() for cell in cells if cell.comment]


def _typed(rows: list[list[str]], ours: set[str]) -> Iterator[tuple[str, list[str]]]:
    header = next((row for row in rows if NOTES in row and checksum("", row[0]) in ours), [])
    labels = {column: f"{label}: " for column, label in enumerate(header) if label not in ("", NOTES)}
    for row in rows:
        job = row[JOB_COLUMN] if row[JOB_COLUMN:] and checksum(*[row[JOB_COLUMN]] * 2) in ours else ""
        typed = {at: text for at, text in enumerate(row) if text and checksum(job, text) not in ours}
        yield job, [(labels.get(column, "") if job else "") + text for column, text in typed.items()]


def _typed_beside(rows: list[list[str]], book: Any) -> Iterator[tuple[str, list[str]]]:
    """Up to version 3, a machine's sheet repeated some columns of the first, with the job in the second."""
    labels, *jobs = (list(map(text_of, row.cells)) for row in book.rows(book.names[0]))
    names = {name for row in jobs for name in row[1:2]}
    repeated = {column for column, label in enumerate(rows[0] if rows else ()) if label and label in labels}
    for row in rows[1:]:
        job = row[1] if row[1:] and row[1] in names else ""
        yield job, [text for column, text in enumerate(row) if text and not (job and column in repeated)]
