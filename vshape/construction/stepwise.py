"""Schedules built one choice at a time, with a lower bound (up to rounding) after each choice."""

from collections.abc import Iterable

import gmpy2
from gmpy2 import mpfr

from vshape.bounds import core_bounds
from vshape.instance import Instance
from vshape.schedule import Schedule, v_shape
from vshape.sorting import by_ratio, loads

_BITS = 256


class FromOutside:
    """For unit instances. A choice puts the largest remaining job on the left (1) or the right (0)."""

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self._coefficients = [instance.coefficients[job] for job in instance.by_rate[1:]]
        with gmpy2.context(precision=_BITS):
            self._core = core_bounds(self._coefficients)

    def options(self, choices: tuple[int, ...]) -> Iterable[int]:
        return (1, 0) if choices else (1,)  # The rest are mirror images.

    def schedule(self, choices: tuple[int, ...]) -> Schedule | None:
        return v_shape(self._instance, map(bool, choices)) if len(choices) >= len(self._instance) - 2 else None

    def bound(self, choices: tuple[int, ...]) -> mpfr:
        core, depth = self._core, len(choices)
        with gmpy2.context(precision=_BITS):
            times, cost = [mpfr(1), mpfr(1)], 2 + core.product[0]
            for k, side in enumerate(choices):
                times[side] = 1 + self._coefficients[k] * times[side]
                cost += core.product[k + 1] * times[1 - side] + times[side]
            if core.balanced[depth]:
                low, high = sorted(times)
                prefixes = max(core.balanced[depth] / 2 * gmpy2.sqrt(low / high), core.floor[depth])
                cost += high * prefixes + low * core.balanced[depth] ** 2 / (4 * prefixes) + core.inside[depth]
            return cost * self._instance.base_times[0] * self._instance.weights[0]


class FromFront:
    """For any instance. A choice is the job to run next."""

    def __init__(self, instance: Instance) -> None:
        self._instance, self._loads = instance, loads(instance)
        self._least_sensitive = by_ratio(instance.rates, self._loads)
        self._shortest = by_ratio(instance.base_times, instance.weights)

    def options(self, choices: tuple[int, ...]) -> Iterable[int]:
        return sorted(set(range(len(self._instance))) - set(choices))

    def schedule(self, choices: tuple[int, ...]) -> Schedule | None:
        return Schedule(self._instance, choices) if len(choices) == len(self._instance) else None

    def bound(self, choices: tuple[int, ...]) -> mpfr:
        """The cost so far, the least that its delay can cost the rest, and their least cost when fresh."""
        instance, done = self._instance, set(choices)
        with gmpy2.context(precision=_BITS):
            time, cost, sensitivity, fresh = mpfr(instance.start_time), mpfr(0), mpfr(0), mpfr(0)
            for job in choices:
                time = instance.base_times[job] + instance.coefficients[job] * time
                cost += instance.weights[job] * time
            for job in reversed(self._least_sensitive):
                if job not in done:
                    sensitivity = self._loads[job] + instance.coefficients[job] * sensitivity
            for job in self._shortest:
                if job not in done:
                    fresh += instance.base_times[job]
                    cost += instance.weights[job] * fresh
            return cost + time * sensitivity
