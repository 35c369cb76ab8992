"""Each method does what makes it that method. The blocks that it calls are watched, and not replaced."""

import inspect
from functools import cache
from itertools import pairwise
from types import SimpleNamespace

import pytest

from experiments import generate
from heuristics import SecondCondition, descend, solve
from heuristics.driver.plugins import HEURISTICS
from tests import oracle
from vshape.exact import solve_exact

UNIT = generate("u0.1", 40)
DUE = generate("due", 60, 1).with_objective("tardiness")
RELEASED = generate("due-released", 50).with_objective("tardiness")
DESCENTS = ("hill-climbing", "alternating")


@pytest.fixture
def watch(monkeypatch):
    """Run a method, and list its calls of the named blocks, each with the state before and after."""

    def run(name, blocks, instance=UNIT, iterations=600, **parameters):
        method, calls = HEURISTICS.find(name), []

        def watched(state, label, block):
            def call(*arguments, **keywords):
                seen = SimpleNamespace(name=label, arguments=arguments, keywords=keywords)
                seen.before, seen.best, seen.improvements = state.schedule, state.best, state.improvements
                seen.result = block(*arguments, **keywords)
                seen.after = state.schedule
                calls.append(seen)
                return seen.result

            return call

        def heuristic(search):
            module = inspect.getmodule(method)
            with monkeypatch.context() as patch:
                for label in blocks.split():
                    patch.setattr(module, label, watched(search.state, label, getattr(module, label)))
                method(search, **parameters)

        solve(instance, heuristic, start="random", iterations=iterations)
        return calls

    return run


def named(calls, name):
    return [call for call in calls if call.name == name]


def followers(calls, name):
    """Each call of `name` with the call after it."""
    pairs = [(call, after) for call, after in pairwise(calls) if call.name == name]
    assert len(pairs) >= 5
    return pairs


def failures_before(rounds, limit):
    """For each round, how many in a row have failed to find a new best, starting anew at the limit."""
    counts = [0]
    for earlier, later in pairwise(rounds):
        counts.append(0 if later.improvements > earlier.improvements else counts[-1] % limit + 1)
    return counts


def check_retreats(rounds, patience):
    """It goes on from worse schedules, but returns to the best once its patience is up."""
    counts = failures_before(rounds, patience)
    due = [each.before == each.best for each, count in zip(rounds, counts, strict=True) if count == patience]
    assert len(due) >= 3 and all(due)
    assert any(each.before > each.best for each in rounds)


@cache
def trap(family, jobs, objective):
    """A local optimum in which a descent ended, and the better value of the true one."""
    for seed in range(99):
        instance = generate(family, jobs, seed).with_objective(objective)
        stuck, best = solve(instance, descend, start="random", iterations=999), solve_exact(instance)
        if best.schedule < stuck.schedule:
            return stuck.schedule, best.objective
    raise AssertionError("every descent found the optimum")


@pytest.mark.parametrize("name", [name for name in HEURISTICS.built_in if name not in DESCENTS])
@pytest.mark.parametrize("case", [("u0.1", 18, "total"), ("due-released", 12, "tardiness")], ids=str)
def test_metaheuristics_get_from_a_local_optimum_to_the_true_one(name, case):
    stuck, best = trap(*case)
    assert solve(stuck.instance, name, start=stuck, iterations=50_000, target=best).objective == best


def steps_of(name, instance, **options):
    orders = [tuple(range(len(instance)))]
    record = lambda search: orders.append(search.state.schedule.order)  # noqa: E731
    solve(instance, name, neighborhood="shift", start="given", callbacks=[record], iterations=999, **options)
    return list(pairwise(orders))


@pytest.mark.parametrize("strategy", ["best", "first"])
def test_hill_climbing_takes_the_best_step_or_the_first(strategy):
    instance, are_best = generate("general", 9), []
    for before, after in steps_of("hill-climbing", instance, params={"strategy": strategy})[:-1]:
        least = min(oracle.total(instance, each) for each in oracle.neighbours("shift", instance, before))
        assert oracle.total(instance, after) < oracle.total(instance, before)
        are_best.append(oracle.total(instance, after) == least)
    assert len(are_best) > 2 and all(are_best) == (strategy == "best")


def test_alternating_takes_the_best_shift_to_the_left_and_to_the_right_in_turn():
    instance = generate("general", 12, 2)
    steps = steps_of("alternating", instance)
    for turn, (before, after) in enumerate(steps):
        options = [before]
        for source in range(len(before)):
            rest = before[:source] + before[source + 1 :]
            places = range(source + 1, len(before)) if turn % 2 else range(source)
            options += [(*rest[:place], before[source], *rest[place:]) for place in places]
        assert oracle.total(instance, after) == min(oracle.total(instance, each) for each in options)
    assert [before == after for before, after in steps[-3:]] == [False, True, True]


def test_annealing_cools_in_ever_longer_rounds_from_the_best(watch):
    calls = watch("annealing", "Metropolis walk", generate("general", 60), 30_000, steps=20, growth=1.5)
    walks = named(calls, "walk")
    assert [each.arguments[2] for each in walks[:4]] == [20, 30, 45, 68]
    assert all(each.before == each.best for each in walks)
    assert any(earlier.after != later.before for earlier, later in pairwise(walks))
    for made, walk in followers(calls, "Metropolis")[:-1]:
        assert 0 < walk.arguments[1].temperature < made.arguments[1] / 50


def test_late_acceptance_is_kicked_from_the_best(watch):
    calls = watch("late-acceptance", "LateAcceptance kick", iterations=3000, length=30, patience=4)
    assert all(kick.before == kick.best for kick, _ in followers(calls, "kick"))
    assert {each.arguments[1] for each in named(calls, "LateAcceptance")} == {30}


def test_iterated_local_search_kicks_descends_and_retreats(watch):
    calls = watch("ils", "kick descend repair", strength=4, patience=3)
    kicks = named(calls, "kick")
    assert calls[0].name == "descend" and {each.arguments[1] for each in kicks} == {2, 3, 4}
    assert all(after.arguments[1] == kick.result for kick, after in followers(calls, "kick"))
    check_retreats(kicks, 3)


def test_variable_neighborhood_search_shakes_the_best_ever_harder(watch):
    calls = watch("vns", "kick descend repair", RELEASED, strength=4)
    kicks = named(calls, "kick")
    assert kicks[-1].improvements > kicks[2].improvements
    assert [each.arguments[1] for each in kicks] == [count % 4 + 1 for count in failures_before(kicks, 4)]
    assert all(kick.before == kick.best and then.name == "repair" for kick, then in followers(calls, "kick"))


def test_multi_start_descends_from_ever_new_schedules(watch):
    starts = [each.before.order for each in watch("multi-start", "descend")]
    ends = {each.after.order for each in watch("multi-start", "descend")[:-1]}
    assert len(set(starts) - ends) == len(starts) > 5


def test_iterated_greedy_rebuilds_descends_and_retreats(watch):
    calls = watch("iterated-greedy", "PartialSchedule improve", removals=12, patience=3)
    rounds = followers(calls, "PartialSchedule")
    assert all(after.arguments[1] == partial.result.schedule for partial, after in rounds)
    assert sum(after.arguments[1] != partial.before for partial, after in rounds) > len(rounds) / 2
    check_retreats(named(calls, "PartialSchedule"), 3)


def test_iterated_greedy_puts_jobs_back_where_they_cost_least(watch):
    rounds = watch("iterated-greedy", "PartialSchedule", DUE, 200, removals=2)[:-1]
    assert sum(each.result.schedule <= each.before for each in rounds) > len(rounds) / 2 > 5


def test_grasp_constructs_descends_and_relinks_with_its_elite(watch):
    calls = watch("grasp", "construct improve relink", RELEASED, 2000, alpha=0.5)
    alphas = [each.arguments[1] for each in named(calls, "construct")]
    assert len(set(alphas)) == len(alphas) and max(alphas) <= 0.5
    assert all(after.arguments[1] is built.result for built, after in followers(calls, "construct"))
    links = [(link, after) for link, after in followers(calls, "relink") if link.result]
    assert links and all(after.arguments[1] is link.result for link, after in links)
    partners = {link.arguments[1].order for link, _ in links}
    built, relinked = (
        {link.arguments[0].order for link, _ in links},
        {after.result.order for _, after in links},
    )
    assert partners & built - relinked - {calls[0].result.order} and partners & relinked - built


@pytest.mark.parametrize(("instance", "cross"), [(UNIT, "v_crossover"), (DUE, "order_crossover")])
def test_the_memetic_algorithm_breeds_mutates_and_starts_anew(instance, cross, watch):
    calls = watch("memetic", f"Population improve kick {cross}", instance, 2000, size=4, patience=5)
    assert [call.name for call in calls[:6]] == ["improve", "Population", *["improve"] * 3, cross]
    births = followers(calls, cross)
    assert all(after.before == birth.result for birth, after in births)
    assert {after.name for _, after in births} == {"kick", "improve"}
    assert any(birth.arguments[0] != birth.arguments[1] for birth, _ in births)
    children = {
        call.result.order
        for last, call in pairwise(calls)
        if last.name in (cross, "kick") and call.name == "improve"
    }
    founders = {
        call.result.order
        for last, call in pairwise(calls)
        if last.name not in (cross, "kick") and call.name == "improve"
    }
    assert {birth.arguments[0].order for birth, _ in births} & children - founders
    *_, earlier, last = named(calls, "Population")
    assert last.result[0] <= earlier.result[0] == last.best


@pytest.mark.parametrize("retreat", [0, 1])
def test_dynasearch_scrambles_repairs_and_retreats(retreat, watch):
    calls = watch("dynasearch", "slacken scramble descend repair", DUE, retreat=retreat, thorough=0.5)
    assert calls[0].name == "descend" and named(calls, "slacken")
    assert {after.name for _, after in followers(calls, "scramble")} == {"descend", "repair"}
    assert {each.arguments[1] for each in named(calls, "scramble")} == {1, 2, 3, 4, 5, 6}
    assert len(named(calls, "scramble")) == len(named(calls, "repair"))
    assert any(after.before > after.best for _, after in followers(calls, "repair")) == (not retreat)


def test_tabu_search_runs_episodes_with_a_clear_memory(watch):
    def episodes(**parameters):
        return watch("tabu", "tabu_run", tenure=10**6, patience=4, rebuild=False, **parameters)

    runs = episodes()
    assert len(runs) > 20 and all(run.before != run.after for run in runs[:-1])
    assert {(run.keywords["tenure"], run.keywords["patience"]) for run in runs} == {(10**6, 4)}
    assert isinstance(episodes(second_condition=True)[0].keywords["accept"], SecondCondition)


def test_tabu_search_rebuilds_the_papers_problem_by_beams():
    instance = generate("u0.1", 300)
    rebuilt, kicked = (solve(instance, iterations=999, params={"rebuild": each}) for each in (True, False))
    assert rebuilt.schedule < kicked.schedule
