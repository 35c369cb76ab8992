"""Edits to a written plan, and tomorrow's plan from today's."""

import csv
from datetime import date
from fractions import Fraction
from pathlib import Path

import openpyxl
import pytest

from vshape import InputError, InputWarning, Instance, Schedule, read_jobs, write_schedule

CASES = Path(__file__).parents[1] / "data" / "edited-plans"
JOBS = """job,duration (h),rate,due,family,after,Priority
Dig,6,0,2027-03-01,north,,High
Pipe,5,0.25,2027-03-02,south,Dig,Low
Kerb,3,0,2027-03-03,north,,Low
Sign,2,0,2027-03-03,south,,Low
Gate,9,0,2027-03-04,north,,Low
"""
SHOP = {
    "machines": "Ash,Birch",
    "setups": [["h", "north", "south"], ["start", "0.5", "0.5"], ["north", 0, 1], ["south", 2, 0]],
    "hours": "Mon-Fri 08:00-16:00",
    "start_time": "2027-03-01 08:00",
    "priorities": "High=5,Low=1",
}
# Ash: Dig 08:30-14:30, then Pipe from 15:30 for 6.875 h.
# Birch: Sign 08:30-10:30, Kerb 12:30-15:30, then Gate.
PLAN = [[0, 1], [3, 2, 4]]
TUESDAY = "2027-03-02 08:00"
MONDAY_DONE = {name: {"status": "done"} for name in ("Dig", "Sign", "Kerb")}


@pytest.fixture
def edited(job_file, tmp_path):
    """Monday's plan with some cells retyped. A job that is None is deleted, and an unknown one is added."""

    def write(edits=None, suffix="csv", jobs=JOBS, **options):
        instance = read_jobs(job_file(jobs), **SHOP | options).instance
        write_schedule(Schedule(instance, plan=PLAN), path := tmp_path / f"monday.{suffix}")
        (retype_in_a_workbook if suffix == "xlsx" else retype)(path, edits or {})
        return path

    return write


def retype(path, edits):
    rows = {row["job"]: row for row in csv.DictReader(path.read_text().splitlines())}
    for name, cells in edits.items():
        rows[name] = cells and rows.get(name, {"job": name}) | cells
    rows = list(filter(None, rows.values()))
    with path.open("w", newline="") as file:
        writer = csv.DictWriter(file, list(dict.fromkeys(label for row in rows for label in row)))
        writer.writeheader()
        writer.writerows(rows)


def retype_in_a_workbook(path, edits):
    sheet = (book := openpyxl.load_workbook(path))["schedule"]
    labels = [cell.value for cell in sheet[1]]
    for row in sheet.iter_rows(min_row=2):
        for label, value in edits.get(row[labels.index("job")].value, {}).items():
            row[labels.index(label)].value = value
    book.save(path)


def plan_in(path, **options):
    return Schedule.as_given(read_jobs(path, as_plan=True, **options).instance)


def by_name(instance, values):
    return dict(zip(instance.names, values, strict=True))


def names(schedule):
    return [[schedule.instance.names[job] for job in jobs] for jobs in schedule.plan]


def placement(schedule, name):
    return next(each for each in schedule.placements() if schedule.instance.names[each.job] == name)


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_a_plan_that_was_saved_unedited_gets_no_warning(edited, suffix):
    assert read_jobs(edited(suffix=suffix)).warnings == ()


def test_a_retyped_date_means_the_end_of_its_day(edited):
    instance = read_jobs(edited({"Dig": {"due_date": date(2027, 3, 2)}}, "xlsx")).instance
    assert by_name(instance, instance.due_dates)["Dig"] == 40


@pytest.mark.parametrize(
    ("cells", "weight"), [({"Priority": "High"}, 5), ({"weight": "7"}, 7), ({"rate": "0"}, 1)]
)
def test_an_edited_priority_or_weight_gives_the_weight(edited, cells, weight):
    instance = read_jobs(edited({"Kerb": cells})).instance
    assert by_name(instance, instance.weights)["Kerb"] == weight


def test_new_priorities_give_every_weight(edited):
    assert sorted(read_jobs(edited(), priorities="High=9,Low=2").instance.weights) == [2, 2, 2, 2, 9]


def test_an_edited_priority_that_gives_no_weight_is_named(edited):
    (warning,) = read_jobs(edited({"Kerb": {"Priority": "High"}}, priorities=None)).warnings
    assert "'Priority' seems to be edited ('Kerb')" in warning


def test_a_renamed_job_is_still_waited_for(edited):
    instance = read_jobs(edited({"Dig": {"job": "Dig; deep"}})).instance
    assert by_name(instance, instance.after)["Pipe"] == (instance.names.index("Dig; deep"),)


@pytest.mark.parametrize(
    "cells",
    [{"starts_at": "2027-03-03 09:00"}, {"ends_at": "soon"}, {"processing_time": "1"}, {"start_time": "0"}],
    ids=str,
)
def test_an_edited_time_is_named(edited, cells):
    (warning,) = read_jobs(edited({"Kerb": cells})).warnings
    assert f"'{next(iter(cells))}' was edited for 'Kerb'" in warning


@pytest.mark.parametrize("position", ["0", "2"])
def test_an_edited_position_moves_the_job(edited, position):
    assert names(plan_in(edited({"Gate": {"position": position}})))[1] == ["Gate", "Sign", "Kerb"]


def test_an_edited_machine_moves_the_job(edited):
    assert names(plan_in(edited({"Gate": {"machine": "ash"}}))) == [["Dig", "Pipe", "Gate"], ["Sign", "Kerb"]]


def test_moved_rows_give_the_order_with_a_warning(edited):
    header, *rows = (path := edited()).read_text().splitlines()
    path.write_text("\n".join([header, rows[-1], *rows[:-1]]))
    schedule = plan_in(path)
    assert names(schedule)[1] == ["Gate", "Sign", "Kerb"]
    assert "rows were moved" in schedule.instance.origin.warnings[0]


def test_a_copied_row_is_a_new_job(edited):
    lines = (path := edited()).read_text().splitlines()
    path.write_text("\n".join([*lines, lines[-1].replace("Gate", "Fence", 1)]))
    instance = read_jobs(path, start_time=TUESDAY).instance
    assert [
        name for name, machine in by_name(instance, instance.previous_machines).items() if not machine
    ] == ["Fence"]


@pytest.mark.parametrize(("case", "value"), [("due-date-retyped.xlsx", 0), ("order-conflict.xlsx", 95)])
def test_an_edit_to_a_released_workbook_is_applied(case, value):
    assert plan_in(CASES / case, objective="tardiness" if value == 0 else None).objective == value


@pytest.mark.parametrize(
    ("case", "named"), [("job-renamed.csv", "waits for 'Dig'"), ("priority-edited.csv", "'Priority'")]
)
def test_an_edit_to_a_released_plan_that_cannot_be_applied_is_named(case, named):
    assert named in " ".join(read_jobs(CASES / case).warnings)


def test_a_workbook_that_was_saved_as_csv_says_which_sheet_it_lacks():
    with pytest.raises(InputError, match="lacks the sheet 'setups'"):
        read_jobs(CASES / "saved-as-csv.csv")


def test_a_workbook_that_was_saved_as_csv_keeps_the_ends_of_its_days():
    found = read_jobs(CASES / "saved-as-csv.csv", setups="none")
    assert (found.instance.due_dates, found.warnings) == ((40, 64, 88, 88), ())


@pytest.mark.parametrize(
    ("cells", "left"),
    [
        ({"status": "started"}, Fraction(51, 8)),
        ({"status": "In progress", "remaining": "90 min"}, Fraction(3, 2)),
        ({"remaining": "2"}, 2),
        ({"% complete": "20%"}, Fraction(11, 2)),
    ],
    ids=str,
)
def test_a_started_job_goes_on_at_once_with_what_is_left(edited, cells, left):
    pipe = placement(plan_in(edited(MONDAY_DONE | {"Pipe": cells}), start_time=TUESDAY), "Pipe")
    assert (pipe.machine, pipe.setup, pipe.start, pipe.processing) == (0, 0, 24, left)


def test_a_started_job_comes_first_and_cannot_change_its_crew(edited):
    instance = read_jobs(
        edited({"Gate": {"status": "digging"}}), start_time=TUESDAY, started_status="digging"
    ).instance
    assert instance.kept == ((), (instance.names.index("Gate"),))


def test_what_is_left_shrinks_by_another_day_without_retyping(edited, tmp_path):
    path = edited(MONDAY_DONE | {"Gate": {"remaining": "11"}})
    write_schedule(plan_in(path, start_time=TUESDAY), tuesday := tmp_path / "tuesday.csv")
    assert placement(plan_in(tuesday), "Gate").processing == 11
    assert placement(plan_in(tuesday, start_time="2027-03-03 08:00"), "Gate").processing == 3


def test_a_started_job_of_a_closed_crew_waits_for_it(edited):
    path = edited(MONDAY_DONE | {"Pipe": {"status": "started"}})
    pipe = placement(plan_in(path, start_time=TUESDAY, closed="Ash 2027-03-02"), "Pipe")
    assert (pipe.machine, pipe.start, pipe.processing) == (0, 48, Fraction(51, 8))


def test_a_started_job_whose_crew_is_gone_is_finished_by_another(edited):
    found = read_jobs(
        edited(MONDAY_DONE | {"Pipe": {"remaining": "2"}}), start_time=TUESDAY, machines="Birch"
    )
    assert placement(Schedule(found.instance), "Pipe").processing == 2


@pytest.mark.parametrize(
    ("edits", "setup"),
    [
        ({"Sign": {"status": "done"}}, 2),
        ({"Sign": None}, 2),
        ({"Sign": {"status": "cancelled"}}, Fraction(1, 2)),
    ],
    ids=["done", "deleted", "cancelled"],
)
def test_a_crew_goes_on_from_its_last_job(edited, edits, setup):
    assert placement(plan_in(edited(edits), start_time=TUESDAY), "Kerb").setup == setup


def test_a_plan_remembers_where_its_crews_were(edited, tmp_path):
    write_schedule(plan_in(edited({"Sign": None}), start_time=TUESDAY), tuesday := tmp_path / "tuesday.json")
    assert placement(plan_in(tuesday), "Kerb").setup == 2


def test_keep_until_holds_the_jobs_that_were_to_start_before_it(edited):
    instance = read_jobs(edited(), keep_until="2027-03-01 15:30").instance
    assert [[instance.names[job] for job in jobs] for jobs in instance.kept] == [["Dig"], ["Sign", "Kerb"]]


@pytest.mark.parametrize("option", ["keep_until", "change_cost"])
def test_re_planning_needs_a_written_plan(job_file, option):
    with pytest.raises(InputError, match="--output"):
        read_jobs(job_file(JOBS), **SHOP, **{option: "1"})


def test_only_a_new_start_has_a_change_cost_by_default(edited):
    path = edited(MONDAY_DONE)
    assert read_jobs(path).instance.change_cost == 0
    assert read_jobs(path, start_time=TUESDAY).instance.change_cost > 0
    assert read_jobs(path, start_time=TUESDAY, change_cost=0).instance.change_cost == 0
    assert read_jobs(path, start_time=TUESDAY, objective="norm:2").instance.change_cost == 0


def test_another_crew_and_a_later_date_each_cost_a_change(edited):
    instance = read_jobs(edited(), change_cost=10).instance
    plan = [
        [instance.names.index(name) for name in own] for own in (["Dig", "Pipe", "Kerb"], ["Gate", "Sign"])
    ]
    moved = Schedule(instance, plan=plan)
    counts = {instance.names[change.job]: change.count for change in moved.changes}
    assert counts == {"Gate": 0, "Sign": 1, "Kerb": 2}
    assert moved.parts["change_cost"] == 30


def test_an_added_job_grows_from_the_new_start(edited):
    path = edited({"Leak": {"base_time": "1", "rate": "0.5", "family": "north", "weight": "1"}})
    instance = read_jobs(path, start_time=TUESDAY).instance
    origins = by_name(instance, instance.job_columns["grows_from"])
    assert (origins["Leak"], origins["Pipe"]) == (24, 0)


def test_a_day_that_went_to_plan_needs_no_status(edited):
    instance = read_jobs(edited(), start_time=TUESDAY, went_to_plan=True).instance
    assert by_name(instance, instance.remaining) == {"Pipe": Fraction(51, 8), "Gate": Fraction(17, 2)}


@pytest.mark.parametrize(
    ("edits", "left"),
    [
        ({"Kerb": {"remaining": "1"}}, {"Kerb": 1, "Pipe": Fraction(51, 8), "Gate": None}),
        ({"Sign": {"status": "open"}}, {"Sign": None, "Kerb": None, "Pipe": Fraction(51, 8), "Gate": None}),
        ({"Kerb": {"status": "open"}, "Pipe": {"after": "Kerb"}}, {"Kerb": None, "Pipe": None, "Gate": None}),
    ],
    ids=["half done", "not begun", "waited for"],
)
def test_a_job_that_fell_behind_holds_up_what_was_to_follow_it(edited, edits, left):
    instance = read_jobs(edited(edits), start_time=TUESDAY, went_to_plan=True).instance
    assert by_name(instance, instance.remaining) == left


def test_an_unknown_status_of_a_job_that_was_to_have_begun_is_warned_of(edited):
    with pytest.warns(InputWarning, match="status of 'Pipe' means neither done nor started"):
        read_jobs(edited(MONDAY_DONE | {"Pipe": {"status": "begun?"}}), start_time=TUESDAY)


@pytest.mark.parametrize("suffix", ["csv", "xlsx"])
def test_a_long_plan_that_is_read_back_lists_no_change(tmp_path, suffix):
    written = Schedule(Instance(["1/977"] * 200, base_times=["7.3"] * 200))
    write_schedule(written, path := tmp_path / f"plan.{suffix}")
    assert not plan_in(path).changes


def test_an_added_job_that_has_started_takes_its_own_crews_time(edited):
    added = {"base_time:Ash": "4", "machine": "Ash", "status": "started", "family": "north", "weight": "1"}
    instance = read_jobs(edited(MONDAY_DONE | {"Leak": added}), start_time=TUESDAY).instance
    assert by_name(instance, instance.remaining)["Leak"] == 4


def test_a_job_that_is_added_to_a_plan_without_weights_needs_none(tmp_path):
    write_schedule(Schedule(Instance([0])), path := tmp_path / "plan.csv")
    retype(path, {"New": {"base_time": "2"}})
    assert read_jobs(path).instance.weights == (1, 1)


def test_times_of_thousands_of_digits_are_not_taken_up_again(tmp_path):
    write_schedule(Schedule(Instance(["1e900"] * 4)), path := tmp_path / "plan.csv")
    found = read_jobs(path)
    assert (found.instance.previous_starts, found.warnings) == ((0, None, None, None), ())
