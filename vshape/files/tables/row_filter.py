"""Telling a table's own rows from the others: titles, comments, units, summaries, footers, a second table."""

import re
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import Any

from vshape.errors import InputError, quoted
from vshape.files.cells.content import NUMBER_START, Unreadable, text_of
from vshape.files.cells.label_units import Unit, parse_unit
from vshape.files.cells.labels import JOBS, MACHINES, SETUPS
from vshape.files.cells.units import duration
from vshape.files.options import RawTable, ReadOptions, Row
from vshape.files.tables.header import Header
from vshape.files.tables.summaries import without_summaries
from vshape.files.tables.table import Table, spans
from vshape.model.checks import MAX_JOBS

_MADE = "(export|generat|print|creat|prepar|updat)ed"
_FOOTER = re.compile(rf"(?i)\W*({_MADE}\b|(source|notes?):|page \d+|confidential|end of|\d+ rows\b)|©")
_RULE = re.compile(r":?[-=+]{2,}:?|:?-+:?")
_NUMBER = re.compile(r"[+-]?[\d.,]+ ?%?")


def table_of(raw: RawTable, header: Header, options: ReadOptions) -> Table:
    """The rows that hold jobs, machines or setups. The others are reported."""
    table = Table(header, [], options, raw.layout, raw.source)
    _report_titles(table, raw.above)
    rows = list(islice(_own_rows(table, raw), MAX_JOBS + 1 if header.schema is JOBS else None))
    if header.schema is JOBS and len(rows) > MAX_JOBS:
        raise InputError(f"there are more than {MAX_JOBS:,} jobs")
    if rows and (units := _as_units(header, rows[0].cells)):
        header.units = list(map(_joined, header.units, units))
        del rows[0]
    if not (rows := rows if header.written else without_summaries(table.with_rows(rows))):
        raise InputError(f"there are no {header.schema.noun}s under the header")
    hidden = raw.book.sheet(raw.sheet).hidden_rows if raw.book and raw.layout.unit == "row" else ()
    if hidden := [row.number for row in rows if row.number in hidden]:
        way = f" To leave them out, give --ignore-row {spans(hidden)}." * (not raw.source)
        table.warn(f"Hidden or filtered rows were read as well.{way}")
    return table.with_rows(rows)


def _report_titles(table: Table, above: Sequence[Row]) -> None:
    """A title is prose. "Start time: 8", or a row of another table, holds a value that nothing reads."""
    table.report.is_whole &= not above or bool(table.source)
    numbers = []
    for number, cells in (row for row in above if table.source or not table.options.ignores_row(row.number)):
        key, *values = [part.strip() for cell in cells if cell for part in re.split(r"(?<!\d):|=", cell)]
        if re.fullmatch("(?i)start.?(time)?|t0", key) and NUMBER_START.match("".join(values)):
            way = f"row {number}, above the header (give --start-time {values[0]})"
            table.report.unused += [way] * (table.options.start_time is None)
        elif (sum(map(bool, cells)) > 1 or JOBS.role(key)) and any(map(_is_a_quantity, values)):
            numbers.append(number)
    if numbers:
        table.report.unused.append(f"{table.places(numbers)}, above the header")


def _is_a_quantity(cell: Any) -> bool:
    return bool(_NUMBER.fullmatch(text_of(cell)) or duration(cell))


def _own_rows(table: Table, raw: RawTable) -> Iterator[Row]:
    header, report, is_typed_in = table.header, table.report, raw.layout.is_typed_in
    labels, numeric, width = [*filter(None, header.labels)], header.numeric, len(header.labels)
    labelled = max((column + 1 for column, label in enumerate(header.labels) if label), default=0)
    lead, skips_rows = min(numeric, default=0), bool(table.options.skipped_rows) and not table.source
    latest, remarks, strays, rows = 0, list[int](), list[int](), iter(raw.rows)
    for number, given in rows:
        row = Row(number, cells := given if len(given) >= width else [*given, *[None] * (width - len(given))])
        first = text_of(cells[0]) or next(filter(None, map(text_of, cells)), "") if is_typed_in else ""
        if skips_rows and table.options.ignores_row(number):
            report.is_whole = False
            continue
        if first[:1] == "#" and _is_comment(header, row, first):
            remarks.append(number)
            continue
        if is_typed_in and not (type(cells[lead]) is float or text_of(cells[lead])[:1].isdigit()):
            texts, stands_apart = list(map(text_of, cells)), 0 < latest < number - 1
            if all(_RULE.fullmatch(text) for text in texts if text) or [*filter(None, texts)] == labels:
                continue
            if not any(_is_a_quantity(cells[column]) for column in numeric):
                if stands_apart and _is_a_header(texts, header):
                    last = max([number, *(each.number for each in rows)])
                    report.not_used(f"a second table, in {raw.layout.unit}s {number}-{last}{table.of_source}")
                    break
                is_a_remark = stands_apart and sum(map(bool, texts)) == 1 and header.schema is not MACHINES
                if _FOOTER.match(first) or is_a_remark or not any(texts[column] for column in header.used):
                    (remarks if _FOOTER.match(first) else strays).append(number)
                    continue
        if raw.layout.delimiter and len(cells) > labelled and _overflows(cells, labelled, width, header):
            way = f"a cell with {quoted(raw.layout.delimiter)} in it, such as a decimal comma, needs quotes"
            raise InputError(f"row {number}, column {labelled + 1}: a value lies beyond the header; {way}")
        latest = number
        yield row
    if remarks:
        report.left_out(f"Skipped as comments or footers: {table.places(remarks)}.")
    if strays:
        report.not_used(f"{table.places(strays)}, with no {header.schema.noun}")


def _is_a_header(texts: list[str], header: Header) -> bool:
    """Whether the row has labels of any table, or words wherever this one has numbers."""
    labels = sum(any(schema.role(text) for schema in (JOBS, MACHINES, SETUPS)) for text in texts if text)
    lengths = [texts[column] for column in header.roles.get("base_time", ())]
    return labels > 1 or (labels == 1 and any(text[:1].isalpha() for text in lengths))


def _overflows(cells: Sequence[Any], labelled: int, declared: int, header: Header) -> bool:
    """A column with an empty label may hold remarks, but not what looks like half a number."""
    beyond = "".join(cells[declared:]).strip()
    is_split = labelled not in header.used and text_of(cells[labelled]).isdigit()
    return bool(beyond and not beyond.startswith("#")) or is_split


def _is_comment(header: Header, row: Row, first: str) -> bool:
    """People start comments with #, and also names such as #12."""
    if any(isinstance(cell, Unreadable) for cell in row.cells):
        return False
    if "start_time" in header.written and text_of(row.cells[header.written["start_time"]]):
        return header.labels[0] == "position"  # A workbook has names there.
    has_numbers = any(NUMBER_START.match(text_of(row.cells[column])) for column in header.numeric)
    if first[1:2] in (" ", "\t", "#") or not (has_numbers or first[1:2].isdigit()):
        return True
    if first[1:2] and not first[1].isdigit():
        way = "put a space after the # for a comment, or drop the #"
        raise InputError(f"row {row.number}: {quoted(first)} may be a job or a comment; {way}")
    return False


def _joined(stated: Unit, below: Unit) -> Unit:
    """A row of units adds to what the label says: "%" under "Growth per day" is per cent a day."""
    parts = {name: value for name, value in below._asdict().items() if value != getattr(Unit(), name)}
    return stated if below.other else stated._replace(**parts)


def _as_units(header: Header, cells: Sequence[Any]) -> list[Unit] | None:
    texts = [text_of(cell).strip("()[]") for cell in cells[: len(header.labels)]]
    own = [texts[column] for column in header.numeric if texts[column] not in ("", "-")]
    if any(NUMBER_START.match(text) and not re.match("1/[a-z]", text) for text in own):
        return None
    return list(map(parse_unit, texts)) if any(not parse_unit(text).other for text in own) else None
