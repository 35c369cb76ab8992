from fractions import Fraction

import pytest
from hypothesis import given, settings

from experiments import generate
from tests import oracle
from vshape import InputError, Instance, Schedule
from vshape.exact import enumerate_optimum, solve_exact
from vshape.exact.outside_in import solver as outside_in


@pytest.fixture(params=["compiled", "python"])
def unaided(request, monkeypatch):
    """Either arithmetic at every size, and no greedy start to hand it the answer."""
    monkeypatch.setattr(outside_in, "COMPILED_FROM", 0 if request.param == "compiled" else 10**9)
    monkeypatch.setattr(
        "vshape.exact.solving.outside_in", lambda instance: Schedule(instance, instance.by_rate)
    )


@settings(max_examples=40)
@given(oracle.unit_instances(most=7))
def test_unit_solvers_agree_with_all_permutations(instance):
    result = solve_exact(instance)
    assert result.proven_optimal
    assert result.objective == enumerate_optimum(instance).total == oracle.optimum(instance)


@settings(max_examples=4)
@given(
    oracle.unit_instances(8, 8).filter(lambda instance: min(filter(None, instance.rates), default=1) > 1e-99)
)
def test_eight_jobs_agree_with_all_permutations(instance):
    assert solve_exact(instance).objective == oracle.optimum(instance)


@settings(max_examples=120)
@given(instance=oracle.unit_instances(4, 14))
def test_the_proof_agrees_with_enumeration(unaided, instance):
    result = solve_exact(instance)
    assert result.proven_optimal
    assert result.stopped_by == "proof"
    assert result.objective == enumerate_optimum(instance).total


@settings(max_examples=15)
@given(instance=oracle.unit_instances(18, 20).filter(lambda i: min(filter(None, i.rates), default=1) > 1e-99))
def test_the_proof_agrees_with_enumeration_at_twenty_jobs(unaided, instance):
    assert solve_exact(instance).objective == enumerate_optimum(instance).total


@given(oracle.unit_instances(most=12))
def test_the_second_condition_keeps_an_optimum(instance):
    assert enumerate_optimum(instance, second_condition=True).total == enumerate_optimum(instance).total


@settings(max_examples=100)
@given(oracle.general_instances(most=6))
def test_the_subset_programme_agrees_with_all_permutations(instance):
    result = solve_exact(instance)
    assert result.proven_optimal
    assert result.objective == oracle.optimum(instance)


@settings(max_examples=10)
@given(oracle.general_instances(7, 7))
def test_the_subset_programme_at_seven_jobs(instance):
    assert solve_exact(instance).objective == oracle.optimum(instance)


@pytest.mark.parametrize("name", ["unit", "general"])
def test_all_reference_optima(name):
    for instance, order in oracle.references(name):
        result = solve_exact(instance)
        assert result.proven_optimal
        assert result.objective == Schedule(instance, order).total


def test_reference_optima_without_a_good_incumbent(unaided):
    for instance, order in oracle.references("unit")[::3]:
        if len(instance) == 50:
            assert solve_exact(instance).objective == Schedule(instance, order).total


@pytest.mark.parametrize("gap", ["1e-3", "1e-7", "1e-9", "1e-12"])
@pytest.mark.parametrize("family", ["u1", "u0.01", "integer", "general-steep"])
def test_a_gap_is_certified(family, gap, unaided):
    instance = generate(family, 12 if family.startswith("general") else 30, 3)
    result, best = solve_exact(instance, gap=gap), solve_exact(instance).objective
    assert result.lower_bound <= best <= result.objective <= result.lower_bound * (1 + Fraction(gap))


def interrupt_halfway(share, states):
    if share > 0.5:
        raise KeyboardInterrupt


@pytest.mark.parametrize(("family", "size"), [("u0.1", 80), ("general-steep", 14)])
@pytest.mark.parametrize(
    ("limit", "reason"),
    [
        ({"time_limit": 0}, "time_limit"),
        ({"memory_mb": 0.02}, "memory_limit"),
        ({"progress": interrupt_halfway}, "interrupt"),
    ],
)
def test_a_limit_leaves_a_valid_bound(family, size, limit, reason):
    instance = generate(family, size, 1)
    result = solve_exact(instance, **limit)
    assert result.stopped_by == reason
    assert not result.proven_optimal
    assert 0 < result.lower_bound <= solve_exact(instance).objective <= result.objective


def test_polynomial_cases_are_solved_at_any_size():
    numbers = [k * 37 % 101 + 1 for k in range(2000)]
    for instance in (
        Instance([0] * 2000, base_times=numbers, weights=numbers[::-1]),
        Instance(numbers, base_times=[0] * 2000, weights=numbers[::-1], start_time=2),
    ):
        result = solve_exact(instance)
        assert result.proven_optimal
        assert result.levels == 0


def test_enumeration_refuses_what_it_cannot_do():
    with pytest.raises(InputError, match="limited to 28"):
        enumerate_optimum(range(40))
    with pytest.raises(InputError, match="weights differ"):
        enumerate_optimum(Instance([1, 2], weights=[1, 2]))


def test_near_ties_are_settled_in_exact_numbers():
    rates = [percent / 100 for percent in range(1, 13)]
    instance = Instance(rates, base_times=[3 * r for r in rates], weights=[r / (1 + r) for r in rates])
    result = solve_exact(instance, memory_mb=100)
    assert result.proven_optimal
    assert result.states < 200_000


def test_a_norm_of_too_many_digits_is_refused_for_small_times_too():
    with pytest.raises(InputError, match=r"80 million digits.*unit of time"):
        Instance([0.1, 0.2, 0.3], base_times=["1e-400", "3e-400", "2e-400"], objective="norm:1000000")
