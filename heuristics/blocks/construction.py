"""Randomised greedy construction."""

import math

from heuristics.blocks.insertion import PartialSchedule
from heuristics.blocks.starts import start_schedule
from heuristics.driver.search import Search
from vshape.errors import InputError, quoted
from vshape.problems import problem_of
from vshape.schedule import Schedule


def construct(search: Search, alpha: float = 0.2) -> Schedule:
    """Insert the jobs one by one, each at its best place.

    It takes O(n²), or O(n³) if the objective is not linear.

    They queue in the greedy start's order, or by falling rate where optima are V-shaped. Each is drawn from
    the first `alpha` of the queue, so 0 always gives the same schedule and 1 takes the jobs in any order.

    Parameters
    ----------
    search
        Gives the instance and the random numbers.
    alpha
        The share of the queue to draw from, from 0 to 1.

    Returns
    -------
    Schedule
        A new schedule. The search's state stays where it is.
    """
    if not 0 <= alpha <= 1:
        raise InputError(f"alpha must be from 0 to 1, not {quoted(alpha)}")
    instance, partial = search.instance, PartialSchedule(search, ())
    queue = list(instance.by_rate if problem_of(instance).v_shaped else instance.derived(start_schedule))
    for luck in search.rng.random(len(queue)).tolist():
        partial.insert(queue.pop(int(luck * max(math.ceil(alpha * len(queue)), 1))))
        if len(queue) % 32 == 31:
            search.checkpoint()
    return partial.schedule
