"""Schedules as CSV, JSON or xlsx. Each reads back as the same jobs, in run order."""

import csv
import json
import os
from collections.abc import Iterator
from pathlib import Path

from vshape.arithmetic.rational import decimal_string, exact_string
from vshape.errors import InputError, import_extra, quoted
from vshape.files.atomic import check_destination, replacing
from vshape.files.escaping import escape
from vshape.files.structured import SCHEDULE_FORMAT_VERSION
from vshape.schedule import Schedule

_COLUMNS = (
    "position",
    "job",
    "rate",
    "base_time",
    "weight",
    "start_time",
    "processing_time",
    "completion_time",
)
_SPREADSHEET_DIGITS = 15
_LONGEST_CELL = 32_767


def write_schedule(schedule: Schedule, path: str | os.PathLike[str]) -> None:
    """Write the jobs and their times atomically, in the format that the path's suffix names."""
    writer = _WRITERS[check_schedule_path(path)]
    with replacing(path) as scratch:
        writer(schedule, scratch)


def check_schedule_path(path: str | os.PathLike[str]) -> str:
    suffix = check_destination(path, _WRITERS)
    if suffix == ".xlsx":
        import_extra("xlsxwriter", "xlsx", "writing a workbook")
    return suffix


def _rows(schedule: Schedule, digits: int) -> Iterator[list[str]]:
    """Inputs are written exactly, the first start time among them, and computed times to `digits`."""
    instance = schedule.instance
    for position, (job, *times) in enumerate(schedule.slots(exact=False), 1):
        inputs = (instance.rates[job], instance.base_times[job], instance.weights[job])
        start, *others = (decimal_string(time, digits) for time in times)
        start = exact_string(instance.start_time) if position == 1 else start
        yield [str(position), instance.names[job], *map(exact_string, inputs), start, *others]


def _write_csv(schedule: Schedule, path: Path) -> None:
    # Excel needs the byte-order mark to read anything but ASCII as UTF-8.
    encoding = "utf-8" if all(map(str.isascii, schedule.names)) else "utf-8-sig"
    with path.open("w", encoding=encoding, errors="backslashreplace", newline="") as file:
        writer = csv.writer(file)
        writer.writerow(_COLUMNS)
        writer.writerows([position, escape(name), *rest] for position, name, *rest in _rows(schedule, 30))


def _write_json(schedule: Schedule, path: Path) -> None:
    head = {
        "format_version": SCHEDULE_FORMAT_VERSION,
        "objective": decimal_string(schedule.total),
        "start_time": exact_string(schedule.instance.start_time),
    }
    with path.open("w", encoding="utf-8") as file:
        file.write(json.dumps(head)[:-1] + ', "jobs": [')
        for index, row in enumerate(_rows(schedule, 30)):
            record = dict(zip(_COLUMNS, row, strict=True)) | {"position": index + 1}
            file.write(f"{',' * bool(index)}\n{json.dumps(record)}")
        file.write("\n]}\n")


def _write_xlsx(schedule: Schedule, path: Path) -> None:
    import xlsxwriter

    with path.open("wb") as file, xlsxwriter.Workbook(file, {"constant_memory": True}) as book:
        sheet = book.add_worksheet("schedule")
        sheet.set_column(1, len(_COLUMNS) - 1, 16)
        sheet.freeze_panes(1, 0)
        sheet.write_row(0, 0, _COLUMNS, book.add_format({"bold": True}))
        for line, row in enumerate(_rows(schedule, _SPREADSHEET_DIGITS), 1):
            for column, text in enumerate(row):
                if len(text) > _LONGEST_CELL:
                    raise InputError(f"{quoted(text)} is too long for a workbook cell")
                if _COLUMNS[column] != "job" and _fits_a_cell(text):
                    sheet.write_number(line, column, float(text))
                elif text.startswith("<r>") and text.endswith("</r>"):  # XlsxWriter would pass it on as XML.
                    sheet.write_rich_string(line, column, text[:1], text[1:2], text[2:])
                else:
                    sheet.write_string(line, column, text)


def _fits_a_cell(text: str) -> bool:
    """Whether a spreadsheet's number holds it whole. Anything else goes in as text."""
    digits = text.partition("e")[0].replace(".", "").strip("0")
    return text == "0" or (
        "/" not in text and len(digits) <= _SPREADSHEET_DIGITS and 1e-300 < float(text) < 1e300
    )


_WRITERS = {".csv": _write_csv, ".json": _write_json, ".xlsx": _write_xlsx}
