"""What the civil calendar adds to a plan's time: weeks, public holidays and changes of the clocks."""

import re
import warnings
from collections.abc import Iterator
from datetime import MAXYEAR, date, datetime, time, timedelta
from itertools import pairwise

from gmpy2 import mpq

from vshape.errors import InputError, import_extra, quoted
from vshape.files.cells.units import SECONDS
from vshape.files.shop.hours import Hours
from vshape.model.calendar import Stretch
from vshape.model.origin import Epoch

YEARS_LISTED = 30  # Holidays and changes of the clocks follow no period, so they have to be listed.
_DAY = timedelta(days=1)


def week(epoch: Epoch) -> mpq:
    return mpq(SECONDS["weeks"], epoch.unit_seconds)


def weekly(hours: Hours, epoch: Epoch) -> list[Stretch]:
    """The shifts of the week of time zero, by the clocks as they stand then."""
    start = epoch.start.replace(tzinfo=None)
    monday = -_seconds(start - datetime.combine(start, time()) + start.weekday() * _DAY)

    def at(day: int, minutes: int) -> mpq:
        return (monday + day * SECONDS["days"] + minutes * SECONDS["min"]) / epoch.unit_seconds

    return [(at(day, opens), at(day, closes)) for day, opens, closes in hours]


def last_year(epoch: Epoch, start: mpq) -> int:
    """Up to which things are listed."""
    return min((epoch.moment(start) or epoch.start).year + YEARS_LISTED, MAXYEAR - 1)


def day_begins(day: date, epoch: Epoch) -> mpq:
    return epoch.time_of(datetime.combine(day, time()), strict=False)


def whole_day(day: date, epoch: Epoch) -> Stretch:
    return day_begins(day, epoch), day_begins(day + _DAY, epoch)


def clock_changes(epoch: Epoch, until: mpq) -> Iterator[tuple[mpq, mpq]]:
    """Each moment at which the clocks change, and by how much they are then behind those of time zero."""

    def offset(second: int) -> timedelta:
        return (epoch.moment(mpq(second) / epoch.unit_seconds - fraction) or epoch.start).utcoffset() or zero

    zero, fraction = timedelta(), mpq(epoch.start.microsecond, 10**6 * epoch.unit_seconds)
    samples = range(0, int(until * epoch.unit_seconds) + SECONDS["weeks"], SECONDS["weeks"])
    for (low, before), (high, after) in pairwise((second, offset(second)) for second in samples):
        if before != after:
            while high - low > 1:
                middle = (low + high) // 2
                low, high = (middle, high) if offset(middle) == before else (low, middle)
            yield mpq(high, epoch.unit_seconds) - fraction, _seconds(offset(0) - after) / epoch.unit_seconds


def days_off(region: str, years: range, *, are_legal_only: bool = False) -> dict[date, str]:
    """The holidays of a country such as DE, or a part such as DE-BY, with those that custom adds."""
    holidays = import_extra("holidays", "holidays", "--holidays")
    country, _, part = re.sub("[_/ ]", "-", region.strip().upper(), count=1).partition("-")
    if not (re.fullmatch("[A-Z]{2,3}", country) and hasattr(holidays, country)):
        raise InputError(f"{quoted(region)} is not a country's code, such as DE or DE-BY")
    known = holidays.country_holidays(country)
    parts = {name.upper(): name for name in (*known.subdivisions, *known.subdivisions_aliases)}
    if part and part not in parts:
        listed = ", ".join(known.subdivisions) or "none"
        raise InputError(f"{country} has no part {quoted(part)}; its parts are: {listed}")
    if not known.start_year <= years[0] <= known.end_year:
        raise InputError(f"the holidays of {country} are known for {known.start_year} to {known.end_year}")
    years = range(years[0], min(years[-1], known.end_year) + 1)
    with warnings.catch_warnings(action="ignore"):  # That some far years' feasts are only estimates.
        kinds = {"public", *["de_facto"] * (not are_legal_only)} & set(known.supported_categories)
        return dict(holidays.country_holidays(country, subdiv=parts.get(part), years=years, categories=kinds))


def regional_days(country: str, first: date, last: date) -> dict[date, tuple[str, list[str]]]:
    """The days that most of a country's parts have off, each with its name and those parts."""
    holidays, country = import_extra("holidays", "holidays", "--holidays"), country.strip().upper()
    parts, found = holidays.country_holidays(country).subdivisions, dict[date, tuple[str, list[str]]]()
    for region in (f"{country}-{part}" for part in parts):
        for day, name in days_off(region, range(first.year, last.year + 1)).items():
            found.setdefault(day, (name, []))[1].append(region)
    days = (day for day in sorted(found) if first <= day <= last)
    return {day: found[day] for day in days if 2 * len(found[day][1]) > len(parts)}


def _seconds(span: timedelta) -> mpq:
    return mpq(span // timedelta(microseconds=1), 10**6)
