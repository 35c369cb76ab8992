"""The jobs to schedule, and what to minimise."""

import math
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from typing import Any, Self

from gmpy2 import mpq

from vshape.arithmetic.rational import Number, common_step, to_floats
from vshape.arithmetic.values import as_exact
from vshape.errors import InputError, import_pandas, quoted
from vshape.model.calendar import Calendar
from vshape.model.checks import checked_column
from vshape.model.consistency import check_consistency
from vshape.model.features import KNOWN_FEATURES
from vshape.model.fields import JOB_FIELDS, SHOP_FIELDS, Field, Kind
from vshape.model.jobs import Job, Jobs
from vshape.model.law_check import check_law, law_answers
from vshape.model.origin import Origin
from vshape.model.setups import Setups, Travel
from vshape.model.shop import Machine
from vshape.model.snapshots import snapshot
from vshape.model.statement import checked_fields, further_column
from vshape.objectives import Objective, find_objective
from vshape.plugins import Formula

_Numbers = Iterable[Number | None] | None


@dataclass(frozen=True, init=False, repr=False)
class Instance(Jobs):
    """Jobs, the shop that runs them, and what to minimise. docs/shops.md has the definition.

    By default there is one machine, on which job j started at time t takes base_times[j] + rates[j] · t.
    The parameters in the plural have a value for each job, and None stands for a gap. Every number is stored
    exactly, as a `gmpy2.mpq`: 0.1 means one tenth. Two instances are equal if their jobs and shops are.

    Parameters
    ----------
    rates
        The time that a job gains for each unit of its age.
    names
        They default to "1", "2", ….
    base_times, weights
        A job's time before any growth, and its weight in the objective. Both default to 1.
    start_time
        When the machines are first free.
    due_dates, release_times
        When a job should end, and before when it cannot start.
    objective
        A name such as "tardiness", a `file.py:Name` or an `Objective`. It defaults to the sum of weight ·
        completion time.
    max_times
        The cap on a job's time.
    growth_from
        What a job's age counts from: time "zero", its "release", or its machine's last "maintenance".
    grows_from
        When each job began to grow, in place of that. It is not released earlier.
    duration
        The duration law: "linear", "step", "wear", a `file.py:Name` or a `Duration`.
    columns
        The further numbers that a law or an objective reads, by name.
    machines
        A count, or a list of names or of `Machine`s.
    allowed_machines, after
        The machines that may do a job, and the jobs that it waits for, by name or by index.
    skills
        The labels that a machine must all have to do a job.
    by_machine
        By a machine's name, the "base_times", "rates" or "wear" that jobs have on it. A gap falls back on the
        plain list. A job with no base time for a machine cannot run on it.
    setups
        The time between two jobs on one machine, as `Setups` or `Travel`.
    calendar
        The working hours and closures.
    latest_starts, latest_ends, max_pauses
        Hard limits: on a job's start, on its end, and on each closed stretch that it spans.
    skip_costs
        What it costs to leave a job out. A job without one must be done.
    setup_cost
        What each unit of setup time costs.
    wear
        The share by which a job slows its machine under the law "wear". It is above −1.
    kept
        The jobs that each machine does first, in order: a list for each machine, or a mapping from its name.
    remaining
        The working time that is left of a job which has started. Such a job is kept, and needs no setup.
    previous_machines, previous_starts
        Where, by name, and when the previous plan had each job.
    postponed_from
        The first start that counts as a change, such as the midnight after a job's previous start.
    change_cost
        What each change against the previous plan costs.
    """

    objective: Objective = field(compare=False)
    origin: Origin = field(compare=False)

    def __init__(
        self,
        rates: Iterable[Number],
        *,
        names: Iterable[object] | None = None,
        base_times: _Numbers = None,
        weights: Iterable[Number] | None = None,
        start_time: Number = 0,
        due_dates: _Numbers = None,
        release_times: _Numbers = None,
        objective: str | Objective = "total",
        max_times: _Numbers = None,
        growth_from: str = "zero",
        duration: Any = "linear",
        columns: Mapping[str, Iterable[Number]] | None = None,
        machines: int | Iterable[str | Machine] | None = None,
        allowed_machines: Iterable[Any] | None = None,
        after: Iterable[Any] | None = None,
        setups: Setups | Travel | None = None,
        calendar: Calendar | None = None,
        grows_from: _Numbers = None,
        skills: Iterable[Any] | None = None,
        by_machine: Mapping[str, Mapping[str, _Numbers]] | None = None,
        latest_starts: _Numbers = None,
        latest_ends: _Numbers = None,
        max_pauses: _Numbers = None,
        skip_costs: _Numbers = None,
        setup_cost: Number = 0,
        wear: _Numbers = None,
        kept: Any = None,
        remaining: _Numbers = None,
        previous_machines: Iterable[str | None] | None = None,
        previous_starts: _Numbers = None,
        postponed_from: _Numbers = None,
        change_cost: Number = 0,
    ) -> None:
        self.__dict__.update(checked_fields(locals()), origin=Origin())
        check_consistency(self)
        self._require_columns(self.duration, "duration law")
        self._aim_at(objective)

    def _require_columns(self, formula: Formula, kind: str) -> None:
        """A column that a file held but nothing had asked for is taken up now."""
        unused = {"_".join(label.casefold().split()): cells for label, cells in self.origin.extras.items()}
        stated = {row.column: self.stated(row.name) for row in JOB_FIELDS if row.column in formula.columns}
        unused |= {name: column for name, column in stated.items() if column}
        for name in formula.columns:
            if name not in (self.job_columns if formula is self.duration else (*Job._fields, *self.columns)):
                if name.casefold() not in unused:
                    raise InputError(f"the {kind} {formula.name} needs the column {quoted(name)}")
                column = further_column(name, unused[name.casefold()], formula)
                self.__dict__["columns"] = {**self.columns, name: column}
                for stale in ("job_columns", "_law_jobs"):
                    self.__dict__.pop(stale, None)

    @classmethod
    def from_coefficients(cls, coefficients: Iterable[Number], **others: Any) -> Self:
        """Jobs given as the paper gives them.

        Parameters
        ----------
        coefficients
            For each job, 1 + its rate.
        **others
            As for `Instance`.

        Returns
        -------
        Instance
            The jobs.
        """
        row = Field("coefficients", "coefficient", Kind.NUMBER, least=1, required=True)
        return cls([a - 1 for a in checked_column(row, coefficients)], **others)

    def with_objective(self, objective: str | Objective | None) -> Self:
        """The same jobs with another objective.

        Parameters
        ----------
        objective
            As for `Instance`. None keeps the present one.

        Returns
        -------
        Instance
            One that shares its jobs with this one.
        """
        self.follow_formulas()
        if objective is None or objective is self.objective or objective == self.objective.name == "total":
            return self
        twin = self.with_origin(self.origin)
        twin._aim_at(objective)
        return twin

    def replace(self, **arguments: Any) -> Self:
        """An instance with some of the constructor's arguments changed.

        Parameters
        ----------
        **arguments
            Any of those of `Instance`.

        Returns
        -------
        Instance
            A new one, with the same origin.
        """
        given: dict[str, Any] = self.arguments() | {"objective": self.objective} | arguments
        return type(self)(**given).with_origin(self.origin)

    def arguments(self) -> dict[str, Any]:
        """The constructor's arguments that give an equal instance, less those that say nothing."""
        stated = {row.name: self.stated(row.name) for row in (*JOB_FIELDS, *SHOP_FIELDS)}
        return {name: value for name, value in stated.items() if value is not None}

    def stated(self, name: str) -> Any:
        """The constructor's argument of this name, or None if it says nothing."""
        value = getattr(self, name)
        if name == "base_times" and self.timed_by_machine:
            return tuple(None if job in self.timed_by_machine else time for job, time in enumerate(value))
        if name == "machines":
            return value if self.has_machines else None
        if row := next((row for row in JOB_FIELDS if row.name == name), None):
            return value if row.required or value.count(row.default) < len(value) else None
        return None if value == next(row.default for row in SHOP_FIELDS if row.name == name) else value

    def to_frame(self) -> Any:
        """A pandas data frame with a row for each job, and floats for its numbers."""
        pandas = import_pandas()
        names = {Kind.JOBS: self.names, Kind.MACHINES: [machine.name for machine in self.machines]}

        def cells(kind: Kind, values: Any) -> Any:
            if kind.is_number:
                return to_floats(math.nan if value is None else value for value in values)
            return [[names[kind][item] for item in own] for own in values] if kind in names else list(values)

        columns: dict[str, Any] = {}
        for row in JOB_FIELDS:
            own = {f"{row.column}:{name}": each.get(row.name) for name, each in self.by_machine.items()}
            own = {row.column: self.stated(row.name), **own}
            columns |= {label: cells(row.kind, values) for label, values in own.items() if values}
        return pandas.DataFrame(columns | {name: to_floats(values) for name, values in self.columns.items()})

    @property
    def score_step(self) -> mpq:
        """A number of which all differences between scores are whole multiples, or 0 if none is known."""
        return self.derived(_score_step)

    def value_of(self, score: Any) -> Any:
        """The value that users see for a score, or for a bound on it, which may be infinite."""
        return score if score == math.inf else as_exact(self.objective.value(self, score))

    @property
    def is_built_in(self) -> bool:
        """Whether it holds no formula of the user's."""
        return self.objective.is_built_in and self.has_built_in_law

    def follow_formulas(self) -> object:
        """If anything that a user's formulas read has changed, check them and forget what was worked out.

        It returns a token that stays the same until then.
        """
        if not self.is_built_in and self._snapshot_now() != self.__dict__.get("_snapshot"):
            self.__dict__["_derived"] = {}
            with self.steady_formulas():
                pass
            if not self.has_built_in_law:
                check_law(self)
            self.objective.check(self)
            self.__dict__["_snapshot"] = self._snapshot_now()  # A formula may have filled a cache.
        return self.derived(_token)

    @contextmanager
    def steady_formulas(self) -> Iterator[None]:
        """Raise an `InputError` if a user's formula answers otherwise after this block than before it."""
        asked: dict[str, Any] = {}
        if not self.has_built_in_law:
            asked[f"duration law {self.duration.name}"] = law_answers
        if not self.objective.is_built_in:
            asked[f"objective {self.objective.name}"] = self.objective.answers
        before = {name: answers(self) for name, answers in asked.items()}
        yield
        for name, answers in asked.items():
            if answers(self) != before[name]:
                raise InputError(
                    f"the {name} gives two answers to one question; it may depend only on its arguments, "
                    "and on numbers that stay the same during a run"
                )

    def _snapshot_now(self) -> list[Any]:
        formulas = self.objective, self.duration
        return [snapshot(each, *each.formula_names) for each in formulas if not each.is_built_in]

    def with_origin(self, origin: Origin) -> Self:
        """A twin that shares its jobs with this one."""
        twin = object.__new__(type(self))
        twin.__dict__.update(self.__dict__, origin=origin, _derived={})
        return twin

    def _aim_at(self, objective: str | Objective) -> None:
        found = self.__dict__["objective"] = find_objective(objective)
        what = f"the objective {found.name}"
        if found.needs_due_dates and not self.has_due_dates:
            usual = "no job has one; name their column with --column due_date=LABEL"
            raise InputError(f"{what} needs due dates, but {self.origin.due_date_fault or usual}")
        if not found.takes_costs and (costs := self.added_costs):
            raise InputError(f"{what} is a norm, which takes no {costs[0].replace('_', ' ')}")
        self._require_columns(found, "objective")
        self.__dict__.pop("_snapshot", None)
        self.follow_formulas()
        if self.is_built_in:  # Otherwise that has checked it.
            found.check(self)

    def __repr__(self) -> str:
        name = self.objective.name
        return f"<Instance of {len(self)} jobs{f', {name}' * (name != 'total')}>"


def _score_step(instance: Instance) -> mpq:
    step = instance.objective.score_step(instance) if instance.is_within(KNOWN_FEATURES) else mpq(0)
    if step and instance.added_costs:
        costs = instance.setup_cost * instance.time_grain, instance.change_cost
        return common_step([step, *costs, *filter(None, instance.skip_costs)])
    return step


def _token(_: Instance) -> object:
    return object()
