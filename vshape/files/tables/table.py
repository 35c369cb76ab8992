"""The job rows under a header."""

import re
from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

from vshape.errors import InputError, quoted
from vshape.files.cells.content import is_blank, text_of
from vshape.files.cells.escaping import unescape
from vshape.files.cells.labels import meaning_of
from vshape.files.cells.numerals import Numerals
from vshape.files.options import Layout, ReadOptions, Row
from vshape.files.tables.header import Header

_NO_EVIDENCE_OF_A_MARK = re.compile(r"\.\d+\.(\d{4}|\d\d$|$)|: ?\d|[a-df-z]")
_TO_ONES = str.maketrans("23456789", "11111111")


class Table:
    def __init__(self, header: Header, rows: list[Row], options: ReadOptions, layout: Layout) -> None:
        self.header, self.rows, self.options, self.layout = header, rows, options, layout
        self.report = options.report
        self._cells: dict[int, tuple[Any, ...]] = {}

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
        return Numerals(evidence, self.layout.delimiter, self.options.decimal)

    @cached_property
    def is_new(self) -> list[bool]:
        """For each row, whether a person typed it. The others are a written plan's own."""
        if not self.header.written:
            return [True] * len(self.rows)
        return [not text_of(cell) for cell in self.cells(self.header.written["start_time"])]

    def columns(self, role: str) -> list[int]:
        return self.header.roles.get(role, [])

    def cells(self, column: int) -> list[Any]:
        if column not in self._cells:
            self._cells[column] = tuple([row.cells[column] for row in self.rows])
        return list(self._cells[column])

    def filled(self, column: int) -> list[Any]:
        return [cell for cell in self.cells(column) if not is_blank(cell)]

    def texts(self, column: int) -> list[str]:
        if not self.header.written:
            return list(map(text_of, self.cells(column)))
        restore = unescape if self.layout.delimiter else str
        return [restore(cell) if isinstance(cell, str) else text_of(cell) for cell in self.cells(column)]

    def label(self, column: int) -> str:
        return quoted(self.header.labels[column] or column + 1)

    def place(self, row: Row, column: int) -> str:
        if self.layout.unit == "column":
            return f"column {row.number}, row {self.label(column)}"
        return f"{self.layout.unit} {row.number}, column {self.label(column)}"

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
            if self.layout.is_typed_in and not any(
                text_of(row.cells[other]) for other in self.header.numeric
            ):
                message += f"; if this is no job, give --ignore-row {row.number}"
            raise type(error)(message) from None
        return values

    def agreed(self, found: dict[int, list[Any]]) -> list[Any] | None:
        """The values of columns that have the same role."""
        if not found:
            return None
        (first, values), *others = found.items()
        for other, other_values in others:
            for row, value, other_value in zip(self.rows, values, other_values, strict=True):
                if value != other_value:
                    raise InputError(
                        f"{self.place(row, first)}: {quoted(row.cells[first])} disagrees with "
                        f"{quoted(row.cells[other])} in column {self.label(other)}; "
                        "keep one, with --ignore-column"
                    )
        return values

    def warn(self, column: int, doubt: str, role: str) -> None:
        """Unless the user has said what the column is."""
        if column not in self.header.settled:
            self.warn_of_values(column, doubt, role)

    def warn_of_values(self, column: int, doubt: str, role: str) -> None:
        """To name a column that would not be found otherwise is not yet to confirm its values."""
        label = self.label(column)
        if meaning_of(self.header.labels[column]).role != role:
            self.options.report.warnings.append(
                f"{doubt} The column was chosen with --column {role}={label}."
            )
        elif column not in self.header.settled:
            self.options.report.warnings.append(
                f"{doubt} Confirm it with --column {role}={label}, or give --ignore-column {label}."
            )
