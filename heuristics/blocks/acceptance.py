"""Whether to make a proposed move. A rule is any callable that takes a move and answers.

`walk` runs the three classes that are structs without leaving compiled code, through their `judge`.
"""

import math
from collections.abc import Callable
from typing import Annotated, Any

import numpy as np

from heuristics.blocks.setting import Setting
from heuristics.driver.stopping import require_count
from neighborhoods.engine.move_making import complete_candidate, copy_stretch
from neighborhoods.engine.rng import uniform
from neighborhoods.engine.search_data import Rng, SearchData
from neighborhoods.engine.state import State
from neighborhoods.engine.v_layers import is_v
from neighborhoods.protocol import Move
from neighborhoods.rearranging import compose_shifts, price_move
from vshape.arithmetic.ball import BALL, VAGUE, Ball, is_zero, load, store
from vshape.compiled.decorators import inlined, routine
from vshape.compiled.structs import Integers, Struct, from_kernels
from vshape.errors import InputError
from vshape.problems import PAPER, problem_of


def improving(move: Move) -> bool:
    """Accept only a lower total."""
    return move.improves


def sideways(move: Move) -> bool:
    """Accept a lower or an equal total."""
    return move.size <= 0


class SecondCondition:
    """Accept a move that improves, or that leads to a schedule meeting the paper's second condition."""

    def __init__(self, state: State) -> None:
        state.instance.require_unit("the second condition")
        if problem_of(state.instance) is not PAPER:
            raise InputError(f"the second condition is about the total, not {state.instance.objective.name}")
        self._state = state

    def __call__(self, move: Move) -> bool:
        if move.improves:
            return True
        self._state.apply(move)
        meets = meets_second_condition(self._state)
        self._state.undo(move)
        return meets


def meets_second_condition(state: State) -> bool:
    """Whether the order is a V that meets Theorem 2: moving the smallest job one place gains nothing."""
    if not is_v(state.sheet):
        return False
    lowest = np.flatnonzero(state.profile["job"]["kind"][1:-1] == 0) + 1
    sides = [(lowest[0] - 1, lowest[0]), (lowest[-1], lowest[-1] + 1)] if len(lowest) else []
    return not any(
        price_move(state, compose_shifts((int(first), int(last)))).improves
        for first, last in sides
        if first > 0 and last < state.size
    )


@inlined
def _is_below_threshold(rule: Any, size: float) -> bool:
    rule.threshold *= rule.decay
    return size <= rule.threshold


class Threshold(Struct):
    """Threshold accepting (Dueck and Scheuer): accept a `Move.size` up to `threshold`.

    Each call lowers it.
    """

    threshold: float
    decay: float

    def __init__(self, threshold: float, decay: float = 1.0) -> None:
        super().__init__(threshold=threshold, decay=decay)

    def __call__(self, move: Move) -> bool:
        return _is_below_threshold(self, move.size)

    @staticmethod
    @inlined
    def judge(rule: Any, data: SearchData) -> bool:
        return _is_below_threshold(rule, data.move.size)


@inlined
def _is_warm_enough(rule: Any, size: float, luck: float) -> bool:
    rule.temperature *= rule.cooling
    return size <= 0 or size <= -rule.temperature * math.log(1.0 - luck)


class Metropolis(Struct):
    """The rule of simulated annealing: accept a worse total with probability exp(−size / temperature).

    It reads the scale-free `Move.size`, so one temperature serves all depths. Each call cools it.
    """

    temperature: float
    cooling: float
    rng: Rng

    def __init__(self, rng: np.random.Generator, temperature: float, cooling: float = 1.0) -> None:
        super().__init__(temperature=temperature, cooling=cooling, rng=Rng(rng))

    def __call__(self, move: Move) -> bool:
        return _is_warm_enough(self, move.size, self.rng.random())

    @staticmethod
    @inlined
    def judge(rule: Any, data: SearchData) -> bool:
        return _is_warm_enough(rule, data.move.size, uniform(rule.rng))


class LateAcceptance(Struct):
    """Accept a total no worse than the current one, or than the one `length` proposals ago.

    The rule is Burke and Bykov's. It remembers orders as well as totals, to compare them exactly.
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
        engine = self.state.sheet
        engine.candidate[:], engine.move.delta = self.state.preview(move), move.ball
        return _judge_candidate(self, engine)

    @from_kernels
    def is_no_worse_than(self, snapshot: int) -> bool:
        engine, size = self.state.engine, self.state.size
        return engine.pricer.compare(engine.candidate, self.snapshots[snapshot * size :][:size]) <= 0

    @staticmethod
    @inlined
    def judge(rule: Any, data: SearchData) -> bool:
        return _is_not_late(rule, data, False)


@inlined
def _is_not_late(rule: Any, data: SearchData, is_written: bool) -> bool:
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
    if accepted and not is_written:
        data.write_candidate(data.move.member, data.move.first, data.move.last, data.move.detail)
        complete_candidate(data, data.move.first, data.move.last)
    if accepted and data.move.delta.value > 0 and not -rise.value > rise.error:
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


@routine
def _judge_candidate(rule: LateAcceptance, data: SearchData) -> bool:
    return _is_not_late(rule, data, True)


class InPython(Struct):
    """Lets a compiled loop ask any other rule."""

    def __init__(self, rule: Callable[[Move], bool], here: Setting) -> None:
        super().__init__()
        self._rule, self._here = rule, here

    @from_kernels
    def accepts(self) -> bool:
        engine = self._here.engine
        member = self._here.moves.by_address[engine.move.word("member")]
        move = engine.move_at_hand(member.neighborhood)
        accepted = self._rule(move)
        if move.before is not engine.version:
            raise InputError("an acceptance rule must leave the state's order as it was")
        engine.hold(member, move.first, move.last, move.detail, move.ball)  # The rule may have priced others.
        engine.move.size = move.size
        return bool(accepted)

    @staticmethod
    @inlined
    def judge(rule: Any, data: SearchData) -> bool:
        return rule.accepts()
