"""One episode of tabu search."""

from collections.abc import Callable
from typing import Any

from heuristics.blocks.acceptance.in_python import InPython
from heuristics.blocks.setting import setting_of
from heuristics.driver.stopping import require_count
from neighborhoods.engine.move_making import select_entry, step
from neighborhoods.engine.nearby import NEAR, next_disturbed, offer_nearby, reach_for
from neighborhoods.engine.search_data import BEST, NO_CUTOFF, BoundNeighborhood, SearchData
from neighborhoods.engine.sheet import clear
from neighborhoods.engine.tabu_memory import LONGEST_TENURE, TabuMemory, freeze, release_oldest
from neighborhoods.protocol import Move
from vshape.compiled.decorators import inlined, routine


def tabu_run(
    search: Any,
    memory: TabuMemory | None = None,
    *,
    tenure: int = 3,
    patience: int | None = 30,
    steps: int | None = None,
    neighborhood: Any = None,
    rows: range | None = None,
    accept: Callable[[Move], bool] | None = None,
    nearby: bool = False,
) -> None:
    """Make the best move that is not tabu, again and again. It is compiled, and each scan is an iteration.

    Parameters
    ----------
    search
        A search, or any state.
    memory
        What is tabu. By default a new, empty one.
    tenure
        For how many iterations the jobs at a move's ends stay tabu.
    patience
        It ends after so many iterations without a new best, or once every move is tabu. With None it runs on,
        and frees the jobs that have been tabu longest when it has to.
    steps
        It ends after so many iterations.
    neighborhood, rows
        As for `descend`.
    accept
        A move that this refuses becomes tabu without being made.
    nearby
        Where `repair` looks only at the disturbed jobs, do so too. It then ends when none is left.
    """
    require_count("tenure", tenure)
    if patience is not None:
        require_count("patience", patience, 1)
    here = setting_of(search, neighborhood, rows)
    (memory or TabuMemory(here.state)).govern(here.state)
    judge = InPython(accept, here) if accept else None
    limits = (
        LONGEST_TENURE if limit is None else min(limit, LONGEST_TENURE) for limit in (tenure, patience, steps)
    )
    here.run(
        _run,
        here.moves,
        here.rows.start,
        here.rows.stop,
        *limits,
        judge,
        True if nearby and here.by_jobs else None,
    )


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
    nearby: bool | None,
) -> None:
    """numba drops the branches for arguments that are None."""
    idle, reach = 0, data.reach
    for _ in range(steps):
        if idle == patience or not step(data):
            break
        if nearby is not None:
            if not _find_best_nearby(data, moves, reach or reach_for(data, NEAR)):
                break
        else:
            while not data.find_best(moves, start, stop, False, True, 0):
                if patience < LONGEST_TENURE or not release_oldest(data.tenures):
                    return
        freeze(data.tenures, data.order, data.move.first, data.move.last, tenure)
        idle += 1
        if judge is not None:  # noqa: SIM102
            if not judge.ask():
                continue
        if data.apply():
            idle = 0
        if not data.tables.linear:
            data.reweigh()


@inlined
def _find_best_nearby(data: SearchData, moves: BoundNeighborhood, reach: int) -> bool:
    """The best move of the first disturbed job that can improve, or else the best of them all."""
    clear(data, BEST, NO_CUTOFF)
    data.sheet.uses_tabu = True
    while data.plan.queued and not offer_nearby(data, moves, next_disturbed(data), reach):
        pass
    if data.sheet.count:
        select_entry(data, 0)
        data.settle()
    return data.sheet.count > 0
