"""The ways in which built-in moves rearrange a stretch of the order."""

from collections.abc import Callable
from copy import copy

import numpy as np

from neighborhoods.engine.binding import Compiled
from neighborhoods.engine.search_data import (
    BLOCK_BITS,
    EXCHANGING,
    EXCHANGING_BLOCKS,
    LEFTWARD,
    REVERSING,
    RIGHTWARD,
    ROTATING,
)
from neighborhoods.protocol import Direction, Neighborhood
from vshape.compiled.decorators import Function


def _known_to_kernels_as(permutation: int) -> Callable[[Function], Function]:
    """Mark the method itself, so that a subclass that overrides it is obeyed."""

    def mark(method: Function) -> Function:
        method.__dict__["permutation"] = permutation
        return method

    return mark


class Rotating(Compiled):
    """The first `detail` jobs go to the end. If `detail` is negative, that many last jobs go to the front."""

    ways = RIGHTWARD | LEFTWARD

    def one_way(self, direction: Direction) -> Neighborhood:
        half = copy(self)
        half.ways = RIGHTWARD if direction == "right" else LEFTWARD
        return half

    @_known_to_kernels_as(ROTATING)
    def apply(self, order: np.ndarray, first: int, last: int, detail: int) -> None:
        stretch = order[first : last + 1]
        stretch[:] = np.concatenate((stretch[detail:], stretch[:detail]))

    def undo(self, order: np.ndarray, first: int, last: int, detail: int) -> None:
        self.apply(order, first, last, -detail)


class Exchanging(Compiled):
    """The first and the last job change places."""

    @_known_to_kernels_as(EXCHANGING)
    def apply(self, order: np.ndarray, first: int, last: int, detail: int) -> None:
        order[first], order[last] = order[last], order[first]

    undo = apply


class ExchangingBlocks(Compiled):
    """A block at the front and one at the back change places. `detail` holds their lengths."""

    @_known_to_kernels_as(EXCHANGING_BLOCKS)
    def apply(self, order: np.ndarray, first: int, last: int, detail: int) -> None:
        stretch, (front, back) = order[first : last + 1], divmod(detail, 1 << BLOCK_BITS)
        stretch[:] = np.concatenate(np.split(stretch, [front, len(stretch) - back])[::-1])


class Reversing(Compiled):
    """The stretch runs backwards."""

    @_known_to_kernels_as(REVERSING)
    def apply(self, order: np.ndarray, first: int, last: int, detail: int) -> None:
        stretch = order[first : last + 1]
        stretch[:] = stretch[::-1]

    undo = apply
