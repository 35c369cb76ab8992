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
    is_plain = {*instance.base_times, *instance.weights} == {1} and not family.startswith(("general", "due"))
    job_rows = _job_rows(instance, weighted=not (is_plain and instance.is_unit))
    tables, options = _shop_tables(instance), _options(instance)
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
    sys.stdout.write(shlex.join(["run_heuristic", str(files["jobs"]), *named, *options]) + "\n")


def _job_rows(instance: "Instance", *, weighted: bool) -> Rows:
    columns: dict[str, Sequence[Any]] = {"job": instance.names}
    if instance.duration.uses_rates:
        columns["rate"] = instance.rates
    if weighted:
        columns |= {"base_time": instance.base_times, "weight": instance.weights}
    if instance.has_due_dates:
        columns["due_date"] = instance.due_dates
    if any(instance.release_times):
        columns["release_time"] = instance.release_times
    if any(instance.max_times):
        columns["max_time"] = instance.max_times
    columns |= instance.columns
    if (setups := instance.setups) and setups.labels:
        columns["family"] = [setups.labels[family] for family in setups.families]
    machines = [machine.name for machine in instance.machines]
    for label, lists, names in (
        ("allowed_machines", instance.allowed_machines, machines),
        ("after", instance.after, instance.names),
    ):
        if any(lists):
            columns[label] = [";".join(names[index] for index in own) for own in lists]
    return [list(columns), *zip(*columns.values(), strict=True)]


def _shop_tables(instance: "Instance") -> dict[str, Rows]:
    """By the option that reads each."""
    tables: dict[str, Rows] = {}
    if _machines_differ(instance):
        rows = [(machine.name, machine.speed, machine.available_from) for machine in instance.machines]
        tables["machines"] = [("machine", "speed", "available_from"), *rows]
    if (setups := instance.setups) and setups.labels:
        labelled = zip(("start", *setups.labels), (setups.first, *setups.times), strict=True)
        tables["setups"] = [("hours", *setups.labels), *((label, *times) for label, times in labelled)]
    return tables


def _machines_differ(instance: "Instance") -> bool:
    return any(machine.speed != 1 or machine.available_from for machine in instance.machines)


def _options(instance: "Instance") -> list[str]:
    from experiments.shop_families import HOURS, MONDAY

    options = ["--time-unit", instance.origin.unit] if instance.origin.unit else []
    if instance.has_machines and not _machines_differ(instance):
        options += ["--machines", str(len(instance.machines))]
    if instance.duration.name != "linear":
        options += ["--duration", instance.duration.name]
    if instance.growth_from != "zero":
        options += ["--growth-from", instance.growth_from]
    if instance.calendar:
        options += ["--hours", HOURS, "--start-time", f"{MONDAY:%Y-%m-%d %H:%M}"]
    return options


def _write(rows: Rows, stream: TextIO) -> None:
    from vshape.arithmetic.rational import exact_string

    csv.writer(stream, lineterminator="\n").writerows(
        [cell if cell is None or isinstance(cell, str) else exact_string(cell) for cell in row]
        for row in rows
    )
