"""The one place that decides what kind of problem an instance is, and so how it is treated by default."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from vshape.errors import InputError
from vshape.instance import Instance
from vshape.model.jobs import is_constant


@dataclass(frozen=True)
class Problem:
    """Parts are given by name, since they live in the layers above."""

    description: str
    v_shaped: bool = False  # Whether some optimal schedule is a V.
    linear: bool = False  # Whether Lemma 2's formulae are the true prices.
    heuristic: str = "dynasearch"
    moves: tuple[str, ...] = ("shift", "swap")
    move_parameters: tuple[tuple[str, int], ...] = ()
    start: str = "dispatch"
    solver: str = "subsets"
    relaxation: bool = False  # Whether the bound of `bounds.linear` applies.


_ANY_ORDER = "the general problem ({}), so any order may be best"
NONLINEAR = Problem(_ANY_ORDER)
LINEAR = Problem(
    _ANY_ORDER, linear=True, heuristic="tabu", moves=("shift", "swap", "block-shift"), relaxation=True
)
SHOP = Problem(_ANY_ORDER, heuristic="hybrid", moves=("shift", "swap", "tail-swap"))
# Moves of blocks pay only where neighbouring jobs belong together.
SHOP_WITH_PRECEDENCES = replace(SHOP, moves=("shift", "swap", "block-shift", "block-swap", "tail-swap"))
SHOP_WITH_SETUPS = replace(
    SHOP_WITH_PRECEDENCES, move_parameters=(("block-shift.longest", 12), ("block-swap.longest", 2))
)
V_SHAPED = Problem(
    "the paper's jobs, for which this objective has V-shaped optima",
    v_shaped=True,
    heuristic="tabu",
    moves=("v-shift", "exchange", "mirror"),
    start="outside-in",
)
V_SHAPED_LINEAR = replace(V_SHAPED, linear=True, relaxation=True)
PAPER = replace(
    V_SHAPED,
    description="the paper's problem, so optimal schedules are V-shaped",
    linear=True,
    solver="outside-in",
)


def problem_of(instance: Instance) -> Problem:
    if not instance.is_affine:
        if any(instance.setups_on):
            return SHOP_WITH_PRECEDENCES if instance.by_machine else SHOP_WITH_SETUPS
        return SHOP_WITH_PRECEDENCES if instance.has_precedences else SHOP
    objective = instance.objective
    linear = objective.total_share is not None and not instance.has_release_times
    if _v_shape_obstacle(instance):
        return LINEAR if linear else NONLINEAR
    if not linear:
        return V_SHAPED
    return V_SHAPED_LINEAR if objective.end_share else PAPER


def breaks_ties(instance: Instance) -> bool:
    """Whether many plans share a score, so that the one with the least total is preferred among them."""
    objective = instance.objective
    return objective.is_built_in and (objective.needs_due_dates or objective.total_share == 0)


def describe(instance: Instance) -> str:
    return problem_of(instance).description.format(_v_shape_obstacle(instance))


def require_v_shaped(instance: Instance, what: str) -> None:
    """Raise an `InputError` that names `what`, unless optimal schedules are V-shaped."""
    instance.require_unit(what)
    if obstacle := _v_shape_obstacle(instance):
        raise InputError(f"{what} needs V-shaped optima, but {obstacle}")


def sorted_optimum(instance: Instance) -> Sequence[int] | None:
    """An optimal order, if a sort gives one."""
    return instance.derived(_sorted_optimum)


def _sorted_optimum(instance: Instance) -> Sequence[int] | None:
    if not instance.is_affine:
        return None
    columns = [
        instance.rates,
        instance.base_times,
        instance.weights,
        instance.release_times,
        instance.due_dates,
    ]
    alike = len(instance) == 1 or (instance.objective.is_built_in and all(map(is_constant, columns)))
    return range(len(instance)) if alike else instance.objective.sorted_optimum(instance)


def _v_shape_obstacle(instance: Instance) -> str | None:
    objective = instance.objective
    return instance.obstacle or (None if objective.keeps_v_shape else f"the objective is {objective.name}")
