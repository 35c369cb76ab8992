"""The one-call entry to exact solving."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from gmpy2 import mpq

from vshape.arithmetic.rational import Number, relative_gap
from vshape.bounds import lower_bound
from vshape.construction.dispatch import dispatch
from vshape.construction.greedy import outside_in
from vshape.errors import InputError
from vshape.exact.budget import Budget, Finding, OutOfBudget
from vshape.exact.outside_in import OutsideIn
from vshape.exact.subsets import Subsets
from vshape.files.reading import as_instance
from vshape.instance import checked_number
from vshape.schedule import Schedule


@dataclass(frozen=True, kw_only=True)
class ExactResult:
    """The best schedule found, and a number that no schedule's total is below.

    `stopped_by` is "proof", "gap", "time_limit", "memory_limit" or "interrupt". `states` counts the partial
    schedules that were kept, over all `levels`.
    """

    schedule: Schedule
    lower_bound: mpq
    stopped_by: str
    levels: int
    states: int
    seconds: float

    @property
    def objective(self) -> mpq:
        return self.schedule.total

    @property
    def proven_optimal(self) -> bool:
        return bool(self.objective == self.lower_bound)

    @property
    def certified_gap(self) -> mpq:
        """The total is at most 1 + this times the optimum."""
        return relative_gap(self.objective, self.lower_bound)


def solve_exact(
    instance: Any,
    *,
    time_limit: float | None = None,
    gap: Number = 0,
    memory_mb: float = 1536,
    start: Schedule | None = None,
    progress: Callable[[float, int], object] | None = None,
) -> ExactResult:
    """Find an optimal schedule and prove it, or one within a factor 1 + `gap` of the optimum.

    At the time limit, at `memory_mb` of working memory, or on Ctrl-C, it returns the best schedule so far
    with a valid bound. `start` is a schedule to beat. `progress` gets the share of the levels done and
    the number of live states.
    """
    instance, gap = as_instance(instance), checked_number(gap, "the gap")
    seconds = (
        math.inf if time_limit is None else float(min(checked_number(time_limit, "the time limit"), 10**18))
    )
    budget = Budget(seconds, int(checked_number(memory_mb, "the memory limit") * 2**20), progress)
    if start is not None and start.instance != instance:
        raise InputError("the start is a schedule of another instance")
    known = Finding(start or Schedule(instance), mpq(0))
    solver: OutsideIn | Subsets | None = None
    stopped_by = "gap"
    try:
        known = known._replace(lower_bound=lower_bound(instance))
        greedy = outside_in(instance) if instance.is_unit else dispatch(instance)
        known = known._replace(schedule=min(start or greedy, greedy, key=lambda schedule: schedule.total))
        if known.schedule.total > (1 + gap) * known.lower_bound:
            solver = (OutsideIn if instance.is_unit else Subsets)(known, gap, budget)
            solver.run()
    except OutOfBudget as limit:
        stopped_by = limit.args[0]
    except KeyboardInterrupt:
        stopped_by = "interrupt"
    except MemoryError:
        stopped_by = "memory_limit"
    schedule, bound = solver.finding() if solver else known
    if stopped_by == "interrupt" and not bound:
        bound = lower_bound(instance)
    return ExactResult(
        schedule=schedule,
        lower_bound=bound,
        stopped_by="proof" if schedule.total == bound and stopped_by != "interrupt" else stopped_by,
        levels=budget.levels,
        states=budget.states,
        seconds=budget.elapsed,
    )
