"""The model's step and the objective's cost in plain floats, lowered by more than rounding can raise them."""

from functools import cache
from typing import Any, NamedTuple

import numpy as np

from neighborhoods.engine.shop.profile import ShopProfile
from vshape.compiled.decorators import inlined, routine
from vshape.compiled.intrinsics import struct_at
from vshape.instance import Instance
from vshape.model.calendar import first_open, first_reaching, worked_by
from vshape.model.step import step_with
from vshape.pricing.replay.shop_tables import HOURS, ShopTables
from vshape.pricing.replay.steps import setup_index

MARGIN = 2.0**-45


class Rough(NamedTuple):
    """The functions for one law and one objective, which kernels inline."""

    end: Any
    end_in_hours: Any  # A routine, so that only a shop with a calendar compiles it.
    cost: Any
    slope: Any
    has_peak: bool
    is_convex: bool


class FloatFormulas(NamedTuple):
    """The law and the objective as f(shop, job, ticks), for kernels to inline."""

    time: Any
    cost: Any
    slope: Any  # By the tick.
    has_peak: bool
    is_convex: bool


def float_formulas(instance: Instance, shop: ShopTables) -> FloatFormulas:
    time = _time_in_ticks(shop.formulas["time"], is_unit_free=instance.duration.is_unit_free)
    costs = _costs_by_ticks(shop.formulas["cost"], shop.formulas["slope"])
    return FloatFormulas(time, *costs, has_peak=shop.peak_share.high > 0, is_convex=instance.objective.convex)


@cache
def _time_in_ticks(formula: Any, *, is_unit_free: bool) -> Any:
    @inlined
    def time_of(shop: ShopTables, job: int, start: float) -> float:
        law = shop.law
        start = start if is_unit_free else start * law.tick.low
        time = float(formula(law.rough_parameters, law.rough_jobs[np.uint64(job)], law.rough_columns, start))
        return time if is_unit_free else time * law.ticks_per_unit.low

    return time_of


@cache
def _costs_by_ticks(cost_formula: Any, slope_formula: Any) -> tuple[Any, Any]:
    @inlined
    def cost(shop: ShopTables, job: int, end: float) -> float:
        read = shop.objective
        record, time = read.rough_jobs[np.uint64(job)], end * read.tick.low
        return float(cost_formula(read.rough_parameters, record, read.rough_columns, time))

    @inlined
    def slope(shop: ShopTables, job: int, end: float) -> float:
        read = shop.objective
        record, time = read.rough_jobs[np.uint64(job)], end * read.tick.low
        return float(slope_formula(read.rough_parameters, record, read.rough_columns, time)) * read.tick.low

    return cost, slope


def rough_kernels(instance: Instance, shop: ShopTables) -> Rough | None:
    """None unless an earlier start is never worse, which every bound from them relies on."""
    if shop.failure or not (instance.is_fifo and shop.objective.is_rising and shop.is_moderate):
        return None
    return _rough(float_formulas(instance, shop))


@inlined
def lowered(shop: ShopTables, time: float) -> float:
    return time - MARGIN * (time + shop.reach)


@cache
def _rough(formulas: FloatFormulas) -> Rough:
    time_of, own_cost, own_slope, has_peak, is_convex = formulas
    step = inlined(step_with(time_of, worked_by, first_open, first_reaching, lowered))

    @routine
    def end_in_hours(
        profile: ShopProfile, machine: int, job: int, setup: float, free: float, ready: float
    ) -> float:
        shop = profile.tables
        runs_on, cap = shop.machines[np.uint64(machine)], shop.jobs[np.uint64(job)].cap.low
        return step(shop, job, cap, runs_on.speed.high, struct_at(HOURS, runs_on.hours), setup, free, ready)[
            2
        ]

    @inlined
    def end(profile: ShopProfile, machine: int, previous: int, job: int, free: float) -> float:
        """The jobs that it comes after on other machines are taken to end as they do now."""
        shop = profile.tables
        own, runs_on = shop.jobs[np.uint64(job)], shop.machines[np.uint64(machine)]
        setup, ready = shop.setups[np.uint64(setup_index(shop, previous, job))].low, own.release.low
        for link in range(own.first_after, own.stop_after):
            if profile.timetable.placed[shop.after[link]].machine != machine:
                ready = max(ready, profile.outlooks[shop.after[link]].end)
        if runs_on.hours:
            return profile.end_in_hours(machine, job, setup, free, ready)
        return step(shop, job, own.cap.low, runs_on.speed.high, None, setup, free, ready)[2]

    @inlined
    def cost(shop: ShopTables, job: int, end: float) -> float:
        own = own_cost(shop, job, end)
        return own - MARGIN * abs(own)

    @inlined
    def slope(shop: ShopTables, job: int, end: float) -> float:
        """It is taken a little early, which matters at a kink."""
        return own_slope(shop, job, lowered(shop, end))

    return Rough(end, end_in_hours, cost, slope, has_peak, is_convex)
