"""The jobs and the times on which a user's formula is tried."""

from collections.abc import Iterator

from gmpy2 import mpfr, mpq

from vshape.model.affine_timeline import rounded_walk
from vshape.model.jobs import Jobs
from vshape.model.list_scheduling import deal
from vshape.model.sequences import sequence_of
from vshape.model.timeline import walk

_JOBS, _TIMES = 8, 12
_WALKED_JOBS = {True: 500, False: 24}  # By whether the law is built in.


def sample(jobs: Jobs) -> Iterator[tuple[int, int, list[mpq]]]:
    """A few jobs, each with a machine that may do it, and starts that it can have there."""
    times = jobs.derived(_spread_times)
    for job in range(0, len(jobs), len(jobs) // _JOBS + 1):
        machine = min(jobs.eligible_machines[job], default=0)
        soonest = max(jobs.release_times[job], jobs.first_free[machine])
        yield job, machine, sorted({max(time, soonest) for time in times})


def _spread_times(jobs: Jobs) -> list[mpq]:
    """A few times that are spread over a plan."""
    if jobs.is_affine:
        placements = rounded_walk(jobs, range(len(jobs)))
    else:
        plan = deal(jobs, range(min(len(jobs), _WALKED_JOBS[jobs.has_built_in_law])))
        placements = list(walk(jobs, sequence_of(jobs, plan)))
    times = sorted(mpq(mpfr(each.completion, 53)) for each in placements)
    return sorted({jobs.start_time, *times[:: len(times) // _TIMES + 1], times[-1]})
