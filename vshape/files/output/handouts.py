"""The sheets that are printed and handed out: one for each crew, a summary and the changes. All is text."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import islice
from typing import Any

from gmpy2 import mpq

from vshape.errors import InputError, quoted
from vshape.files.cells.labels import plain
from vshape.files.output import summary
from vshape.files.output.instance_tables import job_columns
from vshape.files.output.pages import Book
from vshape.files.output.rows import CLASH, span
from vshape.files.output.time_format import TimeFormat, machine_title
from vshape.files.plans.columns import CHANGES_SHEET, CHECKSUMS_SHEET, SUMMARY_SHEET, sheet_names
from vshape.files.plans.remarks import JOB_COLUMN, NOTES, checksum
from vshape.instance import Instance
from vshape.model.open_time import working_span
from vshape.model.origin import Remark
from vshape.model.timeline import Placement
from vshape.schedule import Schedule

_PAGE_WIDTH, _NARROWEST, _WIDEST, _NOTES_WIDTH = 135, 11, 45, 22  # Characters.
_CHECKSUMS_IN_A_CELL = 3000
_MOST_DAYS = 14  # Of one job, that get a heading.
_FOR_CREWS = (
    "due_date",
    "latest_start",
    "latest_end",
    "family",
    "after",
    "skills",
    "x",
    "y",
    "latitude",
    "longitude",
)
_HEADINGS = {"due_date": "Due", "latest_start": "Start by", "latest_end": "End by"}

Line = tuple[str, Sequence[str]]  # A style, and the cells.


def printed_columns(instance: Instance) -> dict[str, Callable[[int], str]]:
    """By its heading, each column of a crew's sheet besides the times and the name, as a function of the job.

    They are those that `print_columns` names, or else the user's visible ones and those that a crew needs.
    """
    origin, times = instance.origin, TimeFormat(instance)
    known: dict[str, tuple[str, Sequence[str]]] = {}
    for column, cells in job_columns(instance).items():
        heading = _HEADINGS.get(column.label) or origin.columns.get(column.label, column.label).replace(
            "_", " "
        )
        if column.label in _HEADINGS:
            moments = getattr(instance, f"{column.label}s")
            shown = {time: "" if time is None else times.deadline(time) for time in set(moments)}
            cells = [shown[time] for time in moments]
        known[column.label] = heading[:1].upper() + heading[1:], cells
    known |= {
        label: (label.removeprefix(CLASH), cells)
        for label, cells in origin.extras.items()
        if label not in known
    }
    usual = [
        label for label in _FOR_CREWS if label in known and origin.columns.get(label) not in origin.hidden
    ]
    usual += [label for label in origin.extras if label not in origin.hidden]
    named = {
        plain(name): label
        for label in known
        for name in (label, known[label][0], origin.columns.get(label, label))
    }
    wanted = [
        name
        for name in origin.options.get("print_columns", ())
        if plain(name) not in ("start", "end", "takes")
    ]
    if unknown := [name for name in wanted if plain(name) not in named]:
        listed = ", ".join(quoted(heading) for heading, _ in known.values())
        raise InputError(f"--print-columns: there is no column {quoted(unknown[0])} among {listed}")
    chosen = [named[plain(name)] for name in wanted] if origin.options.get("print_columns") else usual
    return {known[label][0]: known[label][1].__getitem__ for label in chosen if label != "job"}


class Handouts:
    """They keep the `remarks`. One about a job follows that job, and any other stays on its sheet."""

    def __init__(self, schedule: Schedule, remarks: Iterable[Remark]) -> None:
        instance = self._instance = schedule.instance
        self._schedule, self._times, self._checksums = schedule, TimeFormat(instance), set[str]()
        self._columns, self._placed = (
            printed_columns(instance),
            {p.job: p for p in schedule.placements(exact=False)},
        )
        self._marked = {*schedule.late_jobs, *(each.job for each in schedule.broken_limits)}
        planned = set(schedule.names)
        self._beside: dict[str, list[str]] = defaultdict(list)
        self._below: dict[str, list[str]] = defaultdict(list)
        for sheet, job, text in dict.fromkeys(remarks):
            if job not in planned:
                self._below[sheet].append(f"{job}: {text}" if job else text)
            elif text not in self._beside[job]:
                self._beside[job].append(text)

    def add_to(self, book: Book) -> None:
        machines, changes = self._instance.machines, summary.changes_table(self._schedule, self._times)
        for machine, name in enumerate(sheet_names(each.name for each in machines)):
            title = machine_title(machines[machine].name) if self._instance.has_machines else "Plan"
            self._add(book, name, title, list(self._crew_lines(machine)), is_for_a_crew=True)
        if changes:
            self._add(book, CHANGES_SHEET, "Changes", list(_table_lines(changes)))
        self._below[SUMMARY_SHEET] = [text for texts in self._below.values() for text in texts]
        self._add(book, SUMMARY_SHEET, "Summary", list(self._summary_lines()))
        sheet, checksums = book.sheet(CHECKSUMS_SHEET), sorted(self._checksums)
        for row, first in enumerate(range(0, len(checksums), _CHECKSUMS_IN_A_CELL)):
            book.write_text(
                sheet, (row, 0), " ".join(checksums[first : first + _CHECKSUMS_IN_A_CELL]), "plain"
            )
        sheet.hide()

    def _crew_lines(self, machine: int) -> Iterator[Line]:
        instance, times, jobs = self._instance, self._times, self._schedule.plan[machine]
        columns = {heading: cell for heading, cell in self._columns.items() if any(map(cell, jobs))}
        yield "boxed header", ["Start", "End", "Job", "Takes", *columns, NOTES]
        day, blanks = "", [""] * (len(columns) + 1)
        for job in jobs:
            placed = self._placed[job]
            rows = (
                [("boxed", *self._maintenance(placed), "Maintenance", blanks)]
                if placed.maintenance is not None
                else []
            )
            style = "boxed marked" if job in self._marked else "boxed"
            own = [*(cell(job) for cell in columns.values()), "; ".join(self._beside[instance.names[job]])]
            rows.append((style, placed.start, placed.processing, placed.completion, instance.names[job], own))
            for style, start, work, end, name, cells in rows:
                if day != (day := times.day(start)):
                    yield "heading", [day]
                yield (
                    style,
                    [
                        times.moment(start, after=start),
                        times.moment(end, after=start),
                        name,
                        times.work(work),
                        *cells,
                    ],
                )
                for resumed in islice(self._later_days(machine, start, end), _MOST_DAYS):
                    until = times.moment(end, after=resumed)
                    yield "heading", [f"{(day := times.day(resumed))}: go on with that until {until}"]

    def _later_days(self, machine: int, start: Any, end: Any) -> Iterator[Any]:
        """When some work is taken up again, on each day after its first."""
        epoch, calendar = self._instance.origin.epoch, self._instance.calendars[machine]
        while epoch and epoch.dated and (midnight := epoch.next_midnight(start)) is not None:
            if not span(end, start := working_span(calendar, midnight, mpq(0))[0]) > 0:
                return
            yield start

    def _maintenance(self, placed: Placement) -> tuple[Any, Any, Any]:
        begin, end = working_span(self._instance.calendars[placed.machine], placed.free, placed.maintenance)
        return begin, placed.maintenance, end

    def _summary_lines(self) -> Iterator[Line]:
        schedule, times = self._schedule, self._times
        yield from _table_lines(summary.hours_table(schedule, times))
        if lacking := summary.shortfall_in_words(schedule, times):
            yield from [("plain", []), ("plain", [f"Lacking {lacking}."])]
        for title, table in (("Broken limits", summary.broken_table), ("Left out", summary.left_out_table)):
            if rows := table(schedule, times):
                yield from [("plain", []), ("heading", [title]), *_table_lines(rows)]

    def _add(
        self, book: Book, name: str, title: str, lines: list[Line], *, is_for_a_crew: bool = False
    ) -> None:
        schedule, sheet = self._schedule, book.sheet(name)
        ends = (self._instance.start_time, summary.plan_end(schedule))
        period = " to ".join(self._times.moment(time, in_full=True) for time in ends)
        broken = f"BROKEN: this plan does not keep its hard limits. See the sheet '{SUMMARY_SHEET}'."
        head: list[Line] = [
            ("title", [title]),
            ("plain", [f"Plan from {period}"]),
            ("marked", [broken]) if schedule.overrun else ("plain", []),
        ]
        widths = _widths(
            [cells for style, cells in lines if style.startswith("boxed")], is_for_a_crew=is_for_a_crew
        )
        for row, (style, cells) in enumerate([*head, *lines]):
            is_a_job = is_for_a_crew and style in ("boxed", "boxed marked")
            job = cells[JOB_COLUMN] if is_a_job else ""
            self._checksums.update(checksum(job, text) for text in cells[: -1 if is_a_job else None] if text)
            blanks = [""] * (len(widths) - 1) * (style in ("heading", "marked"))
            for column, text in enumerate([*cells, *blanks]):
                book.write_text(sheet, (row, column), text, style)
        below = dict.fromkeys(self._below.pop(name, ()))
        for last, text in enumerate(["", *below], row + 1):
            book.write_text(sheet, (last, 0), text, "plain")
        for column, width in enumerate(widths):
            sheet.set_column(column, column, width + 2)
        sheet.repeat_rows(0, len(head) - (name == SUMMARY_SHEET))
        sheet.hide_gridlines(2)


def _table_lines(rows: Sequence[Sequence[str]]) -> Iterator[Line]:
    yield "boxed header", [heading.capitalize() for heading in rows[0]]
    yield from (("boxed", row) for row in rows[1:])


def _widths(rows: Sequence[Sequence[str]], *, is_for_a_crew: bool) -> list[int]:
    """Of the columns. The widest give way, and wrap, until all fit the page."""
    widths = [1] * max(map(len, rows))
    for row in rows:
        widths[: len(row)] = map(max, widths, map(len, row))
    if is_for_a_crew:
        widths[-1] = max(widths[-1], _NOTES_WIDTH)
    caps = range(_WIDEST, _NARROWEST, -1)
    cap = next(
        (cap for cap in caps if sum(min(width, cap) + 2 for width in widths) <= _PAGE_WIDTH), _NARROWEST
    )
    return [min(width, cap) for width in widths]
