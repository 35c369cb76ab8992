from fractions import Fraction

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from experiments import generate
from heuristics import solve
from tests import oracle
from vshape import Instance, Schedule, lower_bound
from vshape.bounds.linear.relaxation import Relaxation, reduce
from vshape.exact import solve_exact
from vshape.exact.linear import solver as linear_solver


@st.composite
def linear_instances(draw, least=2, most=6):
    size = draw(st.integers(least, most))

    def column():
        scale = Fraction(10) ** draw(st.sampled_from([0, 0, 0, -1, -2, -12, -6, 4, 9]))
        kind = draw(st.sampled_from([st.integers(0, 2), st.integers(1, 4), st.integers(0, 999)]))
        return [draw(kind) * scale for _ in range(size)]

    objective = draw(st.sampled_from(["total", "total", "mix:0.5", "mix:0.001"]))
    start = draw(st.sampled_from([0, 0, 3, "1e-9"]))
    return Instance(column(), base_times=column(), weights=column(), start_time=start, objective=objective)


@settings(max_examples=300)
@given(linear_instances(most=5), st.integers(0, 2**32))
def test_the_bound_holds_for_any_rewards_and_grid(instance, seed):
    assume(reduced := reduce(instance))
    rng, relaxation, optimum = np.random.default_rng(seed), Relaxation(reduced), oracle.least_score(instance)
    kinds = reduced.kinds_of(rng.permutation(len(instance)).tolist())
    relaxation.lay_grid(kinds, int(rng.integers(1, 20)))
    relaxation.guess_rewards(kinds)
    relaxation.tune(float(optimum) * 1.001, 60)
    tuned, end = relaxation.rewards, relaxation.points["time"][-1]
    for points in (1, 3, 200):
        relaxation.use_grid(end * 10 ** rng.uniform(-4, 0.5, points))
        for rewards in (
            tuned,
            tuned * rng.uniform(-1, 3, len(tuned)),
            rng.normal(size=len(tuned)) * float(optimum),
        ):
            relaxation.evaluate(rewards)
    assert relaxation.bound <= optimum


@pytest.fixture
def unaided(monkeypatch):
    """The compiled proof at every size, with nothing to hand it the answer."""
    monkeypatch.setattr("vshape.exact.solving.COMPILED_FROM", 0)
    monkeypatch.setattr("vshape.exact.solving.dispatch", lambda instance, _: Schedule(instance))
    monkeypatch.setattr(linear_solver, "polish", lambda *_: False)


@settings(max_examples=200)
@given(instance=linear_instances())
def test_the_proof_agrees_with_all_permutations(unaided, instance):
    result = solve_exact(instance)
    assert result.proven_optimal
    assert result.schedule.score == oracle.least_score(instance)


@settings(max_examples=40)
@given(instance=linear_instances(9, 10))
def test_the_proof_agrees_with_the_programme_in_exact_numbers(instance):
    expected = solve_exact(instance).objective
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("vshape.exact.solving.COMPILED_FROM", 0)
        patch.setattr(linear_solver, "polish", lambda *_: False)
        assert solve_exact(instance).objective == expected


def test_the_larger_references_are_proven_and_closely_certified():
    for instance, order in oracle.references("larger_general"):
        best, result = Schedule(instance, order).total, solve_exact(instance)
        assert result.proven_optimal
        assert result.objective == best
        found = solve(instance, start=order, iterations=0, time_limit=60)
        assert max(lower_bound(instance), best * Fraction(99, 100)) <= found.lower_bound <= best


def test_many_identical_jobs_are_proven():
    instance = generate("repeated", 100)
    result = solve_exact(instance)
    assert result.proven_optimal
    assert result.objective <= solve(instance, iterations=2000).objective


def test_a_bound_that_does_not_fit_the_time_falls_back():
    instance = generate("general", 3000)
    assert solve(instance, iterations=0, time_limit=0.01).lower_bound == lower_bound(instance)
