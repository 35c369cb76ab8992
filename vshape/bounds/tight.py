"""The best bound that a given time allows."""

from collections.abc import Callable
from contextlib import suppress

import gmpy2
from gmpy2 import mpq

from vshape.bounds.cheap import least_score, on_step
from vshape.compiled.clock import working_time
from vshape.memory import headroom
from vshape.problems import PAPER, problem_of, sorted_optimum
from vshape.schedule import Schedule

_CELLS_PER_SECOND = 1e8  # About what a sweep does on a busy machine.
_POINTS_TO_GUESS, _COARSE_POINTS, _MOST_POINTS = 5, 10, 32  # For each job.
_COARSE_LOSS = 0.3  # Over the square of the points, it is about the gap that one sweep leaves.
_BYTES_PER_PAIR, _MOST_BYTES = 30_000, 1 << 28  # For the grid. A few jobs need no fine one.
_MOST_SWEEPS, _CLOSE_ENOUGH = 300, 2e-5


class _OutOfTime(Exception):
    pass


def tight_least_score(schedule: Schedule, seconds: float) -> mpq:
    """The cheap bound on the score, or a relaxation's if one fits the time. A good schedule guides it."""
    instance, deadline = schedule.instance, working_time() + 0.8 * seconds  # The rest is for the last step.
    cheap, problem = least_score(instance), problem_of(instance)

    def checkpoint() -> None:
        if working_time() > deadline:
            raise _OutOfTime

    if problem is PAPER or sorted_optimum(instance) is not None or schedule.certified_score <= cheap:
        return cheap
    relaxed = _by_lines if problem.relaxation else _by_grid
    bound = on_step(instance, relaxed(schedule, seconds, checkpoint))
    return max(cheap, schedule.score if schedule.certified_score <= bound else bound)


def _by_grid(schedule: Schedule, seconds: float, checkpoint: Callable[[], None]) -> mpq:
    from vshape.bounds.grid.tightening import WORK_PER_SECOND, tightening_for

    tightening, memory = None, min(_BYTES_PER_PAIR * len(schedule) ** 2, _MOST_BYTES, headroom() / 2)
    with suppress(_OutOfTime):
        if tightening := tightening_for(schedule, 0.6 * seconds, memory, checkpoint):
            step = schedule.instance.score_step
            score = schedule.certified_score.high
            enough = score - max(step * mpq(999, 1000), abs(score) * mpq(_CLOSE_ENOUGH))
            tightening.run(score, enough, 2 * seconds * WORK_PER_SECOND)
    return tightening.relaxation.bound if tightening else gmpy2.inf(-1)


def _by_lines(schedule: Schedule, seconds: float, checkpoint: Callable[[], None]) -> mpq:
    from vshape.bounds.linear.relaxation import Relaxation, reduce

    instance = schedule.instance
    points = seconds * _CELLS_PER_SECOND / len(instance) ** 2  # For each job, over all sweeps.
    coarse = int(min(0.7 * points - _POINTS_TO_GUESS, _COARSE_POINTS))
    fine = _MOST_POINTS if points > 200 else _MOST_POINTS // 2
    sweeps = int(min((points - coarse - _POINTS_TO_GUESS) / (fine + 2), _MOST_SWEEPS))
    is_too_coarse = coarse < 2 or (
        sweeps < 1 and least_score(instance) > schedule.score * (1 - mpq(_COARSE_LOSS / coarse**2))
    )
    if is_too_coarse or (reduced := reduce(instance)) is None:
        return gmpy2.inf(-1)
    relaxation, kinds = Relaxation(reduced, checkpoint), reduced.kinds_of(schedule.order)
    with suppress(_OutOfTime):
        # A coarse sweep comes first, so that a busy machine still gets a bound.
        relaxation.lay_grid(kinds, coarse)
        relaxation.guess_rewards(kinds)
        relaxation.evaluate(relaxation.rewards)
        if sweeps > 0:
            relaxation.lay_grid(kinds, fine)
            relaxation.tune(float(schedule.score - reduced.fixed_cost), sweeps, _CLOSE_ENOUGH)
    return relaxation.bound
