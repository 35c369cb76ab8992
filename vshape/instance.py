"""The jobs to schedule, and what to minimise."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, fields
from keyword import iskeyword
from typing import Any, Self

from gmpy2 import mpq

from vshape.arithmetic.rational import Number
from vshape.durations import find_duration
from vshape.errors import InputError, quoted
from vshape.model.calendar import Calendar
from vshape.model.jobs import Job, Jobs, checked_column, checked_number
from vshape.model.law_check import check_law
from vshape.model.origin import Origin
from vshape.model.shop import Machine, Setups, checked_machines, checked_references, refuse_circles
from vshape.model.stamps import stamp
from vshape.objectives import Objective, find_objective
from vshape.plugins import Formula

MAX_TOTAL_BITS = 2**28
_ONE_MACHINE = (Machine("1"),)


@dataclass(frozen=True, init=False, repr=False)
class Instance(Jobs):
    """Jobs, the shop that runs them, and what to minimise. docs/shops.md has the definition.

    By default there is one machine, on which job j started at time t takes base_times[j] + rates[j] · t.
    Base times and weights default to 1, names to "1", "2", …, and the objective to the sum of weights[j] ·
    completion time. None stands for no due date, no release or no cap. `columns` holds the further numbers
    that a duration law or an objective reads. `allowed_machines` and `after` list names or indices for
    each job. Every number is stored exactly, as a `gmpy2.mpq`: 0.1 means one tenth. Two instances are equal
    if their jobs and shops are.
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
        max_times: Iterable[Number | None] | None = None,
        growth_from: str = "zero",
        duration: Any = "linear",
        columns: Mapping[str, Iterable[Number]] | None = None,
        machines: int | Iterable[str | Machine] | None = None,
        allowed_machines: Iterable[Any] | None = None,
        after: Iterable[Any] | None = None,
        setups: Setups | None = None,
        calendar: Calendar | None = None,
    ) -> None:
        if growth_from not in ("zero", "release"):
            raise InputError(f"jobs grow from zero or from release, not from {quoted(growth_from)}")
        exact_rates = checked_column(rates, "rate")
        size = len(exact_rates)
        if size == 0:
            raise InputError("there are no jobs")
        ones, zero = (mpq(1),) * size, mpq(0)
        releases = (
            (zero,) * size
            if release_times is None
            else checked_column(
                release_times, "release time", None if growth_from == "release" else 0, gaps=True
            )
        )
        own = {
            "rates": exact_rates,
            "names": _names(range(1, size + 1) if names is None else names),
            "base_times": ones if base_times is None else checked_column(base_times, "base time"),
            "weights": ones if weights is None else checked_column(weights, "weight"),
            "due_dates": (None,) * size
            if due_dates is None
            else checked_column(due_dates, "due date", None, gaps=True),
            "release_times": tuple(release or zero for release in releases),
            "max_times": (None,) * size
            if max_times is None
            else checked_column(max_times, "max time", gaps=True),
        }
        law = find_duration(duration)
        further = {name: _further_column(name, values, law) for name, values in (columns or {}).items()}
        for name, column in (own | further).items():
            if len(column) != size:
                raise InputError(f"there are {size} rates but {len(column)} {name.replace('_', ' ')}")
        self.__dict__.update(own, start_time=checked_number(start_time, "start time"), origin=Origin())
        self.__dict__.update(growth_from=growth_from, duration=law, columns=further)
        self._set_shop(machines, allowed_machines, after, setups, calendar)
        bits = sum(
            number.numerator.bit_length() + number.denominator.bit_length()
            for number in self.rates + self.base_times + self.weights
        )
        if bits > MAX_TOTAL_BITS:
            raise InputError("the numbers have over 80 million digits in all, too many for an exact total")
        self._require_columns(law, "duration law")
        self._aim_at(objective)

    def _set_shop(self, machines: Any, allowed: Any, after: Any, setups: Any, calendar: Any) -> None:
        for name, value, kind in (("setups", setups, Setups), ("calendar", calendar, Calendar)):
            if not isinstance(value, kind | None):
                raise InputError(f"{name} must be a vshape.{kind.__name__}, not a {type(value).__name__}")
        if setups and len(setups.families) != len(self):
            raise InputError(f"there are {len(self)} jobs, but the setups are for {len(setups.families)}")
        stated, nothing = _ONE_MACHINE if machines is None else checked_machines(machines), ((),) * len(self)
        if allowed is not None:
            names = [machine.name for machine in stated]
            allowed = checked_references(allowed, self.names, names, "allowed_machines", "machine")
        if after is not None:
            after = checked_references(after, self.names, self.names, "after", "job")
            waits = {job: earlier for job, earlier in enumerate(after) if earlier}
            refuse_circles(waits, self.names, "the precedences form a circle")
        self.__dict__.update(machines=stated, has_machines=machines is not None, setups=setups)
        self.__dict__.update(allowed_machines=allowed or nothing, after=after or nothing, calendar=calendar)

    def _require_columns(self, formula: Formula, kind: str) -> None:
        """A column that a file held but nothing had asked for is taken up now."""
        unused = {"_".join(label.casefold().split()): cells for label, cells in self.origin.extras.items()}
        for name in formula.columns:
            if name not in (*Job._fields, *self.columns):
                if name.casefold() not in unused:
                    raise InputError(f"the {kind} {formula.name} needs the column {quoted(name)}")
                column = _further_column(name, unused[name.casefold()], formula)
                self.__dict__["columns"] = {**self.columns, name: column}
                for stale in ("job_columns", "law_jobs"):
                    self.__dict__.pop(stale, None)

    @classmethod
    def from_coefficients(cls, coefficients: Iterable[Number], **others: Any) -> Self:
        """Jobs given as the paper gives them: coefficient = 1 + rate."""
        return cls([a - 1 for a in checked_column(coefficients, "coefficient", least=1)], **others)

    def with_objective(self, objective: str | Objective | None) -> Self:
        """The same jobs with another objective. None keeps the present one."""
        self.follow_formulas()
        if objective is None or objective is self.objective or objective == self.objective.name == "total":
            return self
        twin = self._twin()
        twin._aim_at(objective)
        return twin

    def replace(self, **arguments: Any) -> Self:
        """An instance with some of the constructor's arguments changed."""
        given = {each.name: getattr(self, each.name) for each in fields(self)}
        origin, has_machines = given.pop("origin"), given.pop("has_machines")
        given["machines"] = self.machines if has_machines else None
        return type(self)(**given | arguments).with_origin(origin)

    @property
    def is_built_in(self) -> bool:
        """Whether it holds no formula of the user's."""
        return self.objective.is_built_in and self.has_built_in_law

    def follow_formulas(self) -> object:
        """If anything that a user's formulas read has changed, check them and forget what was worked out.

        It returns a token that stays the same until then.
        """
        if not self.is_built_in and self._stamp_now() != self.__dict__.get("_stamp"):
            self.__dict__["_derived"] = {}
            if not self.has_built_in_law:
                check_law(self)
            self.objective.check(self)
            self.__dict__["_stamp"] = self._stamp_now()  # Running a formula may fill a cache of its own.
        return self.derived(_token)

    def _stamp_now(self) -> list[Any]:
        formulas = self.objective, self.duration
        return [stamp(each, *each.formula_names) for each in formulas if not each.is_built_in]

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
        self._require_columns(found, "objective")
        self.__dict__.pop("_stamp", None)
        self.follow_formulas()
        if self.is_built_in:  # Otherwise that has checked it.
            found.check(self)

    def __repr__(self) -> str:
        return (
            f"<Instance of {len(self)} jobs{f', {self.objective.name}' * (self.objective.name != 'total')}>"
        )


def _token(_: Instance) -> object:
    return object()


def _further_column(name: str, values: Iterable[Number], formula: Formula) -> tuple[mpq, ...]:
    is_name = isinstance(name, str) and name.isidentifier() and not (iskeyword(name) or name.startswith("_"))
    if not is_name or name in (*Job._fields, "grows_from"):
        raise InputError(f"{quoted(name)} cannot name a further column: a formula reads it as job.NAME")
    return checked_column(values, name, 0 if name in formula.non_negative else None)


def _names(names: Iterable[object]) -> tuple[str, ...]:
    seen: dict[str, int] = {}
    for job, name in enumerate(map(str, names), 1):
        if seen.setdefault(name, job) != job:
            raise InputError(f"jobs {seen[name]} and {job} are both named {quoted(name)}")
    return tuple(seen)
