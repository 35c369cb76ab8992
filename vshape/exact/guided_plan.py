"""A plan for a proof to beat, where no search has supplied a good one."""

import numpy as np
from gmpy2 import mpq

from vshape.bounds.grid.relaxation import GridRelaxation
from vshape.exact.budget import Budget
from vshape.instance import Instance
from vshape.model.timeline import place
from vshape.schedule import Schedule


def guided_plan(instance: Instance, relaxation: GridRelaxation, budget: Budget) -> Schedule:
    """Again and again, give the machine that is free first the job that the relaxation finds most urgent."""
    plan, free, ends = [list[int]() for _ in instance.machines], list(instance.first_free), dict[int, mpq]()
    awaited = np.array(list(map(len, instance.after)))  # It is −1 for a job that has run.
    allowed = {
        kind: [instance.allows(job, kind) for job in range(len(instance))] for kind in relaxation.grids
    }
    regrets = {kind: grid.least_regrets() for kind, grid in relaxation.grids.items()}
    while len(ends) < len(instance):
        budget.check()
        for machine in sorted(range(len(plan)), key=free.__getitem__):
            kind = instance.machine_kinds[machine]
            if len(jobs := np.flatnonzero((awaited == 0) & allowed[kind])):
                break
        previous = plan[machine][-1] if plan[machine] else None
        job = int(
            jobs[relaxation.grids[kind].urgencies(previous, free[machine], regrets[kind])[jobs].argmax()]
        )
        ready = max((ends[other] for other in instance.after[job]), default=0)
        free[machine] = ends[job] = place(instance, machine, previous, job, free[machine], ready).completion
        plan[machine].append(job)
        awaited[[job, *instance.followers[job]]] -= 1
    return Schedule(instance, plan=plan)
