"""Plans for a proof to beat, where no search has supplied a good one."""

from collections.abc import Iterator
from itertools import permutations

import numpy as np
from gmpy2 import mpq

from vshape.bounds.grid.relaxation import GridRelaxation
from vshape.exact.budget import Budget
from vshape.instance import Instance
from vshape.model.timeline import place
from vshape.schedule import Schedule, nearest_lawful

_SCORED_EXACTLY_UP_TO = 10  # Jobs. That is quicker than loading a kernel.


def beats(one: Schedule, other: Schedule) -> bool:
    return bool(one.score < other.score if len(one) <= _SCORED_EXACTLY_UP_TO else one < other)


def guided_plan(instance: Instance, relaxation: GridRelaxation, budget: Budget) -> Schedule:
    """Again and again, give the machine that is free first the job that the relaxation finds most urgent."""
    plan, free, ends = [list[int]() for _ in instance.machines], list(instance.first_free), dict[int, mpq]()
    awaited = np.array(list(map(len, instance.after)))  # It is −1 for a job that has run.
    allowed = {
        kind: [instance.allows(job, kind) for job in range(len(instance))] for kind in relaxation.grids
    }
    debts = {kind: grid.debts() for kind, grid in relaxation.grids.items()}
    while len(ends) < len(instance):
        budget.check()
        for machine in sorted(range(len(plan)), key=free.__getitem__):
            kind = instance.machine_kinds[machine]
            if len(jobs := np.flatnonzero((awaited == 0) & allowed[kind])):
                break
        previous = plan[machine][-1] if plan[machine] else None
        job = int(jobs[relaxation.grids[kind].urgencies(previous, free[machine], debts[kind])[jobs].argmax()])
        ready = max((ends[other] for other in instance.after[job]), default=0)
        free[machine] = ends[job] = place(instance, machine, previous, job, free[machine], ready).completion
        plan[machine].append(job)
        awaited[[job, *instance.followers[job]]] -= 1
    return Schedule(instance, plan=plan)


def polished(schedule: Schedule, budget: Budget) -> Iterator[Schedule]:
    """The schedule, and ever better ones by shifts and swaps."""
    instance, before = schedule.instance, None
    places = range(min(len(schedule.sequence), 2 * len(instance)))
    yield schedule
    while schedule is not before:
        before = schedule
        for one, other in permutations(places, 2):
            budget.check()
            shifted, swapped = list(schedule.sequence), list(schedule.sequence)
            shifted.insert(other, shifted.pop(one))
            swapped[one], swapped[other] = swapped[other], swapped[one]
            for sequence in (shifted, swapped) if one < other else (shifted,):
                if beats(candidate := nearest_lawful(instance, np.array(sequence)), schedule):
                    yield (schedule := candidate)
