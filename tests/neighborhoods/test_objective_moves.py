import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from examples.compiled_neighborhood import Reversal
from examples.described_neighborhood import Leapfrog
from examples.own_objective import SquaredTardiness
from examples.python_neighborhood import AdjacentSwap
from experiments import generate
from heuristics import descend, solve
from neighborhoods import Shift, State, TabuMemory, best_move, kernels, moves, random_move
from tests import oracle
from vshape import InputError, Instance, Schedule

GENERAL = ["shift", "swap", "block-shift"]


def price_candidate(state, move):
    return oracle.score(state.instance, state.preview(move)) - oracle.score(state.instance, state.order)


def check_prices(state, neighborhood):
    """Every price is right, and asking for the best or the improving moves, which screens, hides none."""
    deltas = []
    for move in moves(state, neighborhood):
        deltas.append(true := price_candidate(state, move))
        assert abs(oracle.fraction(move.delta) - true) <= oracle.fraction(move.error) <= abs(true) / 1000
    improving = [price_candidate(state, move) for move in moves(state, neighborhood, improving=True)]
    assert sorted(improving) == sorted(delta for delta in deltas if delta < 0)
    best = best_move(state, neighborhood)
    assert (best and price_candidate(state, best)) == min(deltas, default=None)
    assert bool(best_move(state, neighborhood, improving=True, exact_ties=False)) == bool(improving)
    return deltas


@pytest.mark.parametrize("objective", [*oracle.OBJECTIVES, SquaredTardiness])
@settings(max_examples=70)
@given(data=st.data())
def test_general_moves_agree_with_exact_re_evaluation(objective, data):
    instance, order = data.draw(oracle.ordered(oracle.dated_instances(objective)))
    state, start, rng = (
        State(Schedule(instance, order)),
        oracle.score(instance, order),
        np.random.default_rng(0),
    )
    for name in GENERAL:
        defined = {
            oracle.score(instance, other) - start for other in oracle.neighbours(name, instance, order)
        }
        assert set(check_prices(state, name)) - {0} == defined - {0}
    best = start
    for _ in range(8):
        if move := random_move(state, GENERAL, rng):
            assert abs(oracle.fraction(move.delta) - price_candidate(state, move)) <= oracle.fraction(
                move.error
            )
            state.apply(move)
            best = min(best, oracle.score(instance, state.order))
    assert state.best.score == best
    descend(state, GENERAL)
    others = [other for name in GENERAL for other in oracle.neighbours(name, instance, state.order)]
    assert all(oracle.score(instance, other) >= state.schedule.score for other in others)


@pytest.mark.parametrize("objective", ["makespan", "mix:0.25", "norm:2"])
@given(case=oracle.ordered(oracle.unit_instances(most=7)))
def test_v_shaped_moves_under_other_objectives(objective, case):
    instance = case[0].with_objective(objective)
    state = State(Schedule(instance, case[1]).folded())
    check_prices(state, "v-shift,exchange")
    mirrored = {
        oracle.score(instance, other) - state.schedule.score
        for other in oracle.neighbours("mirror", instance, state.order)
    }
    assert set(check_prices(state, "mirror")) - {0} == mirrored - {0}


@pytest.mark.parametrize("objective", ["total", "mix:0.25", "tardiness", "lateness"])
@pytest.mark.parametrize("family", ["due", "due-released", "due-classic"])
@pytest.mark.parametrize("neighborhood", [AdjacentSwap(), Reversal(), Leapfrog()], ids=repr)
def test_deltas_written_for_the_total_are_never_trusted_elsewhere(neighborhood, family, objective):
    state = State(Schedule(generate(family, 8, 2).with_objective(objective)))
    assert len(check_prices(state, neighborhood)) >= 7
    descend(state, neighborhood)
    assert min(check_prices(state, neighborhood)) >= 0


@pytest.mark.parametrize("family", ["due", "due-released", "due-classic"])
def test_a_long_descent_ends_in_a_true_local_optimum(family):
    state = State(Schedule(generate(family, 140, 1).with_objective("tardiness")))
    descend(state)
    assert not any(move.improves for move in moves(state, "shift,swap"))


def test_v_shaped_moves_are_the_default_only_where_optima_are():
    jobs = Instance([1, 2, 3, 4], due_dates=[9, 9, 3, 20])
    assert {solve(jobs, objective=name, iterations=1).neighborhood for name in ("norm:3", "mix:0.1")} == {
        "v-shift,exchange,mirror"
    }
    with pytest.raises(InputError, match="needs V-shaped optima, but the objective is tardiness"):
        solve(jobs, objective="tardiness", neighborhood="mirror")


@kernels.kernel
def peek(profile, position):
    return kernels.kind_at(profile, position)


def test_no_public_door_lets_a_kernel_leave_its_arrays():
    state = State(Schedule(generate("general", 6)))
    Shift().price(state, range(-(10**7), 5))
    Shift().price(state, range(3, 10**30))
    assert state.evaluations == 8 * 5
    with pytest.raises(InputError, match="TabuMemory is for 2 jobs"):
        best_move(state, Shift(), tabu=TabuMemory(State(Schedule(Instance([1, 2])))))
    with pytest.raises(IndexError, match="outside the schedule"):
        peek(state.profile, 10**7)
    with pytest.raises(InputError, match="each job index"):
        state.jump_to(np.array([0, 1, 2, 3, 4, 10**7]))
