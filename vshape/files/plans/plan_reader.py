"""All that the reader does differently for a written plan."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from typing import Any

from vshape.arithmetic.rational import exact_string
from vshape.errors import InputError, quoted
from vshape.files.cells.content import is_blank
from vshape.files.cells.labels import meaning_of
from vshape.files.cells.names import Names
from vshape.files.cells.timescale import Timescale
from vshape.files.options import RawTable, ReadOptions, flag
from vshape.files.plans.columns import (
    CHANGES_SHEET,
    SHEETS,
    SUMMARY_SHEET,
    AsWritten,
    sheet_names,
    written_columns,
)
from vshape.files.plans.edits import EditedPlan
from vshape.files.plans.metadata import VERSION, meanings_of, read_metadata
from vshape.files.plans.plan_times import PlanTimes, plan_times
from vshape.files.plans.remarks import remarks_in
from vshape.files.plans.replanning import Replanning, default_change_cost, simplest
from vshape.files.tables.table import Table, listing
from vshape.files.tables.values import coordinates_of
from vshape.instance import Instance

_NEVER_VISITED = ("cancel", "abgesagt", "storniert", "reject", "duplicate", "withdrawn")  # Statuses.
_CARRIED_ROLES = ("status", "priority")


class PlanReader:
    """The reader calls these in order, for every table of jobs. `columns` is empty if it is no plan."""

    def __init__(self, raw: RawTable, options: ReadOptions, *, is_workbook: bool) -> None:
        """Fill in the options that the plan stores. The reader goes on with `self.raw`."""
        self.raw, self.columns, self._options = raw, written_columns(raw.labels), options
        self._stored: dict[str, Any] = {}
        self._is_aim_chosen, self._grows_from_zero = bool(options.objective), options.growth_from == "zero"
        if not self.columns:
            if options.change_cost is not None:
                raise InputError(f"{flag('change_cost')} needs a plan that --output has written")
            return
        raw = raw._replace(rows=list(raw.rows))
        if (column := self.columns.get("made_with")) is not None:
            cells = (cell for row in raw.rows for cell in row.cells[column : column + 1])
            self._stored = read_metadata(cells, options, is_workbook=is_workbook)
            self._is_aim_chosen |= not self._stored.get("by_default")
        options.is_old_plan = self._stored.get("version") != VERSION
        self._plan = EditedPlan(raw, self.columns, options)
        has_hours = (
            self._stored.keys() & {"hours", "closed", "holidays"} or self._stored.get("due_at") == "24:00"
        )
        self._plan.mend_day_ends(has_day_ends=bool(has_hours) or not options.is_old_plan)
        self._going_on = self._plan.clear_old_remainders() if options.start_time is not None else set()
        self.raw = raw._replace(rows=self._plan.rows)

    def sheets(self, machines: Sequence[str] = ()) -> Collection[str]:
        """The workbook's other sheets that belong to the plan."""
        stored = [each["machine"] for each in self._options.stored_machines or ()]
        return [*sheet_names(stored or ["1"]), *SHEETS] if self.columns else []

    def times(self, table: Table, skipped: Table) -> PlanTimes:
        """The plan's unit, time zero and start."""
        self._times = plan_times(table, table.rows + skipped.rows, self._stored.get("start"))
        return self._times

    def with_progress(self, table: Table, skipped: Table, scale: Timescale) -> tuple[Table, Table]:
        """The jobs to plan and those to skip, once all that `went_to_plan` is known to be done or started."""
        if not getattr(self._options, "went_to_plan", False):
            return table, skipped
        if not self.columns or self._options.start_time is None:
            raise InputError("--went-to-plan needs a plan that --output has written, and a new --start-time")
        plan, statuses = self._plan, next(map(table.texts, table.columns("status")), [""] * len(table.rows))
        over, behind, held_up = set(), set[str](), set[str]()  # Rows, jobs and machines.
        for job, times in self._times_by_job(table, scale).items():
            row = table.rows[job]
            is_stated = statuses[job] not in ("", times.status) or any(
                not is_blank(plan.cell(row, role)) for role in ("remaining", "complete")
            )
            is_held_up = plan.text(row, "machine") in held_up or not behind.isdisjoint(plan.waits_for(row))
            if is_stated or is_held_up:
                behind.add(plan.text(row, "job"))
                held_up.add(plan.text(row, "machine"))
            elif times.start is not None and simplest(times.start) < scale.start:
                (over if simplest(times.end) <= scale.start else self._going_on).add(row.number)
        if len(over) == len(table.rows):
            raise InputError("by the plan, every job is over at the new start")
        done = [row for row in table.rows if row.number in over]
        if done:
            table.report.left_out(
                f"Taken as done: {listing([quoted(plan.text(row, 'job')) for row in done])}."
            )
        return table.with_rows([row for row in table.rows if row.number not in over]), table.with_rows(
            skipped.rows + done
        )

    def _times_by_job(self, table: Table, scale: Timescale) -> dict[int, AsWritten]:
        """The written times of the plan's own rows, on this scale."""
        written, factor = self._plan.written, self._times.factor(scale)
        own = ((job, written[row.number]) for job, row in enumerate(table.rows) if row.number in written)
        return {job: times.rescaled(factor, scale.written_zero) for job, times in own}

    def amend(self, table: Table, skipped: Table, scale: Timescale, arguments: dict[str, Any]) -> None:
        """Change the arguments of the instance, once every cell has been read."""
        if not self.columns:
            return
        plan, options, self._planned = self._plan, self._options, self._times_by_job(table, scale)
        self._is_later = scale.start != self._times.start * self._times.factor(scale) + scale.written_zero
        plan.warn_of_edited_times(table, scale, self._planned)
        if arguments["weights"] and meanings_of(options).get("priorities") == self._stored.get("priorities"):
            arguments["weights"] = plan.weights(table, arguments["weights"])

        known = Names(machine.name for machine in arguments["machines"] or ())
        cells = [plan.text(row, "machine") if options.stored_machines else "1" for row in table.rows]
        tomorrow = Replanning(
            arguments, self._planned, [known.find(cell) or cell for cell in cells], table, scale
        )
        if scale.start and scale.epoch and not self._grows_from_zero:
            tomorrow.grow_added_jobs()
        started = [
            job for job, row in enumerate(table.rows) if table.started[job] or row.number in self._going_on
        ]
        tomorrow.keep(tomorrow.go_on_with(started), options.keep_until)
        tomorrow.locate_machines(self._places(skipped, scale))
        if self._is_later:
            tomorrow.note_what_is_not_done(started)

    def _places(self, skipped: Table, scale: Timescale) -> dict[str, Any]:
        """Where each machine is: at its last job that is done, or else at the last whose row was deleted."""
        plan, places, coordinates = self._plan, dict[str, Any](), coordinates_of(skipped, scale)
        statuses = next(map(skipped.texts, skipped.columns("status")), [""] * len(skipped.rows))
        done = {
            row.number: coordinates[0][index]
            if coordinates
            else plan.text(row, "family") or plan.text(row, "job")
            for index, row in enumerate(skipped.rows)
            if not statuses[index].strip().casefold().startswith(_NEVER_VISITED)
        }
        listed = {each.job for each in plan.written.values()}
        for row in (row for row in plan.rows if row.number in plan.written or row.number in done):
            machine = plan.text(row, "machine") if self._options.stored_machines else "1"
            if row.number in done:
                places[machine] = done[row.number]
            elif machine not in places and (own := plan.written[row.number]):
                places[machine] = None if str(own.before) in listed else own.came_from
        return self._stored.get("locations", {}) | {name: place for name, place in places.items() if place}

    def carried(self, table: Table) -> Collection[int]:
        """The unused columns that came from the first sheet, where they were warned of."""
        known, unused = self._stored.get("carried"), table.header.unused if self.columns else []
        return [column for column in unused if known is None or table.header.labels[column] in known]

    def finish(self, instance: Instance, table: Table) -> Instance:
        """The instance, with whatever the writer has to know in its origin."""
        header, stored = table.header, self._stored
        labels = {
            role: label
            for label in instance.origin.extras
            if (role := meaning_of(label).role) in _CARRIED_ROLES
        }
        labels |= {role: header.labels[columns[0]] for role, columns in header.roles.items() if columns}
        labels |= {
            role: label for role, label in stored.get("labels", {}).items() if role not in _CARRIED_ROLES
        }
        kept = {name: stored[name] for name in ("print_columns",) if stored.get(name)}
        origin = replace(
            instance.origin,
            options=meanings_of(self._options) | kept | {"objective": self._is_aim_chosen},
            columns=labels,
            hidden=frozenset([*table.hidden_extras, *stored.get("hidden", ())]),
            inputs=tuple(table.report.inputs),
        )
        if not self.columns:
            return instance.with_origin(origin)
        plan, book, rows = self._plan, self.raw.book, list(enumerate(table.rows))
        handouts = [name for name in self.sheets() if name not in SHEETS] + [CHANGES_SHEET, SUMMARY_SHEET]
        remarks = remarks_in(book, handouts) if book else ()
        table.report.is_whole &= not book or set(book.names) <= set(self.sheets())
        origin = replace(
            origin,
            left_out=frozenset(
                job for job, row in rows if plan.is_marked(row, "left_out") and instance.optional[job]
            ),
            maintained=frozenset(job for job, row in rows if plan.is_marked(row, "maintained")),
            remarks=[each._replace(job=plan.renamed.get(each.job, each.job)) for each in remarks],
        )
        instance = instance.with_origin(origin)
        return self._made_stable(instance) if self._is_later else instance

    def _made_stable(self, instance: Instance) -> Instance:
        options, report = self._options, self._options.report
        if instance.duration.uses_wear:
            report.warnings.append("Every machine begins the new plan without wear, as after a maintenance.")
        aimed = instance.with_objective(
            options.objective or ("tardiness" if instance.has_due_dates else None)
        )
        if options.change_cost is not None or not (cost := default_change_cost(aimed, self._planned)):
            return instance
        report.notes.append(
            f"Moving a job to another crew or a later date costs {exact_string(cost)}. "
            "Set that with --change-cost: 0 is free."
        )
        return instance.replace(change_cost=cost)
