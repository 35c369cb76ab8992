"""Small runs of everything built in, which leave all their kernels in the cache."""

import sys
from contextlib import suppress
from itertools import product
from types import ModuleType

from experiments.families import generate
from heuristics import solve
from heuristics.driver.plugins import HEURISTICS
from heuristics.pareto_search import search_front
from neighborhoods.names import NEIGHBORHOODS
from vshape import InputError
from vshape.bounds.tight import tight_least_score
from vshape.compiled.kernels import Routine
from vshape.compiled.structs import address_of
from vshape.construction.reinsertion.rebuilding import suits_reinsertion
from vshape.exact import exact_front, solve_exact
from vshape.problems import PAPER, problem_of

# `advance` is compiled for each law with each objective, so every law has a family. Setups, precedences and
# pauses each add a routine.
_FAMILIES = (
    "u1",
    "general",
    "due",
    "due-released",
    "machines",
    "setups:2",
    "setups+precedences+pauses:2",
    "step",
    "wear",
    "fouling",
)
_OBJECTIVES = ("total", "makespan", "norm:2", "norm:1.5", "tardiness", "lateness", "late-jobs")
CASES = (*product(_FAMILIES, _OBJECTIVES), ("due-classic", "tardiness"))
_SIZES = 12, 30, 150  # Some kernels serve only beyond a certain number of jobs.
_MOMENT = 0.03  # Seconds. Compiling does not count.


def rehearse(family: str, objective: str) -> None:
    try:
        few, *larger = (generate(family, jobs).with_objective(objective) for jobs in _SIZES)
    except InputError:  # The family has no due dates.
        return
    for heuristic in HEURISTICS.built_in:
        solve(few, heuristic, start="random", iterations=60)
    for neighborhood in NEIGHBORHOODS.built_in:
        with suppress(InputError):  # It does not suit the problem.
            solve(few, "tabu", neighborhood=neighborhood, iterations=3)
    if problem_of(few) is PAPER:
        solve(few, iterations=60, params={"second_condition": True})
    if suits_reinsertion(larger[-1]):
        solve(larger[-1], iterations=300)
    for instance in (few, *larger):
        found = solve(instance, iterations=300, time_limit=_MOMENT).schedule
        solve_exact(instance, time_limit=_MOMENT, start=found)
        tight_least_score(found, _MOMENT)
    if few.objective.total_share != 0:
        exact_front(few, time_limit=_MOMENT)
        search_front(few, time_limit=_MOMENT, seed=0, progress=None)


def compile_the_rest() -> None:
    """What only plug-ins or extreme numbers call for, in the modules that rehearsing has loaded."""
    for name, module in list(sys.modules.items()):
        if name.startswith(("vshape.", "neighborhoods.", "heuristics.")):
            compile_routines_of(module)


def compile_routines_of(module: ModuleType) -> None:
    """Last first, so that a helper does not follow in the steps of the process that it helps."""
    for each in reversed(vars(module).values()):
        if isinstance(each, Routine) and each.__module__ == module.__name__:
            with suppress(AttributeError):  # Its annotations leave its kinds open.
                address_of(each)
