"""Users' objectives and laws, whether they compile or not, and the example plug-ins in shops."""

import math

import numpy as np
import pytest

from heuristics import solve, start_schedule
from tests.oracle import EXAMPLES
from tests.shops import Walking, all_plans, least_score, score, times
from vshape import Calendar, Duration, InputError, Instance, Objective, Schedule, Setups

JOBS = Instance(
    [0.1, 0.3, 0, 0.2, 0.5],
    base_times=[4, 2, 6, 3, 1],
    due_dates=[30, 6, 9, 10, 14],
    columns={"ideal": [9, 1, 4, 0, 7], "early_weight": [5, 0, 1, 2, 3]},
)
ONE_MACHINE = {
    "law": JOBS.replace(duration=Walking),
    "setups": JOBS.replace(setups=Setups([[0, 3], [1, 0]], families=[0, 1, 0, 1, 0])),
    "hours": JOBS.replace(calendar=Calendar([(0, 8)], period=24)),
}


class OffTarget(Objective):
    columns, needs_due_dates = ("early_weight",), True

    def cost(self, job, completion):
        return max(job.early_weight * (job.due_date - completion), completion - job.due_date)


@pytest.mark.parametrize("instance", [JOBS, JOBS.replace(machines=2, duration=Walking)], ids=["one", "shop"])
def test_further_columns_are_compiled(instance):
    def value(plan):
        lags = {job: end - instance.due_dates[job] for job, (_, end) in times(instance, plan).items()}
        return sum(max(-instance.columns["early_weight"][job] * lag, lag) for job, lag in lags.items())

    result = solve(instance, "ils", objective=OffTarget, iterations=200, check=True)
    assert result.notices == () and result.objective == min(map(value, all_plans(instance)))
    assert result.exact_fallbacks < result.evaluations / 10


@pytest.mark.parametrize(
    ("part", "column"), [({"objective": OffTarget}, "early_weight"), ({"duration": Walking}, "ideal")]
)
def test_a_missing_column_is_named(part, column):
    with pytest.raises(InputError, match=f"needs the column '{column}'"):
        JOBS.replace(columns={}, **part)


class Logarithmic(Objective):
    def cost(self, job, completion):
        return job.weight * math.atan(1 + completion)


def halved(number):
    return number / 2


class Halving(Duration):
    def time(self, job, start):
        return job.base_time + halved(job.rate * start)


class BadSlope(Objective):
    convex = True

    def cost(self, job, completion):
        return job.weight * completion

    def slope(self, job, completion):
        return halved(2 * job.weight)


@pytest.mark.parametrize(
    ("part", "expression"),
    [
        ({"objective": Logarithmic}, "`math.atan(1 + completion)`"),
        ({"objective": Logarithmic, "machines": 3}, "`math.atan(1 + completion)`"),
        ({"duration": Halving}, "`halved`"),
        ({"objective": BadSlope}, "`halved`"),
    ],
)
def test_what_does_not_compile_is_named_and_still_searched(part, expression):
    rates, bases, weights = np.random.default_rng(0).integers(1, 10, (3, 100)).tolist()
    instance = Instance([rate / 100 for rate in rates], base_times=bases, weights=weights, **part)
    start = start_schedule(instance, "random", 0)
    result = solve(instance, start=start, evaluations=120)
    [notice] = result.notices
    assert f"{expression} does not compile" in notice and __file__ in notice
    assert result.objective < start.objective and result.evaluations < 1000


@pytest.mark.parametrize("model", ONE_MACHINE)
@pytest.mark.parametrize(
    ("heuristic", "neighborhood"),
    [
        ("ils", f"{EXAMPLES}/python_neighborhood.py:AdjacentSwap"),
        ("ils", f"{EXAMPLES}/compiled_neighborhood.py:Reversal"),
        ("ils", f"{EXAMPLES}/described_neighborhood.py:Leapfrog"),
        (f"{EXAMPLES}/threshold_accepting.py:threshold_accepting", None),
    ],
    ids=["python", "compiled", "described", "threshold"],
)
def test_the_examples_work_on_one_machine_of_any_kind(model, heuristic, neighborhood):
    instance = ONE_MACHINE[model]
    best = least_score(instance)
    found = solve(
        instance,
        heuristic,
        neighborhood=neighborhood,
        start="given",
        iterations=3000,
        target=best,
        check=True,
    )
    assert found.objective == score(instance, found.schedule.plan) == best < score(instance, [range(5)])


@pytest.mark.parametrize("name", ["compiled_neighborhood.py:Reversal", "described_neighborhood.py:Leapfrog"])
def test_moves_that_go_by_position_suit_several_machines(name):
    instance = JOBS.replace(machines=2)
    found = solve(
        instance, "ils", neighborhood=f"{EXAMPLES}/{name}", start="given", iterations=100, check=True
    )
    assert found.objective == score(instance, found.schedule.plan) < Schedule(instance).objective


def test_a_plug_in_that_takes_a_separator_for_a_job_is_told_so():
    with pytest.raises(InputError, match=r"AdjacentSwap.price \(.*line \d+\).*separator") as caught:
        solve(JOBS.replace(machines=2), neighborhood=f"{EXAMPLES}/python_neighborhood.py:AdjacentSwap")
    assert caught.value.result.stopped_by == "error"
    with pytest.raises(IndexError):
        solve(JOBS, lambda search: search.instance.rates[5])
