"""The command's searches: in this process or in several, with a watchdog on plug-ins."""

import time
from collections.abc import Callable, Collection
from concurrent.futures import Future, ThreadPoolExecutor, wait
from dataclasses import replace
from functools import partial
from typing import Any

from experiments.sandbox import SET_UP_SECONDS, Sandbox, allowance, start_clock
from heuristics import Result, Search, StoppingRule, solve
from heuristics.driver.assembly import uses_plugins
from run_heuristic import signals
from vshape.compiled.clock import working_time
from vshape.errors import InputError
from vshape.instance import Instance

_COUNTS = ("iterations", "evaluations", "exact_fallbacks")
_LAST_WORDS = 5  # Seconds for interrupted workers to hand in their results.


def solve_in_parallel(
    instance: Instance,
    workers: int,
    *,
    seed: int,
    stop: StoppingRule,
    progress: Callable[[Search], None],
    **options: Any,
) -> tuple[Result, list[str]]:
    """The best of searches with seeds `seed`, `seed` + 1, …, with their counts added up, and what failed.

    The first runs in this process and shows progress, unless a plug-in could take the others down with it.
    Ties go to the lowest seed.
    """
    search = partial(solve, instance, stop=stop, **options)
    is_risky = uses_plugins(instance, options["heuristic"], options["neighborhood"], options["start"])
    seconds = allowance(stop.most_seconds if is_risky else None, len(instance))
    if workers == 1:
        return _watched(partial(search, seed=seed), progress, seconds), []
    is_first_here = not is_risky
    boxes = {own: Sandbox() for own in range(seed + is_first_here, seed + workers)}
    with ThreadPoolExecutor(workers) as threads:
        try:
            futures = {
                own: threads.submit(box.call, partial(search, seed=own, progress=start_clock), seconds)
                for own, box in boxes.items()
            }
            results = [search(seed=seed, progress=progress)] if is_first_here else []
            interrupted = any(result.stopped_by == "interrupt" for result in results)
            interrupted = _wait_for(futures.values(), boxes.values(), interrupted)
        finally:
            for box in boxes.values():
                box.close()
    failures = []
    for own, future in futures.items():
        if (error := future.exception()) is None:
            results.append(future.result())
        elif isinstance(error, InputError):
            raise error
        elif not interrupted:
            failures.append(f"The search with seed {own} failed: {type(error).__name__}: {error}.")
            results += [vars(error)["result"]] if "result" in vars(error) else []
    results = results or [solve(instance, iterations=0, seed=seed)]
    best = min(results, key=lambda result: result.schedule)
    work: Any = {name: sum(getattr(result, name) for result in results) for name in _COUNTS}
    work["seconds"] = max(result.seconds for result in results)
    stopped_by = "interrupt" if interrupted else "error" if len(failures) == workers else best.stopped_by
    return replace(best, seed=seed, stopped_by=stopped_by, **work), failures


def _watched(search: Callable[..., Result], progress: Callable[[Search], None], seconds: float) -> Result:
    """Run a search here, and end it if it is still running so long after its set-up."""
    due, has_begun = working_time() + SET_UP_SECONDS + seconds, False

    def watch(running: Search) -> None:
        nonlocal due, has_begun
        if not has_begun:
            due, has_begun = working_time() + seconds, True
        progress(running)

    with signals.deadline(lambda: working_time() > due):
        return search(progress=watch)


def _wait_for(futures: Collection[Future[Result]], boxes: Collection[Sandbox], interrupted: bool) -> bool:
    try:
        while not interrupted and wait(futures, 0.2).not_done:
            pass
    except KeyboardInterrupt:
        interrupted = True
    deadline = time.monotonic() + _LAST_WORDS
    while wait(futures, 0.1).not_done and time.monotonic() < deadline:
        for box in boxes:
            box.interrupt()
    return interrupted
