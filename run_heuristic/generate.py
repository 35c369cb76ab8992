"""The `generate` command."""

import csv
import shlex
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any, TextIO

from typer import Option

from run_heuristic import options as shared

if TYPE_CHECKING:
    from vshape import Instance

Rows = Iterable[Sequence[Any]]


def generate(
    family: Annotated[str, Option(metavar="NAME", help="A family from 'run_heuristic list'.")] = "u1",
    jobs: Annotated[int, Option(metavar="N", help="The number of jobs.")] = 20,
    seed: shared.Seed = 0,
    out: Annotated[
        str | None,
        Option(metavar="DIR", help="Write jobs.csv and the shop's tables here, and print their command."),
    ] = None,
) -> None:
    """Print a random instance as CSV."""
    from experiments import families
    from vshape.errors import InputError, printable
    from vshape.files.output.atomic import replacing

    instance = families.generate(family, jobs, seed)
    job_rows, (tables, options) = _job_rows(instance), _shop(instance)
    if out is None:
        _write(job_rows, sys.stdout)
        if tables:
            sys.stderr.write(f"These are the jobs alone. --out DIR also writes the {' and '.join(tables)}.\n")
        elif options:
            sys.stderr.write(f"Read these jobs with {shlex.join(options)}\n")
        return
    files = {name: Path(out, f"{name}.csv") for name in ("jobs", *tables)}
    try:
        if taken := [file for file in files.values() if file.exists()]:
            raise InputError(f"{printable(str(taken[0]))} exists already; choose another folder")
        Path(out).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot make the folder {printable(out)}: {error.strerror}") from None
    for name, rows in {"jobs": job_rows, **tables}.items():
        with replacing(files[name]) as scratch, scratch.open("w", newline="") as stream:
            _write(rows, stream)
    named = [word for name in tables for word in (f"--{name}", str(files[name]))]
    options += ["--objective", instance.objective.name] * instance.has_due_dates  # A file's default differs.
    sys.stdout.write(shlex.join(["run_heuristic", str(files["jobs"]), *named, *options]) + "\n")


def _job_rows(instance: "Instance") -> Rows:
    from vshape.files.output.instance_tables import job_columns

    columns = {column.label: cells for column, cells in job_columns(instance).items()}
    if instance.is_unit and not instance.has_due_dates and instance.unit_scale == instance.weights[0] == 1:
        del columns["base_time"], columns["weight"]
    if not instance.duration.uses_rates:
        del columns["rate"]
    return [list(columns), *zip(*columns.values(), strict=True)]


def _shop(instance: "Instance") -> tuple[dict[str, Rows], list[str]]:
    """The tables, by the option that reads each, and the other options."""
    from experiments.shop_families import HOURS
    from vshape.files.options import flag
    from vshape.files.output.instance_tables import shop_options

    stated, origin = shop_options(instance), instance.origin
    tables = {"setups": stated.pop("setups")} if "setups" in stated else {}
    if (machines := stated.pop("machines", None)) and isinstance(machines[0], dict):
        labels = list(dict.fromkeys(label for record in machines for label in record))
        tables = {"machines": [labels, *(list(map(record.get, labels)) for record in machines)], **tables}
    elif machines:
        stated["machines"] = str(len(machines))
    stated |= {"hours": instance.calendar and HOURS, "time_unit": origin.unit}
    stated |= {"start_time": origin.epoch and origin.epoch.text(instance.start_time)}
    return tables, [word for name, value in stated.items() if value for word in (flag(name), value)]


def _write(rows: Rows, stream: TextIO) -> None:
    csv.writer(stream, lineterminator="\n").writerows(rows)
