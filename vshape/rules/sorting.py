"""Orders that one exact sort gives."""

from collections.abc import Sequence
from itertools import pairwise
from typing import Any

import numpy as np
from gmpy2 import mpq

from vshape.arithmetic.rational import to_floats
from vshape.model.jobs import Jobs


def by_ratio(numerators: Sequence[mpq], denominators: Sequence[mpq]) -> list[int]:
    """Indices by rising ratio. Zero denominators come last."""
    ratios = {job: numerators[job] / below for job, below in enumerate(denominators) if below}
    roughly = np.array(list(ratios), int)[np.argsort(to_floats(ratios.values()), kind="stable")].tolist()
    last = [job for job, below in enumerate(denominators) if not below]
    return sorted(roughly, key=ratios.__getitem__) + last


def loads(jobs: Jobs) -> list[mpq]:
    """What a unit of delay to each job costs that job."""
    return [a * weight for a, weight in zip(jobs.coefficients, jobs.weights, strict=True)]


def sizes(jobs: Jobs) -> list[mpq]:
    """Base time plus rate. Of two jobs that commute, the smaller takes less time whenever they start."""
    return [base + rate for base, rate in zip(jobs.base_times, jobs.rates, strict=True)]


def by_due_date(jobs: Jobs) -> list[int]:
    dues = jobs.due_dates
    return sorted(range(len(jobs)), key=lambda job: (dues[job] is None, dues[job] or 0))


def by_release(jobs: Jobs) -> list[int]:
    return sorted(range(len(jobs)), key=jobs.release_times.__getitem__)


def soonest_end(jobs: Jobs) -> list[int]:
    """The order that ends first, if no job waits for its release."""
    return by_ratio(jobs.base_times, jobs.rates)


def soonest_end_then_total(jobs: Jobs) -> list[int]:
    """Of the orders that end first, the one with the least total. The jobs that tie for a place commute."""
    order = by_ratio(sizes(jobs), loads(jobs))
    bases = [jobs.base_times[job] for job in order]
    rates = [jobs.rates[job] or mpq(not jobs.base_times[job]) for job in order]  # Empty jobs go first.
    return [order[rank] for rank in by_ratio(bases, rates)]


def agreeable(jobs: Jobs, *columns: Sequence[Any]) -> list[int] | None:
    """An order in which size, −weight and the columns all rise, if the jobs commute and none waits."""
    if jobs.has_release_times or not jobs.commute:
        return None
    keys = list(zip(sizes(jobs), (-weight for weight in jobs.weights), *columns, strict=True))
    order = sorted(range(len(jobs)), key=keys.__getitem__)
    steps = (zip(keys[one], keys[other], strict=True) for one, other in pairwise(order))
    return order if all(x <= y for step in steps for x, y in step) else None
