"""A plan as a workbook: the sheet that people edit, those that are handed out, and the setups."""

from collections.abc import Iterable
from pathlib import Path

from vshape.files.output.handouts import Handouts
from vshape.files.output.instance_tables import Column
from vshape.files.output.pages import DIGITS, Book
from vshape.files.output.rows import PlanTable
from vshape.files.plans.columns import PLAN_SHEET, SETUPS_SHEET
from vshape.model.origin import Remark
from vshape.schedule import Schedule

_EXTRAS_PRINTED = 3


def write_workbook(schedule: Schedule, path: Path, remarks: Iterable[Remark]) -> None:
    instance, table, late = schedule.instance, PlanTable(schedule, DIGITS), set(schedule.late_jobs)
    metadata, columns, remarks = table.metadata, table.columns, list(remarks)
    if isinstance(setups := metadata.get("setups"), list):
        metadata["setups"] = SETUPS_SHEET
    table.add_metadata()
    if lateness := columns.get(Column("lateness")):
        late_by = [by if job in late else "" for job, by in enumerate(lateness)]
        columns[Column("late_by", shows="length")] = late_by
    if instance.origin.epoch:  # They are there to be filled in for the next plan.
        columns.setdefault(Column("remaining"), [""] * len(instance))
        if "status" not in instance.origin.columns:
            columns[Column("status", True)] = [""] * len(instance)

    by_label = {column.label: column for column in columns}
    times = ("starts_at", "ends_at") if instance.origin.epoch else ("start_time", "completion_time")
    first = ["machine", "job", *times, "due_date", "late_by", "broken_limit", "left_out", "maintained"]
    first += [instance.origin.columns.get("status", "status"), "remaining"]
    shown = [column for column in table.extras if not column.is_hidden]
    printed = dict.fromkeys([*filter(None, map(by_label.get, first)), *shown[:_EXTRAS_PRINTED]])
    table.columns = {column: columns[column] for column in (*printed, *shown, *columns)}
    faulty = late | {each.job for each in schedule.broken_limits}
    marked = {row for row, job in enumerate(table.jobs, 1) if job in faulty}

    with Book.at(path, instance.origin, len(instance.machines)) as book:
        book.add_table(PLAN_SHEET, list(table.columns), table.rows(), len(printed), marked)
        if instance.has_machines or instance.origin.epoch or remarks:
            Handouts(book, schedule, remarks).write()
        if isinstance(setups, list):
            texts = 3 if setups[0][:2] == ["machine", "from"] else 1
            header = [Column(label, at < texts) for at, label in enumerate(setups[0])]
            book.add_table(SETUPS_SHEET, header, setups[1:], printed=0)
