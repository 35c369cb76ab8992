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
from vshape.pricing.costs import Formulas


class FloatKernels(NamedTuple):
    """The kernels for one objective."""

    refresh: Any
    estimate: Any
    cost: Any
    slope: Any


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
def float_kernels(formulas: Formulas) -> FloatKernels:
    cost_formula, slope_formula = formulas

    @inlined
    def cost(data: SearchData, job: Any, time: float) -> float:
        return float(cost_formula(data.tables.rough_parameters, job, data.tables.rough_columns, time))

    @inlined
    def slope(data: SearchData, job: Any, time: float) -> float:
        return float(slope_formula(data.tables.rough_parameters, job, data.tables.rough_columns, time))

    @inlined
    def least_cost(data: SearchData, job: Any, time: float, margin: float) -> float:
        if not job.charged:
            return -math.inf if data.tables.worst else 0.0
        own = cost(data, job, time - margin * time)
        return own - margin * abs(own)

    @routine
    def refresh(data: SearchData, first: int, last: int) -> None:
        place_jobs(data, first, last)
        tables, float_profile, size, margin = data.tables, data.float_profile, data.size, rounding(data)
        for position in range(first, last + 1):
            float_profile[position].job = tables.rough[data.order[position]]
        start = to_float(tables.start)
        float_profile[0].time, float_profile[0].before = start, -math.inf
        worst, convex, rising, end = tables.worst, tables.convex, tables.rising, float_profile[first].time
        for position in range(first, size):
            place, following = float_profile[np.uint64(position)], float_profile[np.uint64(position + 1)]
            job, end = place.job, finish(place.job, end)
            if position > last and end == following.time and not worst:
                break
            highest, own_slope, doubt = -math.inf if worst else 0.0, 0.0, 0.0
            if job.charged:
                own = cost(data, job, end + margin * end)
                highest = own + margin * abs(own)
                if convex:  # The tangent is taken a little early, which matters at a kink.
                    own_slope = slope(data, job, end - margin * end)
                    doubt = (slope(data, job, end + margin * end) - own_slope) * 4 * margin * end
                else:
                    own_slope = highest - least_cost(data, job, start, margin)
                if not rising:
                    doubt += 16 * margin * (abs(own) + abs(own_slope) * end * convex)
            following.time, place.counts = end, job.charged
            place.cost, place.own_slope, place.doubt = highest, own_slope, doubt
            if worst:
                place.least = least_cost(data, job, end, margin)
                following.before = max(place.before, place.least)
        _draw_tangent(data, margin)

    @routine
    def estimate(data: SearchData, first: int, last: int, float_cutoff: float) -> float:
        """At most the delta of the stretch in `candidate`.

        Once that is shown to reach `float_cutoff`, any bound will do.
        """
        tables, float_profile, candidate, margin = (
            data.tables,
            data.float_profile,
            data.candidate,
            rounding(data),
        )
        jobs, worst, time = tables.rough, tables.worst, float_profile[first].time
        new, old, fresh, old_fresh = float_profile[first].before if worst else 0.0, 0.0, 0.0, 0.0
        for position in range(first, last + 1):
            job, place = jobs[np.uint64(candidate[np.uint64(position)])], float_profile[np.uint64(position)]
            time = finish(job, time)
            own = least_cost(data, job, time, margin)
            new, old = max(new, own) if worst else new + own, old + place.cost
            if not tables.commute:
                fresh, old_fresh = (
                    job.base_time + job.coefficient * fresh,
                    place.job.base_time + place.job.coefficient * old_fresh,
                )
        following, top = float_profile[last + 1], float_profile[data.size].cost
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
        if delay == 0.0 or bound >= float_cutoff:
            return bound
        for position in range(last + 1, data.size):
            place = float_profile[position]
            if max(time, place.time) * (1 + margin) < place.job.release_time:  # Both orders wait here.
                return max(bound, max(new, place.after) - top - data.slack if worst else inside)
            time = finish(place.job, time)
            own = least_cost(data, place.job, time, margin)
            new, inside = max(new, own), inside + (own - place.cost)
        end = float_profile[data.size].time
        ending = to_float(tables.end_share) * (time - end - margin * (time + end))
        return max(bound, new - top - data.slack if worst else inside + ending)

    return FloatKernels(refresh, estimate, cost, slope)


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
    tables, float_profile, size = data.tables, data.float_profile, data.size
    worst, convex, waits = tables.worst, tables.convex, tables.waits
    critical, slack, onward = 0, 0.0, to_float(tables.end_share)
    if worst:
        for position in range(size):
            critical = position if float_profile[position].cost > float_profile[critical].cost else critical
        for position in range(size):  # Another job may be the worst after all.
            if position != critical:
                slack = max(slack, float_profile[position].cost - float_profile[critical].least)
        float_profile[size].cost, float_profile[size].after = float_profile[critical].cost, -math.inf
    float_profile[size].onward = onward
    for position in range(size - 1, -1, -1):
        place = float_profile[np.uint64(position)]
        place.carry = place.job.coefficient if not waits or place.time >= place.job.release_time else 0.0
        if worst:
            place.counts, place.after = (
                position == critical,
                max(place.least, float_profile[position + 1].after),
            )
        place.slope = place.own_slope * place.counts
        onward = place.carry * (place.slope + onward) if convex else place.slope + onward
        place.onward, slack = onward, slack + place.doubt
        if (
            waits
            and place.job.release_time
            and abs(place.time - place.job.release_time) <= 2 * margin * place.time
        ):
            slack += (
                4
                * margin
                * place.time
                * place.job.coefficient
                * abs(place.slope + float_profile[position + 1].onward)
            )
    data.slack = slack
