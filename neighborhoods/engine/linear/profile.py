"""The current order as kernels read it: for each position its job, start time and sensitivity.

Positions are not checked here. `neighborhoods.kernels` has the same readers with checks.
"""

import math

import numpy as np

from neighborhoods.engine.search_data import SearchData
from vshape.arithmetic.ball import Ball, load, step_power, store
from vshape.compiled.decorators import inlined, routine
from vshape.pricing.blocks import Block, load_block


@inlined
def job_count(profile: np.ndarray) -> int:
    """Count the jobs of a profile.

    Parameters
    ----------
    profile
        The sums that a kernel is given.

    Returns
    -------
    int
        How many positions the order has.
    """
    return len(profile) - 1


@inlined
def job_at(profile: np.ndarray, position: int) -> Block:
    return load_block(profile[position].job.block)


@inlined
def start_time(profile: np.ndarray, position: int) -> Ball:
    return load(profile[position].time)


@inlined
def sensitivity(profile: np.ndarray, position: int) -> Ball:
    return load(profile[position].sensitivity)


@inlined
def kind_at(profile: np.ndarray, position: int) -> int:
    return profile[position].job.kind


@inlined
def coefficient_at(profile: np.ndarray, position: int) -> Ball:
    return load(profile[position].job.coefficient)


@inlined
def rate_step(profile: np.ndarray, source: int, target: int) -> Ball:
    """The rate at `target` less the rate at `source`, in a unit instance."""
    return load(profile[target].job.offset) - load(profile[source].job.offset)


@routine
def refresh(data: SearchData, first: int, last: int) -> None:
    """Bring the profile up to date after a change to positions `first` to `last`."""
    profile = data.profile
    for position in range(first, last + 1):
        profile[position].job = data.tables.jobs[data.order[position]]
    time = start_time(profile, first)
    for position in range(first, data.size):
        time = job_at(profile, position).base + coefficient_at(profile, position) * time
        store(profile[position + 1].time, time)
    delay_cost = sensitivity(profile, last + 1)
    for position in range(last, -1, -1):
        delay_cost = job_at(profile, position).load + coefficient_at(profile, position) * delay_cost
        store(profile[position].sensitivity, delay_cost)


@inlined
def update_profile(data: SearchData) -> None:
    """Only a linear problem keeps it up to date by itself."""
    if not data.tables.linear and data.profile_age != data.changes:
        data.refresh(0, data.size - 1)
        data.profile_age = data.changes


@inlined
def size_scale(data: SearchData, first: int, last: int) -> Ball:
    """The cost that the order of positions `first` to `last` can affect."""
    if not data.tables.linear:
        return data.delta_scale
    profile, mean = data.profile, job_at(data.profile, data.size)
    return mean.load * start_time(profile, last + 1) + mean.base * sensitivity(profile, first)


@inlined
def relative_size(data: SearchData, first: int, last: int, delta: Ball) -> float:
    delta_scale = size_scale(data, first, last)
    if delta.value == 0.0 or delta_scale.value == 0.0:
        return delta.value
    size = abs(delta.value) / delta_scale.value * step_power(delta.exponent - delta_scale.exponent)
    return math.copysign(min(max(size, 1e-300), 1e300), delta.value)
