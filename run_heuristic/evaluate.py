"""The `evaluate` command."""

from typer import Exit

from run_heuristic import options as shared
from run_heuristic.outputs import Outputs
from run_heuristic.progress import busy
from run_heuristic.source import Source

_DEALT = "Each job that the file puts on no machine went, in turn, to the one that was free first."


@shared.with_groups
def evaluate(source: Source, outputs: Outputs, file: shared.File, objective: shared.Objective = None) -> None:
    """Score the file's own order, or its plan for several machines."""
    from run_heuristic.verdict import Verdict
    from vshape import Schedule
    from vshape.bounds.cheap import least_score

    instance = (jobs := outputs.checked(file, source.read(file, objective, as_plan=True))).instance
    with busy("scoring"):
        verdict = Verdict(Schedule.as_given(instance), least_score(instance), verbose=outputs.verbose)
    stated = instance.origin.machines or [None] * len(instance)
    is_dealt = len(instance.machines) > 1 and any(stated[job] is None for job in verdict.schedule)
    raise Exit(outputs.deliver(jobs, verdict, [_DEALT] * is_dealt))
