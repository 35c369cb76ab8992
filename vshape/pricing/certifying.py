"""Comparing two plans in intervals, by running the jobs whose place in them differs."""

import math
from collections.abc import Callable
from typing import Annotated, Any

import numpy as np

from vshape.arithmetic.ball import VAGUE, Ball, is_zero, to_float
from vshape.arithmetic.interval import INTERVAL, Interval, as_ball, as_interval, load_interval, store_interval
from vshape.compiled.decorators import inlined, routine, subroutine
from vshape.compiled.structs import Integers, Struct
from vshape.pricing.advance import cost_if_left_out, may_follow
from vshape.pricing.precedence_walk import PrecedenceWalk, is_separator, walk_precedences
from vshape.pricing.shop_formulas import UNKNOWN
from vshape.pricing.shop_tables import NO_JOB, IntervalTables

UNLAWFUL = Ball(math.inf, 0.0, 0)
"""The price of a plan that cannot be run."""

OVERRUN_STEPS = 2**20
"""A change in the overrun is given as a ball with this exponent, so that it outweighs any in the value."""

_NO_TIME, _NO_PEAK = Interval(0.0, 0.0), Interval(-math.inf, -math.inf)
_PLACE = ("machine", "previous", "is_maintained", "is_disturbed", "is_retimed")
_TIMES = ("start", "end", "wear_before", "wear", "value", "overrun", "peak")
_PLACED = np.dtype([*((name, "i8") for name in _PLACE), *((name, INTERVAL) for name in _TIMES)], align=True)


class Timetable(Struct):
    """Two plans by job. A job that provably runs as it did keeps its intervals, and so adds no rounding."""

    shop: IntervalTables
    step: float  # Scores that differ do so by more than this.
    old: Annotated[np.ndarray, _PLACED]
    new: Annotated[np.ndarray, _PLACED]
    walk: PrecedenceWalk
    order_jobs: Callable[[Integers], int]
    retime: Callable[[Integers], bool]
    change: Callable[[], Ball]

    def __init__(self, shop: IntervalTables, size: int, step: float) -> None:
        super().__init__(shop=shop, step=step, retime=_retime, change=_change)
        self.old, self.new = np.zeros((2, shop.job_count), _PLACED)
        self.new["machine"], self.walk = NO_JOB, PrecedenceWalk(size, shop.machine_count)
        if shop.has_precedences:
            self.order_jobs = _order_jobs

    def score(self, sequence: np.ndarray) -> tuple[Ball, Ball]:
        """The score of a lawful plan, and its overrun in ticks."""
        self.retime(sequence)
        shop: Any = self.shop
        value, overrun, peak = (self.new[name] for name in ("value", "overrun", "peak"))
        top = Interval(peak["low"].max(), peak["high"].max())
        shared = shop.peak_share * top if shop.has_peak and top.high != -math.inf else _NO_TIME
        return as_ball(_sum(value) + shared), as_ball(_sum(overrun))


def _sum(intervals: np.ndarray) -> Interval:
    with np.errstate(all="ignore"):
        margin = len(intervals) * 2.0**-52 * (np.abs(intervals["low"]) + np.abs(intervals["high"])).sum()
        return Interval(float(intervals["low"].sum() - margin), float(intervals["high"].sum() + margin))


@inlined
def difference(table: Timetable, sequence: Integers, other: Integers) -> Ball:
    """The score of one plan less that of another. It is `UNLAWFUL`, or its opposite, if one cannot be run."""
    if not table.retime(other):
        return -UNLAWFUL
    return table.change() if table.retime(sequence) else UNLAWFUL


@routine
def _order_jobs(table: Timetable, sequence: Integers) -> int:
    return walk_precedences(table.walk, table.shop, sequence)


@routine
def _retime(table: Timetable, sequence: Integers) -> bool:
    """Make the `new` plan the `old` one, and this the new one, if it is lawful."""
    shop, count = table.shop, table.order_jobs(sequence) if table.shop.has_precedences else len(sequence)
    for job in range(shop.job_count):
        table.old[job] = table.new[job]
    if count < 0 or not _place(table, sequence):
        for job in range(shop.job_count):
            table.new[job] = table.old[job]
        return False
    for item in table.walk.items[:count] if shop.has_precedences else sequence:
        if item < shop.job_count and table.new[item].machine < shop.machine_count:
            _visit(table, item)
    return True


@inlined
def _place(table: Timetable, sequence: Integers) -> bool:
    """Note where each job is. A mark that does nothing is unlawful, so that plans do not fill with them."""
    shop, machine, previous, is_marked = table.shop, 0, NO_JOB, False
    for item in sequence:
        is_left_out = machine >= shop.machine_count
        if item < shop.job_count:
            if not (
                shop.jobs[item].is_optional if is_left_out else may_follow(shop, machine, previous, item)
            ):
                return False
            placed = table.new[item]
            placed.is_disturbed = placed.previous != previous or placed.is_maintained != is_marked
            placed.is_retimed = is_left_out and placed.machine != machine
            placed.machine, placed.previous, placed.is_maintained = machine, previous, is_marked
            if is_left_out:
                store_interval(placed.value, cost_if_left_out(shop, item))
                store_interval(placed.overrun, _NO_TIME)
                store_interval(placed.peak, _NO_PEAK)
            previous, is_marked = item, False
        elif is_marked:
            return False
        elif is_separator(shop, item):
            machine, previous = machine + 1, NO_JOB
        elif not is_left_out:
            if not shop.machines[machine].is_maintained:
                return False
            is_marked = True
    return not is_marked


@subroutine
def _visit(table: Timetable, job: int) -> None:
    shop: Any = table.shop
    placed, was, ready = table.new[job], table.old[job], _NO_TIME
    machine, previous = placed.machine, placed.previous
    is_alike = (
        0 <= was.machine < shop.machine_count
        and shop.machines[was.machine].kind == shop.machines[machine].kind
    )
    is_disturbed = (
        placed.is_disturbed or not is_alike or (previous != NO_JOB and table.new[previous].is_retimed)
    )
    for link in range(shop.jobs[job].first_after, shop.jobs[job].stop_after):
        earlier = table.new[shop.after[link]]
        is_disturbed, ready = is_disturbed or earlier.is_retimed, max(ready, load_interval(earlier.end))
    if not is_disturbed:
        return

    free = load_interval(shop.machines[machine].first_free if previous == NO_JOB else table.new[previous].end)
    worn = _NO_TIME if previous == NO_JOB or placed.is_maintained else load_interval(table.new[previous].wear)
    start, _, end, wear, value, overrun, peak = shop.advance(
        machine, previous, job, free, ready, worn, placed.is_maintained != 0, UNKNOWN
    )
    wear, overrun, peak = as_interval(wear), as_interval(overrun), as_interval(peak)  # For interpreted runs.
    starts_alike = is_alike and _is_point(start, was.start) and _is_point(worn, was.wear_before)
    ends_alike = starts_alike or (is_alike and _is_point(end, was.end) and _is_point(wear, was.wear))
    placed.is_retimed = not ends_alike
    placed.is_disturbed = shop.setup_cost.high > 0 or shop.has_changes or shop.has_limits
    store_interval(placed.start, start)
    store_interval(placed.wear_before, worn)
    if not ends_alike:
        store_interval(placed.end, end)
        store_interval(placed.wear, wear)
        store_interval(placed.peak, peak)
    if placed.is_retimed or placed.is_disturbed:
        store_interval(placed.value, value)
        store_interval(placed.overrun, overrun)


@inlined
def _is_point(time: Interval, record: Any) -> bool:
    return time.low == time.high == record.low == record.high


@routine
def _change(table: Timetable) -> Ball:
    """The new plan's overrun less the old one's, or if that is 0, the same for their scores."""
    shop: Any = table.shop
    value, overrun, new_peak, old_peak, kept_peak = _NO_TIME, _NO_TIME, _NO_PEAK, _NO_PEAK, _NO_PEAK
    for job in range(shop.job_count):
        new, old = table.new[job], table.old[job]
        if new.is_retimed or (new.is_disturbed and new.machine < shop.machine_count):
            if new.is_retimed or shop.setup_cost.high > 0 or shop.has_changes:
                value += load_interval(new.value) - load_interval(old.value)
            overrun += load_interval(new.overrun) - load_interval(old.overrun)
        if new.is_retimed:
            if new.machine < shop.machine_count and not new.end.high < math.inf:
                return VAGUE
            new_peak, old_peak = (
                max(new_peak, load_interval(new.peak)),
                max(old_peak, load_interval(old.peak)),
            )
        else:
            kept_peak = max(kept_peak, load_interval(new.peak))

    excess = as_ball(overrun)
    if not is_zero(excess):
        return Ball(excess.value, excess.error, OVERRUN_STEPS) if excess.error < abs(excess.value) else VAGUE
    if shop.has_peak and not (kept_peak.low >= new_peak.high and kept_peak.low >= old_peak.high):
        value += shop.peak_share * (_or_zero(max(new_peak, kept_peak)) - _or_zero(max(old_peak, kept_peak)))
    change = as_ball(value)
    size = abs(to_float(change)) + to_float(Ball(change.error, 0.0, change.exponent))
    return Ball(0.0, 0.0, 0) if size < table.step else change


@inlined
def _or_zero(peak: Interval) -> Interval:
    """The maximum over no jobs counts as 0."""
    return _NO_TIME if peak.high == -math.inf else peak
