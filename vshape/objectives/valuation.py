"""A plan's overrun, and its score with all added costs."""

from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from typing import Any

from gmpy2 import mpq

from vshape.arithmetic.values import Exact
from vshape.model.certified_timeline import CertifiedTimeline
from vshape.model.penalties import changes_of, overrun_of
from vshape.model.sequences import left_out_of, plan_of
from vshape.model.timeline import Placement
from vshape.objectives.protocol import Objective


class Valuation(CertifiedTimeline):
    """The times of a lawful sequence of an instance, and what they come to."""

    def __init__(self, instance: Any, sequence: Sequence[int]) -> None:
        super().__init__(instance, sequence)
        self._instance, may_lack = instance, instance.has_optional_jobs
        self.left_out = tuple(left_out_of(instance, plan_of(instance, sequence))) if may_lack else ()

    @cached_property
    def overrun(self) -> Exact:
        """The sum of the time by which jobs pass their hard limits."""
        if not self._instance.has_limits:
            return Exact(mpq(0))
        return self.measure(lambda placed: sum(overrun_of(self._instance, each) for each in placed))

    @cached_property
    def score(self) -> Exact:
        """The sum of the `parts`."""
        own, *added = self.parts.values()
        return sum(added, own)

    @cached_property
    def parts(self) -> dict[str, Exact]:
        """The objective's score, and each added cost that the instance has."""
        instance = self._instance
        costs: dict[str, Callable[[Iterable[Placement]], Any]] = {
            "skip_cost": lambda _: sum(instance.skip_costs[job] for job in self.left_out),
            "setup_cost": lambda placed: instance.setup_cost * sum(each.setup for each in placed),
            "change_cost": lambda placed: instance.change_cost * self._change_count(placed),
        }
        added = {name: self.measure(costs[name]) for name in instance.added_costs}
        return {"objective": self.score_under(instance.objective), **added}

    def _change_count(self, placed: Iterable[Placement]) -> int:
        places = {each.job: each for each in placed} | dict.fromkeys(self.left_out)
        return sum(changes_of(self._instance, job, place) for job, place in places.items())

    def score_under(self, objective: Objective) -> Exact:
        """The score of any objective alone."""
        instance = self._instance
        if instance.is_affine:
            return Exact(objective.score(instance, self.sequence))

        def score(placed: Iterable[Placement]) -> mpq:
            return objective.score_of_ends(instance, ((each.job, each.completion) for each in placed))

        return self.measure(score) if objective.is_built_in else Exact(score(self.exact()))
