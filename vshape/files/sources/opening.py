"""Finding a table of any kind: in a file, on a sheet, or in a program's own data."""

import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import chain
from typing import Any

from vshape.errors import InputError, printable, quoted
from vshape.files.cells.content import NUMBER_START
from vshape.files.cells.labels import JOBS, MACHINES, RATE_ROLES, SETUPS, Schema, plain
from vshape.files.options import RawTable, ReadOptions, TableStyle
from vshape.files.plans.columns import written_columns
from vshape.files.sources.decoding import contents, decode
from vshape.files.sources.lists import from_bare_sheet, from_bare_text
from vshape.files.sources.structured import from_data, from_json
from vshape.files.sources.text import from_text
from vshape.files.sources.workbook import Workbook, is_workbook
from vshape.files.tables.grids import find_header, no_header, roles_among, table_in, top_of
from vshape.files.tables.table import placed

_FENCE = re.compile(r"^```\w*[ \t]*(?=\r?$)", re.MULTILINE)  # Around text pasted from Markdown.
_JSON = re.compile(r'\s*(\{\s*["}]|\[\s*[{"\[])')
_FILE_NAME = re.compile(r"\.(csv|tsv|txt|dat|md|json|xls[xmb]?|ods)$|^[.~]*[/\\]", re.IGNORECASE)
_SHEET_OF_A_FILE = re.compile(r"(.+\.(?:xls[xmb]?|ods))[:#!](.+)", re.IGNORECASE)


@contextmanager
def opened(given: Any, schema: Schema, options: ReadOptions, book: Any = None) -> Iterator[RawTable]:
    """The table in a file, in a program's data, or on a sheet of `book`. Errors within name its place."""
    sheet, option = (options.sheet, "") if schema is JOBS else (None, f"--{schema.noun}s")
    name = os.fspath(given) if (is_path := isinstance(given, str | os.PathLike)) else ""
    if option and not os.path.exists(name) and (parts := _SHEET_OF_A_FILE.fullmatch(name)):
        given, sheet = parts.groups()
    is_file = is_path or hasattr(given, "read")
    name = printable(str(name or getattr(given, "name", "input")), 200) if is_file else ""
    with placed(source := f"{option} {name}".strip()):
        if book and isinstance(given, str) and not sheet and book.find(given):
            raw = _in_workbook(book, schema, options, given)
        elif is_file:
            options.report.inputs += [os.fspath(given)] if option and is_path else []
            raw = _in_file(contents(given), schema, options, sheet)
        else:
            raw = from_data(given, schema, options)
        if raw is None:
            raise no_header(schema)
        yield raw._replace(source=option and source)


def names_a_table(text: str, book: Workbook | None) -> bool:
    """Whether the text of an option is meant as a file or a sheet."""
    is_there = (os.path.exists(text) and not os.path.isdir(text)) or (book and book.find(text))
    return bool(is_there or _FILE_NAME.search(text) or _SHEET_OF_A_FILE.fullmatch(text))


def _in_file(data: bytes | str, schema: Schema, options: ReadOptions, sheet: Any) -> RawTable | None:
    """The content shows the format."""
    if isinstance(data, bytes) and is_workbook(data):
        return _in_workbook(Workbook(data), schema, options, sheet)
    if sheet is not None:
        raise InputError(f"the sheet {quoted(sheet)} was asked for, but this is no workbook")
    text, encoding = decode(data, options.encoding)
    if not (options.encoding or encoding.startswith("utf")):
        way = "If names look wrong, set --encoding."
        options.report.notes.append(f"The file of {schema.noun}s was read as {encoding}. {way}")
    text = text.lstrip("\ufeff").rstrip("\x1a")
    text = _FENCE.sub("", text) if text.startswith("```") else text
    if _JSON.match(text):
        return from_json(text, schema, options)
    return from_text(text, schema, options) or (from_bare_text(text, options) if schema is JOBS else None)


def _in_workbook(book: Workbook, schema: Schema, options: ReadOptions, wanted: Any) -> RawTable | None:
    name = _likeliest(book, schema, options) if wanted is None else _named(book, str(wanted))
    if wanted is None and name not in book.visible:
        options.report.warnings.append(f"The {schema.noun}s were read from the hidden sheet {quoted(name)}.")
    options.report.sheets.add((book.data, name))
    if not (rows := book.rows(name)):
        raise InputError(f"there are no {schema.noun}s: the sheet {quoted(name)} is empty")
    found = table_in(rows, schema, options, TableStyle())
    found = found or (from_bare_sheet(rows, options) if schema is JOBS else None)
    return found and found._replace(book=book, sheet=name)


def _named(book: Workbook, wanted: str) -> str:
    numbered = book.names[int(wanted) - 1 : int(wanted)] if wanted.isdecimal() else []
    if name := book.find(wanted) or next(iter(numbered), None):
        return name
    raise InputError(f"there is no sheet {quoted(wanted)} among {', '.join(map(quoted, book.names))}")


def _likeliest(book: Workbook, schema: Schema, options: ReadOptions) -> str:
    """The first visible sheet that has the table."""

    def merit(name: str) -> tuple[bool, ...]:
        """A legend names the columns too, and tables of one kind have labels of the others."""
        found = find_header(lines := top_of(book.rows(name)), schema, options)
        below = lines[found.row + 1 :] if found else []
        has_rows = any(schema is not JOBS or NUMBER_START.match(cell) for line in below for cell in line)
        labels = () if not found else lines[found.row] if found.row >= 0 else chain(*lines)
        roles = {*roles_among(labels, JOBS, options)}
        is_jobs = bool(roles & {*RATE_ROLES}) or {"job", "base_time"} <= roles
        named = {each for each in (JOBS, MACHINES, SETUPS) if each.sheets.search(plain(name))}
        fits = schema in named or not named, is_jobs == (schema is JOBS), schema in named - {JOBS}
        has_rows &= schema is not JOBS or bool(roles)
        return has_rows, name in book.visible, *fits, bool(lines)

    if schema is JOBS and any(map(written_columns, top_of(book.rows(book.names[0])))):
        return book.names[0]  # A plan may have 1,000 sheets.
    merits = {name: merit(name) for name in book.names}
    best, *rivals = (name for name in merits if merits[name] == max(merits.values()))
    if rivals and schema is not JOBS and merits[best][0]:
        raise InputError(f"the sheet may be {quoted(best)} or {quoted(rivals[0])}; name it, as in FILE:SHEET")
    return best
