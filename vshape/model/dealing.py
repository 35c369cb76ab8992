"""From an order of the jobs to a plan."""

import heapq
from collections.abc import Iterable, Sequence

from gmpy2 import mpfr, mpq

from vshape.model.jobs import Jobs
from vshape.model.sequences import in_precedence
from vshape.model.timeline import place


def deal(jobs: Jobs, order: Iterable[int], stated: Sequence[int | None] | None = None) -> list[list[int]]:
    """Give each job in turn to its `stated` machine, or else to the allowed one that is free first.

    Unless machines are stated, a job is held back until those that it comes after have been dealt.
    """
    if len(jobs.machines) == 1:
        return [in_precedence(jobs, order)]
    plan, free, ends = [list[int]() for _ in jobs.machines], list(jobs.first_free), dict[int, mpq]()
    by_free = sorted((time, machine) for machine, time in enumerate(free))  # A heap, with outdated entries.
    is_stated = stated and any(machine is not None for machine in stated)
    for job in order if is_stated else in_precedence(jobs, order):
        machine = stated[job] if stated else None
        if machine is None:
            allowed = jobs.allowed_machines[job]
            machine = min(allowed, key=free.__getitem__) if allowed else _first_free(by_free, free)
        ready = max((ends.get(other, 0) for other in jobs.after[job]), default=0)
        end = place(
            jobs, machine, plan[machine][-1] if plan[machine] else None, job, free[machine], ready
        ).completion
        free[machine] = ends[job] = end if end.denominator < 2**64 else mpq(mpfr(end, 64))
        heapq.heappush(by_free, (free[machine], machine))
        plan[machine].append(job)
    return plan


def _first_free(by_free: list[tuple[mpq, int]], free: list[mpq]) -> int:
    while True:
        time, machine = heapq.heappop(by_free)
        if time == free[machine]:
            return machine
