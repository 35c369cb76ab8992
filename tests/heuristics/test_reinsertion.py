"""Prices of time, and reinsertion by them, for the tardiness of many jobs with constant times."""

from itertools import product

import numpy as np
import pytest

from experiments import generate
from heuristics import MaxIterations, Search, dynasearch_ils, reinsertion_of, solve
from tests import oracle
from vshape import Instance
from vshape.construction.reinsertion.prices import JOB, TimePrices
from vshape.construction.reinsertion.rebuilding import Reinsertion, suits_reinsertion
from vshape.construction.reinsertion.slots import SLOT, choose_slots

CLASSIC = generate("due-classic:0.5:0.6", 400).with_objective("tardiness")


def cost_of(jobs):
    time = cost = 0
    for length, weight, due in jobs.tolist():
        time += length
        cost += weight * max(time - due, 0)
    return cost


@pytest.mark.parametrize("seed", range(10))
def test_a_wide_beam_takes_the_best_slots_and_a_narrow_one_places_every_job(seed):
    rng = np.random.default_rng(seed)
    jobs = np.array([tuple(rng.integers(1, (20, 9, 70))) for _ in range(10)], JOB)
    positions = rng.permutation([*range(10), *range(5), *range(5)])
    prices, slots = TimePrices(jobs, 1.0, lambda: None), np.zeros(len(positions), SLOT)
    slots["job"], slots["position"], slots["bit"] = jobs[positions], positions, (positions < 5) << positions
    slots["charge"] = rng.integers(100, size=len(slots))
    choices = product(*(np.flatnonzero(positions == job) for job in range(10)))
    least = min(cost_of(slots["job"][sorted(choice)]) for choice in choices)
    assert cost_of(jobs[choose_slots(slots, prices, 16)]) == least
    assert sorted(choose_slots(slots, prices, 1)) == list(range(10))


def test_the_prices_alone_give_a_good_order():
    found = solve(CLASSIC, iterations=150).objective
    order = Reinsertion(CLASSIC, float(found), lambda: None).first_order()
    assert oracle.score(CLASSIC, order) < 1.05 * found


def test_reinsertions_beat_twice_as_many_iterations_of_kicks(monkeypatch):
    found = solve(CLASSIC, iterations=150).objective
    monkeypatch.setattr(dynasearch_ils, "reinsertion_of", lambda search: None)
    assert found < solve(CLASSIC, iterations=300).objective


def test_a_reinsertion_leaves_the_state_alone_and_takes_any_kind_of_order():
    start = solve(CLASSIC, iterations=0).schedule
    search = Search(start, "shift", stop=MaxIterations(1))
    reinsertion = reinsertion_of(search)
    rebuilt = [reinsertion.rebuild(order, np.random.default_rng(0)) for order in (start, list(start))]
    assert search.state.schedule == start
    assert rebuilt[0].tolist() == rebuilt[1].tolist() and sorted(rebuilt[0]) == list(range(400))


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    "changes",
    [
        {"due_dates": [None, 900, -5] * 50},
        {"due_dates": [None] * 149 + [0]},
        {"weights": [0, 0, 3] * 50, "start_time": "1000.3"},
        {"base_times": [1] * 150, "weights": [1] * 150, "due_dates": [40, 90] * 75},
        {"base_times": ["1e-9", "1e9", "0.1"] * 50, "weights": ["1e8", "1e-8"] * 75},
    ],
)
def test_odd_jobs_are_rebuilt_into_orders(changes):
    usual = {name: getattr(CLASSIC, name)[:150] for name in ("base_times", "weights")}
    instance = Instance(
        [0] * 150, objective="tardiness", **usual | {"due_dates": range(0, 4500, 30)} | changes
    )
    reinsertion = Reinsertion(instance, float(solve(instance, iterations=0).objective), lambda: None)
    order, rng = reinsertion.first_order(), np.random.default_rng(0)
    for _ in range(10):
        order = reinsertion.rebuild(order, rng)
        assert sorted(order) == list(range(150))


def test_only_constant_times_without_waits_suit_it():
    others = [generate(family, 9).with_objective("tardiness") for family in ("due", "due-released", "shop")]
    assert suits_reinsertion(CLASSIC)
    assert not any(map(suits_reinsertion, [*others, CLASSIC.with_objective("lateness")]))
