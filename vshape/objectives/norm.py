"""The l_p norms. Schedules are compared by the sum under the root."""

import math
from collections.abc import Callable, Iterable, Sequence
from functools import partial
from typing import Any

import gmpy2
import numpy as np
from gmpy2 import mpfr, mpq

from vshape.arithmetic.rational import Number, checked_number, exact_string
from vshape.errors import InputError
from vshape.model.affine_timeline import shortened
from vshape.model.jobs import Job, Jobs
from vshape.model.timeline import walk
from vshape.objectives.linear import Makespan, Total
from vshape.objectives.protocol import Objective
from vshape.rules.floors import Floors
from vshape.rules.sorting import agreeable

_MOST_EXACT_BITS = 2**28  # Of all the terms of one sum together.
_FEWEST_BITS, _MOST_ROUNDED_BITS = 256, 2**22
_LARGEST_POWER = 10**6
_QUICK_ROOT_BITS, _MOST_ROOT_WORK = 2**14, 2**24  # At any P, and in bits times P.


def norm(p: Number) -> Objective:
    """(Σ weight · completion^P)^(1/P), for P of at least 1. P = inf gives the makespan."""
    if str(p).strip().lower() in ("inf", "infinity", "∞"):
        found: Objective = Makespan()
        found.name = "norm:inf"
        return found
    power = checked_number(p, "P in norm:P", least=1)
    found = Total() if power == 1 else Norm(power)
    found.name = f"norm:{exact_string(power)}"
    return found


class Norm(Objective):
    convex = rising = keeps_v_shape = True
    takes_costs = False

    def __init__(self, power: mpq) -> None:
        self.power = int(power) if power.denominator == 1 else power  # gmpy2 is exact only for an int.
        self.lesser_power = self.power - 1

    def cost(self, job: Job, completion: Any) -> Any:
        return job.weight * completion**self.power

    def slope(self, job: Job, completion: Any) -> Any:
        return job.weight * self.power * completion**self.lesser_power

    def score(self, jobs: Jobs, sequence: Sequence[int]) -> mpq:
        if self._is_exact(jobs) or not jobs.is_affine:
            return super().score(jobs, sequence)
        placed = partial(walk, jobs, sequence, shortened)
        return self._rounded_sum(jobs, lambda: ((each.job, each.completion) for each in placed()))

    def exact_cost(self, jobs: Jobs, job: int, completion: mpq) -> mpq:
        """A job's cost. Where the score is rounded, so is the cost, but more finely."""
        if self._is_exact(jobs):
            return super().exact_cost(jobs, job, completion)
        with gmpy2.context(precision=self._bits(jobs) + 64 + int(self.power).bit_length()):
            return mpq(jobs.weights[job] * mpfr(completion) ** mpfr(self.power))

    def score_of_ends(self, jobs: Jobs, ends: Iterable[tuple[int, mpq]]) -> mpq:
        """Exact for a whole P, if that is of a size to compute."""
        if self._is_exact(jobs):
            return sum((jobs.weights[job] * end ** int(self.power) for job, end in ends), mpq(0))
        listed = list(ends)
        return self._rounded_sum(jobs, lambda: listed)

    def _rounded_sum(self, jobs: Jobs, ends: Callable[[], Iterable[tuple[int, Any]]]) -> mpq:
        """Correctly rounded, by intervals."""
        bits = self._bits(jobs)
        for guard in (64, bits, 8 * bits):
            low, high = (self._sum(jobs, ends, bits + guard, way) for way in (gmpy2.RoundDown, gmpy2.RoundUp))
            with gmpy2.context(precision=bits):
                if +low == +high:
                    break
        with gmpy2.context(precision=bits):
            return mpq(+high)

    def _sum(self, jobs: Jobs, ends: Callable[[], Iterable[tuple[int, Any]]], bits: int, way: int) -> mpfr:
        """Every step rises with its operands, so rounding them all one way gives a bound."""
        opposite = gmpy2.context(round=gmpy2.RoundUp if way == gmpy2.RoundDown else gmpy2.RoundDown)
        with gmpy2.context(precision=bits, round=way):
            powers = mpfr(self.power, bits, opposite), mpfr(self.power)  # Up to 1, and above it.
            return sum((jobs.weights[job] * mpfr(end) ** powers[end > 1] for job, end in ends()), mpfr(0))

    def value(self, jobs: Jobs, score: mpq) -> mpq:
        """The root, with enough bits to keep different scores apart, unless that would take minutes."""
        bits = 0  # A rounded score asks for a rough value.
        if isinstance(score, mpq):
            apart = int(self.power) * jobs.derived(_time_bits) if self._is_exact(jobs) else 0
            bits = self._bits(jobs) + min(apart, max(_QUICK_ROOT_BITS, _MOST_ROOT_WORK // int(self.power)))
        score = max(score, mpq(0))
        with gmpy2.context(precision=bits + 64 + int(self.power).bit_length()):
            whole = self.power.denominator == 1
            root = gmpy2.root(mpfr(score), int(self.power)) if whole else mpfr(score) ** mpfr(1 / self.power)
        return mpq(root) if bits else root

    def rounds(self, jobs: Jobs) -> bool:
        return not self._is_exact(jobs)

    def _is_exact(self, jobs: Jobs) -> bool:
        is_whole = self.power.denominator == 1
        return is_whole and self.power * len(jobs) * jobs.derived(_time_bits) <= _MOST_EXACT_BITS

    def _bits(self, jobs: Jobs) -> int:
        """The deepest decision is worth about the total over the product of the coefficients."""
        return _FEWEST_BITS + min(math.ceil(_growth_bits(jobs)), _MOST_ROUNDED_BITS // len(jobs))

    def sorted_optimum(self, jobs: Jobs) -> Sequence[int] | None:
        return agreeable(jobs)

    def bound(self, jobs: Jobs, floors: Floors) -> mpq:
        """The best of: each job at its earliest, each position at its earliest, and the power mean."""
        if not (weight := sum(jobs.weights)):
            return mpq(0)
        with gmpy2.context(precision=_FEWEST_BITS):
            by_job = zip(jobs.weights, floors.earliest, strict=True)
            by_position = zip(sorted(jobs.weights, reverse=True), floors.completions, strict=True)
            ways = (by_job, by_position, [(weight, floors.total / weight)])
            best = max(sum(share * mpfr(time) ** mpfr(self.power) for share, time in way) for way in ways)
        return mpq(best) * (1 - mpq(1, 2**150))

    def fits_floats(self, decades: float) -> bool:
        return bool(decades * self.power < 220)

    def check(self, jobs: Jobs) -> None:
        growth = _growth_bits(jobs) + 64
        times = {*jobs.base_times, *jobs.release_times, jobs.start_time} - {0}
        extremes = (min(times, default=mpq(1)), max(times, default=mpq(1)))
        size = max(abs(time.numerator.bit_length() - time.denominator.bit_length()) for time in extremes)
        if self.power > _LARGEST_POWER or self.power * (growth + size) > _MOST_EXACT_BITS:
            hint = "try norm:inf" + ", or a unit of time that is nearer to the jobs" * (size > growth)
            raise InputError(f"the sums of {self.name} would have over 80 million digits; {hint}")


def _growth_bits(jobs: Jobs) -> float:
    """The length of the product of the coefficients."""
    return float(np.log2(1 + np.minimum(jobs.floats.rates, 1e300)).sum())


def _time_bits(jobs: Jobs) -> int:
    """At least the length of any completion time, and of any weight."""
    others = {jobs.start_time, *jobs.base_times, *jobs.release_times, *jobs.weights}
    common = gmpy2.lcm(*{number.denominator for number in others}, 1)
    growth = sum(a.numerator.bit_length() for a in jobs.coefficients if a != 1)
    if not jobs.is_affine:  # Each job may also bring in a speed, and a user's law any number.
        common *= jobs.time_grain.denominator
        growth += len(jobs) * max(8, *(machine.speed.numerator.bit_length() for machine in jobs.machines))
    return growth + 2 * common.bit_length() + int(max(others) * len(jobs)).bit_length()
