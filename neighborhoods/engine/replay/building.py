"""Making and copying plans."""

import math
from copy import copy
from itertools import accumulate, chain
from typing import Any

import numpy as np

from neighborhoods.engine.replay import pricing, retiming
from neighborhoods.engine.replay.plan import FLOOR, NO_PEAK, NODE, UP_TO_DATE, Criteria, Plan
from neighborhoods.engine.segments import Lineup
from vshape.arithmetic.rational import to_floats
from vshape.compiled.decorators import routine
from vshape.compiled.structs import own_copy
from vshape.instance import Instance
from vshape.model.calendar import worked_by
from vshape.pricing.precedence_walk import PrecedenceWalk
from vshape.pricing.pricer import tables_of
from vshape.pricing.shop_building import calendars_of, float_tables, interval_tables, tick_of
from vshape.pricing.shop_tables import NO_JOB


def new_lineup(instance: Instance) -> Lineup:
    size, kinds = instance.sequence_size, tables_of(instance).jobs["kind"]
    fields = {"kinds": np.append(kinds, -1), "machine_count": len(instance.machines)}
    return Lineup(np.arange(size + 1), instance.separators + 1, **fields)


def new_plan(instance: Instance, sequence: np.ndarray, like: Any = None) -> Plan:
    """A plan at this sequence, with the criteria of an engine. Any jobs after the end marker are missing."""
    plan = copy_plan(like.plan if like and like.word("plan") else instance.derived(_blank_plan))
    plan.load(sequence, 0, len(sequence))
    return plan


def copy_plan(plan: Plan) -> Plan:
    twin, trial = (
        own_copy(plan, "nodes", "stale", "by_peak", "queue", "is_queued", "sequence") for _ in range(2)
    )
    twin.criteria = trial.criteria = copy(plan.criteria)
    twin.walk = trial.walk = own_copy(plan.walk, "items", "cursors", "is_pending")
    for each in (twin, trial):
        each.location = each.address
        each.lineup = own_copy(plan.lineup, "order", "begins", "machine_at")
    twin.trial, twin.tried, trial.trial, trial.tried = trial.address, trial, 0, None  # type: ignore[attr-defined]
    return twin


def _blank_plan(instance: Instance) -> Plan:
    shop, size, machines = instance.derived(float_tables), instance.sequence_size, len(instance.machines)
    objective, lists = instance.objective, instance.separators + 2
    plan = Plan(shop=shop, lineup=new_lineup(instance), criteria=Criteria(), load=retiming.load)
    plan.retime, plan.price, plan.walk = (
        retiming.retime,
        pricing.price_for(instance, shop),
        PrecedenceWalk(size, lists),
    )
    if instance.has_precedences:
        plan.retime_network = retiming.retime_network
    plan.heads = np.array([size + 1, *range(len(instance), len(instance) + instance.separators), size])
    plan.stale, plan.by_peak = np.full(lists, UP_TO_DATE), np.arange(machines)
    plan.queue, plan.is_queued, plan.sequence = (
        np.zeros(size, np.int64),
        np.zeros(size, bool),
        np.arange(size + 1),
    )
    plan.followers = np.fromiter(chain(*instance.followers), np.int64)
    counts = chain(map(len, instance.followers), [0] * (size - len(instance)))
    plan.first_followers = np.array([0, *accumulate(counts)])

    is_rising = objective.is_rising(instance)
    plan.has_tangents = instance.is_fifo and (
        is_rising or (objective.convex and not instance.has_release_times)
    )
    plan.is_convex = objective.convex and not (shop.failure or shop.has_changes)
    plan.has_tangents &= is_rising or plan.is_convex
    plan.has_waits = instance.has_release_times or instance.has_precedences
    plan.slowness = 256 if shop.failure else 1
    if shop.has_setups and not instance.has_maintenance:
        plan.usual_work = _mean_setup(instance) / tick_of(instance)
        plan.work_step = plan.usual_work / 10
    _add_growth(plan, instance)
    _add_heads(plan, instance)

    plan.floors = np.zeros(len(instance), FLOOR)
    plan.floors["least"] = plan.floors["far_cost"] = 0.0 if shop.worst else -1e100
    if is_rising and plan.has_tangents and not shop.worst:
        _draw_floors(plan, np.unique(shop.machines["kind"]))
    return plan


def _mean_setup(instance: Instance) -> Any:
    """From a sample."""
    size, machines = len(instance), len(instance.machines)
    return sum(instance.setup(turn % machines, turn * 7 % size, turn * 11 % size) for turn in range(64)) / 64


def _add_growth(plan: Plan, instance: Instance) -> None:
    shop, law = plan.shop, instance.duration
    hours = {each.address: each for each in calendars_of(instance.derived(interval_tables))}
    stretches = [
        hours[each].period / hours[each].worked_per_period if each else 1 for each in shop.machines["hours"]
    ]
    plan.stretches = np.array(stretches, float)
    machines = np.unique(shop.machines["law_rows"], return_index=True)[1].tolist()
    rates = to_floats(
        [law.growth_range(job)[1] for machine in machines for job in instance.law_jobs_on(machine)]
    )
    plan.growth_rates = np.where(np.isfinite(rates), rates, 0.0)


def _add_heads(plan: Plan, instance: Instance) -> None:
    nodes = plan.nodes = np.zeros(instance.sequence_size + 2, NODE)
    nodes["follows"], nodes["last_job"], nodes["peak"] = -1, NO_JOB, NO_PEAK
    nodes["growth"] = nodes["shrinkage"] = 1.0
    nodes["machine"][plan.heads] = np.arange(len(plan.heads))
    heads, tick = plan.heads[: len(instance.machines)], tick_of(instance)
    nodes["free"][heads] = plan.shop.machines["first_free"]
    pairs = zip(instance.calendars, instance.first_free, strict=True)
    nodes["worked"][heads] = to_floats(
        [(worked_by(each.working_time, free) if each else free) / tick for each, free in pairs]
    )


@routine
def _draw_floors(plan: Plan, machines: np.ndarray) -> None:
    """A job costs least if it comes first, with no setup, on its best machine. It may also end very late."""
    shop, horizon = plan.shop, 0.0
    for job in range(shop.job_count):
        soonest, quickest = math.inf, math.inf
        for machine in machines:
            if shop.allows[shop.jobs[job].allowed + machine]:
                free = shop.machines[machine].first_free
                _, work, end, _, _, _, _ = shop.advance(machine, job, job, free, 0.0, 0.0, False)
                soonest, quickest = min(soonest, end), min(quickest, work * plan.stretches[machine])
        is_charged = shop.jobs[job].is_charged and soonest < math.inf
        plan.floors[job].least = plan.floors[job].far_cost = shop.cost(job, soonest) if is_charged else 0.0
        horizon = max(horizon, soonest) + quickest / shop.machine_count if soonest < math.inf else horizon
    for job in range(shop.job_count if plan.is_convex else 0):
        if shop.jobs[job].is_charged:
            floor = plan.floors[job]
            floor.far_slope = shop.slope(job, 4 * horizon) * shop.tick
            floor.far_cost = shop.cost(job, 4 * horizon) - floor.far_slope * 4 * horizon
