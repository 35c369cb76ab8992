"""A plan for the jobs, with its times and its value."""

import operator
from collections.abc import Iterable, Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any

import numpy as np
from gmpy2 import mpfr, mpq

from vshape.arithmetic.long_sums import is_long
from vshape.errors import InputError, quoted
from vshape.formatting import FormatsAsObjective
from vshape.instance import Instance
from vshape.model.dealing import deal
from vshape.model.sequences import Plan, made_lawful, plan_of, require_lawful, sequence_of
from vshape.model.timeline import Placement, Slot, Timeline, rough_walk, rounded, walk
from vshape.objectives import Objective
from vshape.objectives.linear import Total


@dataclass(frozen=True, init=False, repr=False)
class Schedule(FormatsAsObjective):
    """The jobs of `instance`, each started as early as it can be. Jobs and machines are 0-based indices.

    `plan` gives each machine its jobs in order. An `order` gives each job in turn to the machine that is
    free first. With neither, it is the jobs' own order, mended if that is unlawful.

    It iterates over its order. `<` and the like compare objectives, exactly and mostly in compiled floats.
    """

    instance: Instance
    sequence: tuple[int, ...]  # The plan as the engine holds it. See `model.sequences`.

    def __init__(self, instance: Instance, order: Iterable[int] | None = None, *, plan: Any = None) -> None:
        if plan is not None and order is not None:
            raise InputError("give a schedule an order or a plan, not both")
        if plan is not None:
            plan = _checked_plan(instance, plan)
        elif order is None:
            plan = made_lawful(instance, _given_plan(instance))
        else:
            plan = _plan_for(instance, _indices(order))
        require_lawful(instance, plan)
        self.__dict__.update(instance=instance, sequence=tuple(sequence_of(instance, plan)))
        self.settled()

    @classmethod
    def as_given(cls, instance: Instance) -> "Schedule":
        """The plan that the jobs' own order states. It is an error if that is unlawful."""
        return cls(instance, plan=_given_plan(instance))

    @classmethod
    def trusted(cls, instance: Instance, sequence: np.ndarray) -> "Schedule":
        """A schedule from an array that is known to be a lawful sequence."""
        schedule, sequence = object.__new__(cls), sequence.copy()
        if len(sequence) > len(instance):  # Equal plans must be equal sequences.
            sequence[sequence >= len(instance)] = np.arange(len(instance), len(sequence))
        schedule.__dict__.update(instance=instance, sequence=tuple(sequence.tolist()), array=sequence)
        return schedule

    def settled(self) -> "Schedule":
        """Itself, with its times and value worked out now if a user's formula gives them: that may change."""
        if not self.instance.is_built_in:
            with suppress(InputError):  # It is raised again when the value is asked for.
                _ = self.objective
        return self

    @cached_property
    def plan(self) -> tuple[tuple[int, ...], ...]:
        """For each machine, its jobs in order."""
        return tuple(map(tuple, plan_of(self.instance, self.sequence)))

    @cached_property
    def order(self) -> tuple[int, ...]:
        """All jobs, by their start."""
        if len(self.instance.machines) == 1:
            return self.sequence
        return tuple(each.job for each in self._kept or self._rounded)

    @cached_property
    def _kept(self) -> list[Placement] | None:
        """The exact placements, by start. None if they are long, and can be worked out again."""
        placements = []
        for each in walk(self.instance, self.sequence):
            if is_long(each.completion) and self.instance.has_built_in_law:
                return None
            placements.append(each)
        return sorted(placements, key=_by_start)

    @cached_property
    def _rounded(self) -> list[Placement]:
        if self.instance.is_affine:
            return list(map(_rough_placement, rough_walk(self.instance, self.sequence)))
        return sorted(map(_rough_placement, self._unsorted()), key=_by_start)

    def _unsorted(self) -> Iterable[Placement]:
        return self._kept or walk(self.instance, self.sequence)

    def __len__(self) -> int:
        return len(self.instance)

    def __iter__(self) -> Iterator[int]:
        return iter(self.order)

    def __repr__(self) -> str:
        return f"<Schedule {', '.join(self.names[:12])}{', …' * (len(self) > 12)}: {self.summary()}>"

    def __getstate__(self) -> dict[str, Any]:
        spared = ("array", "_kept", "_rounded") if self.instance.has_built_in_law else ("array",)
        return {key: value for key, value in vars(self).items() if key not in spared}

    def __lt__(self, other: "Schedule") -> bool:
        return self.compare(other) < 0

    def __le__(self, other: "Schedule") -> bool:
        return self.compare(other) <= 0

    def compare(self, other: "Schedule | Iterable[int]") -> int:
        """The exact sign of this schedule's objective less that of another of the same instance."""
        from vshape.pricing.pricer import pricer_of

        return pricer_of(self.instance).compare(self.array, as_schedule(self.instance, other).array)

    @cached_property
    def array(self) -> np.ndarray:
        """The sequence in the form that kernels read. It must not be changed."""
        return np.array(self.sequence, np.int64)

    def summary(self) -> str:
        return f"{self.instance.objective.name} {self:.10}"

    @property
    def names(self) -> tuple[str, ...]:
        """Job names in run order."""
        return tuple(self.instance.names[job] for job in self.order)

    @property
    def rates(self) -> tuple[mpq, ...]:
        """Rates in run order."""
        return tuple(self.instance.rates[job] for job in self.order)

    @cached_property
    def total(self) -> mpq:
        """The exact total (weighted) completion time."""
        is_aim = isinstance(self.instance.objective, Total)
        return self.score if is_aim else self._score_under(Total())

    @cached_property
    def makespan(self) -> mpq:
        """The exact time at which the last job ends."""
        if not self.instance.is_affine:
            return max(each.completion for each in self._unsorted())
        return Timeline(self.instance, self.order).completion(len(self) - 1)

    @cached_property
    def score(self) -> mpq:
        """What schedules are compared by: the objective, or for a norm the sum under the root."""
        return self._score_under(self.instance.objective)

    def _score_under(self, objective: Objective) -> mpq:
        if self.instance.is_affine:
            return objective.score(self.instance, self.sequence)
        return objective.score_of_ends(
            self.instance, ((each.job, each.completion) for each in self._unsorted())
        )

    @cached_property
    def objective(self) -> mpq:
        """The value of the instance's objective."""
        return self.instance.objective.value(self.instance, self.score)

    @cached_property
    def late_jobs(self) -> tuple[int, ...]:
        """The indices of the jobs that end after their due dates, in run order."""
        if not self.instance.is_affine:
            dues = self.instance.due_dates
            ends = self._unsorted() if self.instance.has_due_dates else ()
            late = {job for job, *_, end in ends if dues[job] is not None and end > dues[job]}
            return tuple(job for job in self.order if job in late)
        positions = (
            Timeline(self.instance, self.order).late_positions() if self.instance.has_due_dates else []
        )
        return tuple(self.order[position] for position in positions)

    def to_frame(self) -> Any:
        """A pandas data frame with the columns of a written schedule, and floats for its numbers."""
        from vshape.files.output.rows import as_frame

        return as_frame(self.instance, self.placements(exact=False))

    def slots(self, *, exact: bool = True) -> Iterator[Slot]:
        """Each job's start, processing and completion time, in run order.

        Exact times grow longer with every job. With `exact=False` they are floats of unlimited range,
        right to 40 digits, and the whole walk takes linear time.
        """
        return (Slot(each.job, *each[-3:]) for each in self.placements(exact=exact))

    def placements(self, *, exact: bool = True) -> Iterator[Placement]:
        """The same with each job's machine and setup."""
        if not exact:
            return iter(self._rounded)
        if self.instance.is_affine:
            return walk(self.instance, self.sequence)
        return iter(sorted(self._unsorted(), key=_by_start))

    @property
    def is_v_shaped(self) -> bool:
        """Whether the rates never fall again once they have risen."""
        rises = [later > earlier for earlier, later in pairwise(self.rates) if later != earlier]
        return rises == sorted(rises)

    def folded(self) -> "Schedule":
        """The nearest V shape that starts with the largest rate: this schedule, if it is one.

        Every other job stays on its side of the smallest.
        """
        rates = self.rates
        if self.is_v_shaped and rates[0] == max(rates):
            return self
        before = set(self.order[: rates.index(min(rates))])
        return v_shape(self.instance, (job in before for job in self.instance.by_rate[1:]))


def _rough_placement(placement: Placement) -> Placement:
    job, machine, free, setup, start, work, end = placement
    return Placement(job, machine, rounded(free), setup, rounded(start), rounded(work), rounded(end))


def _by_start(placement: Placement) -> tuple[mpfr, mpq | mpfr]:
    """Long fractions are slow to compare, and the rounded start mostly settles it."""
    return rounded(placement.start), placement.start


def _indices(order: Any) -> list[int]:
    try:
        return list(map(operator.index, order.tolist() if isinstance(order, np.ndarray) else order))
    except TypeError:
        raise InputError("an order must be a sequence of job indices") from None


def _plan_for(instance: Instance, order: list[int]) -> Plan:
    """From an order of the jobs, or from a state's sequence."""
    size, separators = len(instance), len(instance.machines) - 1
    if len(order) not in (size, size + separators) or sorted(order) != list(range(len(order))):
        raise InputError(f"an order must hold each job index from 0 to {size - 1} exactly once")
    return plan_of(instance, order) if len(order) == size + separators else deal(instance, order)


def _checked_plan(instance: Instance, plan: Any) -> Plan:
    names = [machine.name for machine in instance.machines]
    if isinstance(plan, Mapping):
        if unknown := [name for name in plan if name not in names]:
            raise InputError(f"the plan names the machine {quoted(unknown[0])}, which is not in the shop")
        plan = [plan.get(name, ()) for name in names]
    plan = list(map(_indices, plan))
    if len(plan) != len(names):
        raise InputError(f"a plan must have a list of jobs for each of the {len(names)} machines")
    if sorted(job for own in plan for job in own) != list(range(len(instance))):
        raise InputError(f"a plan must hold each job index from 0 to {len(instance) - 1} exactly once")
    return plan


def _given_plan(instance: Instance) -> Plan:
    jobs, stated = range(len(instance)), getattr(instance.origin, "machines", None)
    return [jobs] if len(instance.machines) == 1 else deal(instance, jobs, stated)


def as_schedule(instance: Instance, order: Any, what: str = "this") -> Schedule:
    """A schedule of `instance`, from an order, a schedule of the same jobs, or a result that holds one."""
    order = getattr(order, "schedule", order)
    if not isinstance(order, Schedule):
        return Schedule(instance, order)
    if order.instance is instance and instance.is_built_in:  # A user's formula may score it anew.
        return order
    if order.instance is not instance and order.instance != instance:
        raise InputError(f"{what} is a schedule of another instance")
    return Schedule.trusted(instance, order.array)


def as_order(instance: Instance, order: Any) -> np.ndarray:
    """The same as a sequence for kernels."""
    identity = instance.derived(_identity)
    is_array = isinstance(order, np.ndarray) and order.dtype.kind in "iu" and order.shape == identity.shape
    if is_array and (np.sort(order) == identity).all():
        if instance.has_restrictions or instance.has_precedences:
            require_lawful(instance, plan_of(instance, order.tolist()))
        return np.require(order, np.int64, ["C", "W"])
    return as_schedule(instance, order).array


def nearest_lawful(instance: Instance, sequence: np.ndarray) -> Schedule:
    """The schedule for any arrangement of the jobs and separators."""
    if instance.has_restrictions or instance.has_precedences:
        sequence = np.array(
            sequence_of(instance, made_lawful(instance, plan_of(instance, sequence.tolist())))
        )
    return Schedule.trusted(instance, sequence)


def _identity(instance: Instance) -> np.ndarray:
    return np.arange(len(instance) + len(instance.machines) - 1)


def undominated(schedules: Iterable[Schedule]) -> list[Schedule]:
    """One schedule for each pair of makespan and objective that no other beats, by rising makespan."""
    front: list[Schedule] = []
    for schedule in sorted(schedules, key=lambda schedule: (schedule.makespan, schedule.score)):
        if not front or schedule.score < front[-1].score:
            front.append(schedule)
    return front


def v_shape(instance: Instance, on_left: Iterable[bool]) -> Schedule:
    """The V shape that puts the jobs after the largest, taken by falling rate, on the given sides."""
    first, *others = instance.by_rate
    sides = iter(on_left)
    left: list[int] = [first]
    right: list[int] = []
    for job in others:
        (left if next(sides, True) else right).append(job)
    return Schedule(instance, left + right[::-1])
