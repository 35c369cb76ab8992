"""What a crew's sheet says: its jobs under a heading for each day, with the columns that a crew can use."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import islice
from typing import Any

from gmpy2 import mpq

from vshape.errors import InputError, quoted
from vshape.files.cells.labels import plain
from vshape.files.output.instance_tables import job_columns
from vshape.files.output.rows import span
from vshape.files.output.time_format import TimeFormat
from vshape.files.plans.columns import CLASH
from vshape.files.plans.remarks import NOTES
from vshape.instance import Instance
from vshape.model.open_time import working_span
from vshape.schedule import Schedule

_MOST_DAYS = 14  # Of one job, that get a heading.
_FIRST = ("Start", "End", "Job", "Takes")
_DEADLINES = {"due_date": "Due", "latest_start": "Start by", "latest_end": "End by"}
_FOR_CREWS = (*_DEADLINES, "family", "after", "skills", "x", "y", "latitude", "longitude")

Line = tuple[str, Sequence[str]]  # A style, and the cells.


class CrewSheets:
    """`notes` has the texts that were typed beside each job, by its name."""

    def __init__(self, schedule: Schedule, notes: Mapping[str, Sequence[str]]) -> None:
        instance = self._instance = schedule.instance
        self._plan, self._notes, self._times = schedule.plan, notes, TimeFormat(instance)
        self._placed = {each.job: each for each in schedule.placements(exact=False)}
        self._marked = {*schedule.late_jobs, *(each.job for each in schedule.broken_limits)}
        known, origin = _printable_columns(instance), instance.origin
        labels = {each: origin.columns.get(each, each) for each in (*_FOR_CREWS, *origin.extras)}
        usual = [each for each, label in labels.items() if label not in origin.hidden]
        chosen = map(plain, origin.options.get("print_columns") or usual)
        self._columns = dict(known[label] for label in chosen if label in known)

    def lines(self, machine: int) -> Iterator[Line]:
        times, jobs = self._times, self._plan[machine]
        columns = {label: cells for label, cells in self._columns.items() if any(cells[job] for job in jobs)}
        yield "boxed header", [*_FIRST, *columns, NOTES]
        day = ""
        for job, name, start, work, end in self._work(machine):
            if day != (day := times.day(start)):
                yield "heading", [day]
            clocks = [times.moment(time, after=start) for time in (start, end)]
            own = ["" if job is None else cells[job] for cells in columns.values()]
            cells = [*clocks, name, times.work(work), *own, "; ".join(self._notes.get(name, ()))]
            yield "boxed marked" if job in self._marked else "boxed", cells
            for resumed in islice(self._later_days(machine, start, end), _MOST_DAYS):
                day = times.day(resumed)
                yield "heading", [f"{day}: go on with that until {times.moment(end, after=resumed)}"]

    def _work(self, machine: int) -> Iterator[tuple[int | None, str, Any, Any, Any]]:
        """Each job and each maintenance, with its name, start, working time and end."""
        for each in map(self._placed.__getitem__, self._plan[machine]):
            if each.maintenance is not None:
                begin, end = working_span(self._instance.calendars[machine], each.free, each.maintenance)
                yield None, "Maintenance", begin, each.maintenance, end
            yield each.job, self._instance.names[each.job], each.start, each.processing, each.completion

    def _later_days(self, machine: int, start: Any, end: Any) -> Iterator[Any]:
        """When some work is taken up again, on each day after its first."""
        epoch, calendar = self._instance.origin.epoch, self._instance.calendars[machine]
        while epoch and epoch.dated and (midnight := epoch.next_midnight(start)) and midnight < end:
            if not span(end, start := working_span(calendar, midnight, mpq(0))[0]) > 0:
                return
            yield start


def with_print_columns(instance: Instance, labels: str | Iterable[str]) -> Instance:
    """The instance, whose crews' sheets will have these columns. It is an error if it lacks one."""
    labels = [label.strip() for label in (labels.split(",") if isinstance(labels, str) else labels)]
    known, origin = _printable_columns(instance), instance.origin
    for label in labels:
        if plain(label) not in (*known, *map(plain, (*_FIRST, NOTES, "", origin.columns.get("job", "")))):
            listed = ", ".join(dict.fromkeys(quoted(heading) for heading, _ in known.values()))
            raise InputError(f"--print-columns: there is no column {quoted(label)} among {listed}")
    return instance.with_origin(replace(origin, options={**origin.options, "print_columns": labels or [""]}))


def _printable_columns(instance: Instance) -> dict[str, tuple[str, Sequence[str]]]:
    """Each column's heading and its cells by job, under every `plain` name that it goes by."""
    origin, times, known = instance.origin, TimeFormat(instance), dict[str, Any]()
    for (label, *_), cells in list(job_columns(instance).items())[1:]:
        heading = _DEADLINES.get(label) or origin.columns.get(label, label).replace("_", " ")
        if label in _DEADLINES:
            cells = ["" if time is None else times.deadline(time) for time in getattr(instance, f"{label}s")]
        names = map(plain, (label, heading, origin.columns.get(label, label)))
        known |= dict.fromkeys(names, (heading[:1].upper() + heading[1:], cells))
    for label, cells in origin.extras.items():
        heading = label.removeprefix(CLASH)
        known = dict.fromkeys(map(plain, (label, heading)), (heading, cells)) | known
    return known
