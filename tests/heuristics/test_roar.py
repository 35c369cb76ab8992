import random
from itertools import count

import pytest
from roar_net_api import algorithms

from experiments import generate
from heuristics.roar import Problem
from tests import oracle
from vshape import Instance, Schedule
from vshape.exact import solve_exact

INSTANCES = [generate("u1", 9), generate("general", 7), Instance([k * 10**50 for k in range(1, 17)])]


@pytest.fixture(autouse=True)
def counted_time(monkeypatch):
    """Budgets become counts of clock readings, and the package's global generator is seeded."""
    for name in ("rls", "sa"):
        monkeypatch.setitem(getattr(algorithms, name).__globals__, "perf_counter", count().__next__)
    monkeypatch.setitem(algorithms.sa.__globals__, "random", random.Random(0))


@pytest.mark.parametrize("instance", INSTANCES)
@pytest.mark.parametrize("name", ["best_improvement", "first_improvement", "rls"])
def test_local_search_ends_in_a_true_local_optimum(instance, name):
    problem = Problem(instance)
    found = getattr(algorithms, name)(problem, problem.random_solution(), *[3000] * (name == "rls")).schedule
    others = oracle.neighbours("v-shift" if instance.is_unit else "shift", instance, found.order)
    assert min(oracle.total(instance, other) for other in others) >= found.total


@pytest.mark.parametrize("instance", INSTANCES[:2])
def test_annealing_and_construction(instance):
    problem, best = Problem(instance), solve_exact(instance).objective
    assert algorithms.sa(problem, problem.random_solution(), 4000, 1e-3).schedule.total == best
    assert algorithms.beam_search(problem, bw=30).schedule.total == best
    greedy = algorithms.greedy_construction(problem)
    assert best <= greedy.schedule.total < best * 1.05
    assert (
        problem.empty_solution().lower_bound()
        <= float(best / problem.scale)
        <= greedy.objective_value() + 1e-12
    )


def test_increments_are_scaled_deltas_and_each_move_comes_once():
    problem = Problem(INSTANCES[1])
    solution, local = problem.solution(Schedule(problem.instance)), problem.local_neighbourhood()
    shuffled = list(local.random_moves_without_replacement(solution))
    assert len(shuffled) == len(list(local.moves(solution)))
    for move in shuffled:
        change = move.apply_move(solution.copy_solution()).schedule.total - solution.schedule.total
        assert move.objective_value_increment(solution) == pytest.approx(float(change / problem.scale))
