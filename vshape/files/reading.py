"""The way in for every kind of job list."""

import json
import os
import re
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

from vshape.arithmetic.rational import Number
from vshape.errors import InputError, printable
from vshape.files.decoding import decode
from vshape.files.numerals import DecimalMark
from vshape.files.structured import from_data, from_json
from vshape.files.tables import Reading
from vshape.files.text import from_text
from vshape.files.workbook import from_workbook
from vshape.instance import Instance, checked_number

MAX_FILE_BYTES = 256 << 20
_FENCE = re.compile(r"^```\w*[ \t]*(?=\r?$)", re.MULTILINE)  # Around text pasted from Markdown.
_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


@dataclass(frozen=True)
class JobFile:
    """An instance, and `notes` on how it was read: the columns used and ignored, and any guess."""

    instance: Instance
    notes: tuple[str, ...]


def read_jobs(
    source: str | os.PathLike[str] | IO[Any],
    *,
    coefficients: bool = False,
    start_time: Number | None = None,
    encoding: str | None = None,
    decimal: DecimalMark | None = None,
) -> JobFile:
    """Read CSV, TSV, a bare list, JSON or a workbook, told apart by content. docs/job-files.md has the rules.

    `coefficients` says that a bare list holds 1 + rate. `encoding` and `decimal` settle ambiguous files.
    """
    if start_time is not None:
        start_time = checked_number(start_time, "start time")
    reading = Reading(coefficients, start_time, decimal)
    name = os.fspath(source) if isinstance(source, str | os.PathLike) else getattr(source, "name", "input")
    try:
        instance = _parse(_contents(source), encoding, reading)
    except OSError as error:
        raise InputError(f"{printable(str(name))}: cannot be read: {error.strerror or error}") from None
    except InputError as error:
        raise InputError(f"{printable(str(name))}: {error}") from None
    return JobFile(instance, tuple(reading.notes))


def as_instance(jobs: Any) -> Instance:
    """An instance from a path, a sequence or array of rates, a data frame, records, or a dict of columns."""
    if isinstance(jobs, Instance):
        return jobs
    if isinstance(jobs, JobFile):
        return jobs.instance
    if isinstance(jobs, str | os.PathLike):
        return read_jobs(jobs).instance
    return from_data(jobs, Reading(decimal="point"))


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
    text = (
        contents.lstrip("\ufeff") if isinstance(contents, str) else decode(contents, encoding, reading.notes)
    )
    text = _FENCE.sub("", text) if text.startswith("```") else text
    opening = "".join(text[:4096].split())[:2]
    if opening in ('{"', "{}", "[{", '["', "[["):
        try:
            return from_json(text, reading)
        except json.JSONDecodeError as error:
            raise InputError(
                f"line {error.lineno}, column {error.colno}: invalid JSON: {error.msg}"
            ) from None
    return from_text(text, reading)
