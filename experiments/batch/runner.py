"""Running an experiment, or what is left of it."""

import os
import time
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

from experiments.batch.cases import Run, cases_of, check_configurations, runs_of
from experiments.batch.folder import Folder, write_text
from experiments.batch.manifest import enrol, note_used_code
from experiments.batch.plugin_code import plugins_of
from experiments.batch.report import Tracker, checked_formats, report, tracker
from experiments.batch.results import Report, runs_csv
from experiments.batch.scores import ScoredRun, score, scored_runs
from experiments.batch.settings import Experiment, anchored
from experiments.batch.tasks import proof_task, run_task
from experiments.batch.workers import Record, dask_workers, in_this_process, local_workers
from heuristics.driver.stopping import require_count
from vshape.errors import InputError

_TABLE_SECONDS = 5  # Between two updates of runs.csv.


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
    """Make the runs that a folder lacks, and write its report.

    A run that raises, dies or hangs is recorded as failed. On Ctrl-C the finished runs are on disk, and the
    same call carries on. So does one with more configurations, families, sizes, instances, files or repeats.

    Parameters
    ----------
    experiment
        The instances, configurations and limits.
    out
        The folder: a new or empty one, or one that holds a part of this experiment.
    workers
        The number of local processes.
    scheduler
        The address of a Dask cluster to run on instead.
    progress
        Whether to show a bar. Or a function that wraps an iterable as tqdm does, with `total` and `desc`.
    wait_for_workers
        For how many seconds the cluster may have no workers.
    plot_formats
        Any of "png", "pdf" and "svg". With none, no figures are drawn.

    Returns
    -------
    Report
        All the runs in the folder, scored.
    """
    require_count("workers", workers, 1)
    folder, track, plot_formats = Folder(out), tracker(progress), checked_formats(plot_formats)
    experiment = _as_begun(experiment, folder)
    cases = cases_of(experiment)
    check_configurations(experiment, cases)
    placed = replace(experiment, heuristics=[anchored(each, Path.cwd()) for each in experiment.heuristics])
    plugins = plugins_of(placed, cases)
    # Functions and objects may count on the caller's own memory, so they stay here unless a run died here.
    is_by_name = bool(plugins) and not any(code.objects for code in plugins.values())
    if scheduler:
        pool = dask_workers(scheduler, wait_for_workers)
    elif workers > 1 or is_by_name or folder.was_left_running:
        pool = local_workers(workers)
    else:
        pool = in_this_process()
    with pool as spread, folder.claimed():
        cases = enrol(folder, experiment, cases, plugins)
        unsolved = [
            case for case in cases if not (case.known or "order" in folder.record("optima", case.key))
        ]
        runs = {
            run.key: run for run in runs_of(placed, cases) if "order" not in folder.record("runs", run.key)
        }
        try:
            tasks = [proof_task(case, experiment, plugins) for case in unsolved]
            for key, record in _until_interrupted(track(spread(tasks), total=len(tasks), desc="optima")):
                folder.store("optima", key, record)
            tasks = [run_task(run, experiment, plugins) for run in runs.values()]
            _store_runs(folder, runs, _until_interrupted(track(spread(tasks), total=len(tasks), desc="runs")))
        finally:
            note_used_code(folder, plugins)
        return report(out, plot_formats=plot_formats, progress=track)


def _as_begun(experiment: Experiment, folder: Folder) -> Experiment:
    """In a folder of an earlier format, a file with due dates had the total as its default objective."""
    if experiment.objective is None and not folder.is_new:
        manifest = folder.manifest()
        if manifest["settings"]["objective"] == "total" and manifest.get("begun_as", 1) < 4:
            return replace(experiment, objective="total")
    return experiment


def _store_runs(folder: Folder, runs: dict[str, Run], outcomes: Iterable[tuple[str, Record]]) -> None:
    rows, due = [row for row in scored_runs(folder) if row.error is None], 0.0
    try:
        for key, record in outcomes:
            run, record["seed"] = runs[key], runs[key].seed
            folder.store("runs", key, record)
            rows += score(folder, run.case, {(run.configuration.name, run.repeat): record})
            if time.monotonic() > due:
                _update_table(folder, rows)
                due = time.monotonic() + _TABLE_SECONDS + len(rows) / 1000
    finally:
        _update_table(folder, rows)


def _update_table(folder: Folder, rows: list[ScoredRun]) -> None:
    with suppress(InputError):  # It may be open in a spreadsheet. The report writes it again.
        write_text(runs_csv(rows), folder.path / "runs.csv")


def _until_interrupted(outcomes: Iterable[tuple[str, Record]]) -> Iterator[tuple[str, Record]]:
    for key, record in outcomes:
        if record["stopped_by"] == "interrupt":
            raise KeyboardInterrupt
        yield key, record
