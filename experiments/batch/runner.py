"""Running an experiment, or what is left of it."""

import os
from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from experiments.batch.cases import cases_of, check_configurations, runs_of
from experiments.batch.folder import Folder
from experiments.batch.manifest import enrol, note_used_code
from experiments.batch.plugin_code import plugins_of
from experiments.batch.report import Tracker, checked_formats, report, tracker
from experiments.batch.results import Report
from experiments.batch.settings import Experiment, anchored
from experiments.batch.tasks import proof_task, run_task
from experiments.batch.workers import Spread, Task, dask_workers, in_this_process, local_workers
from heuristics.driver.stopping import require_count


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
        proofs = [proof_task(case, experiment, plugins) for case in cases if not case.known]
        runs = [run_task(run, experiment, plugins) for run in runs_of(placed, cases)]
        try:
            _perform(proofs, "optima", folder, spread, track)
            _perform(runs, "runs", folder, spread, track)
        except KeyboardInterrupt:
            report(out, plot_formats=())
            raise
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


def _perform(tasks: list[Task], part: str, folder: Folder, spread: Spread, track: Tracker) -> None:
    """Store the record of each task that has no finished one."""
    tasks = [task for task in tasks if "order" not in folder.record(part, task.key)]
    for task, record in track(spread(tasks), total=len(tasks), desc=part):
        if record["stopped_by"] == "interrupt":
            raise KeyboardInterrupt
        folder.store(part, task.key, record | task.labels)
