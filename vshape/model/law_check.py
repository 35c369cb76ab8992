"""Trying a user's duration law on a sample."""

from collections.abc import Iterator
from itertools import pairwise

from gmpy2 import mpq

from vshape.arithmetic.rational import decimal_string
from vshape.errors import InputError, quoted
from vshape.model.jobs import Jobs
from vshape.model.samples import sampled_jobs, sampled_times
from vshape.model.timeline import place, time_of


def check_law(jobs: Jobs) -> None:
    """Refuse a law that fails, or belies what its class declares."""
    law = jobs.duration
    for job, machine, starts in _sample(jobs) if law.rising or law.fifo else ():
        promised = [time_of(jobs, machine, job, start) + (0 if law.rising else start) for start in starts]
        for start, (earlier, later) in zip(starts[1:], pairwise(promised), strict=True):
            if later < earlier * (1 - mpq(1, 10**9)):
                raise InputError(
                    f"the duration law {law.name} is declared {'rising' if law.rising else 'fifo'}, but job "
                    f"{quoted(jobs.names[job])} gains from waiting until {decimal_string(start, 6)}"
                )


def law_answers(jobs: Jobs) -> list[object]:
    """What the law gives on a sample, which must be the same whenever it is asked."""
    return [
        place(jobs, machine, None, job, start) for job, machine, starts in _sample(jobs) for start in starts
    ]


def _sample(jobs: Jobs) -> Iterator[tuple[int, int, list[mpq]]]:
    """Some jobs, each with a machine and starts that it can have."""
    times = jobs.derived(sampled_times)
    for job, machine in sampled_jobs(jobs):
        soonest = max(jobs.release_times[job], jobs.first_free[machine])
        yield job, machine, sorted({max(time, soonest) for time in times})
