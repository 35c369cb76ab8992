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
from vshape.files.options import BareList, Layout, RawTable, ReadOptions, Row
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
    options = ReadOptions(**{name: value for name, value in locals().items() if name != "source"})
    name = os.fspath(source) if isinstance(source, str | os.PathLike) else getattr(source, "name", "input")
    try:
        data = contents(source)
        workbook = data if isinstance(data, bytes) and is_workbook(data) else None
        found = from_workbook(workbook, options) if workbook else _from_text_or_json(data, options)
        instance = _instance(found, options, workbook)
        options.report.is_whole &= instance.origin.is_schedule or not workbook  # It has formatting to lose.
    except InputError as error:
        raise InputError(f"{printable(str(name))}: {error}") from None
    return JobFile(_finished(instance, options), tuple(options.report.notes), tuple(options.report.warnings))


def as_instance(jobs: Any, **given: Any) -> Instance:
    """An instance from a path, a sequence or array of rates, a data frame, records, or a dict of columns.

    The keywords are the options of `read_jobs`.
    """
    if isinstance(jobs, Instance | JobFile):
        if given:
            raise InputError("these jobs have been read already, so options for reading them come too late")
        return jobs if isinstance(jobs, Instance) else jobs.instance
    if isinstance(jobs, str | os.PathLike):
        return read_jobs(jobs, **given).instance
    options = ReadOptions(**{"decimal": "point", **given})
    return _finished(_instance(from_data(jobs, options), options), options)


def _instance(found: RawTable | BareList, options: ReadOptions, workbook: bytes | None = None) -> Instance:
    if isinstance(found, RawTable):
        return from_table(found, options, workbook)
    for_tables = (options.duration, options.relative_rates, options.priorities, options.time_zone)
    if not (options.states_a_shop or options.own_columns or any(for_tables) or is_moment(options.start_time)):
        return Instance(found.rates, start_time=options.start_time or 0)
    options.chosen, options.coefficients, options.skipped_rows = {}, False, []  # The list has used them.
    rows = [Row(number, [rate]) for number, rate in enumerate(found.rates, 1)]
    return from_table(RawTable(["rate"], rows, Layout("job", is_typed_in=False)), options, workbook)


def _finished(instance: Instance, options: ReadOptions) -> Instance:
    for text in options.report.warnings:
        warnings.warn(text, InputWarning, stacklevel=3)
    origin = replace(
        instance.origin, warnings=tuple(options.report.warnings), is_whole=options.report.is_whole
    )
    objective = options.objective or ("tardiness" if instance.has_due_dates else None)
    return instance.with_origin(origin).with_objective(objective)


def _from_text_or_json(data: bytes | str, options: ReadOptions) -> RawTable | BareList:
    if options.sheet is not None:
        raise InputError("--sheet was given, but this is no workbook")
    text = (
        data.lstrip("\ufeff")
        if isinstance(data, str)
        else decode(data, options.encoding, options.report.notes)
    )
    text = _FENCE.sub("", text) if text.startswith("```") else text
    opening = "".join(text[:4096].split())[:2]
    is_json = opening in ('{"', "{}", "[{", '["', "[[")
    return from_json(text, options) if is_json else from_text(text, options)
