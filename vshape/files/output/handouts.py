"""The sheets that are printed and handed out: one for each crew, a summary and the changes. All is text."""

import textwrap
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import zip_longest

from vshape.files.output import summary
from vshape.files.output.crew_sheet import CrewSheets, Line
from vshape.files.output.pages import Book
from vshape.files.output.time_format import TimeFormat, machine_title
from vshape.files.plans.columns import CHANGES_SHEET, CHECKSUMS_SHEET, SUMMARY_SHEET, sheet_names
from vshape.files.plans.remarks import JOB_COLUMN, checksum
from vshape.model.origin import Remark
from vshape.schedule import Schedule

_PAGE_WIDTH, _NARROWEST, _WIDEST, _LONGEST_WORD, _NOTES_WIDTH = 150, 10, 45, 20, 22  # Characters.
_LINE_HEIGHT = 15  # Points.
_BROKEN = f"BROKEN: this plan does not keep its hard limits. See the sheet '{SUMMARY_SHEET}'."


class Handouts:
    """They keep the `remarks`. One about a job follows that job, and any other stays on its sheet."""

    def __init__(self, book: Book, schedule: Schedule, remarks: Iterable[Remark]) -> None:
        self._book, self._schedule, self._times = book, schedule, TimeFormat(schedule.instance)
        period = summary.period_in_words(schedule, self._times)
        self._head: list[Line] = [("plain", [f"Plan from {period}"]), ("plain", [])]
        if schedule.overrun:
            self._head[1] = "marked", [_BROKEN]
        self._checksums, planned = set[str](), set(schedule.names)
        self._beside, self._below = defaultdict[str, list[str]](list), defaultdict[str, list[str]](list)
        for sheet, job, text in remarks:
            if job not in planned:
                self._below[sheet].append(f"{job}: {text}" if job else text)
            elif text not in self._beside[job]:
                self._beside[job].append(text)

    def write(self) -> None:
        instance, crews = self._schedule.instance, CrewSheets(self._schedule, self._beside)
        for machine, name in enumerate(sheet_names(each.name for each in instance.machines)):
            title = machine_title(instance.machines[machine].name) if instance.has_machines else "Plan"
            self._add(name, title, list(crews.lines(machine)))
        if changes := summary.changes_table(self._schedule, self._times):
            self._add(CHANGES_SHEET, "Changes", list(_table_lines(changes)))
        self._below[SUMMARY_SHEET] = [text for texts in self._below.values() for text in texts]
        self._add(SUMMARY_SHEET, "Summary", list(self._summary_lines()))
        sheet = self._book.sheet(CHECKSUMS_SHEET)
        for row, text in enumerate(textwrap.wrap(" ".join(sorted(self._checksums)), 30_000)):
            self._book.write_text(sheet, (row, 0), text, "plain")
        sheet.hide()

    def _summary_lines(self) -> Iterator[Line]:
        schedule, times = self._schedule, self._times
        yield from _table_lines(summary.hours_table(schedule, times))
        if lacking := summary.shortfall_in_words(schedule, times):
            yield from [("plain", []), ("plain", [f"Lacking {lacking}."])]
        for title, table in (("Broken limits", summary.broken_table), ("Left out", summary.left_out_table)):
            if rows := table(schedule, times):
                yield from [("plain", []), ("heading", [title]), *_table_lines(rows)]

    def _add(self, name: str, title: str, lines: list[Line]) -> None:
        sheet, is_for_a_crew = self._book.sheet(name), name not in (SUMMARY_SHEET, CHANGES_SHEET)
        widths = _widths([cells for style, cells in lines if "boxed" in style], _NOTES_WIDTH * is_for_a_crew)
        lines = [("title", [title]), *self._head, *lines, ("plain", [])]
        for row, (style, cells) in enumerate(lines):
            job = cells[JOB_COLUMN] if is_for_a_crew and style in ("boxed", "boxed marked") else ""
            self._checksums.update(checksum(job, text) for text in cells[: -1 if job else None] if text)
            if "boxed" in style:  # LibreOffice does not fit a row to its wrapped cells.
                sheet.set_row(row, _LINE_HEIGHT * max(map(_lines_needed, cells, widths)))
            blanks = [""] * (len(widths) - 1) * (style in ("heading", "marked"))
            for column, text in enumerate([*cells, *blanks]):
                self._book.write_text(sheet, (row, column), text, style)
        for row, text in enumerate(dict.fromkeys(self._below.pop(name, ())), len(lines)):
            self._book.write_text(sheet, (row, 0), text, "plain")
        for column, width in enumerate(widths):
            sheet.set_column(column, column, width + 2)
        sheet.repeat_rows(0, len(self._head) + (name != SUMMARY_SHEET))
        sheet.hide_gridlines(2)


def _table_lines(rows: Sequence[Sequence[str]]) -> Iterator[Line]:
    yield "boxed header", [heading.capitalize() for heading in rows[0]]
    yield from (("boxed", row) for row in rows[1:])


def _lines_needed(text: str, width: int) -> int:
    if len(text) <= width and "\n" not in text:
        return 1
    return sum(len(textwrap.wrap(line, width + 1)) or 1 for line in text.splitlines())


def _widths(rows: Sequence[Sequence[str]], last: int) -> list[int]:
    """Of the columns, with at least so much for the `last`. The widest wrap until all fit the page."""
    columns = list(map(set, zip_longest(*rows, fillvalue="")))
    longest = [max(1, *map(len, texts)) for texts in columns]
    longest[-1] = max(longest[-1], last)
    words = [min(max(map(len, " ".join(texts).split()), default=1), _LONGEST_WORD) for texts in columns]
    for cap in range(_WIDEST, _NARROWEST, -1):
        widths = [max(min(width, cap), word) for width, word in zip(longest, words, strict=True)]
        if sum(widths) + 2 * len(widths) <= _PAGE_WIDTH:
            break
    return widths
