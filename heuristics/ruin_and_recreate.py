"""Iterated greedy (Ruiz and Stützle, 2007)."""

from heuristics.blocks.acceptance.rises import RiseAcceptance
from heuristics.blocks.criteria import Snapshot
from heuristics.blocks.descent import improve, repair
from heuristics.blocks.insertion import PartialSchedule
from heuristics.blocks.kicks import jobs_near
from heuristics.driver.search import Search
from heuristics.driver.stopping import require_count


def iterated_greedy(search: Search, *, removals: int = 12, patience: int = 20) -> None:
    """Iterated greedy: take some jobs out, put each back at its best place, and descend.

    Parameters
    ----------
    search
        The search to run.
    removals
        Each round takes out from 2 to so many jobs.
    patience
        On a linear problem it goes on from wherever a round leads, and returns to the best after so many
        rounds without a new one. On others it takes out jobs that are near in time, and judges each round by
        `RiseAcceptance`.
    """
    require_count("removals", removals, 2)
    require_count("patience", patience, 1)
    state, rng, failures = search.state, search.rng, 0
    by_jobs, accepts = not (state.is_linear or search.neighborhood.needs_v_shape), RiseAcceptance(rng)
    repair(search) if by_jobs else improve(search, state.schedule)
    while search.step():
        before, improvements, partial = Snapshot(state), state.improvements, PartialSchedule(search)
        count = rng.integers(2, removals + 1)
        pool = jobs_near(state, int(rng.integers(len(partial))))[: 3 * count] if by_jobs else len(partial)
        removed = rng.permutation(pool)[:count].tolist()
        for job in removed:
            partial.remove(job)
        for job in removed:
            partial.insert(job)
        if by_jobs:
            state.jump_to(partial.schedule)
            repair(search)
            if not accepts(before.rise):
                before.restore()
            continue
        improve(search, partial.schedule)
        failures = 0 if state.improvements > improvements else failures + 1
        if failures == patience:
            state.restore_best()
            failures = 0
