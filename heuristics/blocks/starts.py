"""Where a search begins."""

from collections.abc import Callable
from typing import Any

import numpy as np

from vshape.construction.dispatch import dispatch
from vshape.construction.greedy import inside_out, outside_in
from vshape.instance import Instance
from vshape.model.sequences import in_precedence
from vshape.plugins import Catalogue
from vshape.problems import problem_of
from vshape.schedule import Schedule, as_schedule, v_shape

STARTS = {
    "greedy": "a written plan itself, outside-in where optima are V-shaped, and otherwise dispatch",
    "outside-in": "from the largest job, each to the branch with the smaller running time",
    "inside-out": "from the smallest job, each pair around the core in the cheaper way",
    "dispatch": "the best of a few sorts by base time, rate, weight, due date and release time",
    "random": "a random V shape where optima are V-shaped, and otherwise a random order",
    "given": "the instance's own order, folded into a V if the neighbourhood needs one",
}
_V_SHAPED: dict[str, Callable[[Instance], Schedule]] = {"outside-in": outside_in, "inside-out": inside_out}
_OWN_STARTS = Catalogue("start", "vshape.starts", STARTS)


def start_schedule(
    instance: Instance,
    start: Any = "greedy",
    rng: np.random.Generator | int = 0,
    is_late: Callable[[], bool] = lambda: False,
) -> Schedule:
    """Make a first schedule.

    Parameters
    ----------
    instance
        The jobs and their shop.
    start
        A name such as "greedy" or "random", an order, or a function of the instance and a generator.
    rng
        A generator, or a seed for one.
    is_late
        Asked during long work. Once it is true, a quicker rule finishes the schedule.

    Returns
    -------
    Schedule
        A lawful schedule.
    """
    problem, rng = problem_of(instance), np.random.default_rng(rng)
    if isinstance(start, str) and start not in STARTS:
        start = _OWN_STARTS.find(start)
    if not isinstance(start, str):
        return as_schedule(instance, start(instance, rng) if callable(start) else start, "the start")
    if start == "greedy" and instance.origin.is_schedule:
        start = "given"
    elif start == "greedy":
        start = "dispatch" if instance.objective.total_share == 0 else problem.start
    if start in _V_SHAPED:
        instance.require_unit(f"the {start} start")
        return _V_SHAPED[start](instance)
    if start == "random":
        return _random_schedule(instance, rng)
    return dispatch(instance, is_late) if start == "dispatch" else Schedule(instance)


def _random_schedule(instance: Instance, rng: np.random.Generator) -> Schedule:
    if problem_of(instance).v_shaped:
        return v_shape(instance, rng.random(len(instance)) < 0.5)
    order = rng.permutation(len(instance))
    if instance.is_affine:
        return Schedule.trusted(instance, order)
    return Schedule(instance, in_precedence(instance, order.tolist()))


def check_start(start: Any, instance: Instance | None = None) -> None:
    """Raise what `start_schedule` would for a name that is unknown, or does not suit the instance."""
    if isinstance(start, str):
        _OWN_STARTS.find(start)
        if instance and start in _V_SHAPED:
            instance.require_unit(f"the {start} start")
