"""A clock that leaves out compiling, and word of when compiling happens."""

import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import cache
from typing import Any


class _Spent(threading.local):
    depth = 0
    since = cpu_since = 0.0
    seconds = cpu_seconds = 0.0


_spent = _Spent()
_busy_threads: set[int] = set()
_callbacks: list[Callable[[], None]] = []


def working_time() -> float:
    """A clock in seconds that stands still while this thread compiles or loads kernels."""
    listen_to_numba()
    return time.perf_counter() - _spent.seconds


def working_cpu_time() -> float:
    """The same for this thread's processor time."""
    return time.thread_time() - _spent.cpu_seconds


def compile_depth() -> int:
    """How deep this thread is in nested calls of the compiler or the cache."""
    return _spent.depth


def is_compiling() -> bool:
    """Whether any thread is."""
    listen_to_numba()
    return bool(_busy_threads)


@contextmanager
def compiling() -> Iterator[None]:
    """Stop the clock."""
    _stop()
    try:
        yield
    finally:
        _resume()


@contextmanager
def before_compiling(callback: Callable[[], None]) -> Iterator[None]:
    """Call back before each kernel that the cache lacks. It is safe to raise there."""
    _callbacks.append(callback)
    try:
        yield
    finally:
        _callbacks.remove(callback)


def announce_compiling() -> None:
    for callback in list(_callbacks):
        callback()


def listen_to_numba() -> None:
    """A plug-in may use numba by itself, and that compiling is left out too."""
    if hasattr(event := sys.modules.get("numba.core.event"), "register"):
        _listen(event)


@cache
def _listen(event: Any) -> None:
    class Stopwatch(event.Listener):
        on_start, on_end = staticmethod(_stop), staticmethod(_resume)

    event.register("numba:compiler_lock", Stopwatch())


def _stop(_event: object = None) -> None:
    if _spent.depth == 0:
        _spent.since, _spent.cpu_since = time.perf_counter(), time.thread_time()
    _spent.depth += 1
    _busy_threads.add(threading.get_ident())


def _resume(_event: object = None) -> None:
    if _spent.depth == 1:
        _busy_threads.discard(threading.get_ident())
        _spent.seconds += time.perf_counter() - _spent.since
        _spent.cpu_seconds += time.thread_time() - _spent.cpu_since
    _spent.depth = max(_spent.depth - 1, 0)  # Listening may have begun in the middle of numba's work.
