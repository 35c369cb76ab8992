"""The one-call entry to exact solving."""

from collections.abc import Callable
from dataclasses import InitVar, dataclass
from functools import partial
from typing import Any

from gmpy2 import mpq

from vshape.arithmetic.rational import Number, checked_number
from vshape.bounds.cheap import least_score
from vshape.construction.dispatch import dispatch
from vshape.construction.greedy import outside_in
from vshape.errors import InputError
from vshape.exact.budget import Budget, OutOfBudget
from vshape.exact.general.solver import General
from vshape.exact.outside_in.solver import OutsideInSolver
from vshape.exact.partition.solver import Partition
from vshape.exact.programme import Programme
from vshape.exact.solver import Solver, rank_of
from vshape.exact.subsets.solver import Subsets
from vshape.files.reading import as_instance
from vshape.findings import Certified, Finding
from vshape.instance import Instance
from vshape.objectives import Objective
from vshape.problems import PAPER, problem_of, sorted_optimum
from vshape.schedule import Schedule, as_schedule

COMPILED_FROM = 11  # Jobs. Fewer are solved before a kernel could be loaded.
_MOST_JOBS = 5000  # Except in the paper's problem.


@dataclass(frozen=True, kw_only=True, repr=False)
class ExactResult(Certified):
    """The best schedule found, and a number that no schedule's objective is below.

    `stopped_by` is "proof", "gap", "time_limit", "memory_limit" or "interrupt". `states` counts the partial
    schedules that were kept, over all `levels`.
    """

    schedule: Schedule
    stopped_by: str
    levels: int
    states: int
    seconds: float
    shown_score: mpq | None = None  # What a solver has shown, if one ran.
    lower_bound: InitVar[Any] = Certified.lower_bound  # It is worked out on demand, unless one is given.

    def __post_init__(self, lower_bound: Any) -> None:
        if not isinstance(lower_bound, property) and lower_bound != self.lower_bound:
            self.__dict__["shown_score"] = lower_bound
        if not self.schedule.settled().instance.is_built_in:
            self.__dict__["shown_score"] = self.least_score

    @property
    def least_score(self) -> mpq:
        return least_score(self.schedule.instance) if self.shown_score is None else self.shown_score

    def __repr__(self) -> str:
        return f"<ExactResult: {self.schedule.summary()}, {self.seconds:.2f} s, stopped by {self.stopped_by}>"


def solve_exact(
    instance: Any,
    *,
    objective: str | Objective | None = None,
    time_limit: float | None = None,
    gap: Number = 0,
    memory_mb: float | None = None,
    start: Any = None,
    progress: Callable[[float, int], object] | None = None,
) -> ExactResult:
    """Find an optimal schedule and prove it, or one within a factor 1 + `gap` of the optimum.

    At a limit or on Ctrl-C it returns the best schedule so far, with a valid bound. If no plan keeps the hard
    limits, it proves that, and returns the best of those with the least overrun.

    Parameters
    ----------
    instance
        An `Instance`, or anything that `as_instance` takes.
    objective
        One to use in place of the instance's.
    time_limit
        In seconds. By default there is none.
    gap
        The share by which the result may be above the optimum.
    memory_mb
        The working memory. It is 1536 by default, and never more than the process can spare.
    start
        A schedule, a result or an order to beat. A good one, such as a search's, makes the proof shorter.
    progress
        It is called with the share of the levels done and the number of live states.

    Returns
    -------
    ExactResult
        The best schedule, its lower bound, and why the solver stopped.
    """
    instance, gap = as_instance(instance).with_objective(objective), checked_number(gap, "the gap")
    budget, problem = Budget(time_limit, memory_mb, progress), problem_of(instance)
    best = Schedule(instance) if start is None else as_schedule(instance, start, "the start")
    solver: Solver | None = None
    stopped_by = "gap"
    try:
        if (order := sorted_optimum(instance)) is not None:
            best, stopped_by = Schedule(instance, order), "proof"
        elif problem is PAPER:
            greedy = outside_in(instance)
            best = min(greedy if start is None else best, greedy, key=lambda schedule: schedule.total)
        elif start is None or budget.seconds > len(instance) / 1e5:
            ruled = dispatch(instance, lambda: budget.elapsed > budget.seconds / 2)
            best = min(best, ruled, key=rank_of)
        if order is None:
            to_score = len(instance) / 2e4 if len(instance) > _MOST_JOBS else -1  # Seconds.
            budget.check(seconds=to_score)
            solver = _solver_for(instance)(Finding(best, least_score(instance)), gap, budget)
            with instance.steady_formulas():
                if not solver.is_done:
                    solver.run()
    except OutOfBudget as limit:
        stopped_by = limit.args[0]
    except KeyboardInterrupt:
        stopped_by = "interrupt"
    except MemoryError:
        stopped_by = "memory_limit"
    found = solver and solver.finding()
    is_proven = found and (found.proven_optimal or (found.proven_impossible and stopped_by == "gap"))
    return ExactResult(
        schedule=found.schedule if found else best,
        shown_score=found.least_score if found else None,
        stopped_by="proof" if is_proven and stopped_by != "interrupt" else stopped_by,
        levels=budget.levels,
        states=budget.states,
        seconds=budget.elapsed,
    )


def programme_for(instance: Instance) -> type[Programme]:
    """The quickest of those in exact numbers that holds for the model."""
    for programme in (Subsets, Partition, General):
        if programme.holds_for(instance):
            return programme
    raise InputError(f"no exact solver holds where {' and '.join(instance.features.values())}")


def _solver_for(instance: Instance) -> Callable[[Finding, mpq, Budget], Solver]:
    """The fastest that can take the instance. The others are only loaded here, since they compile."""
    problem = problem_of(instance)
    if problem.solver == "outside-in":
        return OutsideInSolver
    if not (instance.is_affine and COMPILED_FROM <= len(instance) <= _MOST_JOBS):
        return programme_for(instance)
    if problem.linear:
        from vshape.bounds.linear.relaxation import reduce
        from vshape.exact.linear.solver import LinearSolver

        reduced = reduce(instance)
        return partial(LinearSolver, reduced=reduced) if reduced else Subsets
    from vshape.exact.pareto.solver import ParetoSolver, suits_floats

    return ParetoSolver if suits_floats(instance) else Subsets
