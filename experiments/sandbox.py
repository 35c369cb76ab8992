"""A process of its own for work that may crash or hang. Whatever happens there costs one call alone.

Pools on `multiprocessing`, such as pebble's, run the caller's script again in each worker, count compiling
against a time limit, and leave a worker's own subprocesses running.
"""

import gc
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
import time
import traceback
from collections import Counter
from collections.abc import Callable
from contextlib import suppress
from typing import IO, Any

import cloudpickle
import psutil

from vshape.plugins import FOLDERS

_BEAT = 0.25  # Seconds between signs of life.
SET_UP_SECONDS = 120  # On top of a limit, for what comes before a search and cannot watch the clock.
_searching = threading.Event()  # In a worker.
_STOPPING = [getattr(signal, name) for name in ("SIGINT", "SIGTERM", "SIGHUP") if hasattr(signal, name)]
_LAUNCH = (
    "import os, pickle, sys; requests = os.fdopen(os.dup(0), 'rb'); sys.path[:] = pickle.load(requests); "
    "import experiments.sandbox as s; s.serve(requests)"
)


class Lost(Exception):
    """The process died, or was ended for running over."""


def allowance(time_limit: float | None, jobs: int) -> float:
    """How long a search may take, once it has begun, before it counts as hung."""
    return float("inf") if time_limit is None else 1.5 * time_limit + 3 + jobs / 5000


def start_clock(*_: object) -> None:
    """Say in a worker that the set-up is over. It fits `solve` as its `progress`."""
    _searching.set()


class Sandbox:
    """One worker process, which is started when it is needed, and again after it has died."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self._messages: queue.Queue[tuple[str, Any]] = queue.Queue()
        self._is_closed = False
        self._listening: subprocess.Popen[bytes] | None = None  # Until it speaks, a signal would end it.

    def call(self, task: Callable[[], Any], seconds: float = float("inf")) -> Any:
        """Return or raise what `task` does. `seconds` count from its `start_clock`, without compiling."""
        packed, beats = cloudpickle.dumps(task), Counter[str]()
        with suppress(OSError):  # If it is dead, the reader says so.
            _send(self._started().stdin, packed)
        while True:
            kind, content = self._next_message(seconds + SET_UP_SECONDS)
            self._listening = self._process
            beats[kind] += 1
            if kind == "returned":
                return pickle.loads(content)
            if kind == "raised":
                raise pickle.loads(content)
            if kind == "ended":
                status = self._end()
                how = f"status {status}" if status >= 0 else f"signal {-status}"
                raise Lost(f"its process ended with {how}")
            late = max(beats["searching"] * _BEAT, beats["setting up"] * _BEAT - SET_UP_SECONDS)
            if kind == "hung" or late > seconds:
                self._end()
                raise Lost(
                    f"it was still running after {seconds:.0f} s, far beyond its time limit, and was ended"
                )

    def interrupt(self) -> None:
        """As Ctrl-C would. It is safe to repeat."""
        if process := self._listening:
            with suppress(OSError, ValueError):
                process.send_signal(signal.SIGINT)

    def close(self) -> None:
        self._is_closed = True
        if process := self._process:
            _kill(process)

    def _next_message(self, patience: float) -> tuple[str, Any]:
        deadline = time.monotonic() + patience
        while time.monotonic() < deadline:
            with suppress(queue.Empty):
                return self._messages.get(timeout=2 * _BEAT)
            if self._process and self._process.poll() is not None:  # A child of its may hold the pipe open.
                return "ended", None
        return "hung", None

    def _started(self) -> subprocess.Popen[bytes]:
        if self._is_closed:
            raise Lost("it was called off")
        if self._process and self._process.poll() is not None:
            self._end()
        if self._process is None:
            # In a session of its own, signals from the terminal reach only the parent.
            pipes: Any = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
            self._process = process = subprocess.Popen(
                [sys.executable, "-P", "-c", _LAUNCH], start_new_session=True, **pipes
            )
            self._messages = queue.Queue()
            threading.Thread(target=_relay, args=(process.stdout, self._messages), daemon=True).start()
            _send(process.stdin, [each for each in sys.path if each not in FOLDERS])
        return self._process

    def _end(self) -> int:
        process, self._process = self._process, None
        assert process is not None
        with suppress(subprocess.TimeoutExpired):
            process.wait(_BEAT)
        status = _kill(process)
        with suppress(OSError):
            process.stdin and process.stdin.close()
        return status


def _kill(process: subprocess.Popen[bytes]) -> int:
    _kill_offspring(process.pid)
    process.kill()
    return process.wait()


def _kill_offspring(worker: int) -> None:
    """Its descendants, and its process group, which has those whose parent is dead, and the worker too."""
    with suppress(psutil.Error):
        for child in psutil.Process(worker).children(recursive=True):
            with suppress(psutil.Error):
                child.kill()
    if hasattr(os, "killpg"):
        with suppress(OSError):
            os.killpg(worker, signal.SIGKILL)


def _send(pipe: Any, message: Any) -> None:
    pipe.write(pickle.dumps(message))
    pipe.flush()


def _relay(pipe: IO[bytes], messages: queue.Queue[tuple[str, Any]]) -> None:
    with pipe, suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            messages.put(pickle.load(pipe))
    messages.put(("ended", None))


def serve(requests: IO[bytes]) -> None:
    """The other side: do what arrives, and end with the parent."""
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # A plug-in's prints must not end up among the replies.
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)  # Nor must its subprocesses read the requests.
    _leave_signals_to_parent()
    gc.set_threshold(200_000)  # As the command does: collecting among numba's many objects is slow.
    from vshape.compiled.clock import is_compiling

    lock, working = threading.Lock(), threading.Event()

    def reply(kind: str, content: Any = None) -> None:
        try:
            with lock:
                _send(replies, (kind, content))
        except OSError:
            _leave()

    def beat() -> None:
        while True:
            time.sleep(_BEAT)
            phase = "searching" if _searching.is_set() else "setting up"
            reply(phase if working.is_set() and not is_compiling() else "alive")

    def on_interrupt(*_: object) -> None:
        if working.is_set() and not is_compiling():
            working.clear()
            raise KeyboardInterrupt

    signal.signal(signal.SIGINT, on_interrupt)
    threading.Thread(target=beat, daemon=True).start()
    with suppress(EOFError):
        while packed := pickle.load(requests):
            reply(*_outcome(packed, working))
    _leave()


def _leave_signals_to_parent() -> None:
    """With handlers that do nothing, since subprocesses would inherit SIG_IGN."""

    def handle_with(handler: Any) -> None:
        for number in _STOPPING:
            signal.signal(number, handler)

    handle_with(lambda *_: None)
    if hasattr(os, "register_at_fork"):
        os.register_at_fork(after_in_child=lambda: handle_with(signal.SIG_DFL))


def _leave() -> None:
    _kill_offspring(os.getpid())
    os._exit(0)


def _outcome(packed: bytes, working: threading.Event) -> tuple[str, bytes]:
    try:
        task = pickle.loads(packed)
        _searching.clear()
        working.set()
        result = task()
        working.clear()
        return "returned", cloudpickle.dumps(result)
    except BaseException as error:
        working.clear()
        error.add_note("In a worker:\n" + "".join(traceback.format_tb(error.__traceback__)).rstrip())
        try:
            pickle.loads(packed := cloudpickle.dumps(error))
        except Exception:
            packed = pickle.dumps(Lost(f"{type(error).__name__}: {error}"))
        return "raised", packed
