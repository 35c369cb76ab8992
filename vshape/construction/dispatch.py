"""Dispatching rules for jobs with base times and weights."""

from collections.abc import Callable, Iterator

import numpy as np

from vshape.instance import Instance
from vshape.model.sequences import in_precedence
from vshape.problems import sorted_optimum
from vshape.rules.urgency import by_urgency
from vshape.schedule import Schedule

_SPLITS = 10
_SCORED_EXACTLY_UP_TO = 10  # Jobs. That is quicker than loading a kernel.


def dispatch(instance: Instance, is_late: Callable[[], bool] = lambda: False) -> Schedule:
    """The best of a few orders that sort the jobs by simple ratios, or of those tried until it `is_late`."""
    if (optimum := sorted_optimum(instance)) is not None:
        return Schedule(instance, optimum)
    if instance.is_affine:
        candidates = (Schedule.trusted(instance, order) for order in _candidates(instance))
    else:
        candidates = (Schedule(instance, order) for order in _shop_candidates(instance))
    best, is_small = next(candidates), len(instance) <= _SCORED_EXACTLY_UP_TO
    while not is_late() and (other := next(candidates, None)) is not None:
        if other.score < best.score if is_small else other < best:
            best = other
    return best


def _shop_candidates(instance: Instance) -> Iterator[list[int]]:
    """Orders in which to deal the jobs out to the machines."""
    (rates, bases, weights, releases, dues), objective = instance.floats, instance.objective
    with np.errstate(all="ignore"):
        keys = [dues] if objective.needs_due_dates else []
        growth = weights.mean() * rates * len(instance) / len(instance.machines)
        keys += [bases / weights, bases / (weights + growth)]
        keys += [-bases, bases / rates] if objective.end_share else []
        keys += [releases] if instance.has_release_times else []
    for key in keys:
        yield in_precedence(instance, np.argsort(key, kind="stable").tolist())
    if objective.needs_due_dates or instance.has_release_times:
        for order in by_urgency(instance, with_due_dates=objective.needs_due_dates):
            yield in_precedence(instance, order)


def _candidates(instance: Instance) -> Iterator[np.ndarray]:
    """Short, heavy jobs belong in front. There base time / rate decides, and at the back rate / weight."""
    for order in instance.objective.starts(instance):
        yield np.array(order, np.int64)
    rates, bases, weights, releases, _ = instance.floats
    with np.errstate(all="ignore"):
        loads = (1 + rates) * weights
        shortest, front, back = np.argsort([bases / loads, bases / rates, rates / loads], kind="stable")
    yield shortest
    if instance.has_release_times:
        yield shortest[np.argsort(releases[shortest], kind="stable")]
        yield from map(np.array, by_urgency(instance, with_due_dates=False))
    rank = np.argsort(shortest)
    for split in range(_SPLITS + 1):
        in_front = rank < len(instance) * split // _SPLITS
        yield np.concatenate([front[in_front[front]], back[~in_front[back]]])
