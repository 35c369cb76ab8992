"""Tabu search, the default for the total and wherever optima are V-shaped."""

from functools import partial

from heuristics.blocks.acceptance.second_condition import SecondCondition
from heuristics.blocks.perturbation import diversify
from heuristics.blocks.tabu_run import tabu_run
from heuristics.driver.search import Search
from heuristics.driver.stopping import require_count
from neighborhoods import TabuMemory

_LONGEST_EPISODE = 10  # Times the patience: small gains deep inside must not put off diversifying.


def tabu(
    search: Search,
    *,
    tenure: int = 3,
    patience: int | None = 30,
    rebuild: bool = True,
    second_condition: bool = False,
) -> str:
    """Take the best move that is not tabu, even uphill, and diversify when that stops paying.

    Parameters
    ----------
    search
        The search to run.
    tenure
        For how many iterations a moved job is tabu, unless moving it gives a new best (aspiration).
    patience
        After so many iterations without a new best, it goes on from a fresh start. With None it is textbook
        tabu search, which scans every move and never diversifies.
    rebuild
        As for `diversify`.
    second_condition
        Whether uphill moves out of the paper's set V_II are passed over.

    Returns
    -------
    str
        Why it ended.
    """
    require_count("tenure", tenure)
    memory, accept = TabuMemory(search.state), SecondCondition(search.state) if second_condition else None
    run = partial(tabu_run, search, memory, tenure=tenure, patience=patience, accept=accept)
    if patience is None:
        run()
        return "no_moves"
    require_count("patience", patience, 1)
    for rows in diversify(search, rebuild=rebuild):
        memory.clear()
        run(steps=_LONGEST_EPISODE * patience, rows=rows, nearby=True)
    return "no_moves"
