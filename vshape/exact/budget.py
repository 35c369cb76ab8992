"""The limits on an exact solver."""

import math
from collections.abc import Callable

from vshape.arithmetic.rational import Number, checked_number
from vshape.compiled.clock import working_time
from vshape.memory import headroom

DEFAULT_MEMORY_MB = 1536
_RESERVE = 48 << 20  # GMP ends the process if it runs out, and the result has still to be written.
_LOOK_EVERY = 0.05  # Seconds.


class OutOfBudget(Exception):
    """Its argument names the limit that was met."""


class Budget:
    def __init__(
        self,
        time_limit: Number | None,
        memory_mb: Number | None,
        report: Callable[[float, int], object] | None,
    ) -> None:
        self.seconds = math.inf
        if time_limit is not None:
            self.seconds = float(min(checked_number(time_limit, "the time limit"), 10**18))
        wanted = checked_number(DEFAULT_MEMORY_MB if memory_mb is None else memory_mb, "the memory limit")
        self.memory_bytes = min(int(wanted * 2**20), 0.6 * headroom())
        self.levels = self.states = 0
        self._report, self._began, self._looked = report, working_time(), 0.0
        self._progress = 0.0, 0

    @property
    def elapsed(self) -> float:
        return working_time() - self._began

    def check(self, memory_bytes: float = 0, seconds: float = 0) -> None:
        """Raise unless there is room for a step that needs this much."""
        elapsed = self.elapsed
        if elapsed + seconds >= self.seconds:
            raise OutOfBudget("time_limit")
        if memory_bytes > self.memory_bytes:
            raise OutOfBudget("memory_limit")
        if elapsed > self._looked + _LOOK_EVERY:
            self._looked = elapsed
            if headroom() < _RESERVE:
                raise OutOfBudget("memory_limit")
            if self._report:
                self._report(*self._progress)

    def level_done(self, share: float, states: int) -> None:
        self.levels += 1
        self.states += states
        self._progress = share, states
        if self._report:
            self._report(share, states)
