"""What the completion times are at least, in every order. Each takes linear time after sorting."""

from collections.abc import Iterable, Iterator
from functools import cached_property
from itertools import accumulate

import gmpy2
from gmpy2 import mpfr, mpq

from vshape.model.jobs import Jobs
from vshape.rules.sorting import by_ratio, by_release, soonest_end
from vshape.rules.unit_bounds import BITS, SAFETY, unit_bound


class Floors:
    """The parts from which each objective builds its own bound."""

    def __init__(self, jobs: Jobs) -> None:
        if not jobs.is_affine:
            raise TypeError(f"these bounds do not hold where {jobs.model_obstacle}")
        self._jobs = jobs
        self._start = max(jobs.start_time, min(jobs.release_times))

    @cached_property
    def earliest(self) -> list[mpq]:
        """For each job, its completion if it went first."""
        jobs = self._jobs
        columns = zip(jobs.base_times, jobs.coefficients, jobs.release_times, strict=True)
        return [base + a * max(release, self._start) for base, a, release in columns]

    @cached_property
    def makespan(self) -> mpq:
        jobs = self._jobs
        with gmpy2.context(precision=BITS):
            fresh = mpfr(self._start)
            # With no more deterioration than at its earliest start, each job does best in order of release.
            for job in by_release(jobs) if jobs.has_release_times else ():
                start = max(jobs.release_times[job], self._start)
                fresh = max(fresh, mpfr(start)) + (self.earliest[job] - start)
        return mpq(max(self._end_without_waits, fresh)) * SAFETY

    @cached_property
    def completions(self) -> list[mpq]:
        """A lower bound on the first completion, the second, and so on."""
        return [mpq(completion) * SAFETY for completion, _ in self._positions]

    def by_load(self, order: Iterable[int]) -> Iterator[mpq]:
        """When the first of these jobs can have ended, when the first two can, and so on."""
        return (self._start + load for load in accumulate(self._jobs.base_times[job] for job in order))

    @cached_property
    def total(self) -> mpq:
        jobs = self._jobs
        if jobs.is_unit:
            return unit_bound(jobs)
        with gmpy2.context(precision=BITS):
            by_position, by_delay, time = mpfr(0), mpfr(0), mpfr(self._start)
            weights = sorted(jobs.weights, reverse=True)
            for weight, (completion, delay) in zip(weights, self._positions, strict=True):
                by_position += weight * completion
                by_delay += weight * delay
            for job in by_ratio(jobs.base_times, jobs.weights):  # The optimum without deterioration.
                time += jobs.base_times[job]
                by_delay += jobs.weights[job] * time
            alone = zip(jobs.weights, self.earliest, strict=True) if jobs.has_release_times else ()
            return mpq(max(by_position, by_delay, sum(mpfr(weight * end) for weight, end in alone))) * SAFETY

    @cached_property
    def _end_without_waits(self) -> mpfr:
        """The least last end, if no job had to wait for its release."""
        jobs = self._jobs
        with gmpy2.context(precision=BITS):
            end = mpfr(self._start)
            for job in jobs.derived(soonest_end):
                end = jobs.base_times[job] + jobs.coefficients[job] * end
            return end

    @cached_property
    def _positions(self) -> list[tuple[mpfr, mpfr]]:
        """The k-th completion time, and the share of it that is not base time, for every k."""
        jobs, found = self._jobs, []
        bases, least_rate = sorted(jobs.base_times), min(jobs.rates)
        with gmpy2.context(precision=BITS):
            safety, completion, delay = mpfr(SAFETY), mpfr(self._start), mpfr(0)
            latest_fresh = accumulate(map(mpfr, reversed(bases)), initial=completion)
            fresh, growth, least_rate = next(latest_fresh), mpfr(1 + least_rate), mpfr(least_rate)
            for base, from_end, ceiling in zip(bases, self._from_the_end(), latest_fresh, strict=True):
                fresh += base
                delay = max(delay + least_rate * completion, from_end * safety - ceiling)
                completion = max(fresh + delay, from_end, completion * growth + bases[0])
                found.append((completion, delay))
        return found

    def _from_the_end(self) -> list[mpfr]:
        """Take the least end there could be with no waiting, and undo the costliest job again and again."""
        jobs, end, found = self._jobs, self._end_without_waits, []
        longest, safety, zero = mpfr(max(jobs.base_times)), mpfr(SAFETY), mpfr(0)
        for job in jobs.by_rate:
            found.append(end)
            end = max(end * safety - longest, zero) / jobs.coefficients[job]
        return found[::-1]
