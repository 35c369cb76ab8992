"""The `exact` command."""

import math
from typing import TYPE_CHECKING, Annotated, Any

from typer import Exit, Option

from run_heuristic import options as shared
from run_heuristic import signals
from run_heuristic.outputs import Outputs
from run_heuristic.progress import busy
from run_heuristic.source import Source, reads_jobs

if TYPE_CHECKING:
    from vshape import Instance

# Jobs. Below, the solvers find a good schedule as fast by themselves.
_WARM_START_FROM, _WARM_SHOP_FROM = 21, 7


@reads_jobs
def exact(
    source: Source,
    file: shared.File,
    objective: shared.Objective = None,
    time_limit: shared.TimeLimit = None,
    gap: Annotated[str, Option(metavar="EPS", help="Stop at a schedule certified within 1 + EPS.")] = "0",
    memory_mb: Annotated[
        float | None,
        Option(metavar="MB", help="The cap on working memory.  [default: 1536, if there is that much]"),
    ] = None,
    output: shared.Output = None,
    print_columns: shared.PrintColumns = None,
    plot: shared.Plot = None,
    json: shared.Json = False,
    verbose: shared.Verbose = False,
) -> None:
    """Find an optimal schedule and prove it.

    At a limit, or on Ctrl-C, it gives the best schedule so far with a valid lower bound.
    """
    outputs = Outputs(output, plot, print_columns)
    jobs = source.read(file, objective)
    outputs.spare(file, jobs.instance)

    from heuristics import solve
    from run_heuristic import display
    from run_heuristic.activity import activity
    from run_heuristic.timetable import print_schedule
    from run_heuristic.verdict import Verdict, written_or
    from vshape import Schedule
    from vshape.arithmetic.rational import checked_number
    from vshape.exact import solve_exact
    from vshape.findings import Finding

    checked_number(gap, "the gap"), checked_number(time_limit or 0, "the time limit")
    instance, spent = jobs.instance, 0.0
    start = Schedule(instance) if instance.origin.is_schedule else None
    with activity() as current:
        if limits := _warm_start_limits(instance, time_limit):
            warm = solve(instance, progress=current.searching, **limits)
            start, spent = written_or(warm.schedule), warm.seconds
            time_limit = 0 if signals.received() else time_limit and max(time_limit - spent, 0)
        result = solve_exact(
            instance,
            time_limit=time_limit,
            gap=gap,
            memory_mb=memory_mb,
            start=start,
            progress=current.proving,
        )
    seconds = result.seconds + spent
    stopped_by = "interrupt" if signals.received() else result.stopped_by
    with signals.deferred(), busy("scoring"):
        verdict = Verdict(Finding(written_or(result.schedule), result.least_score), verbose=verbose)
    with outputs.written_around(verdict.schedule):
        if json:
            display.print_json(
                **verdict.fields(jobs),
                seed=0,
                iterations=result.levels,
                evaluations=result.states,
                seconds=seconds,
                stopped_by=stopped_by,
            )
        else:
            work = f"{result.states:,} partial schedules on {result.levels:,} levels, " * verdict.is_in_full
            work += f"{seconds:.2f} s, stopped by {display.stop_in_words(stopped_by)}"
            facts = [
                ("Gain", verdict.gain()),
                ("Quality", verdict.quality()),
                ("Proof", work),
            ]
            print_schedule(jobs, verdict, facts)
    raise Exit(
        signals.exit_status() if signals.received() or stopped_by == "interrupt" else verdict.exit_status
    )


def _warm_start_limits(instance: "Instance", time_limit: float | None) -> dict[str, Any] | None:
    """Those of a search for the schedule that the proof has to beat, if it is worth running one."""
    from vshape.problems import PAPER, problem_of, sorted_optimum

    size, most = len(instance), min(3.0, math.inf if time_limit is None else time_limit / 2)
    if not instance.is_affine:
        return {"time_limit": min(size / 50, most)} if size >= _WARM_SHOP_FROM else None
    if problem_of(instance) is PAPER or size < _WARM_START_FROM or sorted_optimum(instance) is not None:
        return None
    return {"time_limit": min(size / 200, most), "idle_iterations": 5000}
