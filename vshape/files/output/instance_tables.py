"""An instance as the tables and options that the reader takes. They follow the table of fields."""

import re
from collections.abc import Iterable, Iterator, Sequence
from functools import cache, partial
from typing import Any, Literal, NamedTuple

from gmpy2 import mpq

from vshape.arithmetic.rational import exact_string
from vshape.files.cells.content import is_blank
from vshape.files.cells.labels import plain
from vshape.files.cells.units import SECONDS
from vshape.files.output.setup_tables import place_of, setup_labels, setup_rows
from vshape.files.plans.columns import CLASH, COMPUTED, DEADLINES
from vshape.files.shop.hours import Hours
from vshape.files.shop.shop_options import Statement
from vshape.instance import Instance
from vshape.model.calendar import Calendar, Stretch
from vshape.model.fields import JOB_FIELDS, MACHINE_FIELDS, Field, Kind
from vshape.model.setups import Setups, Travel

_NEEDS_NO_QUOTES = re.compile(r'[^;,"\s]([^;,"\n]*[^;,"\s])?')
_OF_THE_PREVIOUS_PLAN = ("previous_machines", "previous_starts", "postponed_from")  # A new plan replaces it.


class Column(NamedTuple):
    """A workbook shows a `moment` as a date, a `deadline` at midnight as 23:59, and a `length` as hours."""

    label: str
    is_text: bool = False
    shows: Literal["moment", "deadline", "length", None] = None
    is_hidden: bool = False


def job_columns(instance: Instance) -> dict[Column, Sequence[str]]:
    """Each column that says something about the jobs, with its exact cells by job."""
    columns: dict[Column, Sequence[str]] = {}
    for field in JOB_FIELDS:
        stated = {field.column: field.name not in _OF_THE_PREVIOUS_PLAN and instance.stated(field.name)}
        stated |= {f"{field.column}:{name}": own.get(field.name) for name, own in instance.by_machine.items()}
        shows: Any = field.kind is Kind.MOMENT and ("deadline" if field.column in DEADLINES else "moment")
        for label, values in stated.items():
            if values and label not in instance.columns:
                column = Column(label, not field.kind.is_number, (instance.origin.epoch and shows) or None)
                columns[column] = list(map(cache(partial(_cell, instance, field)), values))
    setups = next(filter(None, instance.setups_on), None)
    if isinstance(setups, Travel):
        for label, numbers in zip(_axes(setups), zip(*setups.places, strict=True), strict=True):
            columns[Column(label)] = list(map(exact_string, numbers))
    elif setups and (families := tuple(map(place_of(instance), range(len(instance))))) != instance.names:
        columns[Column("family", True)] = families
    taken = {*map(plain, COMPUTED), *(plain(column.label) for column in columns)}
    for name, values in instance.columns.items():
        is_moment = bool(instance.origin.epoch) and (instance.duration.name, name) == ("step", "threshold")
        column = Column(CLASH * (plain(name) in taken) + name, shows="moment" if is_moment else None)
        columns[column] = [_moment(instance, each) if is_moment else exact_string(each) for each in values]
    return columns


def shop_options(instance: Instance) -> dict[str, Any]:
    """The options of `read_jobs` that state the rest of the instance, as data for JSON.

    Hours and holidays keep their words, unless a program has changed the shop since it was read.
    """
    stated, law, origin = instance.origin.shop or Statement(), instance.duration, instance.origin
    said = [each.hours for each in stated.machines or ()]
    own = [each.hours for each in instance.stated("machines") or ()]
    if (stated.calendar, said) != (instance.calendar, own):
        calendar = instance.calendar or Calendar()
        stated = stated._replace(hours=calendar, own_hours=(), closed=calendar.closed, holidays=None)
    elif isinstance(stated.hours, Calendar):
        stated = stated._replace(closed=[*stated.hours.closed, *stated.closed])
    travel = instance.setups if isinstance(instance.setups, Travel) else None
    options = {
        "duration": law.name != "linear" and law.name if law.is_built_in else f"your own {law.name}",
        "growth_from": instance.stated("growth_from"),
        "machines": instance.has_machines and _machine_records(instance, stated),
        "setups": setup_rows(instance),
        "travel_speed": travel and exact_string(travel.speed * 3600 / SECONDS[origin.unit or "h"]),
        "setup_cost": instance.setup_cost and exact_string(instance.setup_cost),
        "hours": stated.hours and _hours(stated.hours),
        "closed": _stretches(instance, stated.closed),
        "holidays": stated.holidays,
        "holiday_dates": stated.holidays and list(stated.holiday_dates),
        "time_zone": origin.epoch and getattr(origin.epoch.zone, "key", None),
    }
    return {option: value for option, value in options.items() if value}


def _cell(instance: Instance, field: Field, value: Any) -> str:
    if value is None or (field.kind is Kind.MOMENT and value == field.default):
        return ""
    if field.kind is Kind.JOBS:
        value = [instance.names[job] for job in value]
    elif field.kind is Kind.MACHINES:
        value = [instance.machines[machine].name for machine in value]
    if field.kind.is_number:
        return _moment(instance, value) if field.kind is Kind.MOMENT else exact_string(value)
    if isinstance(value, str):
        return value
    is_plain = instance.derived(_has_plain_names) and all(map(_is_plain, value))
    return "; ".join(item if is_plain else '"{}"'.format(item.replace('"', '""')) for item in value)


def _is_plain(name: str) -> bool:
    return bool(_NEEDS_NO_QUOTES.fullmatch(name)) and not is_blank(name)


def _has_plain_names(instance: Instance) -> bool:
    """Otherwise a list without quotes could be taken for one name."""
    return all(map(_is_plain, (*instance.names, *(machine.name for machine in instance.machines))))


def _moment(instance: Instance, time: mpq) -> str:
    epoch = instance.origin.epoch
    return (epoch and epoch.text(time, exact=True)) or exact_string(time)


def _axes(travel: Travel) -> tuple[str, str]:
    return ("latitude", "longitude") if travel.geographic else ("x", "y")


def _machine_records(instance: Instance, stated: Statement) -> list[Any]:
    """A record for each machine, or the names alone if there is no more to say."""
    words = stated.own_hours or [None] * len(instance.machines)
    records = [dict(_machine_cells(instance, *each)) for each in enumerate(words)]
    return records if any(len(record) > 1 for record in records) else [each["machine"] for each in records]


def _machine_cells(instance: Instance, index: int, hours: Any) -> Iterator[tuple[str, Any]]:
    machine, setups = instance.machines[index], instance.setups_on[index]
    for field in MACHINE_FIELDS:
        if (value := getattr(machine, field.name)) == field.default or field.kind is Kind.OBJECT:
            continue
        if field.name == "hours":
            yield field.column, str(hours) if isinstance(hours, Hours) else _numbers(value)
        elif field.kind is Kind.STRETCHES:
            yield field.column, _stretches(instance, value)
        elif field.kind is Kind.MOMENT:
            yield field.column, _dated_moment(instance, value)
        elif field.kind is not Kind.PLACE:
            yield field.column, _cell(instance, field, value)
        elif isinstance(setups, Setups):
            yield field.column, setup_labels(instance, setups)[setups.place(value, instance.names)]
        elif isinstance(value, str) or field.name != "home":
            yield field.column, value if isinstance(value, str) else list(map(exact_string, value))
        else:
            yield from zip(_axes(setups) if setups else "xy", map(exact_string, value), strict=True)


def _hours(hours: Hours | Calendar) -> Any:
    if isinstance(hours, Hours):
        return str(hours)
    known = {} if hours.known_until is None else {"known_until": exact_string(hours.known_until)}
    lists = {"hours": _numbers(hours.hours), "clock_changes": _numbers(hours.clock_changes)}
    return hours != Calendar(closed=hours.closed) and {"period": exact_string(hours.period)} | lists | known


def _numbers(pairs: Iterable[Stretch]) -> list[list[str]]:
    return [list(map(exact_string, pair)) for pair in pairs]


def _stretches(instance: Instance, stretches: Iterable[Stretch]) -> list[list[str]]:
    pairs = dict.fromkeys(pair for pair in stretches if pair[0] < pair[1])
    return [[_dated_moment(instance, end) for end in pair] for pair in pairs]


def _dated_moment(instance: Instance, time: mpq) -> str:
    """A clock time alone would move with the next start."""
    epoch = instance.origin.epoch
    return _moment(instance, time) if epoch and epoch.dated else exact_string(time)
