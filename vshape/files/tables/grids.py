"""Finding the table in a grid of cells: its header, and whether it runs down or across."""

import re
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from vshape.errors import InputError
from vshape.files.cells.content import NUMBER_START, text_of
from vshape.files.cells.labels import JOBS, MACHINES, RATE_ROLES, SETUPS, Schema, plain
from vshape.files.options import RawTable, ReadOptions, Row, TableStyle

HEADER_WITHIN = 200  # Rows.
_Lines = Sequence[Sequence[str]]


class Found(NamedTuple):
    score: float  # It is 0 if a column that is needed is not among the labels.
    row: int  # The header's index, or −1 if the labels run down the first column.


def header_score(cells: Sequence[str], schema: Schema, options: ReadOptions, below: _Lines = ()) -> int:
    """How many cells name a column, or 0 if one that is needed is missing."""
    chosen = (
        {role.partition(":")[0]: label for role, label in options.chosen.items()} if schema is JOBS else {}
    )
    wanted = {plain(name): name for name in options.own_columns if schema is JOBS}
    wanted |= {plain(label) or label: role for role, label in chosen.items() if not label.isdecimal()}
    roles = [(wanted and wanted.get(plain(cell) or cell)) or schema.role(cell) for cell in cells if cell]
    if schema is SETUPS and not {"from", "to"} <= {*roles}:
        return repeated_below(cells, below)
    if schema is MACHINES and "machine" not in roles and any(cells[:1]):
        return 0
    has_rates = any(role in roles or chosen.get(role, "").isdecimal() for role in RATE_ROLES)
    return sum(map(bool, roles)) if has_rates or schema is not JOBS or not options.needs_rates else 0


def repeated_below(cells: Sequence[str], below: Iterable[Sequence[Any]]) -> int:
    """How many of the cells lead a row further down, as the labels of a square table do."""
    leading = {next(filter(None, map(text_of, line)), "").casefold() for line in below}
    return len(leading.intersection(cell.casefold() for cell in cells[1:] if cell))


def no_header(schema: Schema) -> InputError:
    square = "the same labels along its top and its left side, or the columns 'from', 'to' and 'time'"
    return InputError(
        "no header was found; the table needs " + (square if schema is SETUPS else "a column 'machine'")
    )


def top_of(rows: Sequence[Row]) -> list[list[str]]:
    """The text of the rows among which the header is sought."""
    return [list(map(text_of, row.cells)) for row in rows[:HEADER_WITHIN]]


def table_in(
    rows: Sequence[Row], schema: Schema, options: ReadOptions, layout: TableStyle
) -> RawTable | None:
    """The table, if the rows have a header."""
    if not (found := find_header(lines := top_of(rows), schema, options)):
        return None
    if found.row < 0:
        return turned([row.cells for row in rows], layout)
    top = [Row(row.number, line) for row, line in zip(rows, lines[: found.row + 1], strict=False)]
    return headed(top, rows[found.row + 1 :], schema, layout)


def find_header(lines: _Lines, schema: Schema, options: ReadOptions) -> Found | None:
    """The row that names the most columns. Of equals, the last before any numbers: titles name some too."""
    best, has_data = None, False
    for index, cells in enumerate(lines):
        has_numbers = any(NUMBER_START.match(cell) for cell in cells)
        if best and has_numbers and best.score > 2:
            break
        score = header_score(cells, schema, options, lines[index + 1 :])
        if (
            score == 1
            and schema.role(cells[0])
            and any(map(NUMBER_START.match, cells[1:2]))
            and not options.chosen
        ):
            score = 0  # "rate, 0.5" is a value with its name.
        if score == 1 == sum(map(bool, cells)) and _names_columns(
            next(filter(any, lines[index + 1 :]), ()), schema
        ):
            score = 0  # "Rates" above the real header is a title.
        is_after_a_title = not has_data and (schema is JOBS or not any(lines[index - 1]))
        if score and (best is None or score > best.score or (score == best.score and is_after_a_title)):
            best, has_data = Found(score, index), False
        has_data |= has_numbers
    filled = [[cell for cell in cells if cell] for cells in lines if any(cells)]
    down = header_score([cells[0] for cells in filled], schema, options) if len(lines) < HEADER_WITHIN else 0
    if down > (best.score if best else 0) and any(
        cells[1:]
        and NUMBER_START.match(cells[1])
        and (schema.role(cells[0]) or cells[0] in options.chosen.values())
        for cells in filled
    ):
        return Found(down, -1)
    return best or (_unknown_header(lines) if schema is JOBS else None)


def _names_columns(cells: Sequence[str], schema: Schema) -> bool:
    """Whether several are known labels, also if the line was split at the wrong delimiter."""
    return sum(bool(schema.role(part)) for cell in cells for part in re.split("[,;\t|]", cell)) > 1


def _unknown_header(lines: _Lines) -> Found | None:
    """The fullest row of text above the first numbers, so that an error can list the real labels."""
    texts = {}
    for index, cells in enumerate(lines):
        filled = [cell for cell in cells if cell]
        if len(filled) > 1 and (not any(map(NUMBER_START.match, filled)) or _names_columns(filled, JOBS)):
            texts[index] = len(filled)
        elif texts and len(filled) > 1 and 2 * len(filled) > max(texts.values()):
            return Found(0, max(texts, key=lambda row: (texts[row], row)))
    return None


def headed(top: list[Row], rows: Iterable[Row], schema: Schema, layout: TableStyle) -> RawTable:
    """The last of `top` is the header. Its gaps are filled from the row above, as under merged cells."""
    labels, above = list(top[-1].cells), top[:-1]
    if (
        above
        and schema is not SETUPS
        and any(not label and schema.role(cell) for label, cell in zip(labels, above[-1].cells, strict=False))
    ):
        upper = [*above.pop().cells, *[""] * len(labels)]
        labels = [label or cell for label, cell in zip(labels, upper, strict=False)]
    return RawTable(labels, rows, layout, [row for row in above if any(row.cells)])


def turned(lines: Sequence[Sequence[Any]], layout: TableStyle) -> RawTable:
    """A table with its labels down the first column."""
    lines = [line for line in lines if any(map(text_of, line)) and not text_of(line[0]).startswith("# ")]
    width = max(map(len, lines))
    columns = enumerate(zip(*([*line, *[""] * (width - len(line))] for line in lines), strict=True), 1)
    labels, *rows = (Row(number, cells) for number, cells in columns if any(map(text_of, cells)))
    return RawTable(list(map(text_of, labels.cells)), rows, layout._replace(unit="column"))
