import math
import pickle
from decimal import Decimal, localcontext
from fractions import Fraction
from itertools import permutations

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from examples.own_objective import SquaredTardiness
from experiments import generate, pareto_front
from heuristics import solve
from heuristics.driver.plugins import HEURISTICS
from tests import oracle
from vshape import InputError, Instance, Objective, Schedule, decimal_string, lower_bound
from vshape.exact import exact_front, solve_exact


class OnTheDot(Objective):
    """Its cost falls and then rises, so ending sooner is not always better."""

    needs_due_dates = True

    def cost(self, job, completion):
        return abs(completion - job.due_date)


@pytest.fixture(params=["compiled", "python"])
def either_programme(request, monkeypatch):
    for module in ("solving", "front"):
        monkeypatch.setattr(f"vshape.exact.{module}.COMPILED_FROM", 0 if request.param == "compiled" else 99)


@pytest.mark.parametrize("objective", [*oracle.OBJECTIVES, "norm:5", SquaredTardiness, OnTheDot])
@given(data=st.data())
def test_values_comparisons_and_bounds_are_exact(objective, data):
    instance, order = data.draw(oracle.ordered(oracle.dated_instances(objective, most=5)))
    schedule, own = Schedule(instance, order), oracle.score(instance, order)
    assert schedule.score == own
    assert schedule.total == oracle.score(instance.with_objective("total"), order)
    ends = oracle.completions(instance, order)
    assert {slot.job: slot.completion for slot in schedule.slots()} == ends
    assert schedule.late_jobs == tuple(
        job for job in order if instance.due_dates[job] is not None and ends[job] > instance.due_dates[job]
    )
    for other in [order[::-1], *oracle.neighbours("swap", instance, order)]:
        difference, rival = own - oracle.score(instance, other), Schedule(instance, other)
        assert schedule.compare(other) == (difference > 0) - (difference < 0)
        assert (schedule.objective < rival.objective, schedule.objective == rival.objective) == (
            difference < 0,
            difference == 0,
        )
    best = min(
        (Schedule(instance, each) for each in permutations(order)),
        key=lambda each: oracle.score(instance, each),
    )
    assert lower_bound(instance) <= best.objective


@pytest.mark.parametrize("objective", [*oracle.OBJECTIVES, SquaredTardiness, OnTheDot])
@settings(max_examples=50)
@given(data=st.data())
def test_exact_agrees_with_all_permutations(either_programme, objective, data):
    instance = data.draw(oracle.dated_instances(objective, 2, 6))
    result = solve_exact(instance)
    assert result.proven_optimal
    assert oracle.score(instance, result.schedule) == oracle.least_score(instance)


@pytest.mark.parametrize("objective", ["total", "tardiness", "lateness"])
@settings(max_examples=30)
@given(data=st.data())
def test_the_front_agrees_with_all_permutations(either_programme, objective, data):
    instance = data.draw(oracle.dated_instances(objective, 2, 5))
    points = {
        (max(oracle.completions(instance, each).values()), oracle.score(instance, each))
        for each in permutations(range(len(instance)))
    }
    front = [
        one
        for one in sorted(points)
        if not any(other != one and other[0] <= one[0] and other[1] <= one[1] for other in points)
    ]
    assert [(each.makespan, each.score) for each in exact_front(instance)] == front


@pytest.mark.parametrize(
    "row", oracle.rows_of("objective"), ids=lambda row: f"{row['family']}-{len(row['rates'])}"
)
def test_all_reference_optima_and_fronts(row):
    for name, order in row["optimal_orders"].items():
        best = Schedule(oracle.instance_of(row).with_objective(name), order)
        assert solve(best.instance, iterations=20_000, target=best.objective).objective == best.objective
        assert solve_exact(best.instance).objective == best.objective
    front = pareto_front(oracle.instance_of(row))
    expected = [Schedule(oracle.instance_of(row), order) for order in row["front"]]
    assert front.complete
    assert [(s.total, s.makespan) for s in front] == [(s.total, s.makespan) for s in expected]


def test_a_searched_front_is_consistent_and_close():
    instance = generate("due", 30, 1)
    front = pareto_front(instance, time_limit=0.5)
    values = [
        (oracle.completions(instance, each)[each.order[-1]], oracle.score(instance, each)) for each in front
    ]
    assert not front.complete
    assert len(front) > 1
    assert [value[0] for value in values] == sorted({value[0] for value in values})
    assert [value[1] for value in values] == sorted({value[1] for value in values}, reverse=True)
    assert values[0][0] == solve_exact(instance, objective="makespan").objective


@pytest.mark.parametrize("heuristic", HEURISTICS.built_in)
@pytest.mark.parametrize("objective", [*oracle.OBJECTIVES, SquaredTardiness, OnTheDot])
def test_every_heuristic_takes_every_objective(heuristic, objective):
    for family in ("due", "due-released"):
        instance = generate(family, 7, 3).with_objective(objective)
        result = solve(instance, heuristic, start="random", iterations=25, check=True)
        start = solve(instance, heuristic, start="random", iterations=0)
        assert (
            oracle.score(instance, start.schedule)
            > oracle.score(instance, result.schedule)
            == result.schedule.score
        )


def test_a_fractional_norm_is_rounded_correctly_and_ties_are_ties():
    instance = Instance(
        ["0.5", "0.2", 0, 0], base_times=[2, 3, 1, 1], weights=[1, 2, 3, 3], objective="norm:1.5"
    )

    def value(order):
        with localcontext(prec=70):
            ends = oracle.completions(instance, order).items()
            return sum(
                int(instance.weights[job]) * (Decimal(end.numerator) / end.denominator) ** Decimal("1.5")
                for job, end in ends
            ) ** (1 / Decimal("1.5"))

    best = min(map(value, permutations(range(4))))
    for result in (solve(instance, iterations=50, check=True), solve_exact(instance)):
        assert abs(Decimal(decimal_string(result.objective, 60)) - best) < Decimal("1e-55")
    assert Schedule(instance, [0, 1, 2, 3]).objective == Schedule(instance, [0, 1, 3, 2]).objective


@pytest.mark.parametrize(
    ("objective", "columns"),
    [
        ("makespan", "rates base_times"),
        ("norm:inf", "rates base_times"),
        ("makespan", "base_times release_times"),
        ("mix:0.5", "base_times weights"),
        ("norm:3", "base_times"),
        ("lateness", "base_times due_dates"),
        ("late-jobs", "base_times due_dates"),
    ],
)
def test_what_a_sort_solves_is_proven_at_any_size(objective, columns):
    jobs = generate("due-released", 400)
    given = {"rates": [0] * 400} | {name: getattr(jobs, name) for name in columns.split()}
    instance = Instance(**given, objective=objective)
    assert solve(instance, iterations=1).proven_optimal
    assert solve_exact(instance, time_limit=0).proven_optimal


def test_the_root_of_a_huge_norm_is_short_and_the_sums_still_compare():
    instance = Instance([0, 0, 0], base_times=[1, 2, 3], objective="norm:1000000")
    first, second = Schedule(instance), Schedule(instance, [1, 0, 2])
    assert f"{first:.3f}" == "6.000"
    assert first.objective.denominator.bit_length() < 2**15
    assert second.score - first.score == 2**1_000_000 - 1


def test_values_of_zero_and_below():
    instance = Instance([0.1, 0.2, 0.3], base_times=[1, 2, 3], due_dates=[50, 60, 70], objective="lateness")
    result = solve(instance, target=-49, iterations=100)
    assert (result.objective, result.stopped_by, f"{result:.1f}") == (-49, "target", "-49.0")
    worse = solve(instance, start=[2, 1, 0], iterations=0)
    assert worse.certified_gap == (worse.objective + 49) / 49
    assert solve(instance, objective="tardiness", iterations=5).certified_gap == 0


def test_a_formula_that_does_not_compile_still_works_and_says_so():
    class Tabled(Objective):
        prices = (3, 1, 2, 5, 4)

        def cost(self, job, completion):
            return self.prices[job.number] * math.sqrt(completion)

    instance = Instance([0.1] * 5, objective=Tabled())
    result = solve(instance, iterations=50)
    assert result.schedule.order == solve_exact(instance).schedule.order == (3, 4, 0, 2, 1)
    assert "does not compile" in result.notices[0]
    assert result.lower_bound == -math.inf


def test_an_objective_from_a_file_pickles_with_its_instance():
    instance = generate("due", 5).with_objective(f"{oracle.EXAMPLES}/own_objective.py:SquaredTardiness")
    assert Schedule(pickle.loads(pickle.dumps(instance))).objective == oracle.score(instance, range(5))


class WrongSlope(SquaredTardiness):
    def slope(self, job, completion):
        return Fraction(1, 1000)


class NoSlope(OnTheDot):
    convex = True


class NotRising(OnTheDot):
    rising = True


@pytest.mark.parametrize(
    ("objective", "message"),
    [
        ("tardyness", "unknown objective 'tardyness' .did you mean tardiness"),
        ("norm:0.5", "P in norm:P: '0.5' is below 1"),
        ("norm", "write the objective as norm:P"),
        ("total:2", "write the objective as total"),
        ("mix:1.5", "above 1"),
        ("math:pi", "not an Objective"),
        (WrongSlope, "slope does not match"),
        (NoSlope, "needs a slope"),
        (NotRising, "its cost falls"),
    ],
)
def test_bad_objectives(objective, message):
    with pytest.raises(InputError, match=message):
        generate("due", 9).with_objective(objective)


def test_due_dates_are_needed_only_where_they_count():
    with pytest.raises(InputError, match="tardiness needs due dates"):
        Instance([1, 2], due_dates=[None, float("nan")], objective="tardiness")
    assert Instance([1, 2], due_dates=[1, 1]).is_unit
    assert not Instance([1, 2], release_times=[0, 5]).is_unit


def test_a_formula_compares_numbers_and_not_their_fields():
    on_the_dot = Instance([0, "0.1"], due_dates=[0, 1], objective="late-jobs")
    assert Schedule(on_the_dot, [1, 0]) < Schedule(on_the_dot, [0, 1])
    far_apart = Instance([0, "0.1"], base_times=["1e80", 1], due_dates=[0, "1e70"], objective="late-jobs")
    assert Schedule(far_apart, [1, 0]) < Schedule(far_apart, [0, 1])
