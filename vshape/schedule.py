"""An order of the jobs, with its times and total."""

import operator
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import Any

import gmpy2
import numpy as np
from gmpy2 import mpfr, mpq

from vshape.errors import InputError
from vshape.formatting import FormatsAsObjective
from vshape.instance import Instance
from vshape.model.timeline import Slot, Timeline
from vshape.objectives.linear import Total

_TIME_BITS = 160


@dataclass(frozen=True, init=False, repr=False)
class Schedule(FormatsAsObjective):
    """The jobs of `instance`, each started as early as it can be in `order` (0-based; by default as given).

    It iterates over its order. `<` and the like compare objectives, exactly and mostly in compiled floats.
    """

    instance: Instance
    order: tuple[int, ...]

    def __init__(self, instance: Instance, order: Iterable[int] | None = None) -> None:
        jobs = range(len(instance))
        try:
            order = order.tolist() if isinstance(order, np.ndarray) else order
            indices = tuple(jobs if order is None else map(operator.index, order))
        except TypeError:
            raise InputError("an order must be a sequence of job indices") from None
        if sorted(indices) != list(jobs):
            raise InputError(f"an order must hold each job index from 0 to {jobs[-1]} exactly once")
        self.__dict__.update(instance=instance, order=indices)

    @classmethod
    def trusted(cls, instance: Instance, order: np.ndarray) -> "Schedule":
        """A schedule from an array that is known to be an order."""
        schedule = object.__new__(cls)
        schedule.__dict__.update(instance=instance, order=tuple(order.tolist()), array=order.copy())
        return schedule

    def __len__(self) -> int:
        return len(self.order)

    def __iter__(self) -> Iterator[int]:
        return iter(self.order)

    def __repr__(self) -> str:
        return f"<Schedule {', '.join(self.names[:12])}{', …' * (len(self) > 12)}: {self.summary()}>"

    def __getstate__(self) -> dict[str, Any]:
        return {key: value for key, value in vars(self).items() if key != "array"}

    def __lt__(self, other: "Schedule") -> bool:
        return self.compare(other) < 0

    def __le__(self, other: "Schedule") -> bool:
        return self.compare(other) <= 0

    def compare(self, other: "Schedule | Iterable[int]") -> int:
        """The exact sign of this schedule's objective less that of another of the same instance."""
        from vshape.pricing.pricer import Pricer

        return self.instance.derived(Pricer).compare(self.array, as_schedule(self.instance, other).array)

    @cached_property
    def array(self) -> np.ndarray:
        """The order in the form that kernels read. It must not be changed."""
        return np.array(self.order, np.int64)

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
        return self.score if is_aim else Total().score(self.instance, self.order)

    @cached_property
    def makespan(self) -> mpq:
        """The exact time at which the last job ends."""
        return Timeline(self.instance, self.order).completion(len(self) - 1)

    @cached_property
    def score(self) -> mpq:
        """What schedules are compared by: the objective, or for a norm the sum under the root."""
        return self.instance.objective.score(self.instance, self.order)

    @cached_property
    def objective(self) -> mpq:
        """The value of the instance's objective."""
        return self.instance.objective.value(self.instance, self.score)

    @cached_property
    def late_jobs(self) -> tuple[int, ...]:
        """The indices of the jobs that end after their due dates, in run order."""
        positions = (
            Timeline(self.instance, self.order).late_positions() if self.instance.has_due_dates else []
        )
        return tuple(self.order[position] for position in positions)

    def to_frame(self) -> Any:
        """A pandas data frame with the columns of a written schedule, and floats for its numbers."""
        from vshape.files.output.rows import as_frame

        return as_frame(self.instance, self.slots(exact=False))

    def slots(self, *, exact: bool = True) -> Iterator[Slot]:
        """Each job's start, processing and completion time, in run order.

        Exact times grow longer with every job. With `exact=False` they are floats of unlimited range,
        right to 40 digits, and the whole walk takes linear time.
        """
        rounded = gmpy2.context(precision=_TIME_BITS)
        instance = self.instance
        add, multiply = (operator.add, operator.mul) if exact else (rounded.add, rounded.mul)
        start = instance.start_time if exact else mpfr(instance.start_time, _TIME_BITS)
        for job in self.order:
            if (release := instance.release_times[job]) > start:
                start = release
            processing = add(instance.base_times[job], multiply(instance.rates[job], start))
            completion = add(start, processing)
            yield Slot(job, start, processing, completion)
            start = completion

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


def as_schedule(instance: Instance, order: Any, what: str = "this") -> Schedule:
    """A schedule of `instance`, from an order, a schedule of the same jobs, or a result that holds one."""
    order = getattr(order, "schedule", order)
    if isinstance(order, Schedule):
        if order.instance is instance:
            return order
        if order.instance != instance:
            raise InputError(f"{what} is a schedule of another instance")
    return Schedule(instance, order)


def as_order(instance: Instance, order: Any) -> np.ndarray:
    """The same as an array for kernels."""
    is_array = isinstance(order, np.ndarray) and order.dtype.kind in "iu" and order.shape == (len(instance),)
    if is_array and (np.sort(order) == instance.derived(_identity)).all():
        return np.require(order, np.int64, ["C", "W"])
    return as_schedule(instance, order).array


def _identity(instance: Instance) -> np.ndarray:
    return np.arange(len(instance))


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
