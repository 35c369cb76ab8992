"""What a person has changed in a written plan. Each edit is applied, or named in a warning."""

import json
import re
from collections.abc import Mapping, Sequence
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from typing import Any

from gmpy2 import is_finite, mpfr, mpq

from vshape.errors import InputError, quoted
from vshape.files.cells.content import is_blank, text_of
from vshape.files.cells.escaping import unescape
from vshape.files.cells.labels import meaning_of
from vshape.files.cells.names import Names
from vshape.files.cells.numerals import number
from vshape.files.cells.timescale import Timescale
from vshape.files.cells.units import SECONDS, unit_named
from vshape.files.options import RawTable, ReadOptions, Row
from vshape.files.plans.columns import DEADLINES, AsWritten
from vshape.files.tables.table import Table, listing

# No cell shows 24:00. So much earlier is the last moment that a spreadsheet does not round to the next day.
DAY_END_SHORTFALL = timedelta(milliseconds=600)
_DAY_END_AS_SHOWN = re.compile(r"[^\W\d]+\.? (\d{4}-\d\d-\d\d) 23:59( [+-][\d:]+)?")  # Saved as CSV.
_CLOSE = 1e-7  # A spreadsheet saves about ten digits as text.
_TIMES = {"start": "start_time", "work": "processing_time", "end": "completion_time"}


def rough(cell: Any) -> mpfr | None:
    """A number in a cell, at any size."""
    above, _, below = str(cell).strip().replace(",", ".").partition("/")
    with suppress(ValueError):
        value = mpfr(above or "nan", 80) / mpfr(below or 1, 80)
        return value if is_finite(value) else None
    return None


class EditedPlan:
    """A written plan's `rows`, in the plan's order and with their cells mended.

    `written` has, by the number of each of the plan's own rows, what the writer put there.
    """

    def __init__(self, raw: RawTable, columns: Mapping[str, int], options: ReadOptions) -> None:
        self._options, self._restore = options, unescape if raw.layout.delimiter else str
        roles = {
            meaning_of(label).role or label: column for column, label in reversed(list(enumerate(raw.labels)))
        }
        own = {
            label: column
            for column, label in enumerate(raw.labels)
            if label in ("job", "remaining", *DEADLINES)
        }
        self._columns = roles | own | dict(columns)
        self.rows = [
            Row(row.number, [*row.cells, *[""] * (len(raw.labels) - len(row.cells))]) for row in raw.rows
        ]
        names = {self.text(row, "job") for row in self.rows}
        self.written = {row.number: found for row in self.rows if (found := self._as_written(row, names))}
        self._own = [row for row in self.rows if row.number in self.written]
        pairs = ((self.written[row.number].job, self.text(row, "job")) for row in self._own)
        self.renamed = {old: new for old, new in pairs if old != new and old not in names}
        self._names = Names([*names, *self.renamed])
        self._follow_names(names)
        self._follow_positions()

    def cell(self, row: Row, role: str) -> Any:
        return row.cells[self._columns[role]] if role in self._columns else None

    def text(self, row: Row, role: str) -> str:
        cell = self.cell(row, role)
        return self._restore(cell) if isinstance(cell, str) else text_of(cell)

    def is_marked(self, row: Row, role: str) -> bool:
        return not is_blank(self.cell(row, role)) and self.text(row, role).casefold() not in (
            "no",
            "false",
            "0",
        )

    def _set(self, row: Row, role: str, cell: Any) -> None:
        row.cells[self._columns[role]] = cell  # type: ignore[index]

    def _as_written(self, row: Row, names: set[str]) -> AsWritten | None:
        name = self.text(row, "job")
        with suppress(ValueError, TypeError, RecursionError):
            found = AsWritten(*json.loads(self.text(row, "as_written")))
            if found.job != name and found.job in names:  # A copy of another row, made to add a job.
                for role in (
                    "as_written",
                    "start_time",
                    "position",
                    "remaining",
                    "machine",
                    "left_out",
                    "maintained",
                ):
                    if role in self._columns and (
                        role != "remaining" or self.text(row, role) == found.remaining
                    ):
                        self._set(row, role, "")
                return None
            start, work, end = map(rough, (found.start, found.work, found.end))
            return found._replace(job=str(found.job), start=start, work=work, end=end)
        start, end = rough(self.cell(row, "start_time")), rough(self.cell(row, "completion_time"))
        work = rough(self.cell(row, "processing_time"))
        return None if None in (start, work, end) else AsWritten(name, start, work, end)

    def waits_for(self, row: Row) -> list[str]:
        return self._names.listed(self.text(row, "after"))

    def _follow_names(self, names: set[str]) -> None:
        """A job that was renamed is still waited for."""
        unknown = []
        for row in self.rows if "after" in self._columns else ():
            earlier = self.waits_for(row)
            unknown += [name for name in earlier if name not in names and name not in self.renamed]
            if not self.renamed.keys().isdisjoint(earlier):
                renamed = (self.renamed.get(name, name).replace('"', '""') for name in earlier)
                self._set(row, "after", "; ".join(f'"{name}"' for name in renamed))
        positions = [position for row in self._own if (position := rough(self.cell(row, "position")))]
        if unknown and max(positions, default=0) == len(positions):
            self._options.report.warnings.append(
                f"A job waits for {_listed(unknown)}, which no row names, although none was deleted. "
                "If a job was renamed, rename it in the column 'after' too."
            )

    def _follow_positions(self) -> None:
        """Where positions were edited they give the order, and otherwise the rows do."""
        starts = {row.number: self.written[row.number].start for row in self._own}
        positions = {row.number: rough(self.cell(row, "position")) for row in self.rows}
        placed = [number for number in starts if None not in (starts[number], positions[number])]
        by_position = [
            starts[number]
            for number in sorted(placed, key=lambda number: (positions[number], starts[number]))
        ]
        is_added = any(
            positions[row.number] is not None for row in self.rows if starts.get(row.number) is None
        )
        if (
            by_position != sorted(by_position)
            or len({positions[each] for each in placed}) < len(placed)
            or is_added
        ):
            late = {
                number: -mpfr("inf") if starts.get(number) is None else -starts[number]
                for number in positions
            }
            self.rows.sort(
                key=lambda row: (positions[row.number] is None, positions[row.number] or 0, late[row.number])
            )
            self._options.report.notes.append("The positions were edited, and give the order of the jobs.")
            return
        last: dict[str, Any] = {}
        for row in (row for row in self._own if starts[row.number] is not None):
            if starts[row.number] < last.get(machine := self.text(row, "machine"), starts[row.number]):
                self._options.report.warnings.append(
                    f"The rows were moved, from {quoted(self.text(row, 'job'))} on, and their order was "
                    "taken as the plan. If they were only sorted, sort them by 'position' again."
                )
                return
            last[machine] = starts[row.number]

    def mend_day_ends(self, *, has_day_ends: bool) -> None:
        """Spell out each deadline in a date cell. If the plan `has_day_ends`, it wrote none as 00:00."""
        for row in self.rows:
            for role in DEADLINES:
                cell = self.cell(row, role)
                if isinstance(cell, str) and (shown := _DAY_END_AS_SHOWN.fullmatch(cell)):
                    self._set(row, role, f"{date.fromisoformat(shown[1]) + timedelta(1)} 00:00")
                elif isinstance(cell, date) and (moment := _as_datetime(cell)).year < 9999:
                    if (moment + DAY_END_SHORTFALL).time() == time():
                        self._set(row, role, f"{moment.date() + timedelta(1)} 00:00")
                    elif moment.time() == time():
                        is_own = (
                            not has_day_ends and row.number in self.written and self._was_due_at(row, moment)
                        )
                        self._set(row, role, f"{moment.date()}" + " 00:00" * is_own)

    def _was_due_at(self, row: Row, moment: datetime) -> bool:
        end, late = self.cell(row, "ends_at"), rough(self.cell(row, "lateness"))
        unit = unit_named(self.text(row, "time_unit"))
        if not (isinstance(end, date) and unit) or late is None:
            return True
        return abs((_as_datetime(end) - moment).total_seconds() - late * SECONDS[unit]) < 2 * SECONDS["h"]

    def clear_old_remainders(self) -> set[int]:
        """Empty each cell `remaining` that held for the plan's own start. It returns their rows' numbers."""
        old = [
            row
            for row in self._own
            if (own := self.written[row.number].remaining)
            and _is_close(rough(self.cell(row, "remaining")), rough(own))
        ]
        for row in old:
            self._set(row, "remaining", "")
        return {row.number for row in old}

    def weights(self, table: Table, read: Sequence[Any]) -> list[Any]:
        """The weights that were `read` follow the priorities, but one that was not edited changes nothing."""
        weights, column = list(read), next(iter(table.columns("priority")), self._columns.get("priority"))
        if column is None:
            return weights
        unused, weights_of = [], dict[str, set[Any]]()
        for job, (row, priority) in enumerate(zip(table.rows, table.texts(column), strict=True)):
            written, cell = self.written.get(row.number), self.cell(row, "weight")
            is_edited = written is None or written.priority not in (None, priority)
            if not table.options.priorities:
                unused += [self.text(row, "job")] * bool(
                    priority and is_edited and (written or is_blank(cell))
                )
                if written and written.priority is None and priority:  # Versions up to 3 do not say.
                    weights_of.setdefault(priority, set()).add(weights[job])
            elif not (is_edited or is_blank(cell)):
                weights[job] = table.converted(
                    self._columns["weight"], lambda each: number(each, table.numerals), [cell]
                )[0]
        unused += [priority for priority, own in weights_of.items() if len(own) > 1]
        if unused:
            table.report.warnings.append(
                f"The column {table.label(column)} seems to be edited ({_listed(unused)}), but only the "
                "column 'weight' counts. Edit that, or give --priorities."
            )
        return weights

    def warn_of_edited_times(self, table: Table, scale: Timescale, planned: Mapping[int, AsWritten]) -> None:
        """`planned` has the written times by job, on this `scale`."""
        edited: dict[str, list[str]] = {}
        for job, times in planned.items():
            row, written = table.rows[job], self.written[table.rows[job].number]
            if written.start is None:
                continue
            labels = [
                label
                for key, label in _TIMES.items()
                if not _is_close(rough(self.cell(row, label)), getattr(written, key))
            ]
            for label, moment in (("starts_at", times.start), ("ends_at", times.end)):
                labels += [label] * _is_retyped(self.cell(row, label), moment, table, scale)
            if "made_with" not in self._columns and not _is_close(written.start + written.work, written.end):
                labels.append("processing_time")
            for label in labels:
                edited.setdefault(label, []).append(self.text(row, "job"))
        for label, names in edited.items():
            remedy = (
                "edit 'base_time' or 'remaining'"
                if label == "processing_time"
                else "edit 'position', or give it a 'release_time' or an 'appointment'"
            )
            table.report.warnings.append(
                f"The column '{label}' was edited for {_listed(names)}, but it is computed, so that was "
                f"not used. To change a job, {remedy}."
            )
            table.report.is_whole = False


def _listed(names: Sequence[str]) -> str:
    return listing([*map(quoted, names)])


def _as_datetime(cell: date) -> datetime:
    return cell if isinstance(cell, datetime) else datetime.combine(cell, time())


def _is_close(one: Any, other: Any) -> bool:
    return None not in (one, other) and abs(one - other) <= _CLOSE * max(abs(other), 1)


def _is_retyped(cell: Any, planned: Any, table: Table, scale: Timescale) -> bool:
    epoch = scale.epoch
    if not epoch or is_blank(cell) or cell == (text := epoch.text(planned)) or text is None:
        return False
    try:
        off = abs(scale.moment(cell, table.numerals) - mpq(planned)) * epoch.unit_seconds
    except InputError:
        return True
    return bool(
        60
        < (off if epoch.dated else off % SECONDS["days"])
        < (off + 1 if epoch.dated else SECONDS["days"] - 60)
    )
