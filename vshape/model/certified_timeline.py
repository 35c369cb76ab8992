"""Certain answers about a plan's times, without the fractions that grow with every job."""

from collections.abc import Callable, Iterable, Sequence
from functools import cached_property
from typing import Any, TypeVar

import gmpy2
from gmpy2 import mpfr, mpq

from vshape.arithmetic.values import Exact, enclosed
from vshape.model.affine_timeline import rounded_walk
from vshape.model.features import KNOWN_FEATURES
from vshape.model.jobs import Jobs
from vshape.model.timeline import Placement, rounded, walk

Answer = TypeVar("Answer")
_EXACT_BITS, _ROUNDED_BITS = 640, 320
_MOST_HELD_BITS = 2**28  # Beyond the usual length, in all the completions of a walk.
_CLOSE = mpfr(2) ** -150


class CertifiedTimeline:
    """The times of one plan. They are exact while they are short.

    Under a built-in law no job ends earlier if it starts later or on a more worn machine. So one walk that
    rounds each long time down, and one that rounds it up, enclose all the times. The exact walk is made only
    for a question that these two answer differently.
    """

    def __init__(self, jobs: Jobs, sequence: Sequence[int]) -> None:
        self._jobs, self.sequence = jobs, sequence

    def exact(self) -> Iterable[Placement]:
        """The placements, each after all that it waits for."""
        sides = self._sides
        return sides[0] if len(sides) == 1 else walk(self._jobs, self.sequence)

    def measure(self, rising: Callable[[Iterable[Placement]], Any]) -> Exact:
        """The value of a function of all the placements, which never falls as a time rises."""
        if len(self._sides) < 2:
            return Exact(mpq(rising(self.exact())))
        low, high = (mpq(rising(side)) for side in self._sides)
        return enclosed(low, high, lambda: mpq(rising(self.exact())))

    def decide(self, question: Callable[[Placement], Answer]) -> dict[int, Answer]:
        """By job, the answer to a question such as whether a time is above a limit."""
        answers = [{each.job: question(each) for each in side} for side in self._sides]
        if answers and answers[0] == answers[-1]:
            return answers[0]
        return {each.job: question(each) for each in self.exact()}

    @cached_property
    def rounded(self) -> list[Placement]:
        """The placements by their start, in floats of unlimited range that are right to 40 digits."""
        if self._jobs.is_affine:
            return list(map(_rounded, rounded_walk(self._jobs, self.sequence)))
        sides = [list(map(_rounded, side)) for side in self._sides]
        if not sides or (len(sides) == 2 and not all(map(_are_close, *sides))):
            sides = [list(map(_rounded, self.exact()))]
        return sorted(sides[-1], key=lambda each: each.start)

    @cached_property
    def _sides(self) -> list[list[Placement]]:
        """The exact placements alone, or those below and above them, or none if neither can be had."""
        jobs = self._jobs
        if not (jobs.has_built_in_law and jobs.is_within(KNOWN_FEATURES)):  # A user's law may change later.
            return [list(walk(jobs, self.sequence))]
        low, is_exact = self._walk(gmpy2.RoundDown)
        if low is None or is_exact:
            return [] if low is None else [low]
        high, _ = self._walk(gmpy2.RoundUp)
        # A job that finds no start is the one thing that may get better with time.
        return [] if high is None or any(each.excess_pause for each in low + high) else [low, high]

    def _walk(self, way: int) -> tuple[list[Placement] | None, bool]:
        """The placements, unless they would fill the memory, and whether nothing was rounded."""
        context, is_exact = gmpy2.context(precision=_ROUNDED_BITS, round=way), True

        def shorten(time: mpq) -> mpq:
            nonlocal is_exact
            if time.denominator.bit_length() <= _EXACT_BITS:
                return time
            is_exact = False
            return mpq(mpfr(time, 0, context))

        placements, bits = [], 0
        for each in walk(self._jobs, self.sequence, shorten):
            placements.append(each)
            bits += max(each.completion.numerator.bit_length() - 2 * _EXACT_BITS, 0)
            if bits > _MOST_HELD_BITS:
                return None, False
        return placements, is_exact


def _rounded(placement: Placement) -> Placement:
    job, machine, free, setup, start, work, end, maintenance, wear, excess = placement
    times = rounded(free), setup, rounded(start), rounded(work), rounded(end)
    return Placement(job, machine, *times, maintenance, wear and rounded(wear), excess and rounded(excess))


def _are_close(low: Any, high: Any) -> bool:
    return low == high or all(x == y or abs(x - y) <= _CLOSE * abs(y) for x, y in zip(low, high, strict=True))
