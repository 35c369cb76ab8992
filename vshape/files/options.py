"""What the user said about a file, and what the reader has to say back."""

import re
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import timedelta, tzinfo
from typing import Any, NamedTuple

from gmpy2 import mpq

from vshape.arithmetic.rational import checked_number
from vshape.durations import find_duration
from vshape.errors import InputError, quoted
from vshape.files.cells.labels import JOBS, MACHINES, ROLE_OPTIONS, plain
from vshape.files.cells.moments import clock_of, is_moment
from vshape.files.cells.numerals import DecimalMark
from vshape.files.cells.units import SECONDS, duration, unit_named
from vshape.files.cells.zones import zone_named
from vshape.model.jobs import Job
from vshape.objectives import find_objective

NO_RATES = "none"  # --column rate=none
_NO_COMMA = re.compile(r"=[\d.]+ [^,;]*=")  # As in "High=5 Low=1".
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

    def left_out(self, note: str) -> None:
        self.notes.append(note)
        self.is_whole = False


@dataclass
class ReadOptions:
    """The fields are the options of `read_jobs`, as they were given. `parse` adds what they mean."""

    coefficients: bool = False
    start_time: Any = None
    encoding: str | None = None
    decimal: DecimalMark | None = None
    columns: Mapping[str, Any] | None = None
    ignore_columns: Iterable[Any] = ()
    ignore_rows: Iterable[Any] = ()
    sheet: str | int | None = None
    time_unit: str | None = None
    date_order: str | None = None
    objective: Any = None
    duration: Any = None
    growth_from: str | None = None
    relative_rates: str | None = None
    priorities: Any = None
    skip_status: Any = None
    started_status: Any = None
    machines: Any = None
    setups: Any = None
    travel_speed: Any = None
    setup_cost: Any = None
    hours: Any = None
    closed: Any = None
    holidays: str | None = None
    time_zone: Any = None
    due_at: Any = None
    day_length: Any = None
    went_to_plan: bool = False
    keep_until: Any = None
    change_cost: Any = None
    as_plan: bool = False

    # These come from a written plan.
    stored_machines: Any = field(default=None, init=False)
    holiday_dates: Sequence[str] | None = field(default=None, init=False)
    is_old_plan: bool = field(default=False, init=False)  # Of version 1 to 3, whose meaning is kept.
    gone_machines: Sequence[str] = field(default=(), init=False)  # Stored, but not named again.

    report: Report = field(default_factory=Report, init=False)

    def __post_init__(self) -> None:
        self.given_growth_from = self.growth_from
        self.ignore_columns, self.ignore_rows = _listed(self.ignore_columns), _listed(self.ignore_rows)
        self.parse()

    def parse(self) -> None:
        """Check and interpret the options. A written plan fills in some, and then calls this again."""
        for name, choices in _CHOICES.items():
            if (given := getattr(self, name)) not in (None, *choices):
                raise InputError(f"{flag(name)} takes {' or '.join(choices)}, not {quoted(given)}")
        if self.start_time is not None and not is_moment(self.start_time):
            self.start_time = _start_number(self.start_time)
        self.time_unit = _unless_none(_unit, self.time_unit, "the time unit")
        self.relative_rates = _unless_none(_unit, self.relative_rates, "the period of --relative-rates")
        self.objective = _unless_none(find_objective, self.objective)
        self.law = find_duration("linear" if self.duration is None else self.duration)
        self.ignored = [str(label).strip() for label in self.ignore_columns]
        self.skipped_rows = _row_numbers(list(self.ignore_rows))
        self.skipped_statuses, self.started_statuses = _words(self.skip_status), _words(self.started_status)
        self.priority_weights = _unless_none(_priority_weights, self.priorities)
        self.zone: tzinfo | None = _unless_none(_zone, self.time_zone)
        self.due_clock: timedelta | None = _unless_none(_due_clock, self.due_at)
        self.day_seconds: mpq | None = _unless_none(_day_seconds, self.day_length)
        asking = [(self.law, "duration law"), *([(self.objective, "objective")] if self.objective else [])]
        self.own_columns = {  # With who needs each.
            name: f"the {kind} {formula.name}"
            for formula, kind in asking
            for name in formula.columns
            if name not in (*Job._fields, "grows_from", *["wear"] * self.law.uses_wear)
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
        option = ROLE_OPTIONS.get(role)
        is_given = option is None or not is_none(getattr(self, option))
        is_stored = option == "machines" and self.machines is None and self.stored_machines
        is_met = is_given or is_stored or (role == "status" and self.started_status)
        return None if is_met else flag(option or "")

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


def _unless_none(parse: Callable[..., Any], given: Any, *arguments: str) -> Any:
    return None if given is None else parse(given, *arguments)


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


def _start_number(given: Any) -> mpq:
    if isinstance(given, str) and re.fullmatch(r"\s*(0\d{3}|20\d\d[01]\d[0-3]\d)\s*", given):
        raise InputError(
            f"start time: {quoted(given)} may be a number, a date or a clock time; "
            "write it as in 2027-03-01 08:00, or with a decimal point"
        )
    if isinstance(given, str) and re.search("[a-df-z]", given, re.IGNORECASE):
        raise InputError(
            f"start time: {quoted(given)} is not a number, a clock time or a date such as 2027-03-01 08:00"
        )
    return checked_number(given, "start time")


def _unit(given: Any, what: str) -> str:
    if (unit := unit_named(given)) is None:
        raise InputError(f"{what} is s, min, h, days or weeks, not {quoted(given)}")
    return unit


def _zone(given: Any) -> tzinfo:
    return given if isinstance(given, tzinfo) else zone_named(str(given), prefer_region=True)


def _due_clock(given: Any) -> timedelta:
    if (clock := clock_of(given)) is None or clock > timedelta(days=1):
        raise InputError(f"--due-at takes a clock time such as 17:00, not {quoted(given)}")
    return clock


def _day_seconds(given: Any) -> mpq:
    seconds = sum(
        checked_number(str(amount).replace(",", "."), "--day-length") * SECONDS.get(unit, 1)
        for amount, unit in duration(given) or [(given, "h")]
    )
    if not 0 < seconds <= SECONDS["days"]:
        raise InputError(
            f"--day-length takes a length above 0 and up to 24h, such as 8h, not {quoted(given)}"
        )
    return seconds


def _priority_weights(given: Any) -> dict[str, mpq]:
    pairs = [part.rpartition("=")[::2] for part in re.split("[,;]", str(given)) if part.strip()]
    if isinstance(given, Mapping):
        pairs = list(given.items())
    elif not (pairs and isinstance(given, str) and given.count("=") >= len(pairs)) or _NO_COMMA.search(given):
        raise InputError(f"--priorities takes a list such as 'High=5,Medium=2,Low=1', not {quoted(given)}")
    weights: dict[str, mpq] = {}
    for priority, weight in pairs:
        value = checked_number(weight, f"--priorities: the weight of {quoted(priority)}")
        if weights.setdefault(priority_key(priority), value) != value:
            raise InputError(f"--priorities gives {quoted(priority)} two weights")
    return weights


def _row_numbers(given: list[Any]) -> list[range]:
    spans = []
    for part in ",".join(map(str, given)).split(",") if given else ():
        first, _, last = part.strip().partition("-")
        if not (first.isdecimal() and (last or first).isdecimal()):
            raise InputError(f"a row to ignore is a number, or a range such as 5-9, not {quoted(part)}")
        spans.append(range(int(first), int(last or first) + 1))
    return spans
