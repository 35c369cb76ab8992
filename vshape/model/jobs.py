"""The jobs and their shop, and what follows from them alone."""

import math
from collections import namedtuple
from collections.abc import Callable, Iterable, Mapping, Sequence, Set
from dataclasses import dataclass, field, fields
from functools import cache, cached_property
from graphlib import TopologicalSorter
from itertools import chain
from typing import Any, NamedTuple, TypeVar

import gmpy2
import numpy as np
from gmpy2 import mpq

from vshape.arithmetic.rational import common_step, to_floats
from vshape.durations import Duration, Wear
from vshape.errors import InputError
from vshape.model.calendar import Calendar
from vshape.model.features import KNOWN_FEATURES, features_of
from vshape.model.fields import JOB_FIELDS, MACHINE_FIELDS
from vshape.model.setups import Setups, Travel
from vshape.model.shop import Machine

Derived = TypeVar("Derived")
_ZERO = mpq(0)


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
    """An instance less its objective. `model.fields` has a row for each attribute."""

    names: tuple[str, ...]
    rates: tuple[mpq, ...]
    base_times: tuple[mpq, ...]  # For a job that has times only by machine, the least of those.
    weights: tuple[mpq, ...]
    release_times: tuple[mpq, ...]
    due_dates: tuple[Any, ...]  # Here and below, Any is an mpq or None.
    grows_from: tuple[Any, ...]
    max_times: tuple[Any, ...]
    allowed_machines: tuple[tuple[int, ...], ...]
    skills: tuple[tuple[str, ...], ...]
    after: tuple[tuple[int, ...], ...]
    latest_starts: tuple[Any, ...]
    latest_ends: tuple[Any, ...]
    max_pauses: tuple[Any, ...]
    skip_costs: tuple[Any, ...]
    wear: tuple[mpq, ...]
    remaining: tuple[Any, ...]
    previous_machines: tuple[str | None, ...] = field(compare=False)  # A plan read back is the same jobs.
    previous_starts: tuple[Any, ...] = field(compare=False)
    postponed_from: tuple[Any, ...] = field(compare=False)

    start_time: mpq
    growth_from: str
    duration: Duration
    columns: Mapping[str, tuple[mpq, ...]] = field(hash=False)
    machines: tuple[Machine, ...]
    by_machine: Mapping[str, Mapping[str, tuple[Any, ...]]] = field(hash=False)
    setups: Any  # Setups, Travel or None.
    calendar: Calendar | None
    kept: tuple[tuple[int, ...], ...]
    setup_cost: mpq
    change_cost: mpq

    has_machines: bool  # Whether they were stated.
    timed_by_machine: frozenset[int]  # The jobs that were given no plain base time.

    def __len__(self) -> int:
        return len(self.rates)

    def __getstate__(self) -> dict[str, Any]:
        return {each.name: getattr(self, each.name) for each in fields(self)}

    def job(self, number: int) -> Job:
        own = (self.job_columns[name][number] for name in (*Job._fields, *self.columns))
        return job_type(tuple(self.columns))(*own)

    @cached_property
    def job_columns(self) -> dict[str, Sequence[Any]]:
        """Everything that a formula may read of a job, by name."""
        own = {"number": range(len(self))} | {name: getattr(self, f"{name}s") for name in Job._fields[1:]}
        usual = self.release_times if self.growth_from == "release" else (_ZERO,) * len(self)
        own |= {**self.columns, "grows_from": filled(self.grows_from, usual)}
        return own | {"wear": self.wear} if self.duration.uses_wear and "wear" not in own else own

    def columns_on(self, machine: int) -> dict[str, Sequence[Any]]:
        """`job_columns`, with the numbers that the jobs have on this machine."""
        own, common = self.by_machine.get(self.machines[machine].name, {}), self.job_columns
        rows = [row for row in JOB_FIELDS if row.name in own and row.column in common]
        return common | {row.column: filled(own[row.name], getattr(self, row.name)) for row in rows}

    def law_jobs_on(self, machine: int) -> list[Any]:
        """Each job as the duration law sees it on this machine."""
        return self._law_jobs[machine]

    @cached_property
    def _law_jobs(self) -> list[list[Any]]:
        common = cache(lambda: _records(self.job_columns))
        are_unlike = enumerate(machine.name in self.by_machine for machine in self.machines)
        return [_records(self.columns_on(at)) if is_unlike else common() for at, is_unlike in are_unlike]

    def _distinct_law_jobs(self) -> Iterable[list[Any]]:
        return {id(own): own for own in self._law_jobs}.values()

    @cached_property
    def able_machines(self) -> tuple[tuple[int, ...] | None, ...]:
        """Each job's allowed machines that have its skills and a time for it. () is all, and None is none."""
        if not (self.timed_by_machine or any(self.skills)):
            return self.allowed_machines
        times = [self.by_machine.get(each.name, {}).get("base_times") for each in self.machines]

        @cache
        def skilled(allowed: tuple[int, ...], skills: tuple[str, ...]) -> tuple[int, ...]:
            among = allowed or range(len(self.machines))
            return tuple(each for each in among if set(skills) <= set(self.machines[each].skills))

        able = list(map(skilled, self.allowed_machines, self.skills))
        for job in self.timed_by_machine:
            able[job] = tuple(each for each in able[job] if (own := times[each]) and own[job] is not None)
        return tuple(() if len(each) == len(self.machines) else each or None for each in able)

    @cached_property
    def eligible_machines(self) -> tuple[tuple[int, ...], ...]:
        """The machines that a plan may give each job to. () is all."""
        kept_on = {job: (machine,) for machine, own in enumerate(self.kept) for job in own}
        return tuple(kept_on.get(job, able or ()) for job, able in enumerate(self.able_machines))

    def allows(self, job: int, machine: int) -> bool:
        return not self.eligible_machines[job] or machine in self.eligible_machines[job]

    @cached_property
    def setups_on(self) -> tuple[Setups | Travel | None, ...]:
        """For each machine, its own setups or else the shop's."""
        return tuple(machine.setups or self.setups for machine in self.machines)

    @cached_property
    def first_places(self) -> tuple[Any, ...]:
        """Where each machine begins, in the terms of its setups. None is their row for a first job."""
        return tuple(
            None if setups is None or each.begins_at is None else setups.place(each.begins_at, self.names)
            for each, setups in zip(self.machines, self.setups_on, strict=True)
        )

    def setup(self, machine: int, previous: int | None, job: int) -> mpq:
        """The working time that a machine needs before `job`, after `previous` or as its first."""
        setups = self.setups_on[machine]
        if setups is None or self.remaining[job] is not None:
            return _ZERO
        if previous is None and (place := self.first_places[machine]) is not None:
            return setups.from_place(place, job)
        return setups.between(previous, job)

    def first_setups(self, machine: int) -> list[mpq]:
        """Each job's setup if it comes first on this machine."""
        return [self.setup(machine, None, job) for job in range(len(self))]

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
        return any(0 < len(allowed) < len(self.machines) for allowed in self.eligible_machines)

    @cached_property
    def has_unlawful_plans(self) -> bool:
        """Whether some arrangement of a sequence is unlawful."""
        has_last_list = self.separators == len(self.machines)
        return self.has_restrictions or self.has_precedences or bool(self.kept) or has_last_list

    @cached_property
    def has_limits(self) -> bool:
        """Whether a plan can have an overrun."""
        return not self.features.keys().isdisjoint(("latest_starts", "latest_ends", "max_pauses"))

    @cached_property
    def start_limits(self) -> tuple[Any, ...]:
        """The latest starts. That of a job which has started has lapsed."""
        pairs = zip(self.latest_starts, self.remaining, strict=True)
        return tuple(latest if left is None else None for latest, left in pairs)

    @cached_property
    def change_marks(self) -> list[tuple[int | None, Any]]:
        """Each job's previous machine, which is -1 if it is gone, and the first start that is a change."""
        index_of = {None: None} | {machine.name: index for index, machine in enumerate(self.machines)}
        rows = zip(self.previous_machines, self.postponed_from, self.remaining, strict=True)
        return [(index_of.get(name, -1), late if left is None else None) for name, late, left in rows]

    @cached_property
    def optional(self) -> tuple[bool, ...]:
        """Whether each job may be left out: it has a skip cost, and is neither kept nor needed."""
        found = [cost is not None for cost in self.skip_costs]
        for job in chain(*self.kept):
            found[job] = False
        if any(found) and self.has_precedences:
            for job in TopologicalSorter(dict(enumerate(self.followers))).static_order():
                found[job] &= all(found[follower] for follower in self.followers[job])
        return tuple(found)

    @cached_property
    def has_optional_jobs(self) -> bool:
        return any(self.optional)

    @cached_property
    def added_costs(self) -> list[str]:
        """The names of the parts that a plan's value has besides the objective."""
        has_skips = self.skip_costs.count(None) < len(self)
        parts = {"skip_cost": has_skips, "setup_cost": self.setup_cost, "change_cost": self.change_cost}
        return [name for name, is_there in parts.items() if is_there]

    @cached_property
    def has_maintenance(self) -> bool:
        """Whether a plan can gain from maintenance."""
        return self.duration.uses_wear and any(each.maintenance_time is not None for each in self.machines)

    @cached_property
    def separators(self) -> int:
        """How many a sequence has. See `model.sequences`."""
        return len(self.machines) - 1 + (self.has_optional_jobs or self.has_maintenance)

    @property
    def sequence_size(self) -> int:
        return len(self) + self.separators + len(self) * self.has_maintenance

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
        """Each machine's calendar, or None if it never closes."""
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
        if not self.is_within(KNOWN_FEATURES):
            return tuple(range(len(self.machines)))
        in_effect = ("name", "available_from", "hours", "closed", "skills")  # Their effects are compared.
        rows = [row.name for row in MACHINE_FIELDS if row.name not in in_effect]
        lists = list(map(set, set(self.eligible_machines)))
        earlier = set(self.previous_machines) if self.change_cost else ()
        firsts: dict[Any, int] = {}

        def traits(index: int, machine: Machine) -> tuple[Any, ...]:
            own = tuple(self.by_machine.get(machine.name, {}).items()), machine.name in earlier and index + 1
            when = self.first_free[index], self.calendars[index]
            return *own, *when, *(getattr(machine, name) for name in rows), *(index in each for each in lists)

        return tuple(firsts.setdefault(traits(*each), each[0]) for each in enumerate(self.machines))

    @cached_property
    def features(self) -> dict[str, str]:
        """What goes beyond one machine that never stops and base + rate · start, by name and in words."""
        return features_of(self)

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
    def least_wear(self) -> mpq | None:
        """The least that a machine can have. It is None unless less wear and a sooner start never hurt."""
        law = self.duration
        if not self.is_fifo or (law.uses_wear and not law.wear_slows):
            return None
        by_job = zip(*self._distinct_law_jobs(), strict=True) if type(law) is Wear else ()
        shares = (min(each.wear for each in own) for own in by_job)
        with gmpy2.context(round=gmpy2.RoundDown):
            return mpq(math.prod((1 + share for share in shares if share < 0), start=gmpy2.mpfr(1))) - 1

    @cached_property
    def time_grain(self) -> mpq:
        """A number of which all given times are whole multiples, and so are all steady jobs' works."""
        own = [value for numbers in self.by_machine.values() for value in numbers.get("base_times", ())]
        works = [*self.base_times, *filter(None, (*own, *self.max_times))]
        works += [value for name in self.duration.columns for value in self.job_columns[name] if value]
        times = [*self.first_free, *self.release_times, *(each.grain for each in self.setups_on if each)]
        limits = self.latest_starts, self.latest_ends, self.max_pauses, self.postponed_from
        times += filter(None, chain(*limits, self.remaining, (own.maintenance_time for own in self.machines)))
        for calendar in set(filter(None, self.calendars)):
            times += [calendar.period, *chain(*calendar.hours, *calendar.closed, *calendar.clock_changes)]
        grain = common_step(works)
        return common_step([grain, *times, *(grain / machine.speed for machine in self.machines)])

    @cached_property
    def time_step(self) -> mpq:
        """A number of which all starts, ends, due dates and limits are whole multiples, or else 0."""
        if self.is_affine:
            is_steady = all(rate.denominator == 1 for rate in self.rates)
        else:
            law, jobs = self.duration, chain(*self._distinct_law_jobs())
            is_steady = law.is_built_in and self.is_within(KNOWN_FEATURES) and all(map(law.is_steady, jobs))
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
        roughly = np.argsort(-self.floats.rates, kind="stable").tolist()  # It spares the exact sort.
        return tuple(sorted(roughly, key=self.rates.__getitem__, reverse=True))


@cache
def job_type(columns: tuple[str, ...]) -> Any:
    """`Job`, with further columns."""
    return namedtuple("Job", (*Job._fields, *columns)) if columns else Job


def is_constant(column: tuple[Any, ...]) -> bool:
    return column[0] == column[-1] and column.count(column[0]) == len(column)


def filled(column: Sequence[Any], fallback: Sequence[Any]) -> Sequence[Any]:
    """The column, with each gap taken from the fallback."""
    if column.count(None) == len(column):
        return fallback
    return tuple(other if value is None else value for value, other in zip(column, fallback, strict=True))


def _records(columns: Mapping[str, Sequence[Any]]) -> list[Any]:
    return list(map(job_type(tuple(columns)[len(Job._fields) :]), *columns.values()))
