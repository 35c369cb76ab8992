"""What a comparison of methods relies on: textbook tabu search, counts, fair limits and broken ties."""

import math
from itertools import count, pairwise, permutations

import numpy as np
import pytest

from experiments import generate
from heuristics import CpuLimit, MaxIterations, RiseAcceptance, Search, TimeLimit, rounds, solve
from heuristics.driver import search as search_module
from heuristics.driver import solving
from heuristics.driver.plugins import HEURISTICS
from tests import oracle
from vshape import InputError, Instance, Schedule

WALKS = ("annealing", "late-acceptance")


@pytest.fixture
def busy_machine(monkeypatch):
    """Each reading of the processor's clock takes a hundredth of a second."""
    ticks = count()
    for module in (search_module, solving):
        monkeypatch.setattr(module, "working_cpu_time", lambda: next(ticks) / 100)


@pytest.mark.parametrize("tenure", [0, 3, 1000])
@pytest.mark.parametrize("neighborhood", ["swap", "v-shift"])
def test_textbook_tabu_makes_one_move_an_iteration_even_when_all_are_tabu(neighborhood, tenure):
    instance, orders = generate("u1", 7), []
    solve(
        instance,
        "tabu",
        neighborhood=neighborhood,
        params={"patience": "none", "tenure": tenure},
        iterations=80,
        callbacks=[lambda search: orders.append(search.state.order.tolist())],
    )
    assert len(orders) == 80
    for before, after in pairwise(orders):
        assert after in map(list, oracle.neighbours(neighborhood, instance, before))


def test_textbook_tabu_ends_when_there_is_no_move_at_all():
    assert solve([2, 2, 2], "tabu", params={"patience": None}, iterations=9).stopped_by == "no_moves"


@pytest.mark.parametrize("name", sorted(set(HEURISTICS.built_in) - {"hill-climbing", "alternating"}))
def test_every_metaheuristic_lowers_the_total_while_no_job_is_late(name):
    instance = Instance(
        [0] * 5, base_times=[5, 4, 3, 2, 1], due_dates=[9, 99, 99, 99, 99], objective="tardiness"
    )
    on_time = (order for order in permutations(range(5)) if not oracle.score(instance, order))
    result = solve(instance, name, start="given", iterations=2000 if name in WALKS else 200)
    assert (result.objective, result.schedule.total) == (
        0,
        min(oracle.total(instance, each) for each in on_time),
    )


def test_counts_add_up_by_name():
    def counting(search):
        while search.step():
            search.count("steps")
            search.count("pairs", np.int64(2))

    assert solve([1, 2, 3], counting, iterations=4).counts == {"steps": 4, "pairs": 8}


@pytest.mark.parametrize(("name", "amount"), [(3, 1), ("steps", 0.5), ("steps", -1)])
def test_a_count_needs_a_name_and_a_whole_amount(name, amount):
    with pytest.raises(InputError):
        solve([1, 2, 3], lambda search: search.count(name, amount))


@pytest.mark.usefixtures("busy_machine")
def test_a_cpu_limit_goes_by_the_processors_clock():
    result = solve(generate("machines:3", 12), "annealing", stop=CpuLimit(0.2) | TimeLimit(600))
    assert result.stopped_by == "cpu_limit"


@pytest.mark.usefixtures("busy_machine")
def test_methods_can_plan_for_a_cpu_limit():
    search = Search(Schedule(Instance([1, 2, 3])), "swap", stop=CpuLimit(5) | MaxIterations(9))
    assert search.seconds_left == pytest.approx(4.99)


@pytest.mark.parametrize("seconds", [-1, math.inf, "2"])
def test_a_cpu_limit_must_be_a_time(seconds):
    with pytest.raises(InputError, match="0 or more seconds"):
        CpuLimit(seconds)


def test_rounds_grow_up_to_the_longest_where_no_clock_ends_them():
    search = Search(Schedule(Instance([1, 2, 3])), "swap", stop=MaxIterations(9))
    planned = rounds(search, 10, 50)
    assert [next(planned) for _ in range(4)] == [
        (10, math.inf, False),
        (30, math.inf, False),
        (50, math.inf, False),
        (50, math.inf, True),
    ]


def test_a_rise_is_accepted_as_often_as_its_share_of_the_usual_one_says():
    accepts = RiseAcceptance(np.random.default_rng(0), warmth=0.5)
    assert [accepts(rise) for rise in (-1, 0, math.inf)] == [True, True, False]
    assert np.mean([accepts(1e30) for _ in range(4000)]) == pytest.approx(math.exp(-2), abs=0.03)


@pytest.mark.parametrize("name", HEURISTICS.built_in)
def test_a_budget_in_evaluations_ends_a_search_that_has_no_move(name):
    assert solve([1], name, evaluations=50, iterations=5000).stopped_by != "iterations"
