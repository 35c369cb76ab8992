from fractions import Fraction
from itertools import combinations
from math import prod

import pytest
from hypothesis import given
from hypothesis import strategies as st

from neighborhoods import lemma2
from tests import oracle
from vshape import InputError, Instance

sequences = st.lists(st.fractions(1, 9, max_denominator=5), min_size=2, max_size=7)


def cost(a):
    return oracle.total(Instance.from_coefficients([1, *a]), range(len(a) + 1))


def test_the_two_shifts():
    assert lemma2.shift_left("abcde", 2, 4) == list("adbce")
    assert lemma2.shift_right("abcde", 2, 4) == list("acdbe")
    with pytest.raises(InputError, match="1 <= r < q"):
        lemma2.shift_left("abc", 0, 2)


@given(sequences)
def test_lemma_2(a):
    for r, q in combinations(range(1, len(a) + 1), 2):
        assert lemma2.shift_left_change(a, r, q) == cost(lemma2.shift_left(a, r, q)) - cost(a)
        assert lemma2.shift_right_change(a, r, q) == cost(lemma2.shift_right(a, r, q)) - cost(a)


@given(sequences)
def test_definition_3(a):
    n = len(a)

    def product(first, last):
        return prod(a[first - 1 : last], start=Fraction(1))

    for r, q in combinations(range(1, n + 1), 2):
        k = q - r
        assert lemma2.delta(a, k, q) == (
            sum(product(i, r - 1) for i in range(1, r))
            - sum(product(r + 1, i) for i in range(r + 1, q))
            - sum(product(r + 1, i) for i in range(q + 1, n + 1)) / a[q - 1]
        )
        assert lemma2.nabla(a, k, r) == (
            sum(product(i, q - 1) for i in range(1, r)) / a[r - 1]
            + sum(product(i, q - 1) for i in range(r + 1, q))
            - sum(product(q + 1, i) for i in range(q + 1, n + 1))
        )
