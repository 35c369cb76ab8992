"""Plans of shops as files: what they hold, how they print, and going on from them the next day."""

import csv
import json
import re
import sys
import zipfile
from datetime import datetime, timedelta
from fractions import Fraction
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from python_calamine import CalamineWorkbook

from tests import shops
from vshape import (
    InputError,
    Instance,
    Machine,
    Objective,
    Schedule,
    Setups,
    as_instance,
    read_jobs,
    write_schedule,
)
from vshape.model.origin import Origin

RELEASED = Path(__file__).parents[1] / "data" / "released"
FORMATS = pytest.mark.parametrize("suffix", ["csv", "json", "xlsx"])
JOBS = """job,duration (h),rate,due,family,after,crew,status,street
Elm,3,0.1,2027-03-26 12:00,asphalt,,North,,=1+1
Oak,4,0,2027-03-26 15:00,kerb,Elm,North,,
Mill,6,0.25,2027-03-29,kerb,Oak,South,,Mill Lane
"""
SHOP = {
    "machines": [{"machine": "North"}, {"machine": "South", "speed": 2, "closed": "2027-03-29"}],
    "setups": [["min", "asphalt", "kerb"], ["asphalt", 0, 30], ["kerb", 20, 0]],
    "hours": "Mon-Fri 08:00-16:00",
    "start_time": "2027-03-26 08:00",
    "time_zone": "Europe/Berlin",
}


@pytest.fixture
def written(job_file, tmp_path):
    def write(suffix, jobs=JOBS, options=SHOP):
        schedule = Schedule(read_jobs(job_file(jobs), **options).instance)
        write_schedule(schedule, path := tmp_path / f"plan.{suffix}")
        return path

    return write


def ends(schedule):
    names = schedule.instance.names
    return {names[each.job]: (each.machine, each.start, each.completion) for each in schedule.placements()}


def read_back(path, **options):
    return Schedule.as_given(read_jobs(path, as_plan=True, **options).instance)


def sheets(path):
    book = CalamineWorkbook.from_path(path)
    return {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}


def edit_rows(path, change):
    rows = list(csv.DictReader(path.read_text().splitlines()))
    with path.open("w", newline="") as file:
        writer = csv.DictWriter(file, list(rows[0] | (changed := change(rows))[0]))
        writer.writeheader()
        writer.writerows(changed)


@FORMATS
@settings(max_examples=30)
@given(instance=shops.shops(), data=st.data())
def test_any_shop_reads_back_without_options(tmp_path, suffix, instance, data):
    instance = instance.replace(names=data.draw(st.permutations(NAMES))[: len(instance)])
    write_schedule(schedule := Schedule(instance), path := tmp_path / f"plan.{suffix}")
    again = read_back(path)
    assert ends(again) == ends(schedule)
    assert again.instance.origin.warnings == ()
    assert rules(again.instance) == rules(instance)


@FORMATS
@settings(max_examples=40)
@given(shop=shops.planned(shops.full_shops()))
def test_a_plan_with_any_feature_reads_back(tmp_path, suffix, shop):
    instance, plan = shop
    can_be_maintained = [
        jobs for jobs, machine in zip(plan, instance.machines, strict=True) if machine.maintenance_time
    ]
    maintained = [jobs[-1] for jobs in can_be_maintained if jobs[1:] and instance.remaining[jobs[-1]] is None]
    instance = instance.replace(change_cost=0).with_origin(Origin(unit="h"))
    write_schedule(
        schedule := Schedule(instance, plan=plan, maintained=maintained), path := tmp_path / f"plan.{suffix}"
    )
    again = read_back(path)
    assert ends(again) == ends(schedule)
    assert (again.objective, again.overrun) == (schedule.objective, schedule.overrun)


NAMES = ["a", "b", "a; b", 'say "x", then', "none", "# 1", "start", "=A1", "é ", "3FS+2d"]


def rules(instance):
    """All that binds another plan of the same jobs."""
    names, setups = instance.names, instance.setups
    return (
        instance.machines,
        instance.calendars,
        {
            name: (
                instance.job(job)[1:],
                instance.max_times[job],
                instance.allowed_machines[job],
                {names[other] for other in instance.after[job]},
                setups and {names[other]: setups.between(other, job) for other in range(len(names))},
                setups and setups.between(None, job),
            )
            for job, name in enumerate(names)
        },
    )


def test_a_plan_has_machines_setups_and_offsets(written):
    rows = list(csv.DictReader(written("csv").read_text().splitlines()))
    assert [[row[label] for label in ("machine", "setup_time", "starts_at", "ends_at")] for row in rows] == [
        ["North", "0", "2027-03-26 08:00+01:00", "2027-03-26 11:00+01:00"],
        ["North", "0.5", "2027-03-26 11:30+01:00", "2027-03-26 15:30+01:00"],
        ["South", "0", "2027-03-26 15:30+01:00", "2027-03-30 11:26+02:00"],
    ]
    assert [row["street"] for row in rows] == ["'=1+1", "", "Mill Lane"]
    assert json.loads(written("json").read_text())["format_version"] == 4


@FORMATS
def test_an_offset_is_kept(written, suffix):
    jobs = "job,duration (h),rate,due\nA,1,0,2027-03-01 08:30+02:00\n"
    instance = read_back(written(suffix, jobs, {"start_time": "2027-03-01 07:00+02:00"})).instance
    assert instance.origin.epoch.text(instance.due_dates[0]) == "2027-03-01 08:30+02:00"


@FORMATS
def test_a_time_that_the_clocks_show_twice_reads_back(written, suffix):
    jobs = "job,duration (h),rate,due\nA,1,0,2027-10-31 02:30+02:00\nB,1,0,2027-10-31 02:30+01:00\n"
    path = written(suffix, jobs, {"start_time": "2027-10-31 00:00", "time_zone": "Europe/Berlin"})
    assert read_back(path).instance.due_dates == (2.5, 3.5)


def test_the_workbook_is_fit_to_print(written):
    found = sheets(path := written("xlsx"))
    assert list(found) == ["schedule", "North", "South", "summary", "checksums", "setups"]
    header, elm, oak, _ = (row[:6] for row in found["schedule"])
    assert header == ["machine", "job", "starts_at", "ends_at", "due_date", "late_by"]
    friday = [datetime(2027, 3, 26, *clock) for clock in ((11, 30), (15, 30), (15, 0))]
    assert oak[:5] == ["North", "Oak", *friday]
    assert elm[5] == ""
    assert oak[5] == timedelta(minutes=30)
    xml = zipfile.ZipFile(path).read("xl/worksheets/sheet1.xml").decode()
    assert 'state="frozen"' in xml
    assert "<f>" not in xml
    styles = dict(re.findall(r'<c r="B(\d)" s="(\d+)"', xml))
    assert "2" not in styles
    assert styles["1"] != styles["3"] == styles["4"]
    assert float(re.search(r'<col min="3"[^>]* width="([\d.]+)"', xml)[1]) > len(
        "Fri 2027-03-26 11:30 +01:00"
    )


@pytest.mark.parametrize("options", [SHOP, {"start_time": "2027-03-26 08:00", "due_at": "24:00"}])
def test_a_due_date_at_the_end_of_its_day_is_shown_on_that_day_and_reads_back(written, job_file, options):
    header, *rows = sheets(path := written("xlsx", options=options))["schedule"]
    assert f"{rows[-1][header.index('due_date')]:%F %R}" == "2027-03-29 23:59"
    dues = read_jobs(job_file(JOBS), **options).instance.due_dates
    assert read_jobs(path).instance.due_dates == dues
    assert read_jobs(path, hours="none", due_at="12:00").instance.due_dates == dues


def test_any_name_gives_a_machine_a_sheet(tmp_path):
    names = ["schedule", "a/b", "A:B", "'", "x" * 40, "x" * 41, "History", "# 2"]
    schedule = Schedule(Instance([1] * len(names), machines=names))
    write_schedule(schedule, path := tmp_path / "plan.xlsx")
    assert [rows[0][0][:9] for rows in list(sheets(path).values())[1:-2]] == [name[:9] for name in names]
    assert ends(again := read_back(path)) == ends(schedule)
    assert again.instance.origin.is_whole


@pytest.mark.parametrize("is_marked", [False, True])
def test_tomorrows_plan(written, is_marked):
    def next_day(rows):
        new = {"job": "Pond", "base_time": "2h", "rate": "0.5", "family": "asphalt", "after": "Mill"}
        done = [row | {"status": "Done"} for row in rows[:2]] * is_marked
        return [*done, rows[2], new | {"due_date": "2027-03-30"}]

    edit_rows(path := written("csv"), next_day)
    found = read_jobs(path, start_time="2027-03-30 08:00", skip_status="done" if is_marked else None)
    assert found.warnings == ()
    # It is 95 h later, as the clocks went forward. Mill takes (6 + 95/4)/2 h, and Pond has waited 30.875 h.
    mill, pond = (each[1:] for each in ends(Schedule(found.instance, plan=[[1], [0]])).values())
    assert mill == (95, 95 + 16 + Fraction(119, 8))
    assert pond == (mill[1], mill[1] + 2 + Fraction(247, 16) + 3 * 16 + 48)  # With nights and a weekend.
    assert found.instance.due_dates[1] == 95 + 16
    assert found.instance.allowed_machines == ((1,), ())


def test_options_replace_what_a_plan_states_and_closures_add_to_it(written):
    path = written("csv", options=SHOP | {"closed": "2027-04-01"})
    instance = read_jobs(path, hours="none", setups="none", closed="2027-04-05").instance
    assert (instance.setups, instance.calendar.hours) == (None, ())
    assert instance.calendar.closed == ((135, 159), (231, 255))


@FORMATS
def test_machines_that_are_named_again_keep_what_the_plan_says_of_them(written, suffix):
    path = written(suffix, JOBS.replace("North", "South"))
    _, south = read_jobs(path).instance.machines
    assert south.speed == 2
    assert read_jobs(path, machines="South").instance.machines == (south,)
    assert read_jobs(path, machines="South, West").instance.machines == (south, Machine("West"))


def test_a_shop_that_a_program_has_changed_is_written_as_it_is(job_file, tmp_path):
    instance = read_jobs(job_file(JOBS), **SHOP).instance
    schedule = Schedule(instance.replace(calendar=instance.calendar.amended([(1, 5)], [(2, 3)])))
    write_schedule(schedule, tmp_path / "plan.csv")
    assert ends(read_back(tmp_path / "plan.csv")) == ends(schedule)


@FORMATS
def test_ignored_columns_of_machines_stay_ignored(written, suffix):
    options = {"machines": "A,B", "ignore_columns": ["machine", "allowed"]}
    schedule = read_back(written(suffix, "rate,machine,allowed\n1,B,B\n2,B,B\n", options))
    assert (schedule.plan, schedule.instance.allowed_machines) == (((0,), (1,)), ((), ()))
    assert schedule.instance.origin.extras == {"input machine": ["B", "B"], "input allowed": ["B", "B"]}


def test_a_fraction_in_a_plan_is_no_date(written):
    options = {"machines": [Machine("A", available_from="1/3")], "start_time": "08:00", "time_unit": "h"}
    instance = read_back(written("csv", "rate\n0\n", options)).instance
    assert (instance.first_free, instance.origin.warnings) == ((Fraction(1, 3),), ())


def test_a_data_frame_reads_back(job_file):
    schedule = Schedule(read_jobs(job_file(JOBS), **SHOP).instance)
    assert ends(Schedule(as_instance(schedule.to_frame()))) == ends(schedule)


def test_a_table_too_long_for_a_cell_is_asked_for_again(tmp_path):
    size = 90
    schedule = Schedule(Instance([0] * size, setups=Setups([range(size)] * size)))
    for suffix in ("json", "xlsx", "csv"):
        write_schedule(schedule, path := tmp_path / f"plan.{suffix}")
        assert suffix == "csv" or read_back(path).total == schedule.total
    with pytest.raises(InputError, match="made with --setups, which it does not hold"):
        read_jobs(path)


def test_a_plan_never_loads_a_users_law(tmp_path):
    schedule = Schedule(Instance([1, 2], duration=shops.Walking, columns={"ideal": [3, "1/3"]}))
    write_schedule(schedule, path := tmp_path / "plan.csv")
    with pytest.raises(InputError, match="made with --duration"):
        read_jobs(path)
    assert ends(read_back(path, duration=shops.Walking)) == ends(schedule)


@pytest.mark.parametrize(
    ("record", "message"),
    [
        ('{"version": 5}', "a later vshape"),
        ('{"version": 3, "start"', "damaged"),
        ('{"version": 3, "start": "0", "objective": "total", "setups": "other.csv"}', "damaged"),
        ("", "is empty"),
    ],
)
def test_a_bad_record_is_refused(written, record, message):
    edit_rows(path := written("csv"), lambda rows: [row | {"made_with": record} for row in rows])
    with pytest.raises(InputError, match=message):
        read_jobs(path)


@FORMATS
def test_plans_of_version_2_open(suffix):
    first = read_jobs(RELEASED / "dated-jobs.csv", start_time="2027-03-01 08:00").instance
    again = read_jobs(path := RELEASED / f"dated-schedule.{suffix}").instance
    assert (again, again.origin.epoch, again.origin.extras) == (
        first,
        first.origin.epoch,
        first.origin.extras,
    )
    assert read_jobs(path, machines="North,South").instance.allowed_machines == ((0,), (1,), ())


@FORMATS
@pytest.mark.parametrize("objective", ["total", "late-jobs", "mix:0.25", "norm:inf"])
def test_a_plan_keeps_its_objective(written, suffix, objective):
    path = written(suffix, "rate,due\n1,2\n", {"objective": objective})
    assert read_jobs(path).instance.objective.name == objective


def test_due_dates_that_are_added_to_a_plan_change_its_default_objective(written):
    edit_rows(path := written("csv", "rate\n1\n", {}), lambda rows: [rows[0] | {"due_date": 1}])
    assert read_jobs(path).instance.objective.name == "tardiness"


def test_a_plan_asks_for_a_users_objective_even_under_a_known_name(tmp_path):
    class Own(Objective):
        name = "total"

        def cost(self, job, completion):
            return 2 * completion

    write_schedule(Schedule(Instance([1], objective=Own)), path := tmp_path / "plan.csv")
    with pytest.raises(InputError, match=r"made with --objective 'total'.*give that option again"):
        read_jobs(path)
    assert read_back(path, objective=Own).objective == 2


def test_a_plan_keeps_the_options_that_say_what_a_new_rows_cells_mean(written):
    jobs = "job,duration (h),rate,due,Urgency\nA,1,0,2027-03-01,High\n"
    options = {"priorities": "High=5", "due_at": "17:00", "date_order": "dmy", "day_length": "6h"}
    path = written("csv", jobs, options | {"start_time": "2027-03-01 08:00", "relative_rates": "day"})
    added = {"job": "B", "base_time": "2 days", "rate": "50%", "due_date": "02/03/2027", "Urgency": "high"}
    edit_rows(path, lambda rows: [*rows, added])
    assert read_jobs(path).instance.job(1)[1:] == (Fraction(1, 4), 12, 5, 0, 33)


@FORMATS
def test_a_plan_keeps_when_a_job_began_to_grow_beside_its_release(written, suffix):
    jobs = "job,duration (h),rate,reported,earliest start\nA,1,0.5,2027-02-28 08:00,2027-03-02 08:00\n"
    instance = read_jobs(written(suffix, jobs, {"start_time": "2027-03-01 08:00"})).instance
    assert (instance.grows_from, instance.release_times) == ((-24,), (24,))


@FORMATS
def test_a_plan_keeps_the_dates_of_its_holidays(written, suffix, monkeypatch):
    path = written(suffix, options=SHOP | {"holidays": "DE-BY"})
    monkeypatch.setitem(sys.modules, "holidays", None)
    assert read_jobs(path).instance.calendar.closed[0] == (-8, 16)


def test_a_plan_keeps_its_places_and_homes(written):
    jobs = "job,duration (min),rate,x,y\nA,10,0,3,4\nB,10,0,3,-1\n"
    path = written("xlsx", jobs, {"machines": [{"machine": "Ash", "x": 0, "y": 0}], "travel_speed": 30})
    assert [each.setup for each in read_back(path).placements()] == [10, 10]
