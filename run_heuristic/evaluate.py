"""The `evaluate` command."""

from typer import Exit

from run_heuristic import options as shared
from run_heuristic import signals
from run_heuristic.outputs import Outputs
from run_heuristic.progress import busy
from run_heuristic.source import Source, reads_jobs


@reads_jobs
def evaluate(
    source: Source,
    file: shared.File,
    objective: shared.Objective = None,
    output: shared.Output = None,
    print_columns: shared.PrintColumns = None,
    plot: shared.Plot = None,
    json: shared.Json = False,
    verbose: shared.Verbose = False,
) -> None:
    """Score the file's own order, or its plan for several machines."""
    from run_heuristic import display
    from run_heuristic.timetable import print_schedule
    from run_heuristic.verdict import Verdict
    from vshape import Schedule
    from vshape.bounds.cheap import least_score
    from vshape.findings import Finding

    outputs = Outputs(output, plot, print_columns)
    jobs = source.read(file, objective, as_plan=True)
    outputs.spare(file, jobs.instance)
    with busy("scoring"):
        verdict = Verdict(
            Finding(Schedule.as_given(jobs.instance), least_score(jobs.instance)), verbose=verbose
        )
    stated, notices = jobs.instance.origin.machines, []
    if len(jobs.instance.machines) > 1 and (
        not stated or any(stated[job] is None for job in verdict.schedule)
    ):
        notices.append(
            "Each job that the file puts on no machine went, in turn, to the one that was free first."
        )
    with outputs.written_around(verdict.schedule):
        if json:
            display.print_json(**verdict.fields(jobs, notices))
        else:
            print_schedule(jobs, verdict, [("Quality", verdict.quality())], notices)
    raise Exit(signals.exit_status() if signals.received() else verdict.exit_status)
