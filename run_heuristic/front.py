"""The `front` command."""

from functools import partial
from typing import TYPE_CHECKING

from typer import Exit

from run_heuristic import options as shared
from run_heuristic.outputs import BROKEN, Outputs
from run_heuristic.source import Source

if TYPE_CHECKING:
    from experiments import Front
    from vshape import Schedule

_MOST_ROWS, _MOST_MACHINES, _WIDEST_ORDER = 15, 6, 56
_APPROXIMATE = "approximate: found by Pareto local search, so better points may exist"


@shared.with_groups
def front(
    source: Source,
    file: shared.File,
    objective: shared.Objective = None,
    time_limit: shared.TimeLimit = None,
    seed: shared.Seed = 0,
    output: shared.Output = None,
    plot: shared.Plot = None,
    json: shared.Json = False,
) -> None:
    """Set the objective against the makespan: the Pareto front.

    It is exact and complete where that is in reach, and otherwise the result of a search.
    """
    outputs = Outputs(output, plot=plot)
    instance = (jobs := outputs.checked(file, source.read(file, objective), writes_schedule=False)).instance

    from experiments import pareto_front
    from experiments.plots import plot_front
    from run_heuristic import display
    from run_heuristic.activity import activity
    from run_heuristic.verdict import horizon_warnings

    with activity() as current:
        progress = partial(current.working, "tracing the front")
        found = pareto_front(instance, time_limit=time_limit, seed=seed, progress=progress)
    warnings = [*jobs.warnings, *horizon_warnings(instance, found.schedules[-1].makespan)]
    if is_broken := bool(found.schedules[0].overrun):
        warnings.append("BROKEN: no plan was found that keeps every hard limit.")
    with outputs.after(found.write, lambda: plot_front(found).figure):
        if json:
            head = {"objective_name": instance.objective.name, "front": found.records()}
            work = {key: getattr(found, key) for key in ("complete", "stopped_by", "seconds")}
            display.print_json(**head, **work, notes=jobs.notes, warnings=warnings)
        else:
            display.print_notes(jobs.notes)
            _print_front(found)
            display.print_warnings(warnings)
    raise Exit(BROKEN if is_broken else 0)


def _print_front(found: "Front") -> None:
    from run_heuristic import display
    from vshape import decimal_string
    from vshape.errors import printable
    from vshape.files.output.time_format import TimeFormat

    instance = found.schedules[0].instance
    moment = TimeFormat(instance).moment if instance.origin.unit else partial(decimal_string, digits=10)
    shown = sorted({round(row * (len(found) - 1) / (_MOST_ROWS - 1)) for row in range(_MOST_ROWS)})
    rows = [
        [str(point + 1), decimal_string(each.objective, 10), moment(each.makespan), _in_short(each)]
        for point, each in zip(shown, map(found.schedules.__getitem__, shown), strict=True)
    ]
    last = "plan" if instance.has_machines else "order"
    display.print_table(["point", printable(instance.objective.name), "makespan", last], rows, left=[3])
    rest = f", of which {len(rows)} are shown; --output writes all" * (len(rows) < len(found))
    verdict = "exact and complete (proven)" if found.complete else _APPROXIMATE
    display.print_facts([("Points", f"{len(found):,}{rest}"), ("Front", f"{verdict}, {found.seconds:.2f} s")])


def _in_short(schedule: "Schedule") -> str:
    """A line for each machine."""
    from vshape.errors import printable

    instance, lines = schedule.instance, []
    for machine, jobs in zip(instance.machines[:_MOST_MACHINES], schedule.plan, strict=False):
        names = ", ".join(instance.names[job] for job in jobs[:30])
        lines.append(printable(f"{machine.name}: {names}" if instance.has_machines else names, _WIDEST_ORDER))
    return "\n".join(lines if len(schedule.plan) <= _MOST_MACHINES else [*lines, "…"])
