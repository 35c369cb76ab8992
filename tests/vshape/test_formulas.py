"""Nothing is assumed about a user's objective or law that it does not declare."""

from itertools import permutations

import pytest

from heuristics import solve
from vshape import Duration, InputError, Instance, Objective, Schedule
from vshape.durations import Linear
from vshape.exact import solve_exact
from vshape.objectives import Tardiness
from vshape.pricing.pricer import tables_of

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
    assert found.proven_optimal and found.objective == 3 * 1 + 2 * 2 + 1 * 3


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
    assert Schedule(instance).objective == 1 + 5 and Schedule(instance) < Schedule(instance, [1, 0])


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
    assert "`job.due_date` does not compile" in tables_of(instance).failure
    assert tables_of(instance.replace(due_dates=[9, 9, 9])).compiles


def test_the_paper_s_theory_says_which_model_it_needs():
    with pytest.raises(
        InputError, match=r"Theorem 3 needs one machine .*, but the duration law is DatedSlowly"
    ):
        Instance([0, 1], duration=DatedSlowly).require_unit("Theorem 3")


@pytest.mark.parametrize("heuristic", ["tabu", "hill-climbing", "alternating"])
def test_a_scan_in_python_that_is_cut_short_keeps_its_best_move(heuristic):
    instance = Instance([0] * 30, base_times=range(30, 0, -1), objective=DatedFirst)
    found = solve(instance, heuristic, start="given", stop=lambda search: search.state.exact_fallbacks > 20)
    assert found.objective < Schedule(instance).objective
    assert "ended during its first scan" in found.notices[-1]


@pytest.mark.parametrize(
    ("formula", "compiles"),
    [
        (lambda self, job, completion: 2**-job.number * completion, False),
        (lambda self, job, completion: (self.large + job.number) ** 4 * completion, False),
        (lambda self, job, completion: (2.0**-job.number + job.number**2) * completion**3, True),
    ],
)
def test_powers_of_whole_numbers_are_those_of_python(formula, compiles):
    class Powers(Objective):
        large, cost = 10**6, formula

    instance = Instance([0, 0, 0], base_times=[3, 2, 2], objective=Powers)
    assert_compared_exactly(instance)
    assert tables_of(instance).compiles is compiles
    assert compiles or "a power of whole numbers" in tables_of(instance).failure
