"""Neighbourhoods that only describe their moves by position, and leave the pricing to the library."""

import operator
from abc import abstractmethod
from collections.abc import Iterable, Sequence
from itertools import islice, pairwise
from typing import Any, TypeAlias

import numpy as np

from neighborhoods.engine.binding import Compiled, member_of
from neighborhoods.engine.move_making import is_lawful
from neighborhoods.engine.queries import as_state
from neighborhoods.engine.replay.retiming import node_before
from neighborhoods.engine.rng import random_below
from neighborhoods.engine.search_data import UNPRICED, Member, SearchData
from neighborhoods.engine.segments import changes_anything, from_ranges
from neighborhoods.engine.sheet import offer_segments
from neighborhoods.engine.state import State
from neighborhoods.protocol import Move
from vshape.compiled.decorators import inlined, routine
from vshape.compiled.intrinsics import at, struct_at
from vshape.compiled.structs import Integers, Struct, address_of, from_kernels
from vshape.errors import InputError
from vshape.instance import Instance
from vshape.model.snapshots import is_users, snapshot
from vshape.schedule import as_order

Blocks: TypeAlias = Sequence[range | int]
"""A move: the old positions of a stretch in their new order, singly or as ranges with step 1 or −1."""

_ROW_BITS = 32
_REMEMBERED_NUMBERS = 1 << 23


def compose_shifts(*shifts: tuple[int, int]) -> list[range]:
    """Describe a move that is made of cyclic shifts.

    Parameters
    ----------
    *shifts
        Pairs of a source and a target. Each takes the job that is then at the source to the target.

    Returns
    -------
    list[range]
        The move, as `Rearrangement.describe` yields it and `price_move` takes it.
    """
    ends = [position for shift in shifts for position in shift]
    blocks = [range(min(ends), max(ends) + 1)]
    for source, target in shifts:
        before, rest = _cut(blocks, source - min(ends))
        moved, after = _cut(rest, 1)
        before, after = _cut(before + after, target - min(ends))
        blocks = before + moved + after
    return blocks


def _cut(blocks: list[range], count: int) -> tuple[list[range], list[range]]:
    """The first `count` positions, and the rest."""
    head, tail = [], []
    for block in blocks:
        head.append(block[:count])
        tail.append(block[count:])
        count = max(count - len(block), 0)
    return list(filter(None, head)), list(filter(None, tail))


class Rearrangement(Compiled):
    """A neighbourhood that goes by positions alone. Subclasses write `describe`.

    Each row is described once, in Python. After that its moves are listed, drawn and priced in compiled code.
    """

    batch_size = 2048

    @abstractmethod
    def describe(self, row: int, size: int) -> Iterable[Blocks]:
        """Yield the moves of one row.

        Parameters
        ----------
        row
            Usually the position at which the moves begin.
        size
            The number of positions.

        Returns
        -------
        Iterable[Blocks]
            For each move, the old positions of a stretch in their new order: singly, or as ranges.
        """

    def apply(self, order: np.ndarray, first: int, last: int, detail: int) -> None:
        row, index = divmod(detail, 1 << _ROW_BITS)
        pairs = self.ranges_of(next(islice(self.describe(row, len(order)), index, None)), len(order))
        order[first : last + 1] = np.concatenate([order[begin:stop] for begin, stop in pairs])

    def moves_per_row(self, size: int) -> int:
        description = self._description(size)
        return max(len(description.row(row).firsts) for row in (0, size // 2, size - 1))

    def signature(self) -> object:
        """The rows are described anew if anything that a user's `describe` reads has changed."""
        now = snapshot(self, "describe") if is_users(self) else ()
        if vars(self).get("_described", [None])[0] != now:
            vars(self)["_described"] = now, {}
        return now

    def member(self, instance: Instance) -> Member:
        routines = {"lister": _list, "describer": _describe, "drawer": _draw}
        addresses = {name: address_of(each) for name, each in routines.items()}
        return Member(self, self._description(instance.sequence_size), **addresses)

    def _description(self, size: int) -> "_Description":
        if "_described" not in vars(self):
            self.signature()
        known = vars(self)["_described"][1]
        return _Description(self, size, known.setdefault(size, {}))

    def __getstate__(self) -> dict[str, object]:
        return {name: value for name, value in vars(self).items() if name != "_described"}

    def ranges_of(self, blocks: Blocks, size: int) -> list[tuple[int, int]]:
        """A described move as pairs of a begin and a stop."""
        try:
            given = [
                each if isinstance(each, range) else range(operator.index(each), each + 1) for each in blocks
            ]
            runs = [[each] if each.step == 1 else [range(one, one + 1) for one in each] for each in given]
            pairs = [(each.start, each.stop) for run in runs for each in run if each]
        except TypeError:
            pairs = []
        tiles = sorted(pairs)
        if (
            pairs
            and tiles[0][0] >= 0
            and tiles[-1][1] <= size
            and all(x[1] == y[0] for x, y in pairwise(tiles))
        ):
            return pairs
        raise InputError(
            f"{self.name} described the move {blocks!r}, but a move is a list of positions or ranges "
            f"that cover one stretch of positions 0 to {size - 1} exactly once"
        )


class _Row(Struct):
    firsts: Integers  # By move.
    stops: Integers
    cuts: Integers  # Where each move's ranges begin, and where the last one's end.
    ranges: Integers


class _Description(Struct):
    """The rows of a rearrangement, each described when it is first needed."""

    addresses: Integers  # By row, or 0 if it is not remembered.
    fetched: _Row

    def __init__(self, owner: Rearrangement, size: int, rows: dict[int, _Row]) -> None:
        super().__init__(addresses=np.zeros(size, np.int64))
        self._owner, self._rows = owner, rows

    def row(self, row: int) -> _Row:
        if (found := self._rows.get(row)) is None:
            size = len(self.addresses)
            moves = [self._owner.ranges_of(blocks, size) for blocks in self._owner.describe(row, size)]
            found = _Row(
                firsts=np.array([min(move)[0] for move in moves], np.int64),
                stops=np.array([max(move)[1] for move in moves], np.int64),
                cuts=np.cumsum([0, *(2 * len(move) for move in moves)], dtype=np.int64),
                ranges=np.array([pair for move in moves for pair in move], np.int64).ravel(),
            )
            if len(self._rows) * (len(found.ranges) + 64) < _REMEMBERED_NUMBERS:
                found = self._rows.setdefault(row, found)
        return found

    @from_kernels
    def fetch(self, row: int) -> None:
        self.fetched = self.row(row)
        self.addresses[row] = self.fetched.address if self._rows.get(row) is self.fetched else 0


_ROW, _DESCRIPTION = _Row.compiled_type(), _Description.compiled_type()


@inlined
def _row_of(data: SearchData, member: Member, row: int) -> Any:
    description = struct_at(_DESCRIPTION, member.payload)
    if description.addresses[row]:
        return struct_at(_ROW, description.addresses[row])
    description.fetch(row)
    data.counters.work += 512 * len(description.fetched.firsts)
    return description.fetched


@inlined
def _choose(data: SearchData, moves: _Row, index: int) -> bool:
    """Put a move into `data.segments`, and say whether it changes anything."""
    ranges, first = moves.ranges[at(moves.cuts, index) : at(moves.cuts, index + 1)], at(moves.firsts, index)
    from_ranges(data.segments, data.lineup, first, at(moves.stops, index), ranges)
    return changes_anything(data.lineup, first, ranges)


@routine
def _list(data: SearchData, member: Member, start: int, stop: int) -> None:
    """Of a long row, a nearby scan prices only the moves whose ends are close in time."""
    reach = data.sheet.reach
    for row in range(start, stop):
        moves = _row_of(data, member, row)
        is_sifted = reach > 0 and len(moves.firsts) > 2 * reach * data.lineup.machine_count
        span = reach * data.plan.last_end * data.lineup.machine_count / data.size if is_sifted else 0.0
        for index in range(len(moves.firsts)):
            first, last = at(moves.firsts, index), at(moves.stops, index) - 1
            if (
                is_sifted
                and abs(node_before(data.plan, first).free - node_before(data.plan, last).free) > span
            ):
                continue
            if _choose(data, moves, index):
                offer_segments(data, first, last, row << _ROW_BITS | index)


@routine
def _describe(data: SearchData, member: Member, first: int, last: int, detail: int) -> None:
    row, index = detail >> _ROW_BITS, detail & ((1 << _ROW_BITS) - 1)
    if not (0 <= row < data.size and index < len(_row_of(data, member, row).firsts)):
        data.refuse(member, first, last)
    _choose(data, _row_of(data, member, row), index)


@routine
def _draw(data: SearchData, member: Member, row: int, prefers_short: bool) -> bool:
    moves, move = _row_of(data, member, row), data.move
    if not len(moves.firsts):
        return False
    index = random_below(data.rng, len(moves.firsts))
    move.first, move.last, move.detail = moves.firsts[index], moves.stops[index] - 1, row << _ROW_BITS | index
    return _choose(data, moves, index)


class _Single(Rearrangement):
    name = "rearrangement"

    def __init__(self, blocks: Blocks) -> None:
        self._blocks = list(blocks)

    def describe(self, row: int, size: int) -> Iterable[Blocks]:
        return [self._blocks]


def price_move(state: State, blocks: Blocks) -> Move:
    """Price any one move. It may be called anywhere, also inside `Neighborhood.price`.

    Parameters
    ----------
    state
        A state, or a search for its state.
    blocks
        The move, as `Rearrangement.describe` would yield it or `compose_shifts` returns it.

    Returns
    -------
    Move
        The move with its certified price. An unlawful one raises an `InputError`.
    """
    state = as_state(state)
    engine, member = state.engine, member_of(_Single(blocks), state.instance)
    row, was_exact = member.held.row(0), engine.is_exact
    engine.hold(member, row.firsts[0], row.stops[0] - 1, 0, UNPRICED)
    engine.is_exact = True
    try:
        engine.settle()
    finally:
        engine.is_exact = was_exact
    move = engine.current_move(member)
    if not is_lawful(move.ball):
        as_order(state.instance, state.preview(move))  # It says why.
        raise InputError("the move is unlawful: it leaves a maintenance that no job follows")
    return move
