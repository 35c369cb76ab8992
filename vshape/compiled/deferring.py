"""Put off importing numba, which takes longer than a small search does."""

import sys
import threading
from collections.abc import Callable
from typing import Any

from vshape.compiled.clock import compiling, listen_to_numba

_waiting: list[Callable[[Any], object]] = []
_lock = threading.RLock()


def when_numba_loads(register: Callable[[Any], object]) -> None:
    """Call `register` with the backend before anything is compiled."""
    _waiting.append(register)
    if "numba" in sys.modules:
        load_backend()


def load_backend() -> Any:
    with compiling():
        from vshape.compiled import backend

        with _lock:
            while _waiting:
                _waiting.pop(0)(backend)
    listen_to_numba()
    return backend
