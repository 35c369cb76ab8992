"""How functions are compiled, and how long a thread has spent on that."""

import threading
import time
from collections.abc import Callable
from functools import cache
from typing import Any, TypeVar, cast

import numba
from numba.core import event
from numba.extending import register_jitable

Function = TypeVar("Function", bound=Callable[..., Any])


def kernel(function: Function) -> Function:
    """Compile with numba on first call, release the GIL, and cache the result on disk."""
    try:
        return cast(Function, numba.njit(cache=True, nogil=True, error_model="numpy")(function))
    except RuntimeError:  # No source file, or nowhere to write the cache.
        return cast(Function, numba.njit(nogil=True, error_model="numpy")(function))


def inlined(function: Function) -> Function:
    """Let kernels inline a plain function that allocates nothing. It stays callable from Python."""
    # Reference counting on array arguments would cost more than most of these functions do.
    return cast(Function, register_jitable(forceinline=True, _nrt=False, error_model="numpy")(function))


def subroutine(function: Function) -> Function:
    """Like `inlined`, for code that is too rare or too long to copy into every caller."""
    return cast(Function, register_jitable(_nrt=False, error_model="numpy")(function))


class _Spent(threading.local):
    depth = 0
    since = 0.0
    seconds = 0.0


class _Stopwatch(event.Listener):
    def __init__(self) -> None:
        self.spent = _Spent()

    def on_start(self, _: event.Event) -> None:
        if self.spent.depth == 0:
            self.spent.since = time.perf_counter()
        self.spent.depth += 1

    def on_end(self, _: event.Event) -> None:
        self.spent.depth = max(self.spent.depth - 1, 0)
        if self.spent.depth == 0 and self.spent.since:
            self.spent.seconds += time.perf_counter() - self.spent.since


@cache
def _stopwatch() -> _Stopwatch:
    stopwatch = _Stopwatch()
    event.register("numba:compiler_lock", stopwatch)
    return stopwatch


def compile_depth() -> int:
    """How deep this thread is in nested calls of numba's compiler or its cache."""
    return _stopwatch().spent.depth


def working_time() -> float:
    """A clock in seconds that stands still while this thread compiles or loads kernels."""
    return time.perf_counter() - _stopwatch().spent.seconds
