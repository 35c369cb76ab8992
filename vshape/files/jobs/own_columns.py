"""The columns that a duration law or an objective asks for."""

from typing import Any

from gmpy2 import mpq

from vshape.errors import InputError
from vshape.files.cells.moments import is_moment
from vshape.files.cells.numerals import number
from vshape.files.cells.timescale import Timescale
from vshape.files.cells.units import duration
from vshape.files.jobs.durations import durations_in
from vshape.files.jobs.times import MomentColumn
from vshape.files.tables.table import Table


def own_columns(table: Table, scale: Timescale) -> dict[str, list[mpq]]:
    own = table.header.own
    found = (
        _step(table, scale, own["threshold"], own["extra_time"]) if table.options.law.name == "step" else {}
    )
    for name, column in own.items():
        values = found[name] if name in found else _any_kind(table, scale, column, name)
        found[name] = table.converted(column, _filled, values)
    return found


def _filled(value: mpq | None) -> mpq:
    if value is None:
        raise InputError("the cell is empty")
    return value


def _step(table: Table, scale: Timescale, threshold: int, extra_time: int) -> dict[str, list[Any]]:
    """A job with neither has no step."""
    thresholds = MomentColumn(table, scale, threshold, "threshold").read()
    extras = durations_in(table, scale, extra_time, "extra_time", gaps=True)
    for job, (moment, extra) in enumerate(zip(thresholds, extras, strict=True)):
        if moment is None and not extra:
            thresholds[job] = extras[job] = mpq(0)
    return {"threshold": thresholds, "extra_time": extras}


def _any_kind(table: Table, scale: Timescale, column: int, name: str) -> list[Any]:
    """Moments, lengths of time or plain numbers, as the cells and the label show."""
    unit, label = table.header.units[column], table.label(column)
    cells = set(table.filled(column))
    moments, lengths = set(filter(is_moment, cells)), set(filter(duration, cells))
    if moments - lengths or (moments and scale.epoch and not unit.time):
        if moments <= lengths:
            table.report.notes.append(
                f"The column {label} was read as clock times. For lengths, add '(h)' to it."
            )
        return MomentColumn(table, scale, column, name).read()
    if lengths or unit.time:
        return table.converted(column, lambda cell: scale.elapsed(cell, table.numerals, unit.time))
    if scale.unit != scale.bare_unit:
        table.warn(
            column, f"The numbers in {label} were left as they are, while times are in {scale.unit}.", name
        )
    return table.converted(column, lambda cell: number(cell, table.numerals, None, unit.share))
