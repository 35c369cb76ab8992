"""From the options that state a shop to the machines, setups and calendar of an instance."""

from collections.abc import Sequence
from datetime import date, timedelta
from statistics import multimode
from typing import Any, NamedTuple

from gmpy2 import mpq

from vshape.errors import InputError, quoted
from vshape.files.cells.numerals import Numerals
from vshape.files.cells.timescale import Timescale
from vshape.files.cells.units import SECONDS
from vshape.files.options import ReadOptions
from vshape.files.shop import dates, day_ends
from vshape.files.shop.closures import Times, closures_in
from vshape.files.shop.hours import Hours, read_hours
from vshape.files.shop.machines import MachineTable
from vshape.files.shop.setups import SetupTable
from vshape.files.shop.side_tables import placed
from vshape.model.calendar import Calendar, Stretch
from vshape.model.origin import Epoch
from vshape.model.shop import Machine, Setups

_LISTED = 8  # Names or closures in a note.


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


def is_none(given: Any) -> bool:
    """The word `none` takes back what a written plan states."""
    return given is None or (isinstance(given, str) and given.strip().casefold() == "none")


class StatedShop:
    """Read in two steps: the jobs need the hours and the machines' names, and the rest needs their unit."""

    def __init__(self, options: ReadOptions, workbook: bytes | None) -> None:
        self._options, self._is_in_a_workbook, self.statement = options, workbook is not None, Statement()
        self._machines = (
            None if is_none(options.machines) else MachineTable(options.machines, options, workbook)
        )
        self._setups = None if is_none(options.setups) else options.setups
        if self._setups is not None and not isinstance(self._setups, Setups):
            self._setups = SetupTable(self._setups, options, workbook)
        self._hours, self._own_hours = (
            _common_hours(options.hours),
            self._machines.hours if self._machines else [],
        )
        self._holidays = None if is_none(options.holidays) else str(options.holidays)
        self._weekly = [each for each in (self._hours, *self._own_hours) if isinstance(each, Hours)]

        self.machine_names = self._machines.names if self._machines else None
        self.sheets_used = {
            getattr(table, "sheet", None) or "" for table in (self._machines, self._setups)
        } - {""}
        self.has_hours = bool(self._weekly)
        usual = self._hours if isinstance(self._hours, Hours) else next(iter(multimode(self._weekly)), None)
        self.working_day = usual.usual_day * SECONDS["min"] if usual else None
        self.working_week = sum(usual.minutes_by_day) * SECONDS["min"] if usual else None

    def arguments(
        self, scale: Timescale, jobs: dict[str, Any], families: Sequence[str] | None, *, is_partial: bool
    ) -> dict[str, Any]:
        """The shop's arguments of an instance, given those of its `jobs`."""
        options, closed = self._options, self._closed(scale)
        calendar, machines, setups = self._calendar(scale, closed), None, self._setups
        if self._machines:
            own_hours = [
                dates.weekly(each, _dated(scale)) if isinstance(each, Hours) else each
                for each in self._own_hours
            ]
            machines = tuple(self._machines.machines(scale, own_hours))
            self._note_machines(machines)
        if isinstance(setups, SetupTable):
            setups = setups.setups(scale, jobs, families, is_partial=is_partial)
        words = self._hours, self._own_hours, closed, self._holidays, options.day_seconds, options.due_clock
        self.statement = Statement(calendar, machines, *words)
        stated = {"machines": machines, "setups": setups, "calendar": calendar}
        if self._is_in_a_workbook and scale.epoch and jobs["due_dates"]:
            stated["due_dates"] = day_ends.from_cells(jobs["due_dates"], scale.epoch)
        return stated

    def _closed(self, scale: Timescale) -> list[Stretch]:
        options = self._options
        with placed("--closed"):
            closures = closures_in(options.closed)
            ends = [end for closure in closures for end in closure.ends]
            times = Times(scale, Numerals((), "", options.decimal or "point"), ends)
            closed = [times.stretch(closure, "--closed") for closure in closures]
        typed = [stretch for stretch, closure in zip(closed, closures, strict=True) if closure.is_typed]
        if scale.epoch and typed:
            text = scale.epoch.text
            options.report.notes.append(
                f"Closed: {_listing([f'{text(begin)} to {text(end)}' for begin, end in typed])}."
            )
        if any(end <= scale.start for _, end in typed):
            options.report.warnings.append(
                "A time given with --closed is over before the plan starts. Check its date."
            )
        return closed

    def _calendar(self, scale: Timescale, closed: list[Stretch]) -> Calendar | None:
        given = self._hours if isinstance(self._hours, Calendar) else None
        if given and (scale.written_zero or scale.unit != scale.bare_unit):
            raise InputError(
                "the hours are numbers, which hold for one unit and time zero only; give --hours"
            )
        if not (given or self._weekly or self._holidays or closed):
            return None
        parts: dict[str, Any] = {name: getattr(given or Calendar(), name) for name in _CALENDAR_PARTS}
        parts["closed"] = [*parts["closed"], *closed]
        if self._weekly:
            self._add_hours(parts, _dated(scale), scale.start)
        if self._holidays:
            epoch = _dated(scale, "--holidays needs")
            with placed("--holidays"):
                self._add_holidays(parts, self._holidays, epoch, scale.start)
        return Calendar(**parts)

    def _add_hours(self, parts: dict[str, Any], epoch: Epoch, start: mpq) -> None:
        if isinstance(self._hours, Calendar) and self._hours.period != dates.week(epoch):
            raise InputError("a machine has hours by the week, so the calendar's period must be a week")
        parts["period"] = dates.week(epoch)
        self._options.report.warnings += [
            f"In the hours, {quoted(str(hours.needless))} changes nothing: rules add up, and that time is "
            "open already. For a short day or a break, list only the open times."
            for hours in dict.fromkeys(self._weekly)
            if hours.needless
        ]
        if isinstance(self._hours, Hours):
            parts["hours"] = dates.weekly(self._hours, epoch)
            self._options.report.notes.append(f"Working hours: {self._hours}.")
        until = dates.day_begins(date(dates.last_year(epoch, start) + 1, 1, 1), epoch)
        if epoch.zone and (changes := list(dates.clock_changes(epoch, until))):
            parts.update(clock_changes=changes, known_until=until)

    def _add_holidays(self, parts: dict[str, Any], region: str, epoch: Epoch, start: mpq) -> None:
        first = (epoch.moment(start) or epoch.start).date()
        days, last_year = dates.public_holidays(region, range(first.year, dates.last_year(epoch, start) + 1))
        coming = sorted(day for day in days if day >= first)
        parts["closed"] += [dates.whole_day(day, epoch) for day in coming]
        parts["known_until"] = dates.day_begins(date(last_year + 1, 1, 1), epoch)
        if coming:
            self._options.report.notes.append(
                f"The holidays of {region.upper()} are closed. The next is {coming[0]} ({days[coming[0]]})."
            )

    def _note_machines(self, machines: Sequence[Machine]) -> None:
        if self._machines and self._machines.is_a_file:
            self._options.report.notes.append(
                f"Machines: {_listing([quoted(each.name) for each in machines])}."
            )
        own = zip(machines, self._own_hours, strict=True)
        self._options.report.notes += [
            f"Hours of {quoted(machine.name)}: {hours}." for machine, hours in own if isinstance(hours, Hours)
        ][:_LISTED]
        always = [quoted(each.name) for each in machines if each.hours is None]
        if always and self._weekly and self._hours is None:
            self._options.report.warnings.append(
                f"Other machines have hours, but {_listing(always)} would work around the clock. "
                "Give --hours for those without their own, such as --hours 24/7."
            )


_CALENDAR_PARTS = ("hours", "period", "closed", "clock_changes", "known_until")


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


def _listing(texts: Sequence[str]) -> str:
    return ", ".join(texts[:_LISTED]) + f" and {len(texts) - _LISTED:,} more" * (len(texts) > _LISTED)
