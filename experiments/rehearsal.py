"""Small runs of everything built in, which leave all their kernels in the cache."""

from contextlib import suppress
from itertools import product

from experiments.families import generate
from heuristics import solve
from heuristics.driver.plugins import HEURISTICS
from heuristics.pareto_search import search_front
from neighborhoods.names import NEIGHBORHOODS
from vshape import InputError
from vshape.bounds.tight import tight_least_score
from vshape.exact import exact_front, solve_exact
from vshape.problems import PAPER, problem_of

_FAMILIES = ("u1", "general", "due", "due-released", "shop", "step", "capped", "speeds+setups")
_OBJECTIVES = ("total", "makespan", "mix:0.5", "norm:2", "norm:1.5", "tardiness", "lateness", "late-jobs")
CASES = tuple(product(_FAMILIES, _OBJECTIVES))
_FEW, _MANY = 12, 140  # Jobs. Some kernels serve only beyond a certain size.
_MOMENT = 0.03  # Seconds. Compiling does not count.


def rehearse(family: str, objective: str) -> None:
    try:
        few, many = (generate(family, jobs).with_objective(objective) for jobs in (_FEW, _MANY))
    except InputError:  # The family has no due dates.
        return
    for heuristic in HEURISTICS.built_in:
        solve(few, heuristic, start="random", iterations=60)
    for neighborhood in NEIGHBORHOODS.built_in:
        with suppress(InputError):  # It does not suit the problem.
            solve(few, "tabu", neighborhood=neighborhood, iterations=3)
    if problem_of(few) is PAPER:
        solve(few, iterations=60, params={"second_condition": True})
    for instance in (few, many):
        found = solve(instance, iterations=300, time_limit=_MOMENT).schedule
        solve_exact(instance, time_limit=_MOMENT, start=found)
        tight_least_score(found, _MOMENT)
    if few.objective.total_share != 0:
        exact_front(few, time_limit=_MOMENT)
        search_front(few, time_limit=_MOMENT, seed=0, progress=None)
