"""From the options that state a shop to the machines, setups and calendar of an instance."""

from collections.abc import Mapping, Sequence
from statistics import multimode
from typing import Any, NamedTuple

from vshape.errors import InputError, quoted
from vshape.files.cells.labels import JOBS, MACHINES, SETUPS
from vshape.files.cells.names import Names
from vshape.files.cells.timescale import Timescale
from vshape.files.options import RawTable, ReadOptions, is_none
from vshape.files.shop import calendars, dates
from vshape.files.shop.hours import Hours
from vshape.files.shop.machines import StatedMachines
from vshape.files.shop.setup_table import SetupTable
from vshape.files.shop.setups import JobSetups, travel_of
from vshape.files.sources.opening import opened
from vshape.files.tables.table import Table, listing, placed
from vshape.files.tables.unused import report_columns
from vshape.model.calendar import Calendar, Stretch
from vshape.model.setups import Setups, Travel
from vshape.model.shop import Machine


class Statement(NamedTuple):
    """The words from which `calendar` and `machines` came. A written plan keeps them."""

    calendar: Calendar | None = None
    machines: tuple[Machine, ...] | None = None
    hours: Hours | Calendar | None = None
    own_hours: Sequence[Any] = ()
    closed: Sequence[Stretch] = ()
    holidays: str | None = None
    holiday_dates: Sequence[str] = ()


class StatedShop:
    """Read in two steps: the jobs need the hours and the machines' names, and the rest needs their unit."""

    def __init__(self, options: ReadOptions, jobs: RawTable) -> None:
        self._options, self._hours = options, calendars.common_hours(options.hours)
        common = self._hours if isinstance(self._hours, Hours) else None
        machines = None if options.lacking("machine") else StatedMachines(options, jobs, common)
        self.machine_names, self._own_hours = (machines.names, machines.hours) if machines else ([], [])
        self._weekly = [each for each in (self._hours, *self._own_hours) if isinstance(each, Hours)]
        self.usual_hours = common or next(iter(multimode(self._weekly)), None)
        self._machines, self._tables, self._table = machines, machines.tables if machines else [], None
        for role in options.chosen.keys() & MACHINES.fields - JOBS.fields.keys() - options.own_columns.keys():
            if not any(table.columns(role) for table in self._tables):
                raise InputError(f"--column {role}= needs a table of --machines with that column")
        if not (is_none(options.setups) or isinstance(options.setups, Setups | Travel)):
            with opened(options.setups, SETUPS, options, jobs.book) as raw:
                self._table = SetupTable(raw, options)
        self.names = {"machine": Names(self.machine_names), "family": getattr(self._table, "known", Names())}
        self.statement = Statement()

    def arguments(self, table: Table, scale: Timescale, is_partial: bool) -> dict[str, Any]:
        """The shop's arguments of an instance. If its jobs are partial, the setups may name others too."""
        options, closed = self._options, calendars.closures_by_machine(scale, self.names["machine"])
        region = None if is_none(options.holidays) else str(options.holidays).strip()
        holidays = calendars.holidays_of(region, scale) if region else []
        labels = self._table.known if self._table else None
        stated = self._machines.arguments(scale, labels) if self._machines else []
        homes = {own[field] for own in stated for field in ("home", "location") if field in own}
        setups = self._setups(table, scale, homes, is_partial)
        for name, own, hours in zip(self.machine_names, stated, self._own_hours, strict=True):
            own["hours"] = dates.weekly(hours, calendars.dated(scale)) if isinstance(hours, Hours) else hours
            own["closed"] = [*own.get("closed", ()), *closed.get(name, ())]
            own.update(name=name, setups=setups.get(name, own.get("setups")))
        self._check_needs(table, any(setups.values()))
        machines = tuple(Machine(**own) for own in stated) or None
        self.names["skills"] = Names(skill for each in machines or () for skill in each.skills)
        self._note_hours()
        calendar = calendars.calendar_of(scale, self._hours, closed[None], holidays)
        words = self._hours, self._own_hours, closed[None], region
        self.statement = Statement(calendar, machines, *words, list(map(str, holidays)))
        return {"machines": machines, "setups": setups.get(None), "calendar": calendar}

    def report_columns(self, names: Mapping[str, Names]) -> list[str]:
        """Put the tables through the guard, and return the notes on those that a person laid out."""
        tables = [*self._tables, self._table.table] if self._table else self._tables
        notes = [(table, report_columns(table, names)) for table in tables]
        return [note for table, note in notes if table.layout.is_typed_in and not table.columns("time")[1:]]

    def _setups(self, jobs: Table, scale: Timescale, homes: set[Any], is_partial: bool) -> dict[Any, Any]:
        """The setups by machine, and the common ones under None."""
        given = None if is_none(self._options.setups) else self._options.setups
        if not is_none(self._options.travel_speed):
            if given is not None:
                raise InputError("--travel-speed gives the setups, so it goes only with --setups none")
            return {None: travel_of(jobs, scale)}
        if self._table is None:
            return {None: given}
        with placed(self._table.table.source):
            times = self._table.times(scale, self.machine_names, scale.base_length / len(jobs.rows))
            applied = JobSetups(self._table, jobs, homes, is_partial=is_partial)
            return applied.by_machine(times, self.machine_names)

    def _check_needs(self, jobs: Table, has_setups: bool) -> None:
        """Maintenance needs wear. Homes need setups, and for travel the same coordinates as the jobs."""
        has_wear = self._options.law.uses_wear or self._options.growth_from == "maintenance"
        for table in (table for table in self._tables if table.layout.is_typed_in):
            if any(table.texts_of("maintenance_time")) and not has_wear:
                table.set_aside("maintenance_time", "which needs a law with wear, such as --duration wear")
            for role in filter(table.columns, ("home", "location", "x", "latitude")):
                if not has_setups:
                    table.set_aside(role, "which needs --setups or --travel-speed")
                elif role in ("x", "latitude") and not (self._table or jobs.columns(role)):
                    raise InputError(f"{table.source}: the jobs have no {role}; give homes like theirs")

    def _note_hours(self) -> None:
        own = dict(zip(map(quoted, self.machine_names), self._own_hours, strict=True))
        report, named = self._options.report, {"": self._hours, **own}
        stated = [f"{name} {hours}".strip() for name, hours in named.items() if isinstance(hours, Hours)]
        report.notes += [f"Working hours: {listing(stated)}."] * bool(stated)
        for needless in filter(None, (hours.needless for hours in dict.fromkeys(self._weekly))):
            way = "For a short day or a break, list only the open times."
            report.warnings.append(f"In the hours, {quoted(needless)} changes nothing: rules add up. {way}")
        if self._weekly and self._hours is None and (always := [name for name in own if own[name] is None]):
            way = "Give --hours for those without their own, such as --hours 24/7."
            report.warnings.append(f"Unlike the others, {listing(always)} would work around the clock. {way}")
