"""Ctrl-C, SIGTERM and SIGHUP all mean: stop, and hand over what there is."""

import signal
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import Any

_STOPPING = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)]
_OVERDUE = "it ignored the time limit, and was stopped; a heuristic must keep calling search.step()"


class Overdue(Exception):
    """A plug-in has run far beyond the time limit."""


class _Caught:
    number = 0
    is_deferred = False


def received() -> int:
    """The first of those signals to have arrived, or 0."""
    return _Caught.number


def exit_status() -> int:
    return 128 + (_Caught.number or signal.SIGINT)


def _is_compiling() -> bool:
    clock = sys.modules.get("vshape.compiled.clock")
    return bool(clock and hasattr(clock, "working_time") and clock.compile_depth())


def _on_signal(number: int, _: Any) -> None:
    is_repeat, _Caught.number = bool(_Caught.number), _Caught.number or number
    # Only a person insists: `timeout` and schedulers signal twice. numba cannot be left cleanly.
    if number == signal.SIGINT if is_repeat else not (_Caught.is_deferred or _is_compiling()):
        raise KeyboardInterrupt


@contextmanager
def handled() -> Iterator[None]:
    """A signal that is being ignored, as under nohup, stays ignored."""
    _Caught.number = 0
    with ExitStack() as stack:
        for number in _STOPPING if threading.current_thread() is threading.main_thread() else ():
            if signal.getsignal(number) in (signal.SIG_DFL, signal.default_int_handler):
                stack.callback(signal.signal, number, signal.signal(number, _on_signal))
        yield


@contextmanager
def deferred(is_deferred: bool = True) -> Iterator[None]:
    """Around output, which a first signal must not cut short."""
    before, _Caught.is_deferred = _Caught.is_deferred, is_deferred
    try:
        yield
    finally:
        _Caught.is_deferred = before


def unless_stopped(work: Callable[[], Any]) -> Any:
    """What the work returns, or None if a signal comes before or during it. The command then goes on."""
    with suppress(KeyboardInterrupt), deferred(False):
        return None if received() else work()
    return None


@contextmanager
def deadline(is_overdue: Callable[[], bool]) -> Iterator[None]:
    """Raise `Overdue` in this thread once that is so, where there are timers."""

    def look(*_: Any) -> None:
        if not _is_compiling() and is_overdue():
            raise Overdue(_OVERDUE)

    with ExitStack() as stack:
        is_main = threading.current_thread() is threading.main_thread()
        if is_main and hasattr(signal, "setitimer") and signal.getsignal(signal.SIGALRM) == signal.SIG_DFL:
            stack.callback(signal.signal, signal.SIGALRM, signal.signal(signal.SIGALRM, look))
            stack.callback(signal.setitimer, signal.ITIMER_REAL, 0)
            signal.setitimer(signal.ITIMER_REAL, 1, 1)
        yield
