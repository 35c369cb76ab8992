"""One episode of tabu search."""

from collections.abc import Callable
from typing import Any

from heuristics.blocks.acceptance.in_python import InPython
from heuristics.blocks.setting import setting_of
from heuristics.driver.stopping import require_count
from neighborhoods.engine.move_making import make_move, step
from neighborhoods.engine.scans import find_best_not_tabu
from neighborhoods.engine.search_data import BoundNeighborhood, SearchData
from neighborhoods.engine.tabu_memory import LONGEST_TENURE, TabuMemory, freeze
from neighborhoods.protocol import Move
from vshape.compiled.decorators import routine


def tabu_run(
    search: Any,
    memory: TabuMemory | None = None,
    *,
    tenure: int = 3,
    patience: int = 30,
    steps: int | None = None,
    neighborhood: Any = None,
    rows: range | None = None,
    accept: Callable[[Move], bool] | None = None,
) -> None:
    """Make the best move that is not tabu, again and again. It is compiled, and each scan is an iteration.

    It ends after `patience` iterations without a new best, after `steps`, or when no move is left. A move
    that `accept` refuses becomes tabu without being made.
    """
    require_count("tenure", tenure)
    require_count("patience", patience, 1)
    here = setting_of(search, neighborhood, rows)
    (memory or TabuMemory(here.state)).govern(here.state)
    if accept and hasattr(search, "rng"):
        here.engine.use_rng(search.rng, to_draw=False)
    judge = InPython(accept, here) if accept else None
    limits = (
        min(limit, LONGEST_TENURE) for limit in (tenure, patience, LONGEST_TENURE if steps is None else steps)
    )
    _run(here.engine, here.moves, here.rows.start, here.rows.stop, *limits, judge)


@routine
def _run(
    data: SearchData,
    moves: BoundNeighborhood,
    start: int,
    stop: int,
    tenure: int,
    patience: int,
    steps: int,
    judge: InPython | None,
) -> None:
    idle = 0
    for _ in range(steps):
        if idle == patience or not step(data) or not find_best_not_tabu(data, moves, start, stop):
            return
        freeze(data.tenures, data.order, data.move.first, data.move.last, tenure)
        idle += 1
        if judge is not None:  # noqa: SIM102  numba drops the branch only if it stands alone.
            if not judge.ask():
                continue
        if make_move(data):
            idle = 0
