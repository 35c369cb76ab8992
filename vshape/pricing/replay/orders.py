"""Whole sequences under any model. They may lack some jobs."""

from vshape.arithmetic.ball import Ball, to_float
from vshape.compiled.decorators import inlined, routine
from vshape.compiled.structs import Integers
from vshape.pricing.replay.retiming import empty
from vshape.pricing.replay.timetable import UNLAWFUL, Timetable
from vshape.pricing.tables import Tables


@inlined
def price_change(tables: Tables, table: Timetable, sequence: Integers, first: int, last: int) -> Ball:
    if not table.retime(sequence, first, last):
        return UNLAWFUL
    change = table.price()
    size = abs(to_float(change)) + to_float(Ball(change.error, 0.0, change.exponent))
    return Ball(0.0, 0.0, 0) if size < tables.step else change


@routine
def score(tables: Tables, order: Integers) -> tuple[float, float, int]:
    empty(tables.timetable)
    total = tables.timetable.price() if tables.timetable.retime(order, 0, len(order)) else UNLAWFUL
    return total.value, total.error, total.exponent


@routine
def difference(tables: Tables, order: Integers, other: Integers) -> Ball:
    empty(tables.timetable)
    if not tables.timetable.retime(other, 0, len(other)):
        return -UNLAWFUL
    return price_change(tables, tables.timetable, order, 0, len(order))
