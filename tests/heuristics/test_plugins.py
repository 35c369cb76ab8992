from typing import Literal

import pytest

from heuristics import solve
from heuristics.driver.assembly import assemble
from heuristics.driver.parameters import bind
from heuristics.driver.plugins import HEURISTICS
from tests.oracle import EXAMPLES
from vshape import InputError, Instance

PLUGIN = """
class Counting:
    def __init__(self, steps: int = 2):
        self.steps = steps

    def __call__(self, search):
        for _ in range(self.steps):
            search.step()
        return "counted"
"""


def test_files_modules_and_entry_points(tmp_path, monkeypatch):
    (tmp_path / "counting_plugin.py").write_text(PLUGIN)
    (info := tmp_path / "counting-1.dist-info").mkdir()
    (info / "METADATA").write_text("Name: counting\nVersion: 1\n")
    (info / "entry_points.txt").write_text("[vshape.heuristics]\ncounting = counting_plugin:Counting\n")
    monkeypatch.syspath_prepend(tmp_path)
    assert "counting" in HEURISTICS.names()
    for name in (f"{tmp_path}/counting_plugin.py:Counting", "counting_plugin:Counting", "counting"):
        result = solve([1, 2, 3], name, params={"steps": "5"})
        assert (result.iterations, result.stopped_by) == (5, "counted")


def test_dotted_parameters_reach_a_neighbourhood():
    params = {"Leapfrog.reach": "2", "block-shift.longest": "5"}
    method = assemble(
        "tabu", (f"block-shift, {EXAMPLES}/described_neighborhood.py:Leapfrog"), params, Instance([1, 2, 3])
    )
    assert [member.moves_per_row(10) for member in method.neighborhood.members] == [40, 2]


@pytest.mark.parametrize(
    ("heuristic", "neighborhood", "params", "message"),
    [
        ("missing.py:f", None, {}, "FileNotFoundError"),
        ("math:nope", None, {}, "AttributeError"),
        ("math:pi", None, {}, "not a heuristic"),
        ("neighborhoods:Shift", None, {}, "not a heuristic"),
        ("tabu", "math:pi", {}, "not a Neighborhood"),
        ("tabu", "neighborhoods:Rearrangement", {}, "lacks describe"),
        ("tabu", None, {"tenor": 1}, "no parameter 'tenor'; it takes tenure"),
        ("tabu", None, {"tenure": "1.5"}, "must be a whole number"),
        ("tabu", None, {"swap.reach": 1}, "names no neighbourhood"),
        ("hill-climbing", None, {"strategy": "worst"}, "must be best or first"),
    ],
)
def test_bad_plug_ins(heuristic, neighborhood, params, message):
    with pytest.raises(InputError, match=message):
        assemble(heuristic, neighborhood, params, Instance([1, 2, 3]))


def test_text_becomes_the_declared_type():
    def heuristic(
        search, a: float, b: bool = False, c: int | None = 1, d: Literal["x"] = "x", e=1, f="", g=None
    ):
        pass

    given = {"a": "2", "b": "yes", "c": "none", "d": "x", "e": "0.5", "f": "12", "g": "[1, 2]"}
    assert bind(heuristic, "h", given) == {
        "a": 2.0,
        "b": True,
        "c": None,
        "d": "x",
        "e": 0.5,
        "f": "12",
        "g": [1, 2],
    }
    with pytest.raises(InputError, match="needs the parameter a"):
        bind(heuristic, "h", {})
