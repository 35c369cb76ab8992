"""When to stop. `a | b` stops when either rule would, and `a & b` when both would."""

from __future__ import annotations

import math
import numbers
from abc import ABC, abstractmethod
from dataclasses import dataclass, field
from decimal import Decimal
from typing import Any, NamedTuple

from gmpy2 import mpq

from vshape.arithmetic.rational import Number, checked_number, decimal_string
from vshape.errors import InputError, quoted

_MANY = 2**62
_ITERATIONS_PER_EVALUATION = 1000  # A search that prices less often than this has run out of moves.
_PRINTED_DIGITS, _FLOAT_DIGITS = 30, 15


class Leeway(NamedTuple):
    """The iterations and evaluations until a rule has to be asked again, and the seconds that it leaves."""

    iterations: int = _MANY
    evaluations: int = _MANY
    seconds: float = math.inf


class StoppingRule(ABC):
    """A rule of your own is asked before every iteration. Compiled loops ask the built-in ones less often."""

    def __init_subclass__(cls) -> None:
        if "__call__" in vars(cls) and "leeway" not in vars(cls):
            cls.leeway = StoppingRule.leeway  # type: ignore[method-assign]

    @abstractmethod
    def __call__(self, search: Any) -> str | None:
        """The reason to stop now, which becomes the result's `stopped_by`, or None."""

    def leeway(self, search: Any) -> Leeway:
        """Whatever this says, the rule is asked about every millisecond, and after each new best."""
        return Leeway(0)

    @property
    def most_seconds(self) -> float:
        return math.inf

    def __or__(self, other: StoppingRule) -> StoppingRule:
        return _Either(self, other)

    def __ror__(self, other: StoppingRule) -> StoppingRule:
        return _Either(other, self)

    def __and__(self, other: StoppingRule) -> StoppingRule:
        return _Both(self, other)


def leeway_of(rule: Any, search: Any) -> Leeway:
    return rule.leeway(search) if isinstance(rule, StoppingRule) else Leeway(0)


def seconds_of(rule: Any) -> float:
    return rule.most_seconds if isinstance(rule, StoppingRule) else math.inf


@dataclass(frozen=True)
class _Either(StoppingRule):
    first: StoppingRule
    second: StoppingRule

    def __call__(self, search: Any) -> str | None:
        return self.first(search) or self.second(search)

    def leeway(self, search: Any) -> Leeway:
        return Leeway._make(map(min, leeway_of(self.first, search), leeway_of(self.second, search)))

    @property
    def most_seconds(self) -> float:
        return min(seconds_of(self.first), seconds_of(self.second))


class _Both(_Either):
    def __call__(self, search: Any) -> str | None:
        return self.first(search) and self.second(search)

    def leeway(self, search: Any) -> Leeway:
        seconds = max(leeway_of(rule, search).seconds for rule in (self.first, self.second))
        return super().leeway(search)._replace(seconds=seconds)

    @property
    def most_seconds(self) -> float:
        return max(seconds_of(self.first), seconds_of(self.second))


@dataclass(frozen=True)
class TimeLimit(StoppingRule):
    """Stop after this many seconds, set-up included and compiling left out."""

    seconds: float

    def __post_init__(self) -> None:
        if not (isinstance(self.seconds, numbers.Real) and 0 <= self.seconds < math.inf):
            raise InputError(f"the time limit must be 0 or more seconds, not {quoted(self.seconds)}")

    def __call__(self, search: Any) -> str | None:
        return "time_limit" if search.seconds >= self.seconds else None

    def leeway(self, search: Any) -> Leeway:
        return Leeway(seconds=self.seconds - search.seconds)

    @property
    def most_seconds(self) -> float:
        return self.seconds


class CpuLimit(TimeLimit):
    """Stop after this many seconds of the search's processor time, which is fair on a busy machine."""

    def __call__(self, search: Any) -> str | None:
        return "cpu_limit" if search.cpu_seconds >= self.seconds else None

    def leeway(self, search: Any) -> Leeway:
        return Leeway(seconds=self.seconds - search.cpu_seconds)


@dataclass(frozen=True)
class MaxIterations(StoppingRule):
    """Stop after this many iterations."""

    count: int

    def __post_init__(self) -> None:
        require_count("the iteration limit", self.count)

    def __call__(self, search: Any) -> str | None:
        return "iterations" if search.iterations >= self.count else None

    def leeway(self, search: Any) -> Leeway:
        return Leeway(min(self.count - search.iterations - 1, _MANY))


class NoImprovement(MaxIterations):
    """Stop after this many iterations in a row without a new best schedule."""

    def __call__(self, search: Any) -> str | None:
        return "no_improvement" if search.idle_iterations >= self.count else None

    def leeway(self, search: Any) -> Leeway:
        return Leeway(min(self.count - search.idle_iterations - 1, _MANY))


@dataclass(frozen=True)
class MaxEvaluations(StoppingRule):
    """Begin no iteration once this many moves have been priced, or if the search finds none to price."""

    count: int

    def __post_init__(self) -> None:
        require_count("the evaluation limit", self.count)

    def __call__(self, search: Any) -> str | None:
        if search.evaluations >= self.count and not search.in_iteration:
            return "evaluations"
        return "no_moves" if self.leeway(search).iterations < 0 else None

    def leeway(self, search: Any) -> Leeway:
        iterations = _ITERATIONS_PER_EVALUATION * (search.evaluations + 1) - search.iterations - 1
        return Leeway(iterations, min(self.count - search.evaluations, _MANY))


@dataclass
class Target(StoppingRule):
    """Stop once the best objective is this value or less, exactly.

    Text, or a float with all its digits, may be a rounded copy. It is also met by a value that rounds to it.
    """

    value: Number
    _ceiling: mpq = field(init=False, repr=False, compare=False)
    _judged: object = field(default=None, init=False, repr=False, compare=False)
    _reached: bool = field(default=False, init=False, repr=False, compare=False)

    def __post_init__(self) -> None:
        given, self.value = self.value, checked_number(self.value, "the target", least=None)
        self._ceiling, rounded = self.value, Decimal(decimal_string(self.value, _PRINTED_DIGITS))
        if isinstance(given, float) and len(rounded.as_tuple().digits) >= _FLOAT_DIGITS:
            self._ceiling += mpq(math.ulp(given))
        elif (
            isinstance(given, str | Decimal) and self.value and mpq(*rounded.as_integer_ratio()) == self.value
        ):
            self._ceiling += mpq(10) ** (rounded.adjusted() + 1 - _PRINTED_DIGITS) / 2

    def __call__(self, search: Any) -> str | None:
        state = search.state
        if state.best_order is not self._judged:
            self._judged, self._reached = state.best_order, state.best_is_within(self._ceiling)
        return "target" if self._reached else None

    def leeway(self, search: Any) -> Leeway:
        return Leeway()


def require_count(what: str, value: int, least: int = 0) -> None:
    """Raise an `InputError` unless a value is a whole number that is large enough.

    Parameters
    ----------
    what
        What the message calls it.
    value
        The value to check.
    least
        The smallest that will do.
    """
    if not isinstance(value, int | numbers.Integral) or value < least:
        raise InputError(f"{what} must be a whole number of at least {least}, not {quoted(value)}")
