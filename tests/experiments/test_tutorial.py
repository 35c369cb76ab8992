"""The tutorial, followed as a planner would, and the command-line page's first example."""

import re
import shlex
import shutil
from datetime import date, datetime

import pytest
import xlsxwriter
from python_calamine import CalamineWorkbook

from tests.oracle import EXAMPLES, ROOT

DONE = ("Crash barrier Bypass", "Loose cover Market Place", "Blocked gully Ford Road")


@pytest.fixture(autouse=True)
def beside_the_examples(tmp_path, monkeypatch):
    shutil.copytree(EXAMPLES, tmp_path / "examples")
    monkeypatch.chdir(tmp_path)


def sessions(page):
    """Each command's arguments, and the lines of output that the page shows."""
    for block in re.findall(r"```console\n\$ run_heuristic (.*?)```", page, re.DOTALL):
        command, *lines = block.replace("\\\n", "").splitlines()
        yield shlex.split(command), [line for line in lines if line != "…"]


def follow(cli, arguments, shown):
    """The search ends at the figure that is shown, not by the clock."""
    figures = [line for line in shown if line.startswith(("Tardiness", "Late"))]
    target = re.search(r"(?:\(|  )([\d.]+)(?: h\)|$)", figures[0])[1]
    limits = [] if arguments[0] == "evaluate" else ["--target", target, "--time-limit", 60]
    code, out, _ = cli(*arguments, *limits)
    printed = [line.rstrip() for line in out.splitlines()]
    assert code == 0 and "WARNING" not in out
    assert [line for line in shown if line not in printed] == []


def edit_as_told(path, page):
    sheets = read_workbook(path)
    header, *rows = sheets["schedule"]
    jobs = {row[1]: dict(zip(header, row, strict=True)) for row in rows}
    for name in DONE:
        jobs[name]["status"] = "done"
    jobs["Sinkhole Mill Lane"] |= {"base_time": 2, "rate": 0}
    labels, _, cells = (line[2:-2].split(" | ") for line in re.findall(r"^\|.*", page, re.MULTILINE)[-3:])
    new = dict(zip(labels, cells, strict=True))
    new["release_time"] = datetime.fromisoformat(new["release_time"])
    new["due_date"] = date.fromisoformat(new["due_date"])
    header.append("status")
    sheets["schedule"] = [header, *([job.get(label) for label in header] for job in (*jobs.values(), new))]
    with xlsxwriter.Workbook(path, {"default_date_format": "yyyy-mm-dd hh:mm"}) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)


def read_workbook(path):
    with CalamineWorkbook.from_path(path) as book:
        return {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}


def test_the_tutorial_leads_from_the_sheet_to_the_next_days_plan(cli, tmp_path):
    page = (ROOT / "docs" / "tutorial.md").read_text()
    monday, *later = sessions(page)
    follow(cli, *monday)
    assert (tmp_path / "monday.png").read_bytes().startswith(b"\x89PNG")
    edit_as_told("monday.xlsx", page)
    for session in later:
        follow(cli, *session)
    sheets = read_workbook("tuesday.xlsx")
    jobs = {row[1] for crew in ("Ash", "Birch", "Cedar") for row in sheets[crew][1:]}
    assert len(jobs) == 13 and "Burst main Ford Road" in jobs and jobs.isdisjoint(DONE)


def test_the_leaks_are_solved_as_shown(cli):
    ((arguments, shown),) = sessions((ROOT / "docs" / "cli.md").read_text())
    out = cli(*arguments, "--target", "126.325", "--time-limit", 60).out
    assert [line.rstrip() for line in out.splitlines()][: len(shown)] == shown
