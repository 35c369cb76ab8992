"""Schedules as CSV, JSON or xlsx. Each reads back as the same jobs, in run order."""

import csv
import json
import os
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from vshape.arithmetic.rational import decimal_string, exact_string
from vshape.errors import import_extra
from vshape.files.cells.escaping import escape
from vshape.files.output.atomic import check_destination, replacing
from vshape.files.output.handout import write_handout
from vshape.files.output.pages import Book
from vshape.files.output.record import record_of, version_of
from vshape.files.output.rows import Column, extra_fields, fields_of, rows_of, table_fields
from vshape.schedule import Schedule

_DIGITS = 30


class Sheet(NamedTuple):
    """What to write. In JSON the rows stand under `key`, after the `head`."""

    columns: Sequence[Column]
    rows: Iterable[Sequence[str]]
    head: dict[str, Any]
    key: str
    is_ascii: bool


def write_schedule(schedule: Schedule, path: str | os.PathLike[str]) -> None:
    """Write the jobs and their times atomically, in the format that the path's suffix names."""
    suffix = check_schedule_path(path)
    schedule = getattr(schedule, "schedule", schedule)
    if suffix == ".xlsx":
        with replacing(path) as scratch:
            return write_handout(schedule, scratch)
    instance, origin = schedule.instance, schedule.instance.origin
    if suffix == ".json":
        fields, head = [*fields_of(instance, _DIGITS), *extra_fields(instance)], _head(schedule)
    else:
        fields, head = table_fields(instance, _DIGITS), {}
    labels = [
        *(machine.name for machine in instance.machines),
        *(getattr(instance.setups, "labels", None) or ()),
    ]
    texts = [instance.names, labels, instance.columns, origin.extras, *origin.extras.values()]
    rows, is_ascii = (
        rows_of(fields, schedule.placements(exact=False)),
        all("".join(each).isascii() for each in texts),
    )
    write_sheet(Sheet([field.column for field in fields], rows, head, "jobs", is_ascii), path)


def _head(schedule: Schedule) -> dict[str, Any]:
    instance, record = schedule.instance, record_of(schedule.instance)
    head = {
        "format_version": (version := version_of(instance, record)),
        "objective": decimal_string(schedule.objective),
        "objective_name": instance.objective.name,
        "start_time": exact_string(instance.start_time),
    }
    return head | {"made_with": record} if version > 2 else head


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
    texts = [index for index, column in enumerate(sheet.columns) if column.is_text]

    def escaped(rows: Iterable[Sequence[str]]) -> Iterator[list[str]]:
        for row in map(list, rows):
            for index in texts:
                row[index] = escape(row[index])
            yield row

    # Excel needs the byte-order mark to read anything but ASCII as UTF-8.
    with path.open(
        "w", encoding="utf-8" if sheet.is_ascii else "utf-8-sig", errors="backslashreplace", newline=""
    ) as file:
        writer = csv.writer(file)
        writer.writerow(escape(column.label) for column in sheet.columns)
        writer.writerows(escaped(sheet.rows))


def _write_json(sheet: Sheet, path: Path) -> None:
    labels = [column.label for column in sheet.columns]
    with path.open("w", encoding="utf-8") as file:
        file.write(json.dumps(sheet.head)[:-1] + f', "{sheet.key}": [')
        for index, row in enumerate(sheet.rows):
            record = dict(zip(labels, row, strict=True)) | {labels[0]: index + 1}
            file.write(f"{',' * bool(index)}\n{json.dumps(record)}")
        file.write("\n]}\n")


def _write_xlsx(sheet: Sheet, path: Path) -> None:
    with Book.at(path) as book:
        page = book.page(sheet.key, sheet.columns)
        for row in sheet.rows:
            page.add(row)


_WRITERS = {".csv": _write_csv, ".json": _write_json, ".xlsx": _write_xlsx}
