"""What a worker does: one optimum, or one run. Each returns a record for the folder."""

import traceback
from typing import Any

from experiments.batch.cases import Run
from experiments.batch.workers import Record, failure
from experiments.records import by_name
from experiments.sandbox import start_clock
from heuristics import Result, solve
from vshape import Instance, Schedule
from vshape.arithmetic.rational import decimal_string, log10
from vshape.exact import solve_exact

_MOST_POINTS = 48  # Of a convergence curve.


def schedule_record(schedule: Schedule) -> Record:
    """A report can work a built-in model's value out again, but may no longer find a user's code."""
    record = by_name(schedule) | {"objective": decimal_string(schedule.objective)}
    if not schedule.instance.is_built_in:
        record["exact_objective"] = str(schedule.objective)
    return record


def find_optimum(instance: Instance, time_limit: float) -> Record:
    result = solve_exact(instance, time_limit=time_limit)
    return schedule_record(result.schedule) | {
        "proven_optimal": result.proven_optimal,
        "lower_bound": decimal_string(result.lower_bound, rounding="down"),
        "stopped_by": result.stopped_by,
        "seconds": result.seconds,
    }


def perform_run(run: Run, limits: dict[str, Any]) -> Record:
    chosen = run.configuration
    choices = {"neighborhood": chosen.neighborhood, "start": chosen.start, "params": chosen.params}
    try:
        result = solve(
            run.case.instance, chosen.heuristic, seed=run.seed, progress=start_clock, **choices, **limits
        )
    except (Exception, SystemExit) as error:
        return failure(error) | {"traceback": traceback.format_exc()}
    if not result.history:
        return {"stopped_by": "interrupt"}
    return schedule_record(result.schedule) | {
        **{
            key: getattr(result, key)
            for key in ("stopped_by", "seconds", "iterations", "evaluations", "exact_fallbacks")
        },
        "seconds_to_best": result.history[-1].seconds,
        "evaluations_to_best": result.history[-1].evaluations,
        "history": _curve(result),
    }


def _curve(result: Result) -> list[tuple[float, float]]:
    """When the best was improved, and log10 of how far it then was above the final one."""
    instance, points = result.schedule.instance, result.history[:-1]
    score, curve = result.schedule.score, []
    for point in points[:: len(points) // _MOST_POINTS + 1]:
        excess = point.excess
        if result.objective != score:  # A norm is a root of its score.
            excess = instance.objective.value(instance, score + excess) - result.objective
        curve.append((round(point.seconds, 6), round(max(log10(max(excess, 0)), -1e9), 3)))
    return curve
