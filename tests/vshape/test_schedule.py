import pickle
from fractions import Fraction

import numpy as np
import pytest
from hypothesis import given

from tests import oracle
from vshape import InputError, Instance, Schedule, lower_bound
from vshape.construction.dispatch import dispatch
from vshape.construction.greedy import inside_out, outside_in
from vshape.pricing.pricer import Pricer


def test_coefficients_are_one_more_than_rates():
    assert Instance.from_coefficients([1.1, 3]) == Instance(["0.1", 2], names=[1, 2])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"rates": []}, "no jobs"),
        ({"rates": [1, -2]}, "rate of job 2: '-2' is negative"),
        ({"rates": "123"}, "sequence"),
        ({"rates": [1, 2], "names": ["a", "a"]}, "jobs 1 and 2 are both named 'a'"),
        ({"rates": [1, 2], "weights": [1]}, "2 rates but 1 weights"),
        ({"rates": [1], "start_time": -1}, "start time"),
    ],
)
def test_bad_instances(arguments, message):
    with pytest.raises(InputError, match=message):
        Instance(**arguments)


@pytest.mark.parametrize("order", [[0, 0], [0], [1, 2], [0.0, 1.0]])
def test_bad_orders(order):
    with pytest.raises(InputError, match="order"):
        Schedule(Instance([1, 2]), order)


def test_when_the_papers_theory_applies():
    assert Instance([1, 2], base_times=[3, 3], weights=[2, 2]).is_unit
    for others in ({"base_times": [1, 2]}, {"weights": [1, 2]}, {"start_time": 1}, {"base_times": [0, 0]}):
        assert not Instance([1, 2], **others).is_unit


@given(oracle.ordered(oracle.instances()))
def test_totals_and_times_are_exact(case):
    instance, order = case
    schedule = pickle.loads(pickle.dumps(Schedule(instance, order)))
    slots = list(schedule.slots())
    assert (
        schedule.total
        == oracle.total(instance, order)
        == sum(instance.weights[s.job] * s.completion for s in slots)
    )
    assert [slot.start for slot in slots] == [instance.start_time] + [slot.completion for slot in slots[:-1]]
    for slot, rounded in zip(slots, schedule.slots(exact=False), strict=True):
        assert abs(oracle.fraction(rounded.completion) - slot.completion) <= slot.completion * Fraction(
            1, 10**40
        )


@given(oracle.ordered(oracle.unit_instances()))
def test_folding_and_greedy_rules_give_v_shapes(case):
    instance, order = case
    folded = Schedule(instance, order).folded()
    assert folded.folded() is folded
    for schedule in (folded, outside_in(instance), inside_out(instance)):
        assert oracle.is_v(list(schedule.rates))


@given(oracle.instances(most=6))
def test_the_lower_bound_is_valid(instance):
    assert 0 <= lower_bound(instance) <= oracle.optimum(instance) <= dispatch(instance).total


def test_bounds_and_greedy_rules_are_close_on_the_references():
    for instance, order in oracle.references("unit"):
        best = Schedule(instance, order).total
        assert best * Fraction(995, 1000) < lower_bound(instance) <= best
        assert max(outside_in(instance).total, inside_out(instance).total) < best * Fraction(1005, 1000)
    for instance, order in oracle.references("general"):
        assert 0.3 < lower_bound(instance) / Schedule(instance, order).total <= 1


@given(oracle.ordered(oracle.instances()))
def test_comparisons_are_exact(case):
    instance, order = case
    pricer, own = Pricer(instance), oracle.total(instance, order)
    for other in [order, order[:1] + order[:0:-1], order[::-1], *oracle.neighbours("swap", instance, order)]:
        difference = own - oracle.total(instance, other)
        assert pricer.compare(np.array(order), np.array(other)) == (difference > 0) - (difference < 0)
