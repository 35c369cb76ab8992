"""The model of time, against its definition."""

import pickle
from fractions import Fraction

import pytest
from gmpy2 import mpq
from hypothesis import given, settings
from hypothesis import strategies as st

from experiments import generate
from tests import shops
from tests.oracle import OBJECTIVES
from vshape import Calendar, Duration, InputError, Instance, Machine, Schedule, Setups
from vshape.arithmetic import long_sums
from vshape.model.timeline import place
from vshape.problems import sorted_optimum


@pytest.mark.parametrize("row", shops.ROWS, ids=lambda row: row["kind"])
def test_reference_plans_have_their_listed_values(row):
    for objective, plan in row["optimal_plans"].items():
        instance = shops.instance_of(row, objective)
        assert (
            Schedule(instance, plan=plan).score
            == mpq(row["optima"][objective])
            == shops.score(instance, plan)
        )


@settings(max_examples=300)
@given(
    st.sampled_from(OBJECTIVES).flatmap(
        lambda name: shops.planned(shops.shops(name, laws=("linear", "step", shops.Walking)))
    )
)
def test_times_and_scores_follow_the_definition(planned):
    instance, plan = planned
    schedule, expected = Schedule(instance, plan=plan), shops.times(instance, plan)
    assert {each.job: (each.start, each.completion) for each in schedule.placements()} == expected
    assert schedule.score == shops.score(instance, plan)
    assert schedule.makespan == max(end for _, end in expected.values())
    assert [expected[job][0] for job in schedule.order] == sorted(start for start, _ in expected.values())
    assert not instance.time_step or all(
        end % Fraction(instance.time_step) == 0 for _, end in expected.values()
    )
    assert pickle.loads(pickle.dumps(schedule)) == schedule


@given(shops.shops(most=3))
def test_exactly_the_lawful_plans_are_accepted(instance):
    assert shops.times(instance, Schedule(instance).plan) is not None
    for plan in shops.all_plans(instance):
        if shops.times(instance, plan) is None:
            with pytest.raises(InputError, match="unlawful"):
                Schedule(instance, plan=plan)
        else:
            assert Schedule(instance, plan=plan).plan == tuple(plan)


_STRETCHES = st.lists(
    st.tuples(st.integers(-30, 200), st.integers(1, 40)).map(lambda pair: (pair[0], sum(pair))), max_size=4
)


@settings(max_examples=300)
@given(
    _STRETCHES,
    _STRETCHES,
    st.dictionaries(st.integers(-5, 300), st.integers(-9, 9), max_size=3),
    st.integers(0, 250),
    st.integers(0, 30),
    st.integers(0, 90),
)
def test_the_calendar_agrees_with_a_walk_minute_by_minute(hours, closed, changes, free, setup, work):
    def is_open(minute):
        shift = changes.get(max((moment for moment in changes if moment <= minute), default=None), 0)
        in_hours = any((minute - shift - begin) % 60 < end - begin for begin, end in hours)
        return (in_hours or not hours) and not any(begin <= minute < end for begin, end in closed)

    def after(minute, left):
        while left:
            minute, left = minute + 1, left - is_open(minute)
        return minute

    calendar = Calendar(hours, period=60, closed=closed, clock_changes=changes.items())
    instance = Instance([0], base_times=[work], setups=Setups([[0]], first=[setup]), calendar=calendar)
    placed, start = (
        place(instance, 0, None, 0, mpq(free)),
        after(free, setup + 1) - 1 if work else after(free, setup),
    )
    assert (placed.start, placed.completion) == (start, after(start, work))
    listed = {minute for begin, end in calendar.closures(free, 400) for minute in range(int(begin), int(end))}
    assert listed == {minute for minute in range(free, 400) if not is_open(minute)}


def test_27_jobs_of_20_minutes_fill_a_day():
    day = Instance([0] * 27, base_times=["1/3"] * 27, calendar=Calendar([(8, 17)], period=24))
    assert Schedule(day).makespan == 17


def test_a_very_long_plan_lists_no_days():
    instance = Instance([10**50] * 4, start_time=9, calendar=Calendar([(8, 17)], period=24))
    assert Schedule(instance).makespan > 10**200


@pytest.mark.parametrize(
    "feature",
    [
        {"max_times": [0, None]},
        {"machines": 2},
        {"machines": [Machine("A", speed=2)]},
        {"machines": [Machine("A", available_from=1)]},
        {"machines": [Machine("A", closed=[(1, 2)])]},
        {"after": [[], [0]]},
        {"setups": Setups([[0, 1], [2, 0]])},
        {"calendar": Calendar([(8, 17)])},
        {"growth_from": "release", "release_times": [-1, -1]},
        {"duration": "step", "columns": {"threshold": [0, 1], "extra_time": [1, 1]}},
    ],
    ids=str,
)
def test_every_feature_turns_the_affine_shortcuts_off(feature):
    assert Instance([1, 1]).is_unit
    assert sorted_optimum(Instance([1, 1], machines=["A"])) is not None
    instance = Instance([1, 1], **feature)
    assert not (instance.is_affine or instance.is_unit or instance.commute)
    assert sorted_optimum(instance) is None


class Shrinking(Duration):
    def time(self, job, start):
        return job.base_time - start


class Boastful(shops.Walking):
    rising = True


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"after": [["c"], ["a"], ["b"]]}, "circle: 'a' before 'b' before 'c' before 'a'"),
        ({"after": [[], ["z"], []]}, "after of job 'b': there is no job 'z'"),
        ({"machines": 2, "allowed_machines": [[], [], ["3"]]}, "job 'c': there is no machine '3'"),
        ({"machines": 10**9}, "1 to 1,000 machines"),
        ({"machines": ["A", "A"]}, "both named 'A'"),
        ({"machines": {"A": 2, "B": 1}}, "list of names or of Machines, not the dict"),
        ({"machines": [("A", 2), ("B", 1)]}, "cannot name a machine"),
        ({"machines": 2, "allowed_machines": [[True, False]] * 3}, "neither a name nor an index"),
        ({"after": 5}, "a list for each job"),
        ({"duration": "step"}, "needs the column 'threshold'"),
        (
            {"duration": "step", "columns": {"threshold": [1] * 3, "extra_time": [1, -1, 1]}},
            "job 2.*negative",
        ),
        ({"duration": Shrinking, "start_time": 2}, "negative time, -1, for job 'a'"),
        ({"duration": Boastful, "columns": {"ideal": [50] * 3}}, "declared rising"),
        ({"release_times": [-1, 0, 0]}, "negative"),
        ({"setups": Setups([[0]])}, "3 jobs, but the setups are for 1"),
    ],
)
def test_bad_shops_are_refused_by_name(arguments, message):
    with pytest.raises(InputError, match=message):
        Instance([0.5] * 3, names="abc", **arguments)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"times": [{0: 5, 1: 6}, {0: 7, 1: 8}]}, "row 1 of the setups must be a list of times"),
        ({"times": ["12", "34"]}, "row 1 of the setups must be a list of times"),
        ({"first": {0: 3, 1: 4}}, "the first row of the setups must be a list"),
        ({"families": {0: 1, 1: 0}}, "families must be a list"),
        ({"labels": ["A", "A"]}, "a different label for each of their 2 rows"),
    ],
)
def test_keys_and_letters_are_not_taken_for_setups(arguments, message):
    with pytest.raises(InputError, match=message):
        Setups(**{"times": [[0, 1], [2, 0]]} | arguments)


@pytest.mark.parametrize("family", ["setups", "speeds+hours:2", "precedences:2"])
def test_long_times_are_exact_too(family, monkeypatch):
    monkeypatch.setattr(long_sums, "_LONG_BITS", 40)
    instance = generate(family, 14).with_objective("tardiness")
    schedule = Schedule(instance)
    expected = shops.times(instance, schedule.plan)
    assert schedule.score == shops.score(instance, schedule.plan)
    assert {each.job: (each.start, each.completion) for each in schedule.slots()} == expected
    assert [expected[job][0] for job in schedule.order] == sorted(start for start, _ in expected.values())
    assert set(schedule.late_jobs) == {job for job in expected if expected[job][1] > instance.due_dates[job]}
    assert schedule.makespan == max(end for _, end in expected.values())
