"""From the options --hours, --closed and --holidays to a calendar."""

from dataclasses import asdict
from datetime import date
from typing import Any

from gmpy2 import mpq

from vshape.errors import InputError, quoted
from vshape.files.cells.names import Names
from vshape.files.cells.numerals import Numerals
from vshape.files.cells.timescale import Timescale
from vshape.files.options import Report, is_none
from vshape.files.shop import dates
from vshape.files.shop.closures import closures_in, stretch_of
from vshape.files.shop.hours import Hours, read_hours
from vshape.files.tables.table import listing, placed
from vshape.instance import Instance
from vshape.model.calendar import Calendar, Stretch
from vshape.model.origin import Epoch


def common_hours(given: Any) -> Hours | Calendar | None:
    """What --hours says."""
    if is_none(given) or isinstance(given, Calendar):
        return given if isinstance(given, Calendar) else None
    with placed("--hours"):
        rules = [given] if isinstance(given, str) else given
        if not (isinstance(rules, list | tuple) and all(isinstance(rule, str) for rule in rules)):
            raise InputError(f"{quoted(given)} is neither text such as 'Mon-Fri 08:00-16:00' nor a Calendar")
        return read_hours("; ".join(rules))


def dated(scale: Timescale, who: str = "working hours need") -> Epoch:
    """The plan's time zero, which has to have a date."""
    if not (scale.epoch and scale.epoch.dated):
        raise InputError(f"{who} a --start-time with a date, such as '2027-03-01 08:00'")
    return scale.epoch


def calendar_of(scale: Timescale, hours: Any, closed: list[Stretch], holidays: list[date]) -> Calendar | None:
    """The common calendar. With any weekly hours, a machine's own too, it repeats by the week."""
    given = hours if isinstance(hours, Calendar) else None
    if given and (scale.written_zero or scale.unit != scale.bare_unit):
        raise InputError("the hours are numbers, which hold for one unit and time zero only; give --hours")
    if not (given or scale.has_hours or holidays or closed):
        return None
    parts: dict[str, Any] = asdict(given or Calendar())
    parts["closed"] = [*parts["closed"], *closed]
    if scale.has_hours:
        parts["period"] = dates.week(epoch := dated(scale))
        if given and given.period != parts["period"]:
            raise InputError("a machine has hours by the week, so the calendar's period must be a week")
        parts["hours"] = dates.weekly(hours, epoch) if isinstance(hours, Hours) else parts["hours"]
        until = dates.day_begins(date(dates.last_year(epoch, scale.start) + 1, 1, 1), epoch)
        if epoch.zone and (changes := list(dates.clock_changes(epoch, until))):
            parts.update(clock_changes=changes, known_until=until)
    if holidays:
        parts["closed"] += [own for day in holidays if (own := dates.whole_day(day, dated(scale)))[1] > 0]
        parts["known_until"] = dates.day_begins(date(holidays[-1].year + 1, 1, 1), dated(scale))
    return Calendar(**parts)


def closures_by_machine(scale: Timescale, machines: Names) -> dict[str | None, list[Stretch]]:
    """The closures of --closed that name a machine, and under None those of the whole shop."""
    options, report, found = scale.options, scale.options.report, dict[str | None, list[Stretch]]({None: []})
    items = options.closed if isinstance(options.closed, list | tuple) else [options.closed]
    parts = [part for item in items for part in (item.split(";") if isinstance(item, str) else [item])]
    owned = [_whose(part, machines) for part in parts]
    closures = [(name, closure) for name, rest in owned for closure in closures_in([rest])]
    scale = scale.with_dates(end for _, closure in closures for end in closure.ends)
    numerals, said = Numerals((), "", options.decimal or "point"), []
    for name, closure in closures:
        try:
            stretch = stretch_of(closure, scale, numerals, "--closed", None)
        except InputError as error:
            is_worded = not name and str(closure.ends[0])[:1].isalpha()
            raise InputError(f"--closed: {error}" + ", and names no machine" * is_worded) from None
        found.setdefault(name, []).append(stretch)
        if closure.is_typed and scale.epoch:
            said.append(f"{name or ''} {' to '.join(map(str, map(scale.epoch.text, stretch)))}".strip())
        if closure.is_typed and stretch[1] <= scale.start:
            report.warnings.append(f"--closed {quoted(closure.ends[0])} is over before the plan starts.")
    report.notes += [f"Closed: {listing(said)}."] * bool(said)
    return found


def _whose(closure: Any, machines: Names) -> tuple[str | None, Any]:
    """The machine that a closure begins with, and the rest. "2 Mar" is a date, even with a machine 2."""
    words = closure.split() if isinstance(closure, str) else []
    for size in reversed(range(1, len(words))):
        head, rest = " ".join(words[:size]), " ".join(words[size:])
        name = machines.find(head) or machines.find(head.removesuffix(":"))
        if name and (not head.isdecimal() or rest[0].isdigit()):
            return name, rest
    return None, closure


def holidays_of(region: str, scale: Timescale) -> list[date]:
    """The days off from the year of time zero on. A written plan has its own list."""
    epoch, options = dated(scale, "--holidays needs"), scale.options
    if options.holiday_dates:
        return sorted(map(date.fromisoformat, options.holiday_dates))
    with placed("--holidays"):
        years = range(epoch.start.year, dates.last_year(epoch, scale.start) + 1)
        return sorted(dates.days_off(region, years, are_legal_only=options.is_old_plan))


def ask_for_the_part(country: str, instance: Instance, epoch: Epoch, end: float, report: Report) -> None:
    """Warn if a plan that lasts about until `end` may work on a day that most of the country has off."""
    start, week = instance.start_time, dates.week(epoch)
    until = start + min(2 * (mpq(min(end, 1e300)) - start) + week / 2, 104 * week)
    first, last = ((epoch.moment(time) or epoch.start).date() for time in (start, until))
    for day, (name, parts) in dates.regional_days(country, first, last).items():
        whole = tuple(max(time, mpq(0)) for time in dates.whole_day(day, epoch))
        if any(not own or list(own.closures(*whole)) != [whole] for own in set(instance.calendars)):
            said = f"The plan may work on {day} ({name}), a holiday in most of {country.upper()}."
            return report.warnings.append(f"{said} Name your part with --holidays, such as {listing(parts)}.")
