"""A move's delta from the float profile, with a bound on its error: several times quicker than in balls.

It holds for sums of convex, rising costs without release times. Costs are taken a little early and a little
late, by more than rounding can amount to.
"""

from functools import cache
from typing import Any

import numpy as np

from neighborhoods.engine.float_profile import finish, float_kernels, rounding
from neighborhoods.engine.search_data import SearchData
from vshape.arithmetic.ball import Ball, normalised, to_float
from vshape.compiled.decorators import inlined, routine
from vshape.pricing.costs import Formulas
from vshape.pricing.tables import Tables

_WORTH_COMPILING_FROM = 64  # Jobs.
_STRAIGHT = (
    1e-7  # Slopes that differ by less than this share tell more than the two costs, which would cancel.
)


def suits_float_deltas(tables: Tables) -> bool:
    holds = tables.screens and tables.convex and tables.rising and not (tables.worst or tables.waits)
    return holds and len(tables.jobs) >= _WORTH_COMPILING_FROM


@cache
def float_delta_kernel(formulas: Formulas) -> Any:
    cost, slope = float_kernels(formulas).cost, float_kernels(formulas).slope

    @inlined
    def enclosed_cost(data: SearchData, job: Any, time: float, margin: float) -> tuple[float, float]:
        if not job.charged:
            return 0.0, 0.0
        low, high = cost(data, job, time - margin * time), cost(data, job, time + margin * time)
        return (low + high) / 2, abs(high - low) / 2 + 2 * margin * (abs(low) + abs(high))

    @routine
    def float_delta(data: SearchData, first: int, last: int) -> Ball:
        """Of the stretch in `candidate`."""
        tables, places, margin = data.tables, data.float_profile, rounding(data)
        time, delta, error, fresh, old_fresh = places[first].time, 0.0, 0.0, 0.0, 0.0
        for position in range(first, last + 1):
            job, old_job = tables.rough[np.uint64(data.candidate[position])], places[np.uint64(position)].job
            time, fresh, old_fresh = finish(job, time), finish(job, fresh), finish(old_job, old_fresh)
            new, new_error = enclosed_cost(data, job, time, margin)
            old, old_error = enclosed_cost(data, old_job, places[np.uint64(position + 1)].time, margin)
            delta, error = delta + (new - old), error + (new_error + old_error)
        if tables.commute:
            return normalised(delta, error, 0)
        # The same jobs multiply their start by the same factor, so the delay is free of its rounding.
        delay, doubt = fresh - old_fresh, 4 * margin * (fresh + old_fresh)
        for position in range(last + 1, data.size):
            job, was = places[np.uint64(position)].job, places[np.uint64(position + 1)].time
            time = job.base_time + job.coefficient * time
            delay, doubt = job.coefficient * delay, job.coefficient * doubt
            if not job.charged:
                continue
            early, late = (time, was) if time < was else (was, time)
            low, high = slope(data, job, early - margin * early), slope(data, job, late + margin * late)
            if high - low <= _STRAIGHT * high:
                delta, error = delta + high * delay, error + (abs(high - low) * abs(delay) + high * doubt)
            else:
                new, new_error = enclosed_cost(data, job, time, margin)
                old, old_error = enclosed_cost(data, job, was, margin)
                delta, error = delta + (new - old), error + (new_error + old_error)
        share = to_float(tables.end_share)
        return normalised(delta + share * delay, error + abs(share) * doubt, 0)

    return float_delta
