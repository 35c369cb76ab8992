"""From rows of cells, wherever they came from, to an instance."""

from typing import Any

from gmpy2 import mpq

from vshape.arithmetic.rational import decimal_string
from vshape.errors import quoted
from vshape.files.cells.timescale import Timescale
from vshape.files.cells.units import SECONDS
from vshape.files.jobs import names, plausibility, rates, times, unused
from vshape.files.jobs.durations import durations
from vshape.files.jobs.own_columns import own_columns
from vshape.files.jobs.scale import timescale_of
from vshape.files.jobs.status import split_by_status
from vshape.files.options import RawTable, ReadOptions
from vshape.files.plans.plan_reader import PlanReader
from vshape.files.shop.shop_options import StatedShop
from vshape.files.tables.header import read_header
from vshape.files.tables.row_filter import job_rows
from vshape.files.tables.table import Table
from vshape.instance import Instance
from vshape.model.origin import Origin


def from_table(raw: RawTable, options: ReadOptions, workbook: bytes | None = None) -> Instance:
    """`workbook` is the file, if it is one: its other sheets may hold the machines and the setups."""
    plan = PlanReader(raw, options, is_workbook=workbook is not None)
    raw = plan.raw
    header, shop = read_header(raw.labels, options), StatedShop(options, workbook)
    repeats = plan.sheets(shop.machine_names or ())
    if raw.other_sheets.keys() & repeats:
        options.report.notes.append(
            f"Changes count only on the sheet {quoted(raw.sheet)}, not on a machine's own."
        )
    _report_other_sheets(raw, options, {*shop.sheets_used, *repeats}, is_written=bool(header.written))
    described_at = len(options.report.notes)
    rows = job_rows(header, raw.rows, options, raw.layout)
    table, skipped = (
        Table(header, each, options, raw.layout)
        for each in split_by_status(header, rows, options, raw.layout)
    )
    scale = timescale_of(table, plan.times(table, skipped), shop.working_day, shop.working_week)

    scale.plan_has_day_ends = plan.has_day_ends
    jobs, fault = _jobs(table, scale)
    jobs["after"] = names.predecessors(table, skipped)
    jobs["allowed_machines"], positions = names.machines(table, shop.machine_names)
    families = next(map(table.texts, table.columns("family")), None)
    is_partial = bool(header.written or skipped.rows or options.skipped_rows)
    jobs |= shop.arguments(scale, jobs, families, is_partial=is_partial)
    plan.amend(table, skipped, scale, jobs)
    origin = Origin(
        extras=unused.extras(table),
        unit=scale.unit,
        epoch=scale.epoch,
        due_date_fault=fault,
        is_schedule=bool(header.written),
        machines=positions,
        shop=shop.statement,
    )
    instance = Instance(**jobs).with_origin(origin)

    options.report.notes.insert(described_at, header.describe())
    _note_working_days(scale)
    unused.warn_of_unused(table, scale)
    plausibility.warn_of_odd_units(table, scale)
    plausibility.warn_of_steep_growth(table, instance, shop.working_week)
    return plan.finish(instance, table)


def _jobs(table: Table, scale: Timescale) -> tuple[dict[str, Any], str | None]:
    """The instance's arguments that describe each job by itself, and why there are no due dates."""
    options, jobs = table.options, dict[str, Any]()
    jobs["names"], jobs["base_times"] = names.job_names(table), durations(table, scale, "base_time")
    jobs["rates"] = rates.rates(table, scale, jobs["names"], jobs["base_times"])
    jobs["weights"] = rates.weights(table)
    if table.columns("due_date") or table.columns("release_time") or table.header.own:
        scale.base_length, scale.rough_length = plausibility.rough_lengths(jobs["rates"], jobs["base_times"])
    jobs["max_times"] = durations(table, scale, "max_time", gaps=True)
    releases = times.release_times(table, scale)
    jobs["due_dates"], fault = times.due_dates(table, scale)
    jobs["columns"] = own_columns(table, scale) or None
    _note_growth(options, jobs["rates"], releases)
    if releases and options.growth_from != "release":  # Only then does one before time zero matter.
        releases = [release and max(release, 0) for release in releases]
    jobs.update(release_times=releases, start_time=scale.start, duration=options.law)
    jobs["growth_from"] = options.growth_from or "zero"
    return jobs, fault


def _note_growth(options: ReadOptions, job_rates: list[Any], releases: list[Any] | None) -> None:
    law = options.law
    if not law.uses_rates and any(job_rates):
        options.report.notes.append(f"The law {quoted(law.name)} does not use the rates.")
    if law.name != "linear":
        if options.growth_from == "release" and not law.may_read("grows_from"):
            options.report.notes.append(f"The law {quoted(law.name)} does not use --growth-from.")
    elif options.growth_from == "release" and not releases and options.given_growth_from:
        options.report.notes.append(
            "No column holds releases, so every job grows from time zero. "
            "Name one with --column release_time=LABEL."
        )
    elif options.growth_from is None and releases and any(map(all, zip(job_rates, releases, strict=True))):
        options.report.notes.append(
            "Every job grows from time zero, whenever it is released. "
            "With --growth-from release, it grows from its own release."
        )


def _note_working_days(scale: Timescale) -> None:
    if scale.has_read_days_of_work and scale.working_seconds != SECONDS:
        day, week = (decimal_string(mpq(scale.working_seconds[unit]) / 3600, 4) for unit in ("days", "weeks"))
        scale.options.report.notes.append(
            f"A day of work was taken as {day} h, and a week as {week} h. Set that with --day-length."
        )


def _report_other_sheets(raw: RawTable, options: ReadOptions, used: set[str], *, is_written: bool) -> None:
    others = {name: has_jobs for name, has_jobs in raw.other_sheets.items() if name not in used}
    rivals = [quoted(name) for name, has_jobs in others.items() if has_jobs]
    if rivals and options.sheet is None and not is_written:
        options.report.warnings.append(
            f"The sheet {quoted(raw.sheet)} was read, but there are jobs in {', '.join(rivals)} too. "
            f"Choose with --sheet {quoted(raw.sheet)} or another name."
        )
    if others:
        options.report.left_out(
            f"Sheet used: {quoted(raw.sheet)}. Ignored: {', '.join(map(quoted, others))}."
        )
