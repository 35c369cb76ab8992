"""The `exact` command."""

from typing import Annotated

from typer import Exit, Option

from experiments.cli import options as shared

_WARM_START_FROM = 25  # Jobs of a general instance, for which a proof is unlikely to be reached.


def exact(
    file: shared.File,
    time_limit: shared.TimeLimit = None,
    gap: Annotated[str, Option(metavar="EPS", help="Stop at a schedule certified within 1 + EPS.")] = "0",
    memory_mb: Annotated[float, Option(metavar="MB", help="The cap on the solver's working memory.")] = 1536,
    coefficients: shared.Coefficients = False,
    start_time: shared.StartTime = None,
    encoding: shared.Encoding = None,
    decimal: shared.Decimal = None,
    output: shared.Output = None,
    plot: shared.Plot = None,
    json: shared.Json = False,
) -> None:
    """Find an optimal schedule and prove it.

    At a limit, or on Ctrl-C, it gives the best schedule so far with a valid lower bound.
    """
    outputs = shared.Outputs(output, plot)
    jobs = shared.load(file, coefficients, start_time, encoding, decimal)

    from experiments.cli import display
    from experiments.cli.activity import activity
    from heuristics import solve
    from vshape.exact import solve_exact
    from vshape.instance import checked_number

    checked_number(gap, "the gap")
    instance, start, spent = jobs.instance, None, 0.0
    with activity() as current:
        if not instance.is_unit and len(instance) >= _WARM_START_FROM:
            allowed = 3.0 if time_limit is None else min(time_limit / 2, 3.0)
            warm = solve(instance, time_limit=allowed, idle_iterations=2000, callbacks=[current.searching])
            start, spent = warm.schedule, warm.seconds
            time_limit = 0 if current.interrupted else time_limit and max(time_limit - spent, 0)
        result = solve_exact(
            instance,
            time_limit=time_limit,
            gap=gap,
            memory_mb=memory_mb,
            start=start,
            progress=current.proving,
        )
    schedule, seconds = result.schedule, result.seconds + spent
    stopped_by = "interrupt" if current.interrupted else result.stopped_by
    with outputs.written_around(schedule):
        if json:
            fields = display.schedule_fields(jobs, schedule, result.lower_bound)
            display.print_json(
                **fields,
                seed=0,
                iterations=result.levels,
                evaluations=result.states,
                seconds=seconds,
                stopped_by=stopped_by,
            )
        else:
            work = f"{result.states:,} partial schedules on {result.levels:,} levels, {seconds:.2f} s"
            work += f"\nstopped by {display.STOPS[stopped_by]}"
            facts = [
                ("Gain", display.gain(schedule)),
                ("Quality", display.quality(schedule, result.lower_bound)),
                ("Proof", work),
            ]
            display.print_schedule(jobs, schedule, facts)
    raise Exit(130 if stopped_by == "interrupt" else 0)
