"""The way in for every kind of job list."""

import os
import re
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from datetime import tzinfo
from typing import IO, Any

from vshape.errors import InputError, InputWarning, printable
from vshape.files.cells.moments import is_moment
from vshape.files.cells.numerals import DecimalMark
from vshape.files.jobs.assembly import from_table
from vshape.files.options import BareList, Layout, RawTable, Reading, Row
from vshape.files.sources.decoding import contents, decode
from vshape.files.sources.job_sheet import from_workbook
from vshape.files.sources.structured import from_data, from_json
from vshape.files.sources.text import from_text
from vshape.files.sources.workbook import is_workbook
from vshape.instance import Instance
from vshape.objectives import Objective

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
    objective: str | Objective | None = None,
    duration: Any = None,
    growth_from: str | None = None,
    relative_rates: str | None = None,
    priorities: str | Mapping[Any, Any] | None = None,
    skip_status: str | Iterable[str] | None = None,
    machines: Any = None,
    setups: Any = None,
    hours: str | None = None,
    closed: Any = None,
    holidays: str | None = None,
    time_zone: str | tzinfo | None = None,
    due_at: Any = None,
    day_length: Any = None,
    as_plan: bool = False,
) -> JobFile:
    """Read CSV, TSV, a bare list, JSON or a workbook, told apart by content. docs/job-files.md has the rules.

    `coefficients` says that a bare list holds 1 + rate. `columns` maps roles to labels, or to numbers from
    1. With `as_plan`, a machine column says where each job is, and not where it has to be. The other
    options are those of the command line. Each warning is also issued as an `InputWarning`.
    """
    reading = Reading(**{name: value for name, value in locals().items() if name != "source"})
    name = os.fspath(source) if isinstance(source, str | os.PathLike) else getattr(source, "name", "input")
    try:
        data = contents(source)
        workbook = data if isinstance(data, bytes) and is_workbook(data) else None
        found = from_workbook(workbook, reading) if workbook else _from_text_or_json(data, reading)
        instance = _instance(found, reading, workbook)
        reading.is_whole &= instance.origin.is_schedule or not workbook  # It has formatting to lose.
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


def _instance(found: RawTable | BareList, reading: Reading, workbook: bytes | None = None) -> Instance:
    if isinstance(found, RawTable):
        return from_table(found, reading, workbook)
    for_tables = (reading.duration, reading.relative_rates, reading.priorities, reading.time_zone)
    if not (reading.states_a_shop or reading.own_columns or any(for_tables) or is_moment(reading.start_time)):
        return Instance(found.rates, start_time=reading.start_time or 0)
    reading.chosen, reading.coefficients, reading.skipped_rows = {}, False, []  # The list has used them.
    rows = [Row(number, [rate]) for number, rate in enumerate(found.rates, 1)]
    return from_table(RawTable(["rate"], rows, Layout("job", is_typed_in=False)), reading, workbook)


def _finished(instance: Instance, reading: Reading) -> Instance:
    for text in reading.warnings:
        warnings.warn(text, InputWarning, stacklevel=3)
    origin = replace(instance.origin, warnings=tuple(reading.warnings), is_whole=reading.is_whole)
    objective = reading.objective or ("tardiness" if instance.has_due_dates else None)
    return instance.with_origin(origin).with_objective(objective)


def _from_text_or_json(data: bytes | str, reading: Reading) -> RawTable | BareList:
    if reading.sheet is not None:
        raise InputError("--sheet was given, but this is no workbook")
    text = data.lstrip("\ufeff") if isinstance(data, str) else decode(data, reading.encoding, reading.notes)
    text = _FENCE.sub("", text) if text.startswith("```") else text
    opening = "".join(text[:4096].split())[:2]
    is_json = opening in ('{"', "{}", "[{", '["', "[[")
    return from_json(text, reading) if is_json else from_text(text, reading)
