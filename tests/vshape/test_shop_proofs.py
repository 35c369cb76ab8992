"""Proofs and bounds for shops, against enumeration."""

import subprocess
import sys

import pytest
from gmpy2 import mpq
from hypothesis import given, settings
from hypothesis import strategies as st

from tests import shops
from tests.oracle import OBJECTIVES, ROOT, value_of
from vshape import InputError, Instance, Objective, Schedule, Setups, lower_bound
from vshape.bounds.cheap import least_score
from vshape.exact import exact_front, solve_exact
from vshape.exact.budget import Budget
from vshape.exact.interleaving.solver import Interleaving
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
        assert result.proven_optimal and result.schedule.score == mpq(optimum) >= least_score(instance)


@settings(max_examples=70)
@given(any_shop())
def test_proofs_and_cheap_bounds_agree_with_all_plans(instance):
    result, optimum = solve_exact(instance), shops.least_score(instance)
    assert result.proven_optimal and shops.score(instance, result.schedule.plan) == optimum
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


def test_a_new_feature_turns_every_bound_and_solver_off():
    instance = Instance([1, 2, 3])
    instance.features["tools"] = "jobs share tools"
    assert lower_bound(instance) == float("-inf")
    for solve in (lambda jobs: solve_exact(jobs, start=Schedule(jobs)), exact_front):
        with pytest.raises(InputError, match="no exact solver holds where jobs share tools"):
            solve(instance)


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
    solver = Interleaving(nothing, mpq(0), Budget(None, None, None))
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


def test_a_job_that_goes_next_is_held_to_its_own_setup():
    setups = Setups([[0, 9], [9, 0]], first=[9, 9], families=[0, 0, 1, 1, 1])
    shop = {"machines": 2, "after": [[], [0], [], [], []], "setups": setups, "objective": "total"}
    assert plans_tried(Instance([0] * 5, **shop), 54) < 150


def test_a_small_mix_is_proven_in_one_try(monkeypatch):
    instance = Instance([0.1] * 6, base_times=[9, 2, 7, 4, 5, 3], machines=2, objective="mix:0.01")
    optimum = solve_exact(instance).objective
    monkeypatch.setattr(Partition, "FIRST_EFFORT", 200)
    result = solve_exact(instance)
    assert result.proven_optimal and result.objective == optimum and result.levels <= len(instance) + 2
