from fractions import Fraction
from itertools import product
from math import comb, inf

import pytest
from gmpy2 import inf as unlimited
from gmpy2 import mpq
from hypothesis import given
from hypothesis import strategies as st

from experiments.batch import statistics


def compared(first, second):
    (pair,) = statistics.comparisons({"a": dict(enumerate(first)), "b": dict(enumerate(second))})
    return pair


def agreeing(instances, methods):
    return {str(method): {str(k): mpq(method) for k in range(instances)} for method in range(methods)}


def test_wilcoxon_is_the_sign_test_when_all_differences_are_of_one_size():
    small = [mpq(1, 3 * k + 7) for k in range(14)]
    large = [3 * gap for gap in small]
    pair = compared(small[:11] + large[11:], large[:11] + small[11:])
    assert (pair.wins, pair.losses) == (11, 3)
    assert pair.p_value == pytest.approx(2 * sum(comb(14, k) for k in range(4)) / 2**14)


@given(st.lists(st.integers(-3, 3).filter(bool), min_size=1, max_size=8))
def test_wilcoxon_agrees_with_trying_every_sign(steps):
    sizes = list(map(abs, steps))
    ranks = [sum(other < size for other in sizes) + Fraction(sizes.count(size) + 1, 2) for size in sizes]
    seen = abs(sum(rank if step > 0 else -rank for rank, step in zip(ranks, steps, strict=True)))
    sums = [abs(sum(signed)) for signed in product(*((rank, -rank) for rank in ranks))]
    pair = compared([mpq(2) ** step for step in steps], [mpq(1)] * len(steps))
    assert pair.p_value == pytest.approx(sum(each >= seen for each in sums) / len(sums))


def test_wilcoxon_on_a_large_sample_is_close_to_the_exact_value():
    pair = compared([mpq(0)] * 280 + [mpq(1)] * 220, [mpq(1)] * 280 + [mpq(0)] * 220)
    assert pair.p_value == pytest.approx(2 * sum(comb(500, k) for k in range(221)) / 2**500, rel=0.15)


def test_wilcoxon_tells_gaps_apart_that_floats_cannot():
    assert compared([mpq(0)] * 8, [mpq(1, 10 ** (400 + k)) for k in range(8)]).p_value == 2 / 2**8


def test_a_broken_plan_loses_to_any_other_and_ties_with_its_like():
    pair = compared([unlimited()] * 3, [mpq(10**9), mpq(0), inf])
    assert (pair.wins, pair.ties, pair.losses, pair.p_value) == (0, 1, 2, 0.5)


def test_samples_that_are_all_tied_give_1():
    tied = {name: {str(k): mpq(0) for k in range(8)} for name in "abc"}
    assert {statistics.friedman(tied), *(pair.p_value for pair in statistics.comparisons(tied))} == {1}


def test_holms_correction():
    assert statistics.holm([0.04, 0.01, 0.03]) == pytest.approx([0.06, 0.03, 0.06])


@pytest.mark.parametrize(("instances", "methods", "p_value"), [(2, 3, 1 / 6), (3, 3, 1 / 36), (2, 4, 1 / 24)])
def test_friedman_is_exact_on_tiny_samples(instances, methods, p_value):
    assert statistics.friedman(agreeing(instances, methods)) == pytest.approx(p_value)


def test_friedman_is_exact_with_ties():
    one_behind = {name: {str(k): mpq(name == "c") for k in range(3)} for name in "abc"}
    assert statistics.friedman(one_behind) == pytest.approx(1 / 9)


@pytest.mark.parametrize("instances", [8, 60])
def test_friedman_sees_full_agreement_in_larger_samples(instances):
    assert statistics.friedman(agreeing(instances, 3)) < 0.001
