"""Heuristics and blocks in shops."""

import pickle
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from benchmarks.shops import instance_of
from heuristics import (
    PartialSchedule,
    improve,
    order_crossover,
    relinking_path,
    solve,
    start_schedule,
    v_crossover,
)
from heuristics.driver.plugins import HEURISTICS
from heuristics.pareto_search import search_front
from neighborhoods import State
from tests.shops import ROWS, Walking, least_score, planned, score, shops
from vshape import Duration, InputError, Instance, Schedule
from vshape.model import list_scheduling
from vshape.model.list_scheduling import deal

RICHEST = max(ROWS, key=len)
WALKS = ("annealing", "late-acceptance")


@pytest.mark.parametrize("row", ROWS, ids=lambda row: row["kind"])
def test_the_default_search_reaches_every_reference_optimum(row):
    for objective in ("total", "tardiness", "makespan", "lateness", "late-jobs"):
        best = Fraction(row["optima"][objective])
        result = solve(instance_of(row, objective), iterations=3000, target=best)
        assert result.schedule.score == best


@pytest.mark.parametrize("name", HEURISTICS.built_in)
def test_every_heuristic_improves_a_shop_lawfully(name):
    instance = instance_of(RICHEST)
    start = start_schedule(instance, "random", 1)
    found = solve(instance, name, start=start, iterations=3000 if name in WALKS else 60, check=True).schedule
    assert found.score == score(instance, found.plan) < start.score


@settings(max_examples=25)
@given(shops("tardiness", most=4, laws=("linear", "step", Walking)))
def test_the_default_search_solves_any_tiny_shop(instance):
    best = least_score(instance)
    assert solve(instance, iterations=2000, target=best).schedule.score == best


@settings(max_examples=40)
@given(planned(shops(least=3, most=6, laws=["linear"])), st.integers(0, 99))
def test_blocks_keep_plans_lawful(shop, seed):
    (instance, plan), rng = shop, np.random.default_rng(seed)
    first, second = Schedule(instance, plan=plan), start_schedule(instance, "random", rng)
    partial, removed = PartialSchedule(first), rng.permutation(len(instance))[:3].tolist()
    for job in removed:
        partial.remove(job)
    assert sorted(partial.missing) == sorted(removed) and len(partial) == len(instance) - 3
    for job in removed:
        partial.insert(job)
    for child in (partial.schedule, order_crossover(first, second, rng), *relinking_path(first, second, rng)):
        assert child.score == score(instance, child.plan)
        assert child.compare(first) == (child.score > first.score) - (child.score < first.score)


@settings(max_examples=25)
@given(
    planned(
        shops(least=2, laws=["linear"]).filter(lambda shop: all(not 0 < rate < 1e-9 for rate in shop.rates))
    )
)
def test_a_job_goes_back_to_its_best_place(shop):
    instance, plan = shop
    partial = PartialSchedule(Schedule(instance, plan=plan))
    partial.remove(0)
    rest = [list(own) for own in partial.plan]
    partial.insert(0)
    places = ((machine, place) for machine, own in enumerate(rest) for place in range(len(own) + 1))
    plans = ([*rest[:k], [*rest[k][:at], 0, *rest[k][at:]], *rest[k + 1 :]] for k, at in places)
    assert partial.schedule.score == min(
        value for each in plans if (value := score(instance, each)) is not None
    )


def test_the_front_of_a_shop_is_lawful():
    instance = instance_of(RICHEST)
    front, _ = search_front(instance, time_limit=0.2)
    assert all(each.score == score(instance, each.plan) for each in front)


def test_a_state_of_a_shop_survives_pickling_and_copying():
    state = State(Schedule(instance_of(RICHEST)))
    other, before = start_schedule(state.instance, "random", 3), state.rough_total
    for twin in (pickle.loads(pickle.dumps(state)), state.copy()):
        twin.jump_to(other)
        assert twin.schedule == other
    assert state.rough_total == before


def test_a_time_that_turns_negative_in_a_search_names_the_job():
    class Shrinking(Duration):
        def time(self, job, start):
            return job.base_time - job.rate * start

    with pytest.raises(InputError, match=r"negative time.*'A'"):
        solve(Instance([1, 0, 0], names="ABC", base_times=[1, 2, 3], duration=Shrinking), iterations=2000)


def test_a_start_that_is_late_deals_the_jobs_out_only_once(monkeypatch):
    instance, dealt = instance_of(RICHEST, "tardiness"), []
    monkeypatch.setattr(list_scheduling, "deal", lambda *given: dealt.append(deal(*given)) or dealt[-1])
    start = start_schedule(instance, "dispatch", is_late=lambda: True)
    assert dealt == [list(map(list, start.plan))]


def test_each_job_of_an_order_goes_to_the_first_allowed_machine_that_is_free():
    allowed = [["3"], [], [], [], ["1", "3"], [], []]
    instance = Instance([0] * 7, base_times=[1, 0, 2, 2, 4, 1, 1], machines=3, allowed_machines=allowed)
    assert Schedule(instance, range(7)).plan == ((1, 2, 5), (3, 6), (0, 4))


@pytest.mark.parametrize("shop", [{"machines": 2}, {"after": [[], [0], [1]]}])
def test_a_v_is_refused_where_it_would_be_no_lawful_plan(shop):
    parent = Schedule(Instance([1, 2, 3], **shop))
    with pytest.raises(InputError, match="use order_crossover"):
        v_crossover(parent, parent, np.random.default_rng(0))


@pytest.mark.parametrize("machines", [1, 2])
def test_a_method_that_crosses_bare_orders_works_with_precedences(machines):
    def crossing(search):
        while search.step():
            stranger = search.rng.permutation(search.state.size)
            improve(search, order_crossover(search.state.best_order, stranger, search.rng))

    instance = Instance([0, 1, 0, 2], base_times=[4, 1, 2, 3], machines=machines, after=[[], [0], [], [2]])
    found = solve(instance, crossing, start="given", iterations=100).schedule
    assert score(instance, found.plan) == least_score(instance)


def test_a_separator_that_is_taken_for_a_job_stays_in_its_place():
    partial = PartialSchedule(Schedule(Instance([1, 2, 3], machines=2), plan=[[2], [0, 1]]))
    assert partial.remove(3) == partial.best_position(3) == partial.insert(3, 0) == 1
    assert partial.plan == ((2,), (0, 1))
