"""The best bound that a given time allows."""

from contextlib import suppress

from gmpy2 import mpq

from vshape.bounds.cheap import least_score
from vshape.problems import problem_of, sorted_optimum
from vshape.schedule import Schedule

_CELLS_PER_SECOND = 1e8  # Well below what a sweep does, so that the clock seldom decides.
_FEWEST_POINTS, _MOST_POINTS = 4, 32  # For each job.
_MOST_SWEEPS, _CLOSE_ENOUGH = 300, 2e-5


class _OutOfTime(Exception):
    pass


def tight_least_score(schedule: Schedule, seconds: float) -> mpq:
    """At least the cheap bound. The relaxation, guided by a good schedule, is tried if it fits the time."""
    instance = schedule.instance
    cheap, sweeps = least_score(instance), seconds * _CELLS_PER_SECOND / len(instance) ** 2
    if (
        sweeps < 1.5 * _FEWEST_POINTS
        or not problem_of(instance).relaxation
        or sorted_optimum(instance) is not None
    ):
        return cheap
    from vshape.bounds.relaxation import Relaxation, reduce
    from vshape.compiled.clock import working_time

    deadline = working_time() + seconds

    def checkpoint() -> None:
        if working_time() > deadline:
            raise _OutOfTime

    if (reduced := reduce(instance)) is None:
        return cheap
    relaxation, kinds = Relaxation(reduced, checkpoint), reduced.kinds_of(schedule.order)
    with suppress(_OutOfTime):
        relaxation.lay_grid(
            kinds,
            int(min(max(sweeps / 2.4, _FEWEST_POINTS), _MOST_POINTS if sweeps > 200 else _MOST_POINTS / 2)),
        )
        relaxation.guess_rewards(kinds)
        sweeps = min(sweeps * len(instance) / len(relaxation.points), _MOST_SWEEPS)
        relaxation.tune(float(schedule.score - reduced.fixed_cost), int(sweeps), _CLOSE_ENOUGH)
    return max(cheap, relaxation.bound)
