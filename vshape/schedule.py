"""An order of the jobs, with its times and total."""

import operator
from collections.abc import Iterable, Iterator
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import gmpy2
from gmpy2 import mpfr, mpq

from vshape.errors import InputError
from vshape.instance import Instance
from vshape.totals import Totals

_TIME_BITS = 160


class Slot(NamedTuple):
    """When one job runs. `job` is its index in the instance."""

    job: int
    start: mpq | mpfr
    processing: mpq | mpfr
    completion: mpq | mpfr


@dataclass(frozen=True, init=False, repr=False)
class Schedule:
    """The jobs of `instance`, run back to back in `order` (0-based indices; by default as given)."""

    instance: Instance
    order: tuple[int, ...]

    def __init__(self, instance: Instance, order: Iterable[int] | None = None) -> None:
        jobs = range(len(instance))
        try:
            indices = tuple(jobs if order is None else map(operator.index, order))
        except TypeError:
            raise InputError("an order must be a sequence of job indices") from None
        if sorted(indices) != list(jobs):
            raise InputError(f"an order must hold each job index from 0 to {jobs[-1]} exactly once")
        self.__dict__.update(instance=instance, order=indices)

    def __len__(self) -> int:
        return len(self.order)

    def __repr__(self) -> str:
        return f"<Schedule {', '.join(self.names[:12])}{', …' * (len(self) > 12)}>"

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
        return Totals(self.instance).total(self.order)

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


def v_shape(instance: Instance, on_left: Iterable[bool]) -> Schedule:
    """The V shape that puts the jobs after the largest, taken by falling rate, on the given sides."""
    first, *others = instance.by_rate
    sides = iter(on_left)
    left: list[int] = [first]
    right: list[int] = []
    for job in others:
        (left if next(sides, True) else right).append(job)
    return Schedule(instance, left + right[::-1])
