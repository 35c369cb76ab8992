"""What a duration law is."""

import inspect
import math
from abc import abstractmethod
from functools import cached_property
from typing import Any

from vshape.plugins import Formula


class Duration(Formula):
    """How long a job takes, given when it starts. Subclasses write `time`, and need write nothing else.

    The formula is called with exact rationals, and compiled as an objective's is. Nothing is assumed about
    it that the class does not declare. A law that reads the machine's wear takes `time(job, start, wear)`,
    and says in `worn` what a job makes of it.
    """

    rising = False
    """Whether `time` never falls as the start gets later. It gives bounds, and a much faster search."""
    fifo = False
    """The weaker promise that start + `time` never falls. It is of no use with hours or slow machines."""

    # What follows lets the built-in laws say more about themselves.
    formula_names = ("time", "worn")
    shortcuts = ("is_unit_free", "wear_slows")
    wear_slows = False  # Whether neither `time` nor `worn` ever falls as the wear or the work rises.
    is_unit_free = False  # Whether its columns are times, and it is the same in any unit of time.

    @abstractmethod
    def time(self, *job_start_and_wear: Any, **_: Any) -> Any:
        """`time(job, start)` or `time(job, start, wear)`: a job's working time, before its cap and the speed.

        Parameters
        ----------
        job
            The numbers of a `Job`, the `columns`, `grows_from`, and its `wear` if the law takes the wear.
        start
            When the job starts.
        wear
            The machine's wear by then. It begins at 0, and maintenance sets it to 0.
        """

    def worn(self, job: Any, wear: Any, work: Any) -> Any:
        """The machine's wear after `job`, from the `wear` before it and its `work` after cap and speed."""
        return wear

    @cached_property
    def uses_wear(self) -> bool:
        """Whether `time` takes the wear. A third parameter with a default counts only if so named."""
        for own in list(inspect.signature(self.time).parameters.values())[2:3]:
            return own.name == "wear" or (own.default is own.empty and own.kind < own.VAR_POSITIONAL)
        return False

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
    return repr({key: own for key, own in vars(law).items() if key not in ("name", "source", "uses_wear")})
