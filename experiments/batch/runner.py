"""Running an experiment, or what is left of it."""

import os
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from pathlib import Path
from typing import Any, TypeAlias

from experiments.batch.cases import Case, Run, cases_of, check_configurations, recorded_settings, runs_of
from experiments.batch.folder import Folder
from experiments.batch.report import checked_formats, report
from experiments.batch.results import Report
from experiments.batch.scores import append_row, score, scored_runs, write_rows
from experiments.batch.settings import Experiment, anchored
from experiments.batch.tasks import find_optimum, perform_run
from experiments.batch.workers import Record, Task, dask_workers, in_this_process, local_workers
from experiments.sandbox import allowance
from heuristics.driver.assembly import uses_plugins
from heuristics.driver.stopping import require_count

Tracker: TypeAlias = Callable[..., Iterable[Any]]
"""Wraps an iterable to show progress. It is called as tqdm is, with `total` and `desc`."""


def run_experiment(
    experiment: Experiment,
    out: str | os.PathLike[str],
    *,
    workers: int = 1,
    scheduler: str | None = None,
    progress: bool | Tracker = True,
    wait_for_workers: float = 30,
    plot_formats: Iterable[str] = ("png",),
) -> Report:
    """Run whatever is missing or failed in the folder `out`, and write its report.

    Runs are spread over `workers` processes, or over the Dask cluster at `scheduler`. A run that raises,
    dies or hangs is recorded as failed. On Ctrl-C the finished runs are on disk, and the same call carries
    on. So does one with more configurations, families, sizes, instances, files or repeats.
    """
    require_count("workers", workers, 1)
    cases, plot_formats = cases_of(experiment), checked_formats(plot_formats)
    check_configurations(experiment, cases)
    folder, track = Folder(out), _tracker(progress)
    runs = {
        run.key: run._replace(configuration=anchored(run.configuration, Path.cwd()))
        for run in runs_of(experiment, cases)
    }
    tasks = [_task_of(run, experiment) for run in runs.values()]
    # Functions and objects may count on the caller's own memory, so they stay here unless a run died here.
    is_isolated = (
        workers > 1
        or folder.was_left_running
        or (any(task.is_risky for task in tasks) and experiment.is_by_name)
    )
    pool = (
        dask_workers(scheduler, wait_for_workers)
        if scheduler
        else local_workers(workers)
        if is_isolated
        else in_this_process()
    )
    with pool as spread, folder.claimed(recorded_settings(experiment, cases), cases):
        unsolved = [
            _proof_of(case, experiment)
            for case in cases
            if not case.known and "order" not in (folder.record("optima", case.key) or ())
        ]
        for key, record in _finished(track(spread(unsolved), total=len(unsolved), desc="optima")):
            folder.store("optima", key, record)
        tasks = [task for task in tasks if "order" not in (folder.record("runs", task.key) or ())]
        write_rows(folder, [row for row in scored_runs(folder) if row.error is None])
        for key, record in _finished(track(spread(tasks), total=len(tasks), desc="runs")):
            run, record["seed"] = runs[key], runs[key].seed
            folder.store("runs", key, record)
            append_row(folder, *score(folder, run.case, {(run.configuration.name, run.repeat): record}))
        return report(out, plot_formats=plot_formats)


def _proof_of(case: Case, experiment: Experiment) -> Task:
    instance, seconds = case.instance, experiment.exact_time_limit
    is_risky = not instance.is_built_in
    return Task(
        case.key,
        partial(find_optimum, instance, seconds),
        allowance(seconds + 60 if is_risky else None, len(instance)),
        is_risky,
    )


def _task_of(run: Run, experiment: Experiment) -> Task:
    instance, chosen = run.case.instance, run.configuration
    seconds = experiment.seconds_for(len(instance))
    limits = {
        "iterations": experiment.iterations,
        "evaluations": experiment.evaluations,
        "time_limit": seconds,
    }
    is_risky = uses_plugins(instance, chosen.heuristic, chosen.neighborhood, chosen.start)
    return Task(
        run.key,
        partial(perform_run, run, limits),
        allowance(seconds if is_risky else None, len(instance)),
        is_risky,
    )


def _finished(outcomes: Iterable[tuple[str, Record]]) -> Iterator[tuple[str, Record]]:
    for key, record in outcomes:
        if record["stopped_by"] == "interrupt":
            raise KeyboardInterrupt
        yield key, record


def _tracker(progress: bool | Tracker) -> Tracker:
    if callable(progress):
        return progress
    from tqdm.auto import tqdm

    return partial(tqdm, disable=not progress)
