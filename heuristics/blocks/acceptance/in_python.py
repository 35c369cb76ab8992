"""Lets a compiled loop ask a rule that is not compiled."""

from collections.abc import Callable

from heuristics.blocks.acceptance.protocol import AcceptanceRule, Proposal
from heuristics.blocks.setting import Setting
from neighborhoods.protocol import Move
from vshape.compiled.structs import from_kernels
from vshape.errors import InputError, quoted


class InPython(AcceptanceRule):
    def __init__(self, rule: Callable[[Move], bool], here: Setting) -> None:
        if isinstance(rule, type):
            raise InputError(f"an acceptance rule is an object, not a class: write {rule.__name__}(...)")
        if not callable(rule):
            raise InputError(f"a rule is an AcceptanceRule or a function of a move, not {quoted(rule)}")
        self._rule, self._here, self._proposal = rule, here, Proposal(data=here.engine)
        is_on_protocol = type(rule).__call__ is AcceptanceRule.__call__
        self._needs_more = (
            is_on_protocol and isinstance(rule, AcceptanceRule) and rule.reads("current", "best", "luck")
        )

    @classmethod
    def reads(cls, *names: str) -> bool:
        return False  # It reads what the rule needs by itself.

    def accepts(self, proposal: Proposal) -> bool:
        return self.ask()

    @from_kernels
    def ask(self) -> bool:
        engine = self._here.engine
        member = self._here.moves.by_address[engine.move.word("member")]
        claimed = engine.move.delta
        if not engine.tables.linear:  # A `Move` is exact wherever it is met.
            engine.move.delta = engine.certify()
            engine.settle()
        move = engine.current_move(member)
        accepted = self._judged_in_full(move) if self._needs_more else self._rule(move)
        if move.before is not engine.version:
            raise InputError("an acceptance rule must leave the state's order as it was")
        engine.hold(member, move.first, move.last, move.detail, claimed)  # The rule may have priced others.
        engine.move.size = move.size
        return bool(accepted)

    def _judged_in_full(self, move: Move) -> bool:
        self._proposal.read_scores()
        self._proposal.luck = self._here.engine.rng.random()
        return self._rule.judge(move, self._proposal)  # type: ignore[attr-defined]
