"""Machines, setups and precedences as users state them."""

import numbers
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from graphlib import CycleError, TopologicalSorter
from typing import Any

from gmpy2 import mpq

from vshape.arithmetic.rational import Number, checked_number
from vshape.errors import InputError, quoted
from vshape.model.calendar import Stretch, checked_stretches

MAX_MACHINES = 1000
MAX_SETUP_LABELS = 2000


@dataclass(frozen=True, init=False)
class Machine:
    """A machine or crew. Its own `hours` replace the calendar's, and its closures add to the calendar's."""

    name: str
    speed: mpq
    available_from: mpq
    hours: tuple[Stretch, ...] | None
    closed: tuple[Stretch, ...]

    def __init__(
        self,
        name: object,
        speed: Number = 1,
        available_from: Number = 0,
        hours: Iterable[tuple[Number, Number]] | None = None,
        closed: Iterable[tuple[Number, Number]] = (),
    ) -> None:
        if not (isinstance(name, str | numbers.Number) and str(name).strip()):
            raise InputError(f"{quoted(name)} cannot name a machine; for a speed, write Machine(name, speed)")
        own = f"of machine {quoted(name)}"
        self.__dict__.update(
            name=str(name),
            speed=checked_number(speed, f"speed {own}"),
            available_from=checked_number(available_from, f"available_from {own}", None),
            hours=None if hours is None else checked_stretches(hours, f"hours {own}"),
            closed=checked_stretches(closed, f"closures {own}"),
        )
        if not self.speed:
            raise InputError(f"speed {own}: a speed of 0 would never finish a job")


@dataclass(frozen=True, init=False, repr=False)
class Setups:
    """`times[f][g]` comes between a job of family f and one of family g, and `first[g]` before a first job.

    `families` gives each job's index in the table. Without them, the table has a row for each job.
    """

    times: tuple[tuple[mpq, ...], ...]
    first: tuple[mpq, ...]
    families: tuple[int, ...]
    labels: tuple[str, ...] | None

    def __init__(
        self,
        times: Iterable[Iterable[Number]],
        *,
        first: Iterable[Number] | None = None,
        families: Iterable[int] | None = None,
        labels: Iterable[object] | None = None,
    ) -> None:
        rows = _as_list(times, "the setups must be a list of rows")
        if not 0 < (size := len(rows)) <= MAX_SETUP_LABELS:
            raise InputError(f"a table of setups has 1 to {MAX_SETUP_LABELS:,} rows, not {size:,}")
        own = range(size) if families is None else _as_list(families, "families must be a list of indices")
        for job, family in enumerate(own, 1):
            if not (isinstance(family, numbers.Integral) and 0 <= int(family) < size):
                raise InputError(f"family of job {job}: {quoted(family)} is no index from 0 to {size - 1}")
        names = None if labels is None else tuple(map(str, labels))
        if names is not None and not len(set(names)) == len(names) == size:
            raise InputError(f"the setups need a different label for each of their {size} rows")
        self.__dict__.update(
            times=tuple(_setup_row(row, f"row {number}", size) for number, row in enumerate(rows, 1)),
            first=(mpq(0),) * size if first is None else _setup_row(first, "the first row", size),
            families=tuple(map(int, own)),
            labels=names,
        )

    def between(self, previous: int | None, job: int) -> mpq:
        row = self.first if previous is None else self.times[self.families[previous]]
        return row[self.families[job]]

    @cached_property
    def values(self) -> set[mpq]:
        return set(self.first).union(*self.times)

    def __repr__(self) -> str:
        return f"<Setups among {len(self.times)}>"


def _as_list(given: Any, demand: str) -> list[Any]:
    """Going through text, a mapping or a data frame would give its letters, keys or labels."""
    if isinstance(given, str | Mapping) or hasattr(given, "columns") or not isinstance(given, Iterable):
        raise InputError(f"{demand}, not the {type(given).__name__} {quoted(given)}")
    return list(given)


def _setup_row(row: Iterable[Number], place: str, size: int) -> tuple[mpq, ...]:
    cells = _as_list(row, f"{place} of the setups must be a list of times")
    if len(cells) != size:
        raise InputError(f"{place} of the setups has {len(cells)} times, but the table has {size} rows")
    return tuple(
        cell
        if type(cell) is mpq and cell >= 0
        else checked_number(cell, f"setup in {place}, column {column}")
        for column, cell in enumerate(cells, 1)
    )


def checked_machines(given: Any) -> tuple[Machine, ...]:
    """From a count, names or machines."""
    is_count = isinstance(given, numbers.Integral)
    if not is_count:
        given = _as_list(given, "machines must be a count, or a list of names or of Machines")
    count = int(given) if is_count else len(given)
    if not 1 <= count <= MAX_MACHINES:
        raise InputError(f"a shop has 1 to {MAX_MACHINES:,} machines, not {count:,}")
    listed = range(1, count + 1) if is_count else given
    machines = tuple(each if isinstance(each, Machine) else Machine(each) for each in listed)
    names = [machine.name for machine in machines]
    if len(set(names)) < count:
        raise InputError(f"two machines are both named {quoted(max(names, key=names.count))}")
    return machines


def checked_references(
    given: Iterable[Any], jobs: Sequence[str], known: Sequence[str], column: str, kind: str
) -> tuple[tuple[int, ...], ...]:
    """For each job, the indices of the machines or jobs that it lists by name or by index."""
    index_of = {name: index for index, name in enumerate(known)}
    demand = f"{column} must be a sequence with a list for each of the {len(jobs)} jobs"
    if len(rows := _as_list(given, demand)) != len(jobs):
        raise InputError(demand)

    def index(job: str, item: Any) -> int:
        if isinstance(item, bool) or not isinstance(item, str | numbers.Integral):
            raise InputError(f"{column} of job {quoted(job)}: {quoted(item)} is neither a name nor an index")
        found = index_of.get(item, -1) if isinstance(item, str) else item
        if not 0 <= int(found) < len(known):
            raise InputError(f"{column} of job {quoted(job)}: there is no {kind} {quoted(item)}")
        return int(found)

    def listed(row: Any) -> Iterable[Any]:
        return () if row is None else row if isinstance(row, Iterable) and not isinstance(row, str) else [row]

    return tuple(
        tuple(sorted({index(job, item) for item in listed(row)})) for job, row in zip(jobs, rows, strict=True)
    )


def refuse_circles(after: Mapping[int, Iterable[int]], names: Sequence[str], what: str) -> None:
    try:
        TopologicalSorter(after).prepare()
    except CycleError as error:
        circle = [quoted(names[job]) for job in error.args[1]]
        shown = circle if len(circle) <= 21 else [*circle[:20], "…", circle[-1]]
        raise InputError(f"{what}: {' before '.join(shown)}") from None
