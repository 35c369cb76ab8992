"""When each job of a plan starts and ends, in exact numbers."""

import numbers
from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import gmpy2
from gmpy2 import mpfr, mpq, mpz

from vshape.arithmetic.long_sums import Sloped, is_long
from vshape.arithmetic.rational import decimal_string
from vshape.arithmetic.totals import Run, evaluate, single_run
from vshape.errors import InputError, quoted
from vshape.model.calendar import first_open, first_reaching, worked_by
from vshape.model.jobs import Jobs
from vshape.model.sequences import plan_of, require_lawful
from vshape.model.step import NO_CAP, step_with

INEXACT_BITS = 256  # For a formula that leaves the rationals.
_EXACT_BITS, _ROUNDED_BITS = 512, 192
_CLEAR = mpq(1, 2**160)  # More than a million rounded steps can be off by.
_NO_TIME = mpq(0)
SHOWN, _ONE = gmpy2.context(precision=160), mpfr(1)


class Slot(NamedTuple):
    """When one job runs. `job` is its index in the instance."""

    job: int
    start: mpq | mpfr
    processing: mpq | mpfr
    completion: mpq | mpfr


class Placement(NamedTuple):
    """Where and when one job runs. Its setup begins when the machine is `free`.

    `setup` and `processing` are working time, so closed time comes on top of them.
    """

    job: int
    machine: int
    free: mpq | mpfr
    setup: mpq
    start: mpq | mpfr
    processing: mpq | mpfr
    completion: mpq | mpfr


def as_rational(result: Any) -> mpq:
    """What a user's formula returned, exactly."""
    return mpq(result) if isinstance(result, numbers.Rational) else mpq(*result.as_integer_ratio())


def time_of(jobs: Jobs, job: int, start: Any) -> Any:
    """What the duration law says."""
    law = jobs.duration
    if jobs.has_built_in_law:
        return law.time(jobs.law_jobs[job], start)
    try:
        with gmpy2.context(precision=INEXACT_BITS):
            time = as_rational(law.time(jobs.law_jobs[job], mpq(start)))
        if time >= 0:
            return time
        fault, cause = f"gives a negative time, {decimal_string(time, 6)},", ""
    except Exception as error:
        fault, cause = "fails", f": {type(error).__name__}: {error}"
    raise InputError(
        f"the duration law {law.name} {fault} for job {quoted(jobs.names[job])} "
        f"started at {decimal_string(start, 6)}{cause}"
    )


def _time_with_slope(jobs: Jobs, job: int, start: Any) -> Any:
    time = time_of(jobs, job, start)
    return Sloped(time, jobs.rates[job]) if is_long(time) else time


_step = step_with(_time_with_slope, worked_by, first_open, first_reaching, lambda _, time: time)


def place(jobs: Jobs, machine: int, previous: int | None, job: int, free: Any, ready: Any = 0) -> Placement:
    """Run `job` next on a machine. `ready` is when the last of the jobs that it comes after has ended."""
    setup = jobs.setups.between(previous, job) if jobs.setups else _NO_TIME
    calendar, cap, speed = jobs.calendars[machine], jobs.max_times[job], jobs.machines[machine].speed
    hours, ready = calendar and calendar.working_time, max(jobs.release_times[job], ready)
    start, work, end = _step(jobs, job, NO_CAP if cap is None else cap, speed, hours, setup, free, ready)
    return Placement(job, machine, free, setup, start, work.value if type(work) is Sloped else work, end)


def walk(jobs: Jobs, sequence: Iterable[int], *, may_round: bool = False) -> Iterator[Placement]:
    """Place the jobs of a sequence, each after all that it waits for. Jobs that it lacks count as ended.

    With `may_round`, long times are rounded as the gmpy2 context says, but only in the affine model: in any
    other, the least error could land on the wrong side of a jump.
    """
    plan, ends = plan_of(jobs, sequence), dict[int, Any]()
    may_round, has_precedences = may_round and jobs.is_affine, jobs.has_precedences
    pending = {job for own in plan for job in own} if has_precedences else set()
    # Each machine runs until it has to wait, and is taken up again when that job has ended.
    runnable = [(machine, 0, jobs.first_free[machine]) for machine in reversed(range(len(plan)))]
    waiting: dict[int, list[tuple[int, int, Any]]] = {}
    while runnable:
        machine, begin, free = runnable.pop()
        own, ready = plan[machine], 0
        for position in range(begin, len(own)):
            job = own[position]
            if has_precedences:
                if awaited := pending.intersection(jobs.after[job]):
                    waiting.setdefault(min(awaited), []).append((machine, position, free))
                    break
                ready = max((ends.get(other, 0) for other in jobs.after[job]), default=0)
            yield (placed := place(jobs, machine, own[position - 1] if position else None, job, free, ready))
            free = _shortened(placed.completion) if may_round else placed.completion
            if has_precedences:
                ends[job] = free
                pending.remove(job)
                runnable += waiting.pop(job, ())
    if waiting:
        require_lawful(jobs, plan)


def _shortened(time: mpq | mpfr) -> mpq | mpfr:
    is_long = type(time) is mpq and time.numerator.bit_length() + time.denominator.bit_length() > _EXACT_BITS
    return mpfr(time) if is_long else time


def rounded(time: mpq | mpfr) -> mpfr:
    """To the precision of the times that are shown and written."""
    return SHOWN.mul(time, _ONE)  # Many times quicker than calling mpfr with a precision.


def rough_walk(jobs: Jobs, sequence: Iterable[int]) -> list[Placement]:
    """In the affine model it takes linear time, and is right to 48 digits. In any other it is exact."""
    with gmpy2.context(precision=_ROUNDED_BITS):
        return list(walk(jobs, sequence, may_round=True))


class Timeline:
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
            times = [jobs.start_time, *(each.completion for each in walk(jobs, self._order, may_round=True))]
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
            least_worst = max(rough.values())
            least_worst -= (abs(least_worst) + times[-1]) * _CLEAR
        return max(
            self.completion(position) - dues[position] for position in rough if rough[position] >= least_worst
        )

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
