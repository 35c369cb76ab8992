"""The current order in plain floats, and lower bounds on moves from them, for objectives that are not linear.

These floats only screen: what they let through is priced in balls. New costs are taken a little early and
old ones a little late, by more than rounding can amount to, so that a bound is never too high.
"""

import math
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from neighborhoods.engine.profile import place_jobs
from neighborhoods.engine.search_data import SearchData
from vshape.arithmetic.ball import to_float
from vshape.compiled.decorators import inlined, routine
from vshape.compiled.lowering import struct_at
from vshape.pricing.formulas import Formulas, in_floats


class Lanes(NamedTuple):
    """The kernels for one objective."""

    refresh: Any
    estimate: Any
    cost: Any


@inlined
def rounding(data: SearchData) -> float:
    return (data.size + 256) * 2.0**-50


@inlined
def finish(job: Any, time: float) -> float:
    return job.base_time + job.coefficient * (time if time > job.release_time else job.release_time)


@routine
def refresh_jobs(data: SearchData, first: int, last: int) -> None:
    """Without screening, only the jobs' kinds are read."""
    place_jobs(data, first, last)


@cache
def lanes_for(formulas: Formulas) -> Lanes:
    layout, cost_formula, slope_formula = formulas.parameters.compiled_type(), formulas.cost, formulas.slope

    @inlined
    def cost(data: SearchData, job: Any, time: float) -> float:
        return float(cost_formula(struct_at(layout, data.tables.rough_parameters), in_floats(job), time))

    @inlined
    def slope(data: SearchData, job: Any, time: float) -> float:
        return float(slope_formula(struct_at(layout, data.tables.rough_parameters), in_floats(job), time))

    @inlined
    def least_cost(data: SearchData, job: Any, time: float, margin: float) -> float:
        if not job.charged:
            return -math.inf if data.tables.worst else 0.0
        own = cost(data, job, time - margin * time)
        return own - margin * abs(own)

    @routine
    @formulas.specialised()
    def refresh(data: SearchData, first: int, last: int) -> None:
        place_jobs(data, first, last)
        tables, lanes, size, margin = data.tables, data.lanes, data.size, rounding(data)
        for position in range(first, last + 1):
            lanes[position].job = tables.rough[data.order[position]]
        start = to_float(tables.start)
        lanes[0].time, lanes[0].before = start, -math.inf
        for position in range(first, size):
            lane, following = lanes[position], lanes[position + 1]
            job, end = lane.job, finish(lane.job, lane.time)
            if position > last and end == following.time and not tables.worst:
                break
            following.time, lane.counts = end, job.charged
            lane.cost, lane.own_slope, lane.doubt = -math.inf if tables.worst else 0.0, 0.0, 0.0
            if job.charged:
                own = cost(data, job, end + margin * end)
                lane.cost = own + margin * abs(own)
                if tables.convex:  # The tangent is taken a little early, which matters at a kink.
                    lane.own_slope = slope(data, job, end - margin * end)
                    lane.doubt = (slope(data, job, end + margin * end) - lane.own_slope) * 4 * margin * end
                else:
                    lane.own_slope = lane.cost - least_cost(data, job, start, margin)
                if not tables.rising:
                    lane.doubt += 16 * margin * (abs(own) + abs(lane.own_slope) * end * tables.convex)
            if tables.worst:
                lane.least = least_cost(data, job, end, margin)
                following.before = max(lane.before, lane.least)
        _draw_tangent(data, margin)

    @routine
    @formulas.specialised()
    def estimate(data: SearchData, first: int, last: int, bar: float) -> float:
        """At most the delta of the stretch that is laid.

        Once that is shown to reach `bar`, any bound will do.
        """
        tables, lanes, candidate, margin = data.tables, data.lanes, data.candidate, rounding(data)
        jobs, worst, time = tables.rough, tables.worst, lanes[first].time
        new, old, fresh, old_fresh = lanes[first].before if worst else 0.0, 0.0, 0.0, 0.0
        for position in range(first, last + 1):
            job, lane = jobs[np.uint64(candidate[np.uint64(position)])], lanes[np.uint64(position)]
            time = finish(job, time)
            own = least_cost(data, job, time, margin)
            new, old = max(new, own) if worst else new + own, old + lane.cost
            if not tables.commute:
                fresh, old_fresh = (
                    job.base_time + job.coefficient * fresh,
                    lane.job.base_time + lane.job.coefficient * old_fresh,
                )
        following, top = lanes[last + 1], lanes[data.size].cost
        delay = fresh - old_fresh - margin * (fresh + old_fresh)
        if tables.waits:
            delay = time - following.time - margin * (time + following.time)
        if worst:
            new = new if delay else max(new, following.after)
        inside = new - (top if worst else old) - data.slack
        bound = (
            inside
            if worst
            else inside + onward_cost(tables.convex, tables.rising, following.onward, delay, margin)
        )
        if delay == 0.0 or bound >= bar:
            return bound
        for position in range(last + 1, data.size):
            lane = lanes[position]
            if max(time, lane.time) * (1 + margin) < lane.job.release_time:  # Both orders wait here.
                return max(bound, max(new, lane.after) - top - data.slack if worst else inside)
            time = finish(lane.job, time)
            own = least_cost(data, lane.job, time, margin)
            new, inside = max(new, own), inside + (own - lane.cost)
        end = lanes[data.size].time
        ending = to_float(tables.end_share) * (time - end - margin * (time + end))
        return max(bound, new - top - data.slack if worst else inside + ending)

    return Lanes(refresh, estimate, cost)


@inlined
def onward_cost(convex: bool, rising: bool, onward: float, delay: float, margin: float) -> float:
    """At most what a delay, or an advance, of at least this much adds to the cost of some jobs."""
    if convex:
        return onward * delay - margin * abs(onward * delay)
    if rising or delay == 0.0:
        return -onward if delay < 0.0 else 0.0
    return -math.inf


@inlined
def _draw_tangent(data: SearchData, margin: float) -> None:
    tables, lanes, size = data.tables, data.lanes, data.size
    critical, slack, onward = 0, 0.0, to_float(tables.end_share)
    if tables.worst:
        for position in range(size):
            critical = position if lanes[position].cost > lanes[critical].cost else critical
        for position in range(size):  # Another job may be the worst after all.
            if position != critical:
                slack = max(slack, lanes[position].cost - lanes[critical].least)
        lanes[size].cost, lanes[size].after = lanes[critical].cost, -math.inf
    lanes[size].onward = onward
    for position in range(size - 1, -1, -1):
        lane = lanes[position]
        lane.carry = lane.job.coefficient if lane.time >= lane.job.release_time else 0.0
        if tables.worst:
            lane.counts, lane.after = position == critical, max(lane.least, lanes[position + 1].after)
        lane.slope = lane.own_slope * lane.counts
        onward = lane.carry * (lane.slope + onward) if tables.convex else lane.slope + onward
        lane.onward, slack = onward, slack + lane.doubt
        if lane.job.release_time and abs(lane.time - lane.job.release_time) <= 2 * margin * lane.time:
            slack += (
                4 * margin * lane.time * lane.job.coefficient * abs(lane.slope + lanes[position + 1].onward)
            )
    data.slack = slack
