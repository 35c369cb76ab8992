"""The compiled sweep down a grid. Its floats are whole numbers, so it does not round."""

from typing import Annotated

import numpy as np

from vshape.compiled.decorators import inlined, routine
from vshape.compiled.structs import Floats, Integers, Struct

STATE = np.dtype([("best", "f8"), ("second", "f8"), ("best_job", "i4"), ("second_job", "i4")], align=True)
"""The least cost less rewards from a point on, and the least with another first job. Job −1 is to stop."""
Indices = Annotated[np.ndarray, np.int32]


class GridData(Struct):
    """Tables are flat, with a row for each point. A state is a point and the family of the last job."""

    size: int
    families: int  # Only 1 if each job is given its shortest setup, which `costs` then includes.
    costs: Floats  # For each job whose setup is over at the point. It is infinite where it is ruled out.
    targets: Indices  # The state in which the job ends.
    values: Floats  # Its cost less its reward, and the best that can follow.
    setups: Integers  # For each family and job: a column of `after_setup`.
    after_setup: Indices  # The point at which a setup of each length is over.
    lengths: int
    states: Annotated[np.ndarray, STATE]


@inlined
def _entry(data: GridData, point: int, family: int, job: int) -> int:
    if data.families > 1:
        point = data.after_setup[point * data.lengths + data.setups[family * data.size + job]]
    return point * data.size + job


@routine
def sweep(data: GridData, rewards: Floats) -> None:
    size, families, states = data.size, data.families, data.states
    costs, targets, values = data.costs, data.targets, data.values
    for point in range(len(states) // families - 1, -1, -1):
        for job in range(size):
            entry = np.uint64(point * size + job)  # Unsigned, it needs no test for a negative index.
            target = states[np.uint32(targets[entry])]
            onward = target.second if target.best_job == job else target.best
            values[entry] = costs[entry] - rewards[job] + onward
        for family in range(families):
            best, second, best_job, second_job = 0.0, 0.0, -1, -1
            for job in range(size):
                value = values[np.uint64(_entry(data, point, family, job))]
                if value < second:
                    if value < best:
                        best, second, best_job, second_job = value, best, job, best_job
                    else:
                        second, second_job = value, job
            state = states[point * families + family]
            state.best, state.second, state.best_job, state.second_job = best, second, best_job, second_job


@routine
def follow(data: GridData, uses: Floats, machines: int) -> None:
    """Count the jobs of the best sequence from the first state."""
    index, job = 0, data.states[0].best_job
    while job >= 0:
        uses[job] += machines
        index = data.targets[_entry(data, index // data.families, index % data.families, job)]
        state = data.states[index]
        job = state.second_job if state.best_job == job else state.best_job
