"""Compare any two plans: in compiled floats where their error bound allows, and exactly otherwise."""

import math
from copy import copy
from functools import cached_property
from typing import Any

import gmpy2
import numpy as np
from gmpy2 import mpfr, mpq, mpz

from vshape.arithmetic.ball import ZERO, Ball, enclose, is_sharp, is_zero, widen
from vshape.arithmetic.totals import Run, evaluate, single_run
from vshape.compiled.decorators import routine
from vshape.compiled.structs import Integers
from vshape.instance import Instance
from vshape.objectives.valuation import Valuation
from vshape.pricing import certifying, linear_orders
from vshape.pricing.certifying import OVERRUN_STEPS, Timetable
from vshape.pricing.shop_building import interval_tables
from vshape.pricing.tables import Tables
from vshape.problems import problem_of


def tables_of(instance: Instance) -> Tables:
    return instance.derived(Tables)


def pricer_of(instance: Instance) -> "Pricer":
    """One that any thread may use."""
    instance.follow_formulas()
    return instance.derived(Pricer) if problem_of(instance).linear else Pricer(instance)


def in_users_units(ball: Ball, scale: mpq) -> mpfr:
    """The centre of a difference of scores. It is infinite where the overruns differ."""
    if ball.exponent >= OVERRUN_STEPS // 2:
        return mpfr(math.copysign(math.inf, ball.value))
    return gmpy2.context().mul(widen(ball.value, ball.exponent), scale)


class Pricer:
    """Plans are compared by their overrun, and then by their score. A linear problem's may be partial.

    Its balls times `tables.scale` are in the units of the objective's score.
    """

    def __init__(self, instance: Instance) -> None:
        self.instance, self.tables = instance, tables_of(instance)
        if self.tables.linear:
            self.tables.difference = linear_orders.difference
        else:
            step = instance.score_step
            step = float(step) * 0.999 if 1e-200 < step < 1e200 else 0.0
            self.tables = copy(self.tables)  # Other threads may be pricing the same instance.
            self.tables.timetable = Timetable(instance.derived(interval_tables), instance.sequence_size, step)
            self.tables.difference = _replayed_difference
        self.exact_fallbacks = 0
        self._recent: list[tuple[bytes, Any]] = []

    def compare(self, order: np.ndarray, other: np.ndarray) -> int:
        """The exact sign of score(order) − score(other)."""
        value = self.difference(order, other, sharp=False).value
        return (value > 0) - (value < 0)

    def difference(self, order: np.ndarray, other: np.ndarray, *, sharp: bool = True) -> Ball:
        """score(order) − score(other), in a ball that fixes the sign and, if `sharp`, three digits."""
        ball = Ball(*_difference(self.tables, order, other))
        if is_sharp(ball) or (not sharp and ball.error < abs(ball.value)):
            return ball
        return self.exact_difference(order, other)

    def exact_difference(self, order: np.ndarray, other: np.ndarray) -> Ball:
        self.exact_fallbacks += 1
        (overrun, above, below), (other_overrun, other_above, other_below) = map(
            self._exactly, (order, other)
        )
        if overrun != other_overrun:
            return Ball(1.0 if overrun > other_overrun else -1.0, 0.0, OVERRUN_STEPS)
        if below != other_below:
            above, other_above, below = above * other_below, other_above * below, below * other_below
        with gmpy2.context(precision=96):
            # Rounding first spares a greatest common divisor of two very long numbers.
            value, _, exponent = enclose(mpq(mpfr(above - other_above) / below / self.tables.scale))
        return Ball(value, abs(value) * 2.0**-52, exponent)

    def is_within(self, order: np.ndarray, value: mpq) -> bool:
        """Whether the plan keeps its limits, and its objective is `value` or less."""
        instance, ((centre, error, exponent), overrun) = self.instance, self._score(order)
        if not is_zero(overrun) and (overrun.value > overrun.error or self._exactly(order)[0]):
            return False
        if error < np.inf:
            error += abs(centre) * 2.0**-40
            low, high = (self._value(widen(end, exponent)) for end in (centre - error, centre + error))
            if not low <= value <= high:
                return bool(value > high)
        return bool(instance.objective.value(instance, self.exact_score(order)) <= value)

    def rough_score(self, order: np.ndarray) -> mpfr:
        score = self._score(order)[0]
        if not is_sharp(score):
            return gmpy2.context().div(*self._exactly(order)[1:])
        return in_users_units(score, self.tables.scale)

    def rough_value(self, order: np.ndarray) -> mpfr:
        return self.instance.objective.value(self.instance, self.rough_score(order))

    def exact_score(self, order: np.ndarray) -> mpq:
        return mpq(*self._exactly(order)[1:])

    def _score(self, order: np.ndarray) -> tuple[Ball, Ball]:
        """The score and the overrun."""
        if self.tables.linear:
            return Ball(*linear_orders.score(self.tables, order)), ZERO
        return self.tables.timetable.score(order)

    def _value(self, score: mpfr) -> mpfr:
        return self.instance.objective.value(self.instance, gmpy2.context().mul(score, self.tables.scale))

    def _exactly(self, order: np.ndarray) -> tuple[Any, mpz, mpz]:
        """The overrun, and the score as a fraction. A few are remembered: one side is usually the best."""
        key = order.tobytes()
        known = dict(self._recent)
        found = known.pop(key, None) or self._evaluate(order.tolist())
        self._recent = [*known.items(), (key, found)][-4:]
        return found

    def _evaluate(self, order: list[int]) -> tuple[Any, mpz, mpz]:
        instance = self.instance
        if not self.tables.linear:
            exact = Valuation(instance, order)
            return exact.overrun.value, *exact.score.value.as_integer_ratio()
        total, end, denominator = evaluate([self._runs[job] for job in order], instance.start_time)
        share, whole = instance.objective.total_share.as_integer_ratio()  # type: ignore[union-attr]
        return 0, share * total + (whole - share) * end, whole * denominator

    @cached_property
    def _runs(self) -> list[Run]:
        instance = self.instance
        return list(map(single_run, instance.coefficients, instance.base_times, instance.weights))


@routine
def _replayed_difference(tables: Tables, order: Integers, other: Integers) -> Ball:
    return certifying.difference(tables.timetable, order, other)


@routine
def _difference(tables: Tables, order: Integers, other: Integers) -> tuple[float, float, int]:
    ball = tables.difference(order, other)
    return ball.value, ball.error, ball.exponent
