"""From what users give for a field to the value that an instance holds."""

import numbers
from collections.abc import Iterable, Mapping, Sequence, Set
from graphlib import CycleError, TopologicalSorter
from itertools import islice
from typing import Any

from gmpy2 import mpq

from vshape.arithmetic.rational import checked_number
from vshape.errors import InputError, quoted
from vshape.model.calendar import checked_stretches
from vshape.model.fields import Field, Kind

MAX_JOBS = 1_000_000


def is_missing(value: Any) -> bool:
    """Whether it is None, empty text, NaN, or pandas' own mark for a gap."""
    if isinstance(value, str | numbers.Number):
        return bool(value != value or value == "")
    return value is None or type(value).__name__ in ("NAType", "NaTType")


def checked_value(row: Field, value: Any, place: str, known: Mapping[str, int] | None = None) -> Any:
    """One value of a field. `place` begins a message, and `known` has the names that it may refer to."""
    if not row.required and is_missing(value):
        return row.default
    if row.kind.is_number:
        return checked_number(value, place, row.least)
    match row.kind:
        case Kind.TEXT:
            return str(value)
        case Kind.LABELS:
            return tuple(sorted(set(map(str, _listed(value)))))
        case Kind.JOBS | Kind.MACHINES:
            what = "job" if row.kind is Kind.JOBS else "machine"
            return tuple(sorted(set(checked_indices(value, known or {}, place, what))))
        case Kind.STRETCHES:
            return checked_stretches(value, place)
        case Kind.PLACE:
            return str(value) if isinstance(value, str | numbers.Number) else checked_pair(value, place)
    return value


def checked_column(
    row: Field, values: Any, names: Sequence[str] = (), known: Mapping[str, int] | None = None
) -> tuple[Any, ...]:
    """A field's value for each job. Given the jobs' `names`, there must be as many."""
    is_number = row.kind.is_number
    plural = row.name.replace("_", " ") if is_number else row.name
    what = "of numbers" if is_number else f"with a {'text' if row.kind is Kind.TEXT else 'list'} for each job"
    demand = f"{'the ' * is_number}{plural} must be a sequence {what}"
    if hasattr(values, "columns"):
        raise InputError(f"{demand}, not a table; use as_instance(table)")
    if isinstance(values, str | bytes | Mapping | Set) or not isinstance(values, Iterable):
        raise InputError(f"{demand}, not a {type(values).__name__}")
    column = list(islice(values, MAX_JOBS + 1))
    if len(column) > MAX_JOBS:
        raise InputError(f"there are more than {MAX_JOBS:,} jobs")
    if names and len(column) != len(names):
        raise InputError(f"there are {len(names)} rates but {len(column)} {plural}")
    for job, value in enumerate(column):
        if not (is_number and type(value) is mpq and (row.least is None or value >= row.least)):
            name = job + 1 if known is None else quoted(names[job])
            column[job] = checked_value(row, value, f"{row.words} of job {name}", known)
    return tuple(column)


def checked_indices(given: Any, known: Mapping[str, int], place: str, what: str) -> list[int]:
    """The jobs or machines that are listed by name or by index."""
    indices = []
    for item in _listed(given):
        if isinstance(item, bool) or not isinstance(item, str | numbers.Integral):
            raise InputError(f"{place}: {quoted(item)} is neither a name nor an index")
        indices.append(known.get(item, -1) if isinstance(item, str) else int(item))
        if not 0 <= indices[-1] < len(known):
            raise InputError(f"{place}: there is no {what} {quoted(item)}")
    return indices


def checked_pair(given: Any, place: str) -> tuple[mpq, mpq]:
    parts = list(_listed(given))
    if len(parts) != 2 or any(map(is_missing, parts)):
        raise InputError(f"{place}: {quoted(given)} is not a pair of coordinates")
    return checked_number(parts[0], place, None), checked_number(parts[1], place, None)


def _listed(given: Any) -> Iterable[Any]:
    return given if isinstance(given, Iterable) and not isinstance(given, str) else [given]


def as_list(given: Any, demand: str) -> list[Any]:
    """Going through text, a mapping or a data frame would give its letters, keys or labels."""
    if isinstance(given, str | Mapping) or hasattr(given, "columns") or not isinstance(given, Iterable):
        raise InputError(f"{demand}, not the {type(given).__name__} {quoted(given)}")
    return list(given)


def refuse_circles(after: Mapping[int, Iterable[int]], names: Sequence[str], what: str) -> None:
    try:
        TopologicalSorter(after).prepare()
    except CycleError as error:
        circle = [quoted(names[job]) for job in error.args[1]]
        shown = circle if len(circle) <= 21 else [*circle[:20], "…", circle[-1]]
        raise InputError(f"{what}: {' before '.join(shown)}") from None
