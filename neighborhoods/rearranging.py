"""Neighbourhoods that only describe their moves, and leave the pricing to the library."""

from abc import abstractmethod
from collections.abc import Iterable, Sequence
from functools import cached_property
from itertools import islice, pairwise
from typing import TypeAlias

import numpy as np

from neighborhoods.engine.profile import job_at, job_count, sensitivity, start_time
from neighborhoods.engine.queries import as_state, moves
from neighborhoods.engine.search_data import UNPRICED, SearchData
from neighborhoods.engine.sheet import offer
from neighborhoods.engine.state import State
from neighborhoods.protocol import Move, Neighborhood
from vshape.arithmetic.ball import ZERO
from vshape.compiled.decorators import inlined, kernel, routine, subroutine
from vshape.errors import InputError
from vshape.model.stamps import is_users, stamp
from vshape.pricing.blocks import BLOCK, Block, empty_block, join, load_block, replacement_delta, store_block
from vshape.schedule import as_order

Blocks: TypeAlias = Sequence[range]
"""A move: the old positions of a stretch in their new order, as ranges with step 1 or −1."""

_ROW_BITS = 32
_REMEMBERED_BLOCKS = 1 << 21


def compose_shifts(*shifts: tuple[int, int]) -> list[range]:
    """The blocks of a move made of cyclic shifts. Each takes the job then at `source` to `target`."""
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


class Rearrangement(Neighborhood):
    """Subclasses write `describe`. Each move is then priced, compiled, in O(log n) a block.

    Under an objective that is not linear, a move costs O(n).
    """

    batch_size = 2048  # Describing moves runs at the speed of Python the first time.
    _query: object = None
    _described: object = None  # The stamp of `describe` that the tables were made with.

    @abstractmethod
    def describe(self, row: int, size: int) -> Iterable[Blocks]:
        """The moves of one row among `size` jobs: usually those that begin at position `row`."""

    def price(self, state: State, rows: range) -> None:
        if self._query is not state.engine.bindings.query:
            self._query = state.engine.bindings.query
            self._follow_description()
        data, table = state.sheet, self._table(state.rows(rows), state.size)
        if data.sheet.reprices or not data.tables.linear:
            _offer_unpriced(data, table, getattr(self.apply, "__func__", None) is Rearrangement.apply)
        else:
            _price(state.profile, state.derived(_block_tree), data, table)

    price.__dict__["knows_linear_objectives"] = True

    def apply(self, order: np.ndarray, first: int, last: int, detail: int) -> None:
        row, index = divmod(detail, 1 << _ROW_BITS)
        blocks = next(islice(self.describe(row, len(order)), index, None))
        order[first : last + 1] = order[np.concatenate([np.arange(b.start, b.stop, b.step) for b in blocks])]

    def moves_per_row(self, size: int) -> int:
        self._follow_description()
        if size not in self._row_lengths:
            samples = (0, size // 2, size - 1)
            self._row_lengths[size] = max(sum(1 for _ in self.describe(row, size)) for row in samples)
        return self._row_lengths[size]

    def _follow_description(self) -> None:
        """Forget the tables if anything that a user's `describe` reads has changed."""
        if is_users(type(self)) and (now := stamp(self, "describe")) != self._described:
            self._described, self._row_lengths, self._tables = now, {}, {}

    def __getstate__(self) -> dict[str, object]:
        return vars(self) | {"_described": None}  # A stamp holds code, which cannot be pickled.

    @cached_property
    def _row_lengths(self) -> dict[int, int]:
        return {}

    @cached_property
    def _tables(self) -> dict[tuple[range, int], np.ndarray]:
        return {}

    def _table(self, rows: range, size: int) -> np.ndarray:
        """One line (detail, first position, last position) for each block of each move."""
        table = self._tables.get((rows, size))
        if table is None:
            lines = [
                (row << _ROW_BITS | index, block[0], block[-1])
                for row in rows
                for index, blocks in enumerate(self.describe(row, size))
                for block in self._checked(blocks, size)
            ]
            table = np.array(lines, np.int64).reshape(-1, 3)
            if len(self._tables) * (len(table) + 16) < _REMEMBERED_BLOCKS:
                self._tables[rows, size] = table
        return table

    def _checked(self, blocks: Blocks, size: int) -> list[range]:
        if all(isinstance(block, range) and abs(block.step) == 1 for block in blocks):
            filled = [block for block in blocks if block]
            spans = sorted((min(block[0], block[-1]), max(block[0], block[-1])) for block in filled)
            tiled = all(end + 1 == begin for (_, end), (begin, _) in pairwise(spans))
            if spans and tiled and spans[0][0] >= 0 and spans[-1][1] < size:
                return filled
        raise InputError(
            f"{self.name} described the move {blocks!r}, but a move is a list of ranges with step 1 or -1 "
            f"that cover one stretch of positions 0 to {size - 1} exactly once"
        )


class _Single(Rearrangement):
    name = "rearrangement"

    def __init__(self, blocks: Blocks) -> None:
        self._blocks = list(blocks)

    def describe(self, row: int, size: int) -> Iterable[Blocks]:
        return [self._blocks]

    def moves_per_row(self, size: int) -> int:
        return 1


def price_move(state: State, blocks: Blocks) -> Move:
    """Price one move, given as blocks or by `compose_shifts`."""
    state, owner = as_state(state), _Single(blocks)
    ends = owner._table(range(1), state.size)[:, 1:]
    idle = Move(
        owner, int(ends.min()), int(ends.max()), 0, 0.0, ZERO, state.engine.tables.scale, state.engine.version
    )
    if (move := next(moves(state, owner, rows=range(1)), None)) is None:
        as_order(state.instance, state.preview(idle))  # It raises if the move is unlawful.
    return move or idle


def _block_tree(state: State) -> np.ndarray:
    """A segment tree of the jobs' blocks: run forwards in row 0, and backwards in row 1."""
    tree = np.empty((2, 2 * state.size), BLOCK)
    _fill_tree(state.profile, tree)
    return tree


@subroutine
def _joined(first: Block, second: Block, backwards: int) -> Block:
    if backwards:
        first, second = second, first
    return join(first, second)


@kernel
def _fill_tree(profile: np.ndarray, tree: np.ndarray) -> None:
    size = job_count(profile)
    for backwards in range(2):
        nodes = tree[backwards]
        for position in range(size):
            store_block(nodes[size + position], job_at(profile, position))
        for node in range(size - 1, 0, -1):
            store_block(
                nodes[node], _joined(load_block(nodes[2 * node]), load_block(nodes[2 * node + 1]), backwards)
            )


@subroutine
def _run(tree: np.ndarray, source: int, target: int) -> Block:
    """The jobs from position `source` to position `target`, in that direction."""
    backwards, size = int(source > target), tree.shape[1] // 2
    low, high = size + min(source, target), size + max(source, target) + 1
    left = right = empty_block()
    while low < high:
        if low % 2:
            left = _joined(left, load_block(tree[backwards, low]), backwards)
        if high % 2:
            right = _joined(load_block(tree[backwards, high - 1]), right, backwards)
        low, high = (low + 1) // 2, high // 2
    return _joined(left, right, backwards)


@inlined
def _changes_anything(data: SearchData, blocks: np.ndarray, position: int) -> bool:
    jobs, order = data.tables.jobs, data.order
    for line in range(len(blocks)):
        step = 1 if blocks[line, 1] <= blocks[line, 2] else -1
        for source in range(blocks[line, 1], blocks[line, 2] + step, step):
            if jobs[order[source]].kind != jobs[order[position]].kind:
                return True
            position += 1
    return False


@kernel
def _price(profile: np.ndarray, tree: np.ndarray, data: SearchData, table: np.ndarray) -> None:
    line = 0
    while line < len(table):
        begin, detail = line, table[line, 0]
        new, first, last = empty_block(), job_count(profile), 0
        while line < len(table) and table[line, 0] == detail:
            source, target = table[line, 1], table[line, 2]
            new = _joined(new, _run(tree, source, target), 0)
            first, last = min(first, source, target), max(last, source, target)
            line += 1
        if _changes_anything(data, table[begin:line], first):
            time, after = start_time(profile, first), sensitivity(profile, last + 1)
            offer(data, first, last, detail, replacement_delta(_run(tree, first, last), new, time, after))


@routine
def _offer_unpriced(data: SearchData, table: np.ndarray, is_faithful: bool) -> None:
    """Offer each move without a price, and spare the sheet asking Python what it does."""
    line = 0
    while line < len(table):
        begin, detail, first, last = line, table[line, 0], data.size, 0
        while line < len(table) and table[line, 0] == detail:
            first, last = (
                min(first, table[line, 1], table[line, 2]),
                max(last, table[line, 1], table[line, 2]),
            )
            line += 1
        position = first
        for block in range(begin, line):
            step = 1 if table[block, 1] <= table[block, 2] else -1
            for source in range(table[block, 1], table[block, 2] + step, step):
                data.candidate[position] = data.order[source]
                position += 1
        if _changes_anything(data, table[begin:line], first):
            data.sheet.is_written = is_faithful
            offer(data, first, last, detail, UNPRICED)
