"""A process of its own for work that may crash or hang. Whatever happens there costs one call alone.

The usual pools give up all their work when one worker dies, and cannot end a single one that hangs.
"""

import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
import time
import traceback
from collections.abc import Callable
from contextlib import suppress
from typing import IO, Any

import cloudpickle

_BEAT = 0.25  # Seconds between signs of life.
# Beyond the limit. It covers starting up, and code that never lets go of the interpreter.
_LONGEST_SILENCE = 120
_LAUNCH = (
    "import pickle, sys; sys.path[:] = pickle.load(sys.stdin.buffer); "
    "import experiments.sandbox as s; s.serve()"
)


class Lost(Exception):
    """The process died, or was ended for running over."""


def allowance(time_limit: float | None, jobs: int) -> float:
    """How long a search may take before it counts as hung."""
    return float("inf") if time_limit is None else 1.5 * time_limit + 3 + jobs / 5000


class Sandbox:
    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self._messages: queue.Queue[tuple[str, Any]] = queue.Queue()
        self._is_closed = False

    def call(self, task: Callable[[], Any], seconds: float = float("inf")) -> Any:
        """Return or raise what `task` does. `seconds` leaves out compiling."""
        packed, beats = cloudpickle.dumps(task), 0
        with suppress(OSError):  # If it is dead, the reader says so.
            _send(self._started().stdin, packed)
        while True:
            try:
                kind, content = self._messages.get(
                    timeout=min(seconds + _LONGEST_SILENCE, threading.TIMEOUT_MAX)
                )
            except queue.Empty:
                kind, content = "hung", None
            beats += kind == "working"
            if kind == "returned":
                return pickle.loads(content)
            if kind == "raised":
                raise pickle.loads(content)
            if kind == "ended":
                status = self._end()
                raise Lost(
                    f"its process ended with {f'status {status}' if status >= 0 else f'signal {-status}'}"
                )
            if kind == "hung" or beats * _BEAT > seconds:
                self._end()
                raise Lost(
                    f"it was still running after {seconds:.0f} s, far beyond its time limit, and was ended"
                )

    def interrupt(self) -> None:
        """As Ctrl-C would. It is safe to repeat."""
        if process := self._process:
            with suppress(OSError, ValueError):
                process.send_signal(signal.SIGINT)

    def close(self) -> None:
        self._is_closed = True
        if process := self._process:
            process.kill()
            process.wait()

    def _started(self) -> subprocess.Popen[bytes]:
        if self._is_closed:
            raise Lost("it was called off")
        if self._process is None or self._process.poll() is not None:
            # In a session of its own, signals from the terminal reach only the parent.
            pipes: Any = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
            self._process = process = subprocess.Popen(
                [sys.executable, "-P", "-c", _LAUNCH], start_new_session=True, **pipes
            )
            self._messages = queue.Queue()
            threading.Thread(target=_relay, args=(process.stdout, self._messages), daemon=True).start()
            _send(process.stdin, sys.path)
        return self._process

    def _end(self) -> int:
        process, self._process = self._process, None
        assert process is not None
        with suppress(subprocess.TimeoutExpired):
            process.wait(_BEAT)
        process.kill()
        with suppress(OSError):
            process.stdin and process.stdin.close()
        return process.wait()


def _send(pipe: Any, message: Any) -> None:
    pipe.write(pickle.dumps(message))
    pipe.flush()


def _relay(pipe: IO[bytes], messages: queue.Queue[tuple[str, Any]]) -> None:
    with pipe, suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            messages.put(pickle.load(pipe))
    messages.put(("ended", None))


def serve() -> None:
    """The other side: do what arrives, and end with the parent."""
    replies = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # A plug-in's prints must not end up among the replies.
    for name in ("SIGINT", "SIGTERM", "SIGHUP"):
        with suppress(AttributeError):
            signal.signal(getattr(signal, name), signal.SIG_IGN)
    requests, sys.stdin = sys.stdin.buffer, open(os.devnull)  # noqa: SIM115
    from vshape.compiled.clock import is_compiling

    lock, working = threading.Lock(), threading.Event()

    def reply(kind: str, content: Any = None) -> None:
        try:
            with lock:
                _send(replies, (kind, content))
        except OSError:
            os._exit(1)

    def beat() -> None:
        while True:
            time.sleep(_BEAT)
            reply("working" if working.is_set() and not is_compiling() else "alive")

    def on_interrupt(*_: object) -> None:
        if working.is_set() and not is_compiling():
            working.clear()
            raise KeyboardInterrupt

    signal.signal(signal.SIGINT, on_interrupt)
    threading.Thread(target=beat, daemon=True).start()
    with suppress(EOFError):
        while packed := pickle.load(requests):
            reply(*_outcome(packed, working))
    os._exit(0)


def _outcome(packed: bytes, working: threading.Event) -> tuple[str, bytes]:
    try:
        task = pickle.loads(packed)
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
