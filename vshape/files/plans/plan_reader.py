"""All that the reader does differently for a written plan."""

from collections.abc import Collection, Sequence
from typing import Any

from vshape.files.cells.timescale import Timescale
from vshape.files.jobs.written import WrittenPlan, start_growth_of_new_jobs, written_plan
from vshape.files.options import RawTable, ReadOptions
from vshape.files.plans.columns import written_columns
from vshape.files.shop.recalling import recall, sheet_names
from vshape.files.tables.table import Table
from vshape.instance import Instance


class PlanReader:
    """The reader calls these in order, for every table of jobs. `columns` is empty if it is no plan."""

    def __init__(self, raw: RawTable, options: ReadOptions, *, is_workbook: bool) -> None:
        """Fill in the options that the plan stores. The reader goes on with `self.raw`."""
        self.raw, self.columns, self._start = raw, written_columns(raw.labels), None
        self.has_day_ends = False  # Whether a due date's cell at 00:00 can only be a date that was retyped.
        if (record := self.columns.get("made_with")) is not None:
            self.raw = raw._replace(rows=list(raw.rows))
            cells = (cell for row in self.raw.rows for cell in row.cells[record : record + 1])
            self._start = recall(cells, options, is_workbook=is_workbook)
            self.has_day_ends = options.hours is not None

    def sheets(self, machines: Sequence[str]) -> Collection[str]:
        """The workbook's other sheets that belong to the plan."""
        return sheet_names(machines) if self.columns else []

    def times(self, table: Table, skipped: Table) -> WrittenPlan:
        """The plan's unit, time zero and start."""
        return written_plan(table, table.rows + skipped.rows, self._start)

    def amend(self, table: Table, skipped: Table, scale: Timescale, arguments: dict[str, Any]) -> None:
        """Change the arguments of the instance, once every cell has been read."""
        start_growth_of_new_jobs(table, scale, arguments)

    def carried(self, table: Table) -> Collection[int]:
        """The unused columns that came from the first sheet, where they were warned of."""
        return table.header.unused if self.columns else ()

    def finish(self, instance: Instance, table: Table) -> Instance:
        """The instance, with whatever the writer has to know in its origin."""
        return instance
