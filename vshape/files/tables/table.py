"""The rows under a header, for a table of any kind."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import cache, cached_property
from itertools import compress, count, groupby, islice, pairwise
from operator import ne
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
        self.of_source = source and f" of {source}"
        self.cells = cache(lambda column: [row.cells[column] for row in rows])

    def with_rows(self, rows: list[Row]) -> "Table":
        return Table(self.header, rows, self.options, self.layout, self.source)

    @cached_property
    def numerals(self) -> Numerals:
        """Due dates have no say in it, since they may be dates such as 15.03, or unreadable."""
        return self.numerals_for({*self.header.numeric} - {*self.columns("due_date")})

    def numerals_for(self, columns: Iterable[int]) -> Numerals:
        """Only the shape of a number is evidence, and a long column has few shapes."""
        texts = {cell for column in columns for cell in self.cells(column) if type(cell) is str}
        shapes = set("\0".join(texts).translate(_TO_ONES).split("\0"))
        evidence = (cell for cell in map(str.strip, shapes) if not _NO_EVIDENCE_OF_A_MARK.search(cell))
        mark = self.options.decimal if self.layout.is_typed_in or not self.source else None
        return Numerals(evidence, self.layout.delimiter, mark if mark or self.layout.is_typed_in else "point")

    @cached_property
    def is_new(self) -> list[bool]:
        """For each row, whether a person typed it. The others are a written plan's own."""
        marks = [at for name, at in self.header.written.items() if name in ("start_time", "as_written")]
        return [not (marks and any(text_of(row.cells[column]) for column in marks)) for row in self.rows]

    def columns(self, role: str) -> list[int]:
        return self.header.roles.get(role, [])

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

    def places(self, numbers: Sequence[int]) -> str:
        """Some rows, for a message."""
        return f"{self.layout.unit}{'s' * (len(numbers) > 1)} {listing(numbers)}{self.of_source}"

    def fault(self, index: int, column: int, cause: str) -> InputError:
        """The error for the cell of a column in the row at this index."""
        return InputError(f"{self.place(self.rows[index], column)}: {cause}")

    def refuse(self, column: int, are_faulty: Iterable[Any], cause: str) -> None:
        """Raise the error for the first row that is faulty, if any is."""
        for index in compress(count(), are_faulty):
            raise self.fault(index, column, cause)

    def converted(self, column: int, convert: Callable[[Any], Any], cells: Sequence[Any] = ()) -> list[Any]:
        """Convert the column, or `cells` in its stead: each text only once. An error gets its place."""
        cells, values = cells or self.cells(column), list[Any]()
        try:
            values.extend(map(cache(convert) if set(map(type, cells)) <= {str, float} else convert, cells))
        except InputError as error:
            row = self.rows[len(values)]
            is_a_row = self.source or any(text_of(row.cells[other]) for other in self.header.numeric)
            way = f"; if this is no job, give --ignore-row {row.number}" if self.layout.is_typed_in else ""
            raise type(error)(f"{self.place(row, column)}: {error}{'' if is_a_row else way}") from None
        return values

    def read(self, role: str, convert: Callable[[str], Any]) -> list[Any] | None:
        """Convert the texts of the role's column, if there is one."""
        return next((self.converted(each, convert, self.texts(each)) for each in self.columns(role)), None)

    def agreed(self, found: dict[int, list[Any]]) -> list[Any] | None:
        """The values of columns that have the same role."""
        for (first, values), (other, others) in pairwise(found.items()):
            for index in compress(count(), map(ne, values, others)):
                cause = " disagrees with ".join(quoted(self.cells(each)[index]) for each in (first, other))
                raise self.fault(index, first, f"{cause} in {self.label(other)}; choose one with --column")
        return next(iter(found.values()), None)

    def set_aside(self, role: str, reason: str) -> None:
        """Do not use the role's columns after all, and list them in the guard's warning."""
        self.header.settled.update(columns := self.header.roles.pop(role))
        self.report.unused.append(f"the column {self.label(columns[0])}{self.of_source}, {reason}")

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

    def doubt_first(self, column: int, are_doubtful: Iterable[Any], doubt: str) -> None:
        """Warn of the first cell that is doubtful, if any is. The cell is the subject of `doubt`."""
        for row in islice(compress(self.rows, are_doubtful), 1):
            cell = quoted(text_of(row.cells[column]))
            self.doubt(column, f"In {self.place(row, column)}, {cell} {doubt}", is_of_values=True)


@contextmanager
def placed(place: str) -> Iterator[None]:
    """An error within names this place first."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}" if place else str(error)) from None


def listing(items: Sequence[Any]) -> str:
    """The first few items, for a message."""
    more = len(items) - _MOST_LISTED
    return ", ".join(map(str, items[:_MOST_LISTED])) + f" and {more:,} more" * (more > 0)


def spans(numbers: Sequence[int]) -> str:
    """Rising numbers as --ignore-row takes them."""
    runs = ([*run] for _, run in groupby(enumerate(numbers), lambda pair: pair[1] - pair[0]))
    return ",".join(f"{run[0][1]}-{run[-1][1]}" if run[1:] else str(run[0][1]) for run in runs)
