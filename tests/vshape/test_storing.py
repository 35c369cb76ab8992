"""Instances as data for JSON."""

import json

import pytest
from gmpy2 import mpq
from hypothesis import given

from tests.shops import ROWS, Walking, instance_of, shops
from vshape import Calendar, InputError, Instance, Setups
from vshape.files.output.storing import instance_data, instance_from


def through_json(instance, **options):
    return instance_from(json.loads(json.dumps(instance_data(instance))), **options)


@given(shops())
def test_any_shop_comes_back_equal(instance):
    assert through_json(instance) == instance


def test_reference_shops_come_back_equal():
    for instance in map(instance_of, ROWS):
        assert through_json(instance) == instance


def test_names_stay_text_and_long_numbers_stay_whole():
    instance = Instance(
        [mpq(1, 3**4000), 0],
        names=["1/2", "007"],
        columns={"name": [1, "-0.1"]},
        setups=Setups([[1]], families=[0, 0], labels=["02"]),
        calendar=Calendar([(8, 16)], period=24, clock_changes=[(30, -1)], known_until=99),
    )
    assert through_json(instance) == instance
    assert not through_json(instance).has_machines


def test_a_users_law_is_never_loaded_from_data():
    instance = Instance([1], duration=Walking, columns={"ideal": [2]})
    with pytest.raises(InputError, match=r"needs its duration law, 'tests.shops:Walking'"):
        through_json(instance)
    assert through_json(instance, duration=Walking) == instance


@pytest.mark.parametrize("damage", [{"rates": ["x"]}, {"machines": [1]}, {"colour": 1}, {"columns": None}])
def test_damaged_data_is_refused(damage):
    with pytest.raises(InputError, match="damaged"):
        instance_from(instance_data(Instance([1])) | damage)
