"""The main job: search, score and show."""

import sys
import traceback
from contextlib import ExitStack
from dataclasses import replace
from typing import TYPE_CHECKING, Annotated, Any

from typer import Exit, Option

from run_heuristic import options as shared
from run_heuristic import signals
from run_heuristic.outputs import Outputs
from run_heuristic.progress import busy
from run_heuristic.source import Source, reads_jobs

if TYPE_CHECKING:
    from heuristics import Result
    from run_heuristic.verdict import Verdict
    from vshape import Instance, JobFile
    from vshape.exact import ExactResult


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        sys.stdout.write(f"vshape {version('vshape')}\n")
        raise Exit


@reads_jobs
def search(
    source: Source,
    file: shared.File,
    objective: shared.Objective = None,
    heuristic: Annotated[
        str | None,
        Option(
            metavar="NAME",
            help="A name from 'list', file.py:Name or module:Name.  [default: one that suits]",
        ),
    ] = None,
    neighborhood: shared.Neighborhoods = None,
    start: Annotated[
        str | None,
        Option(
            metavar="NAME",
            help="random, given, or another from 'list'.  [default: a written plan, or greedy]",
        ),
    ] = None,
    param: shared.Params = None,
    seed: shared.Seed = 0,
    iterations: shared.Iterations = None,
    evaluations: shared.Evaluations = None,
    time_limit: shared.TimeLimit = None,
    idle_iterations: Annotated[
        int | None, Option(metavar="N", help="Stop after N iterations without a new best.")
    ] = None,
    target: Annotated[str | None, Option(metavar="VALUE", help="Stop at this objective or less.")] = None,
    workers: Annotated[int, Option(metavar="N", help="Run N independent searches and keep the best.")] = 1,
    compare_exact: Annotated[
        bool | None,
        Option(help="Score against the proven optimum.  [default: if that is quick]", show_default=False),
    ] = None,
    exact_time_limit: Annotated[
        float | None,
        Option(metavar="S", help="The budget for that proof.  [default: 60; 5 for a shop, unless asked for]"),
    ] = None,
    check: Annotated[
        bool, Option("--check", help="Re-evaluate each move exactly. For testing plug-ins.")
    ] = False,
    output: shared.Output = None,
    print_columns: shared.PrintColumns = None,
    plot: shared.Plot = None,
    json: shared.Json = False,
    verbose: shared.Verbose = False,
    version: Annotated[
        bool, Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Schedule jobs that take longer the later they start, on one machine or several.

    By default a job started at time t takes base_time + rate·t. The aim is the least tardiness if there are
    due dates, and otherwise the least total completion time. Without a limit, the search stops within
    about 3 s.
    """
    outputs = Outputs(output, plot, print_columns)
    jobs = source.read(file, objective)
    outputs.spare(file, jobs.instance)

    from heuristics.driver.solving import stopping_rule
    from heuristics.driver.stopping import TimeLimit, require_count
    from run_heuristic.activity import activity
    from run_heuristic.parallel import solve_in_parallel
    from run_heuristic.verdict import Verdict, written_or
    from run_heuristic.warming import warming
    from vshape.findings import Finding

    require_count("--workers", workers, 1)
    instance, exact = jobs.instance, None
    if exact_time_limit is None:  # Even a few jobs can be hard to prove on many unlike machines.
        exact_time_limit = 60 if compare_exact or instance.is_affine else 5
    exact_budget = TimeLimit(exact_time_limit)
    stop = stopping_rule(instance, iterations, time_limit, idle_iterations, target, None, evaluations)
    choices = {
        "heuristic": heuristic,
        "neighborhood": neighborhood,
        "start": start or ("given" if instance.origin.is_schedule else "greedy"),
        "params": shared.pairs(param),
    }
    with ExitStack() as once_found:
        with activity(time_limit, iterations) as current, warming(instance):
            try:
                result, failures = solve_in_parallel(
                    instance,
                    workers,
                    seed=seed,
                    stop=stop,
                    progress=current.searching,
                    check=check,
                    **choices,
                )
            except (Exception, SystemExit) as error:
                result, failures = _salvaged(error), []
            once_found.enter_context(signals.deferred())
            schedule = (
                written_or(result.schedule) if start is None or outputs.replaces(file) else result.schedule
            )
            if compare_exact is None:
                compare_exact = len(instance) <= _most_compared(instance)
            if compare_exact and result.stopped_by not in ("interrupt", "error"):
                from vshape.exact import solve_exact

                limits: Any = {"time_limit": exact_budget.seconds, "progress": current.proving}
                exact = signals.unless_stopped(lambda: solve_exact(instance, start=schedule, **limits))
        if exact and schedule.overrun > exact.schedule.overrun:  # Nobody wants a broken plan to be scored.
            schedule = exact.schedule
        result = replace(result, schedule=schedule, notices=(*result.notices, *failures))
        with busy("scoring"):
            verdict = Verdict(Finding(schedule, _least_score(result, exact)), verbose=verbose)
        with outputs.written_around(schedule, result):
            _show(jobs, result, verdict, exact, as_json=json)
    sys.stderr.writelines(f"run_heuristic: {failure}\n" for failure in failures)
    if signals.received() or result.stopped_by == "interrupt":
        raise Exit(signals.exit_status())
    raise Exit(1 if result.stopped_by == "error" or failures else verdict.exit_status)


def _most_compared(instance: "Instance") -> int:
    """How many jobs the exact solver proves in a few seconds. A user's formula may allow no pruning."""
    if instance.is_affine:
        return 20 if instance.is_built_in else 9
    if instance.has_precedences or not (instance.is_built_in and instance.is_fifo):
        return 7
    return 10


def _least_score(result: "Result", exact: "ExactResult | None") -> Any:
    """The best lower bound. A signal cuts the work on it short, and leaves a cheap one."""
    from vshape.bounds.cheap import least_score

    if exact and exact.proven_optimal:
        return exact.least_score
    if (own := signals.unless_stopped(lambda: result.least_score)) is None:
        own = least_score(result.schedule.instance)
    return max(own, exact.least_score) if exact else own


def _salvaged(error: BaseException) -> "Result":
    """Report a failure inside a search, and return the best schedule that it had reached."""
    from neighborhoods import NeighborhoodError
    from vshape.errors import InputError, printable

    cause = (
        f"a plug-in called sys.exit({error.code!r})"
        if isinstance(error, SystemExit)
        else f"a plug-in failed: {error}"
    )
    if isinstance(error, SystemExit | signals.Overdue) and "result" not in vars(error):
        raise InputError(cause)
    if isinstance(error, InputError) or "result" not in vars(error):
        raise error
    if isinstance(error, NeighborhoodError | SystemExit | signals.Overdue):
        sys.stderr.write(
            f"run_heuristic: {printable(str(error) if isinstance(error, NeighborhoodError) else cause)}\n"
        )
    else:
        traceback.print_exception(error)
    return vars(error)["result"]


def _show(
    jobs: "JobFile", result: "Result", verdict: "Verdict", exact: "ExactResult | None", *, as_json: bool
) -> None:
    from run_heuristic import display
    from run_heuristic.timetable import print_schedule
    from run_heuristic.verdict import finite_string
    from vshape.arithmetic.rational import decimal_string

    found = verdict.found
    notices, is_optimum = list(result.notices), bool(exact and exact.proven_optimal) or found.proven_optimal
    if exact and not (is_optimum or found.proven_impossible) and (verdict.is_in_full or as_json):
        notices.append(
            f"The proof was stopped by {display.stop_in_words(exact.stopped_by)}, so only a bound is known."
        )
    if as_json:
        keys = (
            "heuristic",
            "neighborhood",
            "seed",
            "iterations",
            "evaluations",
            "exact_fallbacks",
            "seconds",
            "stopped_by",
        )
        display.print_json(
            **verdict.fields(jobs, notices),
            optimum=decimal_string(found.lower_bound) if is_optimum else None,
            gap=finite_string(found.certified_gap, 6) if is_optimum else None,
            **{key: getattr(result, key) for key in keys},
        )
        return
    how = (
        f"{result.heuristic or 'search'} over {result.neighborhood or 'no moves'}, seed {result.seed}\n"
        f"{result.iterations:,} iterations, {result.evaluations:,} moves priced, {result.seconds:.2f} s\n"
        f"stopped by {display.stop_in_words(result.stopped_by)}"
    )
    if not verdict.is_in_full:
        how = f"{result.seconds:.1f} s, stopped by {display.stop_in_words(result.stopped_by)}"
    facts = [
        ("Gain", verdict.gain()),
        ("Quality", verdict.quality(bound_is_optimum=is_optimum)),
        ("Search", how),
    ]
    print_schedule(jobs, verdict, facts, notices)
