"""A written plan's `made_with`: the options, as JSON, that state the rest of its problem."""

import json
from collections.abc import Iterable
from datetime import timedelta
from typing import Any

from gmpy2 import mpq

from vshape.arithmetic.rational import exact_string
from vshape.files.cells.labels import plain
from vshape.files.shop.hours import Hours
from vshape.files.shop.recalling import LEFT_OUT, TABLES, VERSION
from vshape.files.shop.shop_options import Statement
from vshape.instance import Instance
from vshape.model.calendar import Calendar, Stretch

LONGEST_CELL = 32_767  # In a spreadsheet.
_HEAD = {"version", "objective", "start"}
_REPEATED_IN_ALL = 1_000_000  # Characters of tables.


def record_of(instance: Instance) -> dict[str, Any]:
    """Hours and holidays keep their words, unless a program has changed the shop since it was read."""
    stated, law, epoch = instance.origin.shop or Statement(), instance.duration, instance.origin.epoch
    machines = instance.machines if instance.has_machines else None
    if (stated.calendar, stated.machines) != (instance.calendar, machines):
        calendar = instance.calendar or Calendar()
        stated = stated._replace(hours=calendar, own_hours=(), closed=calendar.closed, holidays=None)
    elif isinstance(stated.hours, Calendar):
        stated = stated._replace(closed=[*stated.hours.closed, *stated.closed])
    options = {
        "duration": law.name != "linear" and law.name if law.is_built_in else f"your own {law.name}",
        "growth_from": instance.growth_from != "zero" and instance.growth_from,
        "machines": machines and _machines(instance, stated),
        "setups": instance.setups and setup_rows(instance),
        "hours": stated.hours and _hours(stated.hours),
        "closed": _moments(instance, stated.closed),
        "holidays": stated.holidays,
        "time_zone": epoch and getattr(epoch.zone, "key", None),
        "day_length": stated.day_seconds and exact_string(stated.day_seconds / 3600),
        "due_at": stated.due_clock is not None and _clock(stated.due_clock),
    }
    head = {
        "version": VERSION,
        "objective": instance.objective.name,
        "start": exact_string(instance.start_time),
    }
    return head | {option: value for option, value in options.items() if value}


def version_of(instance: Instance, record: dict[str, Any]) -> int:
    """The earliest that holds the plan."""
    epoch = instance.origin.epoch
    if record.keys() - _HEAD or not instance.is_affine or instance.columns or (epoch and epoch.zone):
        return VERSION
    return 2 if instance.has_due_dates or any(instance.release_times) else 1


def record_cells(record: dict[str, Any], rows: int) -> tuple[str, str]:
    """For all rows but the last, and for the last. Long tables stand only there, since it is deleted last."""
    return _within(record, min(_REPEATED_IN_ALL // rows, LONGEST_CELL)), _within(record, LONGEST_CELL)


def _within(record: dict[str, Any], length: int) -> str:
    tables = [name for name in TABLES if not isinstance(record.get(name, ""), str)]
    tables.sort(key=lambda name: len(json.dumps(record[name])))
    while len(text := json.dumps(record)) > length and tables:
        record = record | {tables.pop(): LEFT_OUT}
    return text


def setup_labels(instance: Instance) -> list[str]:
    """The table's own if they can be read back, or else the jobs' names, or numbers."""
    setups = instance.setups
    assert setups is not None
    size = len(setups.times)
    for labels in (setups.labels or (), instance.names if setups.families == tuple(range(size)) else ()):
        is_plain = all(label and label == label.strip() and label[0] not in "#(-=+:" for label in labels)
        if is_plain and len({label.casefold() for label in labels}) == len(labels) == size:
            return list(labels)
    return [f"family {number}" for number in range(1, size + 1)]


def setup_rows(instance: Instance) -> list[list[str]]:
    """As the square table that `--setups` reads."""
    setups, labels = instance.setups, setup_labels(instance)
    assert setups is not None
    unit, texts = instance.origin.unit, {value: exact_string(value) for value in setups.values}
    if unit == "h" and any("/" in text for text in texts.values()):  # 20 min reads better than 1/3 h.
        unit, texts = "min", {value: exact_string(60 * value) for value in texts}
    start = "(start)" if "start" in map(plain, labels) else "start"
    rows = zip([start, *labels], [setups.first, *setups.times], strict=True)
    return [
        [unit or "", *labels],
        *([label, *map(texts.__getitem__, row)] for label, row in rows),
    ]


def _machines(instance: Instance, stated: Statement) -> list[Any]:
    records = []
    for index, machine in enumerate(instance.machines):
        words = stated.own_hours[index] if stated.own_hours else None
        own = {
            "speed": machine.speed != 1 and exact_string(machine.speed),
            "available_from": machine.available_from and _moment(instance, machine.available_from),
            "closed": _moments(instance, machine.closed),
        }
        record = {"machine": machine.name} | {role: value for role, value in own.items() if value}
        if machine.hours is not None:
            record["hours"] = str(words) if isinstance(words, Hours) else _numbers(machine.hours)
        records.append(record)
    return records if any(len(record) > 1 for record in records) else [each["machine"] for each in records]


def _hours(hours: Hours | Calendar) -> Any:
    if isinstance(hours, Hours):
        return str(hours)
    known = {} if hours.known_until is None else {"known_until": exact_string(hours.known_until)}
    lists = {"hours": _numbers(hours.hours), "clock_changes": _numbers(hours.clock_changes)}
    return hours != Calendar(closed=hours.closed) and {"period": exact_string(hours.period)} | lists | known


def _numbers(pairs: Iterable[Stretch]) -> list[list[str]]:
    return [list(map(exact_string, pair)) for pair in pairs]


def _moments(instance: Instance, stretches: Iterable[Stretch]) -> list[list[str]]:
    pairs = dict.fromkeys(pair for pair in stretches if pair[0] < pair[1])
    return [[_moment(instance, end) for end in pair] for pair in pairs]


def _moment(instance: Instance, time: mpq) -> str:
    epoch = instance.origin.epoch
    return (epoch and epoch.dated and epoch.text(time, exact=True)) or exact_string(time)


def _clock(clock: timedelta) -> str:
    minutes, seconds = divmod(round(clock.total_seconds()), 60)
    return f"{minutes // 60:02}:{minutes % 60:02}" + f":{seconds:02}" * bool(seconds)
