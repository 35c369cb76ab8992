"""What a search returns."""

from dataclasses import dataclass, field
from functools import cached_property

from gmpy2 import mpq

from heuristics.history import Improvement
from vshape.arithmetic.rational import relative_gap
from vshape.bounds import lower_bound
from vshape.schedule import Schedule


@dataclass(frozen=True, kw_only=True)
class Result:
    """The best schedule that a search met, and how the search went.

    `evaluations` counts priced moves, and `exact_fallbacks` the comparisons that floats could not decide.
    `seconds` includes set-up and leaves out compiling. `history` has at most 512 entries, the first for
    the start and the last for this schedule.
    """

    schedule: Schedule
    stopped_by: str
    seed: int
    iterations: int = 0
    evaluations: int = 0
    exact_fallbacks: int = 0
    seconds: float = 0.0
    heuristic: str = ""
    neighborhood: str = ""
    notices: tuple[str, ...] = ()
    history: tuple[Improvement, ...] = field(default=(), repr=False)

    @property
    def objective(self) -> mpq:
        """The schedule's exact total."""
        return self.schedule.total

    @cached_property
    def lower_bound(self) -> mpq:
        return lower_bound(self.schedule.instance)

    @property
    def certified_gap(self) -> mpq:
        """The total is at most 1 + this times the optimum."""
        return relative_gap(self.objective, self.lower_bound)

    @property
    def proven_optimal(self) -> bool:
        """Whether the total meets the lower bound. `vshape.exact.solve_exact` can prove far more."""
        return bool(self.objective == self.lower_bound)
