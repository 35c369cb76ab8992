"""What a worker does: one optimum, or one run. Each returns a record for the folder."""

import math
import traceback
from collections.abc import Callable
from functools import partial
from typing import Any

from experiments.batch.cases import Case, Run
from experiments.batch.plugin_code import FORMULAS, Code, check_sources, title_of
from experiments.batch.settings import Experiment
from experiments.batch.workers import Record, Task, failure
from experiments.records import by_name
from experiments.sandbox import allowance, start_clock
from heuristics import Result, solve
from vshape import InputError, Instance, Schedule
from vshape.arithmetic.rational import decimal_string, log10
from vshape.exact import solve_exact

_MOST_POINTS = 48  # Of a convergence curve.
_MEASURES = ("stopped_by", "seconds", "iterations", "evaluations", "exact_fallbacks", "notices")


def proof_task(case: Case, experiment: Experiment, plugins: dict[str, Code]) -> Task:
    code, seconds = [plugins[title] for title in FORMULAS if title in plugins], experiment.exact_time_limit
    return _task(case.key, partial(_find_optimum, case.instance, seconds), code, allowance(seconds, 0))


def run_task(run: Run, experiment: Experiment, plugins: dict[str, Code]) -> Task:
    seconds = experiment.seconds_for(jobs := len(run.case.instance))
    limits = {"iterations": experiment.iterations, "evaluations": experiment.evaluations}
    code = [plugins[title] for title in (*FORMULAS, title_of(run.configuration.name)) if title in plugins]
    work = partial(_search, run, time_limit=seconds, **limits)
    return _task(run.key, work, code, allowance(seconds, jobs), seed=run.seed)


def _task(key: str, work: Callable[[], Record], code: list[Code], seconds: float, **labels: Any) -> Task:
    def perform() -> Record:
        for each in code:
            check_sources(each.sources, each.source_digest)
        return work()

    return Task(key, perform, seconds if code else math.inf, bool(code), labels)


def _find_optimum(instance: Instance, time_limit: float) -> Record:
    try:
        result = solve_exact(instance, time_limit=time_limit)
    except InputError as error:  # No solver holds for it, so the runs are scored against the best of them.
        return failure(error)
    return _schedule_record(result.schedule) | {
        "proven_optimal": result.proven_optimal,
        "lower_bound": decimal_string(result.lower_bound, rounding="down"),
        "stopped_by": result.stopped_by,
        "seconds": result.seconds,
    }


def _search(run: Run, **limits: Any) -> Record:
    chosen = run.configuration
    choices = {"neighborhood": chosen.neighborhood, "start": chosen.start, "params": chosen.params} | limits
    try:
        result = solve(run.case.instance, chosen.method, seed=run.seed, progress=start_clock, **choices)
    except (Exception, SystemExit) as error:
        return failure(error) | {"traceback": traceback.format_exc()}
    if not result.history:
        return {"stopped_by": "interrupt"}
    return _schedule_record(result.schedule) | {
        **{key: getattr(result, key) for key in _MEASURES},
        "counts": dict(result.counts),
        "seconds_to_best": result.history[-1].seconds,
        "evaluations_to_best": result.history[-1].evaluations,
        "history": _history(result),
    }


def _schedule_record(schedule: Schedule) -> Record:
    """A report can work a built-in model's value out again, but may no longer find a user's code."""
    record = by_name(schedule) | {"objective": decimal_string(schedule.objective)}
    if not schedule.instance.is_built_in:
        record["exact_objective"] = str(schedule.objective)
    if schedule.overrun:
        record["exact_overrun"] = str(schedule.overrun)
    return record


def _history(result: Result) -> list[tuple[float, float | None, int]]:
    """For earlier bests: the seconds, log10 of the excess over the final one, and the evaluations.

    A plan that broke a hard limit has None for its excess.
    """
    instance, points = result.schedule.instance, result.history[:-1]
    score, history = result.schedule.score, []
    for point in points[:: len(points) // _MOST_POINTS + 1]:
        excess = point.excess
        if excess < math.inf and result.objective != score:  # A norm is a root of its score.
            excess = instance.objective.value(instance, score + excess) - result.objective
        level = round(max(log10(max(excess, 0)), -1e9), 3) if excess < math.inf else None
        history.append((round(point.seconds, 6), level, point.evaluations))
    return history
