"""The jobs' moments taken together: due dates, releases, the start of growth, appointments and limits."""

from typing import Any

from vshape.errors import InputError, quoted
from vshape.files.cells.content import NotATime, Unsettled, is_blank, text_of
from vshape.files.cells.timescale import Timescale
from vshape.files.shop.closures import closures_in, stretch_of
from vshape.files.tables.table import Table
from vshape.files.tables.values import values_of


def due_dates(table: Table, scale: Timescale) -> tuple[list[Any] | None, str | None]:
    """The due dates, or else why there are none: only some objectives need them."""
    try:
        return values_of(table, scale, "due_date"), None
    except (Unsettled, NotATime) as error:
        table.set_aside("due_date", f"which cannot be read ({error})")
        return None, f"they cannot be read: {error}"


def add_windows(table: Table, scale: Timescale, jobs: dict[str, Any]) -> None:
    """Add the releases, the starts of growth and the appointments to the arguments of the instance."""
    releases, origins = values_of(table, scale, "release_time") or [None] * len(table.rows), None
    try:
        origins = values_of(table, scale, "grows_from")
    except InputError as error:
        if any(jobs["rates"]):
            way = "if it does not say when a job began to grow, give --ignore-column"
            raise InputError(f"{error}; {way} {table.label(table.columns('grows_from')[0])}") from None
        table.set_aside("grows_from", f"which cannot be read ({error})")
    if any(jobs["rates"]) and not (origins or table.header.written):
        _warn_of_growth(table, scale, releases)
    are_early = [release and release < 0 for release in releases]
    if any(are_early) and table.options.growth_from != "release" and not origins:
        for column in () if scale.epoch else table.columns("release_time"):
            table.refuse(column, are_early, "a negative one needs --growth-from release")
        releases, table.report.is_whole = [release and max(release, 0) for release in releases], False
    jobs.update(release_times=releases, grows_from=origins)
    for column in table.columns("appointment"):
        _add_appointments(table, scale, column, jobs)
    for role in ("latest_start", "latest_end"):
        windows = zip(releases, jobs[f"{role}s"] or (), strict=False)
        are_empty = (begin and end is not None and max(end, 0) < begin for begin, end in windows)
        for column in table.columns(role) or table.columns("appointment"):
            table.refuse(column, are_empty, "the window ends before it begins with the job's release")


def _warn_of_growth(table: Table, scale: Timescale, releases: list[Any]) -> None:
    options, way = table.options, "give the dates in a column 'grows_from'"
    if any(releases) and scale.epoch and not options.growth_from and options.law.may_read("grows_from"):
        choice = f"Choose with --growth-from zero or --growth-from release, or {way}."
        table.warn(f"Every job was taken to grow from the start time, and not from its own release. {choice}")
    elif options.growth_from == "release" and not table.columns("release_time"):
        table.warn(f"No column holds releases, so every job grows from time zero; {way}.")


def _add_appointments(table: Table, scale: Timescale, column: int, jobs: dict[str, Any]) -> None:
    """An appointment is a release and a latest start. It does not change when a job began to grow."""
    ends = [end for cell in table.filled(column) for each in closures_in(cell) for end in each.ends]
    own, unit = scale.with_dates(ends), table.header.units[column].time

    def window(cell: Any) -> Any:
        if len(found := [] if is_blank(cell) else closures_in([cell])) > 1:
            raise InputError(f"{quoted(text_of(cell))} holds several windows, but a job can have only one")
        return found and stretch_of(found[0], own, table.numerals, table.label(column), unit, is_window=True)

    releases, limits = jobs["release_times"], jobs["latest_starts"] or [None] * len(table.rows)
    if table.options.growth_from == "release":
        pairs = zip(jobs["grows_from"] or releases, releases, strict=True)
        jobs["grows_from"] = [(release or 0) if origin is None else origin for origin, release in pairs]
    for job, found in enumerate(table.converted(column, window)):
        if found:
            releases[job] = max(found[0], releases[job] or 0)
            limits[job] = found[1] if limits[job] is None else min(found[1], limits[job])
    jobs["latest_starts"] = limits
