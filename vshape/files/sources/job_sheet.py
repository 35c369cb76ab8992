"""Finding the jobs in a workbook."""

from itertools import groupby
from typing import NamedTuple

from vshape.errors import InputError, quoted
from vshape.files.cells.content import text_of
from vshape.files.cells.labels import role_of
from vshape.files.options import BareList, Layout, RawTable, ReadOptions, Row
from vshape.files.plans.columns import written_columns
from vshape.files.sources.lists import from_bare_rows, from_list
from vshape.files.sources.workbook import Workbook
from vshape.files.tables.grids import HEADER_WITHIN, NUMBER_START, Found, find_header, labels_at, turned
from vshape.files.tables.header import RATE_ROLES


class _Sheet(NamedTuple):
    name: str
    is_visible: bool
    top: list[list[str]]
    header: Found | None

    @property
    def has_jobs(self) -> bool:
        """A legend names the columns too, but has no numbers under them."""
        below = self.top[self.header.row + 1 :] if self.header and self.header.score else []
        return any(NUMBER_START.match(cell) for row in below for cell in row)

    @property
    def merit(self) -> tuple[bool, ...]:
        """Tables of machines and of setups have numbers and known labels too, but no rates or no jobs."""
        roles = set(map(role_of, self.top[self.header.row])) if self.header else set()
        is_surely_jobs = bool(roles & {*RATE_ROLES}) or {"job", "base_time"} <= roles
        is_across = bool(self.header and self.header.row < 0)
        return (
            self.has_jobs,
            self.is_visible,
            is_surely_jobs or is_across,
            bool(self.header and self.header.score),
        )


def from_workbook(data: bytes, options: ReadOptions) -> RawTable | BareList:
    """The first visible sheet with jobs under a header, or else one that holds bare numbers."""
    book, sheets = Workbook(data), list[_Sheet]()
    for name in book.names:
        top = [list(map(text_of, cells)) for cells in book.values[name][:HEADER_WITHIN]]
        follows_a_plan = sheets and options.sheet is None and written_columns(sheets[0].top[0])
        header = None if follows_a_plan else find_header(top, options)  # A plan may have 1,000 sheets.
        sheets.append(_Sheet(name, name in book.visible, top, header))
    sheet = _chosen(sheets, options)
    options.report.is_whole &= book.holds_values_only(sheet.name)
    rows, first = book.rows(sheet.name), sheet.header.row + 1 if sheet.header else 0
    _warn_of_hidden(rows[first:], book.hidden_rows(sheet.name), options)
    if sheet.header is None:
        if sheets[1:]:
            options.report.left_out(f"Sheet used: {quoted(sheet.name)}.")
        return _from_bare_sheet(rows, options)
    others = {other.name: other.has_jobs and other.is_visible for other in sheets if other is not sheet}
    if first:
        return RawTable(labels_at(sheet.top, first - 1, options), rows[first:], Layout(), sheet.name, others)
    return RawTable(*turned([row.cells for row in rows]), Layout("column"), sheet.name, others)


def _warn_of_hidden(rows: list[Row], hidden: set[int], options: ReadOptions) -> None:
    numbers = [
        number
        for number, cells in rows
        if number in hidden and any(map(text_of, cells)) and not options.ignores_row(number)
    ]
    runs = [[row for _, row in run] for _, run in groupby(enumerate(numbers), lambda pair: pair[1] - pair[0])]
    if listed := ",".join(f"{run[0]}-{run[-1]}" if run[1:] else str(run[0]) for run in runs):
        options.report.warnings.append(
            f"Hidden or filtered rows were read as well. To leave them out, give --ignore-row {listed}."
        )


def _from_bare_sheet(rows: list[Row], options: ReadOptions) -> RawTable | BareList:
    cells = [(row, column, cell) for row, line in rows for column, cell in enumerate(line, 1) if cell != ""]
    columns = {column for _, column, _ in cells}
    if (
        options.chosen
        or isinstance(cells[0][2], str)
        or (len({row for row, _, _ in cells}) > 1 and len(columns) > 1)
    ):
        left = 0 if options.chosen else min(columns) - 1
        return from_bare_rows(
            [Row(number, line[left:]) for number, line in rows if any(map(text_of, line))], options
        )
    return from_list([(f"row {row}, column {column}", cell) for row, column, cell in cells], options)


def _chosen(sheets: list[_Sheet], options: ReadOptions) -> _Sheet:
    if not sheets:
        raise InputError("there are no jobs: the workbook is empty")
    if options.sheet is not None:
        wanted = str(options.sheet)
        named = [sheet for sheet in sheets if sheet.name.casefold() == wanted.casefold()]
        if not (named := named or (sheets[int(wanted) - 1 : int(wanted)] if wanted.isdecimal() else [])):
            raise InputError(
                f"there is no sheet {quoted(wanted)} with any content among "
                f"{', '.join(quoted(sheet.name) for sheet in sheets)}"
            )
        return named[0]
    sheet = max(sheets, key=lambda sheet: sheet.merit)
    if not sheet.is_visible:
        options.report.warnings.append(
            f"The sheet {quoted(sheet.name)} was read, which is hidden. "
            f"Choose with --sheet {quoted(sheet.name)} or another name."
        )
    return sheet
