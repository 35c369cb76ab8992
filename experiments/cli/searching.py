"""The main job: search, score and show."""

import sys
import traceback
from typing import TYPE_CHECKING, Annotated

from typer import Exit, Option

from experiments.cli import options as shared

if TYPE_CHECKING:
    from heuristics import Result
    from vshape import JobFile
    from vshape.exact import ExactResult

_COMPARED_UP_TO = 20  # Jobs.


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        sys.stdout.write(f"vshape {version('vshape')}\n")
        raise Exit


def search(
    file: shared.File,
    heuristic: Annotated[
        str, Option(metavar="NAME", help="A name from 'list', file.py:Name or module:Name.")
    ] = "tabu",
    neighborhood: shared.Neighborhoods = None,
    start: Annotated[
        str, Option(metavar="NAME", help="greedy, random, given, or another from 'list'.")
    ] = "greedy",
    param: shared.Params = None,
    seed: shared.Seed = 0,
    iterations: shared.Iterations = None,
    time_limit: shared.TimeLimit = None,
    idle_iterations: Annotated[
        int | None, Option(metavar="N", help="Stop after N iterations without a new best.")
    ] = None,
    target: Annotated[str | None, Option(metavar="TOTAL", help="Stop at this total or less.")] = None,
    workers: Annotated[int, Option(metavar="N", help="Run N independent searches and keep the best.")] = 1,
    compare_exact: Annotated[
        bool | None,
        Option(help="Score against the proven optimum.  [default: up to 20 jobs]", show_default=False),
    ] = None,
    exact_time_limit: Annotated[float, Option(metavar="S", help="The budget for that proof.")] = 60,
    check: Annotated[
        bool, Option("--check", help="Re-evaluate each move exactly. For testing plug-ins.")
    ] = False,
    coefficients: shared.Coefficients = False,
    start_time: shared.StartTime = None,
    encoding: shared.Encoding = None,
    decimal: shared.Decimal = None,
    output: shared.Output = None,
    plot: shared.Plot = None,
    json: shared.Json = False,
    version: Annotated[
        bool, Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Schedule deteriorating jobs on one machine for the least total completion time.

    A job started at time t takes base_time + rate·t. Without a limit, the search stops within about 3 s.
    """
    outputs = shared.Outputs(output, plot)
    jobs = shared.load(file, coefficients, start_time, encoding, decimal)

    from experiments.cli.activity import activity
    from experiments.parallel import solve_in_parallel
    from heuristics.solving import stopping_rule
    from heuristics.stopping import TimeLimit, require_count

    require_count("--workers", workers, 1)
    stop = stopping_rule(jobs.instance, iterations, time_limit, idle_iterations, target)
    exact_budget, exact = TimeLimit(exact_time_limit), None
    with activity(time_limit, iterations) as current:
        try:
            result = solve_in_parallel(
                jobs.instance,
                workers,
                heuristic=heuristic,
                neighborhood=neighborhood,
                start=start,
                params=shared.parse_params(param),
                seed=seed,
                stop=stop,
                callbacks=[current.searching],
                check=check,
            )
        except Exception as error:
            result = _salvaged(error)
        wanted = len(jobs.instance) <= _COMPARED_UP_TO if compare_exact is None else compare_exact
        if wanted and result.stopped_by not in ("interrupt", "error"):
            from vshape.exact import solve_exact

            exact = solve_exact(
                jobs.instance,
                time_limit=exact_budget.seconds,
                start=result.schedule,
                progress=current.proving,
            )
    with outputs.written_around(result.schedule, result):
        _show(jobs, result, exact, json)
    if current.interrupted or result.stopped_by == "interrupt":
        raise Exit(130)
    raise Exit(int(result.stopped_by == "error"))


def _salvaged(error: Exception) -> "Result":
    """Report a failure inside a search, and return the best schedule that it had reached."""
    from neighborhoods import NeighborhoodError
    from vshape.errors import InputError, printable

    if isinstance(error, InputError) or "result" not in vars(error):
        raise error
    if isinstance(error, NeighborhoodError):
        sys.stderr.write(f"run_heuristic: {printable(str(error))}\n")
    else:
        traceback.print_exception(error)
    return vars(error)["result"]


def _show(jobs: "JobFile", result: "Result", exact: "ExactResult | None", as_json: bool) -> None:
    from experiments.cli import display
    from vshape.arithmetic.rational import decimal_string, relative_gap

    schedule, notices = result.schedule, list(result.notices)
    bound = exact.lower_bound if exact else result.lower_bound
    is_optimum = bool(exact and exact.proven_optimal) or bound == schedule.total
    if exact and not exact.proven_optimal:
        notices.append(
            f"The proof was stopped by {display.STOPS[exact.stopped_by]}, so only a bound is known."
        )
    if as_json:
        display.print_json(
            **display.schedule_fields(jobs, schedule, bound, notices),
            optimum=decimal_string(bound) if is_optimum else None,
            gap=decimal_string(relative_gap(schedule.total, bound), 6)
            if is_optimum and (bound or not schedule.total)
            else None,
            **{
                key: getattr(result, key)
                for key in (
                    "heuristic",
                    "neighborhood",
                    "seed",
                    "iterations",
                    "evaluations",
                    "exact_fallbacks",
                    "seconds",
                    "stopped_by",
                )
            },
        )
        return
    how = (
        f"{result.heuristic or 'search'} over {result.neighborhood or 'no moves'}, seed {result.seed}\n"
        f"{result.iterations:,} iterations, {result.evaluations:,} moves priced, {result.seconds:.2f} s\n"
        f"stopped by {display.STOPS.get(result.stopped_by, result.stopped_by)}"
    )
    facts = [
        ("Gain", display.gain(schedule)),
        ("Quality", display.quality(schedule, bound, is_optimum)),
        ("Search", how),
    ]
    display.print_schedule(jobs, schedule, facts, notices)
