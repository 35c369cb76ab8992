"""Compare any two orders: in compiled floats where their error bound allows, and exactly otherwise."""

from copy import copy
from functools import cached_property

import gmpy2
import numpy as np
from gmpy2 import mpfr, mpq, mpz

from vshape.arithmetic.ball import Ball, enclose, is_sharp, widen
from vshape.arithmetic.totals import Run, evaluate, single_run
from vshape.compiled.decorators import routine
from vshape.compiled.structs import Integers
from vshape.instance import Instance
from vshape.pricing import linear_orders
from vshape.pricing.replay.retiming import new_timetable
from vshape.pricing.tables import Tables
from vshape.problems import problem_of


def tables_of(instance: Instance) -> Tables:
    return instance.derived(_build_tables)


def running_tables(instance: Instance) -> Tables:
    """Tables with the objective's formula, even if it is linear."""
    return instance.derived(_build_running_tables)


def _build_tables(instance: Instance) -> Tables:
    if problem_of(instance).linear:
        tables = Tables(instance, linear=True)
        tables.pricing = linear_orders
    elif problem_of(instance).replays:
        from vshape.pricing.replay import orders
        from vshape.pricing.replay.building import shop_tables

        tables = Tables(instance, linear=False)
        tables.shop, tables.pricing = instance.derived(shop_tables), orders
        tables.failure = tables.shop.failure
    else:
        from vshape.pricing import nonlinear_orders

        tables = running_tables(instance)
        tables.pricing = nonlinear_orders
    tables.difference = tables.pricing.difference
    return tables


def _build_running_tables(instance: Instance) -> Tables:
    from vshape.pricing.costs import attach_costs

    tables = Tables(instance, linear=False)
    attach_costs(tables, instance)
    return tables


def pricer_of(instance: Instance) -> "Pricer":
    """One that any thread may use."""
    instance.follow_formulas()
    return Pricer(instance) if problem_of(instance).replays else instance.derived(Pricer)


class Pricer:
    """Its balls times `tables.scale` are in the units of the objective's score. Orders may be partial."""

    def __init__(self, instance: Instance) -> None:
        self.instance, self.tables = instance, tables_of(instance)
        if self.tables.replays:  # Other threads may be pricing the same instance.
            self.tables = copy(self.tables)
            self.tables.timetable = new_timetable(self.tables.shop)
        self.exact_fallbacks = 0
        self._recent: list[tuple[bytes, tuple[mpz, mpz]]] = []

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
        (above, below), (other_above, other_below) = self._fraction(order), self._fraction(other)
        if below != other_below:
            above, other_above, below = above * other_below, other_above * below, below * other_below
        with gmpy2.context(precision=96):
            # Rounding first spares a greatest common divisor of two very long numbers.
            value, _, exponent = enclose(mpq(mpfr(above - other_above) / below / self.tables.scale))
        return Ball(value, abs(value) * 2.0**-52, exponent)

    def is_within(self, order: np.ndarray, value: mpq) -> bool:
        """Whether the order's objective is `value` or less."""
        instance, (centre, error, exponent) = self.instance, self._score(order)
        if error < np.inf:
            error += abs(centre) * 2.0**-40
            low, high = (self._value(widen(end, exponent)) for end in (centre - error, centre + error))
            if not low <= value <= high:
                return bool(value > high)
        return bool(instance.objective.value(instance, self.exact_score(order)) <= value)

    def rough_score(self, order: np.ndarray) -> mpfr:
        score = self._score(order)
        context = gmpy2.context()
        if not is_sharp(score):
            return context.div(*self._fraction(order))
        return context.mul(widen(score.value, score.exponent), self.tables.scale)

    def rough_value(self, order: np.ndarray) -> mpfr:
        return self.instance.objective.value(self.instance, self.rough_score(order))

    def exact_score(self, order: np.ndarray) -> mpq:
        return mpq(*self._fraction(order))

    def _score(self, order: np.ndarray) -> Ball:
        return Ball(*self.tables.pricing.score(self.tables, order))

    def _value(self, score: mpfr) -> mpfr:
        return self.instance.objective.value(self.instance, gmpy2.context().mul(score, self.tables.scale))

    def _fraction(self, order: np.ndarray) -> tuple[mpz, mpz]:
        """Remember a few scores, because one side of a comparison is usually the current or best order."""
        key = order.tobytes()
        known = dict(self._recent)
        found = known.pop(key, None) or self._evaluate(order.tolist())
        self._recent = [*known.items(), (key, found)][-4:]
        return found

    def _evaluate(self, order: list[int]) -> tuple[mpz, mpz]:
        instance = self.instance
        if not self.tables.linear:
            return instance.objective.score(instance, order).as_integer_ratio()
        total, end, denominator = evaluate([self._runs[job] for job in order], instance.start_time)
        share, whole = instance.objective.total_share.as_integer_ratio()  # type: ignore[union-attr]
        return share * total + (whole - share) * end, whole * denominator

    @cached_property
    def _runs(self) -> list[Run]:
        instance = self.instance
        return list(map(single_run, instance.coefficients, instance.base_times, instance.weights))


@routine
def _difference(tables: Tables, order: Integers, other: Integers) -> tuple[float, float, int]:
    ball = tables.difference(order, other)
    return ball.value, ball.error, ball.exponent
