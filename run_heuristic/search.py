"""The main job: search, score and show."""

import sys
import traceback
from contextlib import ExitStack
from dataclasses import replace
from typing import TYPE_CHECKING, Annotated, Any

from typer import Exit, Option

from run_heuristic import options as shared
from run_heuristic import signals
from run_heuristic.outputs import Outputs, is_same_file
from run_heuristic.progress import busy
from run_heuristic.source import Source

if TYPE_CHECKING:
    from heuristics import Result
    from vshape import Instance, JobFile
    from vshape.exact import ExactResult

_METHOD_KEYS = ("heuristic", "neighborhood", "seed")
_WORK_KEYS = ("iterations", "evaluations", "exact_fallbacks", "seconds", "stopped_by")


def _show_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        sys.stdout.write(f"vshape {version('vshape')}\n")
        raise Exit


@shared.with_groups
def search(
    source: Source,
    outputs: Outputs,
    file: shared.File,
    objective: shared.Objective = None,
    heuristic: Annotated[
        str | None, Option(metavar="NAME", help="From 'list', or file.py:Name.  [default: one that suits]")
    ] = None,
    neighborhood: shared.Neighborhoods = None,
    start: Annotated[
        str | None, Option(metavar="NAME", help="A start from 'list'.  [default: a written plan, or greedy]")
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
    version: Annotated[
        bool, Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Schedule jobs that take longer the later they start, on one machine or several.

    By default a job started at time t takes base_time + rate·t. The aim is the least tardiness if there are
    due dates, and otherwise the least total completion time. Without a limit, the search stops within
    about 3 s.
    """
    jobs = outputs.checked(file, source.read(file, objective))

    from heuristics.driver.solving import stopping_rule
    from heuristics.driver.stopping import TimeLimit, require_count
    from run_heuristic.activity import activity
    from run_heuristic.parallel import solve_in_parallel
    from run_heuristic.verdict import written_or
    from run_heuristic.warming import warming

    require_count("--workers", workers, 1)
    instance, exact = jobs.instance, None
    if exact_time_limit is None:  # Even a few jobs can be hard to prove on many unlike machines.
        exact_time_limit = 60 if compare_exact or instance.is_affine else 5
    if compare_exact is None:
        compare_exact = len(instance) <= _most_compared(instance)
    proof: Any = {"time_limit": TimeLimit(exact_time_limit).seconds}
    stop = stopping_rule(instance, iterations, time_limit, idle_iterations, target, None, evaluations)
    method: Any = {"heuristic": heuristic, "neighborhood": neighborhood, "params": shared.pairs(param)}
    method |= {"start": start or ("given" if instance.origin.is_schedule else "greedy"), "check": check}
    with ExitStack() as once_found:
        with activity(time_limit, iterations) as current, warming(instance):
            try:
                found = solve_in_parallel(
                    instance, workers, seed=seed, stop=stop, progress=current.searching, **method
                )
            except (Exception, SystemExit) as error:
                found = _salvaged(error), []
            once_found.enter_context(signals.deferred())
            result, failures = found
            if start is None or is_same_file(file, outputs.output or ""):
                result = replace(result, schedule=written_or(result.schedule))
            if compare_exact and result.stopped_by not in ("interrupt", "error"):
                from vshape.exact import solve_exact

                proof |= {"start": result.schedule, "progress": current.proving}
                exact = signals.unless_stopped(lambda: solve_exact(instance, **proof))
        sys.stderr.writelines(f"run_heuristic: {failure}\n" for failure in failures)
        status = _deliver(outputs, jobs, replace(result, notices=(*result.notices, *failures)), exact)
    raise Exit(1 if failures else status)


def _most_compared(instance: "Instance") -> int:
    """How many jobs the exact solver proves in a few seconds. A user's formula may allow no pruning."""
    if instance.is_affine:
        return 20 if instance.is_built_in else 9
    if instance.has_precedences or not (instance.is_built_in and instance.is_fifo):
        return 7
    return 10


def _deliver(outputs: Outputs, jobs: "JobFile", result: "Result", exact: "ExactResult | None") -> int:
    """Score the result against the proof, or else a lower bound. A signal leaves only a cheap one."""
    from run_heuristic.display import stop_in_words
    from run_heuristic.verdict import Verdict, finite_string
    from vshape.bounds.cheap import least_score

    if exact and result.schedule.overrun > exact.schedule.overrun:  # Nobody wants a broken plan scored.
        result = replace(result, schedule=exact.schedule)
    is_solved = bool(exact and (exact.proven_optimal or exact.proven_impossible))
    with busy("scoring"):
        own = None if is_solved else signals.unless_stopped(lambda: result.least_score)
        bounds = [least_score(jobs.instance) if own is None else own, *([exact.least_score] if exact else [])]
        verdict = Verdict(result.schedule, max(bounds), verbose=outputs.verbose, is_optimum=is_solved)
    notices, is_known = list(result.notices), verdict.is_optimum
    if exact and not is_known and (verdict.is_in_full or outputs.json):
        cause = stop_in_words(exact.stopped_by)
        notices.append(f"The proof was stopped by {cause}, so only a bound is known.")
    work = {key: getattr(result, key) for key in (*_METHOD_KEYS, *_WORK_KEYS)}
    work["optimum"] = finite_string(verdict.lower_bound) if is_known else None
    work["gap"] = finite_string(verdict.certified_gap, 6) if is_known else None
    return outputs.deliver(jobs, verdict, notices, result, **work)


def _salvaged(error: BaseException) -> "Result":
    """Report a failure inside a search, and return the best schedule that it had reached."""
    from neighborhoods import NeighborhoodError
    from vshape.errors import InputError, printable

    cause = f"a plug-in failed: {error}" if isinstance(error, signals.Overdue) else str(error)
    if isinstance(error, SystemExit):
        cause = f"a plug-in called sys.exit({error.code!r})"
    if isinstance(error, InputError) or "result" not in vars(error):
        raise InputError(cause) if isinstance(error, SystemExit | signals.Overdue) else error
    if isinstance(error, NeighborhoodError | SystemExit | signals.Overdue):
        sys.stderr.write(f"run_heuristic: {printable(cause)}\n")
    else:
        traceback.print_exception(error)
    return vars(error)["result"]
