"""The way in for every kind of job list."""

import os
import re
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import IO, Any

from vshape.errors import InputError, InputWarning, printable
from vshape.files.cells.moments import is_moment
from vshape.files.cells.numerals import DecimalMark
from vshape.files.options import Reading
from vshape.files.sources.decoding import decode
from vshape.files.sources.structured import from_data, from_json
from vshape.files.sources.text import from_text
from vshape.files.sources.workbook import from_workbook
from vshape.instance import Instance
from vshape.model.jobs import checked_number

MAX_FILE_BYTES = 256 << 20
_FENCE = re.compile(r"^```\w*[ \t]*(?=\r?$)", re.MULTILINE)  # Around text pasted from Markdown.
_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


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
        instance = _parse(_contents(source), encoding, reading)
    except OSError as error:
        raise InputError(f"{printable(str(name))}: cannot be read: {error.strerror or error}") from None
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
    return _finished(from_data(jobs, reading), reading)


def _finished(instance: Instance, reading: Reading) -> Instance:
    for text in reading.warnings:
        warnings.warn(text, InputWarning, stacklevel=3)
    return instance.with_origin(
        replace(instance.origin, warnings=tuple(reading.warnings), is_whole=reading.is_whole)
    )


def _contents(source: str | os.PathLike[str] | IO[Any]) -> bytes | str:
    if isinstance(source, str | os.PathLike):
        with Path(source).open("rb") as file:
            return _contents(file)
    contents = source.read(MAX_FILE_BYTES + 1)
    if len(contents) > MAX_FILE_BYTES:
        raise InputError(f"the file is larger than {MAX_FILE_BYTES >> 20} MB")
    return contents


def _parse(contents: bytes | str, encoding: str | None, reading: Reading) -> Instance:
    if isinstance(contents, bytes) and contents.startswith(_WORKBOOK_MARKS):
        return from_workbook(contents, reading)
    if reading.sheet is not None:
        raise InputError("--sheet was given, but this is no workbook")
    text = (
        contents.lstrip("\ufeff") if isinstance(contents, str) else decode(contents, encoding, reading.notes)
    )
    text = _FENCE.sub("", text) if text.startswith("```") else text
    opening = "".join(text[:4096].split())[:2]
    is_json = opening in ('{"', "{}", "[{", '["', "[[")
    return from_json(text, reading) if is_json else from_text(text, reading)
