"""When each job of a plan starts and ends, in exact numbers."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple

import gmpy2
from gmpy2 import mpfr, mpq

from vshape.arithmetic.long_sums import Sloped, is_long
from vshape.arithmetic.rational import decimal_string
from vshape.errors import InputError, quoted
from vshape.model.calendar import WorkingTime, first_open, first_reaching, worked_by
from vshape.model.exact_formulas import exact_answer
from vshape.model.jobs import Jobs
from vshape.model.pauses import end_of_long_pause, pausing_with
from vshape.model.sequences import maintained_in, plan_of, require_lawful
from vshape.model.step import NO_CAP, step_with

_ZERO = mpq(0)
SHOWN, _ONE = gmpy2.context(precision=160), mpfr(1)


class Slot(NamedTuple):
    """When one job runs. `job` is its index in the instance."""

    job: int
    start: mpq | mpfr
    processing: mpq | mpfr
    completion: mpq | mpfr


class Placement(NamedTuple):
    """Where and when one job runs. Its maintenance, if it has one, and then its setup begin at `free`.

    `maintenance`, `setup` and `processing` are working time, so closed time comes on top of them. `wear` is
    the machine's after the job. `excess_pause` is above 0 if the job found no start within its `max_pause`.
    """

    job: int
    machine: int
    free: mpq | mpfr
    setup: mpq
    start: mpq | mpfr
    processing: mpq | mpfr
    completion: mpq | mpfr
    maintenance: mpq | None = None
    wear: mpq | mpfr = _ZERO
    excess_pause: mpq | mpfr = _ZERO


def time_of(jobs: Jobs, machine: int, job: int, start: Any, wear: Any = _ZERO) -> Any:
    """What a job takes before the machine's speed: the law's time up to its cap, or what is left of it."""
    if (remaining := jobs.remaining[job]) is not None:
        return remaining * jobs.machines[machine].speed
    law, record, cap = jobs.duration, jobs.law_jobs_on(machine)[job], jobs.max_times[job]
    given = (start, wear) if law.uses_wear else (start,)
    time = _answer(jobs, "time", record, given, start)
    return time if cap is None or time <= cap else cap


def _answer(jobs: Jobs, name: str, record: Any, given: tuple[Any, ...], start: Any) -> Any:
    """What the law's method `name` gives for a job."""
    if jobs.has_built_in_law:
        return getattr(jobs.duration, name)(record, *given)
    try:
        answer = exact_answer(jobs.duration, name, record, *given)
        if answer >= 0 or name == "worn":
            return answer
        fault, cause = f"gives a negative time, {decimal_string(answer, 6)},", ""
    except Exception as error:
        fault, cause = "fails", f": {type(error).__name__}: {error}"
    job = f"job {quoted(jobs.names[record.number])} started at {decimal_string(start, 6)}"
    raise InputError(f"the duration law {jobs.duration.name} {fault} for {job}{cause}")


def _time(jobs: Jobs, question: tuple[int, int, Any, bool], start: Any) -> Any:
    machine, job, wear, may_slope = question
    time = time_of(jobs, machine, job, start, wear)
    return Sloped(time, jobs.rates[job]) if may_slope and is_long(time) else time


def _worked_by(table: WorkingTime, time: Any) -> Any:
    return worked_by(table, time) if time else _ZERO  # Most jobs are ready at time zero.


_step = step_with(_time, _worked_by, first_open, first_reaching)
_step_with_pauses = pausing_with(_step, end_of_long_pause)


def run(
    jobs: Jobs, machine: int, job: int, setup: mpq, free: Any, ready: Any, wear: Any = _ZERO, gap: Any = None
) -> tuple[Any, Any, Any, Any]:
    """A job's start, work, end and excess pause, after a given setup. `gap` is the longest pause allowed."""
    calendar, speed = jobs.calendars[machine], jobs.machines[machine].speed
    hours, ready = calendar and calendar.working_time, max(jobs.release_times[job], ready)
    given = jobs, (machine, job, wear, gap is None), NO_CAP, speed, hours, setup, free, ready
    if hours and gap is not None:
        return _step_with_pauses(*given, gap)
    start, work, end = _step(*given)
    return start, work.value if type(work) is Sloped else work, end, _ZERO


def place(
    jobs: Jobs,
    machine: int,
    previous: int | None,
    job: int,
    free: Any,
    ready: Any = 0,
    wear: Any = _ZERO,
    maintained: bool = False,
) -> Placement:
    """Run `job` next on a machine. `ready` is when the last of the jobs that it comes after has ended."""
    setup = before = jobs.setup(machine, previous, job)
    maintenance = jobs.machines[machine].maintenance_time if maintained else None
    if maintenance is not None:
        before, wear = maintenance + setup, _ZERO
    start, work, end, excess = run(jobs, machine, job, before, free, ready, wear, jobs.max_pauses[job])
    if jobs.duration.uses_wear:
        wear = _answer(jobs, "worn", jobs.law_jobs_on(machine)[job], (wear, work), start)
    return Placement(job, machine, free, setup, start, work, end, maintenance, wear, excess or _ZERO)


def walk(
    jobs: Jobs, sequence: Iterable[int], shorten: Callable[[Any], Any] | None = None
) -> Iterator[Placement]:
    """Place the jobs of a sequence, each after all that it waits for. Jobs that it lacks count as ended.

    `shorten` may round each time and each 1 + wear before the next job reads it.
    """
    sequence = list(sequence)
    plan, maintained, ends = plan_of(jobs, sequence), maintained_in(jobs, sequence), dict[int, Any]()
    has_precedences = jobs.has_precedences
    pending = {job for own in plan for job in own} if has_precedences else set()
    # Each machine runs until it has to wait, and is taken up again when that job has ended.
    runnable = [(machine, 0, jobs.first_free[machine], _ZERO) for machine in reversed(range(len(plan)))]
    waiting: dict[int, list[tuple[int, int, Any, Any]]] = {}
    while runnable:
        machine, begin, free, wear = runnable.pop()
        own, ready = plan[machine], 0
        for position in range(begin, len(own)):
            job, previous = own[position], own[position - 1] if position else None
            if has_precedences:
                if awaited := pending.intersection(jobs.after[job]):
                    waiting.setdefault(min(awaited), []).append((machine, position, free, wear))
                    break
                ready = max((ends.get(other, 0) for other in jobs.after[job]), default=0)
            yield (placed := place(jobs, machine, previous, job, free, ready, wear, job in maintained))
            free, wear = placed.completion, placed.wear
            if shorten:
                free, wear = shorten(free), wear and shorten(1 + wear) - 1
            if has_precedences:
                ends[job] = free
                pending.remove(job)
                runnable += waiting.pop(job, ())
    if waiting:
        require_lawful(jobs, plan)


def soonest_end(jobs: Jobs, job: int) -> mpq:
    """A job's end if it came first, with no setup, on its best machine. It needs a `least_wear`."""
    kinds = {jobs.machine_kinds[each] for each in jobs.eligible_machines[job] or range(len(jobs.machines))}
    return min(run(jobs, each, job, _ZERO, jobs.first_free[each], 0, jobs.least_wear)[2] for each in kinds)


def rounded(time: mpq | mpfr) -> mpfr:
    """To the precision of the times that are shown and written."""
    return SHOWN.mul(time, _ONE)  # Many times quicker than calling mpfr with a precision.
