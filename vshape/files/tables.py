"""From rows of text cells, wherever they came from, to an instance."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from gmpy2 import mpq

from vshape.arithmetic.rational import Number
from vshape.errors import InputError, quoted
from vshape.files.columns import Header, read_header
from vshape.files.escaping import unescape
from vshape.files.numerals import DecimalMark, Numerals
from vshape.instance import MAX_JOBS, Instance, checked_number

_TOTAL_LABELS = {"total", "totals", "grand total", "sum"}


class Row(NamedTuple):
    number: int
    cells: Sequence[Any]  # Text, or numbers where the source has types.


class Layout(NamedTuple):
    unit: str = "row"  # What messages call a row.
    delimiter: str = ""  # Only text has one.
    has_comments: bool = True


@dataclass
class Reading:
    """What the user said about a file, and what the reader has to say back."""

    coefficients: bool = False
    start_time: Number | None = None
    decimal: DecimalMark | None = None
    notes: list[str] = field(default_factory=list)


def text_of(cell: Any) -> str:
    if isinstance(cell, float) and cell.is_integer():
        return str(int(cell))
    return "" if cell is None else str(cell).strip()


def from_table(labels: Sequence[str], rows: Iterable[Row], reading: Reading, layout: Layout) -> Instance:
    header = read_header(labels)
    if reading.coefficients and "coefficient" not in header.roles:
        label = labels[header.roles["rate"][0]]
        raise InputError(f"--coefficients was given, but the column {quoted(label)} holds rates")
    reading.notes += header.describe()
    table = _Table(header, list(_job_rows(header, rows, reading, layout)), reading, layout)
    table.drop_total_row()
    start_time = reading.start_time
    if start_time is None:
        start_time = table.first_start() if header.is_schedule else 0
    return Instance(
        table.numbers("rate", "coefficient") or (),
        names=table.names(),
        base_times=table.numbers("base time"),
        weights=table.numbers("weight"),
        start_time=start_time,
    )


def from_list(items: Sequence[tuple[str, Any]], reading: Reading) -> Instance:
    """Bare numbers, each with the place where it stands."""
    numerals = Numerals((item for _, item in items if isinstance(item, str)), "", reading.decimal)
    least = int(reading.coefficients)
    rates = [_number(item, place, numerals, least) - least for place, item in items]
    reading.notes.append(f"The numbers were read as {'coefficients' if reading.coefficients else 'rates'}.")
    return Instance(rates, start_time=reading.start_time or 0)


def _number(cell: Any, place: str, numerals: Numerals, least: int, percent: bool = False) -> mpq:
    if cell is None or isinstance(cell, str):
        if not (cell := text_of(cell)):
            raise InputError(f"{place}: the cell is empty")
        try:
            cell = numerals.plain(cell.partition(" #")[0].rstrip())
        except InputError as error:
            raise InputError(f"{place}: {error}") from None
    if percent and not str(cell).endswith("%"):
        cell = f"{cell}%"
    return checked_number(cell, place, least)


def _job_rows(header: Header, rows: Iterable[Row], reading: Reading, layout: Layout) -> Iterator[Row]:
    width = max(column for column, label in enumerate(header.labels) if label) + 1
    count = comments = 0
    for number, cells in rows:
        first = next(filter(None, map(text_of, cells)), None)
        if first is None:
            continue
        if layout.has_comments and first.startswith("#") and _is_comment(header, cells, first, number):
            comments += 1
            continue
        if layout.delimiter and len(cells) > width and _overflows(cells, width, len(header.labels)):
            hint = "; a decimal comma needs quotes or semicolons" * (layout.delimiter == ",")
            raise InputError(f"row {number}, column {width + 1}: a value lies beyond the header{hint}")
        if (count := count + 1) > MAX_JOBS:
            raise InputError(f"there are more than {MAX_JOBS:,} jobs")
        yield Row(number, [*cells, *[None] * (width - len(cells))])
    if comments:
        reading.notes.append(f"Comment rows skipped: {comments}.")
    if not count:
        raise InputError("there are no jobs under the header")


def _overflows(cells: Sequence[str], labelled: int, declared: int) -> bool:
    """A column with an empty label may hold remarks, but not what looks like half a number."""
    beyond = "".join(cells[declared:]).strip()
    return bool(beyond and not beyond.startswith("#")) or cells[labelled].strip().isdigit()


def _is_comment(header: Header, cells: Sequence[Any], first: str, number: int) -> bool:
    """People start comments with #, and also job names such as #12."""
    column = (header.roles.get("rate") or header.roles["coefficient"])[0]
    rate = text_of(cells[column]) if column < len(cells) else ""
    if not rate.lstrip("+-.,")[:1].isdigit() or first[1:2] in (" ", "\t", "#"):
        return True
    if first[1:2].isdigit():
        return False
    raise InputError(
        f"row {number}, column 1: {quoted(first)} may be a job or a comment; "
        "put a space after the # for a comment, or drop the #"
    )


class _Table:
    def __init__(self, header: Header, rows: list[Row], reading: Reading, layout: Layout) -> None:
        self._header, self._rows, self._unit, self._typed = header, rows, layout.unit, not layout.delimiter
        self._notes = reading.notes
        numeric = [column for role, columns in header.roles.items() if role != "job" for column in columns]
        cells = (row.cells[column] for row in rows for column in numeric)
        self._numerals = Numerals(
            (cell.strip() for cell in cells if isinstance(cell, str)), layout.delimiter, reading.decimal
        )

    def _place(self, row: Row, column: int) -> str:
        return f"{self._unit} {row.number}, column {quoted(self._header.labels[column])}"

    def _column(self, column: int, least: int = 0) -> list[mpq]:
        label = self._header.labels[column]
        suffix, percent = f", column {quoted(label)}", "%" in label or "percent" in label.lower()
        if percent:
            self._admit_percentages(column)
        return [
            _number(row.cells[column], f"{self._unit} {row.number}{suffix}", self._numerals, least, percent)
            - least
            for row in self._rows
        ]

    def _admit_percentages(self, column: int) -> None:
        """A spreadsheet stores 5% as 0.05, which under such a label could also mean 0.05%."""
        cells = [row.cells[column] for row in self._rows]
        if all(isinstance(cell, float) and cell <= 1 for cell in cells) and any(cells):
            raise InputError(
                f"{self._place(self._rows[0], column)}: {quoted(cells[0])} may or may not be a percentage "
                "already; drop the % from the label, and store 5% as 0.05"
            )
        self._notes.append(f"The column {quoted(self._header.labels[column])} was read as percentages.")

    def numbers(self, *roles: str) -> list[mpq] | None:
        """The values of the columns with these roles, which must agree. Coefficients come as rates."""
        found = {
            column: self._column(column, least=int(role == "coefficient"))
            for role in roles
            for column in self._header.roles.get(role, ())
        }
        if not found:
            return None
        (first, values), *others = found.items()
        for other, other_values in others:
            for row, value, other_value in zip(self._rows, values, other_values, strict=True):
                if value != other_value:
                    raise InputError(
                        f"{self._place(row, first)}: {quoted(row.cells[first])} disagrees with "
                        f"{quoted(row.cells[other])} in column {quoted(self._header.labels[other])}; "
                        "keep one column"
                    )
        return values

    def drop_total_row(self) -> None:
        """Spreadsheets often end in a row of sums. A job may be called Total too, so the sums must add up."""
        roles, last = self._header.roles, self._rows[-1]
        name = text_of(last.cells[roles["job"][0]]) if "job" in roles else ""
        if name.lower().rstrip(":") not in _TOTAL_LABELS or len(self._rows) < 3 or self._header.is_schedule:
            return
        filled = [
            column for role in roles.keys() - {"job"} for column in roles[role] if text_of(last.cells[column])
        ]
        columns = [self._column(column) for column in filled]
        if not columns or any(abs(2 * values[-1] - sum(values)) < values[-1] / 1000 for values in columns):
            self._rows.pop()
            self._notes.append(f"The last row, {quoted(name)}, holds sums and was skipped.")
        else:
            self._notes.append(f"The last row, {quoted(name)}, holds no sums and was read as a job.")

    def first_start(self) -> mpq:
        """The least start time. Later ones may be longer than any input is allowed to be."""
        column = self._header.roles["start"][0]
        filled = [row for row in self._rows if text_of(row.cells[column])]
        earliest = min(filled, key=lambda row: _rough(row.cells[column]), default=None)
        if earliest is None:
            return mpq(0)
        return _number(earliest.cells[column], self._place(earliest, column), self._numerals, 0)

    def names(self) -> list[str] | None:
        if "job" not in self._header.roles:
            return None
        column = self._header.roles["job"][0]
        seen: dict[str, int] = {}
        for row in self._rows:
            cell = row.cells[column]
            name = text_of(cell) if cell == cell else ""
            if self._header.is_schedule and isinstance(cell, str):
                name = cell if self._typed else unescape(cell)
            if not name:
                raise InputError(f"{self._place(row, column)}: the cell is empty")
            if seen.setdefault(name, row.number) != row.number:
                raise InputError(
                    f"{self._place(row, column)}: {quoted(name)} repeats {self._unit} {seen[name]}"
                )
        return list(seen)


def _rough(cell: Any) -> float:
    numerator, _, denominator = str(cell).replace(",", ".").partition("/")
    try:
        return float(numerator) / float(denominator or 1)
    except (ValueError, ZeroDivisionError):
        return 0.0  # So that it is chosen, and reported.
