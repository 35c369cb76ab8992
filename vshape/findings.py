"""A schedule together with what is known of its quality."""

from gmpy2 import mpq

from vshape.arithmetic.rational import decimal_string, relative_gap
from vshape.formatting import FormatsAsObjective
from vshape.schedule import Schedule


class Certified(FormatsAsObjective):
    """For a result with a `schedule`, and a `least_score` that no schedule's score is below."""

    schedule: Schedule
    least_score: mpq

    @property
    def objective(self) -> mpq:
        """The schedule's value under the instance's objective."""
        return self.schedule.objective

    @property
    def warnings(self) -> tuple[str, ...]:
        """What reading the jobs left in doubt."""
        return self.schedule.instance.origin.warnings

    @property
    def lower_bound(self) -> mpq:
        instance = self.schedule.instance
        return instance.objective.value(instance, self.least_score)

    @property
    def proven_optimal(self) -> bool:
        return bool(self.schedule.score == self.least_score)

    @property
    def certified_gap(self) -> mpq:
        """(objective − lower bound) / |lower bound|. It is infinite if only the bound is 0."""
        return relative_gap(self.objective, self.lower_bound)


class Finding(Certified):
    def __init__(self, schedule: Schedule, least_score: mpq) -> None:
        self.schedule, self.least_score = schedule, least_score

    def __repr__(self) -> str:
        return (
            f"<Finding: {self.schedule.summary()}, at least {decimal_string(self.lower_bound, 10, 'down')}>"
        )
