"""Delimited text: finding the header and the delimiter."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from typing import Any

from vshape.errors import InputError
from vshape.files.cells.labels import JOBS, LOOSE, SETUPS, Schema
from vshape.files.options import RawTable, ReadOptions, Report, Row, TableStyle
from vshape.files.sources.lists import LINE_END, OPENS_A_LIST, refuse_tight_commas
from vshape.files.tables.grids import HEADER_WITHIN, find_header, headed, roles_among, turned

_LONGEST_HEADER = 100_000
_DELIMITERS = ",;\t| "  # The earlier wins a tie.


def from_text(text: str, schema: Schema, options: ReadOptions) -> RawTable | None:
    """The table, split at the delimiter that gives the best header. A bare list has none."""
    lines = [] if OPENS_A_LIST.match(text) else LINE_END.split(text, HEADER_WITHIN)[:HEADER_WITHIN]
    grids = {each: _grid(lines, each, schema, options) for each in _DELIMITERS if each in text or each == ","}
    headers = {each: found for each in grids if (found := find_header(grids[each], schema, options))}
    if any(headers[each].score > 2 * (schema is JOBS) for each in headers.keys() - {" "}):
        headers.pop(" ", None)  # Any long remark has a few words that could be labels.
    if not headers:
        return None
    delimiter = max(headers, key=lambda each: (headers[each].score, each != " ", headers[each].width))
    if (size := headers[delimiter].row + 1) == 0:
        return turned([row.cells for row in _rows(text, delimiter, 0, options.report)], TableStyle())
    top = [Row(number, cells) for number, cells in enumerate(grids[delimiter][:size], 1)]
    body = [*LINE_END.split(text, size), ""][size]
    if len(top[-1].cells) == 1:
        delimiter = "\x1f"  # Commas in a single column belong to its cells.
        for number, line in enumerate(LINE_END.split(body) if schema is JOBS else (), size + 1):
            refuse_tight_commas([line.strip()], number, options)
    return headed(top, _rows(body, delimiter, size, options.report), schema, TableStyle(delimiter=delimiter))


def _grid(lines: list[str], delimiter: str, schema: Schema, options: ReadOptions) -> list[list[str]]:
    """The first lines as cells. A comment, or words between spaces, are labels only if they fit the rows."""
    grid = [[*map(str.strip, *_reader([line.strip(" ")[:_LONGEST_HEADER]], delimiter))] for line in lines]
    for index, cells in enumerate(grid):
        is_comment = bool(cells) and cells[0].startswith("#") and (cells[0] != "#" or delimiter == " ")
        is_prose = delimiter == " " and schema is not SETUPS and not any(cell[:1].isdigit() for cell in cells)
        if cells and (is_comment or is_prose):
            labels = list(filter(None, (cells[0].lstrip("# "), *cells[1:])))
            labels = _regrouped(labels, schema) if delimiter == " " else labels
            roles = roles_among(labels, schema, options)
            below = next((row for row in grid[index + 1 :] if row and not row[0].startswith("#")), [])
            fits = len(labels) == len(below) or (len(labels) == len(roles) and not is_comment)
            is_header = fits and (len(roles) > 1 or roles == ["coefficient"])
            grid[index] = labels if is_header else ["#"]
    return grid


def _regrouped(words: list[str], schema: Schema) -> list[str]:
    """Words that together are one label, such as "base time (h)", put together again."""
    labels = words[:1]
    for word in words[1:]:
        joined, role = f"{labels[-1]} {word}", schema.role(word)
        is_part = schema.role(joined) and (not role or schema.role(labels[-1]) in (None, role))
        is_one = word[:1] in "([" or (is_part and schema.meaning(joined).tier < LOOSE)
        labels[-1:] = [joined] if is_one else [labels[-1], word]
    return labels


def _reader(lines: Iterable[str], delimiter: str, strict: bool = False) -> Any:
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=delimiter != "\t", strict=strict)


def _rows(body: str, delimiter: str, offset: int, report: Report) -> Iterator[Row]:
    """A cell may span lines, but stray quotation marks swallow rows in the same way."""
    lines = [
        line.replace('"', "") if line.startswith("# ") and line.count('"') % 2 else line
        for line in io.StringIO(body, newline="")
    ]
    reader, done = _reader(lines, delimiter), 0
    try:
        for cells in reader:
            if reader.line_num > done + 1:
                list(_reader(lines[done : reader.line_num], delimiter, strict=True))
                cell = max(cells, key=lambda cell: cell.count("\n"))
                if cell.count(delimiter) >= len(cells) - 1 and re.search(rf"[\n{delimiter}][\d.]+\b", cell):
                    said = f"Quotation marks join {reader.line_num - done} lines in row {offset + done + 1}."
                    report.warnings.append(f"{said} If each is a row, drop them.")
            yield Row(offset + done + 1, cells)
            done = reader.line_num
    except csv.Error as error:
        raise InputError(f"row {offset + done + 1}: a quotation mark is never closed ({error})") from None
