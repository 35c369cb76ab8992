"""Bare lists of numbers, typed or pasted."""

import csv
import re
from collections.abc import Sequence
from itertools import islice
from typing import Any

from vshape.errors import InputError, quoted
from vshape.files.cells.content import NUMBER_START, text_of
from vshape.files.cells.numerals import DecimalMark, Numerals
from vshape.files.cells.numerals import number as read_number
from vshape.files.cells.units import is_bare_number
from vshape.files.options import RawTable, ReadOptions, Row, TableStyle
from vshape.files.tables.header import no_rate_column
from vshape.model.jobs import MAX_JOBS

_BRACKETED = re.compile(r"(?:\w+\s*=\s*)?[(\[{](.*?),?\s*[)\]}][.;]?", re.DOTALL)
OPENS_A_LIST = re.compile(r"(?:\s*#.*\n)*\s*\w+\s*=\s*[(\[{]\s*[-+.\d]")  # Its name is no label.
LINE_END = re.compile(r"\r\n|\r|\n")
_TIGHT_COMMA = re.compile(r"[+-]?\d+,\d+(?:[eE][+-]?\d+)?%?")
_MATRIX_ROW = re.compile(r"[\d%],?\s+[-+.\d][^;]*;")  # As in [30 0.05; 90 0.2].
BARE_LIST = TableStyle("item", is_typed_in=False)
_EVERY_NUMBER = "all"  # --column rate=all
_NAME_COLUMNS = (
    "add a header such as job,rate, or name the columns by number, as in --column rate=2 --column base_time=1"
)


def refuse_lone_commas(body: str, offset: int, options: ReadOptions) -> None:
    if options.decimal or "," not in body:
        return
    for number, line in enumerate(LINE_END.split(body), 1):
        if _TIGHT_COMMA.fullmatch(line.strip()):
            raise _ambiguous(f"row {number + offset}, column 1", line.strip())


def _ambiguous(place: str, token: str) -> InputError:
    return InputError(
        f"{place}: {quoted(token)} is ambiguous: it may be one number with a decimal comma, or two numbers; "
        "set --decimal comma or --decimal point"
    )


def from_bare_text(text: str, options: ReadOptions) -> RawTable:
    options.report.is_whole &= "#" not in text
    lines = [line.partition("#")[0].strip() for line in LINE_END.split(text)]
    if not any(lines):
        raise InputError("there are no jobs: the file is empty")
    bracketed = _BRACKETED.fullmatch("\n".join(lines).strip())
    if bracketed:
        blank = next(index for index, line in enumerate(lines) if line)
        lines = [""] * blank + [line.strip() for line in bracketed.group(1).split("\n")]
    is_matrix = bool(bracketed) and any(_MATRIX_ROW.search(line) for line in lines)
    parts = (
        (number, part.strip())
        for number, line in enumerate(lines, 1)
        for part in (line.split(";") if is_matrix else [line])
    )
    filled = islice(((number, part) for number, part in parts if part), MAX_JOBS + 2)
    rows = [
        Row(number, [token.strip("\"' ") for token in _split(line, number, bool(bracketed), options)])
        for number, line in filled
    ]
    goes_on = all(line.endswith(",") for line in [*filter(None, lines)][:-1])
    return from_bare_rows(rows, options, is_wrapped=bool(bracketed) and goes_on and not is_matrix)


def from_bare_sheet(rows: list[Row], options: ReadOptions) -> RawTable:
    margin = min(next(index for index, cell in enumerate(row.cells) if cell != "") for row in rows)
    lines = [Row(number, cells[0 if options.chosen else margin :]) for number, cells in rows]
    for _, cells in lines:
        while isinstance(cells, list) and cells[-1] == "":
            cells.pop()
    return from_bare_rows(lines, options)


def from_bare_rows(rows: list[Row], options: ReadOptions, *, is_wrapped: bool = False) -> RawTable:
    """Rows with no known header: a list of rates, or a table whose columns the user has named.

    If it `is_wrapped`, commas carry one list on from line to line.
    """
    rows = [row for row in rows if not options.ignores_row(row.number)] or rows
    top = list(map(text_of, rows[0].cells))
    has_labels = len(rows) > 1 and not any(map(NUMBER_START.match, top))
    has_count = len(rows) > 1 and len(top) == 1 and top[0].isdecimal()
    if options.chosen and _EVERY_NUMBER not in options.chosen.values():
        if has_count and int(top[0]) == len(rows) - 1 and len(rows[1].cells) > 1:
            options.report.left_out(f"Row {rows.pop(0).number} counts the jobs.")
        labels = (
            top if has_labels else [str(column + 1) for column in range(max(len(row.cells) for row in rows))]
        )
        return RawTable(labels, rows[has_labels:], TableStyle())
    if has_labels:
        raise InputError(f"row {rows[0].number} is neither a number nor a header: {no_rate_column(top)}")
    if len(rows) > 1 and not options.chosen:
        _check_shape(
            rows, int(top[0]) if has_count and not is_wrapped else -1, options, is_wrapped=is_wrapped
        )
    options.coefficients |= "coefficient" in options.chosen
    cells = ((number, column, cell) for number, row in rows for column, cell in enumerate(row, 1))
    return from_list([(f"row {number}, column {column}", cell) for number, column, cell in cells], options)


def _check_shape(rows: list[Row], count: int, options: ReadOptions, *, is_wrapped: bool) -> None:
    """Refuse numbers that are laid out as a table, and warn of those that may be."""
    widths = [len(row.cells) for row in rows]
    settle = f"If every number is a rate, give --column rate={_EVERY_NUMBER}"
    below, is_whole = set(widths[1:]), {text_of(cell).isdecimal() for row in rows[1:] for cell in row.cells}
    if len(below) == 1 and widths[1] > 1 and len(rows) > 2 and count in (len(rows) - 1, widths[1]):
        raise InputError(
            f"row {rows[0].number}: a job count and a table of {widths[1]} "
            f"columns needs a header; {_NAME_COLUMNS}"
        )
    is_narrow = set(widths) in ({2}, {3}, {4})
    if is_narrow and not is_wrapped:
        raise InputError(
            f"row {rows[0].number}: this table of {widths[0]} columns needs a header; {_NAME_COLUMNS}"
        )
    if count == sum(widths[1:]) and (False in is_whole or widths[1] > 1):
        row = rows[0].number
        options.report.warnings.append(
            f"The first number, {count}, may count the jobs, but was read as a rate. "
            f"If it does, give --ignore-row {row}. {settle}."
        )
    elif is_narrow or (len(set(widths)) == 1 and widths[0] > 1 and not is_wrapped):
        shape = f"{len(rows)} rows and {widths[0]} columns with no header"
        options.report.warnings.append(
            f"All numbers in these {shape} were read as rates. {settle}; otherwise {_NAME_COLUMNS}."
        )


def from_list(
    items: Sequence[tuple[str, Any]], options: ReadOptions, mark: DecimalMark | None = None
) -> RawTable:
    """Bare numbers, each with the place where it stands."""
    numerals = Numerals((item for _, item in items if isinstance(item, str)), "", options.decimal or mark)
    least, rates = int(options.coefficients), []
    for place, item in items:
        try:
            rates.append(read_number(item, numerals, least) - least)
        except InputError as error:
            raise InputError(f"{place}: {error}") from None
    options.report.notes.append(
        f"The numbers were read as {'coefficients' if options.coefficients else 'rates'}."
    )
    options.chosen, options.coefficients, options.skipped_rows = {}, False, []  # The list has used them.
    return RawTable(["rate"], [Row(number, [rate]) for number, rate in enumerate(rates, 1)], BARE_LIST)


def _split(line: str, number: int, bracketed: bool, options: ReadOptions) -> list[str]:
    if is_bare_number(line):
        return [line]
    line = re.sub(r"\s+(?=[%/])|(?<=/)\s+", "", line).rstrip(",;")
    if ";" in line:
        return line.split(";", MAX_JOBS)
    if "\t" in line and not NUMBER_START.match(line):
        return line.split("\t", MAX_JOBS)
    if "," in line and not NUMBER_START.match(line) and not line.startswith('"'):
        return line.split(",", MAX_JOBS)  # Labels and names may hold spaces.
    if line.startswith('"') and len(line) < csv.field_size_limit():
        return next(csv.reader([line], skipinitialspace=True))
    if options.decimal == "comma":
        return re.split(r",?\s+", line, maxsplit=MAX_JOBS)
    if options.decimal is None and (not bracketed or " " in line):
        for column, word in enumerate(line.split(maxsplit=MAX_JOBS), 1):
            if _TIGHT_COMMA.fullmatch(word.rstrip(",")):
                raise _ambiguous(f"row {number}, column {column}", word.rstrip(","))
    return re.split(r"\s*,\s*|\s+", line, maxsplit=MAX_JOBS)
