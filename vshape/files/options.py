"""What the user said about a file, and what the reader has to say back."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from gmpy2 import mpq

from vshape.errors import InputError, quoted
from vshape.files.cells.labels import ROLES, plain
from vshape.files.cells.numerals import DecimalMark
from vshape.files.cells.units import unit_named


class Row(NamedTuple):
    number: int
    cells: Sequence[Any]  # Text, or numbers, dates and durations where the source has types.


class Layout(NamedTuple):
    unit: str = "row"  # What messages call a row.
    delimiter: str = ""  # Only text has one.
    is_typed_in: bool = True  # Whether a person laid it out, with comments, totals and footers.


class RawTable(NamedTuple):
    """The header and the rows under it, before any cell is understood."""

    labels: Sequence[str]
    rows: Iterable[Row]
    layout: Layout


class BareList(NamedTuple):
    rates: list[mpq]


@dataclass
class Reading:
    coefficients: bool = False
    start_time: Any = None
    decimal: DecimalMark | None = None
    columns: Mapping[str, Any] | None = None
    ignore_columns: Iterable[Any] = ()
    ignore_rows: Iterable[Any] = ()
    sheet: str | int | None = None
    time_unit: str | None = None
    date_order: str | None = None
    machines: Any = None
    setups: Any = None
    hours: Any = None
    closed: Any = None
    holidays: str | None = None
    time_zone: Any = None
    growth_from: str | None = None
    duration: Any = None
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    is_whole: bool = True  # Whether the instance holds everything in the file.

    def __post_init__(self) -> None:
        roles = {plain(role): role for role in ROLES}
        if not isinstance(self.columns or {}, Mapping):
            raise InputError("columns must map roles to labels, such as {'base_time': 'Hours'}")
        self.chosen = {}
        for role, label in (self.columns or {}).items():
            if plain(role) not in roles:
                raise InputError(f"a column's role is one of {', '.join(ROLES)}, not {quoted(role)}")
            self.chosen[roles[plain(role)]] = str(label).strip()
        self.ignored = [str(label).strip() for label in _listed(self.ignore_columns)]
        self.skipped_rows = _row_numbers(_listed(self.ignore_rows))
        if self.time_unit is not None:
            given, self.time_unit = self.time_unit, unit_named(self.time_unit)
            if self.time_unit is None:
                raise InputError(f"the time unit is s, min, h, days or weeks, not {quoted(given)}")
        if self.date_order not in (None, "dmy", "mdy"):
            raise InputError(f"the date order is dmy or mdy, not {quoted(self.date_order)}")

    def ignores_row(self, number: int) -> bool:
        return any(number in span for span in self.skipped_rows)

    def left_out(self, note: str) -> None:
        self.notes.append(note)
        self.is_whole = False


def _listed(given: Any) -> list[Any]:
    return [given] if isinstance(given, str | int) else list(given or ())


def _row_numbers(given: list[Any]) -> list[range]:
    spans = []
    for part in ",".join(map(str, given)).split(",") if given else ():
        first, _, last = part.strip().partition("-")
        if not (first.isdecimal() and (last or first).isdecimal()):
            raise InputError(f"a row to ignore is a number, or a range such as 5-9, not {quoted(part)}")
        spans.append(range(int(first), int(last or first) + 1))
    return spans
