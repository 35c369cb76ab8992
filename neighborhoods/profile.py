"""The current order as kernels read it: for each position its job, start time and sensitivity."""

import math

import numpy as np

from vshape.arithmetic.ball import BALL, STEP_BITS, Ball, enclose, load, store
from vshape.arithmetic.compiling import inlined, kernel
from vshape.blocks import Block, load_block
from vshape.pricing import JOB, Pricer

POSITION = np.dtype([("job", JOB), ("time", BALL), ("sensitivity", BALL)], align=True)
"""One for each job, and a last one for the end of the schedule, whose `job` describes the instance."""
_UNIT, _MODERATE = 1, 2


def new_profile(pricer: Pricer) -> np.ndarray:
    instance = pricer.instance
    profile = np.zeros(len(instance) + 1, POSITION)
    profile["time"][0] = tuple(pricer.start)
    mean = profile["job"]["block"][-1]
    for field, column in (("base", instance.base_times), ("load", instance.weights)):
        mean[field] = (1.0, 0.0, 0) if instance.is_unit else tuple(enclose(sum(column) / len(column)))
    profile["job"]["kind"][-1] = _UNIT * instance.is_unit + _MODERATE * _has_moderate_numbers(pricer)
    return profile


def _has_moderate_numbers(pricer: Pricer) -> bool:
    columns = [pricer.jobs["block"][field] for field in ("rate", "base", "load")]
    balls = np.concatenate([*columns, np.array([tuple(pricer.start)], BALL)])
    balls = balls[balls["value"] > 0]
    return not balls["exponent"].any() and bool((np.abs(np.log2(balls["value"])) <= 60).all())


@inlined
def is_unit(profile: np.ndarray) -> bool:
    return bool(profile[-1].job.kind & _UNIT)


@inlined
def is_moderate(profile: np.ndarray) -> bool:
    """Whether every number is 0 or within 2^±60, so that a product of a few fits a plain float."""
    return bool(profile[-1].job.kind & _MODERATE)


@inlined
def job_count(profile: np.ndarray) -> int:
    return len(profile) - 1


@inlined
def job_at(profile: np.ndarray, position: int) -> Block:
    """The job at `position`, as a block of one."""
    return load_block(profile[position].job.block)


@inlined
def start_time(profile: np.ndarray, position: int) -> Ball:
    """When the job at `position` starts. One past the last job, this is when the schedule ends."""
    return load(profile[position].time)


@inlined
def sensitivity(profile: np.ndarray, position: int) -> Ball:
    """What a unit of delay costs the jobs from `position` on."""
    return load(profile[position].sensitivity)


@inlined
def kind_at(profile: np.ndarray, position: int) -> int:
    """A number that identical jobs share. Exchanging two such jobs is no move."""
    return profile[position].job.kind


@inlined
def coefficient_at(profile: np.ndarray, position: int) -> Ball:
    return load(profile[position].job.coefficient)


@inlined
def rate_step(profile: np.ndarray, source: int, target: int) -> Ball:
    """The rate at `target` less the rate at `source`, in a unit instance."""
    return load(profile[target].job.offset) - load(profile[source].job.offset)


@kernel
def refresh(profile: np.ndarray, jobs: np.ndarray, order: np.ndarray, first: int, last: int) -> None:
    """Bring the profile up to date after a change to positions `first` to `last`."""
    for position in range(first, last + 1):
        if not 0 <= order[position] < len(jobs):
            raise IndexError("a move put something other than a job into the order")
        profile[position].job = jobs[order[position]]
    time = start_time(profile, first)
    for position in range(first, len(order)):
        time = job_at(profile, position).base + coefficient_at(profile, position) * time
        store(profile[position + 1].time, time)
    delay_cost = sensitivity(profile, last + 1)
    for position in range(last, -1, -1):
        delay_cost = job_at(profile, position).load + coefficient_at(profile, position) * delay_cost
        store(profile[position].sensitivity, delay_cost)


@kernel
def relative_size(profile: np.ndarray, first: int, last: int, value: float, exponent: int) -> float:
    """A delta as a share of the cost that the order of positions `first` to `last` can affect."""
    mean = job_at(profile, job_count(profile))
    stake = mean.load * start_time(profile, last + 1) + mean.base * sensitivity(profile, first)
    if value == 0.0 or stake.value == 0.0:
        return value
    steps = min(max(exponent - stake.exponent, -3), 3)
    size = abs(value) / stake.value * 2.0 ** float(STEP_BITS * steps)
    return math.copysign(min(max(size, 1e-300), 1e300), value)
