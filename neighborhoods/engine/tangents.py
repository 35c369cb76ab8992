"""Lemma 2 as a filter: an O(1) lower bound on each shift and swap, for objectives that are not linear.

The jobs that jump are priced by their true cost. Those that slide, and those after the move, are priced
along their tangents, which is the weighted total again. See docs/mathematics.md.
"""

import math
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from neighborhoods.engine.float_profile import finish, float_kernels, onward_cost, rounding
from neighborhoods.engine.profile import kind_at
from neighborhoods.engine.search_data import LEFTWARD, RIGHTWARD, SWAPPING, UNPRICED, SearchData
from neighborhoods.engine.sheet import offer
from neighborhoods.engine.shop import exchanges
from vshape.arithmetic.ball import Ball
from vshape.compiled.decorators import inlined, routine
from vshape.pricing.costs import Formulas
from vshape.pricing.tables import Tables


@inlined
def _common_kind(data: SearchData, row: int, length: int) -> int:
    kind = kind_at(data.profile, row)
    for position in range(row + 1, row + length):
        kind = kind if kind == kind_at(data.profile, position) else -1
    return kind


@inlined
def _others(data: SearchData, row: int, length: int, way: int) -> range:
    """The positions of the jobs that the block from `row` can pass or change places with."""
    if way == LEFTWARD:
        return range(row - 1, max(row + length - 2 - data.sheet.max_span, -1), -1)
    return range(row + length, min(row + data.sheet.max_span + 1, data.size), 1)


@routine
def _price_unscreened(
    data: SearchData, start: int, stop: int, shortest: int, longest: int, ways: int
) -> None:
    for length in range(shortest, longest + 1):
        for row in range(start, min(stop, data.size - length + 1)):
            for way in (RIGHTWARD, LEFTWARD, SWAPPING):
                for other in _others(data, row, length, way):
                    if ways & way and _common_kind(data, row, length) != kind_at(data.profile, other):
                        detail = 0 if way == SWAPPING else length if way == RIGHTWARD else -length
                        offer(
                            data,
                            min(row, other),
                            max(row + length - 1, other),
                            detail,
                            UNPRICED,
                        )


class _Shape(NamedTuple):
    """What the kernel is compiled for. As constants, these take every branch out of its loop."""

    waits: bool
    commute: bool
    worst: bool
    convex: bool
    rising: bool


def nonlinear_kernel(tables: Tables) -> Any:
    if tables.replays:
        return exchanges.price
    if not tables.screens:
        return _price_unscreened
    return _tangent_kernel(tables.formulas, _Shape(*(getattr(tables, name) for name in _Shape._fields)))


@inlined
def _offer_promising(data: SearchData, row: int, length: int, way: int, count: int) -> None:
    """Offer the moves whose bounds are below the cutoff.

    The lowest goes first, to lower the cutoff for the rest.
    """
    bounds, leader, lowest, promising = data.scratch.floors, -1, data.sheet.float_cutoff, 0
    for index in range(count):  # This loop is vectorised, and mostly the only one.
        promising += not bounds[np.uint64(index)] >= lowest
    for index in range(count if promising else 0):
        if not bounds[index] >= lowest:
            leader, lowest = index, bounds[index]
    detail = 0 if way == SWAPPING else length if way == RIGHTWARD else -length
    for turn in range(count + 1 if leader >= 0 else 0):
        index = turn - 1 if turn else leader
        if not bounds[index] >= data.sheet.float_cutoff:
            first, last = (
                (row - 1 - index, row + length - 1) if way == LEFTWARD else (row, row + length + index)
            )
            bound, bounds[index] = bounds[index], math.inf
            data.receive(first, last, detail, Ball(bound, 0.0, 0))


@cache
def _tangent_kernel(formulas: Formulas, shape: _Shape) -> Any:
    cost = float_kernels(formulas).cost
    waits, commute, worst, convex, rising = shape

    @inlined
    def along(onward: float, delay: float, margin: float) -> float:
        return onward_cost(convex, rising, onward, delay, margin)

    @inlined
    def jump(
        data: SearchData, begin: int, count: int, time: float, margin: float
    ) -> tuple[float, float, float]:
        """Run the `count` jobs from `begin` at `time`: their end, the change in their cost, and the worst."""
        change, peak = 0.0, -math.inf
        for offset in range(count):
            place = data.float_profile[np.uint64(begin + offset)]
            time = finish(place.job, time) if waits else place.job.base_time + place.job.coefficient * time
            own = cost(data, place.job, time - margin * time)
            own -= margin * abs(own)
            change += own - place.cost if place.counts else 0.0
            peak = own if worst and place.job.charged and own > peak else peak
        return time, change, peak

    @inlined
    def journey(data: SearchData, row: int, length: int, way: int) -> int:
        """[X M Y] becomes [Y M X]. M grows, and one of X and Y is the block from `row`."""
        float_profile, bounds, margin, kind = (
            data.float_profile,
            data.scratch.floors,
            rounding(data),
            _common_kind(data, row, length),
        )
        top, slack, skipped, count = (
            float_profile[data.size].cost,
            data.slack,
            0,
            len(_others(data, row, length, way)),
        )
        back = 0 if way == LEFTWARD else length  # The lengths of X and Y.
        front = length if way == LEFTWARD else 1 if way == SWAPPING else 0
        own_growth, own_base = 1.0, 0.0
        for position in range(row, row + length):
            job = float_profile[position].job
            own_growth, own_base = own_growth * job.coefficient, job.base_time + job.coefficient * own_base
        growth, base, load = 1.0, 0.0, 0.0  # Of M.
        for index in range(count):
            other = row - 1 - index if way == LEFTWARD else row + length + index
            place = float_profile[np.uint64(other)]
            first, last = (other, row + length - 1) if way == LEFTWARD else (row, other)
            if way == LEFTWARD:
                load = place.carry * (place.slope + load) if convex else place.slope + load
                growth, base = growth * place.carry, base + growth * place.job.base_time
            elif way == RIGHTWARD:
                growth, base = growth * place.carry, place.job.base_time + place.carry * base
                load += place.slope * growth if convex else place.slope
            time, change, peak = jump(
                data, last + 1 - front, front, float_profile[np.uint64(first)].time, margin
            )
            was, end = (
                float_profile[np.uint64(first + back)].time,
                float_profile[np.uint64(last + 1 - front)].time,
            )
            slide = time - was - margin * (time + was)
            change += along(load, slide, margin)
            time = (
                end + growth * slide - margin * (end + growth * abs(slide)) if waits else base + growth * time
            )
            time, own, own_peak = jump(data, first, back, time, margin)
            change += own
            following = float_profile[np.uint64(last + 1)]
            if waits:
                change += along(
                    following.onward, time - following.time - margin * (time + following.time), margin
                )
            elif not commute:  # The delay is free of the start time, and of its rounding.
                a, b = (place.job.coefficient, place.job.base_time) if way == SWAPPING else (1.0, 0.0)
                block_first = b + a * (base + growth * own_base)
                block_last = own_base + own_growth * (base + growth * b)
                delay = block_first - block_last if way == LEFTWARD else block_last - block_first
                change += along(following.onward, delay - margin * (block_first + block_last), margin)
            change = (max(change, max(peak, own_peak) - top) if worst else change) - slack
            bounds[np.uint64(index)] = math.inf if place.job.kind == kind else change
            skipped += place.job.kind == kind
            if way == SWAPPING:
                growth, base = growth * place.carry, place.job.base_time + place.carry * base
                load += place.slope * growth if convex else place.slope
        data.evaluations += count - skipped
        return count

    @routine
    def price(data: SearchData, start: int, stop: int, shortest: int, longest: int, ways: int) -> None:
        for length in range(shortest, longest + 1):
            for row in range(start, min(stop, data.size - length + 1)):
                for way in (RIGHTWARD, LEFTWARD, SWAPPING):
                    if not ways & way:
                        continue
                    if length > 1:
                        count = journey(data, row, length, way)
                    elif way == RIGHTWARD:
                        count = journey(data, row, 1, RIGHTWARD)
                    elif way == LEFTWARD:
                        count = journey(data, row, 1, LEFTWARD)
                    else:
                        count = journey(data, row, 1, SWAPPING)
                    _offer_promising(data, row, length, way, count)

    return price
