"""A steady-state memetic algorithm."""

from heuristics.blocks.crossover import order_crossover, v_crossover
from heuristics.blocks.descent import improve
from heuristics.blocks.kicks import kick
from heuristics.blocks.population import Population
from heuristics.blocks.starts import start_schedule
from heuristics.driver.search import Search
from heuristics.driver.stopping import require_count


def memetic(search: Search, *, size: int = 12, mutation: float = 0.5, patience: int = 60) -> None:
    """A memetic algorithm: cross two local optima, perhaps kick the child, descend, and let it compete.

    Parameters
    ----------
    search
        The search to run.
    size
        Of the population. Its first members come from the start and from random schedules.
    mutation
        The chance that a child is kicked.
    patience
        After so many children in a row that are refused, all but the best member are drawn anew.
    """
    require_count("patience", patience, 1)
    state, rng = search.state, search.rng
    cross = v_crossover if search.neighborhood.needs_v_shape else order_crossover
    best = improve(search, state.schedule)
    while not search.stopped_by:
        population, refused = Population(size), 0
        population.add(best)
        for _ in range(size - 1):
            if search.step():
                population.add(improve(search, start_schedule(search.instance, "random", rng)))
        while refused < patience and search.step():
            state.jump_to(cross(population.select(rng), population.select(rng), rng))
            if rng.random() < mutation:
                kick(search)
            refused = 0 if population.add(improve(search, state.schedule)) else refused + 1
        best = population[0]
