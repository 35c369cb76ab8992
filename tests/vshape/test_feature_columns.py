"""The columns and options for limits, costs, wear, unlike machines, crews and jobs that have started."""

import io
from fractions import Fraction

import pytest

from tests.oracle import ROOT
from vshape import InputError, Machine, Schedule, as_instance, read_jobs, write_schedule

START, HOURS = "2027-03-01 08:00", "Mon-Fri 08:00-16:00"


def read(text, **options):
    """A table is given as its text."""
    tables = {key: io.StringIO(own) for key, own in options.items() if isinstance(own, str) and "\n" in own}
    return read_jobs(io.StringIO(text), **{"start_time": START, **options, **tables})


def sheet(labels, *rows):
    return f"job;hours;rate;{labels}\n" + "".join(f"J{job};4;0;{row}\n" for job, row in enumerate(rows))


@pytest.mark.parametrize(
    ("label", "cell", "field", "value"),
    [
        ("Latest start", "2027-03-02 09:00", "latest_starts", 25),
        ("latest_start", "2027-03-02", "latest_starts", 40),
        ("latest_end", "2027-03-02", "latest_ends", 40),
        ("Latest end (days)", "2", "latest_ends", 48),
        ("max_pause", "0", "max_pauses", 0),
        ("Max pause (min)", "90", "max_pauses", Fraction(3, 2)),
        ("max_pause", "1 day", "max_pauses", 24),
        ("Skip cost (€)", "1 200", "skip_costs", 1200),
        ("Skip cost", "$50", "skip_costs", 50),
        ("Reported", "2027-02-28 08:00", "grows_from", -24),
        ("created", "2027-03-02 08:00", "release_times", 24),
    ],
)
def test_a_field_is_read_like_others_of_its_kind(label, cell, field, value):
    jobs = read(sheet(label, cell, ""), hours=HOURS)
    assert getattr(jobs.instance, field)[0] == value
    assert jobs.warnings == ()


@pytest.mark.parametrize(
    ("cell", "window"),
    [
        ("2027-03-02 09:00-10:00", (25, 26)),
        ("2027-03-02 09:00 - 10:30", (25, Fraction(53, 2))),
        ("2 Mar 9am-11am", (25, 27)),
        ("2027-03-02 09:00", (25, 25)),
        ("2027-03-02", (16, 40)),
        ("2027-03-02 23:00-01:00", (39, 41)),
        ("10:00–12:00", (2, 4)),
        ("5..8", (5, 8)),
    ],
)
def test_an_appointment_is_the_window_of_the_start(cell, window):
    instance = read(sheet("Appointment", cell, "")).instance
    assert list(zip(instance.release_times, instance.latest_starts, strict=True)) == [window, (0, None)]


@pytest.mark.parametrize(
    ("cell", "window"),
    [
        ("2027-03-02 9-10", (25, 26)),
        ("2 Mar 0900-1000", (25, 26)),
        ("2027-03-02 9.00 to 10.00 Uhr", (25, 26)),
        ("2027-03-02 1:00-2:00 PM", (29, 30)),
        ("2027-03-02 11-1pm", (27, 29)),
        ("12-1 p.m.", (4, 5)),
    ],
)
def test_two_clock_times_share_their_date_and_their_half_of_the_day(cell, window):
    instance = read(sheet("appointment", cell)).instance
    assert (instance.release_times[0], instance.latest_starts[0]) == window


@pytest.mark.parametrize(
    "cell",
    ["15.03.2027 0930", "15.03.2027 9.30", "2027-03-15 930", "15 Mar 2027, 0930 hrs", "15-Mar-27 0930"],
)
def test_bare_digits_after_a_date_are_a_clock_time(cell):
    assert read(sheet("due", cell)).instance.due_dates == (14 * 24 + 1.5,)


def test_a_slip_in_a_due_date_is_refused():
    with pytest.raises(InputError, match=r"row 2, column 'due': '31\.02\.2027' is not a date"):
        read(sheet("due", "31.02.2027", "15.03.2027"))


def test_a_slip_in_a_due_date_does_not_stop_an_objective_that_needs_none():
    assert read(sheet("due", "31.02.2027", "2027-03-01"), objective="total").instance.due_dates == (None, 16)


@pytest.mark.parametrize(("share", "left"), [("", 3), ("50", 1.5)])
def test_the_work_left_of_a_started_job_is_that_on_its_own_machine(share, left):
    text = sheet("base_time:B;machine;status;% complete", f"6;B;started;{share}")
    jobs = read(text, machines="machine,speed\nA,1\nB,2\n", started_status="started")
    assert jobs.instance.remaining == (left,)


def test_the_law_wear_without_its_column_gets_a_warning():
    assert "No column holds the jobs' wear" in read("job,hours\nA,1\n", duration="wear").warnings[0]


def test_a_maintenance_time_is_listed_as_unused_if_nothing_wears():
    jobs = read(sheet("weight", "1"), machines="machine,maintenance_time\nA,1\n")
    assert "'maintenance_time'" in jobs.warnings[0]


def test_one_word_for_the_machines_may_be_a_mistyped_sheet():
    with pytest.raises(InputError, match=r"no machine 'Ada' .* 'Crew', which names no file or sheet"):
        read(sheet("crew", "Ada"), machines="Crew")


def test_a_missing_setup_names_its_machine():
    with pytest.raises(InputError, match=r"for machine 'B': .* from 'J0' to 'J1' is missing"):
        read(sheet("weight", "1", "1"), machines="A,B", setups="machine,from,to,time\nA,J0,J1,1\n,J1,J0,1\n")


def test_an_appointment_does_not_move_the_start_of_growth():
    text = "job,hours,rate,release,appointment\nA,4,0.1,2027-03-01 10:00,2027-03-02 09:00\n"
    assert read(text, growth_from="release").instance.job_columns["grows_from"][0] == 2


def test_a_deadline_is_said_to_be_soft():
    assert "'Deadline' as a soft due date" in read(sheet("Deadline", "2027-03-02")).notes[0]


def test_growth_and_release_are_apart():
    instance = read("job,hours,rate,reported,release\nA,2,0.1,2027-02-28 08:00,2027-03-02 08:00\n").instance
    assert (instance.grows_from, instance.release_times) == ((-24,), (24,))


def test_dates_of_creation_stop_nothing_where_nothing_grows():
    (warning,) = read(sheet("Created", "2027-02-01"), start_time=None).warnings
    assert "Not used: the column 'Created'" in warning


@pytest.mark.parametrize(
    ("label", "cell", "hours"),
    [("Growth % per day", "12", 24), ("Rate per week", "12%", 168), ("Growth (%/h)", "12", 1)],
)
def test_per_cent_for_a_period_is_a_share_of_the_jobs_own_time(label, cell, hours):
    assert read(f"job,hours,{label}\nA,2,{cell}\n").instance.rates == (Fraction(24, 100) / hours,)


def test_a_chain_holds_across_several_skipped_jobs():
    text = sheet("status;after", ";", "done;J0", "done;J1", ";J2")
    assert read(text, skip_status="done").instance.after == ((), (0,))


def test_the_cost_of_setups_reaches_the_instance():
    assert as_instance([1, 2], setup_cost="2.5").setup_cost == Fraction(5, 2)


def test_wear_needs_no_rates():
    instance = read("job,hours,wear\nA,2,5%\nB,1,-0.1\nC,1,\n", duration="wear").instance
    assert instance.wear == (Fraction(1, 20), Fraction(-1, 10), 0)


def test_maintenance_is_a_closure_and_its_time_a_duration():
    crews = "machine,maintenance,Maintenance time (min)\nAsh,2027-03-02,45\n"
    instance = read(sheet("note", ""), machines=crews, growth_from="maintenance").instance
    assert instance.machines == (Machine("Ash", closed=[(16, 40)], maintenance_time="0.75"),)
    assert instance.duration.uses_wear


def test_numbers_may_differ_by_machine():
    text = "job,Duration (h),base_time:Ash,Duration (min): birch,wear:Ash\nA,4,,90,0.1\nB,,2,,\n"
    instance = read(text, machines="Ash,Birch", duration="wear").instance
    assert instance.by_machine == {
        "Ash": {"base_times": (None, 2), "wear": (Fraction(1, 10), None)},
        "Birch": {"base_times": (Fraction(3, 2), None)},
    }
    assert not instance.allows(1, 1)


def test_a_share_of_a_jobs_own_time_follows_the_machine():
    instance = read("job,hours,hours:Ash,growth % per day\nA,2,4,12\n", machines="Ash,Birch").instance
    assert [instance.columns_on(machine)["rate"][0] for machine in (0, 1)] == [
        Fraction(2, 100),
        Fraction(1, 100),
    ]


def test_a_machines_own_setups_fall_back_on_the_common_ones():
    setups = "machine,from,to,hours\n,J0,J1,1\n,J1,J0,2\nash,J0,J1,5\n"
    instance = read(sheet("note", "", ""), machines="Ash,Birch", setups=setups).instance
    assert [[instance.setup(machine, job, 1 - job) for job in (0, 1)] for machine in (0, 1)] == [
        [5, 2],
        [1, 2],
    ]


def test_skills_narrow_the_machines():
    crews = "crew;skills\nAsh;Weld, Paint\nBirch;Paint\n"
    instance = read(sheet("Skills", "weld, paint", "Paint", ""), machines=crews).instance
    assert [instance.allows(job, 1) for job in range(3)] == [False, True, True]


def test_skills_are_listed_as_unused_if_no_machine_has_any():
    (warning,) = read(sheet("Skills", "weld"), machines=2).warnings
    assert "Not used: the column 'Skills'" in warning


def test_a_home_may_be_a_row_that_leads_to_no_job():
    setups = "h,north,south\nstart,7,7\nyard,1,2\nnorth,0,3\nsouth,3,0\n"
    jobs = read(
        sheet("family", "north", "south"), machines="crew,home\nAsh,Yard\nBirch,south\nCy,\n", setups=setups
    )
    assert [list(jobs.instance.first_setups(machine)) for machine in range(3)] == [[1, 2], [3, 0], [7, 7]]
    assert jobs.warnings == ()


@pytest.mark.parametrize(("labels", "far"), [("x;y", "3;4"), ("X (m);Y (m)", "3000;4000")])
def test_coordinates_give_straight_lines(labels, far):
    instance = read(sheet(labels, "0;0", far), machines="crew,x,y\nAsh,0,10\n", travel_speed=20).instance
    assert (instance.setup(0, 0, 1), instance.setup(0, None, 0)) == (Fraction(1, 4), Fraction(1, 2))


def test_a_degree_of_latitude_is_111_km():
    text = "job,minutes,rate,lat,lon\nA,1,0,50,-7\nB,1,0,51,-7\n"
    assert round(read(text, travel_speed=60).instance.setup(0, 0, 1)) == 111


@pytest.mark.parametrize(
    ("machines", "closed", "own"),
    [
        ("Ash,Big Birch", "big birch 2027-03-03", [(), ((40, 64),)]),
        ("Ash,Birch", ["Ash: 2027-03-02 12:00..14:00; Birch 3 Mar"], [((28, 30),), ((40, 64),)]),
        ("2", "2 Mar", [(), ()]),
        ("2", "2 2027-03-03", [(), ((40, 64),)]),
    ],
)
def test_a_closure_may_be_one_machines(machines, closed, own):
    assert [
        each.closed for each in read(sheet("note", ""), machines=machines, closed=closed).instance.machines
    ] == own


def test_started_jobs_come_first_on_their_machines():
    text = sheet(
        "crew;status;remaining;% complete",
        "Ash;;4;0",
        "Ash;under way;;",
        "Birch;;1h30;",
        "Birch;;;75",
        ";;;100",
    )
    instance = read(text, machines="Ash,Birch", started_status="under way").instance
    assert instance.remaining == (None, 4, Fraction(3, 2), 1)
    assert instance.kept == ((1,), (2, 3))


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (
            sheet("appointment", "2027-03-02 10:00-09:00"),
            {},
            "row 2, column 'appointment'.*ends before it begins",
        ),
        (sheet("appointment", "soon"), {}, "row 2, column 'appointment': 'soon'"),
        (sheet("release;latest_end", "3 Mar;1 Mar"), {}, "row 2, column 'latest_end'.*before it begins"),
        (sheet("latest_start", "TBD"), {}, "row 2, column 'latest_start': 'TBD'"),
        (sheet("max_pause", "-1"), {}, "row 2, column 'max_pause': '-1' is negative"),
        (sheet("skip_cost", "", "-5"), {}, "row 3, column 'skip_cost': '-5' is negative"),
        (sheet("skip_cost", "5"), {"objective": "norm:2"}, "norm, which takes no skip cost"),
        (sheet("note", ""), {"setup_cost": -1}, "--setup-cost: '-1' is negative"),
        (sheet("wear", "0", "-1"), {"duration": "wear"}, "row 3, column 'wear'.*above −1"),
        (
            sheet("base_time:Oak", "1"),
            {"machines": "Ash,Elm"},
            "column 'base_time:Oak': there is no machine 'Oak'",
        ),
        (
            "job,rate,hours:Ash\nA,0,1\nB,0,\n",
            {"machines": "Ash,Elm"},
            "row 3, column 'hours:Ash'.*no machine can run",
        ),
        (
            sheet("skills", "", "weld"),
            {"machines": "crew,skills\nAsh,paint\n"},
            "row 3, column 'skills'.*'weld'",
        ),
        (
            sheet("note", "", ""),
            {"machines": "crew,home\nAsh,moon\n", "setups": "h,J0,J1\nJ0,0,1\nJ1,1,0\n"},
            "row 2, column 'home': 'moon'",
        ),
        (
            sheet("note", "", ""),
            {"setups": "crew,from,to,h\nOak,J0,J1,1\n"},
            "row 2, column 'crew'.*no machine 'Oak'",
        ),
        (sheet("x;y", "1;"), {"travel_speed": 30}, "row 2, column 'y': the cell is empty"),
        (sheet("lat;lon", "91;0"), {"travel_speed": 30}, "row 2, column 'lat'.*beyond ±90"),
        (sheet("note", ""), {"travel_speed": 30}, "--travel-speed needs the columns"),
        (sheet("lat;lon", "9;0"), {"travel_speed": 3, "machines": "crew,x,y\nA,1,1\n"}, "the jobs have no x"),
        (sheet("note", ""), {"columns": {"speed": "note"}}, "--column speed=.*--machines"),
        (sheet("% complete", "120"), {}, "row 2, column '% complete'.*100%"),
        (sheet("remaining", "1"), {"machines": 2}, "row 2, column 'remaining'.*name its one machine"),
        (
            sheet("note", ""),
            {"machines": "Ash,Elm", "closed": "Oak 2027-03-03"},
            "--closed: 'Oak 2027-03-03'.*machine",
        ),
    ],
    ids=lambda value: value[-30:] if isinstance(value, str) else "",
)
def test_bad_input_names_its_place(text, options, message):
    with pytest.raises(InputError, match=message):
        read(text, **options)


@pytest.mark.parametrize(
    ("start", "region", "asks"),
    [
        ("2027-03-26", "GB", True),
        ("2027-03-01", "GB", False),
        ("2027-03-26", "GB-SCT", False),
        ("2027-03-26", "DE", False),
    ],
)
def test_the_part_of_a_country_is_asked_for_only_where_it_matters(start, region, asks):
    jobs = read(sheet("note", "", "", ""), start_time=f"{start} 08:00", hours=HOURS, holidays=region)
    assert ["GB-ENG" in warning for warning in jobs.warnings] == [True] * asks


def test_a_row_of_units_adds_to_what_the_labels_say():
    assert read("job,duration,growth per day\n,h,%\nA,2,12\n").instance.rates == (Fraction(1, 100),)


@pytest.fixture
def plan(tmp_path):
    crews = "crew,speed,hours,closed\nAsh,2,Mon-Thu 6-14,\nBirch,0.5,,2027-03-10\n"
    instance = read(sheet("note", "", ""), machines=crews, hours=HOURS).instance
    write_schedule(Schedule(instance), tmp_path / "plan.csv")
    return (tmp_path / "plan.csv").read_text()


def test_a_machines_table_given_again_changes_only_its_own_cells(plan):
    ash, birch = read(plan).instance.machines
    again = read(plan, machines="crew,days off\nbirch,2027-03-02\nCedar,\n").instance.machines
    assert again == (ash, Machine("Birch", birch.speed, closed=[(16, 40)]), Machine("Cedar"))


def test_none_in_a_table_given_again_takes_a_cell_back(plan):
    ash, _ = read(plan, machines="crew,speed,hours\nAsh,none,none\n").instance.machines
    assert ash == Machine("Ash")


def test_a_closure_that_a_table_given_again_drops_gets_a_warning(plan):
    (warning,) = read(plan, machines="crew,days off\nBirch,2027-03-02\n").warnings
    assert "'Birch'" in warning


def test_a_column_of_the_machines_table_may_be_named_or_ignored():
    jobs = read(
        sheet("note", ""),
        machines="crew,tempo,age\nAsh,2,40\n",
        columns={"speed": "tempo"},
        ignore_columns="age",
    )
    assert (jobs.instance.machines[0].speed, jobs.warnings) == (2, ())


def test_a_second_table_under_its_own_title_is_listed_as_unused():
    (warning,) = read(sheet("note", "") + "\nCrews\nName;Speed\nAsh;1\n").warnings
    assert "a second table, in rows 5-6" in warning


def test_a_released_plan_keeps_its_meaning_although_its_columns_have_roles_now():
    """It carries 'Reported', 'Skills' and 'Latest start' along, and works on Sweden's Midsummer Eve."""
    jobs = read_jobs(ROOT / "tests" / "data" / "released" / "492c2a5" / "carried-columns.csv")
    assert Schedule(jobs.instance).objective == Fraction("55.26")
    assert not jobs.instance.has_limits
