"""Finding the table in a grid of cells: its header, and whether the jobs run down or across."""

import re
from collections.abc import Sequence
from typing import Any, NamedTuple

from vshape.errors import quoted
from vshape.files.cells.content import text_of
from vshape.files.cells.labels import plain, role_of
from vshape.files.options import ReadOptions, Row
from vshape.files.tables.header import header_score

HEADER_WITHIN = 200  # Rows.
NUMBER_START = re.compile(r"[\"']?[+\-−]?[.,]?\d|(?i:nan|inf(inity)?)\b")


class Found(NamedTuple):
    score: float  # It is 0 if the rates are not among the labels.
    row: int  # The header's index, or −1 if the labels run down the first column.


def find_header(lines: Sequence[Sequence[str]], options: ReadOptions) -> Found | None:
    """The row that names the most columns.

    Of equals, the last before any numbers: titles mention rates too.
    """
    best, has_data = None, False
    for index, cells in enumerate(lines):
        has_numbers = any(NUMBER_START.match(cell) for cell in cells)
        if best and has_numbers and best.score > 2:
            break
        score = header_score(cells, options)
        if (
            score == 1
            and any(NUMBER_START.match(cell) for cell in cells[1:2])
            and role_of(cells[0])
            and not options.chosen
        ):
            score = 0  # "rate, 0.5" is a value with its name.
        if score == 1 == sum(map(bool, cells)) and _names_columns(next(filter(any, lines[index + 1 :]), ())):
            score = 0  # "Rates" above the real header is a title.
        if score and (best is None or score > best.score or (score == best.score and not has_data)):
            best, has_data = Found(score, index), False
        has_data |= has_numbers
    filled = [[cell for cell in cells if cell] for cells in lines if any(cells)]
    down = header_score([cells[0] for cells in filled], options) if len(lines) < HEADER_WITHIN else 0
    rates = [cells for cells in filled if header_score(cells[:1], options)]
    is_across = down > (best.score if best else 0) and any(
        cells[1:] and NUMBER_START.match(cells[1]) for cells in rates
    )
    return Found(down, -1) if is_across else best or _unknown_header(lines)


def _names_columns(cells: Sequence[str]) -> bool:
    """Whether several are known labels, also if the line was split at the wrong delimiter."""
    parts = (part for cell in cells for part in re.split("[,;\t|]", cell))
    return sum(bool(role_of(part)) for part in parts if not NUMBER_START.match(part)) > 1


def _unknown_header(lines: Sequence[Sequence[str]]) -> Found | None:
    """The fullest row of text above the first numbers, so that an error can list the real labels."""
    texts = {}
    for index, cells in enumerate(lines):
        filled = [cell for cell in cells if cell]
        if len(filled) > 1 and (not any(map(NUMBER_START.match, filled)) or _names_columns(filled)):
            texts[index] = len(filled)
        elif texts and len(filled) > 1 and 2 * len(filled) > max(texts.values()):
            return Found(0, max(texts, key=lambda row: (texts[row], row)))
    return None


def labels_at(lines: Sequence[Sequence[str]], index: int, options: ReadOptions) -> list[str]:
    """The labels, with gaps filled from the row above, as under merged cells. What is above is reported."""
    labels, above = list(lines[index]), list(lines[:index])
    if above and any(not label and role_of(cell) for label, cell in zip(labels, above[-1], strict=False)):
        upper = [*above.pop(), *[""] * len(labels)]
        labels = [label or cell for label, cell in zip(labels, upper, strict=False)]
    skipped = [
        (number, [cell for cell in cells if cell]) for number, cells in enumerate(above, 1) if any(cells)
    ]
    options.report.is_whole &= not skipped
    if titles := [" ".join(cells) for _, cells in skipped if not cells[0].startswith("#")]:
        options.report.notes.append(
            f"Skipped above the header: {', '.join(map(quoted, titles[:3]))}{', …' * (len(titles) > 3)}."
        )
    for number, cells in skipped:
        key, _, value = (
            " ".join(cells).replace("=", ":").partition(":") if len(cells) == 1 else (cells[0], "", cells[1])
        )
        is_start = plain(key) in ("start", "starttime", "t0")
        matters = options.start_time is None if is_start else role_of(key) not in (None, "job")
        if matters and NUMBER_START.match(value.strip()) and not options.ignores_row(number):
            way = f"give --start-time {value.strip()}" if is_start else "make it a column"
            options.report.warnings.append(
                f"Row {number}, above the header, sets {quoted(key)} but was "
                f"not used; {way}, or --ignore-row {number}."
            )
    return labels


def turned(lines: Sequence[Sequence[Any]]) -> tuple[list[str], list[Row]]:
    """The labels and the jobs of a table with one job to a column."""
    lines = [line for line in lines if any(map(text_of, line)) and not text_of(line[0]).startswith("# ")]
    width = max(map(len, lines))
    columns = list(zip(*([*line, *[""] * (width - len(line))] for line in lines), strict=True))
    first = next(index for index, column in enumerate(columns) if any(map(text_of, column)))
    return list(map(text_of, columns[first])), [
        Row(number, cells) for number, cells in enumerate(columns[first + 1 :], first + 2)
    ]
