"""The columns that a duration law or an objective asks for."""

from typing import Any

from gmpy2 import mpq

from vshape.files.cells.moments import is_moment
from vshape.files.cells.timescale import Timescale
from vshape.files.cells.units import duration
from vshape.files.tables.moment_columns import MomentColumn
from vshape.files.tables.table import Table
from vshape.files.tables.values import durations_in, numbers_in


def own_columns(table: Table, scale: Timescale) -> dict[str, list[mpq]]:
    """The values of each, by the name under which a formula reads it."""
    own = table.header.own
    found = _step(table, scale) if table.options.law.name == "step" else {}
    for name, column in own.items():
        if None in (values := found.get(name) or found.setdefault(name, _any_kind(table, scale, column))):
            raise table.fault(values.index(None), column, "the cell is empty")
    return found


def _step(table: Table, scale: Timescale) -> dict[str, list[Any]]:
    """A job with neither a threshold nor an extra time has no step."""
    thresholds = MomentColumn(table, scale, table.header.own["threshold"]).read()
    (extras,) = durations_in(table, scale, [table.header.own["extra_time"]], gaps=True)
    for job, (moment, extra) in enumerate(zip(thresholds, extras, strict=True)):
        if moment is None and not extra:
            thresholds[job] = extras[job] = mpq(0)
    return {"threshold": thresholds, "extra_time": extras}


def _any_kind(table: Table, scale: Timescale, column: int) -> list[Any]:
    """Moments, lengths of time or plain numbers, as the cells and the label show."""
    unit, label, cells = table.header.units[column], table.label(column), set(table.filled(column))
    moments, lengths = set(filter(is_moment, cells)), set(filter(duration, cells))
    if moments - lengths or (moments and scale.epoch and not unit.time):
        if moments <= lengths:
            table.report.notes.append(f"{label} was read as clock times. For lengths, add '(h)' to it.")
        return MomentColumn(table, scale, column).read()
    if lengths or unit.time:
        return table.converted(column, lambda cell: scale.length(cell, table.numerals, unit.time))
    if scale.unit != scale.bare_unit:
        table.doubt(column, f"The numbers in {label} were left as they are, while times are in {scale.unit}.")
    return numbers_in(table, column, None, gaps=False)
