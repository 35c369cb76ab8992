"""Delimited text: finding the header and the delimiter."""

import csv
import io
from collections.abc import Iterable, Iterator
from typing import Any

from vshape.errors import InputError
from vshape.files.cells.labels import meaning_of, role_of
from vshape.files.options import BareList, Layout, RawTable, ReadOptions, Row
from vshape.files.sources.lists import LINE_END, OPENS_A_LIST, from_bare_text, refuse_lone_commas
from vshape.files.tables.grids import HEADER_WITHIN, Found, find_header, labels_at, turned
from vshape.files.tables.header import header_score

_LONGEST_HEADER = 100_000
_DELIMITERS = (",", ";", "\t", "|", " ")


def from_text(text: str, options: ReadOptions) -> RawTable | BareList:
    text = text.rstrip("\x1a")
    if OPENS_A_LIST.match(text) and text.rstrip(" \t\r\n;.").endswith((")", "]", "}")):
        return from_bare_text(text, options)
    lines = LINE_END.split(text, HEADER_WITHIN)[:HEADER_WITHIN]
    best: tuple[Found, str, list[list[str]]] | None = None
    for delimiter in _DELIMITERS:
        grid = _grid(lines, delimiter, options)
        found = find_header(grid, options)
        if found and delimiter == " ":
            found = found._replace(score=found.score - 0.5) if found.score else None
        if found and (best is None or _merit(found, grid) > _merit(best[0], best[2])):
            best = found, delimiter, grid
    if best is None:
        return from_bare_text(text, options)
    (_, index), delimiter, grid = best
    if index < 0:
        labels, jobs = turned([cells for _, cells in rows_in(text, delimiter)])
        return RawTable(labels, jobs, Layout("column", delimiter))
    labels, body = labels_at(grid, index, options), [*LINE_END.split(text, index + 1), ""][index + 1]
    if len(labels) == 1:
        delimiter = "\x1f"  # Commas in a single column belong to its numbers.
        refuse_lone_commas(body, index + 1, options)
    return RawTable(labels, rows_in(body, delimiter, index + 1), Layout(delimiter=delimiter))


def _merit(found: Found, grid: list[list[str]]) -> tuple[float, int, int]:
    return found.score, found.row if found.score else 0, len(grid[max(found.row, 0)])


def _grid(lines: list[str], delimiter: str, options: ReadOptions) -> list[list[str]]:
    """The first lines as cells.

    Titles and comments mention rates too, so those are blanked unless they fit.
    """
    grid = [
        [cell.strip() for cell in next(_reader([line.strip(" ")[:_LONGEST_HEADER]], delimiter), [])]
        for line in lines
    ]
    for index, cells in enumerate(grid):
        is_comment = bool(cells) and cells[0].startswith("#") and (cells[0] != "#" or delimiter == " ")
        if not (is_comment or delimiter == " ") or not any(
            cell[:1].isalpha() or cell[:1] == "#" for cell in cells
        ):
            continue
        labels = [label for label in (cells[0].lstrip("# "), *cells[1:]) if label] if is_comment else cells
        labels = _regrouped(labels) if delimiter == " " else labels
        score = header_score(labels, options)
        below = next((len(row) for row in grid[index + 1 :] if row and not row[0].startswith("#")), 0)
        if is_comment and len(labels) == 1:
            fits = "coef" in labels[0].lower() and delimiter != " "
        else:
            fits = (score == len(labels) > 1 and (below == score or not is_comment)) or (
                score > 1 and below == len(labels)
            )
        if score and fits:
            grid[index] = labels
        elif is_comment or not any(cell[:1].isdigit() for cell in cells):
            grid[index] = ["#"] if is_comment else ["…"] if score else cells
    return grid


def _regrouped(words: list[str]) -> list[str]:
    """Words that together are one label, such as "base time (h)", put together again."""
    labels: list[str] = []
    for word in words:
        joined = f"{labels[-1]} {word}" if labels else ""
        is_part = (
            joined and role_of(joined) and (not role_of(word) or role_of(labels[-1]) in (None, role_of(word)))
        )
        if labels and (word[:1] in "([" or (is_part and meaning_of(joined).tier < 2)):
            labels[-1] = joined
        else:
            labels.append(word)
    return labels


def _reader(lines: Iterable[str], delimiter: str, strict: bool = False) -> Any:
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=delimiter != "\t", strict=strict)


def rows_in(body: str, delimiter: str, offset: int = 0) -> Iterator[Row]:
    reader = _reader(_without_comment_quotes(body), delimiter)
    number, quoting_checked = offset + 1, False
    try:
        for cells in reader:
            # A cell may span lines, but a stray quotation mark would swallow rows in the same way.
            if reader.line_num + offset > number and not quoting_checked:
                if not _is_well_quoted(body, delimiter):
                    raise InputError(f"row {number}: a quotation mark is never closed")
                quoting_checked = True
            yield Row(number, cells)
            number = reader.line_num + offset + 1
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
