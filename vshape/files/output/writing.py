"""Schedules as CSV, JSON or xlsx. Each reads back as the same jobs, in run order."""

import csv
import io
import json
import os
import tempfile
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import Any, NamedTuple

from vshape.arithmetic.rational import decimal_string, exact_string
from vshape.errors import InputError, import_extra, quoted
from vshape.files.cells.escaping import escape
from vshape.files.output.atomic import check_destination, replacing
from vshape.files.output.rows import Column, columns_of, rows_of
from vshape.schedule import Schedule

_DIGITS, _SPREADSHEET_DIGITS = 30, 15
_LONGEST_CELL = 32_767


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
    instance, head = schedule.instance, {}
    if suffix == ".json":
        head = {
            "format_version": 2 if instance.has_due_dates or any(instance.release_times) else 1,
            "objective": decimal_string(schedule.objective),
            "objective_name": instance.objective.name,
            "start_time": exact_string(instance.start_time),
        }
    rows = rows_of(
        instance, schedule.slots(exact=False), _SPREADSHEET_DIGITS if suffix == ".xlsx" else _DIGITS
    )
    texts = [instance.names, instance.origin.extras, *instance.origin.extras.values()]
    write_sheet(
        Sheet(columns_of(instance), rows, head, "jobs", all("".join(part).isascii() for part in texts)), path
    )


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
    import xlsxwriter

    packed = (
        io.BytesIO()
    )  # A failed write to a file would leave XlsxWriter's archive open, to complain at exit.
    try:
        with (
            tempfile.TemporaryDirectory() as scratch,
            xlsxwriter.Workbook(packed, {"constant_memory": True, "tmpdir": scratch}) as book,
        ):
            page, bold = (
                book.add_worksheet("schedule" if sheet.key == "jobs" else sheet.key),
                book.add_format({"bold": True}),
            )
            page.set_column(1, len(sheet.columns) - 1, 16)
            page.freeze_panes(1, 0)
            for index, column in enumerate(sheet.columns):
                _write_text(page, 0, index, column.label, bold)
            for line, row in enumerate(sheet.rows, 1):
                for index, text in enumerate(row):
                    if not sheet.columns[index].is_text and _fits_a_cell(text):
                        page.write_number(line, index, float(text))
                    elif text:
                        _write_text(page, line, index, text)
    except xlsxwriter.exceptions.XlsxFileError as error:
        raise OSError(0, getattr(error.args[0], "strerror", None) or str(error)) from None
    path.write_bytes(packed.getbuffer())


def _write_text(page: Any, line: int, column: int, text: str, *style: Any) -> None:
    if len(text) > _LONGEST_CELL:
        raise InputError(f"{quoted(text)} is too long for a workbook cell")
    if text.startswith("<r>") and text.endswith("</r>"):  # XlsxWriter would pass it on as XML.
        page.write_rich_string(line, column, text[:1], text[1:2], text[2:])
    else:
        page.write_string(line, column, text, *style)


def _fits_a_cell(text: str) -> bool:
    """Whether a spreadsheet's number holds it whole. Anything else goes in as text."""
    digits = text.lstrip("-").partition("e")[0].replace(".", "").strip("0")
    return text == "0" or (
        digits.isdecimal() and len(digits) <= _SPREADSHEET_DIGITS and 1e-300 < abs(float(text)) < 1e300
    )


_WRITERS = {".csv": _write_csv, ".json": _write_json, ".xlsx": _write_xlsx}
