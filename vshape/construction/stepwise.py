"""Schedules built one choice at a time, with a lower bound (up to rounding) after each choice."""

from collections.abc import Iterable

import gmpy2
from gmpy2 import mpfr

from vshape.instance import Instance
from vshape.model.list_scheduling import deal
from vshape.model.sequences import sequence_of
from vshape.model.timeline import place, soonest_end, walk
from vshape.rules.sorting import by_ratio, loads
from vshape.rules.unit_bounds import core_bounds
from vshape.schedule import Schedule, v_shape

_BITS = 256
_LOOKAHEAD = 4  # A lopsided choice shows in the bound only a few jobs later.

_State = tuple[mpfr, mpfr, mpfr]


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
        is_whole = len(choices) >= len(self._instance) - 2
        return v_shape(self._instance, map(bool, choices)) if is_whole else None

    def bound(self, choices: tuple[int, ...]) -> mpfr:
        with gmpy2.context(precision=_BITS):
            state = mpfr(1), mpfr(1), 2 + self._core.product[0]
            for depth, side in enumerate(choices):
                state = self._placed(state, depth, side)
            return self._instance.unit_scale * self._least(state, len(choices), _LOOKAHEAD)

    def _placed(self, state: _State, depth: int, on_left: int) -> _State:
        left, right, cost = state
        grown = 1 + self._coefficients[depth] * (left if on_left else right)
        cost += grown + self._core.product[depth + 1] * (right if on_left else left)
        return (grown, right, cost) if on_left else (left, grown, cost)

    def _least(self, state: _State, depth: int, lookahead: int) -> mpfr:
        core, (left, right, cost) = self._core, state
        if not core.balanced[depth]:
            return cost
        if lookahead:
            children = (self._placed(state, depth, side) for side in (0, 1))
            return min(self._least(child, depth + 1, lookahead - 1) for child in children)
        low, high = sorted((left, right))
        prefixes = max(core.balanced[depth] / 2 * gmpy2.sqrt(low / high), core.floor[depth])
        return cost + high * prefixes + low * core.balanced[depth] ** 2 / (4 * prefixes) + core.inside[depth]


class FromFront:
    """For any instance. A choice is the job to run next, on the machine that is free first."""

    def __init__(self, instance: Instance) -> None:
        self._instance, self._loads = instance, loads(instance)
        self._least_sensitive = by_ratio(instance.rates, self._loads)
        self._shortest = by_ratio(instance.base_times, instance.weights)

    def options(self, choices: tuple[int, ...]) -> Iterable[int]:
        done, after = set(choices), self._instance.after
        return [job for job in range(len(after)) if job not in done and done.issuperset(after[job])]

    def schedule(self, choices: tuple[int, ...]) -> Schedule | None:
        return Schedule(self._instance, choices) if len(choices) == len(self._instance) else None

    def bound(self, choices: tuple[int, ...]) -> mpfr:
        """The cost so far, the least that its delay can cost the rest, and their least cost when fresh."""
        instance, done = self._instance, set(choices)
        if instance.objective.total_share != 1 or instance.has_release_times or not instance.is_affine:
            return self._cost_if_next(choices)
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

    def _cost_if_next(self, choices: tuple[int, ...]) -> mpfr:
        """The cost so far, and that of each other job if it went next: a bound if costs rise with time."""
        instance, objective = self._instance, self._instance.objective
        placed = list(walk(instance, sequence_of(instance, deal(instance, choices))))
        last, free = (placed[-1].job, placed[-1].completion) if placed else (None, instance.first_free[0])
        ends = {each.job: each.completion for each in placed}
        for job in set(range(len(instance))) - set(choices):
            if instance.is_affine:
                ends[job] = place(instance, 0, last, job, free).completion
            elif instance.least_wear is not None:  # In a shop, going next need not be soonest.
                ends[job] = soonest_end(instance, job)
        return mpfr(objective.score_of_ends(instance, ends.items()), _BITS)
