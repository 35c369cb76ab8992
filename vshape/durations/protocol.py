"""What a duration law is."""

import math
from abc import abstractmethod
from typing import Any

from vshape.plugins import Formula


class Duration(Formula):
    """How long a job takes, given when it starts. Subclasses write `time`, and need write nothing else.

    The formula is called with exact rationals, and compiled as an objective's is. Nothing is assumed about
    it that the class does not declare.
    """

    rising = False
    """Whether `time` never falls as the start gets later. It gives bounds, and a much faster search."""
    fifo = False
    """The weaker promise that start + `time` never falls. It is of no use with hours or slow machines."""

    # What follows lets the built-in laws say more about themselves.
    formula_names = ("time",)
    shortcuts = ("is_unit_free",)
    is_unit_free = False  # Whether its columns are times, and it is the same in any unit of time.

    @abstractmethod
    def time(self, job: Any, start: Any) -> Any:
        """The working time of `job` if it starts at `start`, before its cap and its machine's speed.

        `job` has the numbers of a `Job`, the `columns`, and `grows_from`: its release or time zero.
        """

    @property
    def uses_rates(self) -> bool:
        return self.may_read("rate")

    def growth_range(self, job: Any) -> tuple[Any, Any]:
        """The least and the most that a unit of delay adds to the job's time, if the law is `fifo`."""
        return 0 if self.rising else -1, math.inf

    def is_steady(self, job: Any) -> bool:
        """Whether the job's time is always a sum of its own times, so that it cannot need a finer unit."""
        return False

    def __eq__(self, other: object) -> bool:
        return type(self) is type(other) and (self.is_built_in or _settings(self) == _settings(other))

    def __hash__(self) -> int:
        return hash(type(self))


def _settings(law: object) -> str:
    return repr({name: value for name, value in vars(law).items() if name not in ("name", "source")})
