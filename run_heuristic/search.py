"""The main job: search, score and show."""

import math
import sys
import traceback
from dataclasses import replace
from typing import TYPE_CHECKING, Annotated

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
    from vshape.findings import Certified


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
        str, Option(metavar="NAME", help="greedy, random, given, or another from 'list'.")
    ] = "greedy",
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
    plot: shared.Plot = None,
    json: shared.Json = False,
    version: Annotated[
        bool, Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Schedule jobs that take longer the later they start, on one machine or several.

    By default a job started at time t takes base_time + rate·t, and the aim is the least total completion
    time. Without a limit, the search stops within about 3 s.
    """
    outputs = Outputs(output, plot)
    jobs = source.read(file, objective)
    outputs.spare(file, jobs.instance)

    from experiments.parallel import solve_in_parallel
    from experiments.sandbox import allowance
    from heuristics.driver.solving import stopping_rule
    from heuristics.driver.stopping import TimeLimit, require_count
    from run_heuristic.activity import activity
    from run_heuristic.verdict import Verdict
    from run_heuristic.warming import warming
    from vshape.compiled.clock import working_time

    require_count("--workers", workers, 1)
    instance, exact = jobs.instance, None
    if exact_time_limit is None:  # Even a few jobs can be hard to prove on many unlike machines.
        exact_time_limit = 60 if compare_exact or instance.is_affine else 5
    exact_budget = TimeLimit(exact_time_limit)
    stop = stopping_rule(instance, iterations, time_limit, idle_iterations, target, None, evaluations)
    choices = {
        "heuristic": heuristic,
        "neighborhood": neighborhood,
        "start": start,
        "params": shared.pairs(param),
    }
    with activity(time_limit, iterations) as current, warming(instance):
        overdue = working_time() + (allowance(stop.most_seconds, len(instance)) if workers == 1 else math.inf)
        try:
            with signals.deadline(lambda: working_time() > overdue):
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
        if compare_exact is None:
            compare_exact = len(instance) <= _most_compared(instance)
        if compare_exact and result.stopped_by not in ("interrupt", "error"):
            from vshape.exact import solve_exact

            exact = solve_exact(
                instance, time_limit=exact_budget.seconds, start=result.schedule, progress=current.proving
            )
    with signals.deferred(), busy("scoring"):
        result = replace(
            result,
            notices=(*result.notices, *failures),
            bound_seconds=0 if signals.received() else result.bound_seconds,
        )
        verdict = Verdict(result if exact is None else _scored_against(result, exact))
    with outputs.written_around(result.schedule, result):
        _show(jobs, result, verdict, exact, as_json=json)
    sys.stderr.writelines(f"run_heuristic: {failure}\n" for failure in failures)
    if signals.received() or result.stopped_by == "interrupt":
        raise Exit(signals.exit_status())
    raise Exit(int(result.stopped_by == "error" or bool(failures)))


def _most_compared(instance: "Instance") -> int:
    """How many jobs the exact solver proves in a few seconds. A user's formula may allow no pruning."""
    if instance.is_affine:
        return 20 if instance.is_built_in else 9
    if instance.has_precedences or not (instance.is_built_in and instance.is_fifo):
        return 7
    return 10


def _scored_against(result: "Result", exact: "ExactResult") -> "Certified":
    from vshape.findings import Finding

    return Finding(
        result.schedule,
        exact.least_score if exact.proven_optimal else max(exact.least_score, result.least_score),
    )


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
    if exact and not is_optimum:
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
    facts = [
        ("Gain", verdict.gain()),
        ("Quality", verdict.quality(bound_is_optimum=is_optimum)),
        ("Search", how),
    ]
    print_schedule(jobs, verdict, facts, notices)
