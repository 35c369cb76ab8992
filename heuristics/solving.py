"""The one-call entry."""

import operator
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import reduce
from typing import Any

import numpy as np

from heuristics.assembly import NeighborhoodChoice, assemble
from heuristics.result import Result
from heuristics.search import Callback, Heuristic, Search
from heuristics.starts import start_schedule
from heuristics.stopping import MaxIterations, NoImprovement, StoppingRule, Target, TimeLimit, require_count
from vshape.arithmetic.compiling import working_time
from vshape.arithmetic.rational import Number
from vshape.errors import InputError
from vshape.files.reading import as_instance
from vshape.instance import Instance
from vshape.schedule import Schedule

_DEFAULT_SECONDS, _DEFAULT_IDLE_PER_JOB = 3.0, 200


def solve(
    instance: Any,
    heuristic: str | Heuristic = "tabu",
    *,
    neighborhood: NeighborhoodChoice = None,
    start: str | Schedule = "greedy",
    seed: int = 0,
    iterations: int | None = None,
    time_limit: float | None = None,
    idle_iterations: int | None = None,
    target: Number | None = None,
    stop: Callable[[Search], Any] | None = None,
    params: Mapping[str, Any] | None = None,
    callbacks: Iterable[Callback] = (),
    check: bool = False,
) -> Result:
    """Search for a good schedule of `instance`: an `Instance`, or anything that `as_instance` takes.

    `heuristic` and `neighborhood` are objects, names, "module:Name" or "file.py:Name"; several
    neighbourhoods make a union. `params` sets their parameters. The search ends at the first limit that
    it meets. If there is none but `target`, it ends after 3 s, or sooner once it stops improving.
    `check` holds every move that the heuristic is handed against exact re-evaluation.

    Ctrl-C returns the best so far, with `stopped_by == "interrupt"`. Any other exception from the search
    carries the best so far as its attribute `result`.
    """
    instance = as_instance(instance)
    began = working_time()
    require_count("the seed", seed)
    rule = stopping_rule(instance, iterations, time_limit, idle_iterations, target, stop)
    method = assemble(heuristic, neighborhood, params or {}, instance.is_unit)
    if isinstance(start, Schedule) and start.instance != instance:
        raise InputError("the start is a schedule of another instance")
    try:
        if not isinstance(start, Schedule):
            start = start_schedule(instance, start, np.random.default_rng([seed, 1]))
        search = Search(start, method.neighborhood, stop=rule, seed=seed, callbacks=callbacks, check=check)
    except KeyboardInterrupt:
        best = start if isinstance(start, Schedule) else Schedule(instance)
        return Result(schedule=best, stopped_by="interrupt", seed=seed, heuristic=method.name)
    search._count_time_from(began)
    return replace(search.run(method.heuristic), heuristic=method.name)


def stopping_rule(
    instance: Instance,
    iterations: int | None = None,
    time_limit: float | None = None,
    idle_iterations: int | None = None,
    target: Number | None = None,
    stop: Callable[[Search], Any] | None = None,
) -> StoppingRule:
    limits: Any = ((MaxIterations, iterations), (TimeLimit, time_limit), (NoImprovement, idle_iterations))
    rules: list[Any] = [rule(limit) for rule, limit in limits if limit is not None]
    if stop is not None:
        rules.append(stop)
    if not rules:
        rules = [NoImprovement(_DEFAULT_IDLE_PER_JOB * max(len(instance), 10)), TimeLimit(_DEFAULT_SECONDS)]
    if target is not None:
        rules.insert(0, Target(target))
    return reduce(operator.or_, rules)
