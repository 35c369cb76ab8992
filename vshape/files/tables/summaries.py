"""Rows such as Total and Average. A job may be called that too, so a row goes only if its numbers show it."""

import re
import statistics
from collections.abc import Iterable
from contextlib import suppress
from typing import Any

from vshape.errors import quoted
from vshape.files.cells.content import text_of
from vshape.files.cells.units import SECONDS, duration
from vshape.files.options import Row
from vshape.files.tables.table import Table, places

_SUMS = r"(?:grand |sub[- ]?)?totals?|sums?|summe|gesamt|σ|averages?|avg|mean"
_SURE = re.compile(rf"(?:{_SUMS})\W*", re.IGNORECASE)
_POSSIBLE = re.compile(
    rf"\b(?:{_SUMS}|median|min(?:imum)?|max(?:imum)?|count|std|stdev|overall|all)\b", re.IGNORECASE
)
_AGGREGATES: dict[str, Any] = {
    "median": statistics.median,
    "min": min,
    "max": max,
    "count": len,
    "std": lambda values: statistics.stdev(values) if values[1:] else 0,
    "aver|avg|mean": statistics.fmean,
}
_MOST_SUSPECTS = 1000


def without_summaries(table: Table, rows: list[Row]) -> list[Row]:
    """The rows that do not sum up others. A doubtful one is kept, with a warning."""
    header, numeric = table.header, table.header.numeric
    texts = sorted(set(range(len(header.labels))) - {*numeric})
    suspects = {
        index: cell.strip()
        for column in dict.fromkeys([0, *texts[:2], *table.columns(header.schema.key)])
        for index, cell in enumerate(row.cells[column] for row in rows)
        if type(cell) is str and _POSSIBLE.search(cell) and not duration(cell) and cell not in header.labels
    }
    if (
        len(rows) > 3
        and not any(text_of(rows[-1].cells[column]) for column in texts)
        and table.layout.is_typed_in
    ):
        suspects.setdefault(len(rows) - 1, "")
    if not suspects or len(rows) < 3 or len(suspects) > _MOST_SUSPECTS + len(rows) // 3:
        return rows
    columns = [[_rough(row.cells[column], header.units[column].share) for row in rows] for column in numeric]
    sure = {index for index, name in suspects.items() if _SURE.search(name) or not name}
    bounds, dropped = [-1, *sorted(sure), len(rows)], []
    wholes = (
        [set(range(len(rows))) - set(others) for others in (sure, suspects)] if len(suspects) < 50 else []
    )
    for index, name in sorted(suspects.items()):
        rank = bounds.index(index) if index in sure else 0
        near = [range(bounds[rank - 1] + 1, index), range(index + 1, bounds[rank + 1])] if rank else []
        filled = [values for values in columns if values[index] is not None]
        matches = max(
            (sum(_sums_up(name, own, index, group) for own in filled) for group in [*wholes, *near]),
            default=0,
        )
        is_plain = bool(_SURE.fullmatch(name)) or "subtotal" in name.lower()
        is_borne_out = matches == len(filled) > (0 if rank and name else 1)
        if (is_plain and (matches or not filled)) or (
            is_borne_out and (name or table.columns(header.schema.key))
        ):
            dropped.append(rows[index].number)
        elif is_plain or is_borne_out or (name and matches > 1):
            row, noun = f"{table.layout.unit.capitalize()} {rows[index].number}", header.schema.noun
            doubt = (
                f"is called {quoted(name)}, but does not add up" if name else "holds the sums of the others"
            )
            way = f"; if it is none, give --ignore-row {rows[index].number}" * (not table.source)
            table.warn(f"{row} {doubt}. It was read as a {noun}{way}.")
    if dropped:
        of = f" of {table.source}" * bool(table.source)
        table.report.left_out(f"Skipped as sums of other rows: {places(table.layout, dropped)}{of}.")
    return [row for row in rows if row.number not in dropped]


def _sums_up(name: str, column: list[Any], index: int, group: Iterable[int]) -> bool:
    """Whether the value at the index is what its name says of the group, as far as its digits show."""
    value, values = column[index], [column[other] for other in group if column[other] is not None]
    named = [aggregate for words, aggregate in _AGGREGATES.items() if re.search(words, name.lower())]
    decimals = len(f"{value:.6f}".rstrip("0").partition(".")[2])
    slack = max(abs(value) / 1000, min(0.5 / 10**decimals, abs(value) / 30))
    aggregates: list[Any] = named[:1] or [sum, *[statistics.fmean] * bool(name)]
    return bool(values) and any(abs(value - aggregate(values)) <= slack for aggregate in aggregates)


def _rough(cell: Any, share: int) -> float | None:
    text = text_of(cell).replace(",", "" if "." in text_of(cell) else ".")
    with suppress(ValueError):
        if parts := duration(cell):
            return sum(float(str(amount).replace(",", ".")) * SECONDS.get(unit, 1) for amount, unit in parts)
        value = float(text.rstrip("% ")) / (100 / share if text.endswith("%") else 1)
        return value if abs(value) < 1e100 else None
    return None
