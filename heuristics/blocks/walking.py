"""A random walk under an acceptance rule."""

import math
from collections.abc import Callable
from functools import cache
from typing import Any

from heuristics.blocks.acceptance.in_python import InPython
from heuristics.blocks.acceptance.late import LateAcceptance
from heuristics.blocks.acceptance.protocol import AcceptanceRule, Proposal
from heuristics.blocks.setting import Setting, setting_of
from heuristics.driver.search import Search
from heuristics.driver.stopping import require_count
from neighborhoods.engine.linear.profile import size_scale
from neighborhoods.engine.move_making import is_lawful, price, step, suits_floats
from neighborhoods.engine.rng import uniform
from neighborhoods.engine.search_data import BoundNeighborhood, SearchData
from neighborhoods.protocol import Move
from vshape.arithmetic.ball import Ball, above, least, to_float
from vshape.compiled.decorators import inlined, routine
from vshape.compiled.failures import CompileError
from vshape.errors import InputError
from vshape.model.snapshots import is_users
from vshape.pricing.formulas import compiled_method

_ENDLESS = 2**62


def walk(
    search: Search | Setting,
    accept: Callable[[Move], bool],
    steps: int | None = None,
    *,
    patience: int | None = None,
    neighborhood: Any = None,
    rows: range | None = None,
    proposals: int = 1,
) -> bool:
    """Propose random moves, short ones more often than long ones, and make those that a rule accepts.

    Parameters
    ----------
    search
        The search, for its generator and its limits.
    accept
        An `AcceptanceRule`, which is compiled into the loop, or any function of a `Move`.
    steps
        It ends after so many iterations.
    patience
        It ends after so many proposals in a row that left the score as it was.
    neighborhood, rows
        As for `descend`.
    proposals
        How many make an iteration.

    Returns
    -------
    bool
        False if there was no move to propose.
    """
    if not isinstance(search, Search | Setting):
        raise InputError(
            f"walk needs the search, for its generator and its limits, not a {type(search).__name__}"
        )
    require_count("proposals", proposals, 1)
    here = setting_of(search, neighborhood, rows)
    if isinstance(accept, LateAcceptance) and accept.state is not here.state:
        raise InputError("this LateAcceptance was made for another state")
    here.engine.use_rng(here.engine.generator)
    proposal = Proposal(data=here.engine, unit=float(min(here.engine.tables.scale, 10**300)))
    limits = (
        _ENDLESS if limit is None else min(int(limit), _ENDLESS) for limit in (steps, patience, proposals)
    )
    arguments = here.moves, proposal, here.rows.start, here.rows.stop, *limits
    try:
        run = _compiled_walk(accept)
        run.prepare(here.engine, accept, *arguments)
    except CompileError as error:
        name = getattr(accept, "__name__", type(accept).__name__)
        here.engine.observer.search.notice(f"The rule {name} ran in Python: {error}.")
        accept = InPython(accept, here)
        run = _compiled_walk(accept)
    return here.run(run, accept, *arguments)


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
def _follow_scores(data: SearchData, proposal: Proposal, is_new_best: bool) -> None:
    if not data.tables.linear and suits_floats(data):
        proposal.current, proposal.best = data.plan.cost, data.plan.cost - data.excess.value
        return
    proposal.current += proposal.delta
    proposal.best = proposal.current if is_new_best else proposal.best
    proposal.farthest = max(proposal.farthest, abs(proposal.current))
    if abs(proposal.current) < 1e-3 * proposal.farthest:
        proposal.read_scores()


@inlined
def _is_priced_within(data: SearchData, cutoff: float, scale: Ball) -> bool:
    """Price a proposal, and say whether its size is at most `cutoff`. Most are ruled out far sooner."""
    move = data.move
    if move.delta.value == -math.inf:
        limit = cutoff * scale.value
        most = Ball(limit + abs(limit) * 2.0**-20 + 1e-200, 0.0, scale.exponent)
        move.delta = price(data, most)
        if not is_lawful(move.delta) or above(least(move.delta), most):
            return False
    data.settle()
    return move.size <= cutoff


@cache
def _walk_under(cutoff: Any, accepts: Any, *, follows_scores: bool, draws_luck: bool) -> Any:
    @routine
    def run(
        data: SearchData,
        rule: AcceptanceRule,
        moves: BoundNeighborhood,
        proposal: Proposal,
        start: int,
        stop: int,
        steps: int,
        patience: int,
        proposals: int,
    ) -> bool:
        idle, move, left, unweighed = 0, data.move, 0, 0
        if follows_scores:
            proposal.read_scores()
        while left or (steps > 0 and idle < patience and step(data)):
            steps, left = (steps, left - 1) if left else (steps - 1, proposals - 1)
            if not data.draw(moves, start, stop, True):
                return False
            idle, unweighed, scale = idle + 1, unweighed + 1, size_scale(data, move.first, move.last)
            proposal.scale = to_float(scale) * proposal.unit
            proposal.luck = uniform(data.rng) if draws_luck else 0.0
            if _is_priced_within(data, float(cutoff(rule, proposal)), scale):
                proposal.size, proposal.delta = move.size, to_float(move.delta) * proposal.unit
                if accepts(rule, proposal):
                    is_tie = abs(move.delta.value) <= (0.0 if data.tables.linear else data.plan.noise)
                    idle = idle if is_tie else 0
                    data.rises += move.size > 0 and not is_tie
                    is_new_best = data.apply()
                    if follows_scores:
                        _follow_scores(data, proposal, is_new_best)
            if unweighed > 10 * data.size and not data.tables.linear:
                unweighed = 0
                data.reweigh()
        return True

    return run
