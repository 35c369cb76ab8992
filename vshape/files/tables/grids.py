"""Finding the table in a grid of cells: its header, and whether it runs down or across."""

from collections.abc import Iterable, Sequence
from itertools import zip_longest
from typing import Any, NamedTuple

from vshape.errors import InputError
from vshape.files.cells.content import NUMBER_START, text_of
from vshape.files.cells.labels import JOBS, RATE_ROLES, SETUPS, Schema, plain
from vshape.files.options import RawTable, ReadOptions, Row, TableStyle

HEADER_WITHIN = 200  # Rows.
_Lines = Sequence[Sequence[str]]


class Found(NamedTuple):
    """Of two candidates for the header, the greater is the likelier."""

    score: int
    width: int
    row: int  # The header's index, or −1 if the labels run down the first column.


def roles_among(cells: Iterable[Any], schema: Schema, options: ReadOptions) -> list[str]:
    """The different roles that the cells would give as labels, by their words or by an option."""
    asked = {plain(label): role for role, label in options.chosen.items() if not label.isdecimal()}
    asked = {plain(name): name for name in options.own_columns} | asked if schema is JOBS else {}
    roles = ((asked and asked.get(plain(cell))) or schema.role(str(cell)) for cell in cells if cell)
    return list(dict.fromkeys(filter(None, roles)))


def repeated_below(cells: Sequence[str], below: Iterable[Sequence[Any]]) -> int:
    """How many of the cells lead a row further down, as the labels of a square table do."""
    leading = {next(filter(None, map(text_of, line)), "").casefold() for line in below}
    return len(leading.intersection(cell.casefold() for cell in cells[1:] if cell))


def no_header(schema: Schema) -> InputError:
    square = "the same labels along its top and its left side, or the columns 'from', 'to' and 'time'"
    return InputError("the table needs " + (square if schema is SETUPS else "a column 'machine'"))


def top_of(rows: Sequence[Row]) -> list[list[str]]:
    """The text of the rows among which the header is sought."""
    return [list(map(text_of, row.cells)) for row in rows[:HEADER_WITHIN]]


def table_in(rows: Sequence[Row], schema: Schema, options: ReadOptions, style: TableStyle) -> RawTable | None:
    """The table, if the rows have a header."""
    if not (found := find_header(lines := top_of(rows), schema, options)):
        return None
    if found.row < 0:
        return turned([row.cells for row in rows], style)
    top = [Row(row.number, line) for row, line in zip(rows, lines[: found.row + 1], strict=False)]
    return headed(top, rows[found.row + 1 :], schema, style)


def find_header(lines: _Lines, schema: Schema, options: ReadOptions) -> Found | None:
    """The row that names the most columns, or else the first column. A title may name some too."""
    best = Found(0, 0, 0)
    for index, cells in enumerate(lines):
        if best.score > 3 and any(map(NUMBER_START.match, cells)):
            break  # A second table may follow.
        own = Found(_score(cells, lines[index + 1 :], schema, options), sum(map(bool, cells)), index)
        is_after_a_title = schema is JOBS and own.width > best.width
        is_after_a_title |= index > best.row + 1 and not any(map(any, lines[best.row + 1 : index]))
        if own.score > best.score or (own.score == best.score and is_after_a_title):
            best = own
    filled = [list(filter(None, cells)) for cells in lines if any(cells) and len(lines) < HEADER_WITHIN]
    numbered = [cells[0] for cells in filled if cells[1:] and NUMBER_START.match(cells[1])]
    down = roles_among((cells[0] for cells in filled), schema, options)
    if roles_among(numbered, schema, options) and are_enough(down, schema, options):
        best = max(best, Found(len(down) + 1 + (schema is JOBS), 0, -1))
    return best if best.score else None


def _score(cells: Sequence[str], below: _Lines, schema: Schema, options: ReadOptions) -> int:
    """A point for each label, one for those that the table cannot do without, and one for words alone."""
    roles, has_numbers = roles_among(cells, schema, options), any(map(NUMBER_START.match, cells))
    if not (suffice := are_enough(roles, schema, options)) and schema is not JOBS:
        return repeated_below(cells, below) if schema is SETUPS else len(roles) * (not any(cells[:1]))
    if has_numbers and len(roles) == 1 and schema.role(next(filter(None, cells))):
        return 0  # "rate, 0.5" is a value with its name.
    return len(roles) + suffice + (schema is JOBS and not has_numbers and sum(map(bool, cells)) > 1)


def are_enough(roles: list[str], schema: Schema, options: ReadOptions) -> bool:
    """Whether they include the roles that a table cannot do without."""
    if schema is JOBS:
        return any(role in RATE_ROLES or not options.needs_rates for role in roles)
    return {"from", "to"} <= {*roles} if schema is SETUPS else "machine" in roles


def headed(top: list[Row], rows: Iterable[Row], schema: Schema, layout: TableStyle) -> RawTable:
    """The last of `top` is the header. Its gaps are filled from the row above, as under merged cells."""
    labels, above = list(top[-1].cells), top[:-1]
    upper = [*(above[-1].cells if above and schema is not SETUPS else ()), *[""] * len(labels)]
    if any(schema.role(cell) for label, cell in zip(labels, upper, strict=False) if not label):
        labels, above = [label or cell for label, cell in zip(labels, upper, strict=False)], above[:-1]
    return RawTable(labels, rows, layout, [row for row in above if any(row.cells)])


def turned(lines: Sequence[Sequence[Any]], layout: TableStyle) -> RawTable:
    """A table with its labels down the first column."""
    lines = [line for line in lines if any(map(text_of, line)) and not text_of(line[0]).startswith("# ")]
    columns = enumerate(zip_longest(*lines, fillvalue=""), 1)
    labels, *rows = (Row(number, cells) for number, cells in columns if any(map(text_of, cells)))
    return RawTable(list(map(text_of, labels.cells)), rows, layout._replace(unit="column"))
