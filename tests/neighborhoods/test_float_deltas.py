"""Deltas from plain floats, which long schedules use before they turn to balls."""

from fractions import Fraction

import numpy as np
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st

from examples.own_objective import SquaredTardiness
from experiments import generate
from neighborhoods import State
from neighborhoods.engine import float_deltas
from tests import oracle
from vshape import Schedule
from vshape.arithmetic.ball import is_sharp


def checked_delta(state, first, stretch):
    """The ball for putting `stretch` at `first`, once it is seen to hold the exact delta."""
    engine, instance = state.engine, state.instance
    engine.candidate[:] = state.order
    engine.candidate[first : first + len(stretch)] = stretch
    ball = engine.float_delta(first, first + len(stretch) - 1)
    true = oracle.score(instance, engine.candidate) - oracle.score(instance, state.order)
    unit = Fraction(2) ** (256 * ball.exponent)
    assert abs(Fraction(ball.value) * unit - true) <= Fraction(ball.error) * unit
    return ball


@pytest.mark.parametrize("objective", ["tardiness", "norm:2", SquaredTardiness])
@settings(max_examples=150)
@given(data=st.data())
def test_a_float_delta_holds_the_exact_one(objective, data):
    instance, order = data.draw(oracle.ordered(oracle.dated_instances(objective, least=2)))
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(float_deltas, "_WORTH_COMPILING_FROM", 1)
        state = State(Schedule(instance, order))
    assume(state.engine.has_float_delta)
    for first in range(state.size - 1):
        for stop in range(first + 2, state.size + 1):
            checked_delta(state, first, np.roll(state.order[first:stop], 1))


@pytest.mark.parametrize("family", ["due", "due-classic"])
def test_float_deltas_of_long_schedules_are_nearly_always_sharp(family):
    state, rng = State(Schedule(generate(family, 100).with_objective("tardiness"))), np.random.default_rng(0)
    stretches = [(first, rng.permutation(state.order[first : first + 5])) for first in range(0, 96, 2)]
    moved = [each for each in stretches if (each[1] != state.order[each[0] :][:5]).any()]
    assert sum(is_sharp(checked_delta(state, *each)) for each in moved) >= 0.9 * len(moved)
