"""When the jobs of one sequence run, in intervals, and what a change of the sequence does to that."""

import math
from collections.abc import Callable
from typing import Annotated

import numpy as np

from vshape.arithmetic.ball import Ball
from vshape.arithmetic.interval import INTERVAL
from vshape.compiled.structs import Integers, Struct
from vshape.pricing.replay.shop_tables import NO_JOB, ShopTables

UNLAWFUL = Ball(math.inf, 0.0, 0)
"""The price of a plan that cannot be run."""

PLACED = np.dtype(
    [("machine", "i8"), ("previous", "i8"), ("start", INTERVAL), ("end", INTERVAL), ("cost", INTERVAL)],
    align=True,
)


class Timetable(Struct):
    """A change is made in place and logged, so that it can be priced and taken back."""

    shop: ShopTables
    placed: Annotated[np.ndarray, PLACED]  # By job. One that the sequence lacks has no machine.
    logged: Integers  # The jobs that the last change touched.
    before: Annotated[np.ndarray, PLACED]  # What they were, in the same order.
    count: int
    is_retimed: Annotated[np.ndarray, np.bool_]  # By job: whether the change may have moved its end.
    is_pending: Annotated[np.ndarray, np.bool_]
    cursors: Integers  # By machine: the position of its next job.
    retime: Callable[[Integers, int, int], bool]
    price: Callable[[], Ball]

    def __init__(self, shop: ShopTables, **kernels: object) -> None:
        size = len(shop.jobs)
        super().__init__(shop=shop, placed=np.zeros(size, PLACED), before=np.zeros(size, PLACED), **kernels)
        self.logged, self.cursors = np.zeros(size, np.int64), np.zeros(len(shop.machines), np.int64)
        self.is_retimed, self.is_pending = np.zeros((2, size), bool)
        self.placed["machine"] = NO_JOB
