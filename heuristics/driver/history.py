"""The record of a search's improvements, in bounded space."""

from typing import NamedTuple

import gmpy2
from gmpy2 import mpfr, mpq

from vshape.arithmetic.ball import ZERO, Ball
from vshape.pricing.pricer import in_users_units

_CAPACITY = 512


class Improvement(NamedTuple):
    """A best schedule along the way. `excess` is its score less the final best's, to about three digits."""

    iteration: int
    evaluations: int
    seconds: float
    excess: mpfr


class History:
    """Keeps the start and the latest improvements, and thins out those between when it is full.

    It stores gains, not totals: no float could show a total that fell in its 400th digit.
    """

    def __init__(self, seconds: float) -> None:
        self._points = [(0, 0, seconds, ZERO)]

    def record(self, iteration: int, evaluations: int, seconds: float, gain: Ball) -> None:
        if len(self._points) == _CAPACITY:
            pairs = zip(self._points[1::2], self._points[2::2], strict=False)
            self._points[1:-1] = [(*kept[:3], dropped[3] + kept[3]) for dropped, kept in pairs]
        self._points.append((iteration, evaluations, seconds, gain))

    def improvements(self, scale: mpq) -> tuple[Improvement, ...]:
        backwards = []
        with gmpy2.context():
            excess = mpfr(0)
            for iteration, evaluations, seconds, gain in reversed(self._points):
                backwards.append(Improvement(iteration, evaluations, seconds, excess))
                excess += in_users_units(gain, scale)
        return tuple(reversed(backwards))
