"""The one-call entry."""

import operator
from collections.abc import Callable, Iterable, Mapping
from dataclasses import replace
from functools import reduce
from typing import Any

import numpy as np

from heuristics.blocks.starts import start_schedule
from heuristics.driver.assembly import NeighborhoodChoice, assemble
from heuristics.driver.progress import shown
from heuristics.driver.result import DEFAULT_SECONDS, Result
from heuristics.driver.search import Callback, Heuristic, Search
from heuristics.driver.stopping import (
    MaxEvaluations,
    MaxIterations,
    NoImprovement,
    StoppingRule,
    Target,
    TimeLimit,
    require_count,
    seconds_of,
)
from neighborhoods.engine.engine import Observer
from vshape.arithmetic.rational import Number
from vshape.compiled.clock import working_cpu_time, working_time
from vshape.files.reading import as_instance
from vshape.instance import Instance
from vshape.objectives import Objective
from vshape.pricing.shop_building import float_tables
from vshape.schedule import Schedule

_DEFAULT_IDLE_PER_JOB = 200


def solve(
    instance: Any,
    heuristic: str | Heuristic | None = None,
    *,
    objective: str | Objective | None = None,
    neighborhood: NeighborhoodChoice = None,
    start: Any = "greedy",
    seed: int = 0,
    iterations: int | None = None,
    time_limit: float | None = None,
    idle_iterations: int | None = None,
    evaluations: int | None = None,
    target: Number | None = None,
    stop: Callable[[Search], Any] | None = None,
    params: Mapping[str, Any] | None = None,
    callbacks: Iterable[Callback] = (),
    check: bool = False,
    progress: bool | Callable[[Search], object] | None = None,
) -> Result:
    """Search for a good schedule.

    The search ends at the first limit that it meets. If there is none but `target`, it ends after 3 s, or
    sooner once it stops improving. Ctrl-C returns the best so far, with `stopped_by == "interrupt"`. Any
    other exception from the search carries the best so far as its attribute `result`.

    Parameters
    ----------
    instance
        An `Instance`, or anything that `as_instance` takes.
    heuristic, objective, neighborhood
        Objects, names, "module:Name" or "file.py:Name". Several neighbourhoods make a union. By default
        they are those that suit the instance.
    start
        A name, an order, a schedule, or a function of the instance and a generator.
    seed
        Seeds the start and the search.
    iterations, evaluations, time_limit
        The most iterations, priced moves and seconds.
    idle_iterations
        The most iterations in a row without a new best.
    target
        A value of the objective that is good enough.
    stop
        A further stopping rule.
    params
        The heuristic's parameters, and under keys such as "block-shift.longest" a neighbourhood's.
    callbacks
        Called with the search after each iteration. One that returns True ends it.
    check
        Whether to hold each move against exact re-evaluation.
    progress
        True for a bar, in a terminal or a notebook. Or a function that is now and then given the
        search.

    Returns
    -------
    Result
        The best schedule, what is known of its quality, and how the search went.
    """
    instance = as_instance(instance).with_objective(objective)
    began = working_time(), working_cpu_time()
    require_count("the seed", seed)
    rule = stopping_rule(instance, iterations, time_limit, idle_iterations, target, stop, evaluations)
    if heuristic is None and not (params or instance.is_built_in) and instance.derived(float_tables).failure:
        heuristic = "annealing"  # In Python, it makes moves far sooner than a descent.
    method = assemble(heuristic, neighborhood, params or {}, instance)
    watching: dict[str, Any] = {"callbacks": callbacks, "check": check}
    first, deadline = None, began[0] + max(seconds_of(rule), 1) / 2
    with instance.steady_formulas(), shown(progress) as watcher:
        try:
            rng = np.random.default_rng([seed, 1])
            first = start_schedule(instance, start, rng, lambda: working_time() > deadline)
            search = Search(
                first, method.neighborhood, stop=rule, seed=seed, progress=watcher, began=began, **watching
            )
        except KeyboardInterrupt:
            schedule = first or Schedule(instance)
            return Result(schedule=schedule, stopped_by="interrupt", seed=seed, heuristic=method.name)
        try:
            return replace(search.run(method.heuristic), heuristic=method.name)
        finally:
            search.state.engine.observer = Observer()  # Without the circle, its arrays are freed at once.


def stopping_rule(
    instance: Instance,
    iterations: int | None = None,
    time_limit: float | None = None,
    idle_iterations: int | None = None,
    target: Number | None = None,
    stop: Callable[[Search], Any] | None = None,
    evaluations: int | None = None,
) -> StoppingRule:
    limits: Any = (
        (MaxIterations, iterations),
        (MaxEvaluations, evaluations),
        (TimeLimit, time_limit),
        (NoImprovement, idle_iterations),
    )
    rules: list[Any] = [rule(limit) for rule, limit in limits if limit is not None]
    if stop is not None:
        rules.append(stop)
    if not rules:
        size = max(len(instance), 10)
        idle = _DEFAULT_IDLE_PER_JOB * size * (1 if instance.is_affine else size // 5)
        rules = [NoImprovement(idle), TimeLimit(DEFAULT_SECONDS)]
    if target is not None:
        rules.insert(0, Target(target))
    return reduce(operator.or_, rules)
