"""Options that several commands share."""

from typing import Annotated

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
Output = Annotated[str | None, Option(metavar="PATH", help="Write the schedule: .csv, .json or .xlsx.")]
PrintColumns = Annotated[
    str | None, Option(metavar="LIST", help="The columns of a crew's sheet.  [default: all of your own]")
]
Verbose = Annotated[
    bool, Option("--verbose", help="Also show the rates, all digits and the search's figures.")
]
Plot = Annotated[str | None, Option(metavar="PATH", help="Draw a picture: .png, .svg or .pdf.")]
Seed = Annotated[int, Option(metavar="N", help="The random seed.")]
Iterations = Annotated[int | None, Option(metavar="N", help="Stop a search after N iterations.")]
TimeLimit = Annotated[float | None, Option(metavar="S", help="Stop after S seconds.")]
Neighborhoods = Annotated[
    str | None, Option(metavar="NAMES", help="Comma-separated names or plug-ins.  [default: all that suit]")
]
Params = Annotated[list[str] | None, Option(metavar="KEY=VALUE", help="Set a parameter. May be repeated.")]


def pairs(given: list[str] | None, form: str = "--param takes KEY=VALUE") -> dict[str, str]:
    from vshape.errors import InputError, quoted

    found = {}
    for pair in given or ():
        key, equals, value = pair.partition("=")
        if not equals:
            raise InputError(f"{form}, not {quoted(pair)}")
        found[key.strip()] = value.strip()
    return found
