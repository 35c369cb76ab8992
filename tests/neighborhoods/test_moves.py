import pickle
from collections import Counter

import numpy as np
import pytest
from hypothesis import given, settings

from experiments import generate
from heuristics import solve
from heuristics.blocks.acceptance.second_condition import meets_second_condition
from neighborhoods import (
    BlockShift,
    Exchange,
    Mirror,
    Shift,
    State,
    Swap,
    TabuMemory,
    VShift,
    best_move,
    compose_shifts,
    moves,
    price_move,
    random_move,
)
from neighborhoods.names import NEIGHBORHOODS
from tests import oracle
from vshape import InputError, Instance, Schedule, theory

V_SHAPED, GENERAL = ["v-shift", "exchange", "mirror"], ["shift", "swap", "block-shift"]


def state_for(name, case):
    schedule = Schedule(*case)
    return State(schedule.folded() if name in V_SHAPED else schedule)


def price_candidate(state, move):
    return oracle.total(state.instance, state.preview(move)) - oracle.total(state.instance, state.order)


def check_deltas(name, case):
    state, neighborhood = state_for(name, case), NEIGHBORHOODS.find(name)()
    before, start, deltas = state.order.copy(), oracle.total(state.instance, state.order), []
    for move in moves(state, neighborhood):
        state.apply(move)
        deltas.append(true := oracle.total(state.instance, state.order) - start)
        assert name in GENERAL or oracle.is_v(list(state.schedule.rates))
        state.undo(move)
        assert (state.order == before).all()
        assert abs(oracle.fraction(move.delta) - true) <= oracle.fraction(move.error) <= abs(true) / 1000
        assert (move.improves, move.size < 0, move.size > 0) == (true < 0, true < 0, true > 0)
    others = oracle.neighbours(name, state.instance, before)
    defined = {oracle.total(state.instance, other) - start for other in others}
    # With several smallest jobs, which exchanges cross the minimum is open, so any swap may be one.
    allowed = oracle.neighbours("swap", state.instance, before) if name == "exchange" else others
    assert set(deltas) <= {oracle.total(state.instance, other) - start for other in allowed} | {0}
    # Among equal rates, one shift or exchange in a V can amount to several of the library's moves.
    if name in (*GENERAL, "mirror") or len(set(state.instance.rates)) == state.size:
        assert defined - {0} <= set(deltas)
    assert state.best.total == start + min([0, *deltas])

    best = best_move(state, neighborhood)
    assert (best and price_candidate(state, best)) == min(deltas, default=None)
    for exact_ties in (True, False):
        better = best_move(state, neighborhood, improving=True, exact_ties=exact_ties)
        assert (better is not None) == (min(deltas, default=0) < 0)
        assert better is None or price_candidate(state, better) < 0


@pytest.mark.parametrize("name", V_SHAPED)
@settings(max_examples=150)
@given(case=oracle.ordered(oracle.unit_instances(most=12)))
def test_v_shaped_moves_agree_with_exact_re_evaluation(name, case):
    check_deltas(name, case)


@pytest.mark.parametrize("name", GENERAL)
@settings(max_examples=100)
@given(case=oracle.ordered(oracle.instances(most=7)))
def test_general_moves_agree_with_exact_re_evaluation(name, case):
    check_deltas(name, case)


def awkward_large_instances():
    rng = np.random.default_rng(5)
    for top in (10**-6, 1, 10**4, 10**17):
        rates = [int(value) * top for value in rng.integers(1, 9, 75)]
        yield Instance(rates)
        yield Instance(
            rates, base_times=rng.integers(0, 50, 75), weights=rng.integers(0, 9, 75), start_time=3
        )
    yield Instance([10.0 ** int(power) for power in rng.integers(-17, 17, 75)])


@pytest.mark.parametrize("neighborhood", [Shift(), BlockShift(), Shift().one_way("left")], ids=repr)
@pytest.mark.parametrize("instance", list(awkward_large_instances()))
def test_the_vectorised_screen_hides_no_move(neighborhood, instance):
    """Listing all moves does not use the screen. Asking for the improving ones does."""
    for iterations in (0, 60):
        state = State(
            solve(instance, "ils", neighborhood="shift", start="given", iterations=iterations).schedule
        )
        for rows in (range(3, 5), range(30, 75)):
            listed = list(moves(state, neighborhood, rows=rows))
            before = state.evaluations
            improving = list(moves(state, neighborhood, rows=rows, improving=True))
            assert state.evaluations - before == len(listed)
            assert Counter((m.first, m.last, m.detail) for m in improving) == Counter(
                (m.first, m.last, m.detail) for m in listed if m.improves
            )
            for min_span in (0, 2, 20):
                long = [move for move in listed if move.last - move.first >= min_span]
                best = best_move(state, neighborhood, rows=rows, min_span=min_span)
                assert bool(best) == bool(long)
                assert not best or best.delta - best.error <= min(move.delta + move.error for move in long)


@given(oracle.ordered(oracle.instances(least=3)))
def test_the_best_so_far_is_exact_along_a_random_walk(case):
    state, rng = State(Schedule(*case)), np.random.default_rng(0)
    best = oracle.total(*case)
    for step in range(40):
        if step % 13 == 12:
            improved = state.jump_to(rng.permutation(state.size))
        else:
            move = random_move(state, Shift() | Swap(), rng)
            improved = move is not None and state.apply(move)
        now = oracle.total(state.instance, state.order)
        assert improved == (now < best)
        best = min(best, now)
        assert state.best.total == best and state.compare(state.best_order) == (now > best)


@given(oracle.ordered(oracle.instances(least=5)))
def test_any_single_move_can_be_priced(case):
    state = State(Schedule(*case))
    a, b, c, d, e, *rest = case[1]
    for blocks, expected in [
        (compose_shifts((0, 3), (4, 1)), [b, e, c, d, a]),
        ([range(4, 2, -1), range(1, 3)], [a, e, d, b, c]),
        ([range(5)], [a, b, c, d, e]),
    ]:
        move = price_move(state, blocks)
        assert state.preview(move).tolist() == expected + rest
        assert abs(oracle.fraction(move.delta) - price_candidate(state, move)) <= oracle.fraction(move.error)


@pytest.mark.parametrize("blocks", [[range(2), range(3, 4)], [range(9)], [range(0, 4, 2)], [(0, 1)], []])
def test_blocks_must_tile_a_stretch(blocks):
    with pytest.raises(InputError, match="cover one stretch"):
        price_move(State(Schedule(Instance([1, 2, 3, 4]))), blocks)


def test_tabu_moves_are_passed_over_unless_they_give_a_new_best():
    state = State(Schedule(generate("u1", 12)))
    memory, best = TabuMemory(state), best_move(state, Shift())
    memory.record(best, tenure=5)
    assert best_move(state, Shift(), tabu=memory).delta == best.delta

    state = State(solve(state.instance, "hill-climbing", neighborhood="shift").schedule)
    memory, least_bad = TabuMemory(state), best_move(state, Shift())
    memory.record(least_bad, tenure=5)
    other = best_move(state, Shift(), tabu=memory)
    assert not {other.first, other.last} & {least_bad.first, least_bad.last}


def test_random_moves_reach_the_whole_union():
    state, rng = State(Schedule(generate("u1", 8)).folded()), np.random.default_rng(1)
    union = VShift() | Exchange() | Mirror()
    drawn = [random_move(state, union, rng) for _ in range(500)]
    assert {(m.neighborhood, m.first, m.last) for m in drawn} == {
        (m.neighborhood, m.first, m.last) for m in moves(state, union)
    }


def test_stale_moves_are_refused():
    state = State(Schedule(Instance([1, 2, 3, 4])))
    first, second, *_ = moves(state, Shift())
    state.apply(first)
    for action in (state.apply, state.undo):
        with pytest.raises(ValueError, match="move"):
            action(second)


def test_states_and_moves_pickle():
    state = State(Schedule(generate("general", 9)))
    move = best_move(state, Shift() | BlockShift())
    twin, same_move = pickle.loads(pickle.dumps((state, move)))
    assert twin.apply(same_move) and twin.schedule.total == state.schedule.total + state.exact_delta(move)


def test_v_shaped_moves_exist_only_in_a_v():
    assert best_move(State(Schedule(Instance([5, 1, 4, 2, 3]))), VShift() | Mirror()) is None
    with pytest.raises(InputError, match="weights differ"):
        best_move(State(Schedule(Instance([3, 2, 1], weights=[1, 2, 3]))), VShift())


@given(oracle.ordered(oracle.unit_instances(least=4)))
def test_the_second_condition_on_a_state(case):
    schedule = Schedule(*case).folded()
    assert meets_second_condition(State(schedule)) == (not theory.theorem_2_violations(schedule))
