"""What to minimise. A new objective is one file here, and one line in the table."""

import inspect
from pathlib import Path
from typing import Any

from vshape.errors import InputError, quoted
from vshape.objectives.late_jobs import LateJobs
from vshape.objectives.lateness import Lateness
from vshape.objectives.linear import Makespan, Mix, Total
from vshape.objectives.norm import norm
from vshape.objectives.protocol import Objective
from vshape.objectives.tardiness import Tardiness
from vshape.plugins import Catalogue, anchored

OBJECTIVES = Catalogue(
    "objective",
    "vshape.objectives",
    {
        "total": Total,
        "makespan": Makespan,
        "mix": Mix,
        "norm": norm,
        "tardiness": Tardiness,
        "lateness": Lateness,
        "late-jobs": LateJobs,
    },
)


def find_objective(choice: Any) -> Objective:
    """The objective for a name such as "norm:2", a `file.py:Name`, a class or an object."""
    if not isinstance(choice, str):
        return _built(choice, getattr(choice, "__name__", str(choice)), [])
    name, colon, argument = choice.strip().partition(":")
    if name in OBJECTIVES.built_in:
        return _built(OBJECTIVES.built_in[name], name, [argument] * bool(colon))
    found = _built(OBJECTIVES.find(choice), choice, [])
    if ".py:" in choice:
        found.__dict__["source"] = anchored(choice, Path.cwd())
    return found


def spelling(name: str) -> str:
    """The name with its argument, such as "mix:L"."""
    parameters = (
        inspect.signature(OBJECTIVES.built_in[name]).parameters if name in OBJECTIVES.built_in else ()
    )
    return name + "".join(f":{parameter.upper()}" for parameter in parameters)


def _built(found: Any, name: str, arguments: list[str]) -> Objective:
    if inspect.isabstract(found):
        raise InputError(f"the objective {name} lacks {' and '.join(sorted(found.__abstractmethods__))}")
    if inspect.isfunction(found) or (inspect.isclass(found) and issubclass(found, Objective)):
        signature = inspect.signature(found)
        try:
            signature.bind(*arguments)
        except TypeError:
            if name in OBJECTIVES.built_in:
                raise InputError(f"write the objective as {spelling(name)}") from None
        else:
            found = found(*arguments)
    if not isinstance(found, Objective):
        raise InputError(f"{quoted(name)} is not an Objective, or a subclass of it that needs no arguments")
    return found
