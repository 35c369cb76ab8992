"""A random walk under an acceptance rule."""

from collections.abc import Callable
from functools import cache
from typing import Any

from heuristics.blocks.acceptance.in_python import InPython
from heuristics.blocks.acceptance.late import LateAcceptance
from heuristics.blocks.acceptance.protocol import AcceptanceRule, Proposal
from heuristics.blocks.setting import setting_of
from heuristics.driver.search import Search
from neighborhoods.engine.move_making import make_move, step
from neighborhoods.engine.profile import size_scale
from neighborhoods.engine.random_moves import is_priced_within
from neighborhoods.engine.rng import uniform
from neighborhoods.engine.search_data import BoundNeighborhood, SearchData
from neighborhoods.protocol import Move
from vshape.arithmetic.ball import to_float
from vshape.compiled.decorators import inlined, routine
from vshape.compiled.failures import CompileError
from vshape.errors import InputError
from vshape.model.stamps import is_users
from vshape.pricing.formulas import compiled_method

_ENDLESS = 2**62


def walk(
    search: Search,
    accept: Callable[[Move], bool],
    steps: int | None = None,
    *,
    patience: int | None = None,
    neighborhood: Any = None,
    rows: range | None = None,
) -> bool:
    """Propose random moves, and make those that `accept` takes. Each proposal is an iteration.

    It ends after `steps` proposals, after `patience` in a row that left the total as it was, or when the
    search stops. It returns False if there was no move to propose. Short shifts and swaps are proposed more
    often than long ones. With an `AcceptanceRule` all of it is compiled.
    """
    if not isinstance(search, Search):
        raise InputError(
            f"walk needs the search, for its generator and its limits, not a {type(search).__name__}"
        )
    here = setting_of(search, neighborhood, rows)
    if isinstance(accept, LateAcceptance) and accept.state is not here.state:
        raise InputError("this LateAcceptance was made for another state")
    here.engine.use_rng(search.rng)
    proposal = Proposal(data=here.engine, unit=float(min(here.engine.tables.scale, 10**300)))
    limits = (_ENDLESS if limit is None else min(int(limit), _ENDLESS) for limit in (steps, patience))
    arguments = here.engine, here.moves, proposal, here.rows.start, here.rows.stop, *limits
    try:
        run = _compiled_walk(accept)
        run.prepare(accept, *arguments)
    except CompileError as error:
        search.notice(
            f"The rule {getattr(accept, '__name__', type(accept).__name__)} ran in Python: {error}."
        )
        accept = InPython(accept, here)
        run = _compiled_walk(accept)
    return run(accept, *arguments)


def _compiled_walk(rule: Any) -> Any:
    if not isinstance(rule, AcceptanceRule):
        raise CompileError("only an AcceptanceRule is compiled")
    if is_users(type(rule).__call__):
        raise CompileError("it overrides __call__, and only cutoff and accepts are compiled")
    kind: type = type(rule)
    return _walk_for(kind, compiled_method(rule, "cutoff"), compiled_method(rule, "accepts"))


@cache  # Reading the rule's code takes as long as hundreds of proposals.
def _walk_for(kind: Any, *methods: Any) -> Any:
    return _walk_under(*methods, follows_scores=kind.reads("current", "best"), draws_luck=kind.reads("luck"))


@inlined
def _follow_scores(proposal: Proposal, is_new_best: bool) -> None:
    proposal.current += proposal.delta
    proposal.best = proposal.current if is_new_best else proposal.best
    proposal.farthest = max(proposal.farthest, abs(proposal.current))
    if abs(proposal.current) < 1e-3 * proposal.farthest:
        proposal.read_scores()


@cache
def _walk_under(cutoff: Any, accepts: Any, *, follows_scores: bool, draws_luck: bool) -> Any:
    @routine
    def run(
        rule: AcceptanceRule,
        data: SearchData,
        moves: BoundNeighborhood,
        proposal: Proposal,
        start: int,
        stop: int,
        steps: int,
        patience: int,
    ) -> bool:
        idle, move = 0, data.move
        if follows_scores:
            proposal.read_scores()
        for _ in range(steps):
            if idle >= patience or not step(data):
                break
            if not data.draw(moves, start, stop, True):
                return False
            idle += 1
            proposal.scale = to_float(size_scale(data, move.first, move.last)) * proposal.unit
            proposal.luck = uniform(data.rng) if draws_luck else 0.0
            if is_priced_within(data, float(cutoff(rule, proposal))):
                proposal.size, proposal.delta = move.size, to_float(move.delta) * proposal.unit
                if accepts(rule, proposal):
                    idle = 0 if move.size else idle
                    is_new_best = make_move(data)
                    if follows_scores:
                        _follow_scores(proposal, is_new_best)
        return True

    return run
