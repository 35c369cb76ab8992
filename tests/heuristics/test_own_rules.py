"""Users' acceptance rules: in every model, as subclasses of ours, and as copies."""

import copy
import math
import pickle
import statistics
from dataclasses import dataclass

import pytest

from heuristics import AcceptanceRule, LateAcceptance, Metropolis, Threshold, solve, tabu_run, walk
from neighborhoods import State, TabuMemory, best_move
from vshape import InputError, Instance, Schedule

JOBS = Instance([0.1, 0.3, 0, 0.2, 0.5, 0.05, 0.4], base_times=[4, 2, 6, 3, 1, 5, 7], weights=range(1, 8))
INSTANCES = {
    "unit": Instance(JOBS.rates, base_times=[3] * 7),
    "general": JOBS,
    "shop": JOBS.replace(machines=2),
}


def walked(make, steps=300, instance=JOBS):
    """The rule, the state that it left, and the notices."""
    made = []

    def heuristic(search):
        made.extend([make(search), search.state])
        walk(search, made[0], steps)

    notices = solve(instance, heuristic, neighborhood="shift,swap", start="given", iterations=10**6).notices
    return *made, notices


class Recording(AcceptanceRule):
    """It takes every move until it has been asked `limit` times, and notes what it was last told."""

    limit: int = 200
    asked: int
    is_full: bool
    lucks: float
    current: float
    best: float
    change: float
    mismatch: float

    def accepts(self, proposal):
        self.asked += 1
        self.lucks += proposal.luck
        self.current, self.best, self.is_full = proposal.current, proposal.best, self.asked > self.limit
        self.change += 0.0 if self.is_full else proposal.delta
        self.mismatch = max(self.mismatch, abs(proposal.size * proposal.scale - proposal.delta))
        return not self.is_full


class RecordingInPython(Recording):
    def cutoff(self, proposal):
        return statistics.fmean([math.inf])


@pytest.mark.parametrize("rule", [Recording, RecordingInPython])
@pytest.mark.parametrize("kind", INSTANCES)
def test_a_rule_keeps_its_state_and_is_told_the_truth(rule, kind):
    found, state, notices = walked(lambda _: rule(limit=100), instance=INSTANCES[kind])
    assert bool(notices) == (rule is RecordingInPython)
    assert found.is_full is True and 250 < found.asked <= 300 and 0.4 < found.lucks / found.asked < 0.6
    assert found.current == pytest.approx(float(state.schedule.score)) and state.schedule > state.best
    assert found.best == pytest.approx(float(state.best.score))
    assert found.change == pytest.approx(float(state.schedule.score - Schedule(state.instance).score))
    assert found.mismatch < 1e-6 * found.current


def best_of(proposal):
    return proposal.best


def test_a_helper_is_told_the_truth_too():
    class Delegating(AcceptanceRule):
        def accepts(self, proposal):
            self.seen = best_of(proposal)
            return False

    rule, state, _ = walked(lambda _: Delegating(), 3)
    assert rule.seen == pytest.approx(float(state.best.score))


@pytest.mark.parametrize(
    ("base", "arguments"),
    [
        (Threshold, lambda search: (0.05, 0.99)),
        (Metropolis, lambda search: (search.rng, 0.05)),
        (LateAcceptance, lambda search: (search.state, 7)),
    ],
)
def test_subclasses_of_the_built_in_rules(base, arguments):
    class Empty(base):
        pass

    class Counting(base):
        calls = 0

        def __call__(self, move):
            self.calls += 1
            return super().__call__(move)

    (_, plain, _), (_, empty, silence), (counting, counted, [notice]) = (
        walked(lambda search, rule=rule: rule(*arguments(search))) for rule in (base, Empty, Counting)
    )
    assert plain.schedule == empty.schedule == counted.schedule != Schedule(JOBS)
    assert silence == () and "Counting ran in Python: it overrides __call__" in notice
    assert counting.calls == 300


def test_a_rule_that_does_not_compile_names_the_expression():
    *_, [notice] = walked(lambda _: RecordingInPython(), 3)
    assert "RecordingInPython ran in Python" in notice and "`statistics.fmean` does not compile" in notice


def test_a_tabu_run_takes_a_rule_that_reads_the_scores():
    def heuristic(search):
        tabu_run(search, TabuMemory(search.state), steps=5, accept=rule)

    rule = Recording(limit=0)
    assert solve(JOBS, heuristic, start="given", iterations=9).objective == Schedule(JOBS).objective
    assert rule.current == pytest.approx(float(Schedule(JOBS).objective))


class Halved(Recording):
    limit = 0.5


class Misspelt(AcceptanceRule):
    def accept(self, proposal):
        return False


class Unfinished(Metropolis):
    def __init__(self):
        self.temperature = 1.0


@pytest.mark.parametrize(
    ("make", "message"),
    [
        (lambda: Threshold(0.1, 1.5), "decay must be a number from 0 to 1"),
        (lambda: Recording(limt=3), "no attribute 'limt' annotated"),
        (lambda: Recording(limit=0.5), "Recording.limit is annotated as int"),
        (lambda: Recording(lucks="some"), "Recording.lucks is annotated as float"),
        (dataclass(type("Twice", (Recording,), {})), "not be a dataclass"),
        (Halved, "Halved.limit is annotated as int"),
        (lambda: walked(lambda _: Recording), "not a class"),
        (lambda: walked(lambda _: 0.5), "or a function of a move"),
        (Misspelt, "neither of the methods"),
        (Unfinished, "Unfinished.rng was never set"),
        (lambda: Recording()(best_move(State(Schedule(JOBS)), "shift")), "needs more than a move"),
    ],
)
def test_misuse_is_refused_by_name(make, message):
    with pytest.raises(InputError, match=message):
        make()


@pytest.mark.parametrize(
    "duplicate", [copy.copy, copy.deepcopy, lambda rule: pickle.loads(pickle.dumps(rule))]
)
def test_a_copy_carries_the_state_on_by_itself(duplicate):
    rule, *_ = walked(lambda _: Recording(limit=15), 10)
    twin, *_ = walked(lambda _: duplicate(rule), 10)
    assert (rule.asked, rule.is_full, twin.asked, twin.is_full) == (10, False, 20, True)
