"""Tabu search, the default for the total and wherever optima are V-shaped."""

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

    A moved job is tabu for `tenure` iterations, unless moving it gives a new best (aspiration). After
    `patience` iterations without a new best, the search goes on from a fresh start: see `diversify`. With
    `patience=None` it is textbook tabu search, which scans every move and never diversifies.
    With `second_condition`, uphill moves out of the paper's set V_II are passed over.
    """
    require_count("tenure", tenure)
    memory, accept = TabuMemory(search.state), SecondCondition(search.state) if second_condition else None
    if patience is None:
        tabu_run(search, memory, tenure=tenure, patience=None, accept=accept)
        return "no_moves"
    require_count("patience", patience, 1)
    steps = _LONGEST_EPISODE * patience
    for rows in diversify(search, rebuild=rebuild):
        memory.clear()
        tabu_run(
            search,
            memory,
            tenure=tenure,
            patience=patience,
            steps=steps,
            rows=rows,
            accept=accept,
            nearby=True,
        )
    return "no_moves"
