"""Neighbourhoods that look at the present plan."""

import math

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from experiments import generate
from heuristics import solve
from neighborhoods import NeighborhoodError, Operator, State, check_neighborhood, moves
from tests.shops import full_shops, maintained_plans, outcome
from vshape import Instance, Schedule
from vshape.model.sequences import maintained_in, plan_of

TWO_CREWS = Instance(
    ["0.5", 0, "0.5", "0.25"],
    base_times=[4, 6, 2, 1],
    weights=[1, 2, 3, 4],
    due_dates=[9, 8, 7, 6],
    machines=2,
)


class ShiftAndSwap(Operator):
    """From each position, a shift to one other and then a swap of two more."""

    def __init__(self, target=0, one=0, other=0):
        self.target, self.one, self.other = target, one, other

    def moves(self, plan, row):
        plan.shift(row, self.target)
        plan.swap(self.one, self.other)
        plan.offer()


class HandOver(Operator):
    def moves(self, plan, row):
        job = plan.at(row)
        for machine in range(plan.machines):
            if job.number >= 0 and machine != job.machine:
                plan.insert(row, plan.near(row, machine))
                plan.offer()


class InPython(Operator):
    """It runs any function of the plan and the row."""

    def __init__(self, action):
        self.actions = [action]

    def moves(self, plan, row):
        self.actions[0](plan, row)


class AcrossTheV(Operator):
    needs_v_shape = True

    def moves(self, plan, row):
        for step in (1, -1):
            target, rank = row, plan.at(row).rank
            while row and 0 < target + step < plan.size and plan.at(target + step).rank < rank:
                target += step
            plan.shift(row, target)
            plan.offer()


def orders_of(state, neighborhood):
    return [state.preview(move).tolist() for move in moves(state, neighborhood)]


def first_row(schedule, action):
    return orders_of(State(schedule), InPython(lambda plan, row: row or action(plan)))


@settings(max_examples=40)
@given(maintained_plans(full_shops("tardiness", least=3, most=6)), st.data())
def test_the_steps_of_a_move_act_as_on_a_list_and_only_lawful_moves_are_offered(shop, data):
    instance, plan, maintained = shop
    state = State(Schedule(instance, plan=plan, maintained=maintained))
    target, one, other = (data.draw(st.integers(0, state.size - 1)) for _ in range(3))

    def outcome_of(sequence):
        return outcome(instance, plan_of(instance, sequence), maintained_in(instance, sequence))

    for row in range(state.size):
        order = state.order.tolist()
        order.insert(target, order.pop(row))
        order[one], order[other] = order[other], order[one]
        expected = outcome_of(order)
        listed = list(moves(state, ShiftAndSwap(target, one, other), rows=range(row, row + 1)))
        for move in listed:
            assert plan_of(instance, state.preview(move).tolist()) == plan_of(instance, order)
            assert move.improves == (expected < outcome(instance, plan, maintained))
        if not instance.has_maintenance:  # A mark that no job follows is unlawful too.
            assert listed or expected in (None, outcome(instance, plan, maintained))


def test_the_view_shows_each_job_and_machine():
    seen = {}

    def look(plan):
        seen.update(jobs=list(map(plan.at, range(plan.size))), spans=[plan.span(0), plan.span(1)])

    first_row(Schedule(TWO_CREWS, plan=[[2], [1, 3, 0]]), look)
    assert seen["spans"] == [(0, 1), (2, 5)]
    assert [job.number for job in seen["jobs"]] == [2, -1, 1, 3, 0]
    assert [job.rank for job in seen["jobs"]] == [2, 0, 0, 1, 2]
    assert seen["jobs"][3] == (3, 1, 1, 0.25, 1, 4, 0, 6)


def test_a_job_without_a_due_date_is_never_due():
    seen = []
    first_row(Schedule(Instance([1, 2])), lambda plan: seen.append(plan.at(0).due_date))
    assert seen == [math.inf]


def test_a_job_is_handed_over_at_about_its_time():
    state = State(Schedule(TWO_CREWS, plan=[[0, 2], [3, 1]]))  # They start at 0 and 4, and at 0 and 1.
    assert [plan_of(TWO_CREWS, order) for order in orders_of(state, HandOver())] == [
        [[2], [0, 3, 1]],
        [[0], [3, 1, 2]],
        [[3, 0, 2], [1]],
        [[0, 1, 2], [3]],
    ]


def test_a_v_shaped_operator_can_have_the_moves_of_the_v_shift():
    state = State(Schedule(generate("u1", 12)).folded())
    assert set(map(tuple, orders_of(state, AcrossTheV()))) == set(map(tuple, orders_of(state, "v-shift")))


@pytest.mark.parametrize("objective", ["total", "norm:2"])
def test_a_v_shaped_operator_has_no_moves_outside_a_v(objective):
    state = State(Schedule(Instance([4, 1, 3, 2], objective=objective)))
    assert orders_of(state, AcrossTheV()) == []


def test_an_operator_that_breaks_its_v_is_caught():
    operator = ShiftAndSwap()
    operator.needs_v_shape = True
    with pytest.raises(NeighborhoodError, match="breaks the V"):
        check_neighborhood(operator)


@pytest.mark.parametrize("heuristic", ["tabu", "annealing", "hybrid"])
def test_an_operator_that_does_not_compile_gives_the_same_search_with_a_notice(heuristic):
    instance, options = generate("machines:3", 8), {"start": "random", "iterations": 10, "check": True}
    compiled = solve(instance, heuristic, neighborhood=HandOver(), **options)
    plain = solve(instance, heuristic, neighborhood=InPython(HandOver().moves), **options)
    assert compiled.notices == ()
    assert "ran in Python" in plain.notices[0]
    assert (plain.schedule.plan, plain.evaluations) == (compiled.schedule.plan, compiled.evaluations)


@pytest.mark.parametrize(
    "mistake",
    [
        lambda plan: plan.at(-1),
        lambda plan: plan.at(plan.size),
        lambda plan: plan.span(2),
        lambda plan: plan.near(0, 2),
        lambda plan: plan.shift(0, plan.size),
        lambda plan: plan.insert(0, plan.size + 1),
        lambda plan: plan.swap(-1, 0),
        lambda plan: plan.swap(9, 9),
    ],
)
def test_a_place_outside_the_plan_is_refused(mistake):
    with pytest.raises(NeighborhoodError, match="outside the plan"):
        first_row(Schedule(TWO_CREWS), mistake)


def test_a_compiled_operator_cannot_leave_the_plan_either():
    with pytest.raises(NeighborhoodError, match="outside the plan"):
        solve(TWO_CREWS, neighborhood=ShiftAndSwap(target=5), iterations=5)


def test_an_operator_that_yields_is_told_to_offer():
    class Yielding(Operator):
        def moves(self, plan, row):
            yield plan.shift(row, 0)

    with pytest.raises(NeighborhoodError, match="not yield"):
        solve(TWO_CREWS, neighborhood=Yielding(), iterations=5)


@pytest.mark.parametrize("targets", [[1], [1, 3]], ids=["none", "another"])
def test_an_operator_must_give_the_same_moves_for_the_same_plan(targets):
    remaining = list(targets)

    def next_target(plan):
        if remaining:
            plan.shift(0, remaining.pop())
            plan.offer()

    with pytest.raises(NeighborhoodError, match="other moves for the same plan"):
        first_row(Schedule(TWO_CREWS), next_target)


def test_a_changed_attribute_changes_the_moves():
    state, operator = State(Schedule(Instance(np.arange(1, 4)))), ShiftAndSwap()
    assert orders_of(state, operator) == [[1, 0, 2], [2, 0, 1]]
    operator.target = 2
    assert orders_of(state, operator) == [[1, 2, 0], [0, 2, 1]]
