"""Kernels that bring a timetable up to date with a changed sequence, and price the change."""

import math
from typing import Any

from vshape.arithmetic.ball import VAGUE, Ball
from vshape.arithmetic.interval import Interval, as_ball, load_interval, store_interval
from vshape.compiled.decorators import inlined, routine, subroutine
from vshape.compiled.structs import Integers
from vshape.pricing.replay.shop_tables import NO_JOB, ShopTables
from vshape.pricing.replay.steps import evaluate, place, setup_index
from vshape.pricing.replay.timetable import Timetable

_NO_PEAK = Interval(-math.inf, -math.inf)


def new_timetable(shop: ShopTables) -> Timetable:
    return Timetable(shop, retime=_retime, price=_price)


@inlined
def allows(shop: ShopTables, job: int, machine: int) -> bool:
    return shop.allows[shop.jobs[job].allowed + machine]


@inlined
def is_job(shop: ShopTables, item: int) -> bool:
    """Whether an item of a sequence is a job, and no separator."""
    return item < len(shop.jobs)


@inlined
def empty(table: Timetable) -> None:
    for placed in table.placed:
        placed.machine, placed.end.low, placed.end.high = NO_JOB, 0.0, 0.0
        placed.cost.low = placed.cost.high = 0.0


@inlined
def take_back(table: Timetable) -> None:
    """Undo the last `retime`."""
    for entry in range(table.count):
        table.placed[table.logged[entry]] = table.before[entry]


@routine
def _retime(table: Timetable, sequence: Integers, first: int, last: int) -> bool:
    """The sequence has changed from position `first` to `last`. Say whether it is lawful."""
    for entry in range(table.count):
        table.is_retimed[table.logged[entry]] = False
    table.count = 0
    if table.shop.has_precedences:
        return _retime_all_machines(table, sequence)
    shop, behind = table.shop, first - 1
    while behind >= 0 and not is_job(shop, sequence[behind]):
        behind -= 1
    machine = first - 1 - behind + (table.placed[sequence[behind]].machine if behind >= 0 else 0)
    previous = sequence[behind] if behind == first - 1 and behind >= 0 else NO_JOB
    for position in range(first, len(sequence)):
        item = sequence[position]
        if not is_job(shop, item):
            machine, previous = machine + 1, NO_JOB
        elif allows(shop, item, machine):
            _visit(table, item, machine, previous)
            previous = item
        else:
            return False
        if position > last and (previous == NO_JOB or not table.is_retimed[previous]):
            break
    return True


@inlined
def _retime_all_machines(table: Timetable, sequence: Integers) -> bool:
    """Each machine runs until its next job has to wait, round after round."""
    shop, cursors, machine, left = table.shop, table.cursors, 0, 0
    cursors[0] = 0
    for position in range(len(sequence)):
        if is_job(shop, sequence[position]):
            table.is_pending[sequence[position]], left = True, left + 1
        else:
            machine += 1
            cursors[machine] = position + 1
    before = left + 1
    while 0 < left < before:
        before = left
        for machine in range(len(cursors)):
            position = cursors[machine]
            while position < len(sequence) and _can_run(table, sequence[position], machine):
                follows = position > 0 and is_job(shop, sequence[position - 1])
                _visit(table, sequence[position], machine, sequence[position - 1] if follows else NO_JOB)
                table.is_pending[sequence[position]], position, left = False, position + 1, left - 1
            cursors[machine] = position
    for job in range(len(shop.jobs) if left else 0):
        table.is_pending[job] = False
    return left == 0


@inlined
def _can_run(table: Timetable, item: int, machine: int) -> bool:
    shop = table.shop
    if not (is_job(shop, item) and allows(shop, item, machine)):
        return False
    for link in range(shop.jobs[item].first_after, shop.jobs[item].stop_after):
        if table.is_pending[shop.after[link]]:
            return False
    return True


@inlined
def _visit(table: Timetable, job: int, machine: int, previous: int) -> None:
    """A job that provably runs as it did keeps its times, so that it adds no rounding to the price."""
    shop, placed = table.shop, table.placed[job]
    is_disturbed = placed.previous != previous or (previous != NO_JOB and table.is_retimed[previous])
    for link in range(shop.jobs[job].first_after, shop.jobs[job].stop_after):
        is_disturbed |= table.is_retimed[shop.after[link]]
    if is_disturbed or placed.machine != machine:
        table.logged[table.count], table.before[table.count] = job, placed
        table.count += 1
        is_alike = (
            placed.machine != NO_JOB and shop.machines[placed.machine].kind == shop.machines[machine].kind
        )
        placed.machine, placed.previous = machine, previous
        if is_disturbed or not is_alike:
            _run(table, job, is_alike)


@subroutine
def _run(table: Timetable, job: int, is_on_a_like_machine: bool) -> None:
    shop, placed, ready = table.shop, table.placed[job], Interval(0.0, 0.0)
    for link in range(shop.jobs[job].first_after, shop.jobs[job].stop_after):
        ready = max(ready, load_interval(table.placed[shop.after[link]].end))
    previous, machine = placed.previous, placed.machine
    free = load_interval(
        shop.machines[machine].first_free if previous == NO_JOB else table.placed[previous].end
    )
    setup = load_interval(shop.setups[setup_index(shop, previous, job)])
    start, end = place(shop, machine, job, setup, free, ready)
    is_same = is_on_a_like_machine and (
        _is_same_point(start, placed.start) or _is_same_point(end, placed.end)
    )
    store_interval(placed.start, start)
    if not is_same:
        table.is_retimed[job] = True
        store_interval(placed.end, end)
        if shop.jobs[job].charged:
            store_interval(placed.cost, evaluate(shop.objective, job, end))


@inlined
def _is_same_point(time: Interval, record: Any) -> bool:
    return time.low == time.high == record.low == record.high


@inlined
def peak_of(shop: ShopTables, job: int, placed: Any) -> Interval:
    """The job's part in the objective's maximum, if it has one."""
    if placed.machine == NO_JOB or (shop.worst and not shop.jobs[job].charged):
        return _NO_PEAK
    return load_interval(placed.cost if shop.worst else placed.end)


@routine
def _price(table: Timetable) -> Ball:
    """What the last `retime` added to the score. From an empty timetable, that is the score."""
    shop, change, new, old, kept = table.shop, Interval(0.0, 0.0), _NO_PEAK, _NO_PEAK, _NO_PEAK
    has_peak = shop.peak_share.high > 0
    for entry in range(table.count):
        job, was = table.logged[entry], table.before[entry]
        if table.is_retimed[job]:
            if not table.placed[job].end.high < math.inf:
                return VAGUE
            if not shop.worst:
                change = change + (load_interval(table.placed[job].cost) - load_interval(was.cost))
            if has_peak:
                new, old = max(new, peak_of(shop, job, table.placed[job])), max(old, peak_of(shop, job, was))
    if has_peak:
        for job in range(len(shop.jobs)):
            if not table.is_retimed[job]:
                kept = max(kept, peak_of(shop, job, table.placed[job]))
        if not (kept.low >= new.high and kept.low >= old.high):
            old = max(old, kept)
            change = change + shop.peak_share * (max(new, kept) - (0.0 if old.high == -math.inf else old))
    return as_ball(change)
