"""The time-indexed bound and the pruning by it, forced onto shops that can be enumerated."""

import math

import numpy as np
import pytest
from gmpy2 import mpq
from hypothesis import example, given, settings
from hypothesis import strategies as st

from experiments import generate
from tests import shops
from vshape import Duration, Instance, Schedule, Setups, lower_bound
from vshape.bounds.dilation import dilating
from vshape.bounds.grid.relaxation import GridRelaxation, holds_for
from vshape.bounds.tight import tight_least_score
from vshape.exact import solve_exact
from vshape.exact.budget import Budget
from vshape.exact.pareto.solver import ParetoSolver, suits_floats
from vshape.exact.programme import Programme
from vshape.exact.pruning import Pruning
from vshape.exact.solving import programme_for
from vshape.findings import Finding

SUMS = st.sampled_from(["total", "mix:0.25", "norm:2", "tardiness", "late-jobs"])
SHORT_CUT = Instance([0] * 3, base_times=[4, 0, 4], setups=Setups([[9, 0, 9], [9, 9, 0], [9, 9, 9]]))


class Uncompiled(Duration):
    """The linear law, which the tables have to work out in Python."""

    rising = True

    def time(self, job, start):
        return sum(iter([job.base_time, job.rate * (start - job.grows_from)]), mpq(0))


def some_plans(instance):
    """The best and the worst."""
    scored = [(shops.score(instance, plan), plan) for plan in shops.all_plans(instance)]
    lawful = sorted(each for each in scored if each[0] is not None)
    return [Schedule(instance, plan=plan) for _, plan in (lawful[0], lawful[-1])]


def check_bound_and_pruning(best, guide, seed, programme):
    instance, rng = best.instance, np.random.default_rng(seed)
    relaxation = GridRelaxation(guide)
    relaxation.lay_grids(int(rng.choice([1, 2, 8, 64])), by_family=bool(seed % 2))
    list(zip(range(60), dilating(relaxation, 0.1), strict=False))
    tuned = relaxation.rewards
    for rewards in (tuned * rng.uniform(-1, 3, len(tuned)), np.full(len(tuned), 1e30), tuned):
        assert relaxation.evaluate(rewards) <= relaxation.in_quanta(best.score)
        solver = programme(Finding(guide, -math.inf), mpq(0), Budget(None, None, None))
        found = solver.sequences(Pruning(instance, best.score + mpq(1, 10**40), relaxation))
        assert min(Schedule(instance, sequence).score for sequence in found) == best.score
    assert relaxation.bound <= best.score


@settings(max_examples=100)
@given(SUMS.flatmap(lambda name: shops.shops(name, 2, 4)), st.integers(0, 999))
@example(SHORT_CUT, 1)
def test_no_rewards_or_grid_cut_off_the_optimum_of_a_shop(instance, seed):
    plans = some_plans(instance)
    check_bound_and_pruning(plans[0], plans[seed // 2 % 2], seed, programme_for(instance))


_ALLOWED_FOR = ("limits", "setup_cost", "homes", "changes", "kept", "skills", "grows_from")


@settings(max_examples=40)
@given(
    SUMS.flatmap(lambda name: shops.shops(name, 2, 4, features=_ALLOWED_FOR)).filter(holds_for), st.booleans()
)
def test_the_grid_bound_is_below_every_plan_with_limits_homes_and_costs(instance, by_family):
    best, worst = some_plans(instance)
    relaxation = GridRelaxation(worst)
    relaxation.lay_grids(8, by_family=by_family)
    list(zip(range(60), dilating(relaxation, 0.1), strict=False))
    assert relaxation.bound <= best.score


@st.composite
def plain_machines(draw):
    """Where the starts have limits, and jobs may wait until they are due."""
    size, count = draw(st.sampled_from([(5, 1), (5, 1), (4, 2)]))

    def column(most):
        return draw(st.lists(st.integers(0, most), min_size=size, max_size=size))

    rates = [mpq(each, 7) for each in column(draw(st.sampled_from([0, 0, 3])))]
    given = {"release_times": column(draw(st.sampled_from([0, 0, 5]))), "objective": draw(SUMS)}
    return Instance(
        rates, base_times=column(5), weights=column(3), due_dates=column(12), machines=count, **given
    )


@settings(max_examples=70)
@given(plain_machines(), st.integers(0, 999))
def test_the_grid_bound_never_passes_the_optimum_of_plain_machines(instance, seed):
    plans, programme = (
        some_plans(instance),
        ParetoSolver if suits_floats(instance) else programme_for(instance),
    )
    check_bound_and_pruning(plans[0], plans[seed % 2], seed, programme)


@settings(max_examples=8)
@given(SUMS.flatmap(lambda name: shops.shops(name, 2, 3, ["linear"])), st.integers(0, 999))
def test_the_grid_bound_is_valid_under_a_law_that_does_not_compile(instance, seed):
    best = Schedule(instance.replace(duration=Uncompiled), plan=some_plans(instance)[0].plan)
    check_bound_and_pruning(best, best, seed, programme_for(best.instance))


@pytest.mark.parametrize("row", shops.ROWS[1::5], ids=lambda row: row["kind"])
def test_the_rounds_prove_the_references(row, monkeypatch):
    monkeypatch.setattr(Programme, "FIRST_EFFORT", 10)
    for objective in ("tardiness", "lateness"):
        result = solve_exact(shops.instance_of(row, objective))
        assert result.proven_optimal
        assert result.schedule.score == mpq(row["optima"][objective])


def test_the_grid_bound_is_off_where_it_does_not_hold():
    jobs = {"rates": [1, 2], "due_dates": [1, 2], "columns": {"ideal": [3, 3]}}
    assert holds_for(Instance(**jobs))
    for other in ({"duration": shops.Walking}, {"objective": "lateness"}, {"objective": "makespan"}):
        with pytest.raises(TypeError, match="does not hold"):
            GridRelaxation(Schedule(Instance(**jobs, **other)))


def test_larger_instances_are_closely_bounded_or_proven():
    instance = generate("machines", 30, 1)
    result = solve_exact(instance, gap="0.02", time_limit=60)
    assert result.stopped_by == "gap"
    assert lower_bound(instance) < result.lower_bound >= result.objective / 1.02
    assert lower_bound(instance) < tight_least_score(result.schedule, 1) <= result.objective
    dated = generate("due", 30, 1)
    assert solve_exact(dated.replace(rates=[0] * 30), objective="tardiness", time_limit=60).proven_optimal
