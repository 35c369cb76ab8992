"""From the options that state a shop to the machines, setups and calendar of an instance."""

from collections.abc import Mapping, Sequence
from datetime import date, timedelta
from statistics import multimode
from typing import Any, NamedTuple

from gmpy2 import mpq

from vshape.arithmetic.rational import checked_number
from vshape.errors import InputError, quoted
from vshape.files.cells.labels import SETUPS
from vshape.files.cells.names import Names
from vshape.files.cells.numerals import Numerals
from vshape.files.cells.timescale import ASK_FOR_UNIT, Timescale
from vshape.files.cells.units import SECONDS
from vshape.files.jobs.plausibility import rough_plan
from vshape.files.options import RawTable, ReadOptions, is_none
from vshape.files.shop import dates
from vshape.files.shop.closures import closures_in, stretch_of
from vshape.files.shop.hours import DAY, Hours, read_hours
from vshape.files.shop.machines import StatedMachines
from vshape.files.shop.setups import SetupTable
from vshape.files.sources.opening import beside_jobs
from vshape.files.tables.table import Table, listing, placed
from vshape.files.tables.unused import report_columns
from vshape.files.tables.values import coordinates_of
from vshape.instance import Instance
from vshape.model.calendar import Calendar, Stretch
from vshape.model.origin import Epoch
from vshape.model.setups import Setups, Travel
from vshape.model.shop import Machine

_CALENDAR_PARTS = ("hours", "period", "closed", "clock_changes", "known_until")


class Statement(NamedTuple):
    """The words from which `calendar` and `machines` came. A written plan keeps them."""

    calendar: Calendar | None = None
    machines: tuple[Machine, ...] | None = None
    hours: Hours | Calendar | None = None
    own_hours: Sequence[Any] = ()
    closed: Sequence[Stretch] = ()
    holidays: str | None = None
    day_seconds: mpq | None = None
    due_clock: timedelta | None = None
    holiday_dates: Sequence[str] = ()


class StatedShop:
    """Read in two steps: the jobs need the hours and the machines' names, and the rest needs their unit."""

    def __init__(self, options: ReadOptions, jobs: RawTable) -> None:
        self._options, self._report = options, options.report
        self._hours, self._holidays = (
            _common_hours(options.hours),
            None if is_none(options.holidays) else str(options.holidays),
        )
        common = self._hours if isinstance(self._hours, Hours) else None
        self._machines = machines = (
            None if options.lacking("machine") else StatedMachines(options, jobs, common)
        )
        self.machine_names, self.machines_gone = (machines.names, machines.gone) if machines else ([], [])
        self._own_hours, self.sheets_used = (machines.hours, machines.sheets) if machines else ([], [])
        self._setups: Any = None if is_none(options.setups) else options.setups
        if not isinstance(self._setups, Setups | Travel | None):
            raw, source = beside_jobs(self._setups, SETUPS, options, jobs)
            if raw is None:
                raise InputError(f"--setups: there is no file or sheet {quoted(self._setups)}")
            self.sheets_used += (
                [raw.sheet] if raw.book and jobs.book and raw.book.data == jobs.book.data else []
            )
            self._setups = SetupTable(raw, source, options)
        self._weekly = [each for each in (self._hours, *self._own_hours) if isinstance(each, Hours)]
        self.usual_hours = common or next(iter(multimode(self._weekly)), None)
        # How many times as long work takes on the clock, with nights and weekends.
        self.stretch = 7 * DAY / sum(self.usual_hours.minutes_by_day) if self.usual_hours else 1
        self.names = {"machine": Names(self.machine_names), "family": getattr(self._setups, "known", Names())}
        self.statement = Statement()

    def arguments(
        self, table: Table, skipped: Table, scale: Timescale, jobs: dict[str, Any]
    ) -> dict[str, Any]:
        """The shop's arguments of an instance, given those of its `jobs`."""
        options, closed, holidays = self._options, self._closed(scale), self._holiday_dates(scale)
        own = dict(
            zip(self.machine_names, self._machines.arguments(scale) if self._machines else (), strict=True)
        )
        setups = self._setups_of(table, skipped, scale, own, jobs["base_times"])
        for (name, stated), hours in zip(own.items(), self._own_hours, strict=True):
            stated["hours"] = dates.weekly(hours, _dated(scale)) if isinstance(hours, Hours) else hours
            stated["closed"] = [*stated.get("closed", ()), *closed.get(name, ())]
            stated["setups"] = setups.get(name, stated.get("setups"))
        machines = tuple(Machine(name, **stated) for name, stated in own.items()) or None
        self.names["skills"] = Names(skill for each in machines or () for skill in each.skills)
        self._note_hours()
        calendar = self._calendar(scale, closed[None], holidays)
        words = (
            self._hours,
            self._own_hours,
            closed[None],
            self._holidays,
            options.day_seconds,
            options.due_clock,
        )
        self.statement = Statement(calendar, machines, *words, list(map(str, holidays)))
        return {"machines": machines, "setups": setups.get(None), "calendar": calendar}

    def report_columns(self, names: Mapping[str, Names]) -> list[str]:
        """Put the tables through the guard, and return the notes on those that a person laid out."""
        tables = [*(self._machines.tables if self._machines else ())]
        notes = [(table, report_columns(table, names)) for table in tables]
        if isinstance(self._setups, SetupTable):
            note = report_columns(table := self._setups.table, names)
            notes += [] if self._setups.is_square else [(table, note)]
        return [note for table, note in notes if table.layout.is_typed_in]

    def _setups_of(
        self, table: Table, skipped: Table, scale: Timescale, machines: dict[str, Any], base_times: list[Any]
    ) -> dict[Any, Any]:
        """The setups by machine, and the common ones under None. It spells the machines' homes as they do."""
        if not is_none(self._options.travel_speed):
            if self._setups is not None:
                raise InputError(
                    "--travel-speed gives the setups, so it cannot go with --setups; give --setups none"
                )
            return {None: _travel(table, scale)}
        if not isinstance(self._setups, SetupTable):
            return {None: self._setups}
        homes = set()
        for name, own in machines.items():
            for field in (field for field in ("home", "location") if own.get(field) is not None):
                if not (label := self._setups.known.find(str(own[field]))):
                    raise InputError(
                        f"--machines: the {field} of {quoted(name)}, {quoted(own[field])}, is no "
                        "label of the setups"
                    )
                own[field] = label
                homes.add(label)
        found = self._setups.setups(scale, table, skipped, self.machine_names, homes)
        self._setups.warn_of_units(scale, found.values(), base_times)
        return found

    def _closed(self, scale: Timescale) -> dict[str | None, list[Stretch]]:
        """The closures of --closed by machine, and those of the whole shop under None."""
        given = self._options.closed
        items = given if isinstance(given, list | tuple) else [given]
        parts = [part for item in items for part in (item.split(";") if isinstance(item, str) else [item])]
        found: dict[str | None, list[Stretch]] = {None: []}
        with placed("--closed"):
            closures = [
                (name, each) for name, rest in map(self._whose, parts) for each in closures_in([rest])
            ]
            own = scale.with_dates(end for _, closure in closures for end in closure.ends)
            numerals, said = Numerals((), "", self._options.decimal or "point"), []
            for name, closure in closures:
                found.setdefault(name, []).append(stretch := stretch_of(closure, own, numerals, "--closed"))
                if closure.is_typed and scale.epoch:
                    said.append(
                        f"{name or ''} {' to '.join(map(str, map(scale.epoch.text, stretch)))}".strip()
                    )
                if closure.is_typed and stretch[1] <= scale.start:
                    self._report.warnings.append(
                        f"--closed {quoted(closure.ends[0])} is over before the plan starts. Check its date."
                    )
        self._report.notes += [f"Closed: {listing(said)}."] * bool(said)
        return found

    def _whose(self, closure: Any) -> tuple[str | None, Any]:
        """The machine that a closure begins with, and the rest. "2 Mar" is a date, even with a machine 2."""
        words = closure.split() if isinstance(closure, str) else []
        for size in reversed(range(1, len(words))):
            head, rest = " ".join(words[:size]), " ".join(words[size:])
            name = self.names["machine"].find(head) or self.names["machine"].find(head.removesuffix(":"))
            if name and (not head.isdecimal() or rest[0].isdigit()):
                return name, rest
        return None, closure

    def _calendar(self, scale: Timescale, closed: list[Stretch], holidays: Sequence[date]) -> Calendar | None:
        given = self._hours if isinstance(self._hours, Calendar) else None
        if given and (scale.written_zero or scale.unit != scale.bare_unit):
            raise InputError(
                "the hours are numbers, which hold for one unit and time zero only; give --hours"
            )
        if not (given or self._weekly or holidays or closed):
            return None
        parts: dict[str, Any] = {name: getattr(given or Calendar(), name) for name in _CALENDAR_PARTS}
        parts["closed"] = [*parts["closed"], *closed]
        if self._weekly:
            epoch = _dated(scale)
            if given and given.period != dates.week(epoch):
                raise InputError("a machine has hours by the week, so the calendar's period must be a week")
            parts["period"] = dates.week(epoch)
            parts["hours"] = (
                dates.weekly(self._hours, epoch) if isinstance(self._hours, Hours) else parts["hours"]
            )
            until = dates.day_begins(date(dates.last_year(epoch, scale.start) + 1, 1, 1), epoch)
            if epoch.zone and (changes := list(dates.clock_changes(epoch, until))):
                parts.update(clock_changes=changes, known_until=until)
        if holidays:
            epoch = _dated(scale)
            parts["closed"] += [
                day for day in (dates.whole_day(each, epoch) for each in holidays) if day[1] > 0
            ]
            parts["known_until"] = dates.day_begins(date(holidays[-1].year + 1, 1, 1), epoch)
        return Calendar(**parts)

    def _holiday_dates(self, scale: Timescale) -> list[date]:
        if not self._holidays:
            return []
        epoch, options = _dated(scale, "--holidays needs"), self._options
        first = (epoch.moment(scale.start) or epoch.start).date()
        if options.holiday_dates:
            return sorted(map(date.fromisoformat, options.holiday_dates))
        with placed("--holidays"):
            years = range(epoch.start.year, dates.last_year(epoch, scale.start) + 1)
            days = dates.days_off(self._holidays, years, are_legal_only=options.is_old_plan)
        if coming := min((day for day in days if day >= first), default=None):
            self._report.notes.append(
                f"The holidays of {self._holidays.upper()} are closed. The next is {coming} ({days[coming]})."
            )
        return sorted(days)

    def ask_for_the_part(self, instance: Instance) -> None:
        """Warn if the plan may work on a day on which most parts of the country of --holidays do not."""
        if not (self._holidays and (epoch := instance.origin.epoch)) or not self._holidays.strip().isalpha():
            return
        is_serial = instance.has_precedences or instance.has_restrictions
        end = rough_plan(instance, 1 if is_serial else len(instance.machines), self.stretch)[1]
        start, last = (
            instance.start_time,
            min(
                max(end, *map(float, instance.first_free)),
                float(instance.start_time + 52 * dates.week(epoch)),
            ),
        )
        first, until = (
            (epoch.moment(mpq(time)) or epoch.start).date()
            for time in (start, 2 * last - start + dates.week(epoch) / 2)
        )
        for day, (name, parts) in dates.regional_days(self._holidays, first, until).items():
            whole = dates.whole_day(day, epoch)
            if any(
                not calendar or list(calendar.closures(*whole)) != [(max(whole[0], 0), whole[1])]
                for calendar in set(instance.calendars)
            ):
                return self._report.warnings.append(
                    f"The plan may work on {day} ({name}), a holiday in most of {self._holidays.upper()}. "
                    f"Name your part with --holidays, such as {listing(parts)}."
                )

    def _note_hours(self) -> None:
        own = dict(zip(map(quoted, self.machine_names), self._own_hours, strict=True))
        stated = [f"{self._hours}"] * isinstance(self._hours, Hours)
        stated += [f"{name} {hours}" for name, hours in own.items() if isinstance(hours, Hours)]
        self._report.notes += [f"Working hours: {listing(stated)}."] * bool(stated)
        self._report.warnings += [
            f"In the hours, {quoted(str(hours.needless))} changes nothing: rules add up, and that time is "
            "open already. For a short day or a break, list only the open times."
            for hours in dict.fromkeys(self._weekly)
            if hours.needless
        ]
        if self._weekly and self._hours is None and (always := [name for name in own if own[name] is None]):
            self._report.warnings.append(
                f"Other machines have hours, but {listing(always)} would work around the clock. "
                "Give --hours for those without their own, such as --hours 24/7."
            )


def _travel(table: Table, scale: Timescale) -> Travel:
    if not (speed := checked_number(table.options.travel_speed, "--travel-speed")):
        raise InputError("--travel-speed: at a speed of 0, no machine would arrive")
    if not scale.unit:
        raise InputError(f"--travel-speed is in km/h, {ASK_FOR_UNIT}")
    if not (found := coordinates_of(table, scale)):
        raise InputError("--travel-speed needs the columns 'x' and 'y' in km, or 'latitude' and 'longitude'")
    if None in (places := found[0]):
        raise table.fault(
            places.index(None), table.columns("latitude" if found[1] else "x")[0], "the cell is empty"
        )
    return Travel(places, speed * SECONDS[scale.unit] / SECONDS["h"], geographic=found[1])


def _common_hours(given: Any) -> Hours | Calendar | None:
    if is_none(given) or isinstance(given, Calendar):
        return given if isinstance(given, Calendar) else None
    with placed("--hours"):
        rules = [given] if isinstance(given, str) else given
        if not (isinstance(rules, list | tuple) and all(isinstance(rule, str) for rule in rules)):
            raise InputError(f"{quoted(given)} is neither text such as 'Mon-Fri 08:00-16:00' nor a Calendar")
        return read_hours("; ".join(rules))


def _dated(scale: Timescale, who: str = "working hours need") -> Epoch:
    if not (scale.epoch and scale.epoch.dated):
        raise InputError(f"{who} a --start-time with a date, such as '2027-03-01 08:00'")
    return scale.epoch
