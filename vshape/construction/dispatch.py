"""Dispatching rules for jobs with base times and weights."""

from collections.abc import Iterator

import numpy as np

from vshape.instance import Instance
from vshape.pricing import Pricer
from vshape.schedule import Schedule
from vshape.sorting import by_ratio, loads, sorted_optimum

_SPLITS = 10


def dispatch(instance: Instance) -> Schedule:
    """The best of a few orders that sort the jobs by simple ratios."""
    if (optimum := sorted_optimum(instance)) is not None:
        return optimum
    pricer = Pricer(instance)
    best, *others = _candidates(instance)
    for order in others:
        if pricer.compare(order, best) < 0:
            best = order
    return Schedule(instance, best.tolist())


def _candidates(instance: Instance) -> Iterator[np.ndarray]:
    """Short, heavy jobs belong in front. There base time / rate decides, and at the back rate / weight."""
    load = loads(instance)
    shortest = np.array(by_ratio(instance.base_times, load))
    yield shortest
    front = np.array(by_ratio(instance.base_times, instance.rates))
    back = np.array(by_ratio(instance.rates, load))
    rank = np.argsort(shortest)
    for split in range(_SPLITS + 1):
        in_front = rank < len(instance) * split // _SPLITS
        yield np.concatenate([front[in_front[front]], back[~in_front[back]]])
