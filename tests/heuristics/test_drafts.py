"""The default search for shops, and each of its two phases alone."""

from itertools import pairwise, product

import numpy as np
import pytest

from experiments import generate
from heuristics import MaxIterations, Search, descend, solve, start_schedule
from heuristics.blocks.draft.draft import Draft
from heuristics.blocks.draft.phases import Phases, draft_of
from tests.shops import score
from vshape import InputError, Instance, Machine, Schedule
from vshape.problems import problem_of

SHOP = generate("speeds+setups+hours", 40)


def search_on(instance, seed=0):
    start, moves = start_schedule(instance, "random", seed), ",".join(problem_of(instance).moves)
    return Search(start, moves, stop=MaxIterations(10**6), seed=seed)


@pytest.mark.parametrize("family", ["speeds+setups+hours", "shop"])
def test_a_draft_costs_what_its_plan_does(family):
    search = search_on(generate(family, 20))
    assert Draft(search).cost == pytest.approx(float(score(search.instance, search.state.schedule.plan)))


@pytest.mark.parametrize("phase", ["anneal", "iterate"])
def test_each_phase_alone_beats_the_best_of_many_descents(phase):
    search, rivals = search_on(SHOP), [search_on(SHOP, seed) for seed in range(20)]
    getattr(draft_of(search), phase)(2_000_000)
    for rival in rivals:
        descend(rival)
    best = search.state.best
    assert best < min(rival.state.best for rival in rivals) and best.score == score(SHOP, best.plan)


def test_the_hybrid_anneals_the_best_and_iterates_in_ever_longer_rounds(monkeypatch):
    calls = []

    def watched(phase):
        return lambda own, *work, **more: calls.append((phase.__name__, *work)) or phase(own, *work, **more)

    for name in ("restore_best", "anneal", "iterate"):
        monkeypatch.setattr(Phases, name, watched(getattr(Phases, name)))
    solve(SHOP, "hybrid", evaluations=700_000)
    assert [call[0] for call in calls[:7]] == ["iterate", *["restore_best", "anneal", "iterate"] * 2]
    assert all(a < b for a, b in pairwise(call[1] for call in calls if call[0] == "anneal"))


@pytest.mark.parametrize(("family", "restarts"), [("speeds+setups+hours", True), ("speeds+hours", False)])
def test_the_hybrid_begins_anew_only_with_setups(family, restarts, monkeypatch):
    plans, restart = set(), Phases.restart
    monkeypatch.setattr(Phases, "restart", lambda own: restart(own) or plans.add(own._draft.cost))
    solve(generate(family, 6), "hybrid", evaluations=1_500_000)
    assert (len(plans) > 1) == restarts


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
    draft = Draft(Search(Schedule(instance, plan=[[], order]), "shift,swap", stop=MaxIterations(1)))
    assert draft.redeal(0, 1) and not draft.redeal(1, 0)
    assert draft.cost == min(value for plan in plans if (value := score(instance, plan)) is not None)


LOPSIDED = Instance([0] * 120, machines=[*map(Machine, "ABCDEFGHI"), Machine("fast", speed=1000)])
EVEN = Schedule(LOPSIDED, plan=[range(machine, 120, 10) for machine in range(10)])


def test_a_machine_can_get_far_more_jobs_than_it_began_with():
    assert len(solve(LOPSIDED, "hybrid", start=EVEN, evaluations=300_000).schedule.plan[-1]) == 120


def test_a_draft_goes_on_from_a_best_plan_that_it_did_not_find():
    def heuristic(search):
        draft = draft_of(search)
        search.consider(Schedule(LOPSIDED, plan={"A": [0], "fast": range(1, 120)}))
        draft.restore_best()
        draft.iterate(10**6)

    assert solve(LOPSIDED, heuristic, start=EVEN, iterations=500).objective * 1000 == sum(range(121))


@pytest.mark.parametrize("phase", ["anneal", "iterate"])
def test_idle_iterations_count_from_the_drafts_last_best(phase):
    def heuristic(search):
        getattr(draft_of(search), phase)(10**7)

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
        solve(shop, "hybrid", neighborhood=moves, start=start, iterations=count) for count in (10, 600)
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
        (lambda draft: draft.anneal(-1), "evaluations"),
        (lambda draft: draft.iterate(10, "soon"), "seconds"),
        (lambda draft: draft.iterate(10, strength=0), "strength"),
    ],
)
def test_a_phase_refuses_a_bad_setting_by_name(phase, named):
    with pytest.raises(InputError, match=named):
        phase(draft_of(search_on(SHOP)))
