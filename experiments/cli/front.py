"""The `front` command."""

from typing import Annotated

from typer import Exit, Option

from experiments.cli import options as shared
from experiments.cli import signals
from experiments.cli.outputs import Outputs
from experiments.cli.source import Source, reads_jobs

_MOST_ROWS, _WIDEST_ORDER = 15, 56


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
    from experiments.cli import display
    from experiments.cli.activity import activity
    from experiments.plots import plot_front
    from vshape import decimal_string
    from vshape.errors import printable

    with activity() as current:
        found = pareto_front(
            jobs.instance,
            time_limit=time_limit,
            seed=seed,
            progress=lambda: current.working("tracing the front"),
        )
    name = jobs.instance.objective.name
    with outputs.after(found.write, lambda: plot_front(found).figure):
        if json:
            display.print_json(
                front=found.records(),
                complete=found.complete,
                objective_name=name,
                stopped_by=found.stopped_by,
                seconds=found.seconds,
                notes=jobs.notes,
                warnings=jobs.warnings,
            )
        else:
            shown = sorted({round(row * (len(found) - 1) / (_MOST_ROWS - 1)) for row in range(_MOST_ROWS)})
            rows = [
                [
                    str(point + 1),
                    decimal_string(each.objective, 10),
                    decimal_string(each.makespan, 10),
                    printable(", ".join(each.names[:30]), _WIDEST_ORDER),
                ]
                for point, each in ((point, found.schedules[point]) for point in shown)
            ]
            display.print_notes(jobs.notes)
            display.print_table(["point", printable(name), "makespan", "order"], rows, left=[3])
            count = f"{len(found):,}" + f", of which {len(rows)} are shown; --output writes all" * (
                len(rows) < len(found)
            )
            verdict = (
                "exact and complete (proven)"
                if found.complete
                else "approximate: found by Pareto local search, so better points may exist"
            )
            display.print_facts([("Points", count), ("Front", f"{verdict}, {found.seconds:.2f} s")])
            display.print_warnings(jobs.warnings)
    raise Exit(signals.exit_status() if signals.received() else 0)
