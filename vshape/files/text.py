"""Delimited text: finding the header and the delimiter."""

import csv
import io
from collections.abc import Iterable, Iterator
from typing import Any

from vshape.errors import InputError, quoted
from vshape.files.columns import is_header, role_of
from vshape.files.lists import LINE_END, NUMBER_START, list_items, refuse_lone_commas
from vshape.files.tables import Layout, Reading, Row, from_list, from_table
from vshape.instance import Instance

HEADER_WITHIN = 200  # Rows.
_LONGEST_HEADER = 100_000
_DELIMITERS = (",", ";", "\t", "|", " ")


def from_text(text: str, reading: Reading) -> Instance:
    text = text.rstrip("\x1a")
    lines = LINE_END.split(text, HEADER_WITHIN)[:HEADER_WITHIN]
    found = _find_header(lines)
    if found is None:
        return from_list(list(list_items(text, reading)), reading)
    index, delimiter, labels = found
    if skipped := [
        line for line in lines[:index] if line.strip(",;\t ") and not line.lstrip().startswith("#")
    ]:
        reading.notes.append(
            f"Skipped above the header: {', '.join(map(quoted, skipped[:3]))}{', …' * (len(skipped) > 3)}."
        )
    body = [*LINE_END.split(text, index + 1), ""][index + 1]
    if len(labels) == 1:
        delimiter = "\x1f"  # Commas in a single column belong to its numbers.
        refuse_lone_commas(body, index + 1, reading)
    return from_table(labels, _rows(body, delimiter, index + 1), reading, Layout(delimiter=delimiter))


def _find_header(lines: list[str]) -> tuple[int, str, list[str]] | None:
    """The index, delimiter and labels of the line above the data that names the most columns."""
    best, best_score = None, 0.0
    for index, line in enumerate(lines):
        if best and any(NUMBER_START.match(cell.strip()) for cell in line.split(best[1])):
            break
        for delimiter in reversed(_DELIMITERS) if len(line) < _LONGEST_HEADER else ():
            labels = [cell.strip() for cell in next(_reader([line.strip(" ")], delimiter), [])]
            score = _header_score(labels, delimiter)
            if score and score >= best_score:
                best, best_score = (index, delimiter, labels), score
    return best


def _header_score(labels: list[str], delimiter: str) -> float:
    if not is_header(labels) or (delimiter == " " and role_of(" ".join(labels))):
        return 0
    known = sum(role_of(label) is not None for label in labels)
    # Titles and comments mention rates too, so there every word must name a column.
    if delimiter == " " or (labels[0].startswith("#") and labels[0] != "#"):
        is_remark = len(labels) == 1 and labels[0].startswith("#") and "coef" not in labels[0].lower()
        return known - 0.5 if known == len(labels) and not is_remark else 0
    return known


def _reader(lines: Iterable[str], delimiter: str, strict: bool = False) -> Any:
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=delimiter != "\t", strict=strict)


def _rows(body: str, delimiter: str, offset: int) -> Iterator[Row]:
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
