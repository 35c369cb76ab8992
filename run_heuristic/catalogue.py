"""The `list` command."""

import inspect
import sys
from contextlib import suppress
from typing import Any


def list_all() -> None:
    """Show the objectives, duration laws, heuristics, neighbourhoods, starts and families."""
    from experiments.families import FAMILIES
    from heuristics.blocks.starts import STARTS
    from heuristics.driver.plugins import HEURISTICS
    from neighborhoods.names import NEIGHBORHOODS
    from run_heuristic import display
    from vshape.durations import DURATIONS
    from vshape.objectives import OBJECTIVES, spelling

    sections = {
        "Objectives": {spelling(name): _summary(OBJECTIVES, name) for name in OBJECTIVES.names()},
        "Duration laws": {name: _describe_law(name) for name in DURATIONS.names()},
        "Heuristics": {name: _describe(HEURISTICS, name) for name in HEURISTICS.names()},
        "Neighbourhoods": {key: _describe(NEIGHBORHOODS, key, f"{key}.") for key in NEIGHBORHOODS.names()},
        "Starts": STARTS,
        "Families": FAMILIES,
    }
    for title, entries in sections.items():
        display.console().print(title, style="bold underline")
        display.print_facts(entries.items())
        sys.stdout.write("\n")


def _summary(catalogue: Any, name: str) -> str:
    return _describe(catalogue, name).partition("\n")[0]


def _describe_law(name: str) -> str:
    from vshape.durations import DURATIONS, find_duration
    from vshape.errors import InputError, printable

    summary = _summary(DURATIONS, name)
    with suppress(InputError):  # The summary says why it does not load.
        if columns := find_duration(name).columns:
            summary += f"\n  columns: {printable(', '.join(columns))}"
    return summary


def _describe(catalogue: Any, name: str, prefix: str = "") -> str:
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
