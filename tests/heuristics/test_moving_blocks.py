"""The blocks that move a search's state: descents, perturbations, walks and tabu runs."""

from itertools import islice

import numpy as np
import pytest

from experiments import generate
from heuristics import (
    MaxIterations,
    Search,
    descend,
    diversify,
    improve,
    kick,
    repair,
    scramble,
    second_criterion,
    slacken,
    start_schedule,
    tabu_run,
    walk,
)
from neighborhoods import best_move
from tests import oracle, shops
from vshape import Instance, Schedule
from vshape.construction.beam import Beam

V_MOVES = "v-shift,exchange,mirror"
DUE = generate("due", 60).with_objective("tardiness")


def search_on(instance, neighborhood="shift,swap", start="random", iterations=10**6, seed=0):
    return Search(
        start_schedule(instance, start, seed), neighborhood, stop=MaxIterations(iterations), seed=seed
    )


def is_local_optimum(search):
    return best_move(search.state, search.neighborhood, improving=True) is None


def changed_by(action, search):
    """The positions that hold another job afterwards, and what the action returned."""
    before = search.state.order.copy()
    returned = action(search)
    return np.flatnonzero(before != search.state.order).tolist(), returned


@pytest.mark.parametrize(
    "instance",
    [
        generate("general", 40),
        generate("general", 300),
        DUE,
        generate("due", 140).with_objective("tardiness"),
    ],
    ids=["scans", "sweeps", "compounds", "rows"],
)
def test_a_descent_ends_in_a_local_optimum(instance):
    search = search_on(instance)
    descend(search)
    assert is_local_optimum(search) and not search.stopped_by


def test_a_descent_looks_far_when_nothing_near_helps():
    instance = Instance([0] * 40, due_dates=[*range(50, 89), 1], objective="late-jobs")
    descend(search := search_on(instance, start="given"))
    assert search.state.order[0] == 39


def test_a_descent_keeps_to_its_rows_and_its_reach():
    changed, _ = changed_by(lambda search: descend(search, rows=range(20, 30), reach=4), search_on(DUE))
    assert changed and set(changed) <= set(range(16, 34))


def test_a_compound_move_is_the_best_set_of_swaps_that_do_not_overlap():
    instance = generate("due-classic", 12).with_objective("tardiness")
    for seed in range(8):
        search = search_on(instance, "swap", iterations=1, seed=seed)
        order = search.state.order.tolist()
        score, gains = oracle.score(instance, order), [0] * (len(order) + 1)
        for last in range(len(order)):
            gains[last + 1] = gains[last]
            for first in range(last):
                swapped = order.copy()
                swapped[first], swapped[last] = order[last], order[first]
                gains[last + 1] = max(gains[last + 1], gains[first] + score - oracle.score(instance, swapped))
        second_criterion(search, width=None)
        descend(search, reach=12)
        assert score - oracle.score(instance, search.state.order) == gains[-1]


def test_a_repair_mends_a_kick_and_looks_at_little_else():
    search = search_on(DUE)
    descend(search), repair(search)
    before = search.evaluations
    repair(search)
    assert search.evaluations == before
    scramble(search, 3, 12)
    kicked = search.state.schedule
    repair(search)
    assert search.state.schedule < kicked


def test_improve_starts_from_the_order_that_it_is_given():
    instance = generate("u0.1", 30)
    stopped, search = search_on(instance, V_MOVES, iterations=0), search_on(instance, V_MOVES)
    order = np.random.default_rng(0).permutation(30)
    assert improve(search, order) < improve(stopped, order) == Schedule(instance, order).folded()
    assert is_local_optimum(search) and search.result().notices == ()


def test_a_kick_stays_within_a_short_stretch_at_any_depth():
    search, touched = search_on(generate("general", 300)), set()
    for _ in range(400):
        changed, rows = changed_by(lambda search: kick(search, 4), search)
        assert set(changed) <= set(rows) and len(rows) < 40
        assert not changed or changed[-1] - changed[0] < 12
        touched |= set(changed)
    assert len(touched) > 280 and {0, 299} <= touched


def test_a_kick_by_v_shaped_moves_makes_as_many_as_its_strength():
    search = search_on(generate("u1", 30), V_MOVES)
    for strength in (0, 1, 5):
        before = search.state.engine.changes
        kick(search, strength)
        assert search.state.engine.changes - before == strength and search.state.schedule.is_v_shaped


@pytest.mark.parametrize("disturb", [kick, scramble])
def test_in_a_shop_a_disturbance_moves_jobs_between_machines_that_allow_them(disturb):
    search = search_on(generate("speeds", 30))
    before = search.state.schedule.plan
    for _ in range(10):
        disturb(search, 3)
        assert shops.score(search.instance, search.state.schedule.plan) is not None
    assert list(map(len, search.state.schedule.plan)) != list(map(len, before))


@pytest.mark.parametrize("swaps", [1, 3])
def test_scrambling_exchanges_pairs_within_its_stretch(swaps):
    search = search_on(DUE)
    outcomes = [changed_by(lambda search: scramble(search, swaps, 15), search) for _ in range(50)]
    assert all(len(rows) == 15 and set(changed) <= set(rows) for changed, rows in outcomes)
    assert max(len(changed) for changed, _ in outcomes) == 2 * swaps
    assert len({rows for _, rows in outcomes}) > 10


@pytest.mark.parametrize(
    ("objective", "expected"), [("late-jobs", [4, 3, 1, 0, 2]), ("tardiness", [1, 0, 2, 4, 3])]
)
def test_slackening_sorts_the_jobs_that_cost_nothing(objective, expected):
    """They all go first only if the late job loses nothing by that."""
    search = search_on(Instance([0] * 5, due_dates=[9, 8, 1, 7, 6], objective=objective), start="given")
    slacken(search)
    assert search.state.order.tolist() == expected


def test_diversifying_begins_here_and_then_kicks_the_best():
    search = search_on(generate("general", 25))
    start, starts, spans = search.state.schedule, diversify(search), []
    assert next(starts) == range(25) and search.state.schedule == start
    descend(search)
    best = search.state.best_order
    for _ in islice(starts, 20):
        spans += [np.ptp(moved)] if len(moved := np.flatnonzero(search.state.order != best)) else []
        search.state.jump_to(best[::-1].copy())
    assert len(spans) > 10 and max(spans) < 18


def test_diversifying_a_larger_schedule_descends_after_long_moves():
    search = search_on(generate("general", 40), "shift")
    list(islice(diversify(search), 3))
    search.state.restore_best()
    assert is_local_optimum(search)


def test_diversifying_the_papers_problem_rebuilds_by_ever_wider_beams(monkeypatch):
    widths, rebuild = [], Beam.rebuild
    monkeypatch.setattr(Beam, "rebuild", lambda *given: widths.append(given[2]) or rebuild(*given))
    list(islice(diversify(search_on(generate("u1", 30), V_MOVES)), 4))
    assert widths == [8, 16, 32]


def test_a_walk_keeps_to_its_steps_and_its_patience():
    search = search_on(generate("general", 20))
    assert walk(search, lambda move: False, 50, patience=7) and search.evaluations == 7
    changed, _ = changed_by(lambda search: walk(search, lambda move: True, 50, patience=7), search)
    assert changed and search.evaluations == 57
    assert not walk(search_on(Instance([2] * 5), V_MOVES), lambda move: True)


def test_a_tabu_run_ends_when_its_patience_or_its_steps_are_up():
    def run(**limits):
        result = search_on(generate("general", 20)).run(lambda search: tabu_run(search, **limits))
        return result.iterations, result.history[-1].iteration

    iterations, last_best = run(patience=4)
    assert iterations == last_best + 4 > 8 and run(patience=4, steps=6) == (6, 6)


def test_a_tabu_run_does_not_make_a_refused_move():
    asked = []
    changed, _ = changed_by(lambda search: tabu_run(search, steps=5, accept=asked.append), search_on(DUE))
    assert not changed and len(asked) == 5
