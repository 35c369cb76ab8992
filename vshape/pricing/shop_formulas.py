"""Giving a shop's tables their routines: the law, the objective's cost, and `advance`."""

import math
from collections.abc import Callable
from functools import cache
from typing import Any

from gmpy2 import mpq

from vshape.arithmetic.interval import ANY_NUMBER, Interval, as_interval, interval_of
from vshape.compiled.decorators import inlined, routine
from vshape.compiled.failures import CompileError
from vshape.compiled.intrinsics import at, struct_at
from vshape.compiled.structs import Struct, from_kernels
from vshape.instance import Instance
from vshape.model.exact_formulas import exact_answer
from vshape.model.jobs import Job
from vshape.model.timeline import time_of
from vshape.plugins import Formula
from vshape.pricing import calendars
from vshape.pricing.advance import advance_with, load
from vshape.pricing.formulas import NumberKind, compiled_formula, own_numbers, refuse_missing_due_dates
from vshape.pricing.shop_tables import Enclosure, IntervalTables, Outcome, ShopTables

_FLOATS, _INTERVALS = NumberKind(float, load), NumberKind(interval_of, load)
UNKNOWN = (ANY_NUMBER,) * 7
"""The `Enclosure` of a job about which intervals can say nothing."""


def attach_in_intervals(shop: IntervalTables, instance: Instance) -> None:
    """A formula that does not compile leaves every result open, and so to exact fractions."""
    shop.time = shop.worn = _unknown_time
    shop.cost, shop.advance = _unknown_cost, _advance_in_intervals
    for owner, role in ((instance.duration, "duration law"), (instance.objective, "objective")):
        try:
            if owner is instance.duration:
                time, worn = _law_in_ticks(shop, instance, _INTERVALS)
                shop.time = _law_routine(time, may_be_negative=False)
                shop.worn = _law_routine(worn, may_be_negative=True) if shop.wears else _unknown_time
            else:
                shop.cost = _cost_routine(_costs_by_ticks(shop, instance, _INTERVALS)[0])
        except CompileError as error:
            shop.failure = f"The {role} {owner.name} ran slowly in Python: {error}."


def attach_in_floats(shop: ShopTables, instance: Instance, tick: mpq) -> None:
    """Formulas that do not compile are called in Python."""
    if not shop.failure:
        try:
            return _attach(
                shop, *_law_in_ticks(shop, instance, _FLOATS), *_costs_by_ticks(shop, instance, _FLOATS)
            )
        except CompileError as error:
            shop.failure = f"The search ran slowly in Python: {error}."
    shop.owned.append(interpreter := _Interpreter(instance, tick))
    shop.law_parameters = interpreter.address
    _attach(shop, _time_in_python, _worn_in_python, _cost_in_python, _no_slope)


def _attach(shop: ShopTables, time: Any, worn: Any, cost: Any, slope: Any) -> None:
    shop.inlined_advance = advance_with(time, worn, cost, calendars.IN_FLOATS)
    shop.advance = _float_advance(shop.inlined_advance)
    shop.cost, shop.slope = _float_routine(cost), _float_routine(slope)


def _compiled(
    shop: ShopTables, instance: Instance, owner: Formula, kind: NumberKind
) -> tuple[int, list[Any]]:
    """The address of the formula's own numbers, and its methods."""
    refuse_missing_due_dates(owner, instance)
    is_law = owner is instance.duration
    further = tuple(instance.job_columns)[len(Job._fields) :] if is_law else tuple(instance.columns)
    shop.owned.append(numbers := own_numbers(owner, kind))
    return numbers.address, [
        compiled_formula(owner, name, numbers, kind, further) for name in owner.formula_names
    ]


def _law_in_ticks(shop: ShopTables, instance: Instance, kind: NumberKind) -> tuple[Any, Any]:
    law, columns = instance.duration, len(instance.job_columns) - len(Job._fields)
    shop.law_parameters, formulas = _compiled(shop, instance, law, kind)
    return _law_functions(*formulas, columns, uses_wear=law.uses_wear, is_unit_free=law.is_unit_free)


@cache
def _law_functions(
    time: Any, worn: Any, columns: int, *, uses_wear: bool, is_unit_free: bool
) -> tuple[Any, Any]:
    if not uses_wear:
        time = _without_wear(time)

    @inlined
    def time_in_ticks(shop: Any, machine: int, job: int, start: Any, wear: Any) -> Any:
        first, start = at(shop.machines, machine).law_rows, start if is_unit_free else start * shop.tick
        row, further = at(shop.law_jobs, first + job), shop.law_columns[first * columns :]
        taken = time(shop.law_parameters, row, further, start, wear)
        return taken if is_unit_free else shop.ticks_per_unit * taken

    @inlined
    def worn_by_ticks(shop: Any, machine: int, job: int, wear: Any, work: Any) -> Any:
        first, work = at(shop.machines, machine).law_rows, work if is_unit_free else work * shop.tick
        row, further = at(shop.law_jobs, first + job), shop.law_columns[first * columns :]
        return worn(shop.law_parameters, row, further, wear, work)

    return time_in_ticks, worn_by_ticks if uses_wear else _unworn


def _without_wear(time: Any) -> Any:
    return inlined(lambda parameters, job, columns, start, wear: time(parameters, job, columns, start))


@inlined
def _unworn(shop: Any, machine: int, job: int, wear: Any, work: Any) -> Any:
    return wear


def _costs_by_ticks(shop: ShopTables, instance: Instance, kind: NumberKind) -> tuple[Any, Any]:
    shop.cost_parameters, (cost, slope) = _compiled(shop, instance, instance.objective, kind)
    return _by_ticks(cost), _by_ticks(slope)


@cache
def _by_ticks(formula: Any) -> Any:
    @inlined
    def by_ticks(shop: Any, job: int, end: Any) -> Any:
        return formula(shop.cost_parameters, at(shop.cost_jobs, job), shop.cost_columns, end * shop.tick)

    return by_ticks


# In floats, the formulas are compiled into `advance`.


@cache
def _float_advance(advance: Any) -> Any:
    @routine
    def in_floats(
        shop: ShopTables,
        machine: int,
        previous: int,
        job: int,
        free: float,
        ready: float,
        wear: float,
        is_maintained: bool,
    ) -> Outcome:
        return advance(shop, machine, previous, job, free, ready, wear, is_maintained)

    return in_floats


@cache
def _float_routine(formula: Any) -> Any:
    @routine
    def in_floats(shop: ShopTables, job: int, end: float) -> float:
        return float(formula(shop, job, end))

    return in_floats


class _Interpreter(Struct):
    """Calls formulas that do not compile. Their numbers travel in its fields."""

    first: float
    second: float

    def __init__(self, instance: Instance, tick: mpq) -> None:
        super().__init__()
        self._instance, self._tick = instance, tick

    @from_kernels
    def time(self, machine: int, job: int) -> float:
        start, wear = mpq(self.first) * self._tick, mpq(self.second)
        return float(time_of(self._instance, machine, job, start, wear) / self._tick)

    @from_kernels
    def worn(self, machine: int, job: int) -> float:
        law, record = self._instance.duration, self._instance.law_jobs_on(machine)[job]
        return float(exact_answer(law, "worn", record, mpq(self.first), mpq(self.second) * self._tick))

    @from_kernels
    def cost(self, job: int) -> float:
        return float(self._instance.objective.exact_cost(self._instance, job, mpq(self.first) * self._tick))


_INTERPRETER = _Interpreter.compiled_type()


@inlined
def _told(shop: ShopTables, first: float, second: float) -> Any:
    interpreter = struct_at(_INTERPRETER, shop.law_parameters)
    interpreter.first, interpreter.second = min(first, 1e300), min(second, 1e300)
    return interpreter


@inlined
def _time_in_python(shop: ShopTables, machine: int, job: int, start: float, wear: float) -> float:
    return _told(shop, start, wear).time(machine, job)


@inlined
def _worn_in_python(shop: ShopTables, machine: int, job: int, wear: float, work: float) -> float:
    return _told(shop, wear, work).worn(machine, job)


@inlined
def _cost_in_python(shop: ShopTables, job: int, end: float) -> float:
    return _told(shop, end, 0.0).cost(job)


@inlined
def _no_slope(shop: ShopTables, job: int, end: float) -> float:
    return 0.0


# In intervals, speed matters less than compiling `advance` only once. It calls the formulas by address.


@cache
def _law_routine(formula: Any, *, may_be_negative: bool) -> Callable[..., Any]:
    @routine
    def in_intervals(
        shop: IntervalTables, machine: int, job: int, first: Interval, second: Interval
    ) -> Interval:
        found = as_interval(formula(shop, machine, job, first, second))
        # Exact arithmetic has to see a time that is negative, and say so.
        return found if may_be_negative or found.low >= 0 else Interval(math.nan, math.nan)

    return in_intervals


@cache
def _cost_routine(formula: Any) -> Callable[..., Any]:
    @routine
    def in_intervals(shop: IntervalTables, job: int, end: Interval) -> Interval:
        return as_interval(formula(shop, job, end))

    return in_intervals


@routine
def _unknown_time(
    shop: IntervalTables, machine: int, job: int, first: Interval, second: Interval
) -> Interval:
    return ANY_NUMBER


@routine
def _unknown_cost(shop: IntervalTables, job: int, end: Interval) -> Interval:
    return ANY_NUMBER


_enclose = advance_with(
    inlined(lambda shop, machine, job, start, wear: shop.time(machine, job, start, wear, ANY_NUMBER)),
    inlined(lambda shop, machine, job, wear, work: shop.worn(machine, job, wear, work, ANY_NUMBER)),
    inlined(lambda shop, job, end: shop.cost(job, end, ANY_NUMBER)),
    calendars.IN_INTERVALS,
)


@routine
def _advance_in_intervals(
    shop: IntervalTables,
    machine: int,
    previous: int,
    job: int,
    free: Interval,
    ready: Interval,
    wear: Interval,
    is_maintained: bool,
) -> Enclosure:
    return _enclose(shop, machine, previous, job, free, ready, wear, is_maintained)
