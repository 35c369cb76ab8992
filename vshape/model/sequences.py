"""A plan as one sequence: the machines' jobs end to end, with a separator between two machines.

A sequence holds each number below `sequence_size` once: the jobs, then the `separators`, and then, if
maintenance can help, a mark for each job. A job that has a mark before it follows a maintenance. If jobs are
optional or there are marks, one more list holds the jobs left out and the unused marks. With one machine and
none of those, the sequence is just the order.
"""

import heapq
from collections.abc import Collection, Iterable, Sequence
from graphlib import TopologicalSorter
from itertools import chain, count, pairwise
from typing import TypeAlias

from vshape.errors import InputError, quoted
from vshape.model.checks import refuse_circles
from vshape.model.jobs import Jobs

Plan: TypeAlias = Sequence[Sequence[int]]


def plan_of(jobs: Jobs, sequence: Iterable[int]) -> list[list[int]]:
    """Each machine's jobs in order."""
    if not jobs.separators:
        return [list(sequence)]
    plan: list[list[int]] = [[]]
    size, first_mark = len(jobs), len(jobs) + jobs.separators
    for item in sequence:
        if item < size:
            plan[-1].append(item)
        elif item < first_mark:
            plan.append([])
    return plan[: len(jobs.machines)]


def maintained_in(jobs: Jobs, sequence: Iterable[int]) -> set[int]:
    """The jobs that follow a maintenance."""
    times = [*(each.maintenance_time for each in jobs.machines), None]
    found, machine, first_mark = set(), 0, len(jobs) + jobs.separators
    for before, item in pairwise(chain([0], sequence if jobs.has_maintenance else ())):
        if len(jobs) <= item < first_mark:
            machine += 1
        elif item < len(jobs) and before >= first_mark and times[machine] is not None:
            found.add(item)
    return found


def sequence_of(jobs: Jobs, plan: Plan, maintained: Collection[int] = ()) -> list[int]:
    """The one sequence that stands for this plan, which may lack some jobs."""
    if not jobs.separators:
        return list(plan[0])
    sequence, marks = list[int](), count(len(jobs) + jobs.separators)
    for machine, own in enumerate(plan):
        for job in own:
            sequence += (next(marks), job) if job in maintained else (job,)
        sequence.append(len(jobs) + machine)
    if jobs.separators < len(plan):
        return sequence[:-1]
    return [*sequence, *left_out_of(jobs, plan), *range(next(marks), jobs.sequence_size)]


def left_out_of(jobs: Jobs, plan: Plan) -> list[int]:
    """The jobs that are in none of the plan's lists."""
    planned = set(chain(*plan))
    return [job for job in range(len(jobs)) if job not in planned]


def require_lawful(jobs: Jobs, plan: Plan, *, whole: bool = False) -> None:
    """Raise an `InputError` that names the jobs at fault. Unless `whole`, the plan may lack any jobs."""
    if fault := next(chain(_misplaced(jobs, plan, whole), _missing(jobs, plan) if whole else ()), None):
        raise InputError(f"the plan is unlawful: job {quoted(jobs.names[fault[0]])} {fault[1]}")
    if jobs.has_precedences:
        what = "the plan is unlawful, since its order and the precedences need"
        refuse_circles(waits_in(jobs, plan), jobs.names, what)


def waits_in(jobs: Jobs, plan: Plan) -> dict[int, list[int]]:
    """For each job of a plan, those that it comes after, and the one before it on its machine."""
    return {job: [*jobs.after[job], *own[at - 1 : at]] for own in plan for at, job in enumerate(own)}


def _misplaced(jobs: Jobs, plan: Plan, whole: bool) -> Iterable[tuple[int, str]]:
    for machine, own in enumerate(plan if jobs.has_restrictions or jobs.kept else ()):
        name, kept = quoted(jobs.machines[machine].name), jobs.kept[machine] if jobs.kept else ()
        planned = [job for job in kept if whole or job in own]
        for position, job in enumerate(planned):
            if list(own[position : position + 1]) != [job]:
                yield job, f"is kept in position {position + 1} on machine {name}"
        for job in own:
            if not jobs.allows(job, machine):
                yield job, f"is not allowed on machine {name}"


def _missing(jobs: Jobs, plan: Plan) -> Iterable[tuple[int, str]]:
    left_out = set(left_out_of(jobs, plan) if sum(map(len, plan)) < len(jobs) else ())
    for job in sorted(left_out):
        if jobs.skip_costs[job] is None:
            yield job, "is left out, but has no skip cost"
        for follower in set(jobs.followers[job]) - left_out:
            yield job, f"is left out, but job {quoted(jobs.names[follower])} waits for it"


def made_lawful(jobs: Jobs, plan: Plan, *, whole: bool = False) -> Plan:
    """The plan itself if it is lawful, or else one near it. A `whole` one gains the jobs that it needs."""
    try:
        require_lawful(jobs, plan, whole=whole)
    except InputError:
        places = [(at / len(own), on, job) for on, own in enumerate(plan) for at, job in enumerate(own)]
        machine_of = {job: machine for _, machine, job in sorted(places)}
        for job in reversed(in_precedence(jobs, left_out_of(jobs, plan)) if whole else ()):
            if not jobs.optional[job] or any(follower in machine_of for follower in jobs.followers[job]):
                machine_of[job] = job % len(plan)
        mended: list[list[int]] = [[] for _ in plan]
        for job in kept_first(jobs, in_precedence(jobs, machine_of)):
            allowed = [machine_of[job]] if jobs.allows(job, machine_of[job]) else jobs.eligible_machines[job]
            min((mended[machine] for machine in allowed), key=len).append(job)
        return mended
    return plan


def kept_first(jobs: Jobs, order: Iterable[int]) -> list[int]:
    """The order, with its kept jobs moved to the front in an order in which they can run."""
    ranks = {job: at for at, job in enumerate(TopologicalSorter(waits_in(jobs, jobs.kept)).static_order())}
    return sorted(order, key=lambda job: ranks.get(job, len(ranks))) if ranks else list(order)


def in_precedence(jobs: Jobs, order: Iterable[int]) -> list[int]:
    """The order, with each job held back until all those that it comes after have had their turn."""
    order = list(order)
    if not jobs.has_precedences:
        return order
    rank = {job: position for position, job in enumerate(order)}
    pending = {job: sum(other in rank for other in jobs.after[job]) for job in order}
    ready, result = [rank[job] for job in order if not pending[job]], []
    while ready:
        result.append(job := order[heapq.heappop(ready)])
        for follower in filter(rank.__contains__, jobs.followers[job]):
            pending[follower] -= 1
            if not pending[follower]:
                heapq.heappush(ready, rank[follower])
    return result
