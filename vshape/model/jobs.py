"""The numbers that describe the jobs, and what follows from them alone."""

from collections.abc import Callable, Iterable, Mapping, Set
from dataclasses import dataclass, fields
from functools import cached_property
from typing import Any, NamedTuple, TypeVar

import numpy as np
from gmpy2 import mpq

from vshape.arithmetic.rational import Number, exact, to_floats
from vshape.errors import InputError, quoted

MAX_JOBS = 1_000_000
Derived = TypeVar("Derived")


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

    def __len__(self) -> int:
        return len(self.rates)

    def __getstate__(self) -> dict[str, Any]:
        return {field.name: getattr(self, field.name) for field in fields(self)}

    def job(self, number: int) -> Job:
        columns = (self.rates, self.base_times, self.weights, self.release_times, self.due_dates)
        return Job(number, *(column[number] for column in columns))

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
    def commute(self) -> bool:
        """Whether base times and rates are in proportion, so that all orders end together."""
        pairs = zip(self.base_times, self.rates, strict=True)
        base, rate = next((pair for pair in pairs if any(pair)), (0, 0))
        return all(base * other_rate == rate * other_base for other_base, other_rate in pairs)

    @cached_property
    def is_unit(self) -> bool:
        """Whether these are the paper's jobs up to a constant factor."""
        return self.obstacle is None

    def require_unit(self, what: str) -> None:
        """Raise an `InputError` that names `what` unless the paper's theory applies."""
        if self.obstacle:
            raise InputError(f"{what} needs equal base times, equal weights and start 0, but {self.obstacle}")

    @cached_property
    def obstacle(self) -> str | None:
        """Why these are not the paper's jobs."""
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


def is_constant(column: tuple[Any, ...]) -> bool:
    return column[0] == column[-1] and column.count(column[0]) == len(column)


def checked_number(value: Number, label: str, least: int | None = 0) -> mpq:
    """The exact value, or an `InputError` that starts with `label`."""
    try:
        number = exact(value)
    except InputError as error:
        raise InputError(f"{label}: {error}") from None
    if least is not None and number < least:
        raise InputError(f"{label}: {quoted(value)} is {f'below {least}' if least else 'negative'}")
    return number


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
