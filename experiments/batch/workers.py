"""Where tasks run: in this process, in local ones, or on a Dask cluster."""

import queue
import threading
import time
import warnings
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Any, TypeAlias

import cloudpickle

from experiments.sandbox import Lost, Sandbox
from vshape.errors import InputError, InputWarning, import_extra, quoted

Record: TypeAlias = dict[str, Any]
_CONNECT_SECONDS = 10
_on_this_thread = threading.local()


@dataclass(frozen=True)
class Task:
    """One optimum or one run."""

    key: str
    perform: Callable[[], Record]
    seconds: float  # After which it counts as hung.
    is_risky: bool  # Whether it runs a plug-in.

    def inside(self, sandbox: Sandbox) -> Record:
        try:
            return sandbox.call(self.perform, self.seconds)
        except (Exception, SystemExit) as error:
            return failure(error)


Spread: TypeAlias = Callable[[list[Task]], Iterable[tuple[str, Record]]]
"""Performs tasks, and yields their keys and records as they are finished."""


def failure(error: BaseException) -> Record:
    return {
        "stopped_by": "error",
        "error": str(error) if isinstance(error, Lost) else f"{type(error).__name__}: {error}",
    }


@contextmanager
def in_this_process() -> Iterator[Spread]:
    yield lambda tasks: ((task.key, task.perform()) for task in tasks)


@contextmanager
def local_workers(count: int) -> Iterator[Spread]:
    sandboxes, idle = [Sandbox() for _ in range(count)], queue.LifoQueue[Sandbox]()
    for sandbox in sandboxes:
        idle.put(sandbox)

    def perform(task: Task) -> tuple[str, Record]:
        sandbox = idle.get()
        try:
            return task.key, task.inside(sandbox)
        finally:
            idle.put(sandbox)

    threads = ThreadPoolExecutor(count)
    try:
        yield lambda tasks: (
            future.result() for future in as_completed([threads.submit(perform, task) for task in tasks])
        )
    finally:
        threads.shutdown(wait=False, cancel_futures=True)
        for sandbox in sandboxes:
            sandbox.close()


@contextmanager
def dask_workers(address: str, patience: float) -> Iterator[Spread]:
    distributed = import_extra("distributed", "dask", "a Dask scheduler")
    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach the Dask scheduler {quoted(address)}: {error}") from None

    def submitted(task: Task) -> Any:
        sealed = replace(task, perform=partial(_perform_packed, cloudpickle.dumps(task.perform)))
        return client.submit(partial(_on_dask_worker, sealed, client.id), pure=False)

    def spread(tasks: list[Task]) -> Iterator[tuple[str, Record]]:
        keys, finished = {submitted(task): task.key for task in tasks}, queue.Queue[Any]()
        for future in keys:
            future.add_done_callback(finished.put)
        for _ in keys:
            future = _next_finished(finished, lambda: bool(client.nthreads()), address, patience)
            try:
                yield keys[future], future.result()
            except Exception as error:  # Such as a worker that died each time it was given this task.
                yield keys[future], failure(error)

    with client:
        yield spread


def _on_dask_worker(task: Task, batch: str) -> Record:
    """Plug-ins run beside the worker, which outlives them. Each batch loads them anew, in a new process."""
    if not task.is_risky:
        return task.perform()
    boxes = vars(_on_this_thread)
    if batch not in boxes:
        while boxes:
            boxes.popitem()[1].close()
        boxes[batch] = Sandbox()
    return task.inside(boxes[batch])


def _perform_packed(packed: bytes) -> Record:
    return cloudpickle.loads(packed)()


def _next_finished(
    finished: queue.Queue[Any], has_workers: Callable[[], bool], address: str, patience: float
) -> Any:
    alone_since = None
    while True:
        with suppress(queue.Empty):
            return finished.get(timeout=min(patience, 1) + 0.01)
        if has_workers():
            alone_since = None
        elif alone_since is None:
            alone_since = time.monotonic()
            warnings.warn(
                f"The Dask scheduler {quoted(address)} has no workers. Waiting up to {patience:g} s for one.",
                InputWarning,
                2,
            )
        elif time.monotonic() > alone_since + patience:
            raise InputError(
                f"the Dask scheduler {quoted(address)} has no workers; start some, or "
                "raise --wait-for-workers, and run this again"
            )
