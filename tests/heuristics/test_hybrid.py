"""The default search for shops, and each of its two phases alone."""

from itertools import product

import numpy as np
import pytest

from experiments import generate
from heuristics import MaxIterations, Search, anneal, descend, iterate, redeal, solve, start_schedule
from heuristics.driver.plugins import HEURISTICS
from neighborhoods import Rearrangement, Swap
from tests.shops import all_plans, score
from vshape import InputError, Instance, Machine, Schedule
from vshape.problems import problem_of

SHOP = generate("speeds+setups+hours", 40)


def search_on(instance, seed=0):
    start, moves = start_schedule(instance, "random", seed), ",".join(problem_of(instance).moves)
    return Search(start, moves, stop=MaxIterations(10**6), seed=seed)


@pytest.mark.parametrize("phase", [anneal, iterate])
def test_each_phase_alone_beats_the_best_of_many_descents(phase):
    search, rivals = search_on(SHOP), [search_on(SHOP, seed) for seed in range(20)]
    phase(search, 2_000_000)
    for rival in rivals:
        descend(rival)
    best = search.state.best
    assert best < min(rival.state.best for rival in rivals)
    assert best.score == score(SHOP, best.plan)


class OwnSwap(Swap):
    pass


class Leapfrog(Rearrangement):
    def describe(self, row, size):
        if row + 3 <= size:
            yield [row + 2, row + 1, row]


def test_a_subclass_of_a_move_gives_the_same_search():
    ours, own = (
        solve(SHOP, "hybrid", neighborhood=["shift", swap], iterations=300) for swap in (Swap(), OwnSwap())
    )
    assert (own.schedule.sequence, own.evaluations) == (ours.schedule.sequence, ours.evaluations)


@pytest.mark.parametrize("family", ["general", "due", "shop"])
def test_the_hybrid_makes_and_checks_described_moves_on_any_problem(family):
    instance = generate(family, 10)
    start = start_schedule(instance, "random", 0)
    result = solve(instance, "hybrid", neighborhood=Leapfrog(), start=start, iterations=40, check=True)
    assert result.schedule < start


@pytest.mark.parametrize("objective", ["tardiness", "late-jobs", "lateness", "makespan"])
@pytest.mark.parametrize("machines", [1, 2])
def test_the_default_search_breaks_ties_by_the_total(objective, machines):
    times, weights = np.random.default_rng(machines).integers(1, 9, (2, 6))
    dues = [5, 40, 40, 40, 40, 40]
    instance = Instance(
        [0] * 6, base_times=times, weights=weights, due_dates=dues, machines=machines, objective=objective
    )
    total = instance.with_objective("total")
    found = solve(instance, iterations=3000).schedule
    assert (found.score, found.total) == min(
        (score(instance, plan), score(total, plan)) for plan in all_plans(instance)
    )


@pytest.mark.parametrize("heuristic", HEURISTICS.built_in)
def test_every_method_sorts_jobs_that_are_never_late_by_the_total(heuristic):
    instance = Instance([0] * 5, base_times=[5, 4, 3, 2, 1], due_dates=[99] * 5, objective="tardiness")
    assert solve(instance, heuristic, start="given", iterations=2000).schedule.order == (4, 3, 2, 1, 0)


@pytest.mark.parametrize("seed", range(5))
def test_a_new_deal_is_the_best_way_to_share_jobs_in_their_order(seed):
    times, weights = np.random.default_rng(seed).integers(1, 20, (2, 9))
    allowed = [[1], *[[]] * 8]
    instance = Instance([0] * 9, base_times=times, weights=weights, machines=2, allowed_machines=allowed)
    order = np.argsort(times / weights).tolist()
    plans = (
        [[job for job in order if sides[job] == side] for side in (0, 1)]
        for sides in product((0, 1), repeat=9)
    )
    search = Search(Schedule(instance, plan=[[], order]), "shift,swap", stop=MaxIterations(1))
    assert redeal(search)
    assert search.state.best.score == min(
        value for plan in plans if (value := score(instance, plan)) is not None
    )


LOPSIDED = Instance([0] * 120, machines=[*map(Machine, "ABCDEFGHI"), Machine("fast", speed=1000)])
EVEN = Schedule(LOPSIDED, plan=[range(machine, 120, 10) for machine in range(10)])


def test_a_machine_can_get_far_more_jobs_than_it_began_with():
    assert len(solve(LOPSIDED, "hybrid", start=EVEN, evaluations=300_000).schedule.plan[-1]) == 120


@pytest.mark.parametrize("phase", [anneal, iterate])
def test_idle_iterations_count_from_the_last_best(phase):
    def heuristic(search):
        phase(search, 10**7)

    for seed in range(5):
        result = solve(SHOP, heuristic, start="random", idle_iterations=2, seed=seed)
        assert result.stopped_by == "no_improvement" and result.history[-1].iteration == result.iterations - 2


def test_a_callback_sees_each_new_best_and_does_not_change_the_search():
    seen = []
    solve(
        SHOP,
        "hybrid",
        start="random",
        iterations=30,
        callbacks=[lambda search: seen.append(search.state.best)],
    )
    assert seen[::3] == [
        solve(SHOP, "hybrid", start="random", iterations=count).schedule for count in range(1, 31, 3)
    ]


@pytest.mark.parametrize("moves", ["swap", "block-swap"])
def test_the_hybrid_keeps_to_the_chosen_moves(moves):
    """Neither can give a job to an empty machine. Kicks still get beyond the first local optimum."""
    shop = generate("machines+setups", 30)
    start = Schedule(shop, plan=[range(30), [], []])
    first, last = (
        solve(shop, method, neighborhood=moves, start=start, iterations=600) for method in (descend, "hybrid")
    )
    assert list(map(len, last.schedule.plan)) == [30, 0, 0] and last.schedule < first.schedule


def test_a_long_iteration_can_be_stopped_and_keeps_what_it_found():
    shop = generate("precedences", 500)
    start = start_schedule(shop, "random", 0)
    result = solve(shop, "hybrid", start=start, stop=lambda search: search.evaluations > 20_000)
    assert result.schedule < start and result.evaluations < 40_000


@pytest.mark.parametrize(
    ("phase", "named"),
    [
        (lambda search: anneal(search, -1), "evaluations"),
        (lambda search: iterate(search, 10, "soon"), "seconds"),
        (lambda search: iterate(search, 10, strength=0), "strength"),
    ],
)
def test_a_phase_refuses_a_bad_setting_by_name(phase, named):
    with pytest.raises(InputError, match=named):
        phase(search_on(SHOP))
