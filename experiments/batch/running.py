"""Running an experiment, or what is left of it."""

import os
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from pathlib import Path
from typing import Any, TypeAlias

from experiments.batch.folder import Folder
from experiments.batch.plan import cases_of, check_configurations, recorded_settings, runs_of
from experiments.batch.report import Report, report
from experiments.batch.scoring import append_row, score, scored_runs, write_rows
from experiments.batch.settings import Experiment, anchored
from experiments.batch.tasks import Outcome, find_optimum, perform_run
from experiments.batch.workers import dask_workers, local_workers
from heuristics.stopping import require_count

Tracker: TypeAlias = Callable[..., Iterable[Any]]
"""Wraps an iterable to show progress. It is called as tqdm is, with `total` and `desc`."""


def run_experiment(
    experiment: Experiment,
    out: str | os.PathLike[str],
    *,
    workers: int = 1,
    scheduler: str | None = None,
    progress: bool | Tracker = True,
) -> Report:
    """Run whatever is missing or failed in the folder `out`, and write its report.

    Runs are spread over `workers` processes, or over the Dask cluster at `scheduler`. A run that raises
    is recorded as failed. On Ctrl-C the finished runs are on disk, and the same call carries on.
    """
    require_count("workers", workers, 1)
    cases = cases_of(experiment)
    check_configurations(experiment, cases)
    folder, track = Folder(out), _tracker(progress)
    pool = dask_workers(scheduler) if scheduler else local_workers(workers)
    with pool as spread, folder.claimed(recorded_settings(experiment, cases), cases):
        unsolved = [case for case in cases if folder.record("optima", case.key) is None]
        outcomes = spread(partial(find_optimum, time_limit=experiment.exact_time_limit), unsolved)
        for key, record in _finished(track(outcomes, total=len(unsolved), desc="optima")):
            folder.store("optima", key, record)

        waiting = {
            run.key: run._replace(configuration=anchored(run.configuration, Path.cwd()))
            for run in runs_of(experiment, cases)
            if "order" not in (folder.record("runs", run.key) or ())
        }
        write_rows(folder, [row for row in scored_runs(folder) if row.error is None])
        task = partial(perform_run, iterations=experiment.iterations, time_limit=experiment.time_limit)
        for key, record in _finished(
            track(spread(task, list(waiting.values())), total=len(waiting), desc="runs")
        ):
            folder.store("runs", key, record)
            run = waiting[key]
            append_row(folder, *score(folder, run.case, {(run.configuration.name, run.repeat): record}))
        return report(out)


def _finished(outcomes: Iterable[Outcome]) -> Iterator[Outcome]:
    for key, record in outcomes:
        if record["stopped_by"] == "interrupt":
            raise KeyboardInterrupt
        yield key, record


def _tracker(progress: bool | Tracker) -> Tracker:
    if callable(progress):
        return progress
    from tqdm.auto import tqdm

    return partial(tqdm, disable=not progress)
