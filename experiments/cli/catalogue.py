"""Commands that need no job file: `generate` and `list`."""

import csv
import inspect
import sys
from contextlib import suppress
from typing import Annotated, Any

from typer import Option

from experiments.cli import options as shared


def generate(
    family: Annotated[str, Option(metavar="NAME", help="A family from 'run_heuristic list'.")] = "u1",
    jobs: Annotated[int, Option(metavar="N", help="The number of jobs.")] = 20,
    seed: shared.Seed = 0,
) -> None:
    """Print a random instance as CSV."""
    from experiments import families
    from vshape.arithmetic.rational import exact_string

    instance = families.generate(family, jobs, seed)
    columns = {"rate": instance.rates}
    if not instance.is_unit or family.startswith(("general", "due")):
        columns |= {"base_time": instance.base_times, "weight": instance.weights}
    columns |= {"due_date": instance.due_dates} if instance.has_due_dates else {}
    columns |= {"release_time": instance.release_times} if any(instance.release_times) else {}
    writer = csv.writer(sys.stdout, lineterminator="\n")
    writer.writerow(["job", *columns])
    writer.writerows(
        zip(instance.names, *(map(exact_string, column) for column in columns.values()), strict=True)
    )


def list_all() -> None:
    """Show the objectives, duration laws, heuristics, neighbourhoods, starts and families."""
    from experiments.cli import display
    from experiments.families import FAMILIES
    from heuristics.blocks.starts import STARTS
    from heuristics.driver.plugins import HEURISTICS
    from neighborhoods.names import NEIGHBORHOODS
    from vshape.durations import DURATIONS
    from vshape.objectives import OBJECTIVES

    sections = {
        "Objectives": dict(_describe_objective(OBJECTIVES, name) for name in OBJECTIVES.names()),
        "Duration laws": {name: _describe_law(name) for name in DURATIONS.names()},
        "Heuristics": {name: _describe(HEURISTICS, name, "") for name in HEURISTICS.names()},
        "Neighbourhoods": {
            name: _describe(NEIGHBORHOODS, name, f"{name}.") for name in NEIGHBORHOODS.names()
        },
        "Starts": STARTS,
        "Families": FAMILIES,
    }
    for title, entries in sections.items():
        display.console().print(title, style="bold underline")
        display.print_facts(entries.items())
        sys.stdout.write("\n")


def _describe_objective(catalogue: Any, name: str) -> tuple[str, str]:
    from vshape.objectives import spelling

    return spelling(name), _describe(catalogue, name, "").partition("\n")[0]


def _describe_law(name: str) -> str:
    from vshape.durations import DURATIONS, find_duration
    from vshape.errors import InputError, printable

    summary = _describe(DURATIONS, name, "").partition("\n")[0]
    with suppress(InputError):  # The summary says why it does not load.
        if columns := find_duration(name).columns:
            summary += f"\n  columns: {printable(', '.join(columns))}"
    return summary


def _describe(catalogue: Any, name: str, prefix: str) -> str:
    from heuristics.driver.parameters import parameters_of
    from vshape.errors import InputError, printable

    try:
        found = catalogue.find(name)
    except InputError as error:
        return printable(str(error))
    summary = printable((inspect.getdoc(found) or "").partition("\n")[0])
    summary += " Unit instances only." * getattr(found, "needs_v_shape", False)
    parameters = parameters_of(found).values() if callable(found) else ()
    settings = [f"{prefix}{p.name}={'(required)' if p.default is p.empty else p.default}" for p in parameters]
    return summary + f"\n  {printable(' '.join(settings))}" * bool(settings)
