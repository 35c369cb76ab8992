"""The jobs to schedule, and what to minimise."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, Self

from gmpy2 import mpq

from vshape.arithmetic.rational import Number
from vshape.errors import InputError, quoted
from vshape.model.jobs import Jobs, checked_column, checked_number
from vshape.model.origin import Origin
from vshape.objectives import Objective, find_objective

MAX_TOTAL_BITS = 2**28


@dataclass(frozen=True, init=False, repr=False)
class Instance(Jobs):
    """Jobs for one machine. Job j started at time t takes base_times[j] + rates[j] · t.

    It starts when the job before it ends, or at its release time if that is later. Base times and weights
    default to 1, names to "1", "2", …, and the objective to the sum of weights[j] · completion time. None
    stands for no due date, or no release. Every number is stored exactly, as a `gmpy2.mpq`: 0.1 means one
    tenth. Two instances are equal if their jobs are.
    """

    objective: Objective = field(compare=False)
    origin: Origin = field(compare=False)

    def __init__(
        self,
        rates: Iterable[Number],
        *,
        names: Iterable[object] | None = None,
        base_times: Iterable[Number] | None = None,
        weights: Iterable[Number] | None = None,
        start_time: Number = 0,
        due_dates: Iterable[Number | None] | None = None,
        release_times: Iterable[Number | None] | None = None,
        objective: str | Objective = "total",
    ) -> None:
        exact_rates = checked_column(rates, "rate")
        size = len(exact_rates)
        if size == 0:
            raise InputError("there are no jobs")
        ones, zero = (mpq(1),) * size, mpq(0)
        releases = (
            (zero,) * size
            if release_times is None
            else checked_column(release_times, "release time", gaps=True)
        )
        columns = {
            "rates": exact_rates,
            "names": _names(range(1, size + 1) if names is None else names),
            "base_times": ones if base_times is None else checked_column(base_times, "base time"),
            "weights": ones if weights is None else checked_column(weights, "weight"),
            "due_dates": (None,) * size
            if due_dates is None
            else checked_column(due_dates, "due date", None, gaps=True),
            "release_times": tuple(release or zero for release in releases),
        }
        for name, column in columns.items():
            if len(column) != size:
                raise InputError(f"there are {size} rates but {len(column)} {name.replace('_', ' ')}")
        self.__dict__.update(columns, start_time=checked_number(start_time, "start time"), origin=Origin())
        bits = sum(
            number.numerator.bit_length() + number.denominator.bit_length()
            for number in self.rates + self.base_times + self.weights
        )
        if bits > MAX_TOTAL_BITS:
            raise InputError("the numbers have over 80 million digits in all, too many for an exact total")
        self._aim_at(objective)

    @classmethod
    def from_coefficients(cls, coefficients: Iterable[Number], **others: Any) -> Self:
        """Jobs given as the paper gives them: coefficient = 1 + rate."""
        return cls([a - 1 for a in checked_column(coefficients, "coefficient", least=1)], **others)

    def with_objective(self, objective: str | Objective | None) -> Self:
        """The same jobs with another objective. None keeps the present one."""
        if objective is None or objective is self.objective or objective == self.objective.name == "total":
            return self
        twin = self._twin()
        twin._aim_at(objective)
        return twin

    def with_origin(self, origin: Origin) -> Self:
        twin = self._twin()
        twin.__dict__["origin"] = origin
        return twin

    def _twin(self) -> Self:
        twin = object.__new__(type(self))
        twin.__dict__.update(self.__dict__, _derived={})
        return twin

    def _aim_at(self, objective: str | Objective) -> None:
        found = self.__dict__["objective"] = find_objective(objective)
        if found.needs_due_dates and not self.has_due_dates:
            cause = (
                self.origin.due_date_fault or "no job has one; name their column with --column due_date=LABEL"
            )
            raise InputError(f"the objective {found.name} needs due dates, but {cause}")
        found.check(self)

    def __repr__(self) -> str:
        return (
            f"<Instance of {len(self)} jobs{f', {self.objective.name}' * (self.objective.name != 'total')}>"
        )


def _names(names: Iterable[object]) -> tuple[str, ...]:
    seen: dict[str, int] = {}
    for job, name in enumerate(map(str, names), 1):
        if seen.setdefault(name, job) != job:
            raise InputError(f"jobs {seen[name]} and {job} are both named {quoted(name)}")
    return tuple(seen)
