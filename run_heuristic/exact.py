"""The `exact` command."""

import math
from typing import TYPE_CHECKING, Annotated, Any

from typer import Exit, Option

from run_heuristic import options as shared
from run_heuristic import signals
from run_heuristic.outputs import Outputs
from run_heuristic.progress import busy
from run_heuristic.source import Source

if TYPE_CHECKING:
    from vshape import Instance

# Jobs. Below, the solvers find a good schedule as fast by themselves.
_WARM_START_FROM, _WARM_SHOP_FROM = 21, 7


@shared.with_groups
def exact(
    source: Source,
    outputs: Outputs,
    file: shared.File,
    objective: shared.Objective = None,
    time_limit: shared.TimeLimit = None,
    gap: Annotated[str, Option(metavar="EPS", help="Stop at a schedule certified within 1 + EPS.")] = "0",
    memory_mb: Annotated[
        float | None,
        Option(metavar="MB", help="The cap on working memory.  [default: 1536, if there is that much]"),
    ] = None,
) -> None:
    """Find an optimal schedule and prove it.

    At a limit, or on Ctrl-C, it gives the best schedule so far with a valid lower bound.
    """
    jobs = outputs.checked(file, source.read(file, objective))

    from heuristics import solve
    from run_heuristic.activity import activity
    from run_heuristic.verdict import Verdict, written_or
    from vshape.arithmetic.rational import checked_number
    from vshape.exact import solve_exact

    checked_number(gap, "the gap"), checked_number(time_limit or 0, "the time limit")
    instance, start, spent = jobs.instance, None, 0.0
    with activity() as current:
        if limits := _warm_start_limits(instance, time_limit):
            warm = solve(instance, progress=current.searching, **limits)
            start, spent = written_or(warm.schedule), warm.seconds
            time_limit = 0 if signals.received() else time_limit and max(time_limit - spent, 0)
        limits = {"time_limit": time_limit, "gap": gap, "memory_mb": memory_mb}
        result = solve_exact(instance, start=start, progress=current.proving, **limits)
    with signals.deferred():
        with busy("scoring"):
            verdict = Verdict(written_or(result.schedule), result.least_score, verbose=outputs.verbose)
        work = {"iterations": result.levels, "evaluations": result.states, "seconds": result.seconds + spent}
        stopped_by = "interrupt" if signals.received() else result.stopped_by
        raise Exit(outputs.deliver(jobs, verdict, (), None, seed=0, **work, stopped_by=stopped_by))


def _warm_start_limits(instance: "Instance", time_limit: float | None) -> dict[str, Any] | None:
    """Those of a search for the schedule that the proof has to beat, if it is worth running one."""
    from vshape.problems import PAPER, problem_of, sorted_optimum

    size, most = len(instance), min(3.0, math.inf if time_limit is None else time_limit / 2)
    if not instance.is_affine:
        return {"time_limit": min(size / 50, most)} if size >= _WARM_SHOP_FROM else None
    if problem_of(instance) is PAPER or size < _WARM_START_FROM or sorted_optimum(instance) is not None:
        return None
    return {"time_limit": min(size / 200, most), "idle_iterations": 5000}
