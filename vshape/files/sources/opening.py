"""Finding a table of any kind: in a file, on a sheet, or in a program's own data."""

import os
import re
from typing import IO, Any

from vshape.errors import InputError, printable, quoted
from vshape.files.cells.content import NUMBER_START, text_of
from vshape.files.cells.labels import JOBS, MACHINES, RATE_ROLES, SETUPS, Schema, plain
from vshape.files.options import RawTable, ReadOptions, TableStyle
from vshape.files.plans.columns import written_columns
from vshape.files.sources.decoding import contents, decode
from vshape.files.sources.lists import from_bare_sheet, from_bare_text
from vshape.files.sources.structured import from_data, from_json
from vshape.files.sources.text import from_text
from vshape.files.sources.workbook import Workbook, is_workbook
from vshape.files.tables.grids import HEADER_WITHIN, find_header, no_header, table_in, top_of
from vshape.files.tables.table import placed

_FENCE = re.compile(r"^```\w*[ \t]*(?=\r?$)", re.MULTILINE)  # Around text pasted from Markdown.
_JSON = re.compile(r'\s*(\{\s*["}]|\[\s*[{"\[])')
_FILE_NAME = re.compile(r"\.(csv|tsv|txt|dat|md|json|xls[xmb]?|ods)$|^[.~]*[/\\]", re.IGNORECASE)
_SHEET_OF_A_FILE = re.compile(r"(.+\.(?:xls[xmb]?|ods))[:#!](.+)", re.IGNORECASE)


def in_file(
    source: str | os.PathLike[str] | IO[Any], schema: Schema, options: ReadOptions, sheet: Any
) -> RawTable:
    """The table in a file, whose content shows its format."""
    data = contents(source)
    if isinstance(data, bytes) and is_workbook(data):
        return _in_workbook(Workbook(data), schema, options, sheet)
    if sheet is not None:
        raise InputError(f"the sheet {quoted(sheet)} was asked for, but this is no workbook")
    text, encoding = (data, "utf") if isinstance(data, str) else decode(data, options.encoding)
    if not (options.encoding or encoding.startswith("utf")):
        options.report.notes.append(
            f"The file of {schema.noun}s was read as {encoding}. If names look wrong, set --encoding."
        )
    text = text.lstrip("\ufeff").rstrip("\x1a")
    text = _FENCE.sub("", text) if text.startswith("```") else text
    if _JSON.match(text):
        return from_json(text, schema, options)
    if found := from_text(text, schema, options):
        return found
    if schema is not JOBS:
        raise no_header(schema)
    return from_bare_text(text, options)


def beside_jobs(
    given: Any, schema: Schema, options: ReadOptions, jobs: RawTable
) -> tuple[RawTable | None, str]:
    """The machines' or the setups' table, and what messages call it. There is none if text names no file.

    It is in a file, on `FILE:SHEET`, on a sheet of the jobs' workbook, or in a program's data.
    """
    option = f"--{schema.noun}s"
    if not (isinstance(given, str | os.PathLike) or hasattr(given, "read")):
        with placed(option):
            return from_data(given, schema, options), option
    name = os.fspath(given) if isinstance(given, str | os.PathLike) else str(getattr(given, "name", "input"))
    sheet = None
    if not os.path.exists(name) and (parts := _SHEET_OF_A_FILE.fullmatch(name)):
        given, sheet = parts.groups()
    elif isinstance(given, str) and not _FILE_NAME.search(name):
        if sheet := jobs.book and jobs.book.find(name):
            with placed(place := f"{option} sheet {quoted(sheet)}"):
                return _in_workbook(jobs.book, schema, options, sheet), place
        if not os.path.exists(name) or os.path.isdir(name):
            return None, option
    options.report.inputs += [] if hasattr(given, "read") else [os.fspath(given)]
    with placed(place := f"{option} {printable(name, 200)}"):
        return in_file(given, schema, options, sheet or None), place


def _in_workbook(book: Workbook, schema: Schema, options: ReadOptions, wanted: Any) -> RawTable:
    name = _likeliest(book, schema, options) if wanted is None else _named(book, str(wanted))
    if wanted is None and name not in book.visible:
        options.report.warnings.append(
            f"The {schema.noun}s were read from the hidden sheet {quoted(name)}. Name the "
            "sheet that you mean."
        )
    options.report.sheets.add((book.data, name))
    if not (rows := book.rows(name)):
        raise InputError(f"there are no {schema.noun}s: the sheet {quoted(name)} is empty")
    found = table_in(rows, schema, options, TableStyle())
    if not found and schema is not JOBS:
        raise no_header(schema)
    return (found or from_bare_sheet(rows, options))._replace(book=book, sheet=name)


def _named(book: Workbook, wanted: str) -> str:
    numbered = book.names[int(wanted) - 1 : int(wanted)] if wanted.isdecimal() else []
    if name := book.find(wanted) or next(iter(numbered), None):
        return name
    raise InputError(f"there is no sheet {quoted(wanted)} among {', '.join(map(quoted, book.names))}")


def _likeliest(book: Workbook, schema: Schema, options: ReadOptions) -> str:
    """The first visible sheet that has the table."""

    def merit(name: str) -> tuple[bool, ...]:
        """A legend names the columns too, and tables of one kind have labels of the others."""
        found = find_header(lines := top_of(rows := book.rows(name)), schema, options)
        below = lines[found.row + 1 :] if found and found.score else []
        has_rows = any(schema is not JOBS or NUMBER_START.match(cell) for line in below for cell in line)
        roles = set(map(JOBS.role, lines[found.row])) if found else set()
        is_jobs = (
            bool(roles & {*RATE_ROLES}) or {"job", "base_time"} <= roles or bool(found and found.row < 0)
        )
        named = {each for each in (JOBS, MACHINES, SETUPS) if each.sheets.search(plain(name))}
        fits = (
            schema in named or not named,
            is_jobs == (schema is JOBS),
            schema in named and schema is not JOBS,
        )
        return has_rows, name in book.visible, *fits, bool(below), bool(rows)

    if not book.names:
        raise InputError("the workbook has no sheets")
    first = book.rows(book.names[0])[:HEADER_WITHIN] if schema is JOBS else []
    if any(written_columns(list(map(text_of, row.cells))) for row in first):  # It may have 1,000 sheets.
        return book.names[0]
    merits = {name: merit(name) for name in book.names}
    best, *rivals = (name for name in merits if merits[name] == max(merits.values()))
    if rivals and schema is not JOBS and merits[best][0]:
        raise InputError(
            f"the sheets {quoted(best)} and {quoted(rivals[0])} may both be meant; name one, as in FILE:SHEET"
        )
    return best
