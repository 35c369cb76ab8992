"""The limits on an exact solver, and what it has shown when it ends."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import NamedTuple

from gmpy2 import mpq

from vshape.arithmetic.compiling import working_time
from vshape.schedule import Schedule


class OutOfBudget(Exception):
    """Its argument names the limit that was met."""


class Finding(NamedTuple):
    schedule: Schedule
    lower_bound: mpq


@dataclass
class Budget:
    seconds: float
    memory_bytes: float
    report: Callable[[float, int], object] | None
    began: float = field(default_factory=working_time)
    levels: int = 0
    states: int = 0

    @property
    def elapsed(self) -> float:
        return working_time() - self.began

    def check(self, memory_bytes: float = 0, seconds: float = 0) -> None:
        """Raise unless there is room for a step that needs this much."""
        if self.elapsed + seconds >= self.seconds:
            raise OutOfBudget("time_limit")
        if memory_bytes > self.memory_bytes:
            raise OutOfBudget("memory_limit")

    def level_done(self, share: float, states: int) -> None:
        self.levels += 1
        self.states += states
        if self.report:
            self.report(share, states)
