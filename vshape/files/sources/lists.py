"""Bare lists of numbers, typed or pasted."""

import csv
import re
from itertools import islice
from typing import Any

from vshape.errors import InputError, quoted
from vshape.files.cells.content import NUMBER_START, text_of
from vshape.files.cells.numerals import Numerals, number
from vshape.files.cells.units import is_bare_number
from vshape.files.options import RawTable, ReadOptions, Row, TableStyle
from vshape.model.checks import MAX_JOBS

_BRACKETED = re.compile(r"\s*(?:\w+\s*=\s*)?[(\[{](.*?),?\s*[)\]}][.;]?\s*", re.DOTALL)
OPENS_A_LIST = re.compile(r"(?:\s*#.*\n)*\s*\w+\s*=\s*[(\[{]\s*[-+.\d]")  # Its name is no label.
LINE_END = re.compile(r"\r\n|\r|\n")
_TIGHT_COMMA = re.compile(r"[+-]?\d+,\d+(?:[eE][+-]?\d+)?%?")
_MATRIX_ROW = re.compile(r"[\d%],?\s+[-+.\d][^;]*;")  # As in [30 0.05; 90 0.2].
BARE_LIST = TableStyle("item", is_typed_in=False)
_EVERY_NUMBER = "all"  # --column rate=all
_SETTLE = f"If every number is a rate, give --column rate={_EVERY_NUMBER}"


def refuse_tight_commas(words: list[str], row: int, options: ReadOptions) -> None:
    """1,5 may be one number or two."""
    for column, word in enumerate(() if options.decimal else words, 1):
        if _TIGHT_COMMA.fullmatch(word.rstrip(",")):
            way = "set --decimal comma if it is one number, or --decimal point if it is two"
            raise InputError(f"row {row}, column {column}: {quoted(word.rstrip(','))} is ambiguous; {way}")


def from_bare_text(text: str, options: ReadOptions) -> RawTable:
    options.report.is_whole &= "#" not in text
    body = "\n".join(line.partition("#")[0].strip() for line in LINE_END.split(text))
    if bracketed := _BRACKETED.fullmatch(body):
        are_commas_open = options.decimal or re.search("[ ;]", body)  # Those of [1,2,3] part the numbers.
        inside = bracketed[1] if are_commas_open else bracketed[1].replace(",", ", ")
        body = inside.replace(";", "\n") if _MATRIX_ROW.search(body) else re.sub(r", ?\n", ", ", inside)
    lines = ((row, line) for row, line in enumerate(map(str.strip, body.split("\n")), 1) if line)
    if not (rows := [Row(row, _split(line, row, options)) for row, line in islice(lines, MAX_JOBS + 2)]):
        raise InputError("there are no jobs: the file is empty")
    return from_bare_rows(rows, options)


def from_bare_sheet(rows: list[Row], options: ReadOptions) -> RawTable:
    filled = [[index for index, cell in enumerate(row.cells) if cell != ""] for row in rows]
    margin = 0 if options.chosen else min(map(min, filled))
    lines = [Row(row.number, row.cells[margin : own[-1] + 1]) for row, own in zip(rows, filled, strict=True)]
    return from_bare_rows(lines, options)


def from_bare_rows(rows: list[Row], options: ReadOptions) -> RawTable:
    """Rows with no header: a list of rates, or a table whose columns the user has named by number."""
    rows = [row for row in rows if not options.ignores_row(row.number)] or rows
    top, widths = text_of(rows[0].cells[0]), [len(row.cells) for row in rows]
    count = int(top) if widths[0] == 1 and top.isdecimal() and len(top) < 9 else None
    has_count = count in (len(rows) - 1, *widths[1:2]) and len(rows) > 2 and min(widths[1:]) > 1
    if options.chosen and _EVERY_NUMBER not in options.chosen.values():
        if has_count:
            options.report.left_out(f"Row {rows.pop(0).number} counts the jobs.")
        return RawTable([str(column + 1) for column in range(max(widths))], rows, TableStyle())
    if rows[1:] and not any(NUMBER_START.match(text_of(cell)) for cell in rows[0].cells):
        return RawTable(list(map(text_of, rows[0].cells)), rows[1:], TableStyle())
    if not options.chosen and rows[1:] and len(set(widths[has_count:])) == 1 and widths[1] > 1:
        what = "a job count and " * has_count + f"{len(rows) - has_count} rows of {widths[1]} columns"
        way = "such as job,rate, or columns named by number, as in --column rate=2 --column base_time=1"
        raise InputError(f"row {rows[0].number}: a table of {what} needs a header {way}. {_SETTLE}")
    cells = [(f"row {row}, column {at}", cell) for row, own in rows for at, cell in enumerate(own, 1)]
    is_apart = rows[1:] and (widths[1] > 1 or not all(text_of(cell).isdecimal() for _, cell in cells))
    if count == len(cells) - 1 and is_apart and not options.chosen:
        way = f"If it does, give --ignore-row {rows[0].number}. {_SETTLE}."
        options.report.warnings.append(f"The first number may count the jobs, but was read as a rate. {way}")
    options.coefficients |= "coefficient" in options.chosen
    return from_list(cells, options)


def from_list(items: list[tuple[str, Any]], options: ReadOptions, mark: Any = None) -> RawTable:
    """Bare numbers, each with the place where it stands. `mark` is the decimal mark, if that is known."""
    numerals = Numerals((item for _, item in items if isinstance(item, str)), "", options.decimal or mark)
    least, rows = int(options.coefficients), list[Row]()
    try:
        rows.extend(Row(at, [number(item, numerals, least) - least]) for at, (_, item) in enumerate(items, 1))
    except InputError as error:
        raise InputError(f"{items[len(rows)][0]}: {error}") from None
    options.report.notes.append(f"The numbers were read as {'coefficients' if least else 'rates'}.")
    options.chosen, options.coefficients, options.skipped_rows = {}, False, []  # The list has used them.
    return RawTable(["rate"], rows, BARE_LIST)


def _split(line: str, row: int, options: ReadOptions) -> list[str]:
    if is_bare_number(line):
        return [line]
    line = re.sub(r"\s+(?=[%/])|(?<=/)\s+", "", line).rstrip(",;")
    if line.startswith('"') and ";" not in line and len(line) < csv.field_size_limit():
        return next(csv.reader([line], skipinitialspace=True))
    for delimiter in (each for each in (";" if NUMBER_START.match(line) else ";\t,") if each in line):
        return [word.strip("\"' ") for word in line.split(delimiter, MAX_JOBS)]  # Names may hold spaces.
    refuse_tight_commas(line.split(maxsplit=MAX_JOBS), row, options)
    words = re.split(r",?\s+" if options.decimal == "comma" else r"\s*,\s*|\s+", line, maxsplit=MAX_JOBS)
    return [word.strip("\"'") for word in words]
