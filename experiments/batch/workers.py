"""Where tasks run: in this process, in local ones, or on a Dask cluster."""

import os
import signal
import threading
import time
import warnings
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any, TypeAlias

from vshape.errors import InputError, import_extra, quoted

Spread: TypeAlias = Callable[[Callable[..., Any], list[Any]], Iterable[Any]]
"""Calls a function on each item, and yields the results as they are finished."""

_CONNECT_SECONDS = 10


@contextmanager
def local_workers(count: int) -> Iterator[Spread]:
    from joblib import Parallel, delayed, parallel_config

    def spread(function: Callable[..., Any], items: list[Any]) -> Iterable[Any]:
        # Batches of one: a finished run must not wait in a worker for others.
        return Parallel(count, return_as="generator_unordered", batch_size=1)(map(delayed(function), items))

    with (
        parallel_config("loky", initializer=follow_parent, initargs=(os.getpid(),)),
        warnings.catch_warnings(),
    ):
        warnings.filterwarnings("ignore", ".*tasks (have been|which were still)", UserWarning)
        yield spread


@contextmanager
def dask_workers(address: str) -> Iterator[Spread]:
    distributed = import_extra("distributed", "dask", "a Dask scheduler")
    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach the Dask scheduler {quoted(address)}: {error}") from None

    def spread(function: Callable[..., Any], items: list[Any]) -> Iterable[Any]:
        futures = [client.submit(_Call(function, item), pure=False) for item in items]
        return (future.result() for future in distributed.as_completed(futures, loop=client.loop))

    with client:
        yield spread


class _Call:
    """A task that Dask cannot look into, since it would take named tuples apart."""

    def __init__(self, function: Callable[..., Any], item: Any) -> None:
        self._function, self._item = function, item

    def __call__(self) -> Any:
        return self._function(self._item)


def follow_parent(parent: int) -> None:
    """In a worker process of our own: leave Ctrl-C to the parent, and end if the parent is killed."""

    def watch() -> None:
        while os.getppid() == parent:
            time.sleep(0.5)
        os._exit(1)

    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=watch, daemon=True).start()
