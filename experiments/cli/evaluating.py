"""The `evaluate` command."""

from experiments.cli import options as shared
from experiments.cli.outputs import Outputs
from experiments.cli.progress import busy
from experiments.cli.source import Source, reads_jobs


@reads_jobs
def evaluate(
    source: Source,
    file: shared.File,
    objective: shared.Objective = None,
    output: shared.Output = None,
    plot: shared.Plot = None,
    json: shared.Json = False,
) -> None:
    """Score the file's own order."""
    from experiments.cli import display
    from vshape import Schedule
    from vshape.bounds.cheap import least_score
    from vshape.findings import Finding

    outputs = Outputs(output, plot)
    jobs = source.read(file, objective)
    outputs.spare(file, jobs.instance)
    with busy("scoring"):
        found = Finding(Schedule(jobs.instance), least_score(jobs.instance))
        display.prepare(found)
    with outputs.written_around(found.schedule):
        if json:
            display.print_json(**display.schedule_fields(jobs, found))
        else:
            display.print_schedule(jobs, found.schedule, [("Quality", display.quality(found))])
