"""From an order of the jobs to a plan."""

import heapq
from collections.abc import Iterable, Sequence
from itertools import chain

from gmpy2 import mpfr, mpq

from vshape.model.jobs import Jobs
from vshape.model.sequences import Plan, in_precedence, kept_first
from vshape.model.timeline import place


def deal(jobs: Jobs, order: Iterable[int], stated: Sequence[int | None] | None = None) -> list[list[int]]:
    """Give each job in turn to its `stated` machine, or else to the allowed one that is free first.

    Kept jobs go first. Unless machines are stated, a job is held back until all that it waits for are dealt.
    """
    if len(jobs.machines) == 1:
        return [kept_first(jobs, in_precedence(jobs, order))]
    plan, free, ends = [list[int]() for _ in jobs.machines], list(jobs.first_free), dict[int, mpq]()
    wear, kept = [mpq(0)] * len(plan), set(chain(*jobs.kept))
    by_free = sorted((time, machine) for machine, time in enumerate(free))  # A heap, with outdated entries.
    is_stated = stated and any(machine is not None for machine in stated)
    for job in kept_first(jobs, order if is_stated else in_precedence(jobs, order)):
        machine = stated[job] if stated and job not in kept else None
        if machine is None:
            allowed = jobs.eligible_machines[job]
            machine = min(allowed, key=free.__getitem__) if allowed else _first_free(by_free, free)
        ready = max((ends.get(other, 0) for other in jobs.after[job]), default=0)
        previous = plan[machine][-1] if plan[machine] else None
        placed = place(jobs, machine, previous, job, free[machine], ready, wear[machine])
        free[machine] = ends[job] = _shortened(placed.completion)
        wear[machine] = _shortened(placed.wear)
        heapq.heappush(by_free, (free[machine], machine))
        plan[machine].append(job)
    return plan


def dealt_as_listed(jobs: Jobs, order: Iterable[int], stated: Sequence[int | None] | None = None) -> Plan:
    """As `deal`, but one machine holds back no job, so that an unlawful order can be refused."""
    return [kept_first(jobs, order)] if len(jobs.machines) == 1 else deal(jobs, order, stated)


def _shortened(number: mpq) -> mpq:
    return number if number.denominator < 2**64 else mpq(mpfr(number, 64))


def _first_free(by_free: list[tuple[mpq, int]], free: list[mpq]) -> int:
    while True:
        time, machine = heapq.heappop(by_free)
        if time == free[machine]:
            return machine
