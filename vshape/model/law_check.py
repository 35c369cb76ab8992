"""Trying a user's duration law on a sample."""

from itertools import pairwise

from gmpy2 import mpq

from vshape.arithmetic.rational import decimal_string
from vshape.errors import InputError, quoted
from vshape.model.jobs import Jobs
from vshape.model.samples import sample
from vshape.model.timeline import place, time_of


def check_law(jobs: Jobs) -> None:
    """Refuse a law that fails, or belies what its class declares."""
    law, promise = jobs.duration, "rising" if jobs.duration.rising else "fifo"
    for job, machine, starts in sample(jobs) if law.rising or law.fifo else ():
        promised = [time_of(jobs, machine, job, start) + (0 if law.rising else start) for start in starts]
        for start, (earlier, later) in zip(starts[1:], pairwise(promised), strict=True):
            if later < earlier * (1 - mpq(1, 10**9)):
                fault = f"job {quoted(jobs.names[job])} gains from waiting until {decimal_string(start, 6)}"
                raise InputError(f"the duration law {law.name} is declared {promise}, but {fault}")


def law_answers(jobs: Jobs) -> list[object]:
    """What the law gives on a sample, which must be the same whenever it is asked."""
    return [place(jobs, on, None, job, start) for job, on, starts in sample(jobs) for start in starts]
