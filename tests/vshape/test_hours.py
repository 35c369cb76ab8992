"""Working hours, closures, holidays and time zones, as people type them."""

from datetime import UTC, date, datetime, time, timedelta
from zoneinfo import ZoneInfo

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from vshape import InputError, Schedule, as_instance, read_jobs
from vshape.files.shop.hours import read_hours

OFFICE, MONDAY = "Mon-Fri 08:00-17:00", "2027-03-01 08:00"
DAYS = ["Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun"]
MINUTE = timedelta(minutes=1)
# A few days before the clocks change: by an hour, at midnight, by half an hour, and not at all.
EVES = [
    ("Europe/Berlin", date(2027, 3, 26)),
    ("Europe/Berlin", date(2027, 10, 29)),
    ("America/Santiago", date(2027, 9, 3)),
    ("America/Santiago", date(2027, 4, 2)),
    ("Australia/Lord_Howe", date(2027, 4, 2)),
    ("Asia/Kathmandu", date(2027, 12, 30)),
]


def shop(works, **options):
    return as_instance({"duration": works, "rate": [0] * len(works)}, **{"start_time": MONDAY, **options})


def ends(works, **options):
    instance = shop(works, **options)
    return [instance.origin.epoch.text(slot.completion) for slot in Schedule(instance).slots()]


def walked(start, zone, shifts, closed_days, works):
    """Each job's start and end, by looking at the clock every minute."""

    def is_open(moment):
        local = moment.astimezone(zone)
        minute = 60 * local.hour + local.minute
        return local.date() not in closed_days and any(
            (local.weekday() == day and opens <= minute < opens + length)
            or (local.weekday() == (day + 1) % 7 and minute + 1440 < opens + length)
            for day, opens, length in shifts
        )

    now, found = start.replace(tzinfo=zone).astimezone(UTC), []
    for work in works:
        while not is_open(now):
            now += MINUTE
        began = now
        while work:
            work, now = work - is_open(now), now + MINUTE
        found.append((began, now))
    return found


HALF_HOURS = st.integers(0, 47).map(lambda count: 30 * count)


@settings(max_examples=50)
@given(
    eve=st.sampled_from(EVES),
    rules=st.lists(
        st.tuples(st.integers(0, 6), st.integers(1, 6), HALF_HOURS, HALF_HOURS.filter(bool)),
        min_size=1,
        max_size=3,
    ),
    closed=st.sets(st.integers(0, 4), max_size=2),
    works=st.lists(st.one_of(HALF_HOURS, st.integers(0, 200)), min_size=1, max_size=5),
    are_its_own=st.booleans(),
)
def test_the_calendar_agrees_with_a_walk_minute_by_minute(eve, rules, closed, works, are_its_own):
    def clock(minutes):
        return f"{minutes // 60 % 24:02}:{minutes % 60:02}"

    zone, start = ZoneInfo(eve[0]), datetime.combine(eve[1], time(9, 10))
    rules = [(first, more, opens, max(length, 240)) for first, more, opens, length in rules]
    typed = {
        "hours": "; ".join(
            f"{DAYS[first]}-{DAYS[(first + more) % 7]} {clock(opens)}-{clock(opens + length)}"
            for first, more, opens, length in rules
        ),
        "closed": "; ".join(str(eve[1] + timedelta(day)) for day in closed),
    }
    options = {"machines": [{"machine": "A", **typed}], "hours": OFFICE} if are_its_own else typed
    instance = shop(works, start_time=start, time_zone=eve[0], time_unit="min", **options)
    shifts = [((first + day) % 7, *times) for first, more, *times in rules for day in range(more + 1)]
    assert [
        tuple(instance.origin.epoch.moment(each).astimezone(UTC) for each in (slot.start, slot.completion))
        for slot in Schedule(instance).slots()
    ] == walked(start, zone, shifts, {eve[1] + timedelta(day) for day in closed}, works)


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("Mon-Fri 08:00-12:00 13:00-17:00; Sat 08:00-12:00",) * 2,
        ("monday to friday 8am - 5pm", OFFICE),
        ("Mo–Fr 8.00–17.00 Uhr", OFFICE),
        ("weekdays 0800-1700", OFFICE),
        ("M-F 8-5", OFFICE),
        ("8h-17h Mon..Fri", OFFICE),
        ("Mon-Sun 8-17; Sat, Sun closed", OFFICE),
        ("Mon-Fri 8-12, 1-5", "Mon-Fri 08:00-12:00 13:00-17:00"),
        ("Mon,Wed 9:30-noon, Sat 7-11", "Mon 09:30-12:00; Wed 09:30-12:00; Sat 07:00-11:00"),
        ("Sat-Mon 10pm-6am", "Mon 22:00-06:00; Sat-Sun 22:00-06:00"),
        ("Fri 16:00-00:00", "Fri 16:00-24:00"),
        ("08:00-16:00", "Mon-Sun 08:00-16:00"),
        ("24/7", "Mon-Sun 00:00-24:00"),
    ],
)
def test_spellings_of_hours(typed, meant):
    assert str(read_hours(typed)) == meant


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"hours": "Mon-Fri 08:00-08:00"}, "no open time"),
        ({"hours": "Sun closed"}, "no open time"),
        ({"hours": ""}, "no open time"),
        ({"hours": "Mon-Fri"}, "does not pair days with times"),
        ({"hours": "Mon-Fry 8-17"}, "'fry' is not a day"),
        ({"hours": "Mon 08:00-25:00"}, "not on the clock"),
        ({"hours": "Mon-Fri 8-12; 13-17"}, "'13-17' names no days"),
        ({"hours": "Mon 9-1 5-9"}, "write 05:00 or 17:00"),
        ({"hours": "Mon 1-5"}, "by night or by day"),
        ({"hours": OFFICE, "start_time": "08:00"}, "--start-time with a date"),
        ({"hours": OFFICE, "start_time": None}, "--start-time with a date"),
        ({"closed": "2027-03-05..2027-03-02"}, "ends before it begins"),
        ({"closed": "2027-03-02 12:00"}, "only one moment"),
        ({"closed": "12:00..13:00"}, "belongs in the hours"),
        ({"closed": "soon"}, "--closed: 'soon'"),
        ({"closed": "2027-03-02", "start_time": None}, "--start-time"),
        ({"closed": "02/03/2027"}, "--date-order"),
        ({"holidays": "XX"}, "not a country's code"),
        ({"holidays": "DE-ZZ"}, "its parts are: BB"),
        ({"holidays": "DE", "start_time": None}, "--start-time with a date"),
        ({"time_zone": "Europe/Berlin", "closed": "2027-03-28 02:30..04:00"}, "02:30 does not exist"),
        ({"time_zone": "Europe/Berlin", "start_time": "2027-10-31 02:30"}, "02:30 exists twice"),
    ],
)
def test_bad_calendars_are_refused(options, message):
    with pytest.raises(InputError, match=message):
        shop(["1h"], **options)


@pytest.mark.parametrize(
    ("typed", "meant"),
    [
        ("2027-03-02", [(16, 40)]),
        (date(2027, 3, 2), [(16, 40)]),
        ("2 Mar", [(16, 40)]),
        ("2027-03-02..2027-03-03", [(16, 64)]),
        ("2027-03-02 12:00..2027-03-03", [(28, 64)]),
        ("2027-03-02..2027-03-03 12:00", [(16, 52)]),
        ("2027-03-02 22:00-06:00", [(38, 46)]),
        ("02.03.2027 - 13.03.2027", [(16, 304)]),
        (["2027-03-02; 2027-03-04", "5..8"], [(5, 8), (16, 40), (64, 88)]),
    ],
)
def test_spellings_of_closures(typed, meant):
    assert list(shop(["1h"], closed=typed).calendar.closed) == meant


def test_a_short_day_that_another_rule_covers_gets_a_warning():
    (warning,) = shop(["1h"], hours="Mon-Fri 8-17; Fri 8-12").origin.warnings
    assert "'Fri 08:00-12:00' changes nothing" in warning
    assert shop(["1h"], hours="Mon-Fri 6-14 13:30-22").origin.warnings == ()


def test_a_note_says_how_a_machines_own_hours_were_read(job_file):
    crews = [{"machine": "Early", "hours": "M-F 6-2"}]
    found = read_jobs(job_file("rate,duration\n0,1h\n"), machines=crews, start_time=MONDAY)
    assert "Working hours: 'Early' Mon-Fri 06:00-14:00." in found.notes


def test_a_maintenance_break_needs_no_dates():
    assert Schedule(shop([4, 2], closed="5..8", start_time=None)).makespan == 9


def test_a_full_day_ends_at_closing_time():
    assert ends(["20 min"] * 28, hours=OFFICE, time_unit="h")[-2:] == ["2027-03-01 17:00", "2027-03-02 08:20"]


def test_durations_are_elapsed_time_across_a_change_of_the_clocks():
    assert ends(["4.5h"], start_time="2027-03-27 22:00", time_zone="Europe/Berlin") == [
        "2027-03-28 03:30+02:00"
    ]


def test_a_day_of_work_is_the_usual_day_unless_it_is_set():
    assert ends(["2 days"], hours=OFFICE) == ["2027-03-02 17:00"]
    assert ends(["2 days"], hours=OFFICE, day_length="8h") == ["2027-03-02 15:00"]


@pytest.mark.parametrize(("region", "end"), [("DE", "2027-01-06 09:00"), ("de-by", "2027-01-07 09:00")])
def test_holidays_are_closed(region, end):
    assert ends(["10h"], start_time="2027-01-05 08:00", hours=OFFICE, holidays=region) == [end]


def test_a_day_ends_even_if_the_next_has_no_midnight():
    jobs = {"duration": ["1h"], "rate": [0], "due": ["2027-09-04"]}
    instance = as_instance(jobs, start_time="2027-09-04 08:00", hours="8-17", time_zone="America/Santiago")
    assert instance.due_dates[0] - instance.start_time == 16
