"""Independent searches on one instance in several processes."""

import multiprocessing
import os
from collections.abc import Iterable
from concurrent.futures import Future, ProcessPoolExecutor
from dataclasses import replace
from typing import Any

from experiments.batch.workers import follow_parent
from heuristics import Result, Search, StoppingRule, solve
from heuristics.search import Callback
from vshape.instance import Instance


class _CalledOff(StoppingRule):
    """In a worker: the parent's flag in shared memory."""

    flag: Any = None

    def __call__(self, search: Search) -> str | None:
        return "interrupt" if self.flag.value else None


def solve_in_parallel(
    instance: Instance,
    workers: int,
    *,
    seed: int,
    stop: StoppingRule,
    callbacks: Iterable[Callback],
    **options: Any,
) -> Result:
    """The best of searches with seeds `seed`, `seed` + 1, …, with their counts added up.

    The first runs in this process, and only it calls the callbacks. Ties go to the lowest seed.
    """
    if workers == 1:
        return solve(instance, seed=seed, stop=stop, callbacks=callbacks, **options)
    context = multiprocessing.get_context("spawn")
    flag = context.RawValue("b", False)
    with ProcessPoolExecutor(workers - 1, context, _enlist, (os.getpid(), flag)) as pool:
        futures = [
            pool.submit(solve, instance, seed=seed + index, stop=stop | _CalledOff(), **options)
            for index in range(1, workers)
        ]
        try:
            results = [solve(instance, seed=seed, stop=stop, callbacks=callbacks, **options)]
            flag.value = interrupted = results[0].stopped_by == "interrupt"
            for future in futures:
                interrupted |= _collect(future, flag, results)
        finally:
            flag.value = True
    best = min(results, key=lambda result: result.objective)
    counts: dict[str, Any] = {
        name: sum(getattr(result, name) for result in results)
        for name in ("iterations", "evaluations", "exact_fallbacks")
    }
    stopped_by = "interrupt" if interrupted else best.stopped_by
    return replace(
        best, seed=seed, stopped_by=stopped_by, seconds=max(result.seconds for result in results), **counts
    )


def _enlist(parent: int, flag: Any) -> None:
    follow_parent(parent)
    _CalledOff.flag = flag
    os.dup2(2, 1)  # A plug-in's prints must not end up in the parent's JSON.


def _collect(future: Future[Result], flag: Any, results: list[Result]) -> bool:
    """Add a worker's result, and say whether Ctrl-C was pressed while waiting for it."""
    try:
        results.append(future.result())
    except KeyboardInterrupt:
        flag.value = True
        _collect(future, flag, results)
        return True
    except Exception:
        if not flag.value:  # A worker that was still starting up does not survive Ctrl-C.
            raise
    return False
