"""The `experiment` and `report` commands."""

import sys
from importlib.util import find_spec
from typing import TYPE_CHECKING, Annotated, Any

from typer import Argument, Exit, Option

from run_heuristic import options as shared
from run_heuristic import signals
from run_heuristic.outputs import plain_warnings
from run_heuristic.source import Source

if TYPE_CHECKING:
    from experiments import Report

_MOST_ROWS = 60
_PlotFormats = Annotated[str, Option(metavar="NAMES", help="Any of png, pdf and svg; or none.")]


@shared.with_groups
def experiment(
    source: Source,
    files: Annotated[
        list[str] | None, Argument(metavar="[FILE]...", help="Job files, or one .toml file of settings.")
    ] = None,
    config: Annotated[
        str | None, Option(metavar="PATH", help="A TOML file of settings. Options override it.")
    ] = None,
    objective: shared.Objective = None,
    file_format: Annotated[
        str | None, Option("--format", metavar="NAME", help="or-library, or or-library:JOBS, for such files.")
    ] = None,
    optima: Annotated[
        list[str] | None, Option(metavar="PATH", help="A file of the instances' known optima.")
    ] = None,
    best_known: Annotated[
        list[str] | None, Option(metavar="PATH", help="A file of their best known values.")
    ] = None,
    families: Annotated[
        str | None, Option(metavar="NAMES", help="[default: integer,u1,u0.1; none with files]")
    ] = None,
    jobs: Annotated[str | None, Option(metavar="SIZES", help="[default: 20,50]")] = None,
    instances: Annotated[
        int | None, Option(metavar="N", help="For each family and size.  [default: 5]")
    ] = None,
    heuristics: Annotated[
        str | None,
        Option(
            metavar="NAMES",
            help="Or 'default', the one that suits.  [default: hill-climbing,annealing,ils,tabu]",
        ),
    ] = None,
    neighborhood: shared.Neighborhoods = None,
    start: Annotated[
        str | None, Option(metavar="NAME", help="The start for every heuristic.  [default: greedy]")
    ] = None,
    param: shared.Params = None,
    iterations: shared.Iterations = None,
    evaluations: shared.Evaluations = None,
    time_limit: shared.TimeLimit = None,
    time_per_job: Annotated[
        float | None, Option(metavar="S", help="Add S seconds a job to the time limit.")
    ] = None,
    repeats: Annotated[
        int | None, Option(metavar="N", help="Runs of each heuristic on each instance.  [default: 1]")
    ] = None,
    seed: Annotated[
        int | None, Option(metavar="N", help="Seeds the instances and the runs.  [default: 0]")
    ] = None,
    exact_time_limit: Annotated[
        float | None, Option(metavar="S", help="The budget for each proof.  [default: 60]")
    ] = None,
    workers: Annotated[int, Option(metavar="N", help="The number of processes.")] = 1,
    scheduler: Annotated[
        str | None, Option(metavar="ADDRESS", help="Run on this Dask cluster instead.")
    ] = None,
    wait_for_workers: Annotated[float, Option(metavar="S", help="How long that cluster may have none.")] = 30,
    plot_format: _PlotFormats = "png",
    out: Annotated[
        str, Option(metavar="DIR", help="Where results go. The same command resumes.")
    ] = "vshape-experiment",
) -> None:
    """Compare heuristics against exact optima on many instances.

    Lists are comma-separated. Without a limit, each run has 2,000 iterations.
    """
    from dataclasses import replace

    from experiments import Experiment, run_experiment
    from run_heuristic.activity import activity

    job_files = [file for file in files or () if not file.endswith(".toml")]
    config = config or next((file for file in files or () if file.endswith(".toml")), None)
    given: dict[str, Any] = {
        "files": job_files or None,
        "families": _split(families),
        "jobs": jobs and [int(size) if size.isdecimal() else size for size in _split(jobs) or ()],
        "heuristics": _split(heuristics),
        "instances": instances,
        "iterations": iterations,
        "time_limit": time_limit,
        "evaluations": evaluations,
        "time_per_job": time_per_job,
        "objective": objective,
        "format": file_format,
        "optima": optima,
        "best_known": best_known,
        "reading": source.options() or None,
        "repeats": repeats,
        "seed": seed,
        "exact_time_limit": exact_time_limit,
    }
    given = {key: value for key, value in given.items() if value is not None}
    settings = Experiment.from_toml(config, **given) if config else Experiment(**given)
    adjusted = [
        replace(
            c,
            neighborhood=neighborhood or c.neighborhood,
            start=start or c.start,
            params=c.params | shared.pairs(param),
        )
        for c in settings.heuristics
    ]
    try:
        with plain_warnings(), activity() as current:
            findings = run_experiment(
                replace(settings, heuristics=adjusted),
                out,
                workers=workers,
                scheduler=scheduler,
                progress=current.track,
                wait_for_workers=wait_for_workers,
                plot_formats=_formats(plot_format),
            )
    except KeyboardInterrupt:
        sys.stderr.write("Interrupted. Finished runs are saved, and the same command carries on.\n")
        raise Exit(signals.exit_status()) from None
    _show(findings, out)
    raise Exit(int(bool(findings.failed)))


def report(
    folder: Annotated[str, Argument(metavar="DIR", help="An experiment's folder.")],
    plot_format: _PlotFormats = "png",
) -> None:
    """Rebuild an experiment's tables and plots without rerunning it."""
    import experiments
    from run_heuristic.activity import activity

    with plain_warnings(), activity() as current:
        current.working("scoring")
        findings = experiments.report(folder, plot_formats=_formats(plot_format), progress=current.track)
    _show(findings, folder)


def _split(text: str | None) -> list[str] | None:
    return None if text is None else [part.strip() for part in text.split(",")]


def _formats(text: str) -> list[str]:
    return [name for name in _split(text) or () if name != "none"]


def _show(findings: "Report", folder: str) -> None:
    from experiments.batch.tables import summary_tables
    from run_heuristic import display
    from vshape.errors import printable

    narrow = display.console().width < 100
    for table in summary_tables(findings):
        if len(table.rows) > _MOST_ROWS:
            display.print_notes([f"{table.title}: {len(table.rows)} rows, in summary.md."])
            continue
        shown = 7 if narrow and table.names > 1 else len(table.header)
        header = [
            text.replace(" ", "\n", 1).replace("hit\n% ", "hit %\n").replace("dev.\n% ", "dev. %\n")
            for text in table.header[:shown]
        ]
        display.print_table(header, [row[:shown] for row in table.rows], range(table.names), table.title)
        if table.notes:
            display.print_notes(table.notes)
    plots = "" if find_spec("matplotlib") else " Plots need the 'plot' extra."
    display.console().print(printable(f"Results are in {folder}.{plots}"))
    if findings.failed:
        first = findings.failed[0]
        cause = printable(f"{first.heuristic} on {first.instance}: {first.error}")
        sys.stderr.write(f"run_heuristic: {len(findings.failed)} runs failed. The first was {cause}\n")
