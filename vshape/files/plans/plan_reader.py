"""All that the reader does differently for a written plan."""

from collections.abc import Collection
from dataclasses import replace
from typing import Any

from vshape.arithmetic.rational import exact_string
from vshape.errors import InputError
from vshape.files.cells.labels import meaning_of
from vshape.files.cells.timescale import Timescale
from vshape.files.options import RawTable, ReadOptions, Row, flag
from vshape.files.plans import edits, progress
from vshape.files.plans.columns import SHEETS, Planned, sheet_names, written_columns
from vshape.files.plans.metadata import VERSION, Metadata, meanings_of, read_metadata
from vshape.files.plans.plan_rows import PlanRow, plan_rows
from vshape.files.plans.plan_times import PlanTimes, plan_times
from vshape.files.plans.remarks import remarks_in
from vshape.files.plans.replanning import Replanning, default_change_cost
from vshape.files.tables.table import Table
from vshape.instance import Instance

_CARRIED_ROLES = ("status", "priority")
_STABLE = "Moving a job to another crew or a later date costs {}. Set that with --change-cost: 0 is free."
_LATEST = 1e15  # Steep growth gives later times, whose exact numbers would fill the memory.


class PlanReader:
    """The reader calls these in order, for every table of jobs. `columns` is empty if it is no plan."""

    def __init__(self, raw: RawTable, options: ReadOptions, *, is_workbook: bool) -> None:
        """Fill in the options that the plan stores. The reader goes on with `self.raw`."""
        self.raw, self.columns, self._options = raw, written_columns(raw.labels), options
        self._said = Metadata()
        self._grows_from_zero = options.growth_from == "zero"
        if not self.columns:
            for name in ("change_cost", "went_to_plan", "keep_until"):
                if getattr(options, name):
                    raise InputError(f"{flag(name)} needs a plan that --output has written")
            return
        raw = raw._replace(rows=list(raw.rows))
        if (column := self.columns.get("made_with")) is not None:
            cells = (cell for row in raw.rows for cell in row.cells[column : column + 1])
            self._said = read_metadata(cells, options, is_workbook=is_workbook)
        rows, stored = plan_rows(raw, self.columns, options.chosen), self._said.stored
        options.is_old_plan = stored.get("version") != VERSION
        has_hours = bool(stored.keys() & {"hours", "closed", "holidays"}) or stored.get("due_at") == "24:00"
        for row in rows:
            row.mend_day_ends(has_day_ends=has_hours or not options.is_old_plan)
            if options.start_time is not None:
                row.clear_old_remainder()
        self._renamed = edits.follow_names(rows, options.report)
        edits.follow_positions(rows, options.report)
        self._rows = {row.number: row for row in rows}
        self.raw = raw._replace(rows=[Row(row.number, row.cells) for row in rows])

    def sheets(self) -> Collection[str]:
        """The workbook's other sheets that belong to the plan."""
        stored = [each["machine"] for each in self._options.stored_machines or ()]
        return [*sheet_names(stored or ["1"]), *SHEETS] if self.columns else []

    def times(self, table: Table, skipped: Table) -> PlanTimes:
        """The plan's unit, time zero and start."""
        self._times = plan_times(table, table.rows + skipped.rows, self._said.start)
        return self._times

    def with_progress(self, table: Table, skipped: Table, scale: Timescale) -> tuple[Table, Table]:
        """The jobs to plan and those to skip, once all that `went_to_plan` is known to be done or started."""
        if not self._options.went_to_plan:
            return table, skipped
        if self._options.start_time is None:
            raise InputError("--went-to-plan needs a new --start-time")
        if not (done := progress.done_as_planned(*self._planned_in(table, scale), scale.start)):
            return table, skipped
        if len(numbers := {row.number for row in done}) == len(table.rows):
            raise InputError("by the plan, every job is over at the new start")
        table.report.left_out(f"Taken as done: {edits.jobs_in(done)}.")
        over = skipped.rows + [row for row in table.rows if row.number in numbers]
        left = [row for row in table.rows if row.number not in numbers]
        return table.with_rows(left), table.with_rows(over)

    def amend(self, table: Table, skipped: Table, scale: Timescale, arguments: dict[str, Any]) -> None:
        """Change the arguments of the instance, once every cell has been read."""
        if not self.columns:
            return
        options, (rows, self._planned) = self._options, self._planned_in(table, scale)
        self._is_later = scale.start != self._times.moment(self._times.start, scale)
        edits.warn_of_edited_times(rows, self._planned, table, scale)
        if not options.priorities:
            edits.warn_of_edited_priorities(rows, table.report)
        elif meanings_of(options)["priorities"] == self._said.stored.get("priorities"):
            edits.follow_priorities(rows, table, arguments["weights"])
        tomorrow = Replanning(arguments, rows, self._planned, table, scale)
        if scale.start and scale.epoch and not self._grows_from_zero:
            tomorrow.grow_added_jobs()
        tomorrow.keep(tomorrow.go_on_with_started_jobs(), options.keep_until)
        places = progress.last_places(list(self._rows.values()), skipped, scale)
        tomorrow.locate_machines({**self._said.locations, **places})

    def carried(self, table: Table) -> Collection[int]:
        """The unused columns that came from the first sheet, where they were warned of."""
        known, unused = self._said.stored.get("carried"), table.header.unused if self.columns else []
        return [column for column in unused if known is None or table.header.labels[column] in known]

    def finish(self, instance: Instance, table: Table) -> Instance:
        """The instance, with whatever the writer has to know in its origin."""
        header, said, origin = table.header, self._said, instance.origin
        roles = {meaning_of(label).role: label for label in origin.extras}
        labels = {role: roles[role] for role in _CARRIED_ROLES if role in roles}
        labels |= {role: header.labels[columns[0]] for role, columns in header.roles.items() if columns}
        labels |= {role: own for role, own in said.labels.items() if role not in _CARRIED_ROLES}
        kept = {"objective": bool(self._options.objective), "print_columns": said.print_columns}
        origin = replace(origin, options=meanings_of(self._options) | kept, columns=labels)
        hidden = frozenset([*table.hidden_extras, *said.hidden])
        origin = replace(origin, hidden=hidden, inputs=tuple(table.report.inputs))
        if not self.columns:
            return instance.with_origin(origin)
        rows = list(enumerate(self._rows[row.number] for row in table.rows))
        left_out = frozenset(job for job, row in rows if instance.optional[job] and row.is_marked("left_out"))
        maintained = frozenset(job for job, row in rows if row.is_marked("maintained"))
        remarks = remarks_in(self.raw.book, self.sheets(), self._renamed) if self.raw.book else []
        table.report.is_whole &= not self.raw.book or set(self.raw.book.names) <= set(self.sheets())
        origin = replace(origin, left_out=left_out, maintained=maintained, remarks=remarks)
        return (self._made_stable(instance) if self._is_later else instance).with_origin(origin)

    def _planned_in(self, table: Table, scale: Timescale) -> tuple[list[PlanRow], Planned]:
        """By job, its row, and its written times on this scale if it had any."""
        rows = [self._rows[row.number] for row in table.rows]
        own = {job: row.written for job, row in enumerate(rows) if row.written and row.start is not None}
        return rows, {job: self._times.rescaled(own[job], scale) for job in own if own[job].end < _LATEST}

    def _made_stable(self, instance: Instance) -> Instance:
        options, report = self._options, self._options.report
        if instance.duration.uses_wear:
            report.warnings.append("Every machine begins the new plan without wear, as after a maintenance.")
        aim = options.objective or ("tardiness" if instance.has_due_dates else None)
        aimed = instance.with_objective(aim)
        if options.change_cost is not None or not (cost := default_change_cost(aimed, self._planned)):
            return instance
        report.notes.append(_STABLE.format(exact_string(cost)))
        return instance.replace(change_cost=cost)
