from itertools import pairwise

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from experiments import generate
from heuristics import (
    PartialSchedule,
    Population,
    Search,
    construct,
    distance,
    order_crossover,
    position_crossover,
    relink,
    relinking_path,
    solve,
    start_schedule,
    v_crossover,
)
from tests import oracle
from vshape import InputError, Instance, Schedule, theory
from vshape.problems import problem_of


@pytest.mark.parametrize("objective", [None, *oracle.OBJECTIVES])
@settings(max_examples=40)
@given(data=st.data())
def test_each_job_goes_to_its_best_place(objective, data):
    """That is exact for a linear objective, and otherwise as far as floats can tell."""
    instance, order = data.draw(
        oracle.ordered(oracle.dated_instances(objective) if objective else oracle.instances())
    )
    partial = PartialSchedule(instance)
    for job in order:
        before = partial.order
        scores = [
            oracle.score(instance, [*before[:place], job, *before[place:]])
            for place in range(len(before) + 1)
        ]
        place, scale = (
            partial.insert(job),
            max(map(abs, scores)) + sum(instance.weights) * sum(instance.base_times),
        )
        assert partial.order[place] == job
        if problem_of(instance).linear:
            assert scores[place] == min(scores)
        elif 1e-50 < scale < 1e50 and objective != "late-jobs":
            assert scores[place] - min(scores) <= scale / 10**9
    place = partial.remove(order[0])
    assert partial.missing == (order[0],) and partial.insert(order[0], place) == place
    assert partial.schedule.order[place] == order[0]


def test_a_partial_schedule_refuses_what_makes_no_sense():
    partial = PartialSchedule(Instance([1, 2, 3]), [2, 0])
    for action, message in [
        (lambda: partial.insert(2), "already"),
        (lambda: partial.remove(1), "not in"),
        (lambda: partial.insert(7), "index from 0 to 2"),
        (lambda: partial.insert(1, 9), "position"),
        (lambda: partial.schedule, "lacks the jobs"),
    ]:
        with pytest.raises(InputError, match=message):
            action()


@given(st.permutations(range(9)), st.permutations(range(9)), st.integers(0, 99))
def test_crossovers_keep_what_the_parents_share(first, second, seed):
    for cross in (order_crossover, position_crossover):
        child = cross(first, second, np.random.default_rng(seed)).tolist()
        moved = [job for job, own in zip(child, first, strict=True) if job != own]
        assert sorted(child) == list(range(9)) and moved == [job for job in second if job in moved]


def kept_positions(cross):
    """Of the first parent. The second is such that no job falls into the same place by chance."""
    rng, children = np.random.default_rng(0), []
    for _ in range(60):
        child = cross(np.arange(30), np.arange(30)[::-1], rng).tolist()
        others = [job for place, job in enumerate(child) if job != place]
        assert others == sorted(others, reverse=True)
        children.append([place for place, job in enumerate(child) if job == place])
    return children


def gaps_in(positions):
    return sum(later - earlier > 1 for earlier, later in pairwise(positions))


def test_an_order_crossover_keeps_a_stretch_of_any_length():
    kept = kept_positions(order_crossover)
    assert len(set(map(len, kept))) > 10 and max(map(gaps_in, kept)) == 1  # The rest may have a middle job.


def test_a_position_crossover_keeps_a_scattered_half():
    kept = kept_positions(position_crossover)
    assert 13 < np.mean(list(map(len, kept))) < 18 and min(map(gaps_in, kept)) > 2


def left_branch(schedule):
    return set(schedule.order[: schedule.order.index(schedule.instance.by_rate[-1])])


def test_a_v_crossover_takes_a_range_of_rates_from_the_second_parent():
    instance, rng = generate("u1", 30).with_objective("mix:0.5"), np.random.default_rng(0)
    first, second = (start_schedule(instance, "random", rng) for _ in range(2))
    disputed = [job for job in instance.by_rate if job in left_branch(first) ^ left_branch(second)]
    counts = set()
    for _ in range(40):
        taken = left_branch(first) ^ left_branch(v_crossover(first, second, rng))
        assert taken <= set(disputed) and not gaps_in(sorted(map(disputed.index, taken)))
        counts.add(len(taken))
    assert len(counts) > 5


def test_mirror_images_have_no_other_children():
    first, rng = start_schedule(generate("u1", 30), "random"), np.random.default_rng(0)
    assert {v_crossover(first, theory.mirror_image(first), rng).order for _ in range(9)} == {first.order}


@given(oracle.unit_instances(least=2), st.integers(0, 99))
def test_children_and_paths_of_v_shapes_are_v_shapes(instance, seed):
    rng = np.random.default_rng(seed)
    first, second = (start_schedule(instance, "random", rng) for _ in range(2))
    for schedule in (v_crossover(first, second, rng), *relinking_path(first, second, rng)):
        assert oracle.is_v(list(schedule.rates))
    assert distance(first, theory.mirror_image(first)) == 0


def test_distances_and_relinking():
    instance, rng = generate("general", 40), np.random.default_rng(0)
    first, second = (start_schedule(instance, "random", rng) for _ in range(2))
    assert (
        distance([0, 1, 2], [2, 1, 0]) == 4
        and distance(Schedule(Instance([5, 5, 1], start_time=1)), [1, 0, 2]) == 0
    )
    path = list(relinking_path(first, second, rng, 8))
    assert len(path) == 8 and distance(path[0], second) > distance(path[-1], second) > 0
    assert relink(first, second, rng) not in (first, second) and relink(first, first, rng) is None


def test_relinking_gives_the_best_of_the_middle_half():
    instance, is_ever_at_an_end = generate("general", 40), False
    for seed in range(5):
        ends = [start_schedule(instance, start, seed) for start in ("greedy", "random")]
        path = list(relinking_path(*ends, np.random.default_rng(seed), 8))
        assert relink(*ends, np.random.default_rng(seed), 8) == min(path[2:6])
        is_ever_at_an_end |= min(path) not in path[2:6]
    assert is_ever_at_an_end


def test_a_population_keeps_the_best_and_selects_with_a_bias():
    instance, rng, population = generate("general", 20), np.random.default_rng(0), Population(4)
    offered = [start_schedule(instance, "random", rng) for _ in range(30)]
    for count, schedule in enumerate(offered, 1):
        assert population.add(schedule) == (schedule in sorted(offered[:count])[:4])
    assert list(population) == sorted(offered)[:4]
    ranks = [list(population).index(population.select(rng)) for _ in range(1000)]
    assert np.bincount(ranks) / 1000 == pytest.approx([7 / 16, 5 / 16, 3 / 16, 1 / 16], abs=0.05)


def test_a_better_schedule_replaces_those_near_it():
    instance, population = generate("general", 5), Population(4, min_distance=3)
    better, worse = sorted([Schedule(instance), Schedule(instance, [1, 0, 2, 3, 4])])
    assert [population.add(each) for each in (worse, better, worse)] == [True, True, False]
    assert list(population) == [better]


def test_a_population_stays_sorted_and_apart():
    instance, rng, population = (
        generate("general", 7),
        np.random.default_rng(0),
        Population(6, min_distance=8),
    )
    offered = [start_schedule(instance, "random", rng) for _ in range(300)]
    for schedule in offered:
        population.add(schedule)
    totals = [oracle.total(instance, member) for member in population]
    assert (
        1 < len(totals) <= 6 and totals == sorted(totals) and totals[0] == min(each.total for each in offered)
    )
    assert all(distance(one, other) >= 8 for one in population for other in population if one is not other)
    assert not population.add(population[0]) and population.select(rng, 1000) is population[0]
    assert [each.total for each in sorted(offered)] == sorted(each.total for each in offered)


def test_alpha_sets_how_random_a_construction_is():
    built = {}

    def heuristic(search):
        built.update({alpha: {construct(search, alpha).order for _ in range(9)} for alpha in (0, 1)})

    solve(generate("general-steep", 30), heuristic)
    assert len(built[0]) == 1 < len(built[1])


def test_a_construction_inserts_each_job_at_its_best_place():
    instance = generate("due-released", 20).with_objective("tardiness")
    order = []
    for job in start_schedule(instance):
        options = [[*order[:place], job, *order[place:]] for place in range(len(order), -1, -1)]
        order = min(options, key=lambda option: oracle.score(instance, option))
    search = Search(Schedule(instance), "shift", stop=lambda _: False)
    assert list(construct(search, 0).order) == order != list(start_schedule(instance))


def test_starts_are_what_their_names_say():
    for instance in (generate("u1", 30), generate("general", 30)):
        drawn = [start_schedule(instance, "random", seed) for seed in range(9)]
        assert len({each.order for each in drawn}) == 9 and start_schedule(instance) < min(drawn)
        assert start_schedule(instance, "given").order == tuple(range(30))


@pytest.mark.parametrize("heuristic", ["memetic", "iterated-greedy", "grasp"])
def test_the_references_up_to_fifty_jobs_are_found(heuristic):
    for name in ("unit", "general", "larger_general"):
        for instance, order in oracle.references(name):
            if len(instance) <= 50:
                best = Schedule(instance, order).total
                assert solve(instance, heuristic, iterations=100_000, target=best).objective == best
