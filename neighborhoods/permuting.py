"""The three ways in which built-in moves rearrange a stretch of the order."""

from copy import copy

import numpy as np

from neighborhoods.protocol import Direction, Neighborhood


class Rotating(Neighborhood):
    """The first `detail` jobs go to the end. If `detail` is negative, that many last jobs go to the front."""

    rightward = leftward = True

    def one_way(self, direction: Direction) -> Neighborhood:
        half = copy(self)
        half.rightward, half.leftward = direction == "right", direction == "left"
        return half

    def apply(self, order: np.ndarray, first: int, last: int, detail: int) -> None:
        stretch = order[first : last + 1]
        stretch[:] = np.concatenate((stretch[detail:], stretch[:detail]))

    def undo(self, order: np.ndarray, first: int, last: int, detail: int) -> None:
        self.apply(order, first, last, -detail)


class Exchanging(Neighborhood):
    """The first and the last job change places."""

    def apply(self, order: np.ndarray, first: int, last: int, detail: int) -> None:
        order[first], order[last] = order[last], order[first]

    undo = apply


class Reversing(Neighborhood):
    """The stretch runs backwards."""

    def apply(self, order: np.ndarray, first: int, last: int, detail: int) -> None:
        stretch = order[first : last + 1]
        stretch[:] = stretch[::-1]

    undo = apply
