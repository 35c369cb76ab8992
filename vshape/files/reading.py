"""The way in for every kind of job list."""

import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from datetime import tzinfo
from typing import Any

from vshape.errors import InputError, InputWarning
from vshape.files.cells.labels import JOBS
from vshape.files.cells.numerals import DecimalMark
from vshape.files.jobs.assembly import from_table
from vshape.files.options import ReadOptions
from vshape.files.sources.opening import opened
from vshape.files.tables.unused import the_warning
from vshape.instance import Instance
from vshape.objectives import Objective


@dataclass(frozen=True)
class JobFile:
    """An instance, `notes` on how it was read, and `warnings` of whatever may have changed the answer."""

    instance: Instance
    notes: tuple[str, ...]
    warnings: tuple[str, ...] = ()


def read_jobs(
    source: Any,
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
    started_status: str | Iterable[str] | None = None,
    machines: Any = None,
    setups: Any = None,
    travel_speed: Any = None,
    setup_cost: Any = None,
    hours: str | None = None,
    closed: Any = None,
    holidays: str | None = None,
    time_zone: str | tzinfo | None = None,
    due_at: Any = None,
    day_length: Any = None,
    went_to_plan: bool = False,
    keep_until: Any = None,
    change_cost: Any = None,
    as_plan: bool = False,
) -> JobFile:
    """Read CSV, TSV, a bare list, JSON or a workbook, told apart by content. docs/job-files.md has the rules.

    Parameters
    ----------
    source
        A path, an open file, or a program's own data as `as_instance` takes it.
    columns, ignore_columns, ignore_rows, sheet
        Which cells to read. `columns` maps roles to labels, or to numbers from 1.
    encoding, decimal, date_order, time_unit, day_length, due_at, time_zone
        What the cells mean, where they leave it open.
    coefficients
        Whether a bare list holds 1 + rate.
    objective
        What to minimise. It defaults to a written plan's own, else to the tardiness if there are due dates,
        and else to the total.
    duration, growth_from, relative_rates
        The duration law, what a job's age counts from, and the period for which a rate is a share of the
        job's own time.
    priorities
        The weight of each priority, as a mapping or as in "High=5,Low=1".
    start_time
        When work begins: a number, a clock time or a date.
    machines, setups
        A file, a sheet or a table of a program's own. The machines may also be a count or names.
    travel_speed, setup_cost
        The km/h on the straight lines between jobs, and the cost of a unit of setup time.
    hours, closed, holidays
        When there is work, as in "Mon-Fri 08:00-16:00", "2027-03-03" or "Birch 2027-03-03", and "DE-BY".
    skip_status, started_status
        The statuses of the jobs that are over, and of those that have begun.
    went_to_plan
        For a written plan: whether the jobs without a status ran as planned, up to the new start.
    keep_until, change_cost
        For a written plan: until when its jobs keep their places, and what each other change costs.
    as_plan
        Whether a machine column says where each job is, and not where it has to be.

    Returns
    -------
    JobFile
        The instance, with the notes and warnings. Each warning is also issued as an `InputWarning`.
    """
    options = ReadOptions(**{name: value for name, value in locals().items() if name != "source"})
    with opened(source, JOBS, options) as raw:
        instance, report = from_table(raw, options), options.report
    said = (*report.warnings, *the_warning(report))
    for text in said:
        warnings.warn(text, InputWarning, stacklevel=2)
    instance = instance.with_origin(replace(instance.origin, warnings=said, is_whole=report.is_whole))
    instance = instance.with_objective(options.objective or ("tardiness" if instance.has_due_dates else None))
    return JobFile(instance, tuple(report.notes), said)


def as_instance(jobs: Any, **options: Any) -> Instance:
    """An instance from whatever holds jobs.

    Parameters
    ----------
    jobs
        An instance, a path, a sequence or array of rates, a data frame, records, or a dict of columns.
    **options
        Those of `read_jobs`.

    Returns
    -------
    Instance
        Its `origin.warnings` are also issued as `InputWarning`s.
    """
    if not isinstance(jobs, Instance | JobFile):
        return read_jobs(jobs, **options).instance
    if options:
        raise InputError("these jobs have been read already, so options for reading them come too late")
    return jobs if isinstance(jobs, Instance) else jobs.instance
