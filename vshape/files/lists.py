"""Bare lists of numbers, typed or pasted."""

import csv
import re
from collections.abc import Iterator
from itertools import islice

from vshape.errors import InputError, quoted
from vshape.files.tables import Reading
from vshape.instance import MAX_JOBS

_BRACKETED = re.compile(r"(?:\w+\s*=\s*)?[(\[{](.*?),?\s*[)\]}][.;]?", re.DOTALL)
LINE_END = re.compile(r"\r\n|\r|\n")
_TIGHT_COMMA = re.compile(r"[+-]?\d+,\d+(?:[eE][+-]?\d+)?%?")
NUMBER_START = re.compile(r"[\"']?[+\-−]?\.?\d|(?i:nan|inf(inity)?)\b")


def refuse_lone_commas(body: str, offset: int, reading: Reading) -> None:
    if reading.decimal or "," not in body:
        return
    for number, line in enumerate(LINE_END.split(body), 1):
        if _TIGHT_COMMA.fullmatch(line.strip()):
            raise _ambiguous(f"row {number + offset}, column 1", line.strip())


def _ambiguous(place: str, token: str) -> InputError:
    return InputError(
        f"{place}: {quoted(token)} is ambiguous: it may be one number with a decimal comma, or two numbers; "
        "set --decimal comma or --decimal point"
    )


def list_items(text: str, reading: Reading) -> Iterator[tuple[str, str]]:
    """The numbers of a bare list, each with its place."""
    lines = [line.partition("#")[0].strip() for line in LINE_END.split(text)]
    if not any(lines):
        raise InputError("there are no jobs: the file is empty")
    bracketed = _BRACKETED.fullmatch("\n".join(lines).strip())
    if bracketed:
        blank = next(index for index, line in enumerate(lines) if line)
        lines = [""] * blank + [line.strip() for line in bracketed.group(1).split("\n")]
    filled = [(number, line) for number, line in enumerate(lines, 1) if line]
    if len(filled) > 1 and not re.search(r"\d", filled[0][1]) and not NUMBER_START.match(filled[0][1]):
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
    if line.startswith('"') and len(line) < csv.field_size_limit():
        return next(csv.reader([line], skipinitialspace=True))
    if reading.decimal == "comma":
        return re.split(r",?\s+", line, maxsplit=MAX_JOBS)
    if reading.decimal is None and (not bracketed or " " in line):
        for column, word in enumerate(line.split(maxsplit=MAX_JOBS), 1):
            if _TIGHT_COMMA.fullmatch(word.rstrip(",")):
                raise _ambiguous(f"row {number}, column {column}", word.rstrip(","))
    return re.split(r"\s*,\s*|\s+", line, maxsplit=MAX_JOBS)
