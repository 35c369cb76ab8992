"""Delimited text: finding the header and the delimiter."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from typing import Any

from vshape.errors import InputError
from vshape.files.cells.labels import JOBS, LOOSE, SETUPS, Schema
from vshape.files.options import RawTable, ReadOptions, Report, Row, TableStyle
from vshape.files.sources.lists import LINE_END, OPENS_A_LIST, refuse_lone_commas
from vshape.files.tables.grids import HEADER_WITHIN, find_header, headed, header_score, turned

_LONGEST_HEADER = 100_000
_DELIMITERS = (",", ";", "\t", "|", " ")


def from_text(text: str, schema: Schema, options: ReadOptions) -> RawTable | None:
    """The table, split at the delimiter that gives the best header. A bare list has none."""
    if OPENS_A_LIST.match(text) and text.rstrip(" \t\r\n;.").endswith((")", "]", "}")):
        return None
    lines, splittings = LINE_END.split(text, HEADER_WITHIN)[:HEADER_WITHIN], list[Any]()
    for delimiter in _DELIMITERS:
        if delimiter == " " and any(merit[0] > (schema is JOBS) for merit, *_ in splittings):
            break  # Any long remark has a few words that could be labels.
        grid = _grid(lines, delimiter, schema, options)
        if (found := find_header(grid, schema, options)) and (found.score or delimiter != " "):
            merit = (
                found.score - (delimiter == " ") / 2,
                found.score and found.row,
                len(grid[max(found.row, 0)]),
            )
            splittings.append((merit, found.row, delimiter, grid))
    if not splittings:
        return None
    _, index, delimiter, grid = max(splittings, key=lambda each: each[0])
    if index < 0:
        return turned(
            [row.cells for row in _rows(text, delimiter, 0, options.report)], TableStyle(delimiter=delimiter)
        )
    body = [*LINE_END.split(text, index + 1), ""][index + 1]
    if len(grid[index]) == 1:
        delimiter = "\x1f"  # Commas in a single column belong to its cells.
        refuse_lone_commas(body if schema is JOBS else "", index + 1, options)
    top = [Row(number, cells) for number, cells in enumerate(grid[: index + 1], 1)]
    return headed(
        top, _rows(body, delimiter, index + 1, options.report), schema, TableStyle(delimiter=delimiter)
    )


def _grid(lines: list[str], delimiter: str, schema: Schema, options: ReadOptions) -> list[list[str]]:
    """The first lines as cells. Titles and comments that name columns are blanked, unless they fit."""
    split: Iterator[list[str]] = (
        next(_reader([line.strip(" ")[:_LONGEST_HEADER]], delimiter), []) for line in lines
    )
    grid = [[cell.strip() for cell in cells] for cells in split]
    for index, cells in enumerate(grid):
        is_comment = bool(cells) and cells[0].startswith("#") and (cells[0] != "#" or delimiter == " ")
        has_words = any(cell[:1].isalpha() or cell[:1] == "#" for cell in cells)
        if not (has_words and (is_comment or (delimiter == " " and schema is not SETUPS))):
            continue
        labels = [label for label in (cells[0].lstrip("# "), *cells[1:]) if label] if is_comment else cells
        labels = _regrouped(labels, schema) if delimiter == " " else labels
        score = header_score(labels, schema, options)
        below = next((len(row) for row in grid[index + 1 :] if row and not row[0].startswith("#")), 0)
        if is_comment and len(labels) == 1:
            fits = "coef" in labels[0].lower() and delimiter != " "
        else:
            fits = score > 1 and (below == len(labels) or (score == len(labels) and not is_comment))
        if score and fits:
            grid[index] = labels
        elif is_comment or not any(cell[:1].isdigit() for cell in cells):
            grid[index] = ["#"] if is_comment else ["…"] if score else cells
    return grid


def _regrouped(words: list[str], schema: Schema) -> list[str]:
    """Words that together are one label, such as "base time (h)", put together again."""
    labels = words[:1]
    for word in words[1:]:
        joined, role = f"{labels[-1]} {word}", schema.role(word)
        is_part = schema.role(joined) and (not role or schema.role(labels[-1]) in (None, role))
        if word[:1] in "([" or (is_part and schema.meaning(joined).tier < LOOSE):
            labels[-1] = joined
        else:
            labels.append(word)
    return labels


def _reader(lines: Iterable[str], delimiter: str, strict: bool = False) -> Any:
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=delimiter != "\t", strict=strict)


def _rows(body: str, delimiter: str, offset: int, report: Report) -> Iterator[Row]:
    """A cell may span lines, but stray quotation marks swallow rows in the same way."""
    reader = _reader(_without_comment_quotes(body), delimiter)
    number, is_checked = offset + 1, False
    try:
        for cells in reader:
            if (last := reader.line_num + offset) > number:
                if not (is_checked := is_checked or _is_well_quoted(body, delimiter)):
                    raise InputError(f"row {number}: a quotation mark is never closed")
                parts = re.split(f"[\r\n{delimiter}]", cell := max(cells, key=lambda cell: cell.count("\n")))
                if cell.count(delimiter) >= len(cells) - 1 and any(
                    re.fullmatch(r"[\d.]+", part) for part in parts
                ):
                    report.warnings.append(
                        f"Quotation marks make one row of the lines {number} to {last}. If each "
                        "is a row, drop them."
                    )
            yield Row(number, cells)
            number = last + 1
    except csv.Error as error:
        raise InputError(f"row {number}: {error}") from None


def _is_well_quoted(body: str, delimiter: str) -> bool:
    try:
        return any(list(_reader(_without_comment_quotes(body), delimiter, strict=True)))
    except csv.Error:
        return False


def _without_comment_quotes(body: str) -> Iterator[str]:
    for line in io.StringIO(body, newline=""):
        yield line.replace('"', "") if line.startswith("# ") and line.count('"') % 2 else line
