"""When to stop. `a | b` stops when either rule would, and `a & b` when both would."""

from __future__ import annotations

import math
import numbers
from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from typing import TYPE_CHECKING

from vshape.arithmetic.rational import Number
from vshape.errors import InputError, quoted
from vshape.instance import checked_number

if TYPE_CHECKING:
    from heuristics.search import Search


class StoppingRule(ABC):
    @abstractmethod
    def __call__(self, search: Search) -> str | None:
        """The reason to stop now, which becomes the result's `stopped_by`, or None."""

    def __or__(self, other: StoppingRule) -> StoppingRule:
        return _Either(self, other)

    def __ror__(self, other: StoppingRule) -> StoppingRule:
        return _Either(other, self)

    def __and__(self, other: StoppingRule) -> StoppingRule:
        return _Both(self, other)


@dataclass(frozen=True)
class _Either(StoppingRule):
    first: StoppingRule
    second: StoppingRule

    def __call__(self, search: Search) -> str | None:
        return self.first(search) or self.second(search)


class _Both(_Either):
    def __call__(self, search: Search) -> str | None:
        return self.first(search) and self.second(search)


@dataclass(frozen=True)
class TimeLimit(StoppingRule):
    """Stop after this many seconds, set-up included and compiling left out."""

    seconds: float

    def __post_init__(self) -> None:
        if not (isinstance(self.seconds, numbers.Real) and 0 <= self.seconds < math.inf):
            raise InputError(f"the time limit must be 0 or more seconds, not {quoted(self.seconds)}")

    def __call__(self, search: Search) -> str | None:
        return "time_limit" if search.seconds >= self.seconds else None


@dataclass(frozen=True)
class MaxIterations(StoppingRule):
    """Stop after this many iterations."""

    count: int

    def __post_init__(self) -> None:
        require_count("the iteration limit", self.count)

    def __call__(self, search: Search) -> str | None:
        return "iterations" if search.iterations >= self.count else None


class NoImprovement(MaxIterations):
    """Stop after this many iterations in a row without a new best schedule."""

    def __call__(self, search: Search) -> str | None:
        return "no_improvement" if search.idle_iterations >= self.count else None


@dataclass
class Target(StoppingRule):
    """Stop once the best total is this value or less, exactly."""

    value: Number
    _judged: object = field(default=None, init=False, repr=False, compare=False)
    _reached: bool = field(default=False, init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        self.value = checked_number(self.value, "the target")

    def __call__(self, search: Search) -> str | None:
        state = search.state
        if state.best_order is not self._judged:
            self._judged, self._reached = state.best_order, state.best_is_within(self.value)
        return "target" if self._reached else None


def require_count(what: str, value: int, least: int = 0) -> None:
    """Raise an `InputError` that names `what`, unless `value` is a whole number of at least `least`."""
    if not isinstance(value, numbers.Integral) or value < least:
        raise InputError(f"{what} must be a whole number of at least {least}, not {quoted(value)}")
