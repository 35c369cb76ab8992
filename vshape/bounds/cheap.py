"""The bound that holds for every objective and size."""

from typing import Any

import gmpy2
from gmpy2 import mpq

from vshape.bounds.shop_floors import ShopFloors, floors_hold, floors_of
from vshape.instance import Instance
from vshape.problems import sorted_optimum


def lower_bound(instance: Instance) -> Any:
    """A value that no plan within the hard limits is below. It takes linear time after sorting.

    Parameters
    ----------
    instance
        The jobs, their shop and the objective.

    Returns
    -------
    Exact
        The bound. It is minus infinity for a formula of your own that declares too little, and infinity if
        some job cannot keep its limits in any plan.
    """
    instance.follow_formulas()
    return instance.value_of(least_score(instance))


def least_score(instance: Instance) -> mpq:
    """The same bound on the score."""
    return instance.derived(_least_score)


def _least_score(instance: Instance) -> mpq:
    objective = instance.objective
    if (order := sorted_optimum(instance)) is not None:
        return objective.score(instance, order)
    can_tell = instance.has_limits and instance.is_within(ShopFloors.FEATURES)
    if can_tell and instance.derived(ShopFloors).least_overrun:
        return gmpy2.inf()
    if not floors_hold(instance):
        return gmpy2.inf(-1)
    if instance.has_optional_jobs:
        bound = _with_optional_jobs(instance)
    else:
        bound = objective.bound(instance, instance.derived(floors_of))
    if instance.setup_cost:
        setups = zip(instance.derived(ShopFloors).setups, instance.optional, strict=True)
        bound += instance.setup_cost * sum(setup for setup, is_optional in setups if not is_optional)
    return on_step(instance, bound)


def _with_optional_jobs(instance: Instance) -> mpq:
    """The bound if each job ends at its earliest, or is left out where that is cheaper."""
    objective, earliest = instance.objective, instance.derived(ShopFloors).earliest
    charged = [job for job in range(len(instance)) if objective.charges(instance, job)]
    costs = {job: objective.exact_cost(instance, job, earliest[job]) for job in charged}
    needed = [cost for job, cost in costs.items() if not instance.optional[job]]
    if objective.worst:
        return max(needed, default=min([mpq(0), *costs.values()]))
    chosen = (min(cost, instance.skip_costs[job]) for job, cost in costs.items() if instance.optional[job])
    ends = (end for end, is_optional in zip(earliest, instance.optional, strict=True) if not is_optional)
    return sum(needed) + sum(chosen) + objective.end_share * max(ends, default=0)


def on_step(instance: Instance, bound: mpq) -> mpq:
    """Raise a bound to the next score that can occur."""
    step = instance.score_step
    return -(-bound // step) * step if step and gmpy2.is_finite(bound) else bound
