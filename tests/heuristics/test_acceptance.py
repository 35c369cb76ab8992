"""Acceptance rules: what they are told, and what a walk makes of their answers."""

import math

import numpy as np
import pytest

from examples.great_deluge import great_deluge
from experiments import generate
from heuristics import (
    AcceptanceRule,
    MaxIterations,
    Metropolis,
    Search,
    SecondCondition,
    Threshold,
    solve,
    start_schedule,
    walk,
)
from neighborhoods import State, moves
from vshape import InputError, Schedule, theory
from vshape.exact import solve_exact

INSTANCE = generate("general", 20)


def walked(rule, steps=300, instance=INSTANCE):
    search = Search(start_schedule(instance, "random"), "shift,swap", stop=MaxIterations(10**6))
    walk(search, rule, steps)
    return search


class Witness(AcceptanceRule):
    """It takes what improves and a third of the rest, and keeps what it was last told."""

    asked: int
    taken: int
    after: float
    best: float

    def accepts(self, proposal):
        self.asked += 1
        accepted = proposal.size < 0 or proposal.luck < 1 / 3
        self.taken += accepted and proposal.size > 0
        self.after = proposal.current + proposal.delta * accepted
        self.best = min(proposal.best, self.after)
        return accepted


class WitnessInPython(Witness):
    def accepts(self, proposal):
        return super().accepts(proposal)


@pytest.mark.parametrize("kind", [Witness, WitnessInPython])
def test_a_rule_keeps_its_state_and_is_told_the_scores(kind):
    search = walked(rule := kind())
    state, notices = search.state, search.result().notices
    assert rule.asked == 300 and 30 < rule.taken < 100 and state.best < state.schedule
    assert (rule.after, rule.best) == pytest.approx((float(state.schedule.total), float(state.best.total)))
    assert ["ran in Python" in each for each in notices] == [True] * (kind is WitnessInPython)


def test_an_empty_subclass_is_compiled_and_a_function_gets_a_notice():
    class Mine(Threshold):
        pass

    mine, plain = walked(Mine(0.01)), walked(lambda move: move.size <= 0.01)
    assert mine.state.schedule == plain.state.schedule and mine.result().notices == ()
    assert "only an AcceptanceRule is compiled" in plain.result().notices[0]


@pytest.mark.parametrize(("threshold", "goes_uphill"), [(0.0, False), (1e9, True)])
def test_a_threshold_decides_whether_a_walk_goes_uphill(threshold, goes_uphill):
    state = walked(Threshold(threshold)).state
    assert (state.schedule > state.best) == goes_uphill and state.improvements


def test_a_threshold_and_a_temperature_fall_with_each_proposal():
    threshold, metropolis = Threshold(1.0, 0.5), Metropolis(np.random.default_rng(0), 1.0, 0.5)
    walked(threshold, 10), walked(metropolis, 10)
    assert threshold.threshold == metropolis.temperature == 2**-10


@pytest.mark.parametrize("bad", [-1, math.nan, "1", None])
def test_rules_refuse_settings_that_make_no_sense(bad):
    rng = np.random.default_rng(0)
    for name, make in {
        "threshold": lambda: Threshold(bad),
        "decay": lambda: Threshold(1, bad),
        "temperature": lambda: Metropolis(rng, bad),
        "cooling": lambda: Metropolis(rng, 1, bad),
    }.items():
        with pytest.raises(InputError, match=f"{name} must be a number"):
            make()


def test_the_second_condition_refuses_only_uphill_moves_out_of_the_papers_set():
    state, answers = State(solve_exact(generate("u1", 12)).schedule), set()
    rule, before = SecondCondition(state), state.schedule
    for move in list(moves(state, "v-shift,exchange")):
        meets = not theory.theorem_2_violations(Schedule(state.instance, state.preview(move)))
        assert rule(move) == meets and state.schedule == before
        answers.add(meets)
    assert answers == {True, False}


def test_the_great_deluge_is_compiled_and_finds_an_optimum():
    best = solve_exact(INSTANCE).objective
    result = solve(INSTANCE, great_deluge, start="random", iterations=500_000, target=best)
    assert (result.objective, result.notices) == (best, ())
