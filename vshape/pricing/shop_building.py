"""From an instance to its `ShopTables`."""

import math
from collections.abc import Iterable, Mapping, Sequence
from itertools import accumulate, chain, pairwise
from typing import Any

import numpy as np
from gmpy2 import mpq

from vshape.arithmetic.interval import INTERVAL, Interval, interval_of, intervals_of
from vshape.arithmetic.rational import common_step
from vshape.errors import InputError
from vshape.instance import Instance
from vshape.model.jobs import KNOWN_FEATURES, Job, is_constant
from vshape.model.setups import Setups, Travel
from vshape.pricing.calendars import Hours
from vshape.pricing.shop_formulas import attach_in_floats, attach_in_intervals
from vshape.pricing.shop_tables import (
    FORMULA_ROW,
    JOB_ROW,
    MACHINE_ROW,
    NEVER,
    NO_JOB,
    IntervalTables,
    ShopTables,
    with_intervals,
)

_FINEST_TICK = mpq(1, 2**30)
_LARGEST_IN_CALENDAR = 2**48
_CELLS, _CELLS_IN_ALL = 2**17, 2**21  # In the table of one calendar, and in those of all.
_NOT_TIMES = ("number", "rate", "weight", "wear")


def tick_of(instance: Instance) -> mpq:
    """The unit of the tables. Calendars need whole numbers, and other times are the quicker for them."""
    if instance.time_grain >= _FINEST_TICK:
        return instance.time_grain
    calendars = set(filter(None, instance.calendars))
    pairs = (pair for each in calendars for pair in (*each.hours, *each.closed, *each.clock_changes))
    return common_step([*chain(*pairs), *(each.period for each in calendars)]) or mpq(1)


def interval_tables(instance: Instance) -> IntervalTables:
    """The tables that certify. Use `instance.derived` to build them once."""
    if not instance.is_within(KNOWN_FEATURES):
        raise InputError(f"the search cannot price plans where {instance.model_obstacle}")
    objective, tick = instance.objective, tick_of(instance)
    shop = IntervalTables(
        job_count=len(instance),
        machine_count=len(instance.machines),
        first_mark=len(instance) + instance.separators,
        tick=interval_of(tick),
        ticks_per_unit=interval_of(1 / tick),
        peak_share=interval_of(mpq(1) if objective.worst else objective.end_share * tick),
        setup_cost=interval_of(instance.setup_cost * tick),
        change_cost=interval_of(instance.change_cost),
        worst=objective.worst,
        has_peak=objective.worst or objective.end_share > 0,
        has_setups=any(instance.setups_on),
        has_hours=any(instance.calendars),
        has_precedences=instance.has_precedences,
        has_restrictions=instance.has_restrictions or any(instance.kept),
        has_limits=instance.has_limits,
        has_changes=instance.change_cost > 0,
        wears=instance.duration.uses_wear,
    )
    _add_jobs(shop, instance, tick)
    _add_machines(shop, instance, tick)
    _add_setups(shop, instance, tick)
    _add_formula_rows(shop, instance, tick)
    attach_in_intervals(shop, instance)
    if not all(hours.reach < _LARGEST_IN_CALENDAR for hours in calendars_of(shop)):
        shop.machines["first_free"] = (math.nan, math.nan)
        shop.failure = (
            "The search ran slowly in Python: the calendar's times have too many digits for floats."
        )
    return shop


def float_tables(instance: Instance) -> ShopTables:
    """The tables that the search reads: the middle of each interval."""
    enclosing = instance.derived(interval_tables)
    shop = ShopTables()
    for name, (_, kind) in ShopTables.compiled_type().members.items():
        if (kind in (int, bool, float) and not name.endswith("_address")) or hasattr(kind, "dtype"):
            setattr(shop, name, _middles(getattr(enclosing, name), getattr(kind, "dtype", None)))
    shop.failure = enclosing.failure
    attach_in_floats(shop, instance, tick_of(instance))

    calendars = calendars_of(enclosing)
    work = (
        4 * (shop.law_jobs["base_time"].mean() + shop.setups.mean()) * len(instance) / len(instance.machines)
    )
    for hours in calendars if not shop.failure else ():
        horizon = (
            shop.jobs["release"].max() + work * hours.period / hours.worked_per_period + 4 * hours.period
        )
        hours.tabulate(horizon, min(_CELLS, _CELLS_IN_ALL // len(calendars)))
    return shop


def calendars_of(shop: IntervalTables) -> list[Hours]:
    return [each for each in shop.owned if isinstance(each, Hours)]


def _middles(value: Any, dtype: Any) -> Any:
    if isinstance(value, Interval):
        return value.low / 2 + value.high / 2
    if dtype is None or value.dtype == dtype:
        return value
    if value.dtype == INTERVAL:
        return value["low"] / 2 + value["high"] / 2
    rows = np.empty(len(value), dtype)
    for name in dtype.names:
        rows[name] = _middles(value[name], dtype[name])
    return rows


def _in_ticks(times: Sequence[Any], tick: mpq = mpq(1), gap: float = 0.0) -> np.ndarray:  # noqa: B008
    """As intervals. Equal numbers are converted once, since most columns have few."""
    distinct = {times[0]: 0} if times and is_constant(tuple(times)) else dict.fromkeys(times, 0)
    found = intervals_of([(time or 0) / tick for time in distinct])
    found[[time is None for time in distinct]] = gap, gap
    if len(distinct) == 1:
        return found.repeat(len(times))
    index_of = {time: index for index, time in enumerate(distinct)}
    return found[list(map(index_of.__getitem__, times))]


def _add_jobs(shop: IntervalTables, instance: Instance, tick: mpq) -> None:
    size, machines = len(instance), len(instance.machines)
    jobs = shop.jobs = np.zeros(size, with_intervals(JOB_ROW))
    jobs["release"], jobs["weight"] = _in_ticks(instance.release_times, tick), _in_ticks(instance.weights)
    jobs["cap"] = _in_ticks(instance.max_times, tick, math.inf)
    jobs["is_charged"] = [instance.objective.charges(instance, job) for job in range(size)]
    jobs["is_charged"] &= instance.objective.total_share != 0

    jobs["latest_start"] = _in_ticks(instance.start_limits, tick, NEVER)
    jobs["latest_end"] = _in_ticks(instance.latest_ends, tick, NEVER)
    jobs["max_pause"] = [-1 if pause is None else min(pause // tick, 2**52) for pause in instance.max_pauses]
    jobs["is_optional"], jobs["skip_cost"] = instance.optional, _in_ticks(instance.skip_costs)
    before, postponed = zip(*instance.change_marks, strict=True)
    jobs["previous_machine"] = [-1 if each is None else machines if each < 0 else each for each in before]
    jobs["postponed_from"] = _in_ticks(postponed, tick, NEVER)

    jobs["kept_after"] = np.arange(size)
    for machine, kept in zip(instance.machines, instance.kept, strict=False):
        for previous, job in pairwise((NO_JOB, *kept)):
            jobs["kept_after"][job] = previous
            if (left := instance.remaining[job]) is not None:
                jobs["has_started"][job] = True
                jobs["least_time"][job] = jobs["cap"][job] = tuple(interval_of(left * machine.speed / tick))

    cuts = [0, *accumulate(map(len, instance.after))]
    jobs["first_after"], jobs["stop_after"] = cuts[:-1], cuts[1:]
    shop.after = np.fromiter(chain(*instance.after), np.int64)

    rows = {allowed: row for row, allowed in enumerate(dict.fromkeys(instance.eligible_machines))}
    allows = np.zeros((len(rows), machines), bool)
    for allowed, row in rows.items():
        allows[row, list(allowed) or slice(None)] = True
    jobs["allowed"] = [rows[allowed] * machines for allowed in instance.eligible_machines]
    shop.allows = allows.ravel()


def _add_machines(shop: IntervalTables, instance: Instance, tick: mpq) -> None:
    hours = {each: Hours(each, tick) for each in set(instance.calendars) if each}
    for each in hours.values() if "max_pauses" in instance.features else ():
        each.allow_pauses()
    shop.owned += hours.values()

    maintenance = [machine.maintenance_time for machine in instance.machines]
    machines = shop.machines = np.zeros(len(instance.machines), with_intervals(MACHINE_ROW))
    machines["kind"], machines["first_free"] = instance.machine_kinds, _in_ticks(instance.first_free, tick)
    machines["speed"] = _in_ticks([machine.speed for machine in instance.machines])
    machines["hours"] = [hours[each].address if each else 0 for each in instance.calendars]
    machines["is_maintained"] = [time is not None for time in maintenance]
    machines["maintenance_time"] = _in_ticks(maintenance, tick)


def _add_setups(shop: IntervalTables, instance: Instance, tick: mpq) -> None:
    """Machines that share their setups share a part of the arrays. A table's last row is for first jobs."""
    times: list[mpq] = []
    places: list[int] = []
    points: list[Iterable[float]] = []
    begins: dict[int, tuple[int, int]] = {}
    none = Setups([[0]], families=[0] * len(instance))
    for row, given, home in zip(shop.machines, instance.setups_on, instance.first_places, strict=True):
        setups = given or none
        if id(setups) not in begins:
            begins[id(setups)] = len(places), len(times)
            if isinstance(setups, Travel):
                places += range(len(points), len(points) + len(instance))
                points += setups.points.tolist()
            else:
                places += setups.families
                times += chain(*setups.times, setups.first)
        row["places"], row["setups"] = begins[id(setups)]
        if isinstance(setups, Travel):
            row["pace"], row["home"] = (
                tuple(interval_of(setups.pace / tick)),
                -1 if home is None else len(points),
            )
            points.append(home or (0, 0, 0))
        else:
            row["side"], row["home"] = len(setups.times), len(setups.times) if home is None else home
    shop.setups = _in_ticks(times or [mpq(0)], tick)
    shop.places, shop.points = np.array(places, np.int64), np.array(points, np.int64).ravel()


def _add_formula_rows(shop: IntervalTables, instance: Instance, tick: mpq) -> None:
    """Each machine that gives the jobs numbers of its own has its own rows of `law_jobs`."""
    read = {name: instance.job_columns[name] for name in (*Job._fields, *instance.columns)}
    dues = instance.objective.compiled_due_dates(instance)
    shop.cost_jobs, shop.cost_columns = _formula_rows(read | {"due_date": dues}, mpq(1))

    unit = tick if instance.duration.is_unit_free else mpq(1)
    tables: dict[int | None, tuple[np.ndarray, np.ndarray]] = {}
    for index, machine in enumerate(instance.machines):
        key = index if machine.name in instance.by_machine else None
        if key not in tables:
            tables[key] = _formula_rows(instance.columns_on(index), unit)
        shop.machines["law_rows"][index] = list(tables).index(key) * len(instance)
    shop.law_jobs, shop.law_columns = map(np.concatenate, zip(*tables.values(), strict=True))


def _formula_rows(read: Mapping[str, Sequence[Any]], tick: mpq) -> tuple[np.ndarray, np.ndarray]:
    columns = {
        name: _in_ticks(values, mpq(1) if name in _NOT_TIMES else tick)
        for name, values in read.items()
        if name != "number"
    }
    rows = np.zeros(len(read["number"]), with_intervals(FORMULA_ROW))
    rows["number"] = np.arange(len(rows))
    for name in Job._fields[1:]:
        rows[name] = columns.pop(name)
    return rows, np.array(list(columns.values()), INTERVAL).T.flatten()
