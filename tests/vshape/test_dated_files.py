"""Dated sheets that are easy to misread."""

import json
import re

import pytest

from experiments.cli.source import Source
from tests.oracle import ROOT
from vshape import Schedule

FOLDER = ROOT / "tests" / "data" / "dated-files"
EXPECTED = json.loads((FOLDER / "expected.json").read_text())
# For the files that are not simply read: what each warning has to say.
WARNINGS = {
    "due-tbd.csv": ["row 3.*'TBD'.*others were kept"],
    "ganttproject-earliest-begin.csv": ["'Begin date'", "'End date'", "release_time='Earliest begin'"],
    "priority-p1.csv": ["'Priority' were not used.*--priorities 'P1="],
    "rate-is-wage.csv": ["'Rate', 6 h of work take.*wage.*--column rate=none"],
    "steel-title-row.xlsx": ["'Prio' were not used", "'Ship date' were not used"],
}


def source_of(arguments):
    given = {}
    for flag, value in zip(arguments[::2], arguments[1::2], strict=True):
        name = flag[2:].replace("-", "_")
        given[name] = [*given.get(name, ()), value] if "column" in name else value
    return Source(**given)


@pytest.mark.parametrize("name", EXPECTED)
def test_each_file_is_read_rightly_or_its_doubt_is_said(name):
    expected = EXPECTED[name]
    jobs = source_of(expected["options"]).read(str(FOLDER / name))
    instance, slots = jobs.instance, list(Schedule(jobs.instance).slots())
    assert bool(jobs.warnings) == (name in WARNINGS), jobs.warnings
    for pattern in WARNINGS.get(name, ()):
        assert any(re.search(pattern, warning) for warning in jobs.warnings), jobs.warnings
    times = {
        "due_date": instance.due_dates,
        "release_time": instance.release_times,
        "starts_at": [slot.start for slot in slots],
        "ends_at": [slot.completion for slot in slots],
    }
    for key in times.keys() & expected.keys() if name != "ganttproject-earliest-begin.csv" else ():
        shown = [None if time is None else instance.origin.epoch.text(time)[:16] for time in times[key]]
        assert shown == expected[key]
