"""The best bound that a given time allows."""

from contextlib import suppress

from gmpy2 import mpq

from vshape.bounds.cheap import least_score
from vshape.problems import problem_of, sorted_optimum
from vshape.schedule import Schedule

_CELLS_PER_SECOND = 1e8  # Well below what a sweep does, so that the clock seldom decides.
_FEWEST_POINTS, _COARSE_POINTS, _MOST_POINTS = 4, 10, 32  # For each job.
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
    from vshape.bounds.linear.relaxation import Relaxation, reduce
    from vshape.compiled.clock import working_time

    deadline = working_time() + 0.8 * seconds  # The rest is for the cheap bound and the last step.

    def checkpoint() -> None:
        if working_time() > deadline:
            raise _OutOfTime

    if (reduced := reduce(instance)) is None:
        return cheap
    relaxation, kinds = Relaxation(reduced, checkpoint), reduced.kinds_of(schedule.order)
    ceiling = float(schedule.score - reduced.fixed_cost)
    with suppress(_OutOfTime):
        # A coarse sweep comes first, so that a busy machine still gets a bound.
        relaxation.lay_grid(kinds, int(min(max(sweeps / 2.4, _FEWEST_POINTS), _COARSE_POINTS)))
        relaxation.guess_rewards(kinds)
        relaxation.evaluate(relaxation.rewards)
        relaxation.lay_grid(kinds, _MOST_POINTS if sweeps > 200 else _MOST_POINTS // 2)
        relaxation.tune(
            ceiling, int(min(sweeps * len(instance) / len(relaxation.points), _MOST_SWEEPS)), _CLOSE_ENOUGH
        )
    return max(cheap, relaxation.bound)
