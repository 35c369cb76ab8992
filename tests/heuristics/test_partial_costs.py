"""The arrays of a partial schedule, against the plain oracle."""

import math

import numpy as np
import pytest
from hypothesis import given, settings

from experiments import generate
from heuristics import PartialSchedule, jobs_near, solve
from neighborhoods import State
from tests import oracle
from tests.shops import planned, runs, shops
from vshape import Instance, Schedule


def partial_score(instance, plan):
    """Infinite if the plan is unlawful."""
    found = runs(instance, plan)
    if found is None:
        return math.inf
    return float(oracle.value_of(instance, {job: run.end for job, run in found.items()}))


def plans(objective):
    """A tiny rate can carry a job past a closing time by less than floats can see."""
    drawn = shops(objective, least=3, most=6, laws=["linear"])
    return planned(drawn.map(lambda shop: shop.replace(rates=[rate * (rate > 1e-9) for rate in shop.rates])))


@pytest.mark.parametrize("objective", ["total", "tardiness", "makespan"])
def test_insertion_costs_are_the_rises_of_the_score(objective):
    @settings(max_examples=30)
    @given(plans(objective))
    def check(shop):
        instance, plan = shop
        partial = PartialSchedule(Schedule(instance, plan=plan))
        partial.remove(0)
        partial.remove(1)
        rest = partial.plan
        scores = [
            partial_score(instance, [*rest[:machine], (*own[:place], 0, *own[place:]), *rest[machine + 1 :]])
            for machine, own in enumerate(rest)
            for place in range(len(own) + 1)
        ]
        rises = np.array(scores) - partial_score(instance, rest)
        assert partial.insertion_costs(0) == pytest.approx(rises, rel=1e-6, abs=1e-6)

    check()


@pytest.mark.parametrize("objective", ["total", "tardiness", "makespan"])
def test_removal_costs_are_the_falls_of_the_score(objective):
    @settings(max_examples=30)
    @given(plans(objective))
    def check(shop):
        instance, plan = shop
        partial = PartialSchedule(Schedule(instance, plan=plan))
        partial.remove(0)
        scores = [
            partial_score(instance, [[job for job in own if job != gone] for own in partial.plan])
            for gone in range(1, len(instance))
        ]
        falls = partial_score(instance, partial.plan) - np.array([math.inf, *scores])
        assert partial.removal_costs() == pytest.approx(falls, rel=1e-6, abs=1e-6)

    check()


@pytest.mark.parametrize("family", ["u1", "general"])
def test_costs_on_a_linear_problem_are_in_the_users_units(family):
    instance = generate(family, 8)
    partial = PartialSchedule(Schedule(instance))
    fall = float(oracle.total(instance, range(8)) - oracle.total(instance, [0, 1, 2, 4, 5, 6, 7]))
    assert partial.removal_costs()[3] == pytest.approx(fall)
    partial.remove(3)
    assert partial.insertion_costs(3)[3] == pytest.approx(fall)


def test_an_optional_job_costs_its_skip_cost_among_those_left_out():
    instance = Instance([0, 0], base_times=[5, 1], skip_costs=[2, None])
    partial = PartialSchedule(Schedule(instance, plan=[[1, 0]]))
    partial.remove(0)
    assert partial.insertion_costs(0).tolist() == pytest.approx([10, 6, 2])
    partial.insert(0)
    assert partial.schedule.left_out == (0,)


def test_near_jobs_are_sorted_by_their_ends():
    instance = Instance([0] * 4, base_times=[5, 4, 1, 7], machines=2)
    state = State(Schedule(instance, plan=[[0, 1], [2, 3]]))  # They end at 5, 9, 1 and 8.
    assert jobs_near(state, 1).tolist() == [1, 3, 0, 2]


def test_the_example_alns_counts_a_removal_and_an_insertion_in_each_round():
    instance = generate("machines:3", 12)
    result = solve(instance, f"{oracle.EXAMPLES}/alns.py:alns", start="random", iterations=400, check=True)
    removals, insertions = (
        sum(count for name, count in result.counts.items() if name.endswith(kind))
        for kind in ("removal", "insertion")
    )
    assert removals == insertions > 0
    assert result.schedule <= solve(instance, "hill-climbing", start="random").schedule
