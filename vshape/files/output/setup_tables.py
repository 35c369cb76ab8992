"""An instance's setups as the table that `--setups` reads, and the jobs' places in it."""

from dataclasses import replace
from itertools import product
from typing import Any

from vshape.arithmetic.rational import exact_string
from vshape.files.cells.labels import plain
from vshape.instance import Instance
from vshape.model.setups import Setups, Travel


def with_common_labels(instance: Instance) -> Instance:
    """A table has one set of labels. Where a program gave each machine its own, the jobs' names serve."""
    tables = [each for each in (instance.setups, *instance.setups_on) if each]
    shapes = {isinstance(own, Setups) and (own.families, own.labels, len(own.times)) for own in tables}
    if len(shapes) < 2 and not any(isinstance(machine.setups, Travel) for machine in instance.machines):
        return instance
    jobs, machines = range(len(instance)), []
    for index, machine in enumerate(instance.machines):
        times = [[instance.setup(index, before, job) for job in jobs] for before in jobs]
        own = Setups(times, first=instance.first_setups(index))
        machines.append(replace(machine, setups=own, home=None, location=None))
    return instance.replace(machines=machines, setups=None)


def place_of(instance: Instance) -> Any:
    """A function from a job to its place, as a machine's home is written: a label, or coordinates."""
    setups = next(filter(None, instance.setups_on), None)
    if not isinstance(setups, Setups):
        return lambda job: setups and list(map(exact_string, setups.places[job]))
    labels = setup_labels(instance, setups)
    return lambda job: labels[setups.families[job]]


def setup_labels(instance: Instance, setups: Setups) -> list[str]:
    """The table's own if they can be read back, or else the jobs' names, or numbers."""
    size = len(setups.times)
    for labels in (setups.labels or (), instance.names if setups.families == tuple(range(size)) else ()):
        is_plain = all(label and label == label.strip() and label[0] not in "#(-=+:" for label in labels)
        if is_plain and len({label.casefold() for label in labels}) == len(labels) == size:
            return list(labels)
    return [f"family {number}" for number in range(1, size + 1)]


def setup_rows(instance: Instance) -> list[list[str]] | None:
    """As `--setups` reads them: a square table, or a row for each pair where machines have their own."""
    own = {machine.name: machine.setups for machine in instance.machines if machine.setups}
    if not (own or isinstance(instance.setups, Setups)):
        return None
    tables: dict[str, Any] = {"": instance.setups, **own} if instance.setups else own
    labels, unit = setup_labels(instance, next(iter(tables.values()))), instance.origin.unit
    texts = {value: exact_string(value) for each in tables.values() for value in each.values}
    if unit == "h" and any("/" in text for text in texts.values()):  # 20 min reads better than 1/3 h.
        unit, texts = "min", {value: exact_string(60 * value) for value in texts}
    origins = ["(start)" if "start" in map(plain, labels) else "start", *labels]
    rows = {name: (each.first, *each.times) for name, each in tables.items()}
    cells = {name: [[texts[time] for time in row] for row in rows[name]] for name in tables}
    if not own:
        return [[unit or "", *labels], *([at, *row] for at, row in zip(origins, cells[""], strict=True))]
    if None in instance.setups_on:
        cells[""] = [["0"] * len(labels)] * len(origins)
    pairs = product(cells, enumerate(origins), enumerate(labels))
    return [
        ["machine", "from", "to", f"time ({unit})" if unit else "time"],
        *([name, before, after, cells[name][row][column]] for name, (row, before), (column, after) in pairs),
    ]
