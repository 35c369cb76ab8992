"""What a worker does: one optimum, or one run. Each returns a key and a record for the folder."""

import traceback
from typing import Any, TypeAlias

from experiments.batch.plan import Case, Run
from heuristics import solve
from vshape.arithmetic.rational import decimal_string
from vshape.exact import solve_exact

Outcome: TypeAlias = tuple[str, dict[str, Any]]


def find_optimum(case: Case, time_limit: float) -> Outcome:
    result = solve_exact(case.instance, time_limit=time_limit)
    return case.key, {
        "order": result.schedule.names,
        "objective": decimal_string(result.objective),
        "proven_optimal": result.proven_optimal,
        "lower_bound": decimal_string(result.lower_bound, rounding="down"),
        "stopped_by": result.stopped_by,
        "seconds": result.seconds,
    }


def perform_run(run: Run, iterations: int | None, time_limit: float | None) -> Outcome:
    chosen = run.configuration
    try:
        result = solve(
            run.case.instance,
            chosen.heuristic,
            neighborhood=chosen.neighborhood,
            start=chosen.start,
            params=chosen.params,
            seed=run.seed,
            iterations=iterations,
            time_limit=time_limit,
        )
    except (Exception, SystemExit) as error:
        cause = f"{type(error).__name__}: {error}"
        return run.key, {
            "seed": run.seed,
            "stopped_by": "error",
            "error": cause,
            "traceback": traceback.format_exc(),
        }
    if not result.history:
        return run.key, {"stopped_by": "interrupt"}
    return run.key, {
        "seed": run.seed,
        "order": result.schedule.names,
        "objective": decimal_string(result.objective),
        "stopped_by": result.stopped_by,
        "seconds": result.seconds,
        "iterations": result.iterations,
        "evaluations": result.evaluations,
        "exact_fallbacks": result.exact_fallbacks,
        "seconds_to_best": result.history[-1].seconds,
        "evaluations_to_best": result.history[-1].evaluations,
    }
