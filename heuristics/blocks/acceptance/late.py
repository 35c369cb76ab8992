"""Late acceptance (Burke and Bykov, 2017)."""

import math
from typing import Annotated, Any

import numpy as np

from heuristics.blocks.acceptance.protocol import AcceptanceRule, Proposal
from heuristics.driver.stopping import require_count
from neighborhoods.engine.search_data import SearchData
from neighborhoods.engine.segments import copy_stretch, write_move
from neighborhoods.engine.state import State
from neighborhoods.protocol import Move
from vshape.arithmetic.ball import BALL, VAGUE, Ball, is_zero, load, store
from vshape.compiled.decorators import compile_as, routine
from vshape.compiled.structs import Integers, from_kernels


class LateAcceptance(AcceptanceRule):
    """Accept a total no worse than the current one, or than the one `length` proposals ago.

    It remembers orders as well as totals, to compare them exactly.

    Parameters
    ----------
    state
        The state that the walk changes.
    length
        How many proposals it looks back.
    """

    earlier: Integers  # For each of the last proposals, the snapshot of the order that followed it.
    turn: int
    snapshots: Integers  # A ring of orders, end to end.
    levels: Annotated[np.ndarray, BALL]  # Their totals less the current one.
    newest: int
    is_current: bool  # Whether the newest is the state's order.
    seen: int  # The state's count of changes when the levels were right.

    def __init__(self, state: State, length: int = 50) -> None:
        require_count("length", length, 1)
        super().__init__(
            earlier=np.zeros(length, np.int64), levels=np.zeros(length + 1, BALL), is_current=True
        )
        self.snapshots, self.state = np.empty((length + 1) * state.size, np.int64), state
        self.snapshots[: state.size], self.seen = state.order, state.engine.changes

    def __call__(self, move: Move) -> bool:
        engine = self.state.engine
        engine.write(move)
        return self.judge(move, Proposal(data=engine))

    @from_kernels
    def is_no_worse_than(self, snapshot: int) -> bool:
        engine, size = self.state.engine, self.state.size
        return engine.pricer.compare(engine.candidate, self.snapshots[snapshot * size :][:size]) <= 0

    def accepts(self, proposal: Proposal) -> bool:
        return _judged(self, proposal.data)


def _is_not_late(rule: Any, data: SearchData) -> bool:
    size, levels = data.size, rule.levels
    if data.changes != rule.seen:
        fall = data.latest if data.changes == rule.seen + 1 else VAGUE
        for level in levels:
            store(level, load(level) - fall)
        newest, rule.seen, rule.is_current = rule.snapshots[rule.newest * size :], data.changes, True
        for position in range(size):
            rule.is_current &= newest[position] == data.order[position]
        if rule.is_current:
            store(levels[rule.newest], Ball(0.0, 0.0, 0))
    rule.turn = rule.turn + 1 if rule.turn + 1 < len(rule.earlier) else 0
    then = rule.earlier[rule.turn]
    rise = data.move.delta - load(levels[then])
    accepted = data.move.delta.value <= 0 or not rise.value > rise.error
    if accepted:
        copy_stretch(data.order, data.candidate, 0, size)
        write_move(data.segments, data.lineup, data.candidate)
    is_exact = data.tables.linear or data.is_exact or not rise.error < math.inf
    if accepted and is_exact and data.move.delta.value > 0 and not -rise.value > rise.error:
        rise = data.tables.difference(data.candidate, rule.snapshots[then * size : (then + 1) * size])
        accepted = (
            rise.value <= 0 if rise.error < abs(rise.value) or is_zero(rise) else rule.is_no_worse_than(then)
        )
    if accepted or not rule.is_current:
        rule.newest, rule.is_current = rule.newest + 1 if rule.newest + 1 < len(levels) else 0, not accepted
        copy_stretch(
            data.candidate if accepted else data.order, rule.snapshots[rule.newest * size :], 0, size
        )
        store(levels[rule.newest], data.move.delta if accepted else Ball(0.0, 0.0, 0))
    rule.earlier[rule.turn] = rule.newest
    return accepted


_in_kernel = routine(_is_not_late)


def _judged(rule: LateAcceptance, data: SearchData) -> bool:
    """Python calls the kernel, and a compiled walk takes it in."""
    return _in_kernel(rule, data)


compile_as(_judged, lambda *_: _is_not_late)
