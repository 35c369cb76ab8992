"""Telling jobs from the other rows of a table: comments, units, rules, summaries and footers."""

import re
import statistics
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from vshape.errors import InputError, quoted
from vshape.files.cells.content import Unreadable, text_of
from vshape.files.cells.labels import Unit, parse_unit
from vshape.files.cells.units import SECONDS, duration
from vshape.files.options import Layout, ReadOptions, Row
from vshape.files.tables.grids import NUMBER_START
from vshape.files.tables.header import Header
from vshape.model.jobs import MAX_JOBS

_SUMS = r"(?:grand |sub[- ]?)?totals?|sums?|summe|gesamt|σ|averages?|avg|mean"
_SURE_SUMMARY = re.compile(rf"(?:{_SUMS})\W*", re.IGNORECASE)
_SUMMARY = re.compile(
    rf"\b(?:{_SUMS}|median|min(?:imum)?|max(?:imum)?|count|std|stdev|overall|all)\b", re.IGNORECASE
)
_FOOTER = re.compile(
    r"\b(export|generat|print|creat|prepar|updat|source|notes?\b|page \d|confidential|end of|rows?\b)|©",
    re.IGNORECASE,
)
_RULE = re.compile(r":?[-=+]{2,}:?|:-+:?|-:")


def job_rows(header: Header, rows: Iterable[Row], options: ReadOptions, layout: Layout) -> list[Row]:
    kept = list(_filled_rows(header, rows, options, layout))
    if kept and (units := _as_units(header, kept[0].cells)):
        header.units = [new if new != Unit() else old for new, old in zip(units, header.units, strict=True)]
        options.report.notes.append(f"{layout.unit.capitalize()} {kept.pop(0).number} gives the units.")
    if not header.written:
        kept = _without_summaries(header, kept, options, layout)
    if not kept:
        raise InputError("there are no jobs under the header")
    return kept


def _filled_rows(header: Header, rows: Iterable[Row], options: ReadOptions, layout: Layout) -> Iterator[Row]:
    width, numeric, labels = len(header.labels), header.numeric, list(header.labels)
    labelled = max(column for column, label in enumerate(labels) if label) + 1
    used, lead = [*numeric, *header.roles.get("job", ())], min(numeric, default=0)
    count, latest, comments, passed = 0, None, 0, []
    for row in rows:
        number, cells = row
        if options.skipped_rows and options.ignores_row(number):
            options.report.is_whole = False
            continue
        first = (cells and text_of(cells[0])) or next(filter(None, map(text_of, cells)), None)
        if first is None and layout.is_typed_in:
            continue
        if len(cells) < width:
            row = Row(number, cells := [*cells, *[None] * (width - len(cells))])
        if first and layout.is_typed_in:
            if (
                first[0] == "#"
                and not any(isinstance(cell, Unreadable) for cell in cells)
                and _is_comment(header, cells, first, number)
            ):
                comments += 1
                continue
            if not (type(cells[lead]) is float or text_of(cells[lead])[:1].isdigit()):
                texts = list(map(text_of, cells))
                if all(_RULE.fullmatch(text) for text in texts if text) or texts[:width] == labels:
                    continue
                if not any(texts[column] for column in used) or _is_footer(
                    texts, numeric, first, latest != number - 1 and count > 0
                ):
                    passed.append(number)
                    continue
        if layout.delimiter and len(cells) > labelled and _overflows(cells, labelled, width):
            hint = "; a decimal comma needs quotes or semicolons" * (layout.delimiter == ",")
            raise InputError(f"row {number}, column {labelled + 1}: a value lies beyond the header{hint}")
        if (count := count + 1) > MAX_JOBS:
            raise InputError(f"there are more than {MAX_JOBS:,} jobs")
        latest = number
        yield row
    if comments:
        options.report.left_out(f"Comment rows skipped: {comments}.")
    if passed:
        options.report.left_out(f"Skipped, as they hold no job: {places(layout, passed)}.")


def _is_footer(texts: list[str], numeric: list[int], first: str, stands_apart: bool) -> bool:
    """Prose with no number where a job has one. A job whose numbers are missing must not pass for it."""
    if any(re.fullmatch(r"[+-]?[\d.,]+ ?%?", texts[column]) for column in numeric):
        return False
    return bool(
        _FOOTER.match(first.lstrip("*( "))
        or (stands_apart and (_FOOTER.search(first) or len(first.split()) > 3))
    )


def _overflows(cells: Sequence[Any], labelled: int, declared: int) -> bool:
    """A column with an empty label may hold remarks, but not what looks like half a number."""
    beyond = "".join(cells[declared:]).strip()
    return bool(beyond and not beyond.startswith("#")) or text_of(cells[labelled]).isdigit()


def _is_comment(header: Header, cells: Sequence[Any], first: str, number: int) -> bool:
    """People start comments with #, and also job names such as #12."""
    if (
        header.written
        and header.labels[0] in ("job", "machine")
        and text_of(cells[header.written["start_time"]])
    ):
        return False  # A written workbook has names in its first column.
    column = (header.roles.get("rate") or header.roles.get("coefficient") or header.numeric or [0])[0]
    if not text_of(cells[column]).lstrip("+-.,")[:1].isdigit() or first[1:2] in (" ", "\t", "#"):
        return True
    if first[1:2].isdigit():
        return False
    raise InputError(
        f"row {number}, column 1: {quoted(first)} may be a job or a comment; "
        "put a space after the # for a comment, or drop the #"
    )


def _as_units(header: Header, cells: Sequence[Any]) -> list[Unit] | None:
    texts = [text_of(cell).strip("()[]") for cell in cells[: len(header.labels)]]
    units = [parse_unit(text) for text in texts]
    own = [column for column in header.numeric if texts[column] not in ("", "-")]
    if any(NUMBER_START.match(texts[column]) and not texts[column].startswith("1/") for column in own):
        return None
    return units if any(not units[column].other for column in own) else None


def _without_summaries(header: Header, rows: list[Row], options: ReadOptions, layout: Layout) -> list[Row]:
    """A job may be called Total too, so a row goes only if its numbers show what it is."""
    numeric = header.numeric
    texts = [column for column in range(len(header.labels)) if column not in numeric]
    named = dict.fromkeys([*header.roles.get("job", ()), *texts[:2], 0])
    suspects: dict[int, str] = {}
    for column in named:
        for index, row in enumerate(rows):
            if type(cell := row.cells[column]) is str and _SUMMARY.search(cell) and not duration(cell):
                suspects.setdefault(index, cell.strip())
    if len(rows) > 3 and not any(text_of(rows[-1].cells[column]) for column in texts):
        suspects.setdefault(len(rows) - 1, "")
    if not suspects or len(rows) < 3 or len(suspects) > 1000 + len(rows) // 3:
        return rows
    values = {column: [_rough(row.cells[column], header.units[column]) for row in rows] for column in numeric}
    sure = {index for index, name in suspects.items() if _SURE_SUMMARY.search(name) or not name}
    jobs = [index for index in range(len(rows)) if index not in sure]
    plain_jobs, dropped = [index for index in jobs if index not in suspects], set()
    wholes = [
        {column: _aggregates(values[column], group) for column in numeric} for group in (jobs, plain_jobs)
    ]
    bounds = sorted({-1, *sure, len(rows)})
    for index, name in suspects.items():
        filled, scopes = [column for column in numeric if values[column][index] is not None], list(wholes)
        if index in sure:
            rank = bounds.index(index)
            groups = range(bounds[rank - 1] + 1, index), range(index + 1, bounds[rank + 1])
            scopes += [{column: _aggregates(values[column], group) for column in numeric} for group in groups]
        kinds = _kinds_named(name)
        matches = max(
            sum(
                any(_agrees(values[column][index], scope[column].get(kind)) for kind in kinds)
                for column in filled
            )
            for scope in scopes
        )
        is_plain = bool(_SURE_SUMMARY.fullmatch(name)) or "subtotal" in name.lower()
        is_nameless = not name and not header.roles.get("job")
        if (is_plain and (matches or not filled)) or (
            matches == len(filled) > (0 if index in sure and name else 1) and not is_nameless
        ):
            dropped.add(index)
        elif is_plain or (is_nameless and matches == len(filled) > 1) or (name and matches > 1):
            place = rows[index].number
            doubt = (
                "holds the sums of the others"
                if is_nameless
                else f"is called {quoted(name)}, but its numbers do not all add up"
            )
            options.report.warnings.append(
                f"{layout.unit.capitalize()} {place} {doubt}. It was read as a job; "
                f"if it is none, give --ignore-row {place}."
            )
    if dropped:
        options.report.left_out(
            "Skipped, as they sum up other rows: "
            f"{places(layout, [rows[index].number for index in sorted(dropped)])}."
        )
    return [row for index, row in enumerate(rows) if index not in dropped]


def _kinds_named(name: str) -> list[str]:
    found = re.search("median|min|max|count|std|stdev|aver|avg|mean", name.lower())
    return (
        [{"stdev": "std", "aver": "mean", "avg": "mean"}.get(found[0], found[0])]
        if found
        else ["sum", "mean"][: 1 + bool(name)]
    )


def _aggregates(column: list[float | None], group: Iterable[int]) -> dict[str, float]:
    if not (values := [value for index in group if (value := column[index]) is not None]):
        return {}
    mean = sum(values) / len(values)
    spread = (sum((value - mean) * (value - mean) for value in values) / max(len(values) - 1, 1)) ** 0.5
    extremes = {"min": min(values), "max": max(values), "median": statistics.median(values)}
    return {"sum": sum(values), "mean": mean, "count": len(values), "std": spread, **extremes}


def _agrees(value: float | None, aggregate: float | None) -> bool:
    """Up to the rounding of a figure as it is shown."""
    if value is None or aggregate is None:
        return False
    decimals = len(f"{value:.6f}".rstrip("0").partition(".")[2])
    return abs(value - aggregate) <= max(abs(value) / 1000, min(0.5 / 10**decimals, abs(value) / 30))


def _rough(cell: Any, unit: Unit) -> float | None:
    try:
        text = text_of(cell).replace(",", "." if "." not in text_of(cell) else "")
        return float(text.rstrip("% ")) / (100 / unit.share if text.endswith("%") else 1)
    except ValueError:
        parts = duration(cell)
    try:
        return parts and sum(
            float(str(amount).replace(",", ".")) * SECONDS.get(name, 1) for amount, name in parts
        )  # type: ignore[return-value]
    except ValueError:
        return None


def places(layout: Layout, numbers: list[int]) -> str:
    return (
        f"{layout.unit}{'s' * (len(numbers) > 1)} "
        f"{', '.join(map(str, numbers[:8]))}{', …' * (len(numbers) > 8)}"
    )
