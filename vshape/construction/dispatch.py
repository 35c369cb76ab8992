"""Dispatching rules for jobs with base times and weights."""

from collections.abc import Callable, Iterator

import numpy as np

from vshape.instance import Instance
from vshape.pricing.pricer import Pricer
from vshape.problems import sorted_optimum
from vshape.rules.urgency import by_urgency
from vshape.schedule import Schedule

_SPLITS = 10


def dispatch(instance: Instance, is_late: Callable[[], bool] = lambda: False) -> Schedule:
    """The best of a few orders that sort the jobs by simple ratios, or of those tried until it `is_late`."""
    if (optimum := sorted_optimum(instance)) is not None:
        return Schedule(instance, optimum)
    pricer, candidates = Pricer(instance), _candidates(instance)
    best = next(candidates)
    for order in candidates:
        if is_late():
            break
        if pricer.compare(order, best) < 0:
            best = order
    return Schedule(instance, best)


def _candidates(instance: Instance) -> Iterator[np.ndarray]:
    """Short, heavy jobs belong in front. There base time / rate decides, and at the back rate / weight."""
    for order in instance.objective.starts(instance):
        yield np.array(order, np.int64)
    rates, bases, weights, releases, _ = instance.floats
    with np.errstate(all="ignore"):
        loads = (1 + rates) * weights
        shortest, front, back = (
            np.argsort(key, kind="stable") for key in (bases / loads, bases / rates, rates / loads)
        )
    yield shortest
    if instance.has_release_times:
        yield shortest[np.argsort(releases[shortest], kind="stable")]
        yield from map(np.array, by_urgency(instance, with_due_dates=False))
    rank = np.argsort(shortest)
    for split in range(_SPLITS + 1):
        in_front = rank < len(instance) * split // _SPLITS
        yield np.concatenate([front[in_front[front]], back[~in_front[back]]])
