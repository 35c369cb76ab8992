"""The rows under a header, for a table of any kind."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import cached_property
from typing import Any

from vshape.errors import InputError, quoted
from vshape.files.cells.content import is_blank, text_of
from vshape.files.cells.escaping import unescape
from vshape.files.cells.numerals import Numerals
from vshape.files.options import ReadOptions, Row, TableStyle
from vshape.files.tables.header import Header

_NO_EVIDENCE_OF_A_MARK = re.compile(r"\.\d+\.(\d{4}|\d\d$|$)|: ?\d|[a-df-z]")
_TO_ONES = str.maketrans("23456789", "11111111")
_MOST_LISTED = 8


class Table:
    """`source` is what messages call a table beside the jobs, such as "--machines crews.csv"."""

    def __init__(
        self, header: Header, rows: list[Row], options: ReadOptions, layout: TableStyle, source: str = ""
    ) -> None:
        self.header, self.rows, self.options, self.layout, self.source = header, rows, options, layout, source
        self.report, self.hidden_extras, self.started = options.report, set[str](), [False] * len(rows)
        self.shares_done: list[Any] = [None] * len(rows)
        self.of_source = f" of {source}" if source else ""
        self._cells: dict[int, tuple[Any, ...]] = {}

    def with_rows(self, rows: list[Row]) -> "Table":
        return Table(self.header, rows, self.options, self.layout, self.source)

    @cached_property
    def numerals(self) -> Numerals:
        """Due dates have no say in it, since they may be dates such as 15.03, or unreadable."""
        return self.numerals_for(
            [each for each in self.header.numeric if each not in self.columns("due_date")]
        )

    def numerals_for(self, columns: list[int]) -> Numerals:
        """Only the shape of a number is evidence, and a long column has few shapes."""
        texts = [cell for column in columns for cell in self.cells(column) if type(cell) is str]
        shapes = set("\0".join(texts).translate(_TO_ONES).split("\0"))
        cells = (cell for cell in map(str.strip, shapes) if "," in cell or "." in cell)
        evidence = (cell for cell in cells if not _NO_EVIDENCE_OF_A_MARK.search(cell))
        mark = self.options.decimal if self.layout.is_typed_in or not self.source else None
        return Numerals(
            evidence, self.layout.delimiter, mark or (None if self.layout.is_typed_in else "point")
        )

    @cached_property
    def is_new(self) -> list[bool]:
        """For each row, whether a person typed it. The others are a written plan's own."""
        if not self.header.written:
            return [True] * len(self.rows)
        columns = [
            self.header.written[name] for name in ("start_time", "as_written") if name in self.header.written
        ]
        return [not any(text_of(row.cells[column]) for column in columns) for row in self.rows]

    def columns(self, role: str) -> list[int]:
        return self.header.roles.get(role, [])

    def cells(self, column: int) -> list[Any]:
        if column not in self._cells:
            self._cells[column] = tuple([row.cells[column] for row in self.rows])
        return list(self._cells[column])

    def filled(self, column: int) -> list[Any]:
        """The different cells of the column that are not blank."""
        return [cell for cell in dict.fromkeys(self.cells(column)) if not is_blank(cell)]

    def texts(self, column: int) -> list[str]:
        """The cells as text. What a program wrote keeps its spaces."""
        if not (self.header.written or (self.source and not self.layout.is_typed_in)):
            return list(map(text_of, self.cells(column)))
        restore = unescape if self.layout.delimiter else str
        return [restore(cell) if isinstance(cell, str) else text_of(cell) for cell in self.cells(column)]

    def texts_of(self, role: str) -> list[str]:
        """The texts of the role's column, or none without one."""
        return self.texts(self.columns(role)[0]) if self.columns(role) else []

    def label(self, column: int) -> str:
        return quoted(self.header.labels[column] or column + 1)

    def place(self, row: Row, column: int) -> str:
        across = "row" if self.layout.unit == "column" else "column"
        return f"{self.layout.unit} {row.number}, {across} {self.label(column)}"

    def fault(self, index: int, column: int, cause: str) -> InputError:
        """The error for the cell of a column in the row at this index."""
        return InputError(f"{self.place(self.rows[index], column)}: {cause}")

    def refuse(self, column: int, are_faulty: Iterable[Any], cause: str) -> None:
        """Raise the error for the first row that is faulty, if any is."""
        for index in (index for index, is_faulty in enumerate(are_faulty) if is_faulty):
            raise self.fault(index, column, cause)

    def converted(self, column: int, convert: Callable[[Any], Any], cells: Sequence[Any] = ()) -> list[Any]:
        """Convert the column, or `cells` in its stead: each text only once. An error gets its place."""
        known: dict[Any, Any] = {}
        values = []
        try:
            for cell in cells or self.cells(column):
                if type(cell) is not str and type(cell) is not float:
                    values.append(convert(cell))
                else:
                    values.append(known[cell] if cell in known else known.setdefault(cell, convert(cell)))
        except InputError as error:
            row = self.rows[len(values)]
            message = f"{self.place(row, column)}: {error}"
            has_numbers = any(text_of(row.cells[other]) for other in self.header.numeric)
            if self.layout.is_typed_in and not (has_numbers or self.source):
                message += f"; if this is no job, give --ignore-row {row.number}"
            raise type(error)(message) from None
        return values

    def agreed(self, found: dict[int, list[Any]]) -> list[Any] | None:
        """The values of columns that have the same role."""
        if not found:
            return None
        (first, values), *others = found.items()
        for other, other_values in others:
            for index, row in enumerate(self.rows):
                if values[index] != other_values[index]:
                    cause = f"{quoted(row.cells[first])} disagrees with {quoted(row.cells[other])} in column"
                    raise self.fault(index, first, f"{cause} {self.label(other)}; choose one with --column")
        return values

    def set_aside(self, role: str, reason: str) -> None:
        """Do not use the role's columns after all, and list them in the guard's warning."""
        self.header.settled.update(columns := self.header.roles.pop(role))
        self.report.unused.append(f"the column {self.label(columns[0])}, {reason}")

    def warn(self, doubt: str) -> None:
        self.report.warnings.append(f"{self.source}: {doubt}" if self.source else doubt)

    def doubt(self, column: int, doubt: str, *, is_of_values: bool = False) -> None:
        """Warn of a column, unless the user has said what it is.

        To name a column that would not be found otherwise is not yet to confirm its values.
        """
        role, header = self.header.used[column], self.header
        if column not in header.settled:
            way = f" If that is right, confirm it with --column {role}={self.label(column)}."
            self.warn(doubt if self.source else doubt + way)
        elif is_of_values and header.schema.meaning(header.labels[column]).role != role:
            self.warn(doubt)


@contextmanager
def placed(place: str) -> Iterator[None]:
    """An error within names this place first."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def listing(items: Sequence[Any]) -> str:
    """The first few items, for a message."""
    more = len(items) - _MOST_LISTED
    return ", ".join(map(str, items[:_MOST_LISTED])) + f" and {more:,} more" * (more > 0)


def places(layout: TableStyle, numbers: Sequence[int]) -> str:
    return f"{layout.unit}{'s' * (len(numbers) > 1)} {listing(numbers)}"
