"""Plug-ins whose globals, closures, arrays or attributes change within one process."""

import pickle
import sys
from collections import deque
from fractions import Fraction
from functools import partial
from types import SimpleNamespace

import numpy as np
import pytest

from heuristics import AcceptanceRule, solve, walk
from neighborhoods import Rearrangement, State, moves
from neighborhoods import kernels as k
from tests.shops import all_plans
from vshape import Duration, InputError, Instance, Objective, Schedule, lower_bound
from vshape.exact import exact_front, solve_exact
from vshape.model.snapshots import snapshot

THIS = sys.modules[__name__]
RATES, BASES, DUES = [0, 1, 0, 2, 1], [3, 1, 4, 2, 5], [20, 4, 9, 30, 12]
GLOBAL, ARRAY = 0, np.zeros(1)


@pytest.fixture
def sweep(monkeypatch):
    """A plug-in goes by the sum of a global, a closure, an array and an attribute. This yields that sum."""

    def values(owner, method):
        yield 0
        monkeypatch.setattr(THIS, "GLOBAL", 1)
        method.__closure__[0].cell_contents, ARRAY[0] = 2, 1
        yield 4  # All three at once, since each change costs a compilation.
        owner.own = -3
        yield 1

    yield values
    ARRAY[0] = 0


def formulas():
    closed = 0

    class Early(Objective):
        own, needs_due_dates = 0, True

        def cost(self, job, completion):
            early = (GLOBAL + closed + ARRAY[0] + self.own) * (job.due_date - completion)
            return max(early, completion - job.due_date)

    class Slowing(Duration):
        own, rising = 0, True

        def time(self, job, start):
            return job.base_time + (GLOBAL + closed + ARRAY[0] + self.own) * job.rate * start / 16

    return Early(), Slowing()


def ends(plan, slowing):
    for own in plan:
        time = 0
        for job in own:
            yield job, (time := time + BASES[job] + Fraction(slowing * RATES[job], 16) * time)


def early_cost(plan, price):
    return sum(max(price * (DUES[job] - end), end - DUES[job]) for job, end in ends(plan, 16))


def slowed_total(plan, slowing):
    return sum(end for _, end in ends(plan, slowing))


@pytest.mark.parametrize(("kind", "machines"), [("objective", 1), ("objective", 2), ("law", 2)])
def test_a_sweep_of_a_formula_is_right_and_leaves_earlier_results_alone(kind, machines, sweep):
    objective, law = formulas()
    part, value_of = (
        ({"duration": law}, slowed_total) if kind == "law" else ({"objective": objective}, early_cost)
    )
    instance, kept = Instance(RATES, base_times=BASES, due_dates=DUES, machines=machines, **part), []
    for value in sweep(objective if kind == "objective" else law, law.time):
        best = min(value_of(plan, value) for plan in all_plans(instance))
        result = solve(instance, "ils", iterations=60, check=True)
        assert result.notices == ()
        given = Schedule(instance)
        kept.append((value, best, result, solve_exact(instance), given, State(given).best))
    assert len({best for _, best, *_ in kept}) == 3
    for value, best, result, proof, given, from_state in kept:
        assert result.objective == proof.objective == proof.lower_bound == best >= result.lower_bound
        assert given.objective == from_state.objective == value_of(given.plan, value)
        assert given.makespan == max(end for _, end in ends(given.plan, value if kind == "law" else 16))


class Scaled(Duration):
    rising = True

    def time(self, job, start):
        return job.base_time + GLOBAL * (start + 1)


def test_bounds_fronts_and_pickles_follow_a_change(monkeypatch):
    monkeypatch.setattr(THIS, "GLOBAL", 3)
    instance = Instance([0, 0], base_times=[1, 2], duration=Scaled)
    schedule = Schedule(instance)
    assert 4 < lower_bound(instance) <= schedule.total == 25
    monkeypatch.setattr(THIS, "GLOBAL", 0)
    assert lower_bound(instance) <= 4 and [each.total for each in exact_front(instance)] == [4]
    assert [slot.completion for slot in pickle.loads(pickle.dumps(schedule)).slots()] == [4, 21]


def test_a_change_that_belies_a_declaration_is_refused(monkeypatch):
    instance = Instance([0, 0], base_times=[8, 9], duration=Scaled)
    monkeypatch.setattr(THIS, "GLOBAL", -0.25)
    with pytest.raises(InputError, match="declared rising"):
        solve_exact(instance)


@k.kernel
def from_a_kernel():
    return GLOBAL


def test_a_sweep_of_an_acceptance_rule(sweep):
    closed = 0

    class Adding(AcceptanceRule):
        own: int = 0
        seen: float

        def accepts(self, proposal):
            self.seen = (GLOBAL + from_a_kernel()) / 2 + closed + ARRAY[0] + self.own
            return True

    def heuristic(search):
        walk(search, rule := Adding(), 5)
        seen.append(rule.seen)

    seen = []
    for _ in sweep(Adding, Adding.accepts):
        assert solve(RATES, heuristic, neighborhood="shift", iterations=9).notices == ()
    assert seen == [0, 4, 1]


def test_a_sweep_of_a_described_neighbourhood(sweep):
    closed = 0

    class Reversing(Rearrangement):
        own = 0

        def describe(self, row, size):
            if (last := row + 1 + int(GLOBAL + closed + ARRAY[0] + self.own)) < size:
                yield [range(last, row - 1, -1)]

    state, reversing = State(Schedule(Instance(range(1, 8)))), Reversing()
    for value in sweep(reversing, reversing.describe):
        found = list(moves(state, reversing))
        assert [(move.first, move.last) for move in found] == [
            (row, row + 1 + value) for row in range(6 - value)
        ]
        assert all(abs(move.delta - state.exact_delta(move)) <= move.error for move in found)


class Reaching(Rearrangement):
    def __init__(self):
        self.last = 1 + GLOBAL

    def describe(self, row, size):
        return [] if row else [[range(self.last, -1, -1)]]


class ReachingToo(Reaching):
    def __init__(self):
        super().__init__()


@pytest.mark.parametrize(
    "choice", [Reaching, ReachingToo, f"{__name__}:Reaching", f"tail-swap,{__name__}:Reaching"]
)
def test_a_neighbourhood_given_by_its_class_or_name_is_built_anew(choice, monkeypatch):
    state = State(Schedule(Instance([1, 2, 3, 4, 5])))
    for value in range(3):
        monkeypatch.setattr(THIS, "GLOBAL", value)
        assert [move.last for move in moves(state, choice)] == [1 + value]


def test_a_used_neighbourhood_can_be_pickled():
    state, used = State(Schedule(Instance([1, 2, 3]))), Reaching()
    assert len(list(moves(state, used))) == len(list(moves(state, pickle.loads(pickle.dumps(used))))) == 1


READERS = """
def field_of(holder): return holder.field
class Parent:
    def cost(self): return number
class Inheriting(Parent):
    def cost(self): return super().cost()
class HandingSelf:
    def cost(self): return field_of(self)
class HandingGlobal:
    def cost(self): return field_of(settings)
class WithProperty:
    level = property(lambda self: number)
    def cost(self): return self.level
class WithStatic:
    level = staticmethod(lambda: number)
    def cost(self): return self.level()
class WithSlots:
    __slots__ = ("field",)
    def cost(self): return self.field
class WithNested:
    def cost(self): return nested["queue"][0]
class WithArray:
    def cost(self): return array[-1]
def enclosing(value): return lambda self: value
class WithClosure:
    cost = enclosing(1)
class ByName:
    def cost(self): return getattr(self, "fi" + "eld")
class WithPartial:
    def cost(self): return bound()
"""


@pytest.mark.parametrize(
    ("reader", "change"),
    [
        ("Inheriting", "number = 2"),
        ("HandingSelf", "owner.field = 2"),
        ("HandingGlobal", "settings.field = 2"),
        ("WithProperty", "number = 2"),
        ("WithStatic", "number = 2"),
        ("WithSlots", "owner.field = 2"),
        ("WithNested", "nested['queue'][0] = 2"),
        ("WithArray", "array[-1] = 2"),
        ("WithClosure", "WithClosure.cost.__closure__[0].cell_contents = 2"),
        ("ByName", "owner.field = 2"),
        ("WithPartial", "settings.field = 2"),
    ],
)
def test_a_stamp_changes_with_what_is_read_and_with_nothing_else(reader, change):
    scope = {
        "__name__": "plugin",
        "number": 1,
        "array": np.ones(5000),
        "settings": SimpleNamespace(field=1),
        "nested": {"queue": deque([1])},
    }
    exec(READERS, scope)
    owner = scope["owner"] = scope[reader]()
    owner.field, scope["bound"] = 1, partial(scope["field_of"], scope["settings"])
    before = snapshot(owner, "cost")
    scope["unread"] = scope["settings"].unread = 5
    assert snapshot(owner, "cost") == before
    exec(change, scope)
    assert owner.cost() == 2 and snapshot(owner, "cost") != before
