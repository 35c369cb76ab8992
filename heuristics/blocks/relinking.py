"""The distance between two schedules, and the way from one to the other."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from heuristics.blocks.crossover import aligned_sides, parents
from vshape.errors import InputError
from vshape.instance import Instance
from vshape.pricing.pricer import tables_of
from vshape.problems import problem_of
from vshape.schedule import Schedule, nearest_lawful, v_shape


def distance(first: Any, second: Any) -> int:
    """How many places the jobs are apart, added up (Spearman's footrule).

    Given a schedule, it sees no difference between identical jobs, nor between mirror images that tie.

    Parameters
    ----------
    first, second
        Schedules, or orders of the same jobs.

    Returns
    -------
    int
        The distance.
    """
    instance, one, other = parents(first, second)
    return int(np.abs(places(instance, one) - places(instance, other)[0]).sum(axis=1).min())


def places(instance: Instance | None, order: np.ndarray) -> np.ndarray:
    """Where each job is: a row for the order, and one for its mirror image if that is a tie."""
    if instance is None:
        return np.argsort(order)[None]
    tables = tables_of(instance)
    orders = np.array([order, np.concatenate([order[:1], order[:0:-1]])]) if tables.symmetric else order[None]
    return np.argsort(tables.jobs["kind"][orders], kind="stable")


def relinking_path(first: Any, second: Any, rng: np.random.Generator, steps: int = 16) -> Iterator[Schedule]:
    """Up to `steps` schedules between the two, as the jobs go one by one to their places in `second`.

    Where optima are V-shaped the jobs change sides instead, so that every schedule on the way is a V.

    Parameters
    ----------
    first, second
        The path's ends. At least one is a `Schedule`.
    rng
        The source of random numbers.
    steps
        The most schedules on the path.

    Returns
    -------
    iterator of Schedule
        Those between the ends, from `first` on.
    """
    instance, one, other = parents(first, second)
    if instance is None:
        raise InputError("path relinking needs the instance: give an end as a Schedule")
    is_v = problem_of(instance).v_shaped
    here, there = aligned_sides(instance, one, other) if is_v else (np.argsort(one), np.argsort(other))
    movers = rng.permutation(np.flatnonzero(here != there))
    for group in np.array_split(movers, max(min(steps + 1, len(movers)), 1))[:-1]:
        here[group] = there[group]
        yield v_shape(instance, here) if is_v else nearest_lawful(instance, np.lexsort((there, here)))


def relink(first: Any, second: Any, rng: np.random.Generator, steps: int = 16) -> Schedule | None:
    """Find the best schedule on the middle half of `relinking_path`.

    From near an end, a descent would only return to that end.

    Parameters
    ----------
    first, second
        The path's ends. At least one is a `Schedule`.
    rng
        The source of random numbers.
    steps
        The most schedules on the path.

    Returns
    -------
    Schedule or None
        None if nothing lies between the two.
    """
    path = list(relinking_path(first, second, rng, steps))
    return min(path[len(path) // 4 : len(path) - len(path) // 4], default=None)
