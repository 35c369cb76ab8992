"""Compare any two orders: in compiled floats where their error bound allows, and exactly otherwise."""

from functools import cached_property

import gmpy2
import numpy as np
from gmpy2 import mpq, mpz

from vshape.arithmetic.ball import BALL, Ball, enclose, enclose_all, load, widen
from vshape.arithmetic.compiling import kernel
from vshape.blocks import BLOCK, empty_block, join, load_block, replacement_delta
from vshape.instance import Instance
from vshape.totals import Totals

JOB = np.dtype(
    [
        ("kind", "i8"),  # Shared by identical jobs. In a unit instance it rises with the rate.
        ("block", BLOCK),
        ("coefficient", BALL),
        ("offset", BALL),  # The rate less the smallest rate: close rates keep their difference.
    ],
    align=True,
)
_RESOLUTION = 2.0**10


def is_sharp(ball: Ball) -> bool:
    """Whether the ball fixes the sign and the first three digits."""
    return ball.error * _RESOLUTION <= abs(ball.value) < np.inf


class Pricer:
    """An instance in the form that kernels read.

    Unit instances are rescaled to base time 1 and weight 1. A ball times `scale` is in the user's units.
    """

    def __init__(self, instance: Instance) -> None:
        self.instance = instance
        self.scale = instance._scale
        self.start = enclose(instance.start_time)
        self.jobs = _job_table(instance)
        self.exact_fallbacks = 0
        self._recent: dict[bytes, tuple[mpz, mpz]] = {}

    @cached_property
    def _totals(self) -> Totals:
        return Totals(self.instance)

    def compare(self, order: np.ndarray, other: np.ndarray) -> int:
        """The exact sign of total(order) − total(other)."""
        value = self.difference(order, other, sharp=False).value
        return (value > 0) - (value < 0)

    def difference(self, order: np.ndarray, other: np.ndarray, *, sharp: bool = True) -> Ball:
        """total(order) − total(other), in a ball that fixes the sign and, if `sharp`, three digits."""
        ball = Ball(*_difference(self.jobs, order, other, self.instance.is_unit, *self.start))
        if is_sharp(ball) or (not sharp and ball.error < abs(ball.value)):
            return ball
        self.exact_fallbacks += 1
        (numerator, denominator), (subtrahend, _) = self._fraction(order), self._fraction(other)
        with gmpy2.context(precision=96):
            # Rounding first spares a greatest common divisor of two very long numbers.
            rounded = gmpy2.mpfr(numerator - subtrahend) / denominator / self.scale
            value, _, exponent = enclose(mpq(rounded))
        return Ball(value, abs(value) * 2.0**-52, exponent)

    def is_within(self, order: np.ndarray, total: mpq) -> bool:
        """Whether total(order) ≤ total."""
        margin = Ball(*_total(self.jobs, order, *self.start)) - enclose(total / self.scale)
        if margin.error < abs(margin.value):
            return margin.value < 0
        numerator, denominator = self._fraction(order)
        return bool(numerator * total.denominator <= total.numerator * denominator)

    def rough_total(self, order: np.ndarray) -> gmpy2.mpfr:
        value, _, exponent = _total(self.jobs, order, *self.start)
        return gmpy2.context().mul(widen(value, exponent), self.scale)

    def exact_total(self, order: np.ndarray) -> mpq:
        return mpq(*self._fraction(order))

    def _fraction(self, order: np.ndarray) -> tuple[mpz, mpz]:
        """Remember a few totals, because one side of a comparison is usually the current or best order."""
        key = order.tobytes()
        known = key in self._recent
        self._recent[key] = self._recent.pop(key) if known else self._totals.fraction(order.tolist())
        if len(self._recent) > 4:
            del self._recent[next(iter(self._recent))]
        return self._recent[key]


def _job_table(instance: Instance) -> np.ndarray:
    jobs = np.zeros(len(instance), JOB)
    block, rates = jobs["block"], instance.rates
    block["rate"] = enclose_all(rates)
    jobs["coefficient"] = enclose_all(instance.coefficients)
    if instance.is_unit:
        block["base"] = block["cost"] = enclose_all([mpq(1)])
        block["load"] = jobs["coefficient"]
        rising = instance.by_rate[::-1]
        smallest = rates[rising[0]]
        jobs["offset"] = enclose_all([rate - smallest for rate in rates])
        steps = [rates[job] != rates[rising[max(rank - 1, 0)]] for rank, job in enumerate(rising)]
        jobs["kind"][list(rising)] = np.cumsum(steps)
    else:
        bases, weights = instance.base_times, instance.weights
        block["base"] = enclose_all(bases)
        block["load"] = enclose_all([a * w for a, w in zip(instance.coefficients, weights, strict=True)])
        block["cost"] = enclose_all([b * w for b, w in zip(bases, weights, strict=True)])
        kinds: dict[tuple[mpq, ...], int] = {}
        jobs["kind"] = [kinds.setdefault(job, len(kinds)) for job in zip(rates, bases, weights, strict=True)]
    return jobs


@kernel
def _total(
    jobs: np.ndarray, order: np.ndarray, value: float, error: float, steps: int
) -> tuple[float, float, int]:
    whole = empty_block()
    for job in order:
        whole = join(whole, load_block(jobs[job].block))
    total = whole.cost + whole.load * Ball(value, error, steps)
    return total.value, total.error, total.exponent


@kernel
def _difference(
    jobs: np.ndarray, order: np.ndarray, other: np.ndarray, unit: bool, value: float, error: float, steps: int
) -> tuple[float, float, int]:
    """Price only the stretch on which the orders differ, so that what they share cannot drown it."""
    size = len(order)
    # In a unit instance the first job's rate is idle, and mirroring the rest keeps the total.
    first, stop, mirrored = 0, size, False
    for flip in range(1 + unit):
        low, high = int(unit), size
        while low < high and jobs[order[low]].kind == jobs[other[size - low if flip else low]].kind:
            low += 1
        while (
            low < high
            and jobs[order[high - 1]].kind == jobs[other[size - high + 1 if flip else high - 1]].kind
        ):
            high -= 1
        if high - low < stop - first:
            first, stop, mirrored = low, high, flip == 1
    if first == stop:
        return 0.0, 0.0, 0
    time, sensitivity = Ball(value, error, steps), Ball(0.0, 0.0, 0)
    if unit and jobs[order[0]].kind != jobs[other[0]].kind:
        first, stop, mirrored = 0, size, False
    for position in range(first):
        job = jobs[order[position]]
        time = load(job.block.base) + load(job.coefficient) * time
    for position in range(size - 1, stop - 1, -1):
        job = jobs[order[position]]
        sensitivity = load(job.block.load) + load(job.coefficient) * sensitivity
    new = old = empty_block()
    for position in range(first, stop):
        new = join(new, load_block(jobs[order[position]].block))
        old = join(old, load_block(jobs[other[size - position if mirrored else position]].block))
    delta = replacement_delta(old, new, time, sensitivity)
    return delta.value, delta.error, delta.exponent
