"""Rows such as Total and Average. A job may be called that too, so a row goes only if its numbers show it."""

import re
from collections.abc import Iterable
from contextlib import suppress
from statistics import fmean, median, stdev
from typing import Any

from vshape.errors import InputError, quoted
from vshape.files.cells.content import text_of
from vshape.files.cells.numerals import number
from vshape.files.cells.units import seconds_in
from vshape.files.options import Row
from vshape.files.tables.table import Table

_SUMS = r"(?:grand |sub[- ]?)?totals?|sums?|summe|gesamt|σ|averages?|avg|mean"
_SURE = re.compile(rf"(?:{_SUMS})\W*|.*subtotal.*", re.IGNORECASE)
_POSSIBLE = re.compile(rf"\b(?:{_SUMS}|median|(min|max)(imum)?|count|std|stdev|overall)\b", re.IGNORECASE)
_AGGREGATES = {"median": median, "min": min, "max": max, "count": len, "std": stdev, "aver|avg|mean": fmean}
_FEW = 50  # Among more summaries than this, each is compared only with the rows next to it and with all.


def without_summaries(table: Table) -> list[Row]:
    """The rows that do not sum up others. A doubtful one is kept, with a warning."""
    header, rows, numeric = table.header, table.rows, table.header.numeric
    texts, keys = sorted({*range(len(header.labels))} - {*numeric}), table.columns(header.schema.key)
    suspects = {
        index: text
        for column in {*texts[:2], *keys}
        for index, text in enumerate(table.texts(column))
        if _POSSIBLE.search(text) and text not in header.labels and not seconds_in(text)
    }
    if texts and len(rows) > 3 and not any(text_of(rows[-1].cells[column]) for column in texts):
        suspects[len(rows) - 1] = ""
    if not suspects or len(rows) < 3:
        return rows
    columns = [[_rough(table, column, cell) for cell in table.cells(column)] for column in numeric]
    sure = {index for index, name in suspects.items() if _SURE.fullmatch(name)}
    wholes = [set(range(len(rows))) - set(others) for others in (sure, suspects)]
    bounds, dropped = [-1, *sorted(suspects), len(rows)], set()
    for before, index, after in zip(bounds, bounds[1:], bounds[2:], strict=False):
        name, filled = suspects[index], [values for values in columns if values[index] is not None]
        is_few = len(suspects) < _FEW or after == len(rows)
        groups = [range(before + 1, index), range(index + 1, after), *(wholes if is_few else ())]
        matches = max(sum(_sums_up(name, values, index, group) for values in filled) for group in groups)
        is_borne_out = matches == len(filled) > (0 if _SURE.search(name) else 1)
        if (index in sure and (matches or not filled)) or (is_borne_out and (name or keys)):
            dropped.add(rows[index].number)
        elif index in sure or matches > 1:
            said = f"Row {rows[index].number}, {quoted(name)}, may sum up others, but was read like them."
            table.warn(said + f" If it does, give --ignore-row {rows[index].number}." * (not table.source))
    if dropped:
        table.report.left_out(f"Skipped as sums: {table.places(sorted(dropped))}.")
    return [row for row in rows if row.number not in dropped]


def _sums_up(name: str, column: list[Any], index: int, group: Iterable[int]) -> bool:
    """Whether the value at the index is what its name says of the group, as far as its digits show."""
    value, values = column[index], [column[at] for at in group if column[at] is not None and at != index]
    named: list[Any] = [each for words, each in _AGGREGATES.items() if re.search(words, name.lower())]
    decimals = len(f"{value:.6f}".rstrip("0").partition(".")[2])
    slack = max(abs(value) / 1000, min(0.5 / 10**decimals, abs(value) / 30))
    aggregates = named[:1] or [sum, *[fmean] * bool(name)]
    is_enough = len(values) > (0 if _SURE.search(name) else 1)
    return is_enough and any(abs(value - each(values)) <= slack for each in aggregates)


def _rough(table: Table, column: int, cell: Any) -> float | None:
    with suppress(InputError):
        value = seconds_in(cell) or number(cell, table.numerals, 0, table.header.units[column].share)
        return float(min(value, 1e100))
    return None
