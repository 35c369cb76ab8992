"""What was written or stored against commit 124667a keeps working. Its data is never regenerated."""

import importlib
import inspect
import json
import runpy

import pytest

from experiments import generate
from heuristics import solve
from tests.oracle import EXAMPLES, ROOT
from vshape import read_jobs
from vshape.exact import solve_exact

RELEASED = ROOT / "tests" / "data" / "released" / "124667a"
SURFACE = json.loads((RELEASED / "surface.json").read_text())


@pytest.mark.parametrize("path", SURFACE["names"])
def test_names_keep_their_arguments_and_members(path):
    module, _, name = path.rpartition(".")
    found, then = getattr(importlib.import_module(module), name), SURFACE["names"][path]
    assert name in importlib.import_module(module).__all__
    assert set(then.get("members", ())) <= {*dir(found), *getattr(found, "__dataclass_fields__", ())}
    if "parameters" in then:
        signature, positional = (
            inspect.signature(found),
            [each.rstrip("=") for each in then["parameters"] if each[0] != "*"],
        )
        assert list(signature.parameters)[: len(positional)] == positional
        for used in (then["parameters"], [each for each in then["parameters"] if not each.endswith("=")]):
            signature.bind(
                *(each for each in used if each[0] != "*"),
                **{each.strip("*="): 0 for each in used if each[0] == "*"},
            )


@pytest.mark.parametrize("command", SURFACE["flags"])
def test_commands_keep_their_flags_and_keys(command, cli):
    shown = cli(*command.split(), "--help").out
    assert [flag for flag in SURFACE["flags"][command] if flag not in shown] == []
    if command in SURFACE["keys"]:
        assert set(SURFACE["keys"][command]) <= set(
            cli(*command.split(), EXAMPLES / "paper-example-4.csv", "--json").json
        )


@pytest.mark.parametrize("suffix", ["csv", "json", "xlsx"])
def test_written_schedules_of_version_1_open(suffix):
    found = read_jobs(RELEASED / f"schedule.{suffix}")
    assert (found.instance, found.warnings) == (
        read_jobs(EXAMPLES / "repairs.csv", start_time=2.5).instance,
        (),
    )


@pytest.mark.parametrize("objective", ["total", "tardiness"])
def test_a_heuristic_of_that_time_runs_on_any_objective(objective):
    heuristic = runpy.run_path(str(RELEASED / "threshold_accepting.py"))["threshold_accepting"]
    instance = generate("due", 8).with_objective(objective)
    assert (
        solve(instance, heuristic, start="random", iterations=2000).objective
        == solve_exact(instance).objective
    )


def test_an_exact_result_can_be_built_from_a_bound():
    from vshape import Instance, Schedule
    from vshape.exact import ExactResult

    schedule = Schedule(Instance([3, 1, 2]))
    built = ExactResult(schedule=schedule, lower_bound=7, stopped_by="gap", levels=0, states=0, seconds=0)
    assert (built.lower_bound, built.certified_gap) == (7, schedule.total / 7 - 1)
