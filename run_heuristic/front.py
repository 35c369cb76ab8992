"""The `front` command."""

from typing import TYPE_CHECKING, Annotated

from typer import Exit, Option

from run_heuristic import options as shared
from run_heuristic import signals
from run_heuristic.outputs import Outputs
from run_heuristic.source import Source, reads_jobs

if TYPE_CHECKING:
    from vshape import Schedule

_MOST_ROWS, _MOST_MACHINES, _WIDEST_ORDER = 15, 6, 56


@reads_jobs
def front(
    source: Source,
    file: shared.File,
    objective: shared.Objective = None,
    time_limit: shared.TimeLimit = None,
    seed: shared.Seed = 0,
    output: Annotated[
        str | None, Option(metavar="PATH", help="Write the front: .csv, .json or .xlsx.")
    ] = None,
    plot: shared.Plot = None,
    json: shared.Json = False,
) -> None:
    """Set the objective against the makespan: the Pareto front.

    It is exact and complete where that is in reach, and otherwise the result of a search.
    """
    outputs, jobs = Outputs(output, plot), source.read(file, objective)
    outputs.spare(file, jobs.instance, writes_schedule=False)

    from experiments import pareto_front
    from experiments.plots import plot_front
    from experiments.records import format_version
    from run_heuristic import display
    from run_heuristic.activity import activity
    from run_heuristic.verdict import horizon_warnings
    from vshape import decimal_string
    from vshape.errors import printable
    from vshape.files.output.time_format import TimeFormat

    with activity() as current:
        found = pareto_front(
            jobs.instance,
            time_limit=time_limit,
            seed=seed,
            progress=lambda: current.working("tracing the front"),
        )
    name, times = jobs.instance.objective.name, TimeFormat(jobs.instance)
    warnings = [*jobs.warnings, *horizon_warnings(jobs.instance, found.schedules[-1].makespan)]
    warnings += ["BROKEN: no plan was found that keeps every hard limit."] * bool(found.schedules[0].overrun)
    with outputs.after(found.write, lambda: plot_front(found).figure):
        if json:
            display.print_json(
                format_version=format_version(jobs.instance),
                front=found.records(),
                complete=found.complete,
                objective_name=name,
                stopped_by=found.stopped_by,
                seconds=found.seconds,
                notes=jobs.notes,
                warnings=warnings,
            )
        else:
            shown = sorted({round(row * (len(found) - 1) / (_MOST_ROWS - 1)) for row in range(_MOST_ROWS)})
            rows = [
                [
                    str(point + 1),
                    decimal_string(each.objective, 10),
                    times.moment(each.makespan)
                    if jobs.instance.origin.unit
                    else decimal_string(each.makespan, 10),
                    _in_short(each),
                ]
                for point, each in ((point, found.schedules[point]) for point in shown)
            ]
            display.print_notes(jobs.notes)
            display.print_table(
                ["point", printable(name), "makespan", "plan" if jobs.instance.has_machines else "order"],
                rows,
                left=[3],
            )
            count = f"{len(found):,}" + f", of which {len(rows)} are shown; --output writes all" * (
                len(rows) < len(found)
            )
            verdict = (
                "exact and complete (proven)"
                if found.complete
                else "approximate: found by Pareto local search, so better points may exist"
            )
            display.print_facts([("Points", count), ("Front", f"{verdict}, {found.seconds:.2f} s")])
            display.print_warnings(warnings)
    raise Exit(signals.exit_status() if signals.received() else 3 * bool(found.schedules[0].overrun))


def _in_short(schedule: "Schedule") -> str:
    """A line for each machine."""
    from vshape.errors import printable

    instance, lines = schedule.instance, []
    for machine, jobs in zip(instance.machines[:_MOST_MACHINES], schedule.plan, strict=False):
        names = ", ".join(instance.names[job] for job in jobs[:30])
        lines.append(printable(f"{machine.name}: {names}" if instance.has_machines else names, _WIDEST_ORDER))
    return "\n".join(lines if len(schedule.plan) <= _MOST_MACHINES else [*lines, "…"])
