"""An order in which the items of a sequence can be run, each after all that it waits for."""

from typing import Annotated, Any

import numpy as np

from vshape.compiled.decorators import inlined
from vshape.compiled.intrinsics import at
from vshape.compiled.structs import Integers, Struct


class PrecedenceWalk(Struct):
    items: Integers  # The outcome.
    cursors: Integers  # By machine: the position of its next item.
    is_pending: Annotated[np.ndarray, np.bool_]  # By item.

    def __init__(self, size: int, machines: int) -> None:
        super().__init__(items=np.zeros(size, np.int64), cursors=np.zeros(machines + 1, np.int64))
        self.is_pending = np.zeros(size, bool)


@inlined
def is_separator(shop: Any, item: int) -> bool:
    return shop.job_count <= item < shop.first_mark


@inlined
def walk_precedences(walk: PrecedenceWalk, shop: Any, sequence: Integers) -> int:
    """List the jobs and marks on the machines in `walk.items`, and count them.

    It is −1 if machines wait for each other, or for a job that is left out. A job that the sequence lacks
    counts as ended.
    """
    cursors, machine, left, count = walk.cursors, 0, 0, 0
    for job in range(shop.job_count):
        walk.is_pending[job] = False
    cursors[0] = 0
    for position in range(len(sequence)):
        item = at(sequence, position)
        if is_separator(shop, item):
            machine += 1
            cursors[machine] = position + 1
        else:
            walk.is_pending[np.uint64(item)], left = True, left + (machine < shop.machine_count)

    while count < left:  # Each machine runs until its next job has to wait, round after round.
        before = count
        for machine in range(shop.machine_count):
            position = cursors[machine]
            while position < len(sequence) and _can_run(walk, shop, at(sequence, position)):
                item = np.uint64(at(sequence, position))
                walk.items[count], walk.is_pending[item] = item, False
                position, count = position + 1, count + 1
            cursors[machine] = position
        if count == before:
            return -1
    return count


@inlined
def _can_run(walk: PrecedenceWalk, shop: Any, item: int) -> bool:
    if item >= shop.job_count:
        return item >= shop.first_mark
    own = at(shop.jobs, item)
    for link in range(own.first_after, own.stop_after):
        if at(walk.is_pending, at(shop.after, link)):
            return False
    return True
