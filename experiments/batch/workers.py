"""Where tasks run: in this process, in local ones, or on a Dask cluster."""

import queue
import threading
import warnings
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import contextmanager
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
    labels: Record  # What its record holds even if it fails.

    def inside(self, sandbox: Sandbox) -> Record:
        try:
            return sandbox.call(self.perform, self.seconds)
        except (Exception, SystemExit) as error:
            return failure(error)


Spread: TypeAlias = Callable[[list[Task]], Iterable[tuple[Task, Record]]]
"""Performs tasks, and yields them with their records as they are finished."""


def failure(error: BaseException) -> Record:
    text = str(error) if isinstance(error, Lost) else f"{type(error).__name__}: {error}"
    return {"stopped_by": "error", "error": text}


@contextmanager
def in_this_process() -> Iterator[Spread]:
    yield lambda tasks: ((task, task.perform()) for task in tasks)


@contextmanager
def local_workers(count: int) -> Iterator[Spread]:
    threads, sandboxes = ThreadPoolExecutor(count), defaultdict[int, Sandbox](Sandbox)

    def perform(task: Task) -> tuple[Task, Record]:
        return task, task.inside(sandboxes[threading.get_ident()])

    try:
        yield lambda tasks: (
            done.result() for done in as_completed(threads.submit(perform, t) for t in tasks)
        )
    finally:
        threads.shutdown(wait=False, cancel_futures=True)
        for sandbox in list(sandboxes.values()):
            sandbox.close()


@contextmanager
def dask_workers(address: str, patience: float) -> Iterator[Spread]:
    distributed = import_extra("distributed", "dask", "a Dask scheduler")
    try:
        client = distributed.Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"cannot reach the Dask scheduler {quoted(address)}: {error}") from None

    def spread(tasks: list[Task]) -> Iterator[tuple[Task, Record]]:
        finished = queue.Queue[Any]()
        pending = {client.submit(_packed(task, client.id), pure=False): task for task in tasks}
        for future in pending:
            future.add_done_callback(finished.put)
        while pending:
            try:
                future = finished.get(timeout=1)
            except queue.Empty:
                _wait_for_workers(client, f"the Dask scheduler {quoted(address)} has no workers", patience)
            else:
                error = future.exception()  # Such as a worker that died each time it was given this task.
                yield pending.pop(future), failure(error) if error else future.result()

    with client:
        yield spread


def _wait_for_workers(client: Any, problem: str, patience: float) -> None:
    if not client.nthreads():
        warnings.warn(f"Waiting up to {patience:g} s, since {problem}.", InputWarning, 2)
        try:
            client.wait_for_workers(1, patience + 0.01)
        except TimeoutError:
            raise InputError(
                f"{problem}; start some, or raise --wait-for-workers, and run this again"
            ) from None


def _packed(task: Task, batch: str) -> Callable[[], Record]:
    """The task for a Dask worker, which must not load a plug-in itself, since it would keep the old code."""
    packed = cloudpickle.dumps(task.perform)
    return partial(_on_dask_worker, replace(task, perform=lambda: cloudpickle.loads(packed)()), batch)


def _on_dask_worker(task: Task, batch: str) -> Record:
    """Plug-ins run beside the worker, in a new process for each batch."""
    if not task.is_risky:
        return task.perform()
    boxes = vars(_on_this_thread)
    if batch not in boxes:
        while boxes:
            boxes.popitem()[1].close()
        boxes[batch] = Sandbox()
    return task.inside(boxes[batch])
