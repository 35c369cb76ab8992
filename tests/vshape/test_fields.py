"""The table of fields, and the guard that it gives against a false "optimal"."""

import inspect
from dataclasses import fields

import pytest
from gmpy2 import mpq
from hypothesis import given, settings

from tests import shops
from vshape import InputError, Instance, Machine, Schedule, lower_bound
from vshape.bounds.grid import relaxation as grid
from vshape.bounds.linear.relaxation import reduce
from vshape.bounds.tight import tight_least_score
from vshape.exact import enumerate_optimum, exact_front, solve_exact
from vshape.exact.pareto.solver import suits_floats
from vshape.model.affine_timeline import AffineTimeline
from vshape.model.fields import JOB_FIELDS, MACHINE_FIELDS, SHOP_FIELDS, Field, Kind
from vshape.model.jobs import Jobs
from vshape.model.kinds import identical_jobs
from vshape.problems import problem_of, sorted_optimum

TOOLS = Field("tools", "tool", Kind.NUMBER)


def names(rows):
    return {row.name for row in rows}


def test_the_table_lists_every_keyword_and_attribute():
    assert set(inspect.signature(Instance).parameters) == names(JOB_FIELDS + SHOP_FIELDS) | {"objective"}
    assert names(fields(Jobs)) == names(JOB_FIELDS + SHOP_FIELDS) | {"has_machines", "timed_by_machine"}
    assert set(inspect.signature(Machine).parameters) == names(fields(Machine)) == names(MACHINE_FIELDS)


@settings(max_examples=30)
@given(shops.full_shops())
def test_the_stated_arguments_give_an_equal_instance(instance):
    assert Instance(**instance.arguments()) == instance == instance.replace()


@pytest.fixture(params=["job", "machine", "shop", "option"])
def with_a_new_field(request):
    """It makes instances that have something of which no shortcut has heard."""
    table = {"job": JOB_FIELDS, "machine": MACHINE_FIELDS}.get(request.param, SHOP_FIELDS)

    def make(count=1, **arguments):
        machines = [Machine(name) for name in "AB"[:count]]
        instance = Instance([1, 1, 1], machines=machines, **arguments)
        for name in set(vars(instance)) - names(fields(Instance)):
            del vars(instance)[name]  # All that has been worked out.
        for machine in machines:
            vars(machine)["tools"] = mpq(1)
        news = {"job": (mpq(1),) * 3, "shop": mpq(1)}
        vars(instance)["tools"] = news.get(request.param)
        if request.param == "option":
            vars(instance)["growth_from"] = "sunrise"
        table.append(TOOLS)
        return instance

    yield make
    table.remove(TOOLS)


def test_a_new_field_turns_every_shortcut_off(with_a_new_field):
    instance = with_a_new_field()
    problem = problem_of(instance)
    shortcuts = {
        "affine": instance.is_affine,
        "unit": instance.is_unit,
        "commute": instance.commute,
        "time step": instance.time_step,
        "score step": instance.score_step,
        "sort": sorted_optimum(instance),
        "Lemma 2": problem.linear,
        "V shape": problem.v_shaped,
        "linear bound": reduce(instance),
        "grid bound": grid.holds_for(instance),
        "compiled programme": suits_floats(instance),
        "identical jobs": identical_jobs(instance) != [0, 1, 2],
    }
    assert [name for name, is_on in shortcuts.items() if is_on] == []
    with pytest.raises(TypeError, match="does not hold"):
        AffineTimeline(instance, [0, 1, 2])


def test_a_new_field_tells_machines_apart(with_a_new_field):
    assert with_a_new_field(2).machine_kinds == (0, 1)


def test_a_new_field_turns_every_bound_off(with_a_new_field):
    instance = with_a_new_field()
    assert lower_bound(instance) == tight_least_score(Schedule(instance), 1) == float("-inf")


@pytest.mark.parametrize(
    "solve",
    [lambda jobs: solve_exact(jobs, start=Schedule(jobs), time_limit=0), exact_front, enumerate_optimum],
)
def test_a_new_field_turns_every_solver_off(with_a_new_field, solve):
    with pytest.raises(InputError, match=r"(there are tools|growth from sunrise)$"):
        solve(with_a_new_field())


@pytest.mark.parametrize(
    "arguments",
    [
        {"growth_from": "maintenance"},
        {"duration": "wear"},
        {"duration": shops.Learning},
        {"grows_from": [-1, 0]},
        {"setup_cost": 1},
        {"change_cost": 1},
        {"skip_costs": [None, 1]},
        {"kept": [[1]]},
        {"by_machine": {"1": {"rates": [2, None]}}},
    ],
)
def test_an_option_or_a_cost_leaves_the_affine_model(arguments):
    assert not Instance([1, 1], **arguments).is_affine


def test_what_does_nothing_keeps_the_affine_model():
    machine = Machine("A", maintenance_time=1, skills=["gas"])
    idle = {"wear": [1, 2], "skills": ["gas", None], "previous_machines": ["A", "B"], "grows_from": [0, None]}
    assert Instance([1, 2], machines=[machine], **idle).is_unit
