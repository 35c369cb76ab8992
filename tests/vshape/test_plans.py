"""Plans with limits, optional jobs, wear, unlike machines and a previous plan, against the definition."""

import pickle
from fractions import Fraction

import numpy as np
import pytest
from gmpy2 import mpq
from hypothesis import given, settings
from hypothesis import strategies as st

from tests import shops
from tests.oracle import OBJECTIVES
from vshape import Calendar, InputError, Instance, Machine, Schedule, Setups, Travel, decimal_string
from vshape.model import certified_timeline, timeline
from vshape.schedule import nearest_lawful

LAWS = ("linear", "step", *shops.WEAR_LAWS, shops.Walking, shops.Learning)
ANY_SHOP = st.sampled_from(OBJECTIVES).flatmap(lambda name: shops.full_shops(name, laws=LAWS))
WORKDAY = Calendar([(8, 12), (13, 17)], period=24)


@settings(max_examples=150)
@given(shops.maintained_plans(ANY_SHOP))
def test_times_overrun_and_value_follow_the_definition(planned):
    instance, plan, maintained = planned
    schedule = Schedule(instance, plan=plan, maintained=maintained)
    times = {each.job: (each.start, each.completion) for each in schedule.placements()}
    assert times == shops.times(instance, plan, maintained)
    assert (schedule.overrun, schedule.score) == shops.outcome(instance, plan, maintained)


@settings(max_examples=60)
@given(shops.maintained_plans(st.sampled_from(OBJECTIVES).flatmap(shops.full_shops)))
def test_coarse_enclosures_give_the_exact_answers(planned):
    instance, plan, maintained = planned
    exact = Schedule(instance, plan=plan, maintained=maintained)
    wanted = exact.overrun.value, exact.score, exact.late_jobs, [each[:2] for each in exact.broken_limits]
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(certified_timeline, "_EXACT_BITS", 1)
        patch.setattr(certified_timeline, "_ROUNDED_BITS", 6)
        coarse = Schedule(instance, plan=plan, maintained=maintained)
        assert coarse.certified_score.low <= exact.score <= coarse.certified_score.high
        broken = [each[:2] for each in coarse.broken_limits]
        assert (coarse.overrun, coarse.score, coarse.late_jobs, broken) == wanted


@settings(max_examples=80)
@given(ANY_SHOP, st.randoms(use_true_random=False))
def test_any_arrangement_is_mended_to_a_lawful_plan(instance, random):
    items = random.sample(range(instance.sequence_size), instance.sequence_size)
    for schedule in (nearest_lawful(instance, np.array(items)), Schedule(instance)):
        assert shops.outcome(instance, schedule.plan, schedule.maintained) is not None
        assert sorted(schedule.sequence) == list(range(instance.sequence_size))
        assert Schedule(instance, schedule.sequence) == schedule


def test_a_long_plan_is_shown_without_an_exact_walk(monkeypatch):
    size, longest = 400, []
    week = Calendar([(24 * day + 8, 24 * day + 16) for day in range(5)])
    instance = Instance(["0.00013"] * size, base_times=[2] * size, due_dates=[900] * size, calendar=week)
    exact = list(timeline.walk(instance, range(size)))
    place = timeline.place
    monkeypatch.setattr(timeline, "place", lambda *given: longest.append(given[4]) or place(*given))
    schedule = Schedule(instance)
    assert decimal_string(schedule.objective) == decimal_string(sum(each.completion for each in exact))
    assert schedule.late_jobs == tuple(each.job for each in exact if each.completion > 900)
    assert schedule.objective > schedule.makespan / 2
    assert (
        max(time.denominator.bit_length() for time in longest)
        <= 640
        < exact[-1].completion.denominator.bit_length()
    )
    assert pickle.loads(pickle.dumps(schedule.objective)) == sum(each.completion for each in exact)


def test_each_broken_limit_is_listed_with_its_size():
    limits = {"latest_starts": [0, 1, None], "latest_ends": [2, 3, 6]}
    schedule = Schedule(Instance([0] * 3, base_times=[2, 3, 1], **limits))
    assert schedule.broken_limits == ((1, "latest_start", 1), (1, "latest_end", 2))
    assert schedule.overrun == 3


@pytest.mark.parametrize(
    ("time", "longest", "start", "overrun"), [(3, 0, 13, 0), (3, 1, 10, 0), (8, 1, 32, 0), (9, 1, 10, 15)]
)
def test_a_job_waits_for_a_start_without_a_long_pause(time, longest, start, overrun):
    instance = Instance([0], base_times=[time], release_times=[10], max_pauses=[longest], calendar=WORKDAY)
    schedule = Schedule(instance)
    assert (next(schedule.slots()).start, schedule.overrun) == (start, overrun)


def test_a_job_of_no_duration_ends_with_its_predecessor_at_closing_time():
    assert Schedule(Instance([0, 0], base_times=[8, 0], after=[[], [0]], calendar=WORKDAY)).makespan == 17


def test_the_value_is_the_sum_of_its_parts():
    previous = {"previous_machines": ["A", "B", "B"], "previous_starts": [9, 0, 0], "change_cost": 100}
    setups = Setups([[0] * 3] * 3, first=[2, 2, 2])
    instance = Instance(
        [0] * 3,
        skip_costs=[None, None, 7],
        setups=setups,
        setup_cost=10,
        machines=["A", "B"],
        postponed_from=[24, 3, 24],
        **previous,
    )
    schedule = Schedule(instance, plan={"A": [0, 1]})
    assert schedule.parts == {"objective": 3 + 4, "skip_cost": 7, "setup_cost": 20, "change_cost": 300}
    assert schedule.objective == 334
    assert schedule.changes == ((0, "A", "A", 9, 2, 0), (1, "B", "A", 0, 3, 2), (2, "B", None, 0, None, 1))


def test_a_maintenance_takes_its_time_and_resets_the_wear():
    instance = Instance(
        [0] * 3,
        base_times=[2] * 3,
        wear=[1] * 3,
        duration="wear",
        machines=[Machine("A", 2, maintenance_time=3)],
    )
    assert Schedule(instance).makespan == 1 + 2 + 4
    assert Schedule(instance, [0, 1, 2], maintained=[2]).makespan == 1 + 2 + 3 + 1


def test_travel_follows_the_globe():
    berlin, potsdam = ("52.52", "13.405"), ("52.3906", "13.0645")
    travel = Travel([potsdam], 50, geographic=True)
    instance = Instance([0], setups=travel, machines=[Machine("A", home=berlin)])
    assert abs(next(Schedule(instance).placements()).setup * 50 - Fraction("27.19")) < Fraction("0.01")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"release_times": [0, 5], "latest_starts": [9, 4]}, "latest start of job '2': the window ends at 4"),
        ({"skip_costs": [1, -1]}, "skip cost of job 2: '-1' is negative"),
        ({"setup_cost": -1}, "setup cost: '-1' is negative"),
        ({"skip_costs": [1, None], "objective": "norm:2"}, "norm:2 is a norm, which takes no skip cost"),
        ({"duration": "wear", "wear": [0, -1]}, "wear of job '2': -1 is not above −1"),
        ({"duration": "wear", "growth_from": "maintenance"}, "cannot go with wear"),
        ({"by_machine": {"Oak": {"base_times": [1, 1]}}}, "names the machine 'Oak'"),
        (
            {"by_machine": {"1": {"base_times": [1, None]}}},
            "no machine can run job '2': none has a base time",
        ),
        ({"skills": [[], ["gas"]]}, "no machine can run job '2': none has the skills 'gas'"),
        ({"remaining": [1, None]}, "job '1' has started, so it must be kept"),
        ({"kept": [[1]], "after": [[], [0]]}, "job '2' is kept, but waits for job '1'"),
        ({"setups": Setups([[0, 0]] * 2), "machines": [Machine("A", home="x")]}, "home of machine 'A': 'x'"),
    ],
)
def test_bad_input_names_its_place(arguments, message):
    with pytest.raises(InputError, match=message):
        Instance([0, 0], **arguments)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"plan": [[0, 1]]}, "job '3' is left out, but has no skip cost"),
        ({"plan": [[0, 2]]}, "job '2' is left out, but job '3' waits for it"),
        ({"plan": [[1, 0, 2]]}, "job '1' is kept in position 1"),
        ({"plan": [[0, 1, 2]], "maintained": [1]}, "job '2' cannot follow a maintenance"),
    ],
)
def test_an_unlawful_plan_names_its_job(arguments, message):
    instance = Instance([0] * 3, skip_costs=[1, 1, None], after=[[], [], [1]], kept=[[0]])
    with pytest.raises(InputError, match=message):
        Schedule(instance, **arguments)


def test_a_value_prints_short_and_stays_exact():
    value = Schedule(Instance([0], base_times=["100/3"])).objective
    assert (f"{value:.2f}", repr(value), repr(value * 3), str(value)) == (
        "33.33",
        "≈33.3333333333333",
        "100",
        "100/3",
    )
    for third in (Fraction(1, 3), mpq(1, 3), 1 / 3):
        assert [value - third, third - value, value / third, third * value] == [
            33,
            -33,
            100,
            Fraction(100, 9),
        ]
        assert third < value
    assert {Fraction(value), mpq(value), value} == {Fraction(100, 3)}
    assert np.log(value) == pytest.approx(np.log(100 / 3))


def test_an_instance_is_a_data_frame_of_what_was_stated():
    own = {"B": {"base_times": [3, None]}}
    frame = Instance(
        [0.5, 0], after=[[], [0]], machines=["A", "B"], by_machine=own, base_times=[1, 2]
    ).to_frame()
    assert list(frame) == ["job", "rate", "base_time", "base_time:B", "weight", "after"]
    assert frame.iloc[1].fillna(-1).tolist() == ["2", 0, 2, -1, 1, ["1"]]
