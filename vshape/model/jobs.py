"""The jobs and their shop, and what follows from them alone."""

import operator
from collections import namedtuple
from collections.abc import Callable, Iterable, Mapping, Sequence, Set
from dataclasses import dataclass, field, fields
from functools import cache, cached_property
from itertools import chain
from typing import Any, NamedTuple, TypeVar

import numpy as np
from gmpy2 import mpq

from vshape.arithmetic.rational import Number, checked_number, common_step, to_floats
from vshape.durations import Duration, Linear
from vshape.errors import InputError
from vshape.model.calendar import Calendar
from vshape.model.shop import Machine, Setups

MAX_JOBS = 1_000_000
Derived = TypeVar("Derived")
# The fields that the affine model may use. Any other must be left empty, so a new one is off by default.
_AFFINE_FIELDS = {
    "rates", "names", "base_times", "weights", "start_time", "due_dates", "release_times", "columns",
    "growth_from", "duration", "machines", "has_machines", "calendar", "allowed_machines",
}  # fmt: skip


class Job(NamedTuple):
    """One job, as an objective's formula sees it. `number` is its index in the instance."""

    number: int
    rate: Any
    base_time: Any
    weight: Any
    release_time: Any
    due_date: Any


class Columns(NamedTuple):
    """The nearest floats to the jobs' numbers. A missing due date is infinite."""

    rates: np.ndarray
    base_times: np.ndarray
    weights: np.ndarray
    release_times: np.ndarray
    due_dates: np.ndarray


@dataclass(frozen=True, init=False, repr=False)
class Jobs:
    """An instance less its objective."""

    rates: tuple[mpq, ...]
    names: tuple[str, ...]
    base_times: tuple[mpq, ...]
    weights: tuple[mpq, ...]
    start_time: mpq
    due_dates: tuple[Any, ...]  # Each is an mpq or None.
    release_times: tuple[mpq, ...]
    max_times: tuple[Any, ...]  # Each is an mpq or None.
    growth_from: str
    duration: Duration
    columns: Mapping[str, tuple[mpq, ...]] = field(hash=False)
    machines: tuple[Machine, ...]
    has_machines: bool  # Whether they were stated.
    allowed_machines: tuple[tuple[int, ...], ...]
    after: tuple[tuple[int, ...], ...]
    setups: Setups | None
    calendar: Calendar | None

    def __len__(self) -> int:
        return len(self.rates)

    def __getstate__(self) -> dict[str, Any]:
        return {each.name: getattr(self, each.name) for each in fields(self)}

    def job(self, number: int) -> Job:
        columns = (self.rates, self.base_times, self.weights, self.release_times, self.due_dates)
        own = (column[number] for column in (*columns, *self.columns.values()))
        return job_type(tuple(self.columns))(number, *own)

    @cached_property
    def job_columns(self) -> dict[str, Sequence[Any]]:
        """Everything that a formula may read of a job, by name."""
        numbers = (self.rates, self.base_times, self.weights, self.release_times, self.due_dates)
        grows_from = self.release_times if self.growth_from == "release" else (mpq(0),) * len(self)
        own = dict(zip(Job._fields, (range(len(self)), *numbers), strict=True))
        return {**own, **self.columns, "grows_from": grows_from}

    @cached_property
    def law_jobs(self) -> list[Any]:
        """Each job as the duration law sees it."""
        return list(map(job_type((*self.columns, "grows_from")), *self.job_columns.values()))

    def allows(self, job: int, machine: int) -> bool:
        return not self.allowed_machines[job] or machine in self.allowed_machines[job]

    def derived(self, compute: Callable[[Any], Derived]) -> Derived:
        """`compute(self)`, worked out once."""
        known = self.__dict__.setdefault("_derived", {})
        if compute not in known:
            known[compute] = compute(self)
        return known[compute]

    @cached_property
    def coefficients(self) -> tuple[mpq, ...]:
        """1 + rate for each job."""
        return tuple(1 + rate for rate in self.rates)

    @cached_property
    def floats(self) -> Columns:
        def converted(column: tuple[Any, ...]) -> np.ndarray:
            distinct = column[:1] if is_constant(column) else column
            floats = to_floats(np.inf if value is None else value for value in distinct)
            return floats.repeat(len(column) // len(distinct))

        return Columns(*(converted(getattr(self, name)) for name in Columns._fields))

    @cached_property
    def has_due_dates(self) -> bool:
        return any(due is not None for due in self.due_dates)

    @cached_property
    def has_release_times(self) -> bool:
        """Whether any job is released after the start."""
        return bool(max(self.release_times) > self.start_time)

    @cached_property
    def has_built_in_law(self) -> bool:
        return self.duration.is_built_in

    @cached_property
    def has_precedences(self) -> bool:
        return any(self.after)

    @cached_property
    def has_restrictions(self) -> bool:
        """Whether some job may not run on some machine."""
        return any(0 < len(allowed) < len(self.machines) for allowed in self.allowed_machines)

    @cached_property
    def followers(self) -> list[list[int]]:
        """For each job, those that come after it."""
        found: list[list[int]] = [[] for _ in self.after]
        for job, earlier in enumerate(self.after):
            for other in earlier:
                found[other].append(job)
        return found

    @cached_property
    def calendars(self) -> tuple[Calendar | None, ...]:
        """For each machine. One that never closes has None."""
        common = self.calendar or Calendar()
        own = {key: common.amended(*key) for key in {(each.hours, each.closed) for each in self.machines}}
        found = (own[machine.hours, machine.closed] for machine in self.machines)
        return tuple(None if calendar.is_always_open else calendar for calendar in found)

    @cached_property
    def first_free(self) -> tuple[mpq, ...]:
        """When each machine is free for its first job."""
        return tuple(max(self.start_time, machine.available_from) for machine in self.machines)

    @cached_property
    def machine_kinds(self) -> tuple[int, ...]:
        """For each machine, the first that is interchangeable with it."""
        firsts: dict[Any, int] = {}
        lists = list(map(set, set(self.allowed_machines)))
        traits = zip(self.machines, self.first_free, self.calendars, strict=True)
        return tuple(
            firsts.setdefault((machine.speed, free, calendar, *(index in each for each in lists)), index)
            for index, (machine, free, calendar) in enumerate(traits)
        )

    @cached_property
    def features(self) -> dict[str, str]:
        """By name and in words: what goes beyond one machine that never stops, and base + rate · start."""
        found = {}
        if len(self.machines) > 1:
            found["machines"] = f"there are {len(self.machines):,} machines"
        elif self.machines[0].speed != 1 or self.first_free[0] != self.start_time:
            found["machines"] = "the machine has its own speed or start"
        if type(self.duration) is not Linear:
            found["duration"] = f"the duration law is {self.duration.name}"
        elif self.growth_from == "release" and any(map(operator.mul, self.rates, self.release_times)):
            found["growth_from"] = "jobs grow from their releases"
        if any(self.calendars):
            found["calendar"] = "there are working hours or closures"
        for name in (each.name for each in fields(Jobs) if each.name not in _AFFINE_FIELDS):
            value = getattr(self, name)
            if not (value is None or (isinstance(value, tuple) and set(value) <= {None, ()})):
                found[name] = f"there are {'precedences' if name == 'after' else name.replace('_', ' ')}"
        return found

    @property
    def model_obstacle(self) -> str | None:
        """Why this is not the affine model."""
        return next(iter(self.features.values()), None)

    @property
    def is_affine(self) -> bool:
        """Every sort, bound and shortcut that was derived for base + rate · start has to ask this first."""
        return not self.features

    def is_within(self, features: Set[str]) -> bool:
        """Whether it has no other `features`. A bound or solver lists its own, so a new one turns it off."""
        return self.features.keys() <= features

    @cached_property
    def is_fifo(self) -> bool:
        """Whether a later start never ends earlier."""
        law, is_slowed = self.duration, any(self.calendars) or any(each.speed < 1 for each in self.machines)
        return law.rising or (law.fifo and not is_slowed)

    @cached_property
    def time_grain(self) -> mpq:
        """A number of which all given times are whole multiples, and so are all steady jobs' works."""
        works = [*self.base_times, *filter(None, self.max_times)]
        works += [value for name in self.duration.columns for value in self.job_columns[name] if value]
        times = [*self.first_free, *self.release_times, *(self.setups.values if self.setups else ())]
        for calendar in set(filter(None, self.calendars)):
            times += [calendar.period, *chain(*calendar.hours, *calendar.closed, *calendar.clock_changes)]
        grain = common_step(works)
        return common_step([grain, *times, *(grain / machine.speed for machine in self.machines)])

    @cached_property
    def time_step(self) -> mpq:
        """A number of which all starts, ends and due dates are whole multiples, or 0 if none is known."""
        if self.is_affine:
            is_steady = all(rate.denominator == 1 for rate in self.rates)
        else:
            is_steady = self.duration.is_built_in and all(map(self.duration.is_steady, self.law_jobs))
        return common_step([self.time_grain, *filter(None, self.due_dates)]) if is_steady else mpq(0)

    @cached_property
    def commute(self) -> bool:
        """Whether base times and rates are in proportion, so that all orders end together."""
        if not self.is_affine:
            return False
        pairs = zip(self.base_times, self.rates, strict=True)
        base, rate = next((pair for pair in pairs if any(pair)), (0, 0))
        return all(base * other_rate == rate * other_base for other_base, other_rate in pairs)

    @cached_property
    def is_unit(self) -> bool:
        """Whether these are the paper's jobs up to a constant factor."""
        return self.obstacle is None

    def require_unit(self, what: str) -> None:
        """Raise an `InputError` that names `what` unless the paper's theory applies."""
        if self.model_obstacle:
            needs = "one machine that never stops, on which a job takes base time + rate · start"
            raise InputError(f"{what} needs {needs}, but {self.model_obstacle}")
        if self.obstacle:
            raise InputError(f"{what} needs equal base times, equal weights and start 0, but {self.obstacle}")

    @cached_property
    def obstacle(self) -> str | None:
        """Why these are not the paper's jobs."""
        if self.model_obstacle:
            return self.model_obstacle
        for label, column in (("base times", self.base_times), ("weights", self.weights)):
            if not is_constant(column):
                return f"the {label} differ"
            if column[0] == 0:
                return f"the {label} are all 0"
        if self.has_release_times:
            return "there are release times"
        return "the start time is not 0" if self.start_time else None

    @property
    def unit_scale(self) -> mpq:
        """The factor between unit jobs' totals and the paper's."""
        return self.base_times[0] * self.weights[0]

    @cached_property
    def by_rate(self) -> tuple[int, ...]:
        """Job indices from the largest rate to the smallest. Equal rates keep their given order."""
        roughly = np.argsort(
            -self.floats.rates, kind="stable"
        ).tolist()  # It leaves the exact sort little to do.
        return tuple(sorted(roughly, key=self.rates.__getitem__, reverse=True))


@cache
def job_type(columns: tuple[str, ...]) -> Any:
    """`Job`, with further columns."""
    return namedtuple("Job", (*Job._fields, *columns)) if columns else Job


def is_constant(column: tuple[Any, ...]) -> bool:
    return column[0] == column[-1] and column.count(column[0]) == len(column)


def checked_column(
    values: Iterable[Number], label: str, least: int | None = 0, *, gaps: bool = False
) -> tuple[Any, ...]:
    """Exact numbers. With `gaps`, None and NaN become None."""
    if hasattr(values, "columns"):
        raise InputError(f"the {label}s must be a sequence of numbers, not a table; use as_instance(table)")
    if isinstance(values, str | bytes | Mapping | Set) or not isinstance(values, Iterable):
        raise InputError(f"the {label}s must be a sequence of numbers, not a {type(values).__name__}")
    column: list[Any] = []
    for job, value in enumerate(values, 1):
        if job > MAX_JOBS:
            raise InputError(f"there are more than {MAX_JOBS:,} jobs")
        if type(value) is mpq and (least is None or value >= least):
            column.append(value)
        elif gaps and is_missing(value):
            column.append(None)
        else:
            column.append(checked_number(value, f"{label} of job {job}", least))
    return tuple(column)


def is_missing(value: Any) -> bool:
    """None, empty text, NaN, and pandas' own marks for a gap."""
    return value is None or type(value).__name__ == "NAType" or bool(value != value or value == "")
