"""The sheets of a workbook that are handed out, and the figures beside a plan."""

from fractions import Fraction

import openpyxl
import pytest

from vshape import InputError, Instance, Machine, Schedule, read_jobs, write_schedule
from vshape.files.output.summary import shortfall, workloads

JOBS = [
    ["job", "duration (h)", "rate", "due", "District", "Address", "Margin", "Wage"],
    ["Dig", 6, 0, "2027-03-01", "north", "1 Mill Lane", "secret margin", "secret wage"],
    ["Pipe", 5, 0.25, "2027-03-01", "south", "2 Ford Road", "secret margin", "secret wage"],
    ["Kerb", 3, 0, "2027-03-03", "north", "3 Elm Way", "secret margin", "secret wage"],
]
SHOP = {
    "machines": "Ash,Birch",
    "setups": [["h", "north", "south"], ["north", 0, 1], ["south", 2, 0]],
    "hours": "Mon-Fri 08:00-16:00",
    "start_time": "2027-03-01 08:00",
    "columns": {"family": "District"},
    "ignore_columns": ["Wage"],
}


@pytest.fixture
def instance(tmp_path):
    sheet = (book := openpyxl.Workbook()).active
    for row in JOBS:
        sheet.append(row)
    sheet.column_dimensions["G"].hidden = True
    book.save(tmp_path / "jobs.xlsx")
    return read_jobs(tmp_path / "jobs.xlsx", **SHOP).instance


@pytest.fixture
def path(instance, tmp_path):
    write_schedule(Schedule(instance, plan=[[0, 1], [2]]), path := tmp_path / "plan.xlsx")
    return path


def lines(path, sheet):
    rows = openpyxl.load_workbook(path)[sheet].iter_rows(values_only=True)
    return [line for row in rows if (line := [cell for cell in row if cell is not None])]


def type_into(path, sheet, **cells):
    book = openpyxl.load_workbook(path)
    for place, text in cells.items():
        book[sheet][place] = text
    book.save(path)


def test_a_crews_sheet_has_a_title_dates_days_and_plain_headers(path):
    assert lines(path, "Ash") == [
        ["Ash"],
        ["Plan from Mon 1 Mar 2027 08:00 to Tue 2 Mar 2027 13:45"],
        ["Start", "End", "Job", "Takes", "Due", "District", "Address", "Notes"],
        ["Monday 1 March 2027"],
        ["08:00", "14:00", "Dig", "6h", "Mon 1 Mar 24:00", "north", "1 Mill Lane"],
        ["15:00", "Tue 2 Mar 13:45", "Pipe", "6h 45m", "Mon 1 Mar 24:00", "south", "2 Ford Road"],
        ["Tuesday 2 March 2027: go on with that until 13:45"],
    ]


@pytest.mark.parametrize("between", ["csv", "json", "xlsx"])
def test_hidden_and_ignored_columns_are_carried_hidden_and_never_handed_out(path, tmp_path, between):
    write_schedule(Schedule(read_jobs(path).instance), tmp_path / f"between.{between}")
    write_schedule(Schedule(read_jobs(tmp_path / f"between.{between}").instance), path)
    first, *others = openpyxl.load_workbook(path)
    hidden = {
        at for each in first.column_dimensions.values() if each.hidden for at in range(each.min, each.max + 1)
    }
    secret = {cell.column for cell in first[2] if "secret" in str(cell.value)}
    assert len(secret) == 2
    assert secret <= hidden
    assert "secret" not in str([lines(path, sheet.title) for sheet in others])


def test_print_columns_chooses_the_columns_and_is_kept(instance, path):
    write_schedule(Schedule(instance), path, print_columns="address, duration (h)")
    write_schedule(Schedule(read_jobs(path).instance), path)
    assert lines(path, "Ash")[2] == ["Start", "End", "Job", "Takes", "Address", "Duration (h)", "Notes"]


def test_an_unknown_column_to_print_is_refused(instance, path):
    with pytest.raises(InputError, match="no column 'Phone'"):
        write_schedule(Schedule(instance), path, print_columns=["Phone"])


@pytest.mark.parametrize("source", ["the plan", "the jobs"])
def test_notes_on_a_crews_sheet_outlast_re_runs_and_follow_their_jobs(instance, path, source):
    type_into(path, "Ash", H6="Ring first", G7="Back gate", A12="Van is at the garage")
    for _ in range(2):
        again = read_jobs(path).instance if source == "the plan" else instance
        plan = [[again.names.index(name) for name in own] for own in (["Kerb"], ["Dig", "Pipe"])]
        write_schedule(Schedule(again, plan=plan), path)
    assert [line[-1] for line in lines(path, "Birch")[4:6]] == ["Ring first", "Address: Back gate"]
    assert lines(path, "Ash")[-1] == ["Van is at the garage"]


def test_a_note_that_is_attached_to_a_cell_outlasts_a_re_run(instance, path):
    book = openpyxl.load_workbook(path)
    book["Birch"]["C6"].comment = openpyxl.comments.Comment("Dog in the yard", "Foreman")
    book.save(path)
    write_schedule(Schedule(instance, plan=[[0, 1], [2]]), path)
    assert lines(path, "Birch")[4][-1] == "Dog in the yard"


def test_notes_go_on_to_the_next_days_workbook(path, tmp_path):
    type_into(path, "Birch", H6="Ring first")
    write_schedule(Schedule(read_jobs(path, start_time="2027-03-02 08:00").instance), tmp_path / "next.xlsx")
    assert lines(tmp_path / "next.xlsx", "Birch")[4][-1] == "Ring first"


def test_the_workbook_lists_what_moved(path):
    instance = read_jobs(path).instance
    plan = [[instance.names.index(name) for name in own] for own in (["Dig"], ["Kerb", "Pipe"])]
    write_schedule(Schedule(instance, plan=plan), path)
    assert lines(path, "changes")[3:] == [["Pipe", "Ash, Mon 1 Mar 15:00", "Birch, Mon 1 Mar 12:00"]]


def test_a_broken_plan_is_marked_on_every_sheet(instance, path):
    write_schedule(Schedule(instance.replace(latest_ends=[1, None, None])), path)
    assert all("BROKEN" in str(lines(path, sheet)) for sheet in ("schedule", "Ash", "Birch", "summary"))


def test_a_maintenance_has_a_row_of_its_own(tmp_path):
    furnace = Instance([0, 0], duration="wear", wear=[1, 1], machines=[Machine("Oven", maintenance_time=3)])
    write_schedule(Schedule(furnace, plan=[[0, 1]], maintained=[1]), path := tmp_path / "plan.xlsx")
    assert [line[:3] for line in lines(path, "Oven")[3:]] == [
        ["0", "1", "1"],
        ["1", "4", "Maintenance"],
        ["4", "5", "2"],
    ]


def test_each_crews_hours_add_up(instance):
    ash, birch = workloads(Schedule(instance, plan=[[0, 1], [2]]))
    assert ash == (Fraction(55, 4), Fraction(51, 4), 1, 0, 0, Fraction(7, 4))
    assert birch == (Fraction(55, 4), 3, 0, 0, Fraction(43, 4), 0)


def test_an_overloaded_day_says_how_many_hours_it_lacks(instance):
    assert shortfall(Schedule(instance, plan=[[0, 1], [2]])) is None
    assert shortfall(Schedule(instance.replace(machines=["Ash"]), plan=[[0, 1, 2]])) == (
        16,
        Fraction(55, 4),
        8,
    )
