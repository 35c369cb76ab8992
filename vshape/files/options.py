"""What the user said about a file, and what the reader has to say back."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import timedelta, tzinfo
from types import SimpleNamespace
from typing import Any, NamedTuple

from gmpy2 import mpq

from vshape.arithmetic.rational import checked_number
from vshape.durations import find_duration
from vshape.errors import InputError, quoted
from vshape.files.cells.labels import JOBS, MACHINES, ROLE_OPTIONS, plain
from vshape.files.cells.moments import clock_of, is_moment
from vshape.files.cells.units import SECONDS, seconds_in, unit_named
from vshape.files.cells.zones import place_named
from vshape.model.jobs import Job
from vshape.objectives import find_objective

NO_RATES = "none"  # --column rate=none
_CHOICES = {
    "date_order": ("dmy", "mdy"),
    "decimal": ("point", "comma"),
    "growth_from": ("zero", "release", "maintenance"),
}


class Row(NamedTuple):
    number: int
    cells: Sequence[Any]  # Text, or numbers, dates and durations where the source has types.


class TableStyle(NamedTuple):
    unit: str = "row"  # What messages call a row.
    delimiter: str = ""  # Only text has one.
    is_typed_in: bool = True  # Whether a person laid it out, with comments, totals and footers.


class RawTable(NamedTuple):
    """The header and the rows under it, before any cell is understood."""

    labels: Sequence[str]
    rows: Iterable[Row]
    layout: TableStyle
    above: Sequence[Row] = ()
    book: Any = None  # The workbook, if the table is on a sheet.
    sheet: str = ""
    source: str = ""  # What messages call a table beside the jobs.


@dataclass
class Report:
    """What the reader has to say about a file."""

    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    unused: list[str] = field(default_factory=list)  # The columns, rows and sheets for the one warning.
    inputs: list[str] = field(default_factory=list)  # The paths of the tables beside the jobs.
    sheets: set[tuple[bytes, str]] = field(default_factory=set)  # Those that were read, with their workbooks.
    ignored: set[str] = field(default_factory=set)  # The labels of --ignore-column that were found.
    is_whole: bool = True  # Whether a plan written from the instance would hold everything in the file.

    def not_used(self, what: str) -> None:
        """List something that a written plan would not carry along either."""
        self.unused.append(what)
        self.is_whole = False

    def left_out(self, note: str) -> None:
        self.notes.append(note)
        self.is_whole = False


class ReadOptions(SimpleNamespace):
    """The options of `read_jobs` under their names, as they were given. `parse` adds what they mean."""

    # These come from a written plan.
    stored_machines: Any = None
    holiday_dates: Sequence[str] | None = None
    is_old_plan = False  # Of version 1 to 3, whose meaning is kept.
    gone_machines: Sequence[str] = ()  # Stored, but not named again.

    def __init__(self, **given: Any) -> None:
        super().__init__(**given)
        self.report = Report()
        self.parse()

    def parse(self) -> None:
        """Check and interpret the options. A written plan fills in some, and then calls this again."""
        for name, choices in _CHOICES.items():
            if (given := getattr(self, name)) not in (None, *choices):
                raise InputError(f"{flag(name)} takes {' or '.join(choices)}, not {quoted(given)}")
        self.start_time: Any = _unless_none(_start, self.start_time)
        self.time_unit: str | None = _unless_none(_unit, self.time_unit)
        self.relative_rates: str | None = _unless_none(_unit, self.relative_rates)
        self.objective: Any = _unless_none(find_objective, self.objective)
        self.law = find_duration("linear" if self.duration is None else self.duration)
        self.ignored = [str(label).strip() for label in _listed(self.ignore_columns)]
        self.skipped_rows = list(map(_row_span, _words(self.ignore_rows)))
        self.skipped_statuses, self.started_statuses = _words(self.skip_status), _words(self.started_status)
        self.priority_weights = _unless_none(_priority_weights, self.priorities)
        self.zone: tzinfo | None = _unless_none(place_named, self.time_zone)
        self.due_clock: timedelta | None = _unless_none(_due_clock, self.due_at)
        self.day_seconds: mpq | None = _unless_none(_day_seconds, self.day_length)
        known = (*Job._fields, "grows_from", *["wear"] * self.law.uses_wear)
        formulas = {"duration law": self.law, "objective": self.objective}
        self.own_columns = {  # With who needs each.
            name: f"the {kind} {formula.name}"
            for kind, formula in formulas.items()
            for name in getattr(formula, "columns", ())
            if name not in known
        }
        self.chosen = _roles(self.columns or {}, [*JOBS.fields, *MACHINES.fields, *self.own_columns])

    @property
    def needs_rates(self) -> bool:
        """Whether a table of jobs without a column of rates has to be refused."""
        return self.law.uses_rates and self.law.name != "wear" and self.chosen.get("rate") != NO_RATES

    def lacking(self, role: str) -> str | None:
        """The option without which a column of the jobs with this role is not used."""
        if role.partition(":")[0] == "wear":
            return None if self.law.uses_wear and self.law.may_read("wear") else "--duration wear"
        if (option := ROLE_OPTIONS.get(role)) is None or (role == "status" and self.started_status):
            return None
        is_stored = option == "machines" and self.machines is None and self.stored_machines
        return flag(option) if is_none(getattr(self, option)) and not is_stored else None

    def ignores_row(self, number: int) -> bool:
        return any(number in span for span in self.skipped_rows)


def flag(option: str) -> str:
    """The option as the command line spells it."""
    return f"--{option.replace('_', '-')}"


def is_none(given: Any) -> bool:
    """Whether the option is not given. The word `none` takes back what a written plan states."""
    return given is None or (isinstance(given, str) and given.strip().casefold() == "none")


def priority_key(priority: Any) -> str:
    return str(priority).strip().casefold().removesuffix(".0")


def _unless_none(parse: Callable[[Any], Any], given: Any) -> Any:
    return None if given is None else parse(given)


def _listed(given: Any) -> list[Any]:
    return [given] if isinstance(given, str | int) else list(given or ())


def _words(given: Any) -> set[str]:
    return {word.strip().casefold() for word in ",".join(map(str, _listed(given))).split(",")} - {""}


def _roles(columns: Any, known: list[str]) -> dict[str, str]:
    if not isinstance(columns, Mapping):
        raise InputError("columns must map roles to labels, such as {'base_time': 'Hours'}")
    roles, chosen = {plain(role): role for role in known}, {}
    for given, label in columns.items():
        role, colon, machine = str(given).partition(":")
        if plain(role) not in roles:
            raise InputError(f"a column's role is one of {', '.join(roles.values())}, not {quoted(given)}")
        if colon and not getattr(JOBS.fields.get(roles[plain(role)]), "by_machine", False):
            raise InputError(f"--column {quoted(given)}: {role} cannot differ by machine")
        chosen[roles[plain(role)] + colon + machine.strip()] = str(label).strip()
    return chosen


def _start(given: Any) -> Any:
    """A number, or else a moment, which is read with the file's dates."""
    if is_moment(given):
        return given
    if re.search(r"(?i)^(0\d{3}|20\d\d[01]\d[0-3]\d)$|[a-df-z]", given.strip() if type(given) is str else ""):
        raise InputError(f"start time: write {quoted(given)} as in 2027-03-01 08:00, as in 08:00, or as 4.0")
    return checked_number(given, "start time")


def _unit(given: Any) -> str:
    if (unit := unit_named(given)) is None:
        raise InputError(f"a unit of time is s, min, h, days or weeks, not {quoted(given)}")
    return unit


def _due_clock(given: Any) -> timedelta:
    if (clock := clock_of(given)) is None or clock > timedelta(days=1):
        raise InputError(f"--due-at takes a clock time such as 17:00, not {quoted(given)}")
    return clock


def _day_seconds(given: Any) -> mpq:
    if not 0 < (seconds := seconds_in(given) or seconds_in(f"{given} h") or 0) <= SECONDS["days"]:
        raise InputError(f"--day-length takes a length of up to 24h, such as 8h, not {quoted(given)}")
    return seconds


def _priority_weights(given: Any) -> dict[str, mpq]:
    pairs = [part.split("=") for part in re.split("[,;]", str(given)) if part.strip()]
    if not (isinstance(given, Mapping) or set(map(len, pairs)) == {2}):
        raise InputError(f"--priorities takes a list such as 'High=5,Medium=2,Low=1', not {quoted(given)}")
    weights: dict[str, mpq] = {}
    for priority, weight in given.items() if isinstance(given, Mapping) else pairs:
        value = checked_number(weight, f"--priorities: the weight of {quoted(priority)}")
        if weights.setdefault(priority_key(priority), value) != value:
            raise InputError(f"--priorities gives {quoted(priority)} two weights")
    return weights


def _row_span(text: str) -> range:
    if not (found := re.fullmatch(r"(\d+)(?:-(\d+))?", text)):
        raise InputError(f"a row to ignore is a number, or a range such as 5-9, not {quoted(text)}")
    return range(int(found[1]), int(found[2] or found[1]) + 1)
