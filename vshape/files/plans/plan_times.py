"""A written plan's unit, time zero and start. Early versions leave some to be worked out from the rows."""

from collections.abc import Iterable
from contextlib import suppress
from datetime import datetime, timedelta
from typing import Any, NamedTuple

from gmpy2 import f2q, mpfr, mpq

from vshape.errors import InputError
from vshape.files.cells.content import text_of
from vshape.files.cells.moments import Moments
from vshape.files.cells.numerals import number
from vshape.files.cells.timescale import SOME_DAY, Timescale
from vshape.files.cells.units import SECONDS, unit_named
from vshape.files.options import Row
from vshape.files.plans.columns import AsWritten
from vshape.files.plans.plan_rows import rough
from vshape.files.tables.table import Table, placed

_MINUTE = timedelta(minutes=1)
_WRITTEN_ERROR = 1e-14  # As a share of the number.


class PlanTimes(NamedTuple):
    """What holds for a whole plan. `start` counts from `zero`, in `unit`."""

    unit: str | None = None
    zero: Any = None
    start: mpq = mpq(0)

    def moment(self, time: mpq, scale: Timescale) -> mpq:
        """One of the plan's own times, on the scale of the new one."""
        return self._length(time, scale) + scale.written_zero

    def rescaled(self, written: AsWritten, scale: Timescale) -> AsWritten:
        start, work, end = (self._length(simplest(time), scale) for time in written[1:4])
        return written._replace(start=start + scale.written_zero, work=work, end=end + scale.written_zero)

    def _length(self, length: mpq, scale: Timescale) -> mpq:
        return length * SECONDS[self.unit] / SECONDS[scale.unit] if self.unit and scale.unit else length


def simplest(number: Any) -> mpq:
    """A number that was written to 15 digits. 20 minutes are a third of an hour again."""
    near = f2q(mpfr(number), _WRITTEN_ERROR)
    return mpq(near if near.denominator <= 3600 else f"{float(number):.15g}")


def _first_filled(rows: Iterable[Row], column: int | None) -> Any:
    cells = (row.cells[column] for row in rows if column is not None and column < len(row.cells))
    return next(filter(text_of, cells), None)


def plan_times(table: Table, rows: list[Row], stated_start: mpq | None) -> PlanTimes:
    """`rows` include those that the table has skipped."""
    if not (written := table.header.written):
        return PlanTimes()
    unit = unit_named(text_of(_first_filled(rows, written.get("time_unit"))))
    zero = _first_filled(rows, written.get("time_zero"))
    if zero is None and {"starts_at", "ends_at"} <= written.keys():
        unit, zero = _recovered(table, [unit] if unit else list(SECONDS))
    return PlanTimes(unit, zero, _first_start(table) if stated_start is None else stated_start)


def _recovered(table: Table, units: list[str]) -> tuple[str | None, Any]:
    """Early plans had the unit and time zero in their first row only. Any other row implies them."""
    written, pairs = table.header.written, []
    columns = (written["starts_at"], written["start_time"]), (written["ends_at"], written["completion_time"])
    moments = Moments([cell for shown, _ in columns for cell in table.cells(shown)], table.options.date_order)
    for row in table.rows[:20]:
        for shown, counted in columns:
            with suppress(InputError, OverflowError):
                stamp = moments.read(row.cells[shown], None)
                pairs.append((stamp, float(number(row.cells[counted], table.numerals))))
    fitting = {}
    for unit in units if pairs else ():
        with suppress(OverflowError):
            zeros = [stamp.on(SOME_DAY) - timedelta(seconds=time * SECONDS[unit]) for stamp, time in pairs]
            if max(zeros) - min(zeros) <= _MINUTE:  # The moments were rounded to it.
                fitting[unit] = min(zeros) + (max(zeros) - min(zeros)) / 2 + _MINUTE / 2
    if len(fitting) != 1:
        return (units[0] if len(units) == 1 else None), None
    ((unit, zero),) = fitting.items()
    text = datetime.isoformat(zero, " ", "minutes")
    return unit, text if pairs[0][0].day else text.split()[1]


def _first_start(table: Table) -> mpq:
    """The least start time, less the wait before it. Later ones may be longer than any input may be."""
    written = table.header.written
    filled = [row for row, is_new in zip(table.rows, table.is_new, strict=True) if not is_new]
    if not filled:
        return mpq(0)
    row = min(filled, key=lambda row: rough(row.cells[written["start_time"]]) or 0)
    columns = [written[name] for name in ("start_time", "idle_time") if name in written]
    with placed(table.place(row, columns[0])):
        start, *idle = (number(row.cells[column], table.numerals) for column in columns)
    return max(start - sum(idle), mpq(0))
