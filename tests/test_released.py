"""What was written or stored against a released commit keeps working. Its data is never regenerated."""

import importlib
import inspect
import json
import re
import runpy
from fractions import Fraction

import openpyxl
import pytest

from experiments import generate
from heuristics import MaxIterations, PartialSchedule, Search, solve
from neighborhoods import Shift, State, Swap
from tests.oracle import EXAMPLES, ROOT
from vshape import Instance, Schedule, read_jobs
from vshape.exact import ExactResult, solve_exact

RELEASED = ROOT / "tests" / "data" / "released"
FIRST, SECOND = RELEASES = RELEASED / "124667a", RELEASED / "6e0988d"
THIRD = RELEASED / "492c2a5"


def surface(part):
    return [
        pytest.param(name, then, id=f"{release.name}-{name}")
        for release in RELEASES
        for name, then in json.loads((release / "surface.json").read_text())[part].items()
    ]


@pytest.fixture(scope="module")
def samples():
    """Some attributes exist only on an object."""
    start = Schedule(instance := generate("due", 5))
    search = Search(start, Shift(), stop=MaxIterations(1))
    objects = instance, start, State(start), search, PartialSchedule(instance), Shift() | Swap()
    return {type(each).__name__: each for each in objects}


def check_call(function, parameters):
    """A leading `*` marks a keyword, and a trailing `=` a default."""
    signature = inspect.signature(function)
    positional = [each.rstrip("=") for each in parameters if each[0] != "*"]
    assert list(signature.parameters)[: len(positional)] == positional
    for used in (parameters, [each for each in parameters if not each.endswith("=")]):
        signature.bind(
            *(each for each in used if each[0] != "*"),
            **{each.strip("*="): 0 for each in used if each[0] == "*"},
        )


@pytest.mark.parametrize(("path", "then"), surface("names"))
def test_names_keep_their_arguments_and_members(path, then, samples):
    module, _, name = path.rpartition(".")
    found = getattr(importlib.import_module(module), name)
    assert name in importlib.import_module(module).__all__
    members = {*dir(samples.get(name, found)), *getattr(found, "__dataclass_fields__", ())}
    assert set(then.get("members", ())) <= members
    if "parameters" in then:
        check_call(found, then["parameters"])
    for method, parameters in then.get("methods", {}).items():
        check_call(getattr(found, method), ["self", *parameters])


@pytest.mark.parametrize(("command", "flags"), surface("flags"))
def test_commands_keep_their_flags(command, flags, cli):
    assert set(flags) <= set(re.findall(r"--[a-z-]+", cli(*command.split(), "--help").out))


@pytest.mark.parametrize(("command", "keys"), surface("keys"))
def test_json_output_keeps_its_keys(command, keys, cli):
    found = cli(
        *command.split(),
        EXAMPLES / ("due-dates.csv" if command == "front" else "paper-example-4.csv"),
        "--json",
    ).json
    assert set(keys) <= set(found)
    assert found["format_version"] == 3


@pytest.mark.parametrize("suffix", ["csv", "json", "xlsx"])
def test_written_schedules_of_version_1_open(suffix):
    found = read_jobs(FIRST / f"schedule.{suffix}")
    assert (found.instance, found.warnings) == (
        read_jobs(EXAMPLES / "repairs.csv", start_time=2.5).instance,
        (),
    )


@pytest.mark.parametrize("suffix", ["csv", "json", "xlsx"])
def test_written_schedules_of_version_2_open(suffix):
    found = read_jobs(SECOND / f"schedule.{suffix}")
    expected = Instance(
        ["0.25", "0.12", "0.1", "0.01"],
        names=["Burst pipe", "Roof leak", "Damp wiring", "Fallen fence"],
        base_times=[2, 6, 5, 4],
        weights=[10, 8, 9, 1],
        release_times=[0, 0, 8, 0],
        due_dates=[4, 12, 18, None],
    )
    assert (found.instance.with_objective("total"), found.warnings) == (expected, ())
    assert Schedule(found.instance).makespan == Fraction("18.20464")


@pytest.mark.parametrize("suffix", ["csv", "json", "xlsx"])
@pytest.mark.parametrize("plan", ["shop", "dates", "clocks"])
def test_plans_of_the_third_release_score_as_they_did_then(plan, suffix, cli):
    then = json.loads((THIRD / f"{plan}.output.json").read_text())
    now = cli("evaluate", THIRD / f"{plan}.{suffix}", "--json").json
    kept = then.keys() & {"order", "plan", "objective", "objective_name", "late_jobs", "warnings"}
    assert {key: now[key] for key in kept} == {key: then[key] for key in kept}
    assert then.keys() <= now.keys()


def test_a_note_on_a_crews_sheet_of_the_third_release_is_found(tmp_path):
    book = openpyxl.load_workbook(THIRD / "shop.xlsx")
    book["Ash"]["L2"] = "Ring first"
    book.save(tmp_path / "plan.xlsx")
    assert read_jobs(tmp_path / "plan.xlsx").instance.origin.remarks == [("Ash", "Sinkhole", "Ring first")]


@pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)
@pytest.mark.parametrize("objective", ["total", "tardiness"])
def test_a_heuristic_of_that_time_runs_on_any_objective(release, objective):
    heuristic = runpy.run_path(str(release / "threshold_accepting.py"))["threshold_accepting"]
    instance = generate("due", 8).with_objective(objective)
    assert (
        solve(instance, heuristic, start="random", iterations=2000).objective
        == solve_exact(instance).objective
    )


def test_an_objective_of_that_time_gives_the_same_answer(capsys):
    runpy.run_path(str(SECOND / "own_objective.py"), run_name="__main__")
    assert "71.7341" in capsys.readouterr().out


def test_an_exact_result_can_be_built_from_a_bound():
    schedule = Schedule(Instance([3, 1, 2]))
    built = ExactResult(schedule=schedule, lower_bound=7, stopped_by="gap", levels=0, states=0, seconds=0)
    assert (built.lower_bound, built.certified_gap) == (7, schedule.total / 7 - 1)
