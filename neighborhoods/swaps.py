"""Exchanges of any two jobs."""

from neighborhoods.engine.binding import Kernel
from neighborhoods.engine.permutations import Exchanging
from neighborhoods.engine.profile import coefficient_at, job_at, kind_at, sensitivity, start_time
from neighborhoods.engine.search_data import SWAPPING, SearchData
from neighborhoods.engine.sheet import offer
from neighborhoods.engine.tangents import nonlinear_kernel
from vshape.compiled.decorators import routine
from vshape.pricing.blocks import empty_block, exchange_delta, join
from vshape.pricing.tables import Tables


class Swap(Exchanging):
    """Exchange any two jobs."""

    name = "swap"
    batch_size = 32_768

    def kernel(self, tables: Tables) -> Kernel:
        function = _price if tables.linear else nonlinear_kernel(tables)
        return Kernel(function, SWAPPING, is_direct=True, is_true=tables.linear)

    def moves_per_row(self, size: int) -> int:
        return size // 2


@routine
def _price(data: SearchData, start: int, stop: int, shortest: int, longest: int, ways: int) -> None:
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
