"""Exchanges of any two jobs."""

import numpy as np

from neighborhoods.permuting import Exchanging
from neighborhoods.profile import coefficient_at, job_at, job_count, kind_at, sensitivity, start_time
from neighborhoods.sheet import Sheet, offer
from neighborhoods.state import State
from vshape.arithmetic.compiling import kernel
from vshape.blocks import empty_block, exchange_delta, join


class Swap(Exchanging):
    """Exchange any two jobs."""

    name = "swap"

    def price(self, state: State, rows: range) -> None:
        _price(state.profile, state.sheet, rows.start, rows.stop)

    def moves_per_row(self, size: int) -> int:
        return size // 2


@kernel
def _price(profile: np.ndarray, sheet: Sheet, start: int, stop: int) -> None:
    """[x M y] → [M y x] → [y M x]: one shift each way."""
    for first in range(start, stop):
        leaving, time, between = job_at(profile, first), start_time(profile, first), empty_block()
        for last in range(first + 1, job_count(profile)):
            arriving, after = job_at(profile, last), sensitivity(profile, last + 1)
            passed = join(between, arriving)
            if kind_at(profile, first) != kind_at(profile, last):
                delta = exchange_delta(leaving, passed, time, after)
                after = leaving.load + coefficient_at(profile, first) * after
                offer(sheet, first, last, 0, delta + exchange_delta(between, arriving, time, after))
            between = passed
