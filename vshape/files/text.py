"""Delimited text and bare lists of numbers."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from itertools import islice
from typing import Any

from vshape.errors import InputError, quoted
from vshape.files.columns import is_header, role_of
from vshape.files.tables import Layout, Reading, Row, from_list, from_table
from vshape.instance import MAX_JOBS, Instance

HEADER_WITHIN = 200  # Rows.
_LONGEST_HEADER = 100_000
_DELIMITERS = (",", ";", "\t", "|", " ")
_BRACKETED = re.compile(r"(?:\w+\s*=\s*)?[(\[{](.*?),?\s*[)\]}][.;]?", re.DOTALL)
_LINE_END = re.compile(r"\r\n|\r|\n")
_TIGHT_COMMA = re.compile(r"[+-]?\d+,\d+(?:[eE][+-]?\d+)?%?")
_NUMBER_START = re.compile(r"[\"']?[+\-−]?\.?\d|(?i:nan|inf(inity)?)\b")


def from_text(text: str, reading: Reading) -> Instance:
    text = text.rstrip("\x1a")
    lines = _LINE_END.split(text, HEADER_WITHIN)[:HEADER_WITHIN]
    found = _find_header(lines)
    if found is None:
        return from_list(list(_items(text, reading)), reading)
    index, delimiter, labels = found
    if skipped := [
        line for line in lines[:index] if line.strip(",;\t ") and not line.lstrip().startswith("#")
    ]:
        reading.notes.append(
            f"Skipped above the header: {', '.join(map(quoted, skipped[:3]))}{', …' * (len(skipped) > 3)}."
        )
    body = [*_LINE_END.split(text, index + 1), ""][index + 1]
    if len(labels) == 1:
        delimiter = "\x1f"  # Commas in a single column belong to its numbers.
        _refuse_lone_commas(body, index + 1, reading)
    return from_table(labels, _rows(body, delimiter, index + 1), reading, Layout(delimiter=delimiter))


def _find_header(lines: list[str]) -> tuple[int, str, list[str]] | None:
    """The index, delimiter and labels of the line above the data that names the most columns."""
    best, best_score = None, 0.0
    for index, line in enumerate(lines):
        if best and any(_NUMBER_START.match(cell.strip()) for cell in line.split(best[1])):
            break
        for delimiter in reversed(_DELIMITERS) if len(line) < _LONGEST_HEADER else ():
            labels = [cell.strip() for cell in next(_reader([line.strip(" ")], delimiter), [])]
            score = _header_score(labels, delimiter)
            if score and score >= best_score:
                best, best_score = (index, delimiter, labels), score
    return best


def _header_score(labels: list[str], delimiter: str) -> float:
    if not is_header(labels):
        return 0
    known = sum(role_of(label) is not None for label in labels)
    # Titles and comments mention rates too, so there every word must name a column.
    if delimiter == " " or (labels[0].startswith("#") and labels[0] != "#"):
        is_remark = len(labels) == 1 and labels[0].startswith("#") and "coef" not in labels[0].lower()
        return known - 0.5 if known == len(labels) and not is_remark else 0
    return known


def _reader(lines: Iterable[str], delimiter: str) -> Any:
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=delimiter != "\t")


def _rows(body: str, delimiter: str, offset: int) -> Iterator[Row]:
    reader = _reader(_without_comment_quotes(body), delimiter)
    number, unpaired_quote = offset + 1, body.count('"') % 2
    try:
        for cells in reader:
            if reader.line_num + offset > number and unpaired_quote:
                raise InputError(f"row {number}: a quotation mark is never closed")
            yield Row(number, cells)
            number = reader.line_num + offset + 1
    except csv.Error as error:
        raise InputError(f"row {number}: {error}") from None


def _without_comment_quotes(body: str) -> Iterator[str]:
    for line in io.StringIO(body, newline=""):
        yield line.replace('"', "") if line.startswith("# ") and line.count('"') % 2 else line


def _refuse_lone_commas(body: str, offset: int, reading: Reading) -> None:
    for number, line in enumerate(
        _LINE_END.split(body) if reading.decimal is None and "," in body else (), 1
    ):
        if _TIGHT_COMMA.fullmatch(line.strip()):
            raise _ambiguous(f"row {number + offset}, column 1", line.strip())


def _ambiguous(place: str, token: str) -> InputError:
    return InputError(
        f"{place}: {quoted(token)} is ambiguous: it may be one number with a decimal comma, or two numbers; "
        "set --decimal comma or --decimal point"
    )


def _items(text: str, reading: Reading) -> Iterator[tuple[str, str]]:
    """The numbers of a bare list, each with its place."""
    lines = [line.partition("#")[0].strip() for line in _LINE_END.split(text)]
    if not any(lines):
        raise InputError("there are no jobs: the file is empty")
    bracketed = _BRACKETED.fullmatch("\n".join(lines).strip())
    if bracketed:
        blank = next(index for index, line in enumerate(lines) if line)
        lines = [""] * blank + [line.strip() for line in bracketed.group(1).split("\n")]
    filled = [(number, line) for number, line in enumerate(lines, 1) if line]
    if len(filled) > 1 and not re.search(r"\d", filled[0][1]) and not _NUMBER_START.match(filled[0][1]):
        raise InputError(
            f"row {filled[0][0]}, column 1: {quoted(filled[0][1])} is neither a number nor a header "
            "with a rate or coefficient column"
        )
    rows = [
        (number, _split(line, number, bool(bracketed), reading))
        for number, line in islice(filled, MAX_JOBS + 1)
    ]
    if not bracketed and len(rows) > 1 and {len(tokens) for _, tokens in rows} in ({2}, {3}, {4}):
        raise InputError(
            f"row {rows[0][0]}: this table of {len(rows[0][1])} columns needs a header, such as job,rate"
        )
    for number, tokens in rows:
        for column, token in enumerate(tokens, 1):
            yield f"row {number}, column {column}", token.strip("\"' ")


def _split(line: str, number: int, bracketed: bool, reading: Reading) -> list[str]:
    line = re.sub(r"\s+(?=[%/])|(?<=/)\s+", "", line).rstrip(",;")
    if ";" in line:
        return line.split(";", MAX_JOBS)
    if line.startswith('"'):
        return next(_reader([line], ","))
    if reading.decimal == "comma":
        return re.split(r",?\s+", line, maxsplit=MAX_JOBS)
    if reading.decimal is None and (not bracketed or " " in line):
        for column, word in enumerate(line.split(maxsplit=MAX_JOBS), 1):
            if _TIGHT_COMMA.fullmatch(word.rstrip(",")):
                raise _ambiguous(f"row {number}, column {column}", word.rstrip(","))
    return re.split(r"\s*,\s*|\s+", line, maxsplit=MAX_JOBS)
