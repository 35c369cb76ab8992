"""The jobs to schedule."""

from collections.abc import Iterable, Mapping, Set
from dataclasses import dataclass
from functools import cached_property
from typing import Any, Self

from gmpy2 import mpq

from vshape.arithmetic.rational import Number, exact
from vshape.errors import InputError, quoted

MAX_JOBS = 1_000_000
MAX_TOTAL_BITS = 2**28


@dataclass(frozen=True, init=False, repr=False)
class Instance:
    """Jobs for one machine. Job j started at time t takes base_times[j] + rates[j] · t.

    The aim is the least sum of weights[j] · completion time. Base times and weights default to 1, and
    names to "1", "2", …. Every number is stored exactly, as a `gmpy2.mpq`: 0.1 means one tenth.
    """

    rates: tuple[mpq, ...]
    names: tuple[str, ...]
    base_times: tuple[mpq, ...]
    weights: tuple[mpq, ...]
    start_time: mpq

    def __init__(
        self,
        rates: Iterable[Number],
        *,
        names: Iterable[object] | None = None,
        base_times: Iterable[Number] | None = None,
        weights: Iterable[Number] | None = None,
        start_time: Number = 0,
    ) -> None:
        exact_rates = _column(rates, "rate")
        size = len(exact_rates)
        if size == 0:
            raise InputError("there are no jobs")
        ones = (mpq(1),) * size
        columns = {
            "rates": exact_rates,
            "names": _names(range(1, size + 1) if names is None else names),
            "base_times": ones if base_times is None else _column(base_times, "base time"),
            "weights": ones if weights is None else _column(weights, "weight"),
        }
        for field, column in columns.items():
            if len(column) != size:
                raise InputError(f"there are {size} rates but {len(column)} {field.replace('_', ' ')}")
        self.__dict__.update(columns, start_time=checked_number(start_time, "start time"))
        bits = sum(
            number.numerator.bit_length() + number.denominator.bit_length()
            for number in self.rates + self.base_times + self.weights
        )
        if bits > MAX_TOTAL_BITS:
            raise InputError("the numbers have over 80 million digits in all, too many for an exact total")

    @classmethod
    def from_coefficients(cls, coefficients: Iterable[Number], **others: Any) -> Self:
        """Jobs given as the paper gives them: coefficient = 1 + rate."""
        return cls([a - 1 for a in _column(coefficients, "coefficient", least=1)], **others)

    def __len__(self) -> int:
        return len(self.rates)

    def __repr__(self) -> str:
        return f"<Instance of {len(self)} jobs>"

    @cached_property
    def coefficients(self) -> tuple[mpq, ...]:
        """1 + rate for each job."""
        return tuple(1 + rate for rate in self.rates)

    @cached_property
    def is_unit(self) -> bool:
        """Whether this is the paper's problem up to a constant factor, so that optima are V-shaped."""
        return self._obstacle is None

    def require_unit(self, what: str) -> None:
        """Raise an `InputError` that names `what` unless the paper's theory applies."""
        if self._obstacle:
            raise InputError(
                f"{what} needs equal base times, equal weights and start 0, but {self._obstacle}"
            )

    @cached_property
    def _obstacle(self) -> str | None:
        for label, column in (("base times", self.base_times), ("weights", self.weights)):
            if column.count(column[0]) != len(column):
                return f"the {label} differ"
            if column[0] == 0:
                return f"the {label} are all 0"
        return "the start time is not 0" if self.start_time else None

    @property
    def _scale(self) -> mpq:
        """The factor between a unit instance's totals and the paper's. For any other instance it is 1."""
        return self.base_times[0] * self.weights[0] if self.is_unit else mpq(1)

    @cached_property
    def by_rate(self) -> tuple[int, ...]:
        """Job indices from the largest rate to the smallest. Equal rates keep their given order."""
        return tuple(sorted(range(len(self)), key=self.rates.__getitem__, reverse=True))


def checked_number(value: Number, label: str, least: int = 0) -> mpq:
    """The exact value, or an `InputError` that starts with `label`."""
    try:
        number = exact(value)
    except InputError as error:
        raise InputError(f"{label}: {error}") from None
    if number < least:
        raise InputError(f"{label}: {quoted(value)} is {f'below {least}' if least else 'negative'}")
    return number


def _column(values: Iterable[Number], label: str, least: int = 0) -> tuple[mpq, ...]:
    if isinstance(values, str | bytes | Mapping | Set) or not isinstance(values, Iterable):
        raise InputError(f"the {label}s must be a sequence of numbers, not a {type(values).__name__}")
    column = []
    for job, value in enumerate(values, 1):
        if job > MAX_JOBS:
            raise InputError(f"there are more than {MAX_JOBS:,} jobs")
        column.append(checked_number(value, f"{label} of job {job}", least))
    return tuple(column)


def _names(names: Iterable[object]) -> tuple[str, ...]:
    seen: dict[str, int] = {}
    for job, name in enumerate(map(str, names), 1):
        if seen.setdefault(name, job) != job:
            raise InputError(f"jobs {seen[name]} and {job} are both named {quoted(name)}")
    return tuple(seen)
