"""The bound that holds for every objective and size."""

import gmpy2
from gmpy2 import mpq

from vshape.bounds.shop_floors import ShopFloors, floors_of
from vshape.instance import Instance
from vshape.problems import sorted_optimum


def lower_bound(instance: Instance) -> mpq:
    """A number that no schedule's objective is below. It takes linear time after sorting.

    It is minus infinity for an objective of your own that is not known to be rising.
    """
    instance.follow_formulas()
    return instance.objective.value(instance, least_score(instance))


def least_score(instance: Instance) -> mpq:
    return instance.derived(_least_score)


def _least_score(instance: Instance) -> mpq:
    objective = instance.objective
    if (order := sorted_optimum(instance)) is not None:
        return objective.score(instance, order)
    if not (instance.is_within(ShopFloors.FEATURES) and objective.is_rising(instance)):
        return gmpy2.inf(-1)
    return on_step(instance, objective.bound(instance, instance.derived(floors_of)))


def on_step(instance: Instance, bound: mpq) -> mpq:
    """Raise a bound to the next score that can occur."""
    step = instance.score_step
    return -(-bound // step) * step if step and gmpy2.is_finite(bound) else bound
