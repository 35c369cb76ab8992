"""Trying a user's duration law on a sample."""

from itertools import pairwise

from gmpy2 import mpfr, mpq

from vshape.arithmetic.rational import decimal_string
from vshape.errors import InputError, quoted
from vshape.model.dealing import deal
from vshape.model.jobs import Jobs
from vshape.model.sequences import sequence_of
from vshape.model.timeline import time_of, walk

_SAMPLED_STARTS, _SAMPLED_JOBS = 24, 8


def check_law(jobs: Jobs) -> None:
    """Refuse a law that fails, or belies what its class declares."""
    law, sample = jobs.duration, deal(jobs, range(min(len(jobs), _SAMPLED_STARTS)))
    placed = list(walk(jobs, sequence_of(jobs, sample)))
    times = sorted({mpq(mpfr(time, 53)) for each in placed for time in (each.start, each.completion)})
    for job in range(0, len(jobs), len(jobs) // _SAMPLED_JOBS + 1) if law.rising or law.fifo else ():
        starts = [time for time in times if time >= jobs.release_times[job]]
        promised = [time_of(jobs, job, start) + (0 if law.rising else start) for start in starts]
        for start, (earlier, later) in zip(starts[1:], pairwise(promised), strict=True):
            if later < earlier * (1 - mpq(1, 10**9)):
                raise InputError(
                    f"the duration law {law.name} is declared {'rising' if law.rising else 'fifo'}, but job "
                    f"{quoted(jobs.names[job])} gains from waiting until {decimal_string(start, 6)}"
                )
