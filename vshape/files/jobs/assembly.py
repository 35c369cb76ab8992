"""From rows of cells, wherever they came from, to an instance."""

from dataclasses import replace
from itertools import chain
from typing import Any

from gmpy2 import mpq

from vshape.arithmetic.rational import checked_number, decimal_string, to_floats
from vshape.errors import InputError, quoted
from vshape.files.cells.escaping import unescape
from vshape.files.cells.labels import JOBS, RATE_ROLES
from vshape.files.cells.names import Names
from vshape.files.cells.timescale import Timescale
from vshape.files.cells.units import SECONDS
from vshape.files.jobs import dates, links, plausibility, rates, status
from vshape.files.jobs.own_columns import own_columns
from vshape.files.jobs.scale import timescale_of
from vshape.files.options import RawTable, ReadOptions, flag
from vshape.files.plans.plan_reader import PlanReader
from vshape.files.shop.shop_options import StatedShop
from vshape.files.sources.lists import BARE_LIST
from vshape.files.tables import unused
from vshape.files.tables.header import read_header
from vshape.files.tables.row_filter import table_of
from vshape.files.tables.table import Table
from vshape.files.tables.values import no_such_machine, values_of
from vshape.instance import Instance
from vshape.model.jobs import filled
from vshape.model.origin import Origin

# The fields that depend on other columns. Any other is read by its kind alone.
_SPECIAL = {"job", "rate", "base_time", "weight", "after", "allowed_machines", "skills", "remaining"}
_SPECIAL |= {"due_date", "release_time", "grows_from"}


def from_table(raw: RawTable, options: ReadOptions) -> Instance:
    """The instance that a table of jobs and the options state."""
    plan, report = PlanReader(raw, options, is_workbook=raw.book is not None), options.report
    raw, described_at = plan.raw, len(report.notes)
    header, shop = read_header(raw.labels, JOBS, options), StatedShop(options, raw)
    if not header.written and (lost := [label for label in options.ignored if label not in report.ignored]):
        raise InputError(f"--ignore-column {quoted(lost[0])}: there is no such column {header.among()}")
    table, skipped = status.split_by_status(table_of(raw, header, options))
    scale = timescale_of(table, plan.times(table, skipped), shop.usual_hours)
    table, skipped = plan.with_progress(table, skipped, scale)

    jobs, fault = _jobs(table, scale, shop.machine_names)
    jobs["after"] = links.predecessors(table, skipped)
    jobs["allowed_machines"], positions = links.machines_of(table, shop.machine_names)
    is_partial = bool(header.written or skipped.rows or options.skipped_rows)
    jobs |= shop.arguments(table, scale, is_partial)
    jobs["skills"] = links.skills_of(table, jobs["machines"] or ())
    for cost in ("setup_cost", "change_cost"):
        jobs[cost] = checked_number(getattr(options, cost) or 0, flag(cost))
    if not header.written:
        status.keep_started_jobs(table, jobs, positions)
    plan.amend(table, skipped, scale, jobs)
    origin = Origin(extras=_extras(table, raw), unit=scale.unit, epoch=scale.epoch, due_date_fault=fault)
    origin = replace(origin, is_schedule=bool(header.written), machines=positions, shop=shop.statement)
    jobs |= {name: None for name in ("release_times", "remaining") if {*(jobs[name] or ())} == {None}}
    instance = Instance(**jobs).with_origin(origin)

    names = shop.names | {"after": Names(chain(*map(table.texts, links.key_columns(table))))}
    described = [unused.report_columns(table, names, plan.carried(table))] * (raw.layout != BARE_LIST)
    report.notes[described_at:described_at] = [*described, *shop.report_columns(names), *_days_of_work(scale)]
    if raw.book:
        unused.report_sheets(raw, options, plan.sheets())
    plausibility.warn_of_unlikely(table, instance, shop.usual_hours)
    return plan.finish(instance, table)


def _jobs(table: Table, scale: Timescale, machines: list[str]) -> tuple[dict[str, Any], str | None]:
    """The instance's arguments that describe each job by itself, and why there are no due dates."""
    options, size = table.options, len(table.rows)
    jobs: dict[str, Any] = {"names": links.job_names(table), "weights": rates.weights(table)}
    has_own = any(role.startswith("base_time:") for role in table.header.roles)
    bases = values_of(table, scale, "base_time", gaps=has_own) or [None if has_own else mpq(1)] * size
    common = rates.Rates(table, scale, [column for role in RATE_ROLES for column in table.columns(role)])
    jobs.update(base_times=bases, by_machine=_by_machine(table, scale, machines, bases, common))
    jobs["rates"] = [rate or mpq(0) for rate in common.for_times(bases)]
    scale.base_length = float(to_floats(filter(None, bases)).sum())
    for role, field in JOBS.fields.items():
        if field.name and role not in _SPECIAL:
            jobs[field.name] = values_of(table, scale, role)
    jobs["due_dates"], fault = dates.due_dates(table, scale)
    dates.add_windows(table, scale, jobs)
    jobs.update(remaining=status.remaining_times(table, scale, bases), columns=own_columns(table, scale))
    jobs.update(start_time=scale.start, duration=options.law, growth_from=options.growth_from or "zero")
    if not options.law.uses_rates and any(jobs["rates"]) and not table.header.written:
        table.report.unused.append(f"the rates, since the law {quoted(options.law.name)} has none")
    has_wear = table.header.written or any(role.startswith("wear") for role in table.header.roles)
    if options.law.name == "wear" and not has_wear:
        table.warn("No column holds the jobs' wear, so no machine wears. Name it with --column wear=LABEL.")
    return jobs, fault


def _by_machine(
    table: Table, scale: Timescale, machines: list[str], bases: list[Any], common: rates.Rates
) -> dict[str, Any]:
    """The numbers in columns such as base_time:Ash, by machine and field."""
    found: dict[str, Any] = {}
    for role in sorted(role for role in table.header.roles if ":" in role):  # Rates may need the base times.
        (kind, _, name), columns = role.partition(":"), table.columns(role)
        if (machine := Names(machines).find(name)) is None:
            cause = no_such_machine(name, machines, table.options.machines)
            way = "; a unit goes before the colon" * name.endswith((")", "]"))
            raise InputError(f"column {table.label(columns[0])}: {cause}{way}")
        own = found.setdefault(machine, {})
        if kind == "rate":
            typed = rates.Rates(table, scale, columns).for_times(filled(own.get("base_times", ()), bases))
            own["rates"] = filled(typed, own.get("rates", typed))
        else:
            own[JOBS.field(kind).name] = values_of(table, scale, role)
        if kind == "base_time" and common.are_shares:
            own["rates"] = common.for_times(filled(own["base_times"], bases))
    if any("base_times" in own for own in found.values()):
        times = zip(bases, *(own["base_times"] for own in found.values() if "base_times" in own), strict=True)
        column = min(at for at, role in table.header.used.items() if role.startswith("base_time"))
        table.refuse(column, (set(own) == {None} for own in times), "no machine can run it without a time")
    return found


def _days_of_work(scale: Timescale) -> list[str]:
    """The note on days of work, if there were any."""
    day, week = (decimal_string(mpq(scale.working_seconds[unit]) / 3600, 4) for unit in ("days", "weeks"))
    note = f"A day of work was taken as {day} h, and a week as {week} h. Set that with --day-length."
    return [note] * (scale.has_read_days_of_work and scale.working_seconds != SECONDS)


def _extras(table: Table, raw: RawTable) -> dict[str, list[str]]:
    """The columns that a written plan carries along as text. It sets `table.hidden_extras`."""
    header, found = table.header, dict[str, list[str]]()
    hidden = raw.book.sheet(raw.sheet).hidden_columns if raw.book and raw.layout.unit == "row" else []
    carried = {*header.unused, *table.columns("status"), *table.columns("priority")}
    for column, label in enumerate(header.labels):
        label = unescape(label) if header.written and table.layout.delimiter else label
        if column in carried and (label or any(table.texts(column))):
            label = label if label and label not in found else f"{label} column {column + 1}".strip()
            found[label] = table.texts(column)
        if column in header.ignored or any(column + 1 in span for span in hidden):
            table.hidden_extras.add(label)
    return found
