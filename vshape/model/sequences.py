"""A plan as one sequence: the machines' jobs end to end, with a separator between two machines.

A separator is any number from the count of jobs on. With one machine, the sequence is just the order.
"""

import heapq
from collections.abc import Iterable, Sequence
from itertools import pairwise
from typing import TypeAlias

from vshape.errors import InputError, quoted
from vshape.model.checks import refuse_circles
from vshape.model.jobs import Jobs

Plan: TypeAlias = Sequence[Sequence[int]]


def plan_of(jobs: Jobs, sequence: Iterable[int]) -> list[list[int]]:
    if len(jobs.machines) == 1:
        return [list(sequence)]
    plan: list[list[int]] = [[]]
    for item in sequence:
        if item < len(jobs):
            plan[-1].append(item)
        else:
            plan.append([])
    return plan


def sequence_of(jobs: Jobs, plan: Plan) -> list[int]:
    if len(plan) == 1:
        return list(plan[0])
    return [item for machine, own in enumerate(plan) for item in (*own, len(jobs) + machine)][:-1]


def require_lawful(jobs: Jobs, plan: Plan) -> None:
    """Raise an `InputError` that names the jobs at fault. The plan may lack some jobs."""
    for machine, own in enumerate(plan if jobs.has_restrictions else ()):
        for job in own:
            if not jobs.allows(job, machine):
                raise InputError(
                    f"the plan is unlawful: job {quoted(jobs.names[job])} is not allowed "
                    f"on machine {quoted(jobs.machines[machine].name)}"
                )
    if jobs.has_precedences:
        waits = {job: list(jobs.after[job]) for own in plan for job in own}
        for own in plan:
            for previous, job in pairwise(own):
                waits[job].append(previous)
        refuse_circles(waits, jobs.names, "the plan is unlawful, since its order and the precedences need")


def made_lawful(jobs: Jobs, plan: Plan) -> Plan:
    """The plan itself if it is lawful, and otherwise one near it."""
    try:
        require_lawful(jobs, plan)
    except InputError:
        places = sorted(
            (rank / len(own), machine, job)
            for machine, own in enumerate(plan)
            for rank, job in enumerate(own)
        )
        machine_of = {job: machine for _, machine, job in places}
        mended: list[list[int]] = [[] for _ in plan]
        for job in in_precedence(jobs, machine_of):
            allowed = [machine_of[job]] if jobs.allows(job, machine_of[job]) else jobs.eligible_machines[job]
            min((mended[machine] for machine in allowed), key=len).append(job)
        return mended
    return plan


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
