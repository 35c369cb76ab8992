"""Schedules as CSV, JSON or xlsx. Each reads back as the same jobs, in run order."""

import csv
import io
import json
import operator
import os
from collections.abc import Iterable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any, NamedTuple

from vshape.arithmetic.rational import decimal_string
from vshape.errors import InputError, import_extra
from vshape.files.cells.escaping import escape
from vshape.files.output.atomic import check_destination, replacing
from vshape.files.output.crew_sheet import with_print_columns
from vshape.files.output.instance_tables import Column
from vshape.files.output.pages import Book
from vshape.files.output.rows import PlanTable
from vshape.files.output.workbook import write_workbook
from vshape.files.plans.columns import PLAN_SHEET
from vshape.files.plans.metadata import VERSION
from vshape.files.plans.remarks import remarks_in
from vshape.files.sources.workbook import Workbook
from vshape.model.origin import Remark
from vshape.schedule import Schedule

_DIGITS = 30


class Sheet(NamedTuple):
    """What to write. In JSON the rows stand under `key`, after the `head`."""

    columns: Sequence[Column]
    rows: Iterable[Sequence[str]]
    head: dict[str, Any]
    key: str


def write_schedule(
    schedule: Schedule, path: str | os.PathLike[str], *, print_columns: str | Iterable[str] | None = None
) -> None:
    """Write a plan, atomically. It reads back with `read_jobs`, and docs/plans.md describes it.

    Parameters
    ----------
    schedule
        The plan, or a result that holds one.
    path
        Its suffix names the format: .csv, .json or .xlsx. Notes on the crews' sheets of a workbook that is
        already there are kept.
    print_columns
        The columns of a crew's sheet, besides the job and its times. By default, all of the user's own.
    """
    suffix, schedule = check_schedule_path(path), getattr(schedule, "schedule", schedule)
    if print_columns is not None:
        schedule = Schedule.trusted(with_print_columns(schedule.instance, print_columns), schedule.array)
    instance = schedule.instance
    if suffix == ".xlsx":
        with replacing(path) as scratch:
            return write_workbook(schedule, scratch, [*instance.origin.remarks, *_remarks_at(Path(path))])
    table = PlanTable(schedule, _DIGITS)
    head = {"format_version": VERSION, "objective_name": instance.objective.name, "made_with": table.metadata}
    if suffix == ".json":
        head |= {"objective": decimal_string(schedule.objective), "start_time": table.metadata["start"]}
    else:
        table.add_metadata()
    write_sheet(Sheet(list(table.columns), table.rows(), head, "jobs"), path)


def _remarks_at(path: Path) -> list[Remark]:
    """Those in the workbook that is about to be replaced."""
    with suppress(OSError, InputError):
        book = Workbook(path.read_bytes())
        return remarks_in(book, book.names if PLAN_SHEET in book.names else (), {})
    return []


def write_sheet(sheet: Sheet, path: str | os.PathLike[str]) -> None:
    writer = _WRITERS[check_schedule_path(path)]
    with replacing(path) as scratch:
        writer(sheet, scratch)


def check_schedule_path(path: str | os.PathLike[str]) -> str:
    suffix = check_destination(path, _WRITERS)
    if suffix == ".xlsx":
        import_extra("xlsxwriter", "xlsx", "writing a workbook")
    return suffix


def _write_csv(sheet: Sheet, path: Path) -> None:
    spellings = [escape if column.is_text else str for column in sheet.columns]
    writer = csv.writer(buffer := io.StringIO())
    writer.writerow(escape(column.label) for column in sheet.columns)
    writer.writerows(map(operator.call, spellings, row) for row in sheet.rows)
    text = buffer.getvalue()  # Excel needs the mark to read UTF-8.
    path.write_bytes(text.encode("utf-8" if text.isascii() else "utf-8-sig", "backslashreplace"))


def _write_json(sheet: Sheet, path: Path) -> None:
    labels = [column.label for column in sheet.columns]
    with path.open("w", encoding="utf-8") as file:
        file.write(json.dumps(sheet.head)[:-1] + f', "{sheet.key}": [')
        for index, row in enumerate(sheet.rows):
            record = dict(zip(labels, row, strict=True)) | {labels[0]: None if row[0] == "" else index + 1}
            file.write(f"{',' * bool(index)}\n{json.dumps(record)}")
        file.write("\n]}\n")


def _write_xlsx(sheet: Sheet, path: Path) -> None:
    with Book.at(path) as book:
        book.add_table(sheet.key, sheet.columns, sheet.rows, len(sheet.columns))


_WRITERS = {".csv": _write_csv, ".json": _write_json, ".xlsx": _write_xlsx}
