"""`price_move` inside `Neighborhood.price`, where a scan is already under way."""

import numpy as np
import pytest

from experiments import generate
from heuristics import solve
from neighborhoods import Neighborhood, State, compose_shifts, moves, price_move
from tests.shops import score
from vshape import Schedule
from vshape.model.sequences import plan_of

INSTANCES = {
    "paper": generate("u1", 12),
    "linear": generate("general", 12),
    "shop": generate("machines:3", 12),
}


class AdjacentSwap(Neighborhood):
    def price(self, state, rows):
        for row in rows[: state.size - 1 - rows.start]:
            move = price_move(state, compose_shifts((row, row + 1)))
            state.offer(row, row + 1, move.delta, error=move.error)

    def apply(self, order, first, last, detail):
        order[[first, last]] = order[[last, first]]


def scores_after_each_swap(schedule):
    order = State(schedule).order.tolist()
    swapped = ([*order[:k], order[k + 1], order[k], *order[k + 2 :]] for k in range(len(order) - 1))
    return np.array([score(schedule.instance, plan_of(schedule.instance, each)) for each in swapped])


@pytest.mark.parametrize("kind", INSTANCES)
def test_every_move_is_listed_with_its_true_delta(kind):
    schedule = Schedule(INSTANCES[kind])
    deltas = scores_after_each_swap(schedule) - score(schedule.instance, schedule.plan)
    listed = [float(move.delta) for move in moves(State(schedule), AdjacentSwap())]
    assert listed == pytest.approx(deltas.astype(float), rel=1e-3)


@pytest.mark.parametrize("kind", INSTANCES)
def test_hill_climbing_ends_in_a_true_local_optimum(kind):
    result = solve(
        INSTANCES[kind], "hill-climbing", neighborhood=AdjacentSwap(), start="given", iterations=999
    )
    assert result.stopped_by == "local_optimum"
    assert min(scores_after_each_swap(result.schedule)) >= result.schedule.score
