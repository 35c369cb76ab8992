"""What each job that is still to run adds at least to the time-indexed bound, on one plain machine."""

import numpy as np

from vshape.bounds.grid.relaxation import GridRelaxation
from vshape.instance import Instance
from vshape.rules.floors import Floors
from vshape.rules.sorting import by_due_date


def least_by_time(relaxation: GridRelaxation) -> np.ndarray:
    """What each job adds at least if it has to run at a point or later, by point."""
    [grid] = relaxation.grids.values()
    return np.minimum(relaxation.paid + grid.least_regrets(), relaxation.limits)


def due_ranks(instance: Instance) -> np.ndarray:
    """The rank by due date, from 1, of each job that loses nothing by waiting until then, or else 0.

    If all orders end together, such a job can move behind any that ends by its due date.
    """
    ranks, objective = np.zeros(len(instance), np.int64), instance.objective
    if objective.needs_due_dates and instance.commute and not instance.has_release_times:
        earliest = Floors(instance).earliest
        for rank, job in enumerate(by_due_date(instance), 1):
            if (due := instance.due_dates[job]) is not None and due >= earliest[job]:
                first, last = (objective.exact_cost(instance, job, end) for end in (earliest[job], due))
                ranks[job] = rank if first == last else 0
    return ranks


def least_by_due(instance: Instance, relaxation: GridRelaxation, ranks: np.ndarray) -> np.ndarray:
    """What each job adds at least once one that is due later has run, by the rank of that one."""
    [grid], order = relaxation.grids.values(), by_due_date(instance)
    earliest = Floors(instance).earliest
    regrets, costs = grid.regrets(), grid.costs.reshape(-1, grid.size)
    found = np.full((len(instance) + 1, len(instance)), -np.inf)
    for last in np.flatnonzero(ranks).tolist():
        jobs, due = order[: ranks[last] - 1], instance.due_dates[last]
        owed = (instance.objective.exact_cost(instance, job, max(due, earliest[job])) for job in jobs)
        late = [float(min(cost // relaxation.quantum, 2**40)) for cost in owed]
        least = (regrets[:, jobs] + np.maximum(late - costs[:, jobs], 0)).min(axis=0)
        found[ranks[last], jobs] = np.minimum(relaxation.paid[jobs] + least, relaxation.limits[jobs])
    return found
