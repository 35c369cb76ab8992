"""The columns that hold moments: due dates, release times and thresholds."""

from datetime import date, datetime, time, timedelta
from typing import Any

from gmpy2 import mpq

from vshape.errors import InputError, quoted
from vshape.files.cells.content import BadTime, NotATime, Unsettled, is_blank
from vshape.files.cells.labels import meaning_of, plain
from vshape.files.cells.moments import Stamp, clock_of, is_moment
from vshape.files.cells.timescale import Timescale
from vshape.files.cells.units import is_bare_number
from vshape.files.jobs.plausibility import warn_of_far_moments
from vshape.files.jobs.table import Table
from vshape.files.layout.sifting import places


def due_dates(table: Table, scale: Timescale, *, has_hours: bool) -> tuple[list[Any] | None, str | None]:
    """The due dates, or else why there are none: only some objectives need them."""
    day_end = timedelta(days=1) if has_hours else None
    due_at = day_end if table.reading.due_clock is None else table.reading.due_clock
    try:
        return _moments(table, scale, "due_date", due_at), None
    except (Unsettled, NotATime) as error:
        fault = f"they cannot be read: {error}"
    columns = table.header.roles.pop("due_date")
    table.header.settled.update(columns)
    table.reading.warnings.append(
        f"The due dates were not used, since {fault}. "
        f"Accept that with --ignore-column {table.label(columns[0])}."
    )
    return None, fault


def release_times(table: Table, scale: Timescale) -> list[Any] | None:
    try:
        return _moments(table, scale, "release_time", None)
    except InputError as error:
        label = table.label(table.columns("release_time")[0])
        raise InputError(f"{error}; or give --ignore-column {label}") from None


def _moments(table: Table, scale: Timescale, role: str, bare_date_at: timedelta | None) -> list[Any] | None:
    columns = table.columns(role)
    if pair := _date_and_clock(table, scale, role):
        table.header.roles[role] = list(pair)
        return MomentColumn(table, scale, pair[0], role, bare_date_at).read(clock_column=pair[1])
    return table.agreed(
        {each: MomentColumn(table, scale, each, role, bare_date_at).read() for each in columns}
    )


def _date_and_clock(table: Table, scale: Timescale, role: str) -> tuple[int, int] | None:
    """Two columns such as `Due date` and `Due time`, which together give the moment."""
    header, columns = table.header, table.columns(role)
    if not columns or len(columns) > 2 or not (scale.epoch and scale.epoch.dated) or header.written:
        return None
    twins = {plain(header.labels[column]).replace("date", "time") for column in columns}
    candidates = columns + [
        column
        for column in header.unused
        if column not in header.settled
        and (
            meaning_of(header.labels[column]).role == role
            or plain(header.labels[column]) in twins
            or (plain(header.labels[column]) == "time" and column - 1 in columns)
        )
    ]
    filled = {
        each: [cell for cell in table.cells(each) if not is_blank(cell)]
        for each in candidates
        if candidates[1:]
    }
    clocks = [each for each, cells in filled.items() if _is_mostly_clocks(cells)]
    days = [each for each, cells in filled.items() if each not in clocks and cells]
    pair = (days[0], clocks[0]) if days and clocks else ()
    return pair if pair and set(columns) <= set(pair) else None


def _is_mostly_clocks(cells: list[Any]) -> bool:
    clocks = (
        cell
        for cell in cells
        if clock_of(cell) is not None and not (is_bare_number(cell) and len(str(cell)) < 3)
    )
    return 2 * sum(1 for _ in clocks) > len(cells)


class MomentColumn:
    """Reads one column, and then says what was doubtful about it."""

    def __init__(
        self, table: Table, scale: Timescale, column: int, role: str, bare_date_at: timedelta | None = None
    ) -> None:
        self._table, self._scale, self._column, self._role = table, scale, column, role
        self._bare_date_at, self._label, self._unit = (
            bare_date_at,
            table.label(column),
            table.header.units[column],
        )
        self._numerals = table.numerals_for(table.header.numeric) if role == "due_date" else table.numerals
        self._faults: dict[Any, InputError] = {}
        self._examples: dict[str, Any] = {}  # For each remark that is called for, a cell that called for it.

    def read(self, clock_column: int | None = None) -> list[Any]:
        table, scale = self._table, self._scale
        cells = self._respelled()
        if clock_column is not None:
            clocks = table.converted(clock_column, self._clock)
            cells = table.converted(self._column, self._combined, list(zip(cells, clocks, strict=True)))
        values = table.converted(self._column, self._value, cells)
        if scale.epoch and table.header.written:  # In an added row, a length counts from the new start.
            for job, (cell, is_new) in enumerate(zip(cells, table.is_new, strict=True)):
                if values[job] is not None and not is_moment(cell):
                    values[job] += scale.start if is_new else scale.written_zero
        self._report_faults(cells, values)
        self._remark()
        warn_of_far_moments(table, scale, self._column, self._role, values)
        return values

    def _respelled(self) -> list[Any]:
        table, cells = self._table, self._table.cells(self._column)
        typed = dict.fromkeys(cell for cell, is_new in zip(cells, table.is_new, strict=True) if is_new)
        try:
            stamps = {} if self._unit.time else self._scale.respelled(typed, self._label)
        except Unsettled as error:
            raise Unsettled(f"column {self._label}: {error}") from None
        moments = [cell for cell in typed if isinstance(cell, datetime) and not cell.tzinfo]
        if all(moment.time() == time() for moment in moments):  # As programs store dates.
            stamps |= {moment: moment.date() for moment in moments}  # type: ignore[misc]
        if not stamps and not table.header.written:
            return cells
        return [
            stamps.get(cell, cell) if is_new else self._as_written(cell)
            for cell, is_new in zip(cells, table.is_new, strict=True)
        ]

    def _as_written(self, cell: Any) -> Any:
        """A written plan means 00:00 by a date cell, and its first day by a clock time."""
        if type(cell) is date:
            return datetime.combine(cell, time())
        is_clock = type(cell) is str and ":" in cell and (clock := clock_of(cell)) is not None
        is_undated = self._scale.epoch and not self._scale.epoch.dated
        return Stamp(None, clock, days_later=0) if is_clock and is_undated else cell

    def _clock(self, cell: Any) -> timedelta | None:
        if (clock := clock_of(cell)) is None and not is_blank(cell):
            raise InputError(f"{quoted(cell)} is not a clock time")
        return clock

    def _combined(self, pair: tuple[Any, timedelta | None]) -> Any:
        cell, clock = pair
        if clock is None or is_blank(cell):
            return cell if clock is None else Stamp(None, clock)
        if not is_moment(cell) and not is_bare_number(cell):
            return cell
        stamp = self._scale.stamp(cell) if is_moment(cell) else Stamp(None, None)
        if stamp.day is None or stamp.clock not in (None, timedelta(), clock):
            raise InputError(
                f"{quoted(cell)} disagrees with the clock time beside it; keep one, with --ignore-column"
            )
        return stamp._replace(clock=clock)

    def _value(self, cell: Any) -> mpq | None:
        if is_blank(cell):
            return None
        is_length = is_bare_number(cell) or not is_moment(cell)
        try:
            return self._length(cell) if is_length or not self._scale.epoch else self._moment(cell)
        except InputError as error:
            is_lone = isinstance(error, NotATime) or (is_length and not isinstance(error, Unsettled))
            if self._role != "due_date" or not is_lone or isinstance(cell, BadTime):
                raise
            self._faults[cell] = error
            return None

    def _length(self, cell: Any) -> mpq:
        value = self._scale.moment(cell, self._numerals, self._unit.time)
        if isinstance(cell, timedelta):
            self._examples.setdefault("elapsed", cell)
        if self._role == "release_time" and value < 0 and self._table.reading.growth_from != "release":
            raise InputError(f"{quoted(cell)} is negative, which needs --growth-from release")
        return value

    def _moment(self, cell: Any) -> mpq:
        scale, stamp = self._scale, self._scale.stamp(cell)
        if stamp.clock is None:
            self._examples.setdefault("bare date", cell)
            if self._bare_date_at is not None:
                stamp = stamp._replace(clock=self._bare_date_at)
        value = scale.moment(stamp, self._numerals)
        if scale.is_past_midnight(stamp):
            self._examples.setdefault("next day", stamp)
        elif value < scale.start and stamp.day is None and stamp.days_later is None:
            self._examples.setdefault("before the start", stamp)
        return value

    def _report_faults(self, cells: list[Any], values: list[Any]) -> None:
        table = self._table
        if not self._faults:
            return
        faulty = [(row, cell) for row, cell in zip(table.rows, cells, strict=True) if cell in self._faults]
        cause = f"{table.place(faulty[0][0], self._column)}: {self._faults[faulty[0][1]]}"
        if all(value is None for value in values):
            raise NotATime(cause)
        table.reading.warnings.append(
            "No due date was taken from "
            f"{places(table.layout, [row.number for row, _ in faulty])} ({cause}). "
            "The others were kept. An empty cell says that a job has none."
        )

    def _remark(self) -> None:
        table, label, examples, notes = self._table, self._label, self._examples, self._table.reading.notes
        if "bare date" in examples:
            at = Stamp(None, self._bare_date_at or timedelta())
            way = " Set another time with --due-at." if self._role == "due_date" else ""
            meaning = "the end of that day" if at.clock == timedelta(days=1) else f"{at} on that day"
            notes.append(f"In {label}, a date without a time means {meaning}.{way}")
        if stamp := examples.get("next day"):
            notes.append(
                f"In {label}, {stamp} is before the start, and was read as the next day, like '{stamp} +1d'."
            )
        if stamp := examples.get("before the start"):
            table.reading.warnings.append(
                f"In {label}, {stamp} is before the start, and was not read as the next day. "
                f"Write '{stamp} +1d' for the next day, or '{stamp} +0d' for the same."
            )
        if (span := examples.get("elapsed")) and self._scale.epoch and table.layout.is_typed_in:
            doubt = (
                f"In {label}, {Stamp(None, span)} was read as that long after the start, not as a clock time."
            )
            table.warn_of_values(self._column, doubt, self._role)
        if self._unit.time and {"working", "business", "work"} & set(
            label.lower().strip("'").replace("(", " ").split()
        ):
            doubt = f"The column {label} was counted on the clock, through nights and weekends."
            table.warn_of_values(self._column, doubt, self._role)
