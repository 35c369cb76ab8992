"""The times of an order on one machine that never stops, where a job takes base + rate · start."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property

import gmpy2
from gmpy2 import mpfr, mpq, mpz

from vshape.arithmetic.totals import Run, evaluate, single_run
from vshape.model.jobs import Jobs
from vshape.model.timeline import Placement, walk

_EXACT_BITS, _ROUNDED_BITS = 512, 192
_CLEAR = mpq(1, 2**160)  # More than a million rounded steps can be off by.


def shortened(time: mpq | mpfr) -> mpq | mpfr:
    """A long time, rounded as the gmpy2 context says. Only a model without jumps can take that."""
    is_long = type(time) is mpq and time.numerator.bit_length() + time.denominator.bit_length() > _EXACT_BITS
    return mpfr(time) if is_long else time


def rounded_walk(jobs: Jobs, sequence: Iterable[int]) -> list[Placement]:
    """The placements of an order in linear time, right to 48 digits."""
    with gmpy2.context(precision=_ROUNDED_BITS):
        return list(walk(jobs, sequence, shortened))


class AffineTimeline:
    """Exact answers about one order in the affine model, in little more than linear time.

    Times are exact while they are short, and rounded after that. A close call is worked out exactly.
    """

    def __init__(self, jobs: Jobs, order: Sequence[int]) -> None:
        if not jobs.is_affine:
            raise TypeError(f"this shortcut does not hold where {jobs.model_obstacle}")
        self._jobs, self._order = jobs, order

    @cached_property
    def _walk(self) -> tuple[list[mpq | mpfr], set[int]]:
        """The start time and each completion, and the positions whose jobs wait for their release."""
        jobs, waiting = self._jobs, set[int]()
        with gmpy2.context(precision=_ROUNDED_BITS):
            times = [jobs.start_time, *(each.completion for each in walk(jobs, self._order, shortened))]
            self.__dict__["_walk"] = times, waiting  # Close calls look at the waits so far.
            for position, job in enumerate(self._order if jobs.has_release_times else ()):
                if self._compare(position, jobs.release_times[job]) < 0:
                    waiting.add(position)
        return times, waiting

    def _compare(self, count: int, value: mpq) -> int:
        time = self._walk[0][count]
        if type(time) is not mpq and abs(time - value) <= time * _CLEAR:
            time = self.completion(count - 1)
        return int(time > value) - int(time < value)

    def late_jobs(self) -> list[int]:
        """The jobs that end after their due dates, in run order."""
        dues = self._jobs.due_dates
        with gmpy2.context(precision=_ROUNDED_BITS):
            dated = ((count, job) for count, job in enumerate(self._order, 1) if dues[job] is not None)
            return [job for count, job in dated if self._compare(count, dues[job]) > 0]

    def greatest_lateness(self) -> mpq:
        dues, times = [self._jobs.due_dates[job] for job in self._order], self._walk[0]
        with gmpy2.context(precision=_ROUNDED_BITS):
            rough = {at: times[at + 1] - due for at, due in enumerate(dues) if due is not None}
            least_worst = max(rough.values())
            least_worst -= (abs(least_worst) + times[-1]) * _CLEAR
        return max(self.completion(at) - dues[at] for at in rough if rough[at] >= least_worst)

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
