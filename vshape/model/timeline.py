"""Exact answers about one order's completion times, in little more than linear time."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

import gmpy2
from gmpy2 import mpfr, mpq, mpz

from vshape.arithmetic.totals import Run, evaluate, single_run
from vshape.model.jobs import Jobs

_EXACT_BITS, _ROUNDED_BITS = 512, 192
_CLEAR = mpq(1, 2**160)  # More than a million rounded steps can be off by.


class Slot(NamedTuple):
    """When one job runs. `job` is its index in the instance."""

    job: int
    start: mpq | mpfr
    processing: mpq | mpfr
    completion: mpq | mpfr


class Timeline:
    """Times are exact while they are short, and rounded after that. A close call is worked out exactly."""

    def __init__(self, jobs: Jobs, order: Sequence[int]) -> None:
        self._jobs, self._order = jobs, order

    @cached_property
    def _walk(self) -> tuple[list[mpq | mpfr], set[int]]:
        """The start time and each completion, and the positions whose jobs wait for their release."""
        jobs, times, waiting = self._jobs, [self._jobs.start_time], set[int]()
        self.__dict__["_walk"] = times, waiting  # Close calls look at the part so far.
        with gmpy2.context(precision=_ROUNDED_BITS):
            for position, job in enumerate(self._order):
                time, release = times[-1], jobs.release_times[job]
                if release and self._compare(position, release) < 0:
                    time = release
                    waiting.add(position)
                time = jobs.base_times[job] + jobs.coefficients[job] * time
                if (
                    type(time) is mpq
                    and time.numerator.bit_length() + time.denominator.bit_length() > _EXACT_BITS
                ):
                    time = mpfr(time)
                times.append(time)
        return times, waiting

    def _compare(self, count: int, value: mpq) -> int:
        time = self._walk[0][count]
        if type(time) is not mpq and abs(time - value) <= time * _CLEAR:
            time = self.completion(count - 1)
        return int(time > value) - int(time < value)

    def late_positions(self) -> list[int]:
        dues = self._jobs.due_dates
        with gmpy2.context(precision=_ROUNDED_BITS):
            return [
                position
                for position, job in enumerate(self._order)
                if dues[job] is not None and self._compare(position + 1, dues[job]) > 0
            ]

    def greatest_lateness(self) -> mpq:
        dues, times = [self._jobs.due_dates[job] for job in self._order], self._walk[0]
        with gmpy2.context(precision=_ROUNDED_BITS):
            rough = {
                position: times[position + 1] - due for position, due in enumerate(dues) if due is not None
            }
            bar = max(rough.values())
            bar -= (abs(bar) + times[-1]) * _CLEAR
        return max(self.completion(position) - dues[position] for position in rough if rough[position] >= bar)

    def completion(self, position: int) -> mpq:
        if "_walk" in self.__dict__ and type(time := self._walk[0][position + 1]) is mpq:
            return time
        _, end, denominator = self.sums([mpq(0)] * (position + 1))
        return mpq(end, denominator)

    def sums(self, weights: Iterable[mpq]) -> tuple[mpz, mpz, mpz]:
        """Σ weight · completion for as many positions as weights, their end, and the denominator."""
        return evaluate(list(self._runs(weights)), self._jobs.start_time)

    def _runs(self, weights: Iterable[mpq]) -> Iterator[Run]:
        jobs = self._jobs
        waiting = self._walk[1] if jobs.has_release_times else ()
        for position, (job, weight) in enumerate(zip(self._order, weights, strict=False)):
            coefficient, base = jobs.coefficients[job], jobs.base_times[job]
            if position in waiting:
                coefficient, base = mpq(0), base + coefficient * jobs.release_times[job]
            yield single_run(coefficient, base, weight)


def completions(jobs: Jobs, order: Iterable[int], time: mpq | mpfr | None = None) -> Iterator[mpq | mpfr]:
    """Each job's completion time: exactly, or from an mpfr `time` as the gmpy2 context rounds."""
    time = jobs.start_time if time is None else time
    for job in order:
        release = jobs.release_times[job]
        if release > time:
            time = time * 0 + release
        time = jobs.base_times[job] + jobs.coefficients[job] * time
        yield time
