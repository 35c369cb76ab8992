"""A clock that leaves out compiling."""

import threading
import time
from functools import cache

from numba.core import event


class _Spent(threading.local):
    depth = 0
    since = 0.0
    seconds = 0.0


class _Stopwatch(event.Listener):
    def __init__(self) -> None:
        self.spent = _Spent()
        self.busy: set[int] = set()

    def on_start(self, _: event.Event) -> None:
        if self.spent.depth == 0:
            self.spent.since = time.perf_counter()
        self.spent.depth += 1
        self.busy.add(threading.get_ident())

    def on_end(self, _: event.Event) -> None:
        self.spent.depth = max(self.spent.depth - 1, 0)
        if self.spent.depth == 0 and self.spent.since:
            self.busy.discard(threading.get_ident())
            self.spent.seconds += time.perf_counter() - self.spent.since


@cache
def _stopwatch() -> _Stopwatch:
    stopwatch = _Stopwatch()
    event.register("numba:compiler_lock", stopwatch)
    return stopwatch


def compile_depth() -> int:
    """How deep this thread is in nested calls of numba's compiler or its cache."""
    return _stopwatch().spent.depth


def is_compiling() -> bool:
    """Whether any thread is."""
    return bool(_stopwatch().busy)


def working_time() -> float:
    """A clock in seconds that stands still while this thread compiles or loads kernels."""
    return time.perf_counter() - _stopwatch().spent.seconds
