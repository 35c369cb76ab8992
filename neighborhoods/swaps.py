"""Exchanges of two jobs, of two blocks, or of two machines' tails."""

from neighborhoods.engine.linear.profile import coefficient_at, job_at, kind_at, sensitivity, start_time
from neighborhoods.engine.search_data import BLOCK_SWAPPING, SWAPPING, TAIL_SWAPPING, Member, SearchData
from neighborhoods.engine.sheet import offer
from neighborhoods.exchanging import Exchanging
from vshape.compiled.decorators import routine
from vshape.errors import InputError
from vshape.pricing.blocks import empty_block, exchange_delta, join


class Swap(Exchanging):
    """Exchange any two jobs."""

    name, ways = "swap", SWAPPING
    batch_size = 32_768

    def linear_lister(self) -> object:
        return _price

    def moves_per_row(self, size: int) -> int:
        return size // 2


class BlockSwap(Exchanging):
    """Exchange two blocks of up to `longest` consecutive jobs, other than two single jobs."""

    name, ways = "block-swap", BLOCK_SWAPPING

    def __init__(self, longest: int = 3) -> None:
        if longest < 2:
            raise InputError(f"longest must be at least 2, not {longest}")
        self.lengths = range(1, longest + 1)

    def moves_per_row(self, size: int) -> int:
        return size * len(self.lengths) // 2


class TailSwap(Exchanging):
    """Let two machines exchange all their jobs from some place on. One machine alone has no such move."""

    name, ways = "tail-swap", TAIL_SWAPPING

    def moves_per_row(self, size: int) -> int:
        return size // 8


@routine
def _price(data: SearchData, member: Member, start: int, stop: int) -> None:
    """[x M y] → [M y x] → [y M x]: one shift each way."""
    profile = data.profile
    for first in range(start, stop):
        leaving, time, between = job_at(profile, first), start_time(profile, first), empty_block()
        for last in range(first + 1, data.size):
            arriving, after = job_at(profile, last), sensitivity(profile, last + 1)
            passed = join(between, arriving)
            if kind_at(profile, first) != kind_at(profile, last):
                delta = exchange_delta(leaving, passed, time, after)
                after = leaving.load + coefficient_at(profile, first) * after
                offer(data, first, last, 0, delta + exchange_delta(between, arriving, time, after))
            between = passed
