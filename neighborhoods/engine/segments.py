"""The one form of a move: for each machine that changes, the segments of the present plan that it runs."""

from typing import Annotated, Any

import numpy as np

from vshape.compiled.decorators import inlined, subroutine
from vshape.compiled.intrinsics import at
from vshape.compiled.structs import Integers, Struct

GOES_ON = -1

SEGMENT = np.dtype(
    [
        ("begin", "i8"),
        ("stop", "i8"),
        ("opens", "i8"),  # The position at which a machine's new part begins with it, or else GOES_ON.
        ("estimate", "f8"),  # Of the change in cost, up to and with this segment.
    ]
)


class Lineup(Struct):
    """A sequence, and where its lists begin. Those after the machines' hold the jobs that are not planned.

    `order` has one more item than the sequence, which ends the last list as a separator would.
    """

    order: Integers
    begins: Integers  # By list: its first position. One more stands for a list after the last.
    machine_at: Integers  # By position. A separator counts to the list before it.
    kinds: Integers  # By item. Identical jobs have the same.
    machine_count: int

    def __init__(self, order: np.ndarray, lists: int, **fields: Any) -> None:
        """All positions count to the first list until a plan is loaded."""
        super().__init__(order=order, begins=np.full(lists + 2, len(order)), **fields)
        self.machine_at = np.zeros(len(order) + 1, np.int64)
        self.begins[0], self.begins[-1], self.machine_at[-1] = 0, len(order) + 1, lists


class Segments(Struct):
    """A move. Each machine's part reaches to that machine's end, and the machines come in rising order."""

    parts: Annotated[np.ndarray, SEGMENT]
    count: int
    ranges: Integers  # Room for the argument of `from_ranges`.

    def __init__(self, size: int) -> None:
        super().__init__(parts=np.zeros(2 * size + 8, SEGMENT), ranges=np.zeros(2 * size + 8, np.int64))


@inlined
def stop_of(lineup: Lineup, machine: int) -> int:
    """The position after the machine's last item."""
    return at(lineup.begins, machine + 1) - 1


@inlined
def _put(move: Segments, index: int, begin: int, stop: int, opens: int) -> None:
    part = at(move.parts, index)
    part.begin, part.stop, part.opens = begin, stop, opens


@inlined
def exchange(move: Segments, lineup: Lineup, one: int, one_stop: int, other: int, other_stop: int) -> None:
    """Let two blocks change places. Each lies within a machine and may be empty, and `one` comes first."""
    machine, other_machine = at(lineup.machine_at, one), at(lineup.machine_at, other)
    is_across = machine != other_machine
    _put(move, 0, other, other_stop, one)
    _put(move, 1, one_stop, stop_of(lineup, machine) if is_across else other, GOES_ON)
    _put(move, 2, one, one_stop, other if is_across else GOES_ON)
    _put(move, 3, other_stop, stop_of(lineup, other_machine), GOES_ON)
    move.count = 4


@subroutine
def from_ranges(move: Segments, lineup: Lineup, first: int, stop: int, ranges: Integers) -> None:
    """From the old positions `first` up to `stop` in their new order, as pairs of a begin and a stop.

    A range may hold separators, and so carry whole machines.
    """
    machine, opens, count = at(lineup.machine_at, first), first, 0
    for index in range(0, len(ranges), 2):
        begin, range_stop = at(ranges, index), at(ranges, index + 1)
        while begin < range_stop:
            end = min(range_stop, stop_of(lineup, at(lineup.machine_at, begin)))
            _put(move, count, begin, end, opens)
            begin, opens, count = end + 1, GOES_ON, count + 1
            if end < range_stop and at(lineup.machine_at, begin) == machine + 1:  # The rest stays as it is.
                begin, opens, machine = range_stop, range_stop, at(lineup.machine_at, range_stop)
            elif end < range_stop:
                machine += 1
                opens = at(lineup.begins, machine)
    _put(move, count, stop, stop_of(lineup, at(lineup.machine_at, stop)), opens)
    move.count = count + 1


@inlined
def changes_anything(lineup: Lineup, first: int, ranges: Integers) -> bool:
    """Whether the ranges do more than exchange identical jobs."""
    order, kinds, position = lineup.order, lineup.kinds, first
    for index in range(0, len(ranges), 2):
        for source in range(at(ranges, index), at(ranges, index + 1)):
            if at(kinds, at(order, source)) != at(kinds, at(order, position)):
                return True
            position += 1
    return False


@subroutine
def copy_stretch(source: Integers, target: Integers, start: int, stop: int) -> None:
    for position in range(start, stop):
        target[np.uint64(position)] = at(source, position)


@subroutine
def write_move(move: Segments, lineup: Lineup, target: Integers) -> tuple[int, int]:
    """Write the stretch that the move changes, as it would be. Return its first position and its stop."""
    order, first = lineup.order, move.parts[0].opens
    written, machine = first, lineup.machine_at[first]
    for index in range(move.count):
        part = move.parts[index]
        if index and part.opens != GOES_ON:
            skipped = stop_of(lineup, machine)
            copy_stretch(order[skipped:], target[written:], 0, part.opens - skipped)
            written, machine = written + part.opens - skipped, lineup.machine_at[part.opens]
        if index < move.count - 1 or written != part.begin:
            copy_stretch(order[part.begin :], target[written:], 0, part.stop - part.begin)
            written += part.stop - part.begin
    return first, written
