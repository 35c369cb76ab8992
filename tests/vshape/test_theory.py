from fractions import Fraction
from itertools import islice, permutations
from math import comb, prod

import pytest
from hypothesis import given
from hypothesis import strategies as st

from experiments.paper import EXAMPLES
from tests import oracle
from vshape import InputError, Instance, Schedule, theory
from vshape.exact import enumerate_optimum

distinct = st.lists(st.integers(2, 60), min_size=4, max_size=9, unique=True)


def cost(a):
    return oracle.total(Instance.from_coefficients([1, *a]), range(len(a) + 1))


def failing(a):
    """The q and r for which (14) and (15) fail, written as the paper prints them."""
    n, m, a = len(a), a.index(min(a)) + 1, [None, *a]

    def lean(left, right):
        return sum(prod(a[j : left + 1]) for j in range(1, left + 1)) - sum(
            prod(a[right : i + 1]) for i in range(right, n + 1)
        )

    return [q for q in range(m + 1, n + 1) if lean(q - 2, q + 1) < 0], [
        r for r in range(1, m) if lean(r - 1, r + 2) > 0
    ]


@pytest.mark.parametrize("example", EXAMPLES)
def test_the_papers_counts_and_optima(example):
    instance = example.instance
    assert (theory.count_v1(instance), theory.count_v2(instance)) == (example.v1, example.v2)
    assert enumerate_optimum(instance).total == cost(example.optimum[1:])


def test_equation_27_is_not_the_size_of_vd():
    found = [(theory.count_vd(e.instance), theory.estimates(e.instance).equation_27) for e in EXAMPLES[:2]]
    assert found == [(126, 123), (8164, Fraction("8131.5"))]


@given(distinct, st.data())
def test_exchange_formulae(a, data):
    r = data.draw(st.integers(1, len(a) - 1))
    for q in range(r + 1, len(a) + 1):
        b = list(a)
        b[r - 1], b[q - 1] = b[q - 1], b[r - 1]
        assert theory.exchange_change(a, r, q) == cost(b) - cost(a)
    assert theory.adjacent_exchange_change(a, r) == cost([*a[: r - 1], a[r], a[r - 1], *a[r + 1 :]]) - cost(a)


def test_conjugate_indices():
    a = [9, 6, 5, 2, 3, 4, 7, 8]
    assert [theory.conjugate_index(a, index) for index in range(1, 9)] == [8, 6, 6, None, None, None, 2, 2]
    with pytest.raises(InputError, match="V-shaped"):
        theory.conjugate_index([2, 5, 3], 1)


@given(distinct)
def test_theorems_1_and_2_name_the_failing_inequalities(coefficients):
    for schedule in islice(theory.generate_v1(Instance.from_coefficients(coefficients)), 0, None, 3):
        a = [int(1 + rate) for rate in schedule.rates[1:]]
        qs, rs = failing(a)
        found = {(v.condition, v.index) for v in theory.theorem_1_violations(schedule)}
        at_an_end = {("1 < m < n", None)} if min(a) in (a[0], a[-1]) else set()
        assert found == {("(14)", q) for q in qs} | {("(15)", r) for r in rs} | at_an_end
        assert bool(theory.theorem_2_violations(schedule)) == bool(found)


@given(oracle.unit_instances(4, 10))
def test_counts_generators_and_theorem_3_agree(instance):
    v1, v2 = list(theory.generate_v1(instance)), list(theory.generate_v2(instance))
    assert len({s.order for s in v1}) == theory.count_v1(instance)
    assert all(oracle.is_v(list(s.rates)) for s in v1)
    assert len({s.order for s in v2}) == theory.count_v2(instance)
    assert not any(map(theory.theorem_2_violations, v2))
    if len(set(instance.rates)) == len(instance):
        assert {s.order for s in v2} == {s.order for s in v1 if not theory.theorem_2_violations(s)}
    allowed, smallest = theory.minimum_range(instance).positions, instance.by_rate[-1]
    assert all(s.order.index(smallest) in allowed for s in v2)
    assert theory.count_vd(instance) == sum(s.order.index(smallest) in allowed for s in v1)


@given(oracle.unit_instances(1, 6))
def test_every_optimum_meets_the_conditions(instance):
    best = oracle.optimum(instance)
    for order in permutations(range(len(instance))):
        if (schedule := Schedule(instance, order)).total == best:
            assert theory.starts_with_largest(schedule)
            assert theory.is_v_shaped(schedule)
            assert theory.mirror_image(schedule).total == best
            assert not theory.theorem_1_violations(schedule)


def test_theorem_3_on_an_exact_boundary():
    # u = 2 and v = 4 give d = n / 3 = 3 exactly, which m must exceed.
    instance = Instance.from_coefficients([5, 4, "3.7", "3.5", "3.2", 3, "2.7", "2.5", "2.2", 2])
    assert theory.minimum_range(instance).positions == range(4, 7)
    assert theory.count_vd(instance) == comb(8, 3) + comb(8, 4) + comb(8, 5)


def test_v2_is_generated_lazily_by_pruning():
    walk = theory.generate_v2(range(1, 201))
    assert len(list(islice(walk, 100))) == walk.produced == 100
    assert walk.visited < 2000
    walk = theory.generate_v2(EXAMPLES[2].instance)
    assert sum(1 for _ in walk) == 2060
    assert walk.visited < 16384


def test_counting_refuses_at_once_what_is_out_of_reach():
    with pytest.raises(InputError, match="limited to 32 jobs"):
        theory.count_v2(range(1, 60))
