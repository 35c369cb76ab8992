"""The tutorial, followed as a planner would, and the command-line page's examples."""

import re
import shlex
import shutil
from datetime import datetime

import openpyxl
import pytest

from tests.oracle import EXAMPLES, ROOT


@pytest.fixture(autouse=True)
def beside_the_examples(tmp_path, monkeypatch):
    shutil.copytree(EXAMPLES, tmp_path / "examples")
    monkeypatch.chdir(tmp_path)


def sessions(page):
    """Each command's arguments, and the lines of output that the page shows."""
    for block in re.findall(r"```console\n\$ run_heuristic (.*?)```", page, re.DOTALL):
        command, *lines = block.replace("\\\n", "").splitlines()
        yield shlex.split(command), [line for line in lines if line != "…"]


def printed(cli, arguments):
    code, out, _ = cli(*arguments, *([] if arguments[0] in ("evaluate", "exact") else ["--iterations", 2000]))
    assert code == 0
    assert "WARNING" not in out
    return [line.rstrip() for line in out.splitlines()]


def type_in(path, job, label, value):
    sheet = (book := openpyxl.load_workbook(path))["schedule"]
    labels = [cell.value for cell in sheet[1]]
    column = labels.index(label) + 1 if label in labels else len(labels) + 1
    sheet.cell(1, column, label)
    sheet.cell([cell.value for cell in sheet["B"]].index(job) + 1, column, value)
    book.save(path)


def jobs_in(path):
    labels, *rows = openpyxl.load_workbook(path)["schedule"].values
    return {row[1]: dict(zip(labels, row, strict=True)) for row in rows}


def test_the_tutorial_leads_from_monday_to_wednesday(cli, tmp_path):
    """Several plans are equally good, so this holds to what the page says of any of them."""
    page = (ROOT / "docs" / "tutorial.md").read_text()
    (monday, shown), (tuesday, _), (wednesday, _), *what_if = sessions(page)
    for_tuesday, for_wednesday = (row.split(" | ") for row in re.findall(r"^\| (.* \| `.*) \|$", page, re.M))

    assert {line for line in shown if line.startswith(("Tardiness", "Late"))} <= {*printed(cli, monday)}
    assert (tmp_path / "monday.png").read_bytes().startswith(b"\x89PNG")

    type_in("monday.xlsx", *(cell.strip("`") for cell in for_tuesday))
    printed(cli, tuesday)
    jobs, half_done = jobs_in("tuesday.xlsx"), jobs_in("monday.xlsx")[for_tuesday[0]]
    assert len(jobs) < 15
    assert [jobs[for_tuesday[0]][label] for label in ("machine", "processing_time")] == [
        half_done["machine"],
        4,
    ]
    assert all(job["starts_at"].day > 2 for job in jobs.values() if job["machine"] == "Birch")

    type_in("tuesday.xlsx", *(cell.strip("`") for cell in for_wednesday))
    printed(cli, wednesday)
    start = jobs_in("wednesday.xlsx")[for_wednesday[0]]["starts_at"]
    assert datetime(2027, 3, 4, 9) <= start <= datetime(2027, 3, 4, 10)
    for arguments, _ in what_if:
        printed(cli, arguments)


@pytest.mark.parametrize("example", range(2))
def test_the_command_lines_examples_are_solved_as_shown(cli, example):
    arguments, shown = list(sessions((ROOT / "docs" / "cli.md").read_text()))[example]
    lines = printed(cli, arguments)
    assert [line for line in shown if line not in lines] == []
