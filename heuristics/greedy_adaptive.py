"""GRASP with path relinking (Feo and Resende, 1995; Laguna and Martí, 1999)."""

from heuristics.blocks.construction import construct
from heuristics.blocks.descent import improve
from heuristics.blocks.population import Population
from heuristics.blocks.relinking import relink
from heuristics.driver.search import Search


def grasp(search: Search, *, alpha: float = 1.0, elite: int = 10) -> None:
    """GRASP: build a schedule greedily but at random, descend, and relink it with an elite one.

    Parameters
    ----------
    search
        The search to run.
    alpha
        Each construction draws its own share of randomness, up to this.
    elite
        How many schedules the pool holds.
    """
    pool, rng = Population(elite), search.rng
    pool.add(improve(search, search.state.schedule))
    while search.step():
        found = improve(search, construct(search, alpha * rng.random()))
        between = relink(found, pool.select(rng), rng)
        pool.add(found)
        if between is not None:
            pool.add(improve(search, between))
