"""Moves in shops, held against the plain oracle."""

from fractions import Fraction
from functools import cache, partial
from itertools import combinations_with_replacement

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from neighborhoods import (
    BlockShift,
    BlockSwap,
    Shift,
    State,
    Swap,
    TailSwap,
    best_move,
    compose_shifts,
    moves,
    price_move,
    random_move,
)
from tests.shops import Walking, planned, score, shops
from vshape import InputError, Instance, Schedule
from vshape.model.sequences import plan_of

EVERY_MOVE = Shift() | Swap() | BlockShift() | BlockSwap() | TailSwap()
CASES = [
    *(
        (objective, "linear")
        for objective in ("total", "makespan", "mix:0.5", "norm:2", "lateness", "late-jobs")
    ),
    *(("tardiness", law) for law in ("linear", "step", Walking)),
]


def exact(number):
    return Fraction(*map(int, number.as_integer_ratio()))


def score_of(state, sequence):
    return score(state.instance, plan_of(state.instance, list(sequence)))


def block_exchanges(state):
    """Every sequence that exchanging two blocks of up to three jobs, or two tails, can give."""
    order, jobs = state.order.tolist(), len(state.instance)
    for a, b, c, d in combinations_with_replacement(range(state.size + 1), 4):
        first, between, second = order[a:b], order[b:c], order[c:d]
        are_tails = (
            all(end == state.size or order[end] >= jobs for end in (b, d)) and max(between, default=0) >= jobs
        )
        if max(first + second, default=jobs) < jobs and (max(len(first), len(second)) <= 3 or are_tails):
            yield order[:a] + second + between + first + order[d:]


@pytest.mark.parametrize(("objective", "law"), CASES)
@settings(max_examples=15)
@given(st.data())
def test_every_price_and_the_best_move_are_right(objective, law, data):
    instance, plan = data.draw(planned(shops(objective, least=2, most=7, laws=[law])))
    state, rng = State(Schedule(instance, plan=plan)), np.random.default_rng(0)
    scored = cache(partial(score_of, state))  # Many moves lead to the same plan.
    for _ in range(2):
        now = scored(tuple(state.order))
        for move in moves(state, EVERY_MOVE):
            delta = scored(tuple(state.preview(move))) - now
            assert abs(exact(move.delta) - delta) <= exact(move.error)
            assert (move.size > 0, move.improves) == (delta > 0, delta < 0)
        least = min(value for each in block_exchanges(state) if (value := scored(tuple(each))) is not None)
        best = best_move(state, EVERY_MOVE, improving=True)
        assert (score_of(state, state.preview(best)) if best else now) == min(least, now)
        if drawn := random_move(state, EVERY_MOVE, rng):
            state.apply(drawn)


def test_an_unlawful_move_is_refused_by_name():
    state = State(Schedule(Instance([1, 2], names="AB", after=[[], ["A"]])))
    assert list(moves(state, EVERY_MOVE)) == []
    with pytest.raises(InputError, match=r"unlawful.*'A'"):
        price_move(state, compose_shifts((0, 1)))


def test_steep_growth_past_the_range_of_floats_is_priced_exactly():
    state = State(Schedule(Instance([10**90 + job for job in range(9)], machines=2)))
    listed = list(moves(state, "shift"))
    assert listed and all(move.improves == (state.exact_delta(move) < 0) for move in listed)


def test_block_swaps_work_on_one_machine_too():
    state = State(Schedule(Instance([3, 1, 4, 2], base_times=[1, 2, 3, 4])))
    found = {tuple(state.preview(move).tolist()) for move in moves(state, BlockSwap(2) | TailSwap())}
    assert found == {
        (1, 2, 0, 3),
        (2, 0, 1, 3),
        (0, 2, 3, 1),
        (0, 3, 1, 2),
        (2, 3, 0, 1),
        (2, 3, 1, 0),
        (3, 2, 0, 1),
    }
