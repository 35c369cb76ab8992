"""A random walk under an acceptance rule."""

from collections.abc import Callable
from functools import cache
from typing import Any

from heuristics.blocks.acceptance import InPython, LateAcceptance, Metropolis, Threshold
from heuristics.blocks.setting import setting_of
from heuristics.driver.search import Search
from neighborhoods.engine.move_making import make_move, step
from neighborhoods.engine.search_data import BoundNeighborhood, SearchData
from neighborhoods.protocol import Move
from vshape.compiled.decorators import routine
from vshape.errors import InputError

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
    often than long ones. With `Metropolis`, `Threshold` or `LateAcceptance` all of it is compiled.
    """
    if not isinstance(search, Search):
        raise InputError(
            f"walk needs the search, for its generator and its limits, not a {type(search).__name__}"
        )
    here = setting_of(search, neighborhood, rows)
    if isinstance(accept, LateAcceptance) and accept.state is not here.state:
        raise InputError("this LateAcceptance was made for another state")
    rule: Any = accept if type(accept) in (Metropolis, Threshold, LateAcceptance) else InPython(accept, here)
    here.engine.use_rng(search.rng)
    limits = (_ENDLESS if limit is None else min(int(limit), _ENDLESS) for limit in (steps, patience))
    rule_class: Any = type(rule)
    return _walk_under(rule_class)(here.engine, here.moves, rule, here.rows.start, here.rows.stop, *limits)


@cache
def _walk_under(rule_class: Any) -> Any:
    accepts = rule_class.judge

    def run(
        data: SearchData,
        moves: BoundNeighborhood,
        rule: Any,
        start: int,
        stop: int,
        steps: int,
        patience: int,
    ) -> bool:
        idle = 0
        for _ in range(steps):
            if idle >= patience or not step(data):
                break
            if not data.draw(moves, start, stop, True):
                return False
            idle += 1
            if accepts(rule, data):
                idle = 0 if data.move.size else idle
                make_move(data)
        return True

    run.__qualname__ = f"walk_under_{rule_class.__name__}"
    return routine(run)
