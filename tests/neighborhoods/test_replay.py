"""Segments and replay, against the plain oracle."""

from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from heuristics import solve
from neighborhoods import BlockShift, BlockSwap, Rearrangement, Shift, State, Swap, TailSwap, best_move, moves
from neighborhoods.engine.search_data import UNPRICED
from tests import shops
from tests.oracle import fraction
from vshape import Instance, Schedule

OBJECTIVES = ["total", "makespan", "mix:0.5", "norm:2", "tardiness", "lateness", "late-jobs"]


class Reversal(Rearrangement):
    """It carries separators too, and so whole machines."""

    def describe(self, row, size):
        return ([range(last, row - 1, -1)] for last in range(row + 1, size))


EVERY_KIND = Shift() | Swap() | BlockShift() | BlockSwap() | TailSwap() | Reversal()


def any_shop(**options):
    return st.sampled_from(OBJECTIVES).flatmap(lambda objective: shops.full_shops(objective, **options))


def outcome_of(instance, sequence):
    schedule = Schedule.trusted(instance, sequence)
    return shops.outcome(instance, schedule.plan, schedule.maintained)


def loop_price(state, move, cutoff=np.inf):
    state.engine.hold(move.member, move.first, move.last, move.detail, UNPRICED)
    return state.engine.plan.price(state.engine.segments, cutoff)


def hold_every_price(state):
    instance, plan = state.instance, state.engine.plan
    overrun, score = outcome_of(instance, state.order)
    tick = fraction(plan.shop.tick)
    for move in moves(state, EVERY_KIND):
        new_overrun, new_score = outcome_of(instance, state.preview(move))
        assert move.improves == ((new_overrun, new_score) < (overrun, score))
        if new_overrun == overrun:
            assert abs(fraction(move.delta) - (new_score - score)) <= fraction(move.error)
        true = new_score - score + fraction(plan.criteria.penalty) * (new_overrun - overrun) / tick
        assert loop_price(state, move) == pytest.approx(
            float(true), rel=1e-9, abs=1e-9 * (1 + abs(plan.cost))
        )


def is_told_by_floats(instance):
    """A rate of 1e-20 puts a job past closing time by less than floats can see."""
    return not State(Schedule(instance)).engine.tables.linear and all(
        rate == 0 or rate > 1e-9 for rate in instance.rates
    )


@settings(max_examples=200)
@given(shops.maintained_plans(any_shop(least=2).filter(is_told_by_floats)))
def test_every_move_costs_what_the_oracle_says_on_every_feature(case):
    instance, plan, maintained = case
    hold_every_price(State(Schedule(instance, plan=plan, maintained=maintained)))


@pytest.mark.parametrize("objective", ["total", "tardiness", "makespan"])
def test_every_move_costs_what_the_oracle_says_on_steep_growth(objective):
    rng = np.random.default_rng(1)
    instance = Instance(
        rng.integers(5, 60, 14).tolist(),
        base_times=rng.integers(1, 9, 14).tolist(),
        due_dates=(4 ** rng.integers(1, 16, 14)).tolist(),
        machines=2,
        objective=objective,
    )
    hold_every_price(State(Schedule(instance, rng.permutation(14).tolist())))


@settings(max_examples=80)
@given(shops.maintained_plans(any_shop(least=2)))
def test_the_best_move_is_the_best_by_the_oracle(case):
    instance, plan, maintained = case
    state = State(Schedule(instance, plan=plan, maintained=maintained))
    outcomes = [outcome_of(instance, state.preview(move)) for move in moves(state, Shift() | Swap())]
    best = best_move(state, Shift() | Swap())
    assert (best and outcome_of(instance, state.preview(best))) == min(outcomes, default=None)


@settings(max_examples=60)
@given(shops.maintained_plans(any_shop(least=2)))
def test_shifts_reach_every_lawful_place(case):
    instance, plan, maintained = case
    state = State(Schedule(instance, plan=plan, maintained=maintained))
    order, listed = (
        state.order.tolist(),
        {outcome_of(instance, state.preview(move)) for move in moves(state, Shift())},
    )
    for job in range(len(instance)) if not maintained else ():
        rest = [item for item in order if item != job]
        for position in range(len(order)):
            outcome = outcome_of(instance, np.array([*rest[:position], job, *rest[position:]]))
            assert outcome in {None, outcome_of(instance, state.order), *listed}


@pytest.mark.parametrize("objective", ["total", "tardiness", "lateness", "makespan"])
@pytest.mark.parametrize("seed", range(4))
def test_a_slide_never_hides_a_move_where_times_are_smooth(objective, seed):
    rng, size = np.random.default_rng(seed), 16
    instance = Instance(
        [Fraction(int(each), 200) for each in rng.integers(0, 20, size)],
        base_times=rng.integers(1, 20, size).tolist(),
        weights=rng.integers(1, 5, size).tolist(),
        release_times=rng.integers(0, 60, size).tolist() if seed % 2 else None,
        due_dates=rng.integers(0, 120, size).tolist(),
        machines=2 + seed // 2,
        objective=objective,
    )
    state = State(Schedule(instance, rng.permutation(size).tolist()))
    for move in moves(state, EVERY_KIND):
        price = loop_price(state, move)
        assert loop_price(state, move, price + 1e-6) == pytest.approx(price, abs=1e-7)


@settings(max_examples=80)
@given(any_shop(most=4), st.sampled_from([None, "tabu", "annealing", "iterated-greedy"]))
def test_a_checked_search_finds_the_optimum_of_a_tiny_shop(instance, heuristic):
    solve(instance, heuristic, iterations=30, check=True)
    found = solve(instance, heuristic, iterations=20_000 if heuristic == "annealing" else 600).schedule
    if is_told_by_floats(instance) and heuristic is None:
        assert outcome_of(instance, found.array) == shops.best_outcome(instance)
