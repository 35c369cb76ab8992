"""The job columns that state a shop or a law, and the rows that a person adds to a written plan."""

import csv
import io
import re
import shlex
from fractions import Fraction

import pytest

from tests.oracle import ROOT
from tests.vshape.test_dated_files import moments, read, sheet, source_of
from vshape import Duration, InputError, Objective, Schedule, write_schedule

HOURS, TOMORROW = "Mon-Fri 08:00-16:00", "2027-03-02 08:00"


@pytest.mark.parametrize(
    "text",
    [
        sheet("after", "", "J0", '"J0; j1"'),
        'ID,Name,Hours,Rate,Predecessors\n7,Dig,2,0,\n8,Fill,2,0,7FS\n9,Pave,2,0,"7,8"\n',
        'job,hours,rate,after\n1,2,0,\n2,2,0,1.0\n3,2,0,"1,2"\n',
        'job,hours,rate,after\n"Dig, deep",2,0,\nFill,2,0,"Dig, deep"\nPave,2,0,"Dig, deep, Fill"\n',
    ],
)
def test_after_names_jobs_as_people_do(text):
    jobs = read(text)
    assert (jobs.instance.after, jobs.warnings) == (((), (0,), (0, 1)), ())


@pytest.mark.parametrize(
    ("label", "cells", "options", "cause"),
    [
        ("after", ["", "Z"], {}, "row 3, column 'after': there is no job 'Z'"),
        ("after", ["", "3FS+2d"], {}, r"row 3, column 'after': '3FS\+2d' has a lag"),
        ("ID;after", ["7;", "8;7", "9;6"], {}, "row 4, column 'after': there is no job '6'"),
        ("after", ["J1", "J0"], {}, "circle: 'J.' before 'J.' before"),
        ("crew", ["North", "West"], {"machines": "North,South"}, "row 3, column 'crew'.*no machine 'West'"),
        ("crew;allowed_machines", ["1;2"], {"machines": 2}, "row 2, column 'crew'.*does not allow '1'"),
        ("max_time", ["-1"], {}, "row 2, column 'max_time': '-1' is negative"),
        ("threshold", ["3"], {"duration": "step"}, "needs the column 'extra_time'"),
        ("status", ["done"], {"skip_status": "done"}, "leaves no jobs"),
    ],
)
def test_bad_cells_name_their_place(label, cells, options, cause):
    with pytest.raises(InputError, match=cause):
        read(sheet(label, *cells), **options)


def test_a_crew_column_restricts_only_a_search_on_several_machines():
    text = sheet("crew", "North", "", "south")
    assert read(text, machines="North,South").instance.allowed_machines == ((0,), (), (1,))
    placed = read(text, machines="North,South", as_plan=True).instance
    assert (placed.allowed_machines, placed.origin.machines) == (((), (), ()), [0, None, 1])
    alone = read(text)
    assert not alone.instance.has_machines and "it needs --machines" in alone.notes[0]


def test_a_skipped_job_has_ended():
    jobs = read(sheet("Status;after", "Done;", "open;J0", "new;J0,J1"), skip_status="done,cancelled")
    assert (jobs.instance.names, jobs.instance.after) == (("J1", "J2"), ((), (0,)))


def test_caps_and_steps_take_units_and_dates():
    assert read(sheet("Max time (min)", "300", "", "1h30")).instance.max_times == (5, None, Fraction(3, 2))
    text = "job,hours,threshold,extra time (min)\nA,2,2027-03-02 10:00,30\nB,2,,\n"
    columns = read(text, duration="step").instance.columns
    assert dict(columns) == {"threshold": (26, 0), "extra_time": (Fraction(1, 2), 0)}


def test_a_release_before_the_start_counts_only_where_jobs_grow_from_it():
    text = sheet("Release", "2027-02-28 08:00", "2027-03-01 10:00")
    assert read(text, growth_from="release").instance.release_times == (-24, 2)
    usual = read(text)
    assert usual.instance.release_times == (0, 2) and "--growth-from release" in usual.warnings[0]
    assert "No column holds releases" in read(sheet("Note", "ring"), growth_from="release").warnings[0]


class Walking(Duration):
    columns = ("ideal",)

    def time(self, job, start):
        return job.base_time + job.rate * abs(start - job.ideal)


class Fined(Objective):
    columns = ("fine",)

    def cost(self, job, completion):
        return job.fine * completion


def test_a_users_formulas_get_their_columns():
    options = {"duration": Walking(), "objective": Fined()}
    jobs = read(sheet("Ideal;Penalty", "2027-03-01 12:00;5"), columns={"fine": "Penalty"}, **options)
    assert (dict(jobs.instance.columns), jobs.warnings) == ({"ideal": (4,), "fine": (5,)}, ())
    with pytest.raises(InputError, match="needs the column 'fine'"):
        read(sheet("Ideal", "4"), **options)


@pytest.mark.parametrize(
    ("options", "hours", "due"),
    [
        ({}, 48, "2027-03-06 00:00"),
        ({"due_at": "00:00"}, 48, "2027-03-05 00:00"),
        ({"hours": HOURS}, 16, "2027-03-06 00:00"),
        ({"hours": HOURS, "day_length": "7h30", "due_at": "17:00"}, 15, "2027-03-05 17:00"),
    ],
)
def test_days_of_work_and_bare_due_dates_follow_the_hours(options, hours, due):
    jobs = read("job,duration,rate,due\nA,2 days,0,2027-03-05\n", time_unit="h", **options)
    assert (jobs.instance.base_times, moments(jobs)) == ((hours,), [due])


SHEET = "Task,Heating,Cooling %,Priority,Ship,Cost\nA,6 h,12,High,2 Mar,5\nB,2 h,24,Low,3 Mar,6\n"
OPTIONS = {
    "columns": {"base_time": "Heating", "rate": "Cooling %", "due_date": "Ship"},
    "ignore_columns": ["Cost"],
    "priorities": "High=5,Low=1",
    "relative_rates": "day",
}


@pytest.fixture
def edited(tmp_path):
    """The plan of SHEET without its first row, with changes to the other, and with new rows."""
    write_schedule(Schedule(read(SHEET, **OPTIONS).instance), path := tmp_path / "plan.csv")
    _, kept = csv.DictReader(path.read_text().splitlines())

    def edit(*added, **changes):
        writer = csv.DictWriter(text := io.StringIO(), list(kept))
        writer.writeheader()
        writer.writerows([kept | changes, *added])
        return text.getvalue()

    return edit


def test_yesterdays_command_serves_for_tomorrow(edited):
    new = {"job": "C", "base_time": "1h", "rate": "48%", "Priority": "High"}
    jobs = read(edited(new), start_time=TOMORROW, **OPTIONS)
    old, added = (slot.processing for slot in Schedule(jobs.instance).slots())
    assert (old, added) == (2 * Fraction(124, 100), 1 + Fraction(48, 100) * old / 24)
    assert (jobs.instance.weights, jobs.warnings) == ((1, 5), ())


def test_what_is_typed_into_a_plan_gets_the_same_care(edited):
    assert moments(read(edited(due_date="20270305"), start_time=TOMORROW)) == ["2027-03-06 00:00"]
    assert "far from" in read(edited(due_date="2072-03-05"), start_time=TOMORROW).warnings[0]
    new = {"job": "C", "base_time": "1", "rate": "5", "weight": "1"}
    assert "1 is 100%" in read(edited(new), start_time=TOMORROW).warnings[0]


def test_a_row_added_to_a_plan_needs_no_weight_while_its_priorities_are_unused(tmp_path):
    write_schedule(Schedule(read(sheet("Priority", "High")).instance), path := tmp_path / "plan.csv")
    assert read(path.read_text() + ",New,0,1\n").instance.weights == (1, 1)


def test_the_manuals_sheet_is_read_as_it_says(job_file):
    page = (ROOT / "docs" / "job-files.md").read_text()
    text, command = re.search(r"```csv\n(.*?)```\s*```sh\n(.*?)\n", page, re.DOTALL).groups()
    jobs = source_of(shlex.split(command)[2:]).read(str(job_file(text)))
    assert (jobs.instance.weights, jobs.instance.rates[0], jobs.warnings) == ((5, 5, 1), Fraction(1, 40), ())


@pytest.mark.parametrize(
    ("cell", "options", "objective"),
    [("2027-03-05", {}, "tardiness"), ("", {}, "total"), ("2027-03-05", {"objective": "total"}, "total")],
)
def test_due_dates_make_the_tardiness_the_default(cell, options, objective):
    assert read(sheet("Due", cell), **options).instance.objective.name == objective
