"""Neighbourhoods that look at the present plan, and build their moves from shifts and swaps."""

import inspect
from abc import abstractmethod
from collections.abc import Callable
from functools import cache
from typing import Annotated, Any, NamedTuple

import numpy as np

from neighborhoods.engine.binding import Compiled
from neighborhoods.engine.exchanges import position_near
from neighborhoods.engine.linear.v_layers import describe_layers
from neighborhoods.engine.replay.retiming import node_before
from neighborhoods.engine.search_data import Member, SearchData
from neighborhoods.engine.segments import changes_anything, from_ranges, stop_of
from neighborhoods.engine.sheet import offer_segments
from neighborhoods.protocol import NeighborhoodError
from vshape.compiled.decorators import inlined, routine, subroutine
from vshape.compiled.failures import CompileError
from vshape.compiled.intrinsics import struct_at
from vshape.compiled.structs import Integers, Struct, address_of, from_kernels
from vshape.instance import Instance
from vshape.model.snapshots import snapshot
from vshape.pricing.formulas import FLOATS, compiled_method, own_numbers

_ROW_BITS = 32
_NUMBERS = ("rate", "base_time", "weight", "release_time", "due_date")
_JOB = np.dtype([("rank", "i8"), *((name, "f8") for name in _NUMBERS)])


class PlacedJob(NamedTuple):
    """What stands at a position. A separator or a mark has the `number` −1, and zeros for a job's own."""

    number: int
    machine: int
    rank: int  # By rate, exactly: 0 for the smallest, and equal for equal rates.
    rate: float
    base_time: float
    weight: float
    release_time: float
    due_date: float  # Infinite if it has none.


class PlanView(Struct):
    """The present plan, as `Operator.moves` sees it. Positions are those of `State.order`.

    Attributes
    ----------
    size, machines
        The numbers of positions and of machines.
    at(position)
        The `PlacedJob` there.
    span(machine)
        The machine's first position, and the one after its last job. Jobs that are left out follow the last
        machine, as one more.
    near(position, machine)
        The position on that machine which is reached at about the same time.
    shift(source, target), insert(source, before), swap(one, other)
        Add a step to the move that is being built: take the job that is then at `source` to `target`, put it
        in front of what is at `before`, or exchange two jobs.
    offer()
        Hand that move to the search, and begin a new one.
    """

    size: int
    machines: int
    at: Callable[[int], PlacedJob]
    span: Callable[[int], tuple[int, int]]
    near: Callable[[int, int], int]
    shift: Callable[[int, int], None]
    insert: Callable[[int, int], None]
    swap: Callable[[int, int], None]
    offer: Callable[[], None]
    # The rest is the engine's.
    data: SearchData
    jobs: Annotated[np.ndarray, _JOB]
    needs_v_shape: bool
    parameters: int  # The address of the operator's own numbers.
    list_row: Callable[[int], None]
    ranges: Integers  # The whole sequence as the move would leave it: pairs of a begin and a stop.
    count: int
    detail: int  # Of the move that is being built: its row, and its index in the row.
    wanted: int  # The `detail` of the one move to describe, or −1 to offer all.
    first: int  # The ends of that move, once it has been described.
    last: int

    @from_kernels
    def list_in_python(self, row: int) -> None:
        self.operator.moves(self, row)  # type: ignore[attr-defined]


_VIEW = PlanView.compiled_type()


class Operator(Compiled):
    """A neighbourhood whose moves depend on the present plan. Subclasses write `moves`, which is compiled.

    It may use loops, `math`, the numbers in `self` and in globals, and the `PlanView`. Otherwise it runs in
    Python, and a search says why.
    """

    formula_names = ("moves",)

    @abstractmethod
    def moves(self, plan: PlanView, row: int) -> None:
        """Build and offer the moves of one row. For the same plan it must give the same moves.

        Parameters
        ----------
        plan
            The present plan, on which moves are built.
        row
            A position. Usually the moves are those of the job there.
        """

    def apply(self, order: np.ndarray, first: int, last: int, detail: int) -> None:
        raise TypeError("an operator's move depends on the plan: use state.apply or state.preview")

    def signature(self) -> object:
        return snapshot(self, "moves")

    def member(self, instance: Instance) -> Member:
        if inspect.isgeneratorfunction(self.moves):
            raise NeighborhoodError(f"{self.name}.moves must hand over each move by plan.offer(), not yield")
        size, numbers = instance.sequence_size, own_numbers(self, FLOATS)  # type: ignore[arg-type]
        view: Any = PlanView(size=size, machines=len(instance.machines), jobs=instance.derived(_job_rows))
        view.at, view.span, view.near, view.offer = _at, _span, _near, _offer
        view.shift, view.insert, view.swap = _shift, _insert, _swap
        view.ranges, view.parameters = np.zeros(2 * size + 8, np.int64), numbers.address
        view.operator, view.numbers, view.needs_v_shape = self, numbers, self.needs_v_shape
        member = Member(self, view, reads_plan=True)
        member.lister, member.describer = address_of(_list), address_of(_describe)
        try:
            view.list_row = _row_lister(compiled_method(self, "moves"), numbers.compiled_type())
        except CompileError as error:
            view.list_row = _list_row_in_python
            member.failure = f"The neighbourhood {self.name} ran in Python: {error}."
        return member


def _job_rows(instance: Instance) -> np.ndarray:
    rows = np.zeros(len(instance), _JOB)
    ranks = {rate: rank for rank, rate in enumerate(sorted(set(instance.rates)))}
    rows["rank"] = [ranks[rate] for rate in instance.rates]
    for name, column in zip(_NUMBERS, instance.floats, strict=True):
        rows[name] = column
    return rows


@cache
def _row_lister(moves: Any, layout: Any) -> Any:
    @routine
    def list_row(view: PlanView, row: int) -> None:
        moves(struct_at(layout, view.parameters), view, row)

    return list_row


@routine
def _list_row_in_python(view: PlanView, row: int) -> None:
    view.data.counters.work += 16384
    view.list_in_python(row)


@inlined
def _run_row(data: SearchData, member: Member, row: int, wanted: int) -> None:
    view = struct_at(_VIEW, member.payload)
    view.data, view.detail, view.wanted = data, row << _ROW_BITS, wanted
    _begin_move(view)
    view.list_row(row)


@routine
def _list(data: SearchData, member: Member, start: int, stop: int) -> None:
    if struct_at(_VIEW, member.payload).needs_v_shape and not describe_layers(data):
        return  # Another member of a union has led out of the V shapes.
    for row in range(start, stop):
        _run_row(data, member, row, -1)


@routine
def _describe(data: SearchData, member: Member, first: int, last: int, detail: int) -> None:
    view = struct_at(_VIEW, member.payload)
    _run_row(data, member, detail >> _ROW_BITS, detail)
    if view.detail <= detail or view.first != first or view.last != last:
        raise NeighborhoodError("an operator gave other moves for the same plan: it must not draw at random")


@inlined
def _begin_move(view: PlanView) -> None:
    view.ranges[0], view.ranges[1], view.count = 0, view.size, 2


@inlined
def _within(position: int, count: int) -> int:
    if not 0 <= position < count:
        raise NeighborhoodError("an operator asked for a position or a machine outside the plan")
    return position


@routine
def _at(view: PlanView, position: int) -> PlacedJob:
    item, machine = view.data.order[_within(position, view.size)], view.data.lineup.machine_at[position]
    if item >= len(view.jobs):
        return PlacedJob(-1, machine, 0, 0.0, 0.0, 0.0, 0.0, 0.0)
    job = view.jobs[item]
    return PlacedJob(
        item, machine, job.rank, job.rate, job.base_time, job.weight, job.release_time, job.due_date
    )


@routine
def _span(view: PlanView, machine: int) -> tuple[int, int]:
    lineup = view.data.lineup
    return lineup.begins[_within(machine, len(lineup.begins) - 2)], stop_of(lineup, machine)


@routine
def _near(view: PlanView, position: int, machine: int) -> int:
    data = view.data
    if _within(machine, view.machines) == data.lineup.machine_at[_within(position, view.size)]:
        return position
    return position_near(data, machine, node_before(data.plan, position).free)


@subroutine
def _cut(view: PlanView, position: int) -> int:
    """Let a range begin at this position of the new sequence, and return its index in `ranges`."""
    ranges, index = view.ranges, 0
    while index < view.count and position >= ranges[index + 1] - ranges[index]:
        position, index = position - (ranges[index + 1] - ranges[index]), index + 2
    if not position:
        return index
    for moved in range(view.count - 1, index - 1, -1):
        ranges[moved + 2] = ranges[moved]
    ranges[index + 1] = ranges[index + 2] = ranges[index] + position
    view.count += 2
    return index + 2


@routine
def _shift(view: PlanView, source: int, target: int) -> None:
    """Cut out the stretch, so that the job is a range of its own at one end, and take that to the other."""
    first, last = min(_within(source, view.size), _within(target, view.size)), max(source, target)
    low, middle = _cut(view, first), _cut(view, first + 1 if source < target else last)
    high, ranges = _cut(view, last + 1), view.ranges
    origin, step = (low, 2) if source < target else (middle, -2)
    begin, place = ranges[origin], high - 2 if source < target else low
    for index in range(origin, place, step):
        ranges[index], ranges[index + 1] = ranges[index + step], ranges[index + step + 1]
    ranges[place], ranges[place + 1] = begin, begin + 1


@routine
def _insert(view: PlanView, source: int, before: int) -> None:
    view.shift(source, before - (before > source))


@routine
def _swap(view: PlanView, one: int, other: int) -> None:
    if _within(one, view.size) != other:
        view.shift(min(one, other), max(one, other))
        view.shift(max(one, other) - 1, min(one, other))


@routine
def _offer(view: PlanView) -> None:
    """The move is what remains of the ranges once those that stay in place at either end are trimmed."""
    ranges, low, high, first, stop = view.ranges, 0, view.count, 0, view.size
    while low < high and ranges[low] == first:
        first, low = ranges[low + 1], low + 2
    while low < high and ranges[high - 1] == stop:
        stop, high = ranges[high - 2], high - 2
    data, detail = view.data, view.detail
    if (view.wanted < 0 and changes_anything(data.lineup, first, ranges[low:high])) or view.wanted == detail:
        from_ranges(data.segments, data.lineup, first, stop, ranges[low:high])
        view.first, view.last = first, stop - 1
        if view.wanted < 0:
            offer_segments(data, first, stop - 1, detail)
    view.detail = detail + 1
    _begin_move(view)
