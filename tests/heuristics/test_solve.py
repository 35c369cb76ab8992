import pickle
import random
import signal
from concurrent.futures import ThreadPoolExecutor
from fractions import Fraction
from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings

from experiments import generate
from experiments.paper import EXAMPLES
from heuristics import (
    LateAcceptance,
    MaxIterations,
    Metropolis,
    NoImprovement,
    Search,
    Target,
    TimeLimit,
    descend,
    improving,
    sideways,
    solve,
    start_schedule,
    tabu,
)
from heuristics.driver.plugins import HEURISTICS
from neighborhoods import Shift, State, Swap, moves
from tests import oracle
from vshape import InputError, Instance, Schedule
from vshape.exact import enumerate_optimum, solve_exact

ALL = list(HEURISTICS.built_in)


@pytest.mark.parametrize("example", EXAMPLES)
def test_tabu_finds_the_papers_optima(example):
    expected = Schedule(Instance.from_coefficients(example.optimum)).total
    assert solve(example.instance, iterations=300).objective == expected


@pytest.mark.parametrize("name", ["unit", "general"])
def test_tabu_finds_all_reference_optima(name):
    for instance, order in oracle.references(name):
        best = Schedule(instance, order).total
        result = solve(instance, iterations=3000, target=best)
        assert (result.objective, result.stopped_by) == (best, "target")


def test_tabu_needs_no_beam_up_to_fifty_jobs():
    for instance, order in oracle.references("unit"):
        if len(instance) <= 50:
            best = Schedule(instance, order).total
            assert (
                solve(instance, iterations=20_000, target=best, params={"rebuild": False}).objective == best
            )


@settings(max_examples=40)
@given(oracle.unit_instances(most=10))
def test_tabu_finds_the_optimum_of_awkward_instances(instance):
    best = enumerate_optimum(instance).total
    assert solve(instance, iterations=5000, target=best, start="random").objective == best


@pytest.mark.parametrize(
    ("heuristic", "params"),
    [("hill-climbing", {}), ("hill-climbing", {"strategy": "first"}), ("alternating", {})],
)
@settings(max_examples=50)
@given(case=oracle.ordered(oracle.instances()))
def test_descents_end_in_true_local_optima(heuristic, params, case):
    instance = case[0]
    for names in [["shift"], ["swap", "block-shift"]] + [
        ["v-shift", "exchange", "mirror"]
    ] * instance.is_unit:
        result = solve(
            instance, heuristic, neighborhood=names, start=Schedule(*case), params=params, iterations=9999
        )
        assert result.stopped_by == "local_optimum"
        for name in names:
            others = oracle.neighbours(name, instance, result.schedule.order)
            assert all(oracle.total(instance, other) >= result.objective for other in others)


@pytest.mark.parametrize("heuristic", ["annealing", "late-acceptance", "ils", "vns", "multi-start"])
@pytest.mark.parametrize("scale", ["1e-9", "1", "1e9"])
def test_defaults_work_at_any_scale(heuristic, scale):
    jobs = generate("general-steep", 8, 2)
    rates = [rate * Fraction(scale) for rate in jobs.rates]
    for instance in (Instance(rates), Instance(rates, base_times=jobs.base_times, weights=jobs.weights)):
        best = solve_exact(instance).objective
        assert solve(instance, heuristic, start="random", iterations=30_000, target=best).objective == best


@pytest.mark.parametrize("heuristic", ALL)
@pytest.mark.parametrize("family", ["u0.1", "general"])
def test_runs_are_reproducible_and_leave_no_trace(heuristic, family, capsys):
    def run(seed=7):
        result = solve(generate(family, 40), heuristic, start="random", seed=seed, iterations=150)
        return result.schedule, result.evaluations, [point.iteration for point in result.history]

    def surroundings():
        return random.getstate(), np.random.get_state()[1].tolist(), signal.getsignal(signal.SIGINT)  # noqa: NPY002

    before = surroundings()
    with ThreadPoolExecutor(2) as pool:
        assert list(pool.map(run, [7, 7])) == [run()] * 2 != [run(8)] * 2
    assert surroundings() == before and capsys.readouterr() == ("", "")


@pytest.mark.parametrize("heuristic", ALL)
@pytest.mark.parametrize(
    "rates", [[2], [1, 2], [0, 0, 0], [3, 1, 2], [5] * 30, [1, 1, 1, 1, 2], [4, 3, 2, 1]], ids=str
)
@pytest.mark.parametrize("neighborhood", [None, "mirror", "shift,swap,block-shift"])
def test_degenerate_instances_end(heuristic, rates, neighborhood):
    result = solve(rates, heuristic, neighborhood=neighborhood, iterations=100)
    assert result.iterations <= 100 and result.objective == solve_exact(rates).objective


def test_a_search_in_which_every_move_is_tabu_goes_on():
    result = solve(generate("u1", 6), iterations=500, params={"tenure": 10**9})
    assert (result.iterations, result.stopped_by) == (500, "iterations")


def test_long_moves_get_a_large_general_search_past_its_first_local_optimum():
    instance = generate("general-unweighted", 1000, 5)
    first = solve(instance, descend, iterations=10**6)
    target = first.objective * (1 - Fraction(1, 10**8))
    assert first.stopped_by == "finished"
    assert solve(instance, start=first.schedule, iterations=20_000, target=target).stopped_by == "target"


def test_no_moves_is_a_reason_to_stop():
    result = solve([5] * 30)
    assert (result.stopped_by, result.evaluations, result.proven_optimal) == ("no_moves", 0, True)


def test_stopping_rules_combine():
    instance = generate("u1", 30)
    assert solve(instance, stop=MaxIterations(50) | MaxIterations(20)).iterations == 20
    assert solve(instance, stop=MaxIterations(50) & MaxIterations(20)).iterations == 50
    assert solve(instance, stop=lambda search: search.iterations == 3).iterations == 3
    assert solve(instance, time_limit=0).stopped_by == "time_limit"
    result = solve(instance, idle_iterations=40)
    assert (result.stopped_by, result.iterations) == ("no_improvement", result.history[-1].iteration + 40)


def test_a_target_is_compared_exactly():
    instance = generate("consecutive", 200)
    start = start_schedule(instance).total
    assert solve(instance, iterations=5, target=start).stopped_by == "target"
    assert solve(instance, iterations=5, target=start - 1).stopped_by == "iterations"


def test_a_long_scan_can_be_stopped():
    result = solve(
        generate("u1", 3000), "hill-climbing", neighborhood="swap", stop=lambda s: s.state.evaluations > 0
    )
    assert 0 < result.evaluations < 100_000 and result.stopped_by == "stopping_rule"


def test_the_history_is_bounded_and_adds_up():
    instance = generate("u10", 60)
    result = solve(
        instance,
        "hill-climbing",
        neighborhood="shift",
        start="given",
        params={"strategy": "first"},
        iterations=5000,
    )
    history = result.history
    assert result.iterations > 600 and len(history) <= 512 and history[-1].excess == 0
    assert all(a.excess > b.excess and a.iteration < b.iteration for a, b in pairwise(history))
    assert abs(oracle.fraction(history[0].excess) / (Schedule(instance).total - result.objective) - 1) < 1e-3


def test_the_given_order_is_folded_only_where_needed():
    rates = [1, 5, 2, 4, 3]
    assert "folded" in solve(rates, start="given", iterations=0).notices[0]
    kept = solve(rates, start="given", neighborhood="shift", iterations=0)
    assert (kept.schedule.order, kept.notices) == ((0, 1, 2, 3, 4), ())


def test_callbacks_see_each_iteration_and_may_stop():
    seen = []
    result = solve(
        generate("u1", 20), callbacks=[lambda s: seen.append(s.iterations), lambda s: s.iterations == 4]
    )
    assert (seen, result.stopped_by) == ([1, 2, 3, 4], "callback")


def failing_with(error):
    def callback(search):
        if search.iterations == 9:
            raise error

    return callback


def test_the_best_schedule_survives_errors_and_interrupts():
    options = {"instance": generate("u1", 40), "start": "random"}
    expected = solve(**options, iterations=9).schedule
    interrupted = solve(**options, callbacks=[failing_with(KeyboardInterrupt)])
    assert (interrupted.schedule, interrupted.stopped_by) == (expected, "interrupt")
    with pytest.raises(ZeroDivisionError) as caught:
        solve(**options, callbacks=[failing_with(ZeroDivisionError)])
    assert caught.value.result.schedule == expected


def test_the_blocks_pickle_and_a_copied_search_runs_alike():
    rule = (MaxIterations(200) | TimeLimit(60)) | (NoImprovement(10**6) & Target(0))
    search = Search(start_schedule(generate("general", 15), "random"), Shift() | Swap(), stop=rule)
    blocks = (search, Metropolis(search.rng, 0.1), LateAcceptance(search.state), improving, sideways)
    twin, *_ = pickle.loads(pickle.dumps(blocks))
    result = search.run(tabu)
    assert pickle.loads(pickle.dumps(result)) == result and twin.run(tabu).schedule == result.schedule


def test_acceptance_rules():
    state = State(Schedule(Instance([3, 1, 2, 4])))
    listed = list(moves(state, Swap()))
    down, level, up = (next(m for m in listed if np.sign(m.size) == sign) for sign in (-1, 0, 1))
    assert [improving(m) for m in (down, level, up)] == [True, False, False]
    assert [sideways(m) for m in (down, level, up)] == [True, True, False]
    warm = Metropolis(np.random.default_rng(0), temperature=up.size)
    assert warm(down) and abs(np.mean([warm(up) for _ in range(4000)]) - np.exp(-1)) < 0.03
    late = LateAcceptance(state, length=2)
    assert not late(up)
    state.apply(down)
    back = next(m for m in moves(state, Swap()) if (m.first, m.last) == (down.first, down.last))
    assert [late(down), late(back)] == [True, True]


def test_the_second_condition_as_a_filter():
    instance = generate("u1", 18)
    result = solve(instance, iterations=2000, params={"second_condition": True, "rebuild": False})
    assert result.objective == solve_exact(instance).objective


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"heuristic": "taboo"}, "unknown heuristic 'taboo' .did you mean tabu"),
        ({"neighborhood": "shift,nope"}, "unknown neighbourhood 'nope'"),
        ({"start": "best"}, "unknown start"),
        ({"start": Schedule(Instance([1, 2, 3]))}, "another instance"),
        ({"seed": -1}, "seed"),
        ({"iterations": 1.5}, "iteration limit"),
        ({"time_limit": float("nan")}, "time limit"),
        ({"neighborhood": "mirror"}, "mirror needs equal base times.*but the weights differ"),
        ({"start": "inside-out"}, "inside-out start needs"),
        ({"params": {"tenure": -1}}, "tenure"),
    ],
)
def test_bad_arguments(options, message):
    with pytest.raises(InputError, match=message):
        solve(Instance([1, 2, 3], weights=[1, 2, 3]), **options)
