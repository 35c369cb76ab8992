"""From a table's cells to exact numbers."""

import re
from collections.abc import Callable
from typing import Any

from gmpy2 import mpq

from vshape.errors import InputError, quoted
from vshape.files.cells.content import text_of
from vshape.files.cells.numerals import Numerals, number
from vshape.files.cells.units import SECONDS
from vshape.files.layout.columns import Header
from vshape.files.options import Layout, Reading, Row


class Table:
    """The job rows under a header."""

    def __init__(self, header: Header, rows: list[Row], reading: Reading, layout: Layout) -> None:
        self.header, self.rows, self.reading, self.layout = header, rows, reading, layout
        numeric = [column for column in header.numeric if column not in header.roles.get("due_date", ())]
        self.numerals = self.numerals_for(numeric)

    def numerals_for(self, columns: list[int]) -> Numerals:
        texts = {cell for column in columns for cell in self.cells(column) if type(cell) is str}
        cells = (cell for cell in map(str.strip, texts) if "," in cell or "." in cell)
        return Numerals(
            (cell for cell in cells if not re.search(r"\.\d+\.\d{4}|: ?\d|[a-df-z]", cell)),
            self.layout.delimiter,
            self.reading.decimal,
        )

    def cells(self, column: int) -> list[Any]:
        return [row.cells[column] for row in self.rows]

    def label(self, column: int) -> str:
        return quoted(self.header.labels[column] or column + 1)

    def place(self, row: Row, column: int) -> str:
        if self.layout.unit == "column":
            return f"column {row.number}, row {self.label(column)}"
        return f"{self.layout.unit} {row.number}, column {self.label(column)}"

    def converted(self, column: int, convert: Callable[[Any], Any]) -> list[Any]:
        """Each cell converted, and each text only once. An error gets its place."""
        known: dict[Any, Any] = {}
        values = []
        for row in self.rows:
            cell = row.cells[column]
            try:
                if type(cell) is not str and type(cell) is not float:
                    values.append(convert(cell))
                else:
                    values.append(known[cell] if cell in known else known.setdefault(cell, convert(cell)))
            except InputError as error:
                is_bare = self.layout.is_typed_in and not any(
                    text_of(row.cells[other]) for other in self.header.numeric
                )
                raise InputError(
                    f"{self.place(row, column)}: {error}"
                    + f"; if this is no job, give --ignore-row {row.number}" * is_bare
                ) from None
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
            label = self.label(column)
            self.reading.warnings.append(
                f"{doubt} Confirm it with --column {role}={label}, or give --ignore-column {label}."
            )

    def plain_numbers(self, column: int, role: str) -> list[mpq]:
        """Rates, coefficients as rates, or weights."""
        unit, least, label = self.header.units[column], int(role == "coefficient"), self.label(column)
        cells = self.cells(column)
        if unit.share > 1:
            self._admit_shares(column, role, cells)
        values = self.converted(column, lambda cell: number(cell, self.numerals, least, unit.share) - least)
        if unit.share == 1 and any(type(cell) is str and cell.rstrip().endswith("%") for cell in cells):
            for row, cell, value in zip(self.rows, cells, values, strict=True):
                if value >= 1 and not text_of(cell).endswith("%"):
                    doubt = (
                        f"{quoted(text_of(cell))} has no % sign while other cells "
                        f"do, and was read as {100 * value}%."
                    )
                    self.warn(column, f"{self.place(row, column).capitalize()}: {doubt}", role)
                    break
        if role == "weight":
            if re.fullmatch("k?g|lbs?|t|tons?|tonnes?|oz", unit.other):
                self.warn(
                    column,
                    f"The column {label} looks like a mass, but was read as the jobs' importance.",
                    role,
                )
        elif unit.time and unit.per and unit.time != unit.per and role == "rate":
            ratio = mpq(SECONDS[unit.time], SECONDS[unit.per])
            doubt = (
                f"The column {label} is in {unit.time}/{unit.per}, but a "
                "rate is time per the same unit of time"
            )
            self.warn(column, f"{doubt}, so it was multiplied by {ratio}.", role)
            return [value * ratio for value in values]
        elif unit.other and unit.per:
            self.warn(
                column,
                f"The column {label} is in {unit.other}/{unit.per}, but was read as time per unit of time.",
                role,
            )
        return values

    def _admit_shares(self, column: int, role: str, cells: list[Any]) -> None:
        """A program stores 5% as 0.05, which under such a label could also mean 0.05%."""
        if (
            all(isinstance(cell, float) and cell <= 1 for cell in cells)
            and any(cells)
            and column not in self.header.settled
        ):
            raise InputError(
                f"{self.place(self.rows[0], column)}: {quoted(cells[0])} may or "
                "may not be a percentage already; if it "
                f"means {cells[0]}%, give --column {role}={self.label(column)}, "
                "and otherwise drop the % from the label"
            )
        share = self.header.units[column].share
        self.reading.notes.append(
            f"The column {self.label(column)} was read as "
            f"{'percentages' if share == 100 else f'parts in {share:,}'}."
        )
