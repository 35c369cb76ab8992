"""Ordinary sheets that are easy to misread, each with the outcome that its `case.json` states."""

import json
import re
from fractions import Fraction

import pytest

from tests.oracle import ROOT

FOLDER = ROOT / "tests" / "data" / "planner-files"
CASES = {
    folder.name: json.loads((folder / "case.json").read_text())
    for folder in sorted(FOLDER.iterdir())
    if not folder.name.startswith("plan-")
}
# Where a case allows either outcome, these get a message. The others are read.
SAID = {
    "assignee-column", "column-of-job-names", "inactive-task", "link-column-ignored", "summary-rows",
    "unit-column", "window-as-zone", "stray-quotes",
}  # fmt: skip
READ = [name for name, case in CASES.items() if "read" in case["outcome"] and name not in SAID]


@pytest.fixture
def run(cli, monkeypatch):
    def in_its_folder(name):
        monkeypatch.chdir(FOLDER / name)
        return cli(*CASES[name]["args"], "--json")

    return in_its_folder


@pytest.mark.parametrize("name", READ)
def test_the_case_is_read_with_its_objective(name, run):
    outcome = run(name)
    assert outcome.code == 0, outcome
    assert Fraction(outcome.json["objective"]) == Fraction(CASES[name]["objective"])


@pytest.mark.parametrize("name", [name for name in CASES if name not in READ])
def test_a_refusal_or_a_warning_names_the_cause_of_the_case(name, run):
    outcome = run(name)
    said = outcome.err + outcome.out if outcome.code else " ".join(outcome.json["warnings"])
    assert re.search(CASES[name]["mentions"], said), outcome
