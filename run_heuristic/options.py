"""Options that several commands share."""

import inspect
from collections.abc import Callable
from dataclasses import fields, is_dataclass
from functools import wraps
from typing import Annotated, Any

from typer import Argument, Option

File = Annotated[str, Argument(metavar="FILE", help="The jobs: CSV, TSV, a list, JSON or xlsx; - for stdin.")]
Objective = Annotated[
    str | None,
    Option(
        metavar="NAME",
        help="What to minimise: a name from 'list', or file.py:Name.  [default: a written plan's own; "
        "tardiness with due dates; else total]",
    ),
]
Evaluations = Annotated[int | None, Option(metavar="N", help="Stop a search once N moves have been priced.")]
Json = Annotated[bool, Option("--json", help="Print one JSON object and nothing else.")]
Output = Annotated[str | None, Option(metavar="PATH", help="Write the result: .csv, .json or .xlsx.")]
Plot = Annotated[str | None, Option(metavar="PATH", help="Draw a picture: .png, .svg or .pdf.")]
Seed = Annotated[int, Option(metavar="N", help="The random seed.")]
Iterations = Annotated[int | None, Option(metavar="N", help="Stop a search after N iterations.")]
TimeLimit = Annotated[float | None, Option(metavar="S", help="Stop after S seconds.")]
Neighborhoods = Annotated[
    str | None, Option(metavar="NAMES", help="Comma-separated names or plug-ins.  [default: all that suit]")
]
Params = Annotated[list[str] | None, Option(metavar="KEY=VALUE", help="Set a parameter. May be repeated.")]


def with_groups(command: Callable[..., None]) -> Callable[..., None]:
    """Replace each of a command's arguments that is a dataclass by the options that make it up."""
    own = dict(inspect.signature(command).parameters)
    groups: Any = {name: own.pop(name).annotation for name in list(own) if is_dataclass(own[name].annotation)}

    @wraps(command)
    def with_options(**given: Any) -> None:
        for name, group in groups.items():
            given[name] = group(**{option.name: given.pop(option.name) for option in fields(group)})
        command(**given)

    for group in groups.values():
        own |= inspect.signature(group).parameters
    parameters = [parameter.replace(kind=parameter.KEYWORD_ONLY) for parameter in own.values()]
    with_options.__dict__["__signature__"] = inspect.Signature(parameters)
    with_options.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    return with_options


def pairs(given: list[str] | None, form: str = "--param takes KEY=VALUE") -> dict[str, str]:
    from vshape.errors import InputError, quoted

    found = {}
    for pair in given or ():
        key, equals, value = pair.partition("=")
        if not equals:
            raise InputError(f"{form}, not {quoted(pair)}")
        found[key.strip()] = value.strip()
    return found
