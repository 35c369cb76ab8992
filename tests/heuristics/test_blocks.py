import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from experiments import generate
from heuristics import (
    PartialSchedule,
    Population,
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


@pytest.mark.parametrize("objective", [None, *oracle.OBJECTIVES])
@settings(max_examples=40)
@given(data=st.data())
def test_each_job_goes_to_exactly_its_best_place(objective, data):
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
        assert scores[place := partial.insert(job)] == min(scores) and partial.order[place] == job
    place = partial.remove(order[0])
    assert partial.missing == (order[0],) and partial.insert(order[0], place) == place
    assert partial.schedule.score == min(scores)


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


@pytest.mark.parametrize("heuristic", ["memetic", "iterated-greedy", "grasp"])
def test_the_references_up_to_fifty_jobs_are_found(heuristic):
    for name in ("unit", "general", "larger_general"):
        for instance, order in oracle.references(name):
            if len(instance) <= 50:
                best = Schedule(instance, order).total
                assert solve(instance, heuristic, iterations=100_000, target=best).objective == best
