"""The arguments of an instance, each checked by itself and brought into the form that `Jobs` holds."""

from collections.abc import Mapping, Sequence, Sized
from keyword import iskeyword
from typing import Any

from gmpy2 import mpq

from vshape.durations import Duration, Linear, SinceMaintenance, find_duration
from vshape.errors import InputError, quoted
from vshape.model.checks import as_list, checked_column, checked_indices, checked_value
from vshape.model.fields import JOB_FIELDS, SHOP_FIELDS, Field, Kind
from vshape.model.jobs import Job
from vshape.model.shop import Machine, checked_machines
from vshape.plugins import Formula

_ONE_MACHINE = (Machine("1"),)


def checked_fields(given: Mapping[str, Any]) -> dict[str, Any]:
    """Every attribute of `Jobs`, from the arguments of `Instance`."""
    rows = {row.name: row for row in JOB_FIELDS}
    own = {row.name: checked_value(row, given.get(row.name), row.words) for row in SHOP_FIELDS}
    own["duration"] = _law(own["duration"], own["growth_from"])
    own["has_machines"] = own["machines"] is not None
    own["machines"] = checked_machines(own["machines"]) if own["has_machines"] else _ONE_MACHINE
    if not (rates := checked_column(rows.pop("rates"), given["rates"])):
        raise InputError("there are no jobs")
    names = tuple(map(str, range(1, len(rates) + 1)))
    if (stated := given["names"]) is not None:
        names = checked_column(rows["names"], list(stated) if isinstance(stated, str) else stated, names)
    known = {Kind.JOBS: _indices(names), Kind.MACHINES: _indices([each.name for each in own["machines"]])}
    own["by_machine"] = _by_machine(own["by_machine"], known[Kind.MACHINES], names)
    if own_times := [each["base_times"] for each in own["by_machine"].values() if "base_times" in each]:
        rows["base_times"] = rows["base_times"]._replace(default=None, required=False)
    if own["growth_from"] == "release" or given["grows_from"] is not None:
        rows["release_times"] = rows["release_times"]._replace(least=None)
    for name, row in rows.items():
        if name != "names" and (values := given.get(name)) is not None:
            own[name] = checked_column(row, values, names, known.get(row.kind))
        own.setdefault(name, (row.default,) * len(names))
    untimed = (job for job, time in enumerate(own["base_times"] if own_times else ()) if time is None)
    own["timed_by_machine"] = frozenset(untimed)
    if own["timed_by_machine"]:
        own["base_times"] = tuple(map(_plain_or_least, own["base_times"], *own_times))
    if given["grows_from"] is not None:
        pairs = zip(own["release_times"], own["grows_from"], strict=True)
        own["release_times"] = tuple(release if age is None else max(release, age) for release, age in pairs)
    further = own["columns"].items()
    own["columns"] = {name: further_column(name, values, own["duration"], names) for name, values in further}
    own["kept"] = _kept(own["kept"], known[Kind.MACHINES], known[Kind.JOBS])
    return own | {"rates": rates, "names": names}


def further_column(name: str, values: Any, formula: Formula, names: Sequence[str] = ()) -> tuple[mpq, ...]:
    """The numbers that a formula reads as job.NAME."""
    is_name = isinstance(name, str) and name.isidentifier() and not (iskeyword(name) or name.startswith("_"))
    if not is_name or name in (*Job._fields, "grows_from"):
        raise InputError(f"{quoted(name)} cannot name a further column: a formula reads it as job.NAME")
    row = Field(name, name, Kind.NUMBER, least=0 if name in formula.non_negative else None, required=True)
    return checked_column(row, values, names)


def by_machine_name(given: Any, machines: Mapping[str, int], what: str) -> list[Any]:
    """A list for each machine, from such lists or from a mapping of some machines' names to theirs."""
    if isinstance(given, Mapping):
        if unknown := [name for name in given if name not in machines]:
            raise InputError(f"{what} names the machine {quoted(unknown[0])}, which is not in the shop")
        return [given.get(name, ()) for name in machines]
    demand = f"{what} must have a list of jobs for each of the {len(machines)} machines"
    if len(lists := as_list(given, demand)) != len(machines):
        raise InputError(demand)
    return lists


def _law(choice: Any, growth_from: str) -> Duration:
    if growth_from not in ("zero", "release", "maintenance"):
        raise InputError(f"jobs grow from zero, release or maintenance, not from {quoted(growth_from)}")
    law = find_duration(choice)
    if type(law) in (Linear, SinceMaintenance):
        return SinceMaintenance() if growth_from == "maintenance" else Linear()
    if growth_from == "maintenance":
        raise InputError(f"growth from maintenance is a duration law itself, so it cannot go with {law.name}")
    return law


def _indices(names: Sequence[str]) -> dict[str, int]:
    seen: dict[str, int] = {}
    for job, name in enumerate(names):
        if seen.setdefault(name, job) != job:
            raise InputError(f"jobs {seen[name] + 1} and {job + 1} are both named {quoted(name)}")
    return seen


def _by_machine(given: Any, machines: Mapping[str, int], names: Sequence[str]) -> dict[str, Any]:
    rows = {row.name: row for row in JOB_FIELDS if row.by_machine}
    if not (isinstance(given, Mapping) and all(isinstance(own, Mapping) for own in given.values())):
        raise InputError('by_machine must be a mapping such as {"Ash": {"base_times": [3, None]}}')
    found: dict[str, Any] = {}
    for machine, own in zip(machines, by_machine_name(given, machines, "by_machine"), strict=True):
        if unknown := [name for name in own if name not in rows]:
            raise InputError(f"{', '.join(rows)} may differ by machine, but not {quoted(unknown[0])}")
        for name in filter(own.__contains__, rows):
            row = rows[name]._replace(column=f"{rows[name].column}:{machine}", default=None, required=False)
            column = checked_column(row, own[name], names)
            if column.count(None) < len(column):
                found.setdefault(machine, {})[name] = column
    return found


def _plain_or_least(plain: mpq | None, *own: mpq | None) -> mpq:
    return min((time for time in own if time is not None), default=mpq(0)) if plain is None else plain


def _kept(given: Any, machines: Mapping[str, int], jobs: Mapping[str, int]) -> tuple[tuple[int, ...], ...]:
    lists = [] if isinstance(given, Sized) and not len(given) else by_machine_name(given, machines, "kept")
    kept = tuple(tuple(checked_indices(own, jobs, "kept", "job")) for own in lists)
    return kept if any(kept) else ()
