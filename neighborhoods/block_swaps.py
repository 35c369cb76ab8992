"""Exchanges of two blocks of jobs, which suit setups and several machines."""

from neighborhoods.engine.binding import Kernel
from neighborhoods.engine.permutations import ExchangingBlocks
from neighborhoods.engine.search_data import BLOCK_BITS, BLOCK_SWAPPING, TAIL_SWAPPING, UNPRICED, SearchData
from neighborhoods.engine.sheet import offer
from neighborhoods.engine.shop import exchanges
from vshape.compiled.decorators import routine
from vshape.errors import InputError
from vshape.pricing.tables import Tables


class BlockSwap(ExchangingBlocks):
    """Exchange two blocks of up to `longest` consecutive jobs, other than two single jobs."""

    name = "block-swap"

    def __init__(self, longest: int = 3) -> None:
        if longest < 2:
            raise InputError(f"longest must be at least 2, not {longest}")
        self._longest = longest

    def kernel(self, tables: Tables) -> Kernel:
        function, longest = (
            exchanges.price if tables.replays else _offer_all,
            min(self._longest, len(tables.jobs)),
        )
        return Kernel(function, BLOCK_SWAPPING, 1, longest, is_direct=tables.replays, is_true=False)

    def moves_per_row(self, size: int) -> int:
        return size * self._longest // 2


class TailSwap(ExchangingBlocks):
    """Let two machines exchange all their jobs from some place on. One machine alone has no such move."""

    name = "tail-swap"

    def kernel(self, tables: Tables) -> Kernel:
        function = exchanges.price if tables.replays else _offer_all
        return Kernel(function, TAIL_SWAPPING, 1, 0, is_direct=tables.replays, is_true=False)

    def moves_per_row(self, size: int) -> int:
        return size // 8


@routine
def _offer_all(data: SearchData, start: int, stop: int, shortest: int, longest: int, ways: int) -> None:
    for first in range(start, stop):
        for length in range(1, longest + 1):
            for other_length in range(2 if length == 1 else 1, longest + 1):
                for last in range(first + length + other_length - 1, data.size):
                    offer(data, first, last, length << BLOCK_BITS | other_length, UNPRICED)
