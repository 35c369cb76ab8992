"""The exact Pareto front of an objective against the makespan."""

from collections.abc import Callable

import gmpy2
from gmpy2 import mpq

from vshape.exact.budget import Budget, OutOfBudget
from vshape.exact.programme import MOST_JOBS
from vshape.exact.pruning import Pruning
from vshape.exact.solving import COMPILED_FROM, programme_for
from vshape.findings import Finding
from vshape.instance import Instance
from vshape.schedule import Schedule, undominated


def exact_front(
    instance: Instance,
    *,
    time_limit: float | None = None,
    memory_mb: float | None = None,
    progress: Callable[[float, int], object] | None = None,
) -> list[Schedule] | None:
    """The plans that no other beats on both the objective and the makespan.

    Parameters
    ----------
    instance
        The jobs and their objective.
    time_limit, memory_mb, progress
        As for `solve_exact`.

    Returns
    -------
    list[Schedule] | None
        One schedule for each point, by rising makespan, or None if a limit is met first.
    """
    from vshape.exact.pareto.solver import ParetoSolver, suits_floats

    instance.follow_formulas()
    budget = Budget(time_limit, memory_mb, progress)
    if len(instance) > MOST_JOBS:
        return None
    try:
        is_compiled = len(instance) >= COMPILED_FROM - 2 and suits_floats(instance)
        programme = ParetoSolver if is_compiled else programme_for(instance)
        solver = programme(Finding(Schedule(instance), gmpy2.inf(-1)), mpq(0), budget)
        schedules = []
        for order in solver.sequences(Pruning(instance, None)):
            budget.check()
            schedules.append(Schedule(instance, order))
            _ = schedules[-1].score
    except (OutOfBudget, MemoryError):
        return None
    return undominated(schedules)
