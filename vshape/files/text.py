"""Delimited text and bare lists of numbers."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import islice

from vshape.errors import InputError, quoted
from vshape.files.columns import is_header, role_of
from vshape.files.tables import Reading, Row, from_list, from_table
from vshape.instance import MAX_JOBS, Instance

HEADER_WITHIN = 200  # Rows.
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
        delimiter = ";"  # Commas in a single column belong to its numbers.
        _refuse_lone_commas(body, index + 1, reading)
    return from_table(labels, _rows(body, delimiter, index + 1), reading, delimiter=delimiter)


def _find_header(lines: list[str]) -> tuple[int, str, list[str]] | None:
    """The line that names the most columns, a rate among them, and the delimiter that splits it so."""
    best, most = None, 0.0
    for index, line in enumerate(lines):
        commented = line.lstrip().startswith("#") and not line.lstrip().startswith(("#,", "#;", "#\t"))
        for delimiter in _DELIMITERS if len(line) < 100_000 else ():
            labels = [cell.strip() for cell in next(_reader([line.strip(" ")], delimiter, strict=False), [])]
            known = sum(role_of(label) is not None for label in labels)
            # Spaces and a leading # are weak evidence: titles and comments have them too.
            weak = commented or delimiter == " "
            if not is_header(labels) or (weak and known < len(labels)):
                continue
            if known - weak / 2 > most and (
                best is None or index == best[0] or known > 1 and most <= 1 or not weak and most % 1
            ):
                best, most = (index, delimiter, labels), known - weak / 2
        if (
            best
            and index > best[0]
            and any(_NUMBER_START.match(cell.strip()) for cell in line.split(best[1]))
        ):
            break
    return best


def _reader(lines: "Iterator[str] | list[str]", delimiter: str, strict: bool = True) -> "csv.Reader":
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=delimiter != "\t", strict=strict)


def _rows(body: str, delimiter: str, offset: int) -> Iterator[Row]:
    reader = _reader(_without_comment_quotes(body), delimiter, strict=False)
    number = offset + 1
    try:
        for cells in reader:
            if reader.line_num + offset > number and body.count('"') % 2:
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
            f"row {filled[0][0]}, column 1: {quoted(filled[0][1])} is neither a number nor a header with a rate or "
            "coefficient column"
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
        return next(_reader([line], ",", strict=False))
    if reading.decimal == "comma":
        return re.split(r",?\s+", line, maxsplit=MAX_JOBS)
    if reading.decimal is None and (not bracketed or " " in line):
        for column, word in enumerate(line.split(maxsplit=MAX_JOBS), 1):
            if _TIGHT_COMMA.fullmatch(word.rstrip(",")):
                raise _ambiguous(f"row {number}, column {column}", word.rstrip(","))
    return re.split(r"\s*,\s*|\s+", line, maxsplit=MAX_JOBS)
