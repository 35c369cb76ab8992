"""Lazy generators of V_I and V_II. As in the paper's counts, jobs with equal rates count as different."""

from collections.abc import Iterator
from itertools import product
from typing import Any

from gmpy2 import mpq

from vshape.files.reading import as_instance
from vshape.instance import Instance
from vshape.schedule import Schedule, v_shape
from vshape.theory.conditions import minimum_range

_Partial = tuple[tuple[bool, ...], mpq, mpq, mpq, mpq]
"""The sides so far, L and R, and those two before each branch's latest job."""


def generate_v1(jobs: Any) -> Iterator[Schedule]:
    """All V shapes that start with the largest job. Schedules k and |V_I| − 1 − k are mirror images.

    Parameters
    ----------
    jobs
        The paper's jobs: an `Instance`, or anything that `as_instance` takes, such as a list of rates.

    Returns
    -------
    Iterator[Schedule]
        The V shapes, one at a time.
    """
    instance = as_instance(jobs)
    instance.require_unit("generating V shapes")
    return (v_shape(instance, sides) for sides in product((True, False), repeat=max(len(instance) - 2, 0)))


class V2Generator(Iterator[Schedule]):
    """Iterates over V_II. `visited` counts the partial schedules looked at, and `produced` the results.

    It places jobs from the outside in, and abandons a partial schedule once one branch is so far ahead
    that all remaining jobs together cannot bring the other level with it.
    """

    def __init__(self, instance: Instance) -> None:
        self.visited = self.produced = 0
        self._instance = instance
        self._coefficients = [instance.coefficients[job] for job in instance.by_rate[1:-1]]
        self._all_the_rest = [(mpq(1), mpq(0))]  # By the number of jobs left: their effect on a branch.
        for a in reversed(self._coefficients):
            slope, offset = self._all_the_rest[-1]
            self._all_the_rest.append((slope * a, slope + offset))
        self._stack: list[_Partial] = [((), mpq(1), mpq(1), mpq(0), mpq(0))]

    def __next__(self) -> Schedule:
        while self._stack:
            sides, left, right, earlier_left, earlier_right = self._stack.pop()
            self.visited += 1
            remaining = len(self._coefficients) - len(sides)
            slope, offset = self._all_the_rest[remaining]
            if earlier_left > slope * right + offset or earlier_right > slope * left + offset:
                continue
            if not remaining:
                self.produced += 1
                return v_shape(self._instance, sides)
            a = self._coefficients[len(sides)]
            children = [
                ((*sides, True), 1 + a * left, right, left, earlier_right),
                ((*sides, False), left, 1 + a * right, earlier_left, right),
            ]
            self._stack += children if right < left else children[::-1]  # The lighter branch comes first.
        raise StopIteration


def generate_v2(jobs: Any) -> V2Generator:
    """All V shapes that meet the second condition, found by pruning.

    Parameters
    ----------
    jobs
        The paper's jobs: an `Instance`, or anything that `as_instance` takes, such as a list of rates.

    Returns
    -------
    V2Generator
        An iterator over them, which also counts its work.
    """
    instance = as_instance(jobs)
    minimum_range(instance)  # Checks that the theorems apply.
    return V2Generator(instance)
