"""Children of two schedules. Parents may be schedules or orders, and the child is a schedule if either is."""

from typing import Any

import numpy as np

from vshape.construction.beam import sides_of
from vshape.errors import InputError
from vshape.instance import Instance
from vshape.problems import PAPER, problem_of
from vshape.schedule import Schedule, as_order, nearest_lawful, v_shape


def order_crossover(first: Any, second: Any, rng: np.random.Generator) -> Any:
    """A random stretch of `first` stays in place, and the other jobs fill in as in `second`.

    This is the linear form (LOX), which does not wrap around: in a schedule, late is not next to early.

    Parameters
    ----------
    first, second
        The parents: schedules, or orders of the same jobs.
    rng
        The source of random numbers.

    Returns
    -------
    Schedule or order
        The child. It is a lawful `Schedule` if a parent is one.
    """
    instance, one, other = parents(first, second)
    start, stop = sorted(rng.integers(len(one) + 1, size=2).tolist())
    kept = np.zeros(len(one), bool)
    kept[start:stop] = True
    return _filled(instance, one, other, kept)


def position_crossover(first: Any, second: Any, rng: np.random.Generator) -> Any:
    """A random half of the positions keep the jobs of `first`, and the other jobs fill in as in `second`.

    Parameters
    ----------
    first, second
        The parents: schedules, or orders of the same jobs.
    rng
        The source of random numbers.

    Returns
    -------
    Schedule or order
        The child. It is a lawful `Schedule` if a parent is one.
    """
    instance, one, other = parents(first, second)
    return _filled(instance, one, other, rng.random(len(one)) < 0.5)


def v_crossover(first: Any, second: Any, rng: np.random.Generator) -> Schedule:
    """Cross two parents into a V shape.

    The jobs in a random range of rates take their sides from `second`, and the rest from `first`.

    Parameters
    ----------
    first, second
        The parents, on one machine without precedences. At least one is a `Schedule`.
    rng
        The source of random numbers.

    Returns
    -------
    Schedule
        The child.
    """
    instance, one, other = parents(first, second)
    if instance is None:
        raise InputError("v_crossover needs the rates: give a parent as a Schedule")
    if len(instance.machines) > 1 or instance.has_precedences:
        raise InputError("v_crossover needs one machine and no precedences: use order_crossover")
    sides, others = aligned_sides(instance, one, other)
    start, stop = sorted(rng.integers(len(one), size=2).tolist())
    sides[start:stop] = others[start:stop]
    return v_shape(instance, sides)


def parents(first: Any, second: Any) -> tuple[Instance | None, np.ndarray, np.ndarray]:
    """Their instance, if either knows it, and their orders."""
    instance = getattr(first, "instance", None) or getattr(second, "instance", None)
    if instance is not None:
        return instance, as_order(instance, first), as_order(instance, second)
    one, other = np.asarray(first), np.asarray(second)
    for order in (one, other):
        if order.dtype.kind not in "iu" or not np.array_equal(np.sort(order), np.arange(len(one))):
            raise InputError("both orders must hold each job index from 0 on exactly once")
    return None, one, other


def aligned_sides(instance: Instance, one: np.ndarray, other: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Which jobs are on the left in each. Where a mirror image is a tie, the nearer one is taken."""
    ranked = instance.derived(_ranked)
    sides, others = sides_of(one, ranked), sides_of(other, ranked)
    if problem_of(instance) is PAPER and 2 * np.count_nonzero(sides != others) > len(sides):
        others = ~others
    return sides, others


def _ranked(instance: Instance) -> np.ndarray:
    return np.array(instance.by_rate)


def _filled(instance: Instance | None, one: np.ndarray, other: np.ndarray, kept: np.ndarray) -> Any:
    is_placed, child = np.zeros(len(one), bool), one.copy()
    is_placed[one[kept]] = True
    child[~kept] = other[~is_placed[other]]
    return child if instance is None else nearest_lawful(instance, child)
