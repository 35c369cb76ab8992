"""A job's best place under a linear objective: all places in O(n), by Lemma 2."""

from typing import Annotated, Any

import numpy as np

from neighborhoods.engine.segments import copy_stretch
from vshape.arithmetic.ball import BALL, Ball, is_zero, load, store
from vshape.compiled.decorators import inlined, routine
from vshape.compiled.structs import Integers, Struct, from_kernels
from vshape.pricing.blocks import exchange_delta, load_block
from vshape.pricing.tables import Tables


class LinearInsertion(Struct):
    tables: Tables
    leader: Integers  # The order with the new job at the best place so far, and at the place being tried.
    trial: Integers
    sensitivities: Annotated[np.ndarray, BALL]

    def __init__(self, engine: Any) -> None:
        super().__init__(tables=engine.tables, sensitivities=np.empty(engine.size + 1, BALL))
        self.leader, self.trial = np.empty((2, engine.size), np.int64)
        self._engine = engine

    def best_position(self, order: np.ndarray, job: int) -> int:
        """Of several such places, the last."""
        return _best_position(self, order, job)

    @from_kernels
    def trial_is_no_worse(self, count: int) -> bool:
        self._engine.checkpoint()
        return self._engine.pricer.compare(self.trial[:count], self.leader[:count]) <= 0


@inlined
def _spell_out(order: Integers, target: Integers, job: int, position: int) -> None:
    copy_stretch(order, target, 0, position)
    copy_stretch(order, target[1:], position, len(order))
    target[position] = job


@inlined
def _is_decided(rise: Ball) -> bool:
    return rise.error < abs(rise.value) or is_zero(rise)


@routine
def _best_position(room: LinearInsertion, order: Integers, job: int) -> int:
    """Carry the job from the front to the back. Lemma 2's sum starts anew at each better place."""
    tables, count, sensitivities = room.tables, len(order), room.sensitivities
    jobs, onward = tables.jobs, tables.end_share
    for position in range(count - 1, -1, -1):
        store(sensitivities[position], onward)
        onward = load(jobs[order[position]].block.load) + load(jobs[order[position]].coefficient) * onward
    own, time, best, rise = load_block(jobs[job].block), tables.start, 0, Ball(0.0, 0.0, 0)
    for position in range(count):
        passed = jobs[order[position]]
        block = load_block(passed.block)
        if passed.kind != jobs[job].kind:
            rise = rise + exchange_delta(own, block, time, load(sensitivities[position]))
        time = block.base + load(passed.coefficient) * time
        if not _is_decided(rise):
            _spell_out(order, room.leader, job, best)
            _spell_out(order, room.trial, job, position + 1)
            rise = tables.difference(room.trial[: count + 1], room.leader[: count + 1])
        if rise.value <= 0 if _is_decided(rise) else room.trial_is_no_worse(count + 1):
            best, rise = position + 1, Ball(0.0, 0.0, 0)
    return best
