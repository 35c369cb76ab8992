"""Proofs and bounds for shops, against enumeration."""

import math
import random
import subprocess
import sys
from itertools import permutations

import pytest
from gmpy2 import mpq
from hypothesis import given, settings
from hypothesis import strategies as st

from tests import shops
from tests.oracle import OBJECTIVES, ROOT, rows_of, value_of
from vshape import Instance, Objective, Schedule, Setups, lower_bound
from vshape.bounds.cheap import least_score
from vshape.exact import exact_front, solve_exact
from vshape.exact.budget import Budget
from vshape.exact.general.solver import General
from vshape.exact.pareto.solver import suits_floats
from vshape.exact.partition.solver import Partition
from vshape.exact.pruning import Pruning
from vshape.exact.solving import programme_for
from vshape.findings import Finding


class OnTheDot(Objective):
    """Its cost falls and then rises."""

    needs_due_dates = True

    def cost(self, job, completion):
        return abs(completion - job.due_date)


def any_shop(objectives=(*OBJECTIVES, OnTheDot), laws=("linear", "step", shops.Walking)):
    return st.sampled_from(objectives).flatmap(lambda name: shops.shops(name, 2, 4, laws))


@pytest.mark.parametrize("row", shops.ROWS, ids=lambda row: row["kind"])
def test_every_reference_optimum_is_proven(row):
    for objective, optimum in row["optima"].items():
        result = solve_exact(instance := shops.instance_of(row, objective))
        assert result.proven_optimal
        assert result.schedule.score == mpq(optimum) >= least_score(instance)


@settings(max_examples=70)
@given(any_shop())
def test_proofs_and_cheap_bounds_agree_with_all_plans(instance):
    result, optimum = solve_exact(instance), shops.least_score(instance)
    assert result.proven_optimal
    assert shops.score(instance, result.schedule.plan) == optimum
    assert least_score(instance) <= optimum


@settings(max_examples=25)
@given(any_shop(["total", "tardiness", "lateness", OnTheDot]))
def test_the_front_agrees_with_all_plans(instance):
    timed = filter(None, (shops.times(instance, plan) for plan in shops.all_plans(instance)))
    ends = ({job: end for job, (_, end) in times.items()} for times in timed)
    points = sorted({(max(each.values()), value_of(instance, each)) for each in ends})
    front = [point for rank, point in enumerate(points) if all(point[1] < one[1] for one in points[:rank])]
    assert [(each.makespan, each.score) for each in exact_front(instance)] == front


def test_load_and_path_bounds():
    jobs = {"rates": [0] * 5, "base_times": [3, 3, 2, 2, 1], "machines": 2, "due_dates": [1, 1, 1, 9, 9]}
    assert lower_bound(Instance(**jobs, objective="makespan")) == 6
    assert lower_bound(Instance(**jobs, objective="lateness")) == 3
    assert lower_bound(Instance(**jobs, objective="makespan", after=[[], [0], [1], [], []])) == 8


@pytest.mark.parametrize("row", rows_of("limit"), ids=lambda row: row["kind"])
def test_every_reference_optimum_with_limits_or_wear_is_proven(row):
    for objective, optimum in row["optima"].items():
        result = solve_exact(instance := shops.instance_of(row, objective))
        assert (result.proven_optimal, result.schedule.score) == (True, mpq(optimum))
        assert least_score(instance) <= mpq(optimum)


def any_full_shop(objectives=(*OBJECTIVES, OnTheDot)):
    laws = ("linear", "linear", "step", *shops.WEAR_LAWS, shops.Walking, shops.Learning)
    return st.sampled_from(objectives).flatmap(lambda name: shops.full_shops(name, 2, 4, laws, 2))


@settings(max_examples=80)
@given(any_full_shop())
def test_proofs_and_bounds_with_every_feature_agree_with_all_plans(instance):
    result, (overrun, optimum) = solve_exact(instance), shops.best_outcome(instance)
    assert shops.outcome(instance, result.schedule.plan, result.schedule.maintained) == (overrun, optimum)
    assert (result.proven_optimal, result.proven_impossible) == (not overrun, overrun > 0)
    assert result.stopped_by == "proof"
    assert overrun or least_score(instance) <= optimum


@settings(max_examples=20)
@given(any_full_shop(["total", "tardiness"]))
def test_the_front_with_every_feature_agrees_with_all_plans(instance):
    points = sorted(
        (found[0], max((run.end for run in shops.runs(instance, *plan).values()), default=0), found[1])
        for plan in shops.all_maintained_plans(instance)
        if (found := shops.outcome(instance, *plan))
    )
    points = [point[1:] for point in points if point[0] == points[0][0]]
    front = [point for rank, point in enumerate(points) if all(point[1] < one[1] for one in points[:rank])]
    assert [(each.makespan, each.score) for each in exact_front(instance)] == front


def test_a_broken_plan_is_never_optimal():
    instance = Instance([0, 0], base_times=[1, 2], latest_ends=[None, 2], objective="makespan")
    found = Finding(Schedule(instance), least_score(instance))
    assert found.objective == found.lower_bound
    assert (found.proven_optimal, found.proven_impossible) == (False, False)


def test_a_job_that_cannot_keep_its_limit_alone_is_a_proof():
    instance = Instance([0] * 99, base_times=[2] * 99, latest_ends=[1] + [None] * 98)
    assert Finding(Schedule(instance), least_score(instance)).proven_impossible
    assert lower_bound(instance.replace(skip_costs=[0] * 99)) == 0


class SinceRelease(Objective):
    rising = worst = True

    def cost(self, job, completion):
        return job.weight * (completion - job.release_time) ** 2


class RootOfTheWait(Objective):
    rising = True

    def cost(self, job, completion):
        return math.floor(100 * math.sqrt(completion - job.release_time - job.base_time))


@settings(max_examples=25)
@given(
    st.lists(st.tuples(st.integers(1, 5), st.integers(1, 9), st.integers(0, 20)), min_size=4, max_size=4),
    st.sampled_from([SinceRelease, RootOfTheWait]),
    st.sampled_from(
        [
            {},
            {"machines": 2},
            {"machines": 2, "after": [[], [0], [], []]},
            {"latest_ends": [99] * 4},
            {"duration": shops.Walking, "columns": {"ideal": [0] * 4}},
        ]
    ),
)
def test_a_cost_is_asked_only_about_ends_that_its_job_can_have(jobs, objective, shop):
    bases, weights, releases = zip(*jobs, strict=True)
    instance = Instance(
        [0] * 4, base_times=bases, weights=weights, release_times=releases, objective=objective, **shop
    )
    together, cost = max if objective.worst else sum, objective().cost
    timed = filter(None, (shops.times(instance, plan) for plan in shops.all_plans(instance)))
    optimum = min(together(cost(instance.job(job), end) for job, (_, end) in each.items()) for each in timed)
    result = solve_exact(instance)
    assert (result.proven_optimal, result.objective) == (True, optimum)
    assert lower_bound(instance) <= optimum


def test_the_compiled_programme_asks_only_about_such_ends_too():
    draw = random.Random(3).randint
    columns = {
        name: [draw(1, most) for _ in range(11)]
        for name, most in (("base_times", 6), ("release_times", 40), ("weights", 9))
    }
    instance = Instance([0] * 11, **columns, objective=SinceRelease)
    assert suits_floats(instance)
    assert solve_exact(instance).objective == solve_exact(instance.replace(max_times=[99] * 11)).objective


def test_the_sort_for_the_makespan_breaks_its_ties_by_the_total():
    instance = Instance(
        [0, 0, 1, 2, 0], base_times=[5, 2, 1, 2, 0], weights=[1, 1, 1, 9, 1], objective="makespan"
    )
    plans = (Schedule(instance, order) for order in permutations(range(5)))
    found = solve_exact(instance).schedule
    assert (found.makespan, found.total) == min((each.makespan, each.total) for each in plans)


def test_a_handful_of_jobs_is_proven_without_numba():
    program = """
import sys, vshape, vshape.exact
for shop in ({}, {"machines": 2}, {"machines": 2, "after": [[], [0], [], [], [2]]}):
    jobs = vshape.Instance([0.1, 0.3, 0, 0.2, 1], due_dates=[1, 2, 3, 2, 1], objective="tardiness", **shop)
    assert vshape.exact.solve_exact(jobs).proven_optimal and "numba" not in sys.modules
"""
    subprocess.run([sys.executable, "-c", program], check=True, cwd=ROOT)


@settings(max_examples=40)
@given(any_shop(["makespan", "lateness"], ["linear", "step"]))
def test_critical_jobs_never_rule_out_the_optimum(instance):
    optimum, nothing = shops.least_score(instance), Finding(Schedule(instance), float("-inf"))
    solver = General(nothing, mpq(0), Budget(None, None, None))
    found = solver.sequences(Pruning(instance, optimum + mpq(1, 10**40)))
    assert min(Schedule(instance, sequence).score for sequence in found) == optimum


def test_a_job_that_is_not_critical_may_be_a_short_cut():
    setups = Setups([[9, 9, 0], [9, 9, 9], [9, 0, 9]], first=[0, 9, 9])
    shop = {"machines": 2, "after": [[], [0], []], "setups": setups, "objective": "makespan"}
    instance = Instance([0] * 3, base_times=[2, 2, 1], **shop)
    assert solve_exact(instance).objective == shops.least_score(instance) == 5


def plans_tried(instance, ceiling):
    solver = programme_for(instance)(
        Finding(Schedule(instance), float("-inf")), mpq(0), Budget(None, None, None)
    )
    list(solver.sequences(pruning := Pruning(instance, mpq(ceiling))))
    return pruning.spent


def test_setups_do_not_multiply_the_steps_for_the_makespan():
    setups = Setups([[(3 * one + other * other) % 7 for other in range(6)] for one in range(6)])
    assert plans_tried(Instance([0.1] * 6, setups=setups, objective="makespan"), 1000) == 6 * 2**5


def test_no_label_goes_on_once_a_waiting_job_is_too_late():
    jobs = Instance([0] * 8, due_dates=[1, 1] + [99] * 6, max_times=[5] * 8, objective="lateness")
    assert plans_tried(jobs, "1/2") < 2**8


def test_a_small_mix_is_proven_in_one_try(monkeypatch):
    instance = Instance([0.1] * 6, base_times=[9, 2, 7, 4, 5, 3], machines=2, objective="mix:0.01")
    optimum = solve_exact(instance).objective
    monkeypatch.setattr(Partition, "FIRST_EFFORT", 200)
    result = solve_exact(instance)
    assert result.proven_optimal
    assert result.objective == optimum
    assert result.levels <= len(instance) + 2
