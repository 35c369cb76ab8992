"""The way in for every kind of job list."""

import os
import re
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import IO, Any

from vshape.errors import InputError, InputWarning, printable
from vshape.files.cells.moments import is_moment
from vshape.files.cells.numerals import DecimalMark
from vshape.files.jobs.assembly import from_table
from vshape.files.options import BareList, RawTable, Reading
from vshape.files.sources.decoding import contents, decode
from vshape.files.sources.job_sheet import from_workbook
from vshape.files.sources.structured import from_data, from_json
from vshape.files.sources.text import from_text
from vshape.files.sources.workbook import is_workbook
from vshape.instance import Instance
from vshape.model.jobs import checked_number

_FENCE = re.compile(r"^```\w*[ \t]*(?=\r?$)", re.MULTILINE)  # Around text pasted from Markdown.


@dataclass(frozen=True)
class JobFile:
    """An instance, `notes` on how it was read, and `warnings` of whatever may have changed the answer."""

    instance: Instance
    notes: tuple[str, ...]
    warnings: tuple[str, ...] = ()


def read_jobs(
    source: str | os.PathLike[str] | IO[Any],
    *,
    coefficients: bool = False,
    start_time: Any = None,
    encoding: str | None = None,
    decimal: DecimalMark | None = None,
    columns: Mapping[str, str | int] | None = None,
    ignore_columns: Iterable[str | int] = (),
    ignore_rows: Iterable[str | int] = (),
    sheet: str | int | None = None,
    time_unit: str | None = None,
    date_order: str | None = None,
) -> JobFile:
    """Read CSV, TSV, a bare list, JSON or a workbook, told apart by content. docs/job-files.md has the rules.

    `coefficients` says that a bare list holds 1 + rate. `columns` maps roles to labels, or to numbers from
    1. The other options settle what a file leaves open. Each warning is also issued as an `InputWarning`.
    """
    if start_time is not None and not is_moment(start_time):
        start_time = checked_number(start_time, "start time")
    reading = Reading(
        coefficients, start_time, decimal, columns, ignore_columns, ignore_rows, sheet, time_unit, date_order
    )
    name = os.fspath(source) if isinstance(source, str | os.PathLike) else getattr(source, "name", "input")
    try:
        data = contents(source)
        instance = _instance(_parse(data, encoding, reading), reading)
        reading.is_whole &= instance.origin.is_schedule or not is_workbook(data)  # It has formatting to lose.
    except InputError as error:
        raise InputError(f"{printable(str(name))}: {error}") from None
    return JobFile(_finished(instance, reading), tuple(reading.notes), tuple(reading.warnings))


def as_instance(jobs: Any, **options: Any) -> Instance:
    """An instance from a path, a sequence or array of rates, a data frame, records, or a dict of columns.

    The `options` are those of `read_jobs`.
    """
    if isinstance(jobs, Instance | JobFile):
        if options:
            raise InputError("these jobs have been read already, so options for reading them come too late")
        return jobs if isinstance(jobs, Instance) else jobs.instance
    if isinstance(jobs, str | os.PathLike):
        return read_jobs(jobs, **options).instance
    reading = Reading(**{"decimal": "point", **options})
    return _finished(_instance(from_data(jobs, reading), reading), reading)


def _instance(found: RawTable | BareList, reading: Reading) -> Instance:
    if isinstance(found, BareList):
        return Instance(found.rates, start_time=reading.start_time or 0)
    return from_table(found.labels, found.rows, reading, found.layout)


def _finished(instance: Instance, reading: Reading) -> Instance:
    for text in reading.warnings:
        warnings.warn(text, InputWarning, stacklevel=3)
    return instance.with_origin(
        replace(instance.origin, warnings=tuple(reading.warnings), is_whole=reading.is_whole)
    )


def _parse(data: bytes | str, encoding: str | None, reading: Reading) -> RawTable | BareList:
    if isinstance(data, bytes) and is_workbook(data):
        return from_workbook(data, reading)
    if reading.sheet is not None:
        raise InputError("--sheet was given, but this is no workbook")
    text = data.lstrip("\ufeff") if isinstance(data, str) else decode(data, encoding, reading.notes)
    text = _FENCE.sub("", text) if text.startswith("```") else text
    opening = "".join(text[:4096].split())[:2]
    is_json = opening in ('{"', "{}", "[{", '["', "[[")
    return from_json(text, reading) if is_json else from_text(text, reading)
