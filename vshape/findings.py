"""A schedule together with what is known of its quality."""

from typing import Any

import gmpy2
from gmpy2 import mpq

from vshape.arithmetic.rational import relative_gap
from vshape.arithmetic.values import Exact
from vshape.formatting import FormatsAsObjective
from vshape.schedule import Schedule


class Certified(FormatsAsObjective):
    """A result with a `schedule`, and a `least_score` that no plan within the hard limits is below."""

    schedule: Schedule
    least_score: mpq  # It is infinite if there is no such plan.

    @property
    def objective(self) -> Exact:
        """The schedule's whole value."""
        return self.schedule.objective

    @property
    def warnings(self) -> tuple[str, ...]:
        """What reading the jobs left in doubt."""
        return self.schedule.instance.origin.warnings

    @property
    def lower_bound(self) -> Any:
        """A value that no plan which keeps the hard limits is below. It may be infinite."""
        return self.schedule.instance.value_of(self.least_score)

    @property
    def proven_optimal(self) -> bool:
        """Whether the plan keeps the hard limits, and no other that does has a lower value."""
        return not self.schedule.overrun and bool(self.schedule.certified_score == self.least_score)

    @property
    def proven_impossible(self) -> bool:
        """Whether it has been shown that no plan keeps the hard limits."""
        return bool(self.schedule.overrun and self.least_score == gmpy2.inf())

    @property
    def certified_gap(self) -> Any:
        """(objective − lower bound) / |lower bound|. It is infinite for a broken plan or a bound of 0."""
        return gmpy2.inf() if self.schedule.overrun else relative_gap(self.objective, self.lower_bound)


class Finding(Certified):
    def __init__(self, schedule: Schedule, least_score: mpq) -> None:
        self.schedule, self.least_score = schedule, least_score
