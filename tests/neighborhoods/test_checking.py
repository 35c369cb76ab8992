import numpy as np
import pytest

from examples.python_neighborhood import AdjacentSwap
from experiments import generate
from heuristics import solve
from neighborhoods import Neighborhood, NeighborhoodError, State, check_neighborhood, moves
from neighborhoods.names import NEIGHBORHOODS
from tests import oracle
from vshape import InputError, Instance, Schedule


class Floats(AdjacentSwap):
    """Whole arrays of float deltas, by re-evaluation."""

    factor, error = 1, None

    def price(self, state, rows):
        firsts, deltas = np.arange(rows.start, min(rows.stop, state.size - 1)), []
        for first in firsts:
            order = state.order.copy()
            self.apply(order, first, first + 1, 0)
            deltas.append(
                float(oracle.total(state.instance, order) - oracle.total(state.instance, state.order))
            )
        state.offer(firsts, firsts + 1, self.factor * np.array(deltas), error=self.error)


class WrongDelta(Floats):
    factor = 1.01


class WrongApply(AdjacentSwap):
    def apply(self, order, first, last, detail):
        order[first] = order[last]


class IdleApply(AdjacentSwap):
    def apply(self, order, first, last, detail):
        pass


class WrongUndo(AdjacentSwap):
    def undo(self, order, first, last, detail):
        pass


class Empty(AdjacentSwap):
    def price(self, state, rows):
        pass


@pytest.mark.parametrize("name", NEIGHBORHOODS.built_in)
def test_built_in_neighbourhoods_pass(name):
    shops = {"two machines": Instance(range(9), machines=2)} if name == "tail-swap" else None
    assert check_neighborhood(NEIGHBORHOODS.find(name)(), shops) > 50


@pytest.mark.parametrize(
    ("faulty", "message"),
    [
        (
            WrongDelta,
            r"claimed delta is -?[\d.]+ but the true delta .* is -?[\d.]+, .*first=0.*'plain rates'",
        ),
        (WrongApply, "apply loses or repeats a job"),
        (IdleApply, "true delta of what apply does is 0"),
        (WrongUndo, "undo does not restore"),
        (Empty, "offered no move"),
    ],
)
def test_faults_are_named(faulty, message):
    with pytest.raises(NeighborhoodError, match=message):
        check_neighborhood(faulty())


def test_checking_during_a_run():
    with pytest.raises(NeighborhoodError, match="iteration 1") as caught:
        solve(generate("u1", 8), "hill-climbing", neighborhood=WrongDelta(), start="given", check=True)
    assert caught.value.result.stopped_by == "error"
    assert solve(generate("u1", 8), check=True, iterations=200).iterations == 200


@pytest.mark.parametrize("error", [None, 1e-3])
def test_float_deltas_in_the_users_units(error):
    neighborhood = Floats()
    neighborhood.error = error
    instances = {"scaled": Instance([3, 1, 4, 2, 5], base_times=[7] * 5), "general": generate("general", 6)}
    assert check_neighborhood(neighborhood, instances) == 4 * (4 + 5)


def test_floats_without_an_error_bound_cannot_corrupt_the_best():
    lying = Floats()
    lying.factor = -1
    state = State(Schedule(generate("general", 8)))
    for move in moves(state, lying):
        assert move.improves == (state.exact_delta(move) < 0)


def test_a_move_outside_the_schedule_is_refused():
    class Outside(Neighborhood):
        apply = AdjacentSwap.apply

        def price(self, state, rows):
            state.offer(0, 99, -1)

    with pytest.raises(InputError, match="positions 0 to 99"):
        solve([1, 2, 3], neighborhood=Outside())
