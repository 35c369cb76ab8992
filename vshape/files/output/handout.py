"""A plan as a workbook to print: the whole of it, and a sheet for each machine."""

from pathlib import Path
from typing import Literal

from vshape.files.output.pages import DIGITS, Book
from vshape.files.output.record import record_of
from vshape.files.output.rows import Column, Field, extra_fields, fields_of, record_field
from vshape.files.shop.day_ends import has_day_ends
from vshape.files.shop.recalling import PLAN_SHEET, SETUPS_SHEET, sheet_names
from vshape.schedule import Schedule

_EXTRAS_PRINTED = 3


def write_handout(schedule: Schedule, path: Path) -> None:
    instance, late = schedule.instance, set(schedule.late_jobs)
    fields, extras = {each.column.label: each for each in fields_of(instance, DIGITS)}, extra_fields(instance)
    if lateness := fields.get("lateness"):
        fields["late_by"] = Field(
            Column("late_by", shows="length"),
            lambda position, placed: lateness.cell(position, placed) if placed.job in late else "",
        )
    if "due_date" in fields and has_day_ends(instance):
        fields["due_date"] = _shown_as("deadline", fields["due_date"])
    times = ("starts_at", "ends_at") if instance.origin.epoch else ("start_time", "completion_time")
    first = [
        fields.pop(label) for label in ("machine", "job", *times, "due_date", "late_by") if label in fields
    ]
    lengths = [
        _shown_as("length", fields[label])
        for label in ["setup_time"] * bool(instance.setups) + ["processing_time"]
    ]

    record = record_of(instance)
    if setups := record.get("setups"):
        record["setups"] = SETUPS_SHEET
    whole, own = (
        [*first, *extras, *fields.values(), record_field(instance, record)],
        [*first, *lengths, *extras],
    )
    names = sheet_names(machine.name for machine in instance.machines) if instance.machines[1:] else []
    printed = len(first) + len(extras[:_EXTRAS_PRINTED])

    with Book.at(path, instance.origin, len(names) + 2) as book:
        plan = book.page(PLAN_SHEET, [field.column for field in whole], printed)
        pages = [book.page(name, [field.column for field in own], printed + len(lengths)) for name in names]
        for position, placed in enumerate(schedule.placements(exact=False), 1):
            for page, shown in ((plan, whole), *([(pages[placed.machine], own)] if pages else [])):
                page.add([field.cell(position, placed) for field in shown], is_marked=placed.job in late)
        if setups:
            page = book.page(
                SETUPS_SHEET, [Column(label, not index) for index, label in enumerate(setups[0])]
            )
            for row in setups[1:]:
                page.add(row)


def _shown_as(kind: Literal["deadline", "length"], field: Field) -> Field:
    return field._replace(column=field.column._replace(shows=kind))
