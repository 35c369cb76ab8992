"""Times in words, the tables on the screen, and the Gantt chart."""

from datetime import datetime
from itertools import combinations
from zoneinfo import ZoneInfo

import pytest
from gmpy2 import mpq
from hypothesis import given, settings

from experiments.plots import plot_gantt
from experiments.plots.figures import save
from run_heuristic.timetable import print_schedule
from run_heuristic.verdict import Verdict
from tests import shops
from vshape import Calendar, Instance, JobFile, Machine, Schedule, Setups
from vshape.files.output.time_format import TimeFormat
from vshape.model.origin import Epoch, Origin

MONDAY = datetime(2027, 3, 1)
WEEKDAYS = [(24 * day + begin, 24 * day + begin + 4) for day in range(5) for begin in (8, 13)]


def dated(instance, start=MONDAY):
    return instance.with_origin(Origin(unit="h", epoch=Epoch(start, 3600, dated=True)))


@pytest.fixture
def screen(capsys):
    def show(schedule, **options):
        print_schedule(JobFile(schedule.instance, (), ()), Verdict(schedule, mpq(0), **options), {})
        return [" ".join(line.split()) for line in capsys.readouterr().out.splitlines()]

    return show


@pytest.mark.parametrize(
    ("unit", "length", "text"),
    [
        (None, "1.5", "1.5"),
        ("h", "1/4", "15m"),
        ("h", "3/4", "45m"),
        ("h", "1.999", "2h"),
        ("h", "-1.5", "-1h 30m"),
        ("h", "30", "30h"),
        ("min", "90", "1h 30m"),
        ("min", "2.5", "2m 30s"),
        ("s", "0.25", "0.25s"),
        ("days", "1.5", "1d 12h"),
        ("h", "8766e6", "1e+6 years"),
    ],
)
def test_lengths_of_time_are_written_as_people_write_them(unit, length, text):
    assert TimeFormat(Instance([0]).with_origin(Origin(unit=unit))).work(mpq(length)) == text


def test_moments_follow_the_clocks_and_show_an_offset_that_has_changed():
    times = TimeFormat(dated(Instance([0]), datetime(2027, 3, 27, 22, tzinfo=ZoneInfo("Europe/Berlin"))))
    assert times.moment(mpq(1)) == "Sat 27 Mar 23:00"
    assert times.moment(mpq(9, 2)) == "Sun 28 Mar 03:30+02:00"
    assert times.moment(mpq(0), in_full=True) == "Sat 27 Mar 2027 22:00+01:00"
    assert times.moment(mpq(24 * 300)) == "Fri 21 Jan 2028 22:00"


def test_a_due_date_at_midnight_belongs_to_the_day_that_it_ends():
    assert (
        TimeFormat(dated(Instance([0], calendar=Calendar(WEEKDAYS)))).deadline(mpq(48)) == "Tue 2 Mar 24:00"
    )


def two_crews():
    instance = Instance(
        [0, 0, 0],
        names=["Dig", "Pour", "Paint"],
        base_times=[2, "7.5", 1],
        due_dates=[None, 17, 100],
        machines=["North", "South", "Spare"],
        after=[[], ["Dig"], []],
        setups=Setups([["0.25"]], first=["0.5"], families=[0, 0, 0]),
        calendar=Calendar(WEEKDAYS),
    )
    return Schedule(dated(instance), plan=[[0, 2], [1], []])


def test_each_machine_has_a_table_with_its_setups_and_waits(screen):
    lines = screen(two_crews(), verbose=True)
    north, south = lines.index("North: 2 jobs"), lines.index("South: 1 job")
    assert lines[north + 1] == lines[south + 1] == "# job base setup wait start end takes due late by"
    assert lines[north + 4] == "2 Paint 1h 15m Mon 1 Mar 10:45 11:45 1h Fri 5 Mar 04:00"
    assert (
        lines[south + 3] == "1 Pour 7h 30m 30m 2h Mon 1 Mar 10:30 Tue 2 Mar 10:00 7h 30m Mon 1 Mar 17:00 17h"
    )
    assert "Spare: 0 jobs" in lines
    assert "Late 1 of 3 jobs; the latest is Pour, by 17h" in lines


def test_a_planners_screen_has_the_crews_hours_and_no_figures_that_they_cannot_use(screen):
    instance = two_crews().instance.replace(rates=["1/288"] * 3, after=None, objective="tardiness")
    lines = screen(Schedule(instance, plan=[[0, 2], [1], []]))
    assert lines[lines.index("North: 2 jobs") + 1] == "# job setup start end takes due late by"
    assert "North 8h 2m 3h 4m 45m 4h 13m 4m 1s" in lines
    assert "Tardiness 15h 2m" in lines


def test_a_planner_reads_a_large_objective_in_hours_and_a_cost_to_the_nearest_digit(screen):
    instance = Instance([0], base_times=[1200], setups=Setups([[0]], first=["1/3"]), setup_cost=1)
    lines = screen(Schedule(dated(instance)))
    assert "Total 1,200h 20m" in lines
    assert "Setup cost 0.333333" in lines


def test_the_chart_shows_windows_maintenance_and_broken_limits():
    machines = [Machine("Oven", maintenance_time=2)]
    limits = {"release_times": [None, 4], "latest_starts": [None, 5], "latest_ends": [1, None]}
    instance = Instance([0, 0], base_times=[2, 3], duration="wear", machines=machines, **limits)
    ax = plot_gantt(Schedule(instance, plan=[[0, 1]], maintained=[1]))
    assert [drawn(ax, name) for name in ("window", "maintenance", "breaks")] == [
        [(0, 4, 5)],
        [(0, 2, 4)],
        [(0, 0, 2)],
    ]
    assert "BROKEN" in ax.get_title("left")


def test_a_plan_past_the_last_date_says_so_and_why(screen, tmp_path):
    steep = Schedule(dated(Instance([9] * 40, calendar=Calendar(WEEKDAYS, known_until=1000))))
    text = " ".join(screen(steep))
    assert "runs past the year 9999" in text
    assert "max_time" in text
    assert "known until Sun 11 Apr 2027 16:00" in text
    save(plot_gantt(steep).figure, tmp_path / "steep.png")
    assert "WARNING" not in " ".join(screen(two_crews()))


def drawn(ax, name):
    """The lane, beginning and end of each box that the legend calls `name`."""
    return [
        (round(path.vertices[:4, 1].mean()), path.vertices[0, 0], path.vertices[2, 0])
        for boxes in ax.collections
        if boxes.get_label().startswith(name)
        for path in boxes.get_paths()
    ]


def test_the_chart_shows_dates_closed_time_pauses_setups_and_due_dates():
    ax = plot_gantt(two_crews())
    zero = ax.get_xlim()[0]

    def hours(name):
        return [(lane, *(round(24 * (x - zero), 4) for x in ends)) for lane, *ends in drawn(ax, name)]

    assert hours("late") == [(1, 10.5, 12), (1, 13, 17), (1, 32, 34)]
    assert hours("paused") == [(1, 12, 13), (1, 17, 32)]
    assert sorted(hours("setup")) == [(0, 8, 8.5), (0, 10.5, 10.75), (1, 8, 8.5)]
    assert [box for box in hours("closed") if box[0] == 2] == [(2, 0, 8), (2, 12, 13), (2, 17, 32)]
    assert [24 * (x - zero) for line in ax.lines for x in line.get_xdata()] == [pytest.approx(17)]
    assert [text.get_text() for text in ax.get_xticklabels(minor=True)] == ["Mon 1 Mar", "Tue 2 Mar"]
    assert [text.get_text() for text in ax.get_yticklabels()] == ["North", "South", "Spare"]


def test_the_axis_skips_the_hour_that_the_clocks_do():
    night = dated(Instance([0], base_times=[8]), datetime(2027, 3, 27, 22, tzinfo=ZoneInfo("Europe/Berlin")))
    clocks = [text.get_text() for text in plot_gantt(Schedule(night)).get_xticklabels()]
    assert clocks[clocks.index("01:30") + 1] == "03:00"


@settings(max_examples=8)
@given(shops.planned(shops.shops()))
def test_the_bars_of_any_shop_add_up_to_its_work(shop):
    schedule = Schedule(shop[0], plan=shop[1])
    ax = plot_gantt(Schedule(dated(shop[0]), plan=shop[1]))
    for machine in range(len(schedule.plan)):
        work = sum(each.processing for each in schedule.placements() if each.machine == machine)
        boxes = drawn(ax, "job") + drawn(ax, "late")
        days = sum(end - begin for lane, begin, end in boxes if lane == machine)
        assert 24 * days == pytest.approx(float(work), abs=1e-6)


def test_200_names_on_5_machines_are_all_written_and_none_overlap():
    names = [f"Pothole {'ABCDEFG'[job % 7]} Street {job}" for job in range(200)]
    bases = [2 + job * 7 % 11 / 2 for job in range(200)]
    instance = Instance([0] * 200, names=names, base_times=bases, machines=5, calendar=Calendar(WEEKDAYS))
    ax = plot_gantt(Schedule(dated(instance)))
    assert sorted(" ".join(text.get_text().split()) for text in ax.texts) == sorted(names)
    boxes = [text.get_window_extent().padded(-1) for text in ax.texts]
    assert not any(one.overlaps(other) for one, other in combinations(boxes, 2))
