"""Commands that need no job file: `generate` and `list`."""

import csv
import inspect
import sys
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
    if family.startswith("general"):
        columns |= {"base_time": instance.base_times, "weight": instance.weights}
    writer = csv.writer(sys.stdout, lineterminator="\n")
    writer.writerow(["job", *columns])
    writer.writerows(
        zip(instance.names, *(map(exact_string, column) for column in columns.values()), strict=True)
    )


def list_all() -> None:
    """Show the heuristics, neighbourhoods, starts and families."""
    from experiments.cli import display
    from experiments.families import FAMILIES
    from heuristics.plugins import HEURISTICS, NEIGHBORHOODS
    from heuristics.starts import STARTS

    sections = {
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


def _describe(catalogue: Any, name: str, prefix: str) -> str:
    from heuristics.parameters import parameters_of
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
