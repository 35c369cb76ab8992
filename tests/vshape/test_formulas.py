"""Nothing is assumed about a user's objective or law that it does not declare."""

import math
import random
from fractions import Fraction
from itertools import permutations, product

import numpy as np
import pytest
from gmpy2 import mpq

from vshape import Calendar, Duration, InputError, Instance, Job, Objective, Schedule
from vshape.arithmetic.interval import INTERVAL, Interval, as_interval, interval_of, load_interval
from vshape.compiled.decorators import kernel
from vshape.durations import Linear
from vshape.exact import solve_exact
from vshape.objectives import Tardiness
from vshape.pricing.formulas import NumberKind, compiled_formula, own_numbers
from vshape.pricing.shop_building import interval_tables

PLACES = (0, 1, 2, 3)


def _in_a_generator(self, job, completion):
    return max(PLACES[job.number] * time for time in (completion, 0))


def _by_index(self, job, completion):
    return job[0] * completion


def _through_a_default(self, job, completion, place=lambda job: job.number):
    return place(job) * completion


def _beside_an_attribute(self, job, completion):
    return self.number * job.number * completion


@pytest.mark.parametrize("formula", [_in_a_generator, _by_index, _through_a_default, _beside_an_attribute])
def test_jobs_that_differ_only_in_their_number_are_told_apart(formula):
    class ByNumber(Objective):
        number, cost = 1, formula

    found = solve_exact(Instance([0] * 4), objective=ByNumber)
    assert found.proven_optimal
    assert found.objective == 3 * 1 + 2 * 2 + 1 * 3


@pytest.mark.parametrize(
    ("formula", "uses_rates"),
    [
        (lambda self, job, start: job.base_time + self.pace * start, False),
        (lambda self, job, start: job.base_time + start * job.rate, True),
        (lambda self, job, start: max(job.rate * time for time in (start, 1)), True),
        (lambda self, job, start: job[1] * start, True),
    ],
)
def test_a_law_needs_rates_only_if_it_may_read_them(formula, uses_rates):
    class Law(Duration):
        pace, time = 2, formula

    assert Law().uses_rates is uses_rates


class WorstTardiness(Tardiness):
    worst = True


class Quadratic(Linear):
    def time(self, job, start):
        return job.base_time + job.rate * start**2


@pytest.mark.parametrize("part", [{"objective": WorstTardiness}, {"duration": Quadratic}])
def test_a_built_in_formula_is_no_base_class(part):
    with pytest.raises(InputError, match=r"would inherit shortcuts that hold only for (Tardiness|Linear)"):
        Instance([0, 1], due_dates=[1, 2], **part)


@pytest.mark.parametrize(
    ("name", "own"),
    [("total_share", 0.5), ("end_share", 1), ("bound", 10), ("value", lambda self, job, end: end)],
)
def test_a_name_that_vshape_needs_is_refused(name, own):
    class Squares(Objective):
        def cost(self, job, completion):
            return completion**2

    setattr(Squares, name, own)
    with pytest.raises(InputError, match=f"Squares has its own '{name}'"):
        Instance([0, 1], objective=Squares)


def test_a_law_may_have_a_growth_and_settings():
    class Growing(Duration):
        def __init__(self):
            self.growth, self.settings = 2, {}

        def time(self, job, start):
            return job.base_time + self.growth * start

    instance = Instance([0, 0], base_times=[1, 2], duration=Growing)
    assert Schedule(instance).objective == 1 + 5
    assert Schedule(instance) < Schedule(instance, [1, 0])


class DatedFirst(Objective):
    def cost(self, job, completion):
        return completion if job.due_date is None else 5 * completion


class DatedSlowly(Duration):
    def time(self, job, start):
        return job.base_time if job.due_date is None else 5 * job.base_time


def assert_compared_exactly(instance):
    first, *others = (Schedule(instance, order) for order in permutations(range(len(instance))))
    assert [first < other for other in others] == [first.objective < other.objective for other in others]


@pytest.mark.parametrize(
    "part", [{"objective": DatedFirst}, {"objective": DatedFirst, "machines": 2}, {"duration": DatedSlowly}]
)
def test_a_missing_due_date_is_none_in_every_comparison(part):
    instance = Instance([0, 0, 0], base_times=[1, 2, 3], due_dates=[None, 9, None], **part)
    assert_compared_exactly(instance)
    assert "`job.due_date` does not compile" in interval_tables(instance).failure
    assert not interval_tables(instance.replace(due_dates=[9, 9, 9])).failure


def test_the_paper_s_theory_says_which_model_it_needs():
    with pytest.raises(
        InputError, match=r"Theorem 3 needs one machine .*, but the duration law is DatedSlowly"
    ):
        Instance([0, 1], duration=DatedSlowly).require_unit("Theorem 3")


TABLE, LARGE, TENTHS = np.array([3, 1, 2]) * 10**10, 10**10, np.array([0.1, 0.2, 0.3, 0.4, 0.5])


def halved(number):
    return number / 2 - 0.1


@pytest.mark.parametrize(
    ("formula", "value"),
    [
        (lambda self, job, start: job.base_time + max(start - 100, 0) / 2, "8/3"),
        (lambda self, job, start: 0.1 * job.base_time + 1 / 3, "3/5"),
        (lambda self, job, start: max(start, 100) - 99.9, "1/10"),
        (lambda self, job, start: self.whole - self.most + (job.number + 1) / 7, "17/70"),
        (lambda self, job, start: TENTHS[2 * job.number + 2] * job.base_time, "4/5"),
        (lambda self, job, start: halved(max(start, 1)) ** 2 + 2**-3, "57/200"),
        (lambda self, job, start: sum(k / 3 for k in range(3)) + np.maximum(start, job.base_time), "11/3"),
        (
            lambda self, job, start: math.floor(job.base_time) + round(job.base_time, 1) + (job.number & 1),
            "47/10",
        ),
    ],
)
def test_constants_and_divisions_stay_exact(formula, value):
    class Law(Duration):
        whole, most, time = 100, 99.9, formula

    class Cost(Objective):
        whole, most = 100, 99.9

        def cost(self, job, completion):
            return formula(self, job, 0 * completion)

    assert Schedule(Instance([0], base_times=["8/3"], duration=Law)).objective == Fraction(value)
    assert Schedule(Instance([0], base_times=["8/3"], objective=Cost)).objective == Fraction(value)


def test_three_thirds_of_a_day_end_with_the_day_under_a_users_law():
    class Later(Duration):
        def time(self, job, start):
            return job.base_time + max(start - 100, 0) / 2

    day = Calendar([(8, 16)], period=24)
    assert Schedule(Instance([0] * 3, base_times=["8/3"] * 3, duration=Later, calendar=day)).makespan == 16


class Counting(Duration):
    calls = 0

    def time(self, job, start):
        self.calls += 1
        return job.base_time + self.effect(self.calls)


def test_a_law_that_gives_two_answers_is_refused():
    law = Counting()
    law.effect = lambda calls: calls / 1000
    with pytest.raises(InputError, match="the duration law Counting gives two answers to one question"):
        Instance([0] * 3, duration=law)


def test_a_law_that_changes_its_mind_during_a_proof_is_refused():
    law, news = Counting(), []
    law.effect = lambda _: len(news) > 0
    with pytest.raises(InputError, match="two answers"):
        solve_exact(
            Instance([0] * 4, base_times=[4, 3, 2, 1], duration=law), progress=lambda *_: news.append(1)
        )


def test_a_cost_that_gives_two_answers_is_refused():
    noise = random.Random(1)

    class Noisy(Objective):
        def cost(self, job, completion):
            return completion + noise.random()

    with pytest.raises(InputError, match="the objective Noisy gives two answers"):
        Instance([0] * 3, objective=Noisy)


def test_a_law_may_count_calls_that_change_nothing():
    law = Counting()
    law.effect = lambda _: 0
    assert solve_exact(Instance([0] * 3, duration=law)).objective == 6


def test_an_infinite_cost_is_told_to_be_a_hard_limit():
    class Never(Objective):
        def cost(self, job, completion):
            return completion + (math.inf if completion > 2 else 0)

    with pytest.raises(InputError, match=r"job '1' at time 3: .* infinite; .* hard limit with latest_start"):
        Instance([0] * 3, objective=Never)


INTERVALS = NumberKind(interval_of, load_interval)
_JOB = np.dtype([("number", "i8"), *((name, INTERVAL) for name in Job._fields[1:])], align=True)


class Plain(Objective):
    large, whole, most = 10**6, 100, 99.9

    def cost(self, job, completion):
        whole = (
            TABLE[job.number] * TABLE[0]
            + LARGE * LARGE
            + (self.large + job.number) ** 4
            + pow(10, 19 + job.number)
        )
        small = self.whole - self.most + 2**-job.number + TENTHS[2 * job.number] - (job.number % 2) / 3
        curved = math.exp(completion / 3) + math.log(completion) + math.sqrt(completion)
        return whole if completion > 5 else small - 0.1 if completion > 2 else curved


def test_a_compiled_formula_encloses_the_exact_one():
    instance = Instance([0] * 3, objective=Plain)
    numbers = own_numbers(instance.objective, INTERVALS)
    formula, jobs = compiled_formula(instance.objective, "cost", numbers, INTERVALS, ()), np.zeros(3, _JOB)
    jobs["number"] = range(3)

    @kernel
    def cost(address, jobs, values, job, time):
        found = as_interval(formula(address, jobs[job], values, Interval(time, time)))
        return found.low, found.high

    for job, time in product(range(3), (1.5, 3.0, 6.0)):
        low, high = cost(numbers.address, jobs, np.zeros(0, INTERVAL), job, time)
        assert low <= instance.objective.exact_cost(instance, job, mpq(time)) <= high
        assert high - low <= 1e-12 * high
