"""Where a search begins."""

from collections.abc import Callable

import numpy as np

from vshape.construction.dispatch import dispatch
from vshape.construction.greedy import inside_out, outside_in
from vshape.errors import InputError, quoted
from vshape.instance import Instance
from vshape.schedule import Schedule, v_shape

STARTS = {
    "greedy": "outside-in for a unit instance, and otherwise dispatch",
    "outside-in": "from the largest job, each to the branch with the smaller running time",
    "inside-out": "from the smallest job, each pair around the core in the cheaper way",
    "dispatch": "the best of a few sorts by ratios of base time, rate and weight",
    "random": "a random V shape for a unit instance, and otherwise a random order",
    "given": "the instance's own order, folded into a V if the neighbourhood needs one",
}
_V_SHAPED: dict[str, Callable[[Instance], Schedule]] = {"outside-in": outside_in, "inside-out": inside_out}


def start_schedule(instance: Instance, start: str = "greedy", rng: np.random.Generator | int = 0) -> Schedule:
    """Build a first schedule by the named rule."""
    check_start(start)
    if start == "greedy":
        start = "outside-in" if instance.is_unit else "dispatch"
    if start in _V_SHAPED:
        instance.require_unit(f"the {start} start")
        return _V_SHAPED[start](instance)
    if start == "random":
        rng = np.random.default_rng(rng)
        if instance.is_unit:
            return v_shape(instance, rng.random(len(instance)) < 0.5)
        return Schedule(instance, rng.permutation(len(instance)).tolist())
    return dispatch(instance) if start == "dispatch" else Schedule(instance)


def check_start(start: str) -> None:
    if not isinstance(start, str) or start not in STARTS:
        raise InputError(f"unknown start {quoted(start)}; choose from {', '.join(STARTS)}")
