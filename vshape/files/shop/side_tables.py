"""Finding a table that stands beside the jobs: in a file, on a sheet, or in a program's own data."""

import json
import os
import re
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, suppress
from itertools import chain, islice
from typing import Any, NamedTuple

from vshape.errors import InputError, printable, quoted
from vshape.files.cells.content import text_of
from vshape.files.cells.labels import plain
from vshape.files.cells.numerals import Numerals
from vshape.files.options import ReadOptions, Row
from vshape.files.sources.decoding import contents, decode
from vshape.files.sources.text import rows_in
from vshape.files.sources.workbook import Workbook, is_workbook
from vshape.model.jobs import is_missing

_HEADER_WITHIN = 40  # Rows.
_DELIMITERS = (",", ";", "\t", "|", " ")
_FILE_NAME = re.compile(r"\.(csv|tsv|txt|dat|md|json|xls[xmb]?|ods)$|^[.~]*[/\\]", re.IGNORECASE)
_SHEET_OF_A_FILE = re.compile(r"(.+\.(?:xls[xmb]?|ods))[:#!](.+)", re.IGNORECASE)
_RULE = re.compile(r":?[-=+]{2,}:?|:-+:?|```\w*")
_FOOTER = re.compile(
    r"\W*((grand )?totals?|sum|summe|gesamt|average)\W*$|\W*(export|generat|print|creat|prepar|updat)ed\b"
    r"|\W*(source|notes?):|©|page \d+ of",
    re.IGNORECASE,
)


class Kind(NamedTuple):
    """`score` says how well the first of some rows serves as the header, where 0 is not at all."""

    option: str
    score: Callable[[Sequence[Sequence[str]]], int]
    sheet_names: str  # A pattern for those that the table usually has.
    layout: str  # In words.


class SideTable(NamedTuple):
    """`titles` is what stands above the header. `sheet` is set if that is in the jobs' own workbook."""

    header: Row
    rows: Iterator[Row]
    titles: list[str]
    delimiter: str = ""
    source: str = ""
    sheet: str | None = None

    def numerals(self, cells: Iterable[Any], options: ReadOptions) -> Numerals:
        texts = (cell.strip() for cell in cells if type(cell) is str)
        numbers = (text for text in texts if re.fullmatch(r"[\d.,]+", text))
        return Numerals(numbers, self.delimiter, options.decimal if self.source else "point")


@contextmanager
def placed(place: str) -> Iterator[None]:
    """An error within names this place first."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{place}: {error}") from None


def file_table(given: Any, kind: Kind, options: ReadOptions, workbook: bytes | None) -> SideTable | None:
    """The table in a file, on `FILE:SHEET`, or on a sheet of the jobs' `workbook`. None if it is neither."""
    name = os.fspath(given) if isinstance(given, str | os.PathLike) else str(getattr(given, "name", "input"))
    source, sheet, book = printable(name, 200), None, None
    if not os.path.exists(name) and (parts := _SHEET_OF_A_FILE.fullmatch(name)):
        given, sheet = parts.groups()
    elif isinstance(given, str) and not _FILE_NAME.search(name):
        if workbook and (sheet := _sheet_named(name, own := Workbook(workbook))):
            book, source = own, f"sheet {quoted(sheet)}"
        elif not os.path.exists(name) or os.path.isdir(name):
            return None
    with placed(f"{kind.option} {source}"):
        data = workbook if book and workbook else contents(given)
        if not (isinstance(data, bytes) and is_workbook(data)):
            return _in_text(data, kind, options)._replace(source=source)
        table = _in_workbook(book or Workbook(data), sheet, kind, options)
        return table._replace(source=source, sheet=table.sheet if data == workbook else None)


def data_table(data: Any, kind: Kind) -> SideTable:
    """From a data frame, records, rows, a mapping of columns, or a mapping of mappings by row and column."""
    lines = ([_cell(cell) for cell in line] for line in _lines(data))
    try:
        rows = [Row(number, line) for number, line in enumerate(lines, 1)]
    except (TypeError, AttributeError):
        raise InputError(f"{quoted(data)} is no table; {kind.layout}") from None
    return _best([("", iter(rows))], kind, has_comments=False)


def is_file(given: Any) -> bool:
    return isinstance(given, str | os.PathLike) or hasattr(given, "read")


def _lines(data: Any) -> Iterable[Iterable[Any]]:
    if hasattr(data, "columns"):
        lines = [list(data.columns), *map(list, zip(*(data[label] for label in data.columns), strict=True))]
        index = list(getattr(data, "index", ()))
        is_named = index and (isinstance(index[0], str) or set(index) == set(data.columns))
        names = [data.index.name, *index] if is_named else []
        return [[*names[row : row + 1], *line] for row, line in enumerate(lines)]
    if isinstance(data, Mapping):
        if all(isinstance(key, tuple) for key in data):
            return [["from", "to", "time"], *([*pair, time] for pair, time in data.items())]
        if all(isinstance(row, Mapping) for row in data.values()):
            return _lines([{None: name, **row} for name, row in data.items()])
        if len(data) == 1 and isinstance(inner := next(iter(data.values()))[0], Mapping) and inner:
            return _lines(next(iter(data.values())))
        if len({len(column) for column in data.values()}) > 1:
            raise InputError("the columns differ in length")
        return [data, *zip(*data.values(), strict=True)]
    if (items := list(data)) and all(isinstance(item, Mapping) for item in items):
        labels = list(dict.fromkeys(chain.from_iterable(items)))
        return [labels, *([item.get(label) for label in labels] for item in items)]
    return items


def _cell(value: Any) -> Any:
    return value if isinstance(value, str | list | tuple) or not is_missing(value) else None


def _in_text(data: bytes | str, kind: Kind, options: ReadOptions) -> SideTable:
    notes: list[str] = []
    text = data.lstrip("\ufeff") if isinstance(data, str) else decode(data, options.encoding, notes)
    options.report.notes += [f"{kind.option}: {note}" for note in notes]
    if re.match(r'\s*(\[\s*[\[{]|\{\s*")', text):
        try:
            return data_table(json.loads(text, parse_float=str, parse_int=str), kind)
        except (json.JSONDecodeError, RecursionError) as error:
            raise InputError(f"invalid JSON: {error}") from None
    text = text.rstrip("\x1a")
    return _best(((mark, rows_in(text, mark)) for mark in _DELIMITERS), kind)


def _sheet_named(name: str, book: Workbook) -> str | None:
    return next((each for each in book.names if each.strip().casefold() == name.strip().casefold()), None)


def _in_workbook(book: Workbook, wanted: str | None, kind: Kind, options: ReadOptions) -> SideTable:
    usual = [name for name in book.names if re.search(kind.sheet_names, plain(name))]
    names = usual or book.names
    if wanted is not None and not (names := list(filter(None, [_sheet_named(wanted, book)]))):
        raise InputError(f"there is no sheet {quoted(wanted)} among {', '.join(map(quoted, book.names))}")
    tables = []
    for name in sorted(names, key=lambda name: name not in book.visible):
        with suppress(*[InputError] * (len(names) > 1)):
            tables.append(_best([("", iter(book.rows(name)))], kind)._replace(sheet=name))
    if not tables:
        raise InputError(f"no sheet holds such a table; {kind.layout}")
    if rivals := [each.sheet for each in tables[1:] if each.sheet in book.visible]:
        raise InputError(
            f"the sheets {quoted(tables[0].sheet)} and {quoted(rivals[0])} may both be meant; "
            "name one, as in FILE:SHEET"
        )
    sheet = tables[0].sheet or ""
    if book.hidden_rows(sheet):
        options.report.warnings.append(
            f"{kind.option}: hidden rows of the sheet {quoted(sheet)} were read as well."
        )
    return tables[0]._replace(titles=[sheet, *tables[0].titles])


def _best(
    splittings: Iterable[tuple[str, Iterator[Row]]], kind: Kind, *, has_comments: bool = True
) -> SideTable:
    """Of the ways to split the lines into cells, the one with the best header."""
    best: tuple[tuple[int, ...], SideTable] | None = None
    fault = InputError(f"no header was found; {kind.layout}")
    for delimiter, rows in splittings:
        filled = (row for row in rows if any(not _is_filler(cell) for cell in row.cells))
        try:
            top = list(islice(filled, _HEADER_WITHIN))
        except InputError as error:
            fault = error
            continue
        lines = [list(map(text_of, row.cells)) for row in top]
        wide = [line for line in lines if sum(map(bool, line)) > 1] or lines
        margin = min((next(index for index, text in enumerate(line) if text) for line in wide), default=0)
        lines = [line[margin:] for line in lines]
        for index, line in enumerate(lines):
            merit = kind.score(lines[index:]), delimiter != " ", sum(map(bool, line))
            if merit[0] and (best is None or merit > best[0]):
                titles = [" ".join(map(text_of, row.cells)).strip() for row in top[:index]]
                body = _body(chain(top[index + 1 :], filled), margin, has_comments=has_comments)
                best = merit, SideTable(Row(top[index].number, line), body, titles, delimiter)
    if best is None:
        raise fault
    return best[1]


def _is_filler(cell: Any) -> bool:
    return not (text := text_of(cell)) or bool(_RULE.fullmatch(text))


def _body(rows: Iterable[Row], margin: int, *, has_comments: bool) -> Iterator[Row]:
    for number, cells in rows:
        if not (has_comments and text_of(cells[0]).startswith("# ")):
            yield Row(number, cells[margin:])


def is_footer(row: Row) -> bool:
    """A sum, or a remark on where the table came from."""
    return bool(_FOOTER.match(next(filter(None, map(text_of, row.cells)), "")))
