"""Dated sheets that are easy to misread."""

import io
import json
import re
import warnings
from fractions import Fraction

import pytest
import xlsxwriter

from run_heuristic.source import Source
from tests.oracle import ROOT
from vshape import InputError, InputWarning, Schedule, read_jobs

START = "2027-03-01 08:00"
FOLDER = ROOT / "tests" / "data" / "dated-files"
EXPECTED = json.loads((FOLDER / "expected.json").read_text())
# For the files that are not simply read: what each warning has to say.
WARNINGS = {
    "due-tbd.csv": ["row 3.*'TBD'.*others were kept"],
    "ganttproject-earliest-begin.csv": ["'Begin date'.*'End date'.*release_time='Earliest begin'"],
    "priority-p1.csv": ["'Priority', with priorities .--priorities"],
    "release-after-midnight.csv": ["--growth-from zero or --growth-from release"],
    "rate-is-wage.csv": ["'Rate', 6 h of work take.*wage.*--column rate=none"],
    "steel-title-row.xlsx": ["Not used: the column 'Prio'.*; the column 'Ship date'"],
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


def read(text, **options):
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        warnings.simplefilter("ignore", InputWarning)
        source = io.StringIO(text) if isinstance(text, str) else text
        return read_jobs(source, **{"start_time": START, **options})


def sheet(label, *cells, head="Job;Duration (h);Rate"):
    return f"{head};{label}\n" + "".join(f"J{job};{job + 2};0.01;{cell}\n" for job, cell in enumerate(cells))


def moments(jobs, times=None):
    epoch = jobs.instance.origin.epoch
    return [time if time is None else epoch.text(time) for time in times or jobs.instance.due_dates]


@pytest.mark.parametrize(
    ("label", "cell", "options", "due"),
    [
        ("Due", "46450", {}, "2027-03-04 00:00"),
        ("Due", "46450,25", {}, "2027-03-04 06:00"),
        ("Due", "20270305", {}, "2027-03-05 00:00"),
        ("Due", "5032027", {"date_order": "dmy"}, "2027-03-05 00:00"),
        ("Due", "03052027", {"date_order": "mdy"}, "2027-03-05 00:00"),
        ("Due", "1804240800", {"time_zone": "Europe/Berlin"}, "2027-03-05 11:00+01:00"),
        ("Due", "15/3", {}, "2027-03-15 00:00"),
        ("Due", "02.03", {}, "2027-03-02 00:00"),
        ("Due", "15.03", {"date_order": "dmy"}, "2027-03-15 00:00"),
        ("Due", "0930", {}, "2027-03-01 09:30"),
        ("Due", "09h30", {}, "2027-03-01 09:30"),
        ("Due", "0930 hrs", {}, "2027-03-01 09:30"),
        ("Due", "09.30", {}, "2027-03-01 09:30"),
        ("Due", "14 h 00", {}, "2027-03-01 14:00"),
        ("Due", "20270305.0", {}, "2027-03-05 00:00"),
        ("Due", "40", {}, "2027-03-03 00:00"),
        ("Due", "12.25", {}, "2027-03-01 20:15"),
        ("Due (h)", "1400", {}, "2027-04-28 16:00"),
        ("Due", "4 Jan", {"start_time": "2026-12-28 08:00"}, "2027-01-04 00:00"),
        ("Due", "30 Dec", {"start_time": "2027-01-04 08:00"}, "2026-12-30 00:00"),
        ("Due", "00:30", {"start_time": "2027-03-01 14:00"}, "2027-03-02 00:30"),
        ("Due", "2027-03-05", {"due_at": "5pm"}, "2027-03-05 17:00"),
        ("Due", "2027-03-05 09:00", {"due_at": "5pm"}, "2027-03-05 09:00"),
        ("Days until due", "2", {}, "2027-03-03 08:00"),
        ("Due time (24h)", "14:00", {}, "2027-03-01 14:00"),
        ("Due (UTC)", "2027-03-05 10:00", {"time_zone": "Europe/Berlin"}, "2027-03-05 11:00+01:00"),
        ("Due (GMT-5)", "2027-03-05 10:00", {"time_zone": "UTC"}, "2027-03-05 15:00+00:00"),
        ("Due (DD/MM/YYYY)", "15/03/2027", {"time_zone": "UTC"}, "2027-03-15 00:00+00:00"),
        ("DueInHours", "5", {}, "2027-03-01 13:00"),
        ("Target date", "5 March", {}, "2027-03-05 00:00"),
        ("Due date;Due time", "2027-03-05;930", {}, "2027-03-05 09:30"),
        ("Due date;Due time", "15.03;09:30", {}, "2027-03-15 09:30"),
        ("Due date;Due time", "28.1;09:30", {"start_time": "2027-10-25 08:00"}, "2027-10-28 09:30"),
        ("Due time;Due date", "2pm;46450", {}, "2027-03-04 14:00"),
    ],
)
def test_a_due_date_that_is_settled_is_simply_read(label, cell, options, due):
    jobs = read(sheet(label, cell), **{"due_at": "00:00"} | options)
    assert (moments(jobs), jobs.warnings) == ([due], ())


@pytest.mark.parametrize(
    ("zone", "clock"),
    [("GMT+0100", "09:00"), ("UTC+1", "09:00"), ("(UTC+1)", "09:00"), ("UTC-5", "15:00"), ("PST", "18:00")],
)
def test_zones_are_read_as_people_mean_them(zone, clock):
    jobs = read(sheet("Due", f"2027-03-05 10:00 {zone}"), start_time=f"{START}Z")
    assert moments(jobs) == [f"2027-03-05 {clock}+00:00"]


@pytest.mark.parametrize(
    ("cell", "options", "cause"),
    [
        ("2027-03-05 10:00 CST", {"time_zone": "UTC"}, "row 2, column 'Due'.*'CST'"),
        ("2027-03-05 10:00+99:00", {"time_zone": "UTC"}, r"row 2, column 'Due'.*'\+99:00'"),
        ("2027-03-28 02:30", {"time_zone": "Europe/Berlin"}, "row 2.*02:30 does not exist"),
        ("2027-10-31 02:30", {"time_zone": "Europe/Berlin"}, "row 2.*02:30 exists twice"),
        ("5 Mar", {"start_time": "1 Mar 08:00"}, "start time.*has no year"),
    ],
)
def test_a_moment_that_cannot_be_placed_is_refused_by_name(cell, options, cause):
    with pytest.raises(InputError, match=cause):
        read(sheet("Due", cell), **options)


@pytest.mark.parametrize(
    ("label", "cells", "doubt"),
    [
        ("Due", ["15.03", "20.03"], "may be a date"),
        ("Due", ["930", "1400"], "may be a clock time"),
        ("Due", ["9,30", "14,00"], "may be a clock time"),
        ("Due", ["9.3", "14", "11.45"], "may be a clock time"),
        ("Due", ["1400hrs", "1600hrs"], "may be a clock time"),
        ("Due", ["03/2027", "04/2027"], "'03/2027' was read as a length"),
        ("Due", ["15/3", "40"], "'15/3' was read as a length"),
        ("Due", ["0.5", "0.75"], "'0.5' was read as a length"),
        ("Due", ["1503", "2003"], "far from the --start-time"),
        ("Due", ["2027-03-05", "2072-03-05"], "row 3, column 'Due'.*far from"),
        ("Release", ["2027-03-05", "2022-03-05"], "row 3, column 'Release'.*far from"),
        ("Due", ["5 Mar", "1 Sep"], "'1 Sep' was read as 2026-09-01"),
        ("Due", ["07:00", "09:00"], r"'07:00 \+1d'"),
        ("Due date;Due time", ["2027-03-05;14:00", "2027-03-06;TBD"], "'TBD'.*date alone"),
        ("Z", ["5 Mar", "6 Mar"], "'Z', with dates or times"),
        ("Z", ["46450", "46451"], "'Z', with numbers"),
        ("Z", ["2027-03-05", "soon", "later"], "'Z', with dates or times"),
        ("Z", ["5/3", "6/3"], "'Z', with numbers"),
        ("Z", ["5. März", "6 avril 2027", "KW 12"], "'Z', with days"),
        ("Z", ["Mon-Fri", "Tuesday"], "'Z', with days"),
        ("Z", ["2027-03-05 10:00 CST"], "'Z', with dates or times"),
        ("Z", ["H", "M", "L"], "'Z', with priorities"),
        ("Z", ["1h30", "2 days"], "'Z', with durations"),
        ("Z", ["hours", "min"], "'Z', with units"),
        ("Z", ["", "J0"], "'Z', with names of jobs .--column after='Z'"),
        ("Z", ["Yes", "No"], "'Z', with yes and no"),
        ("Z", ["High", "Low"], "--priorities LIST --column priority='Z'"),
        ("Prio", ["1", "2"], "--priorities, or --column weight='Prio'"),
        ("Status", ["open", "Done"], "--skip-status"),
        ("Wear", ["0.1", "0.2"], "--duration wear"),
        ("Latitude;Longitude", ["51;7", "52;8"], "'Latitude', with numbers .--travel-speed"),
    ],
)
def test_a_doubt_is_one_warning(label, cells, doubt):
    (warning,) = read(sheet(label, *cells), growth_from="zero").warnings
    assert re.search(doubt, warning)


def test_hours_with_one_decimal_are_no_clock_times():
    assert not read(sheet("Due", "10.3", "12.1"), start_time="08:00").warnings


def test_a_night_shifts_clock_times_without_colons_are_doubted():
    (warning,) = read(sheet("Release", "100", "230", "500"), start_time="22:00", growth_from="zero").warnings
    assert "may be a clock time" in warning


def test_october_is_found_where_a_spreadsheet_dropped_its_zero():
    jobs = read(sheet("Due", "28.1", "3.11"), start_time="2027-10-25 08:00", date_order="dmy")
    assert moments(jobs) == ["2027-10-29 00:00", "2027-11-04 00:00"]


def test_a_length_beside_a_date_is_not_taken_for_its_clock_time():
    jobs = read(sheet("Delivery date;Delivery time", "2027-03-05;3"))
    assert moments(jobs) == ["2027-03-06 00:00"]
    assert "Not used: the column 'Delivery time'" in jobs.warnings[0]
    jobs = read("Job;Rate;Due;Time\nA;0;2027-03-05;1:30\n", time_unit="h")
    assert moments(jobs) == ["2027-03-06 00:00"]
    assert "Not used: the column 'Time'" in jobs.warnings[0]


def test_a_bad_time_beside_a_date_is_named():
    with pytest.raises(InputError, match="row 3, column 'Due time': '25:99' is not a clock time"):
        read(sheet("Due date;Due time", "2027-03-05;14:00", "2027-03-05;25:99"))


def test_growth_through_nights_and_weekends_counts_towards_the_doubt():
    text = "Job,Hours,Rate\n" + "".join(f"J{job},4,0.1\n" for job in range(20))
    assert not read(text).warnings
    assert "80 h of work take about" in read(text, hours="Mon-Fri 08:00-16:00").warnings[0]


@pytest.mark.parametrize(
    "rows", ["A,2,0.05\nB,3,4\nC,1,0.02", "A,2,0\nB,3,18.50\nC,1,0", "A,0,18\nB,3,18.50"]
)
def test_a_steep_rate_is_doubted_even_if_an_order_hides_it(rows):
    (warning,) = read(f"Job,Hours,Rate\n{rows}\n").warnings
    assert re.search("row 3, column 'Rate', .* very steep.*wage.*percentage", warning)


@pytest.mark.parametrize(
    ("label", "cells"),
    [
        ("Address", ["12 High St", "5 Elm Rd"]),
        ("Size", ["medium", "medium", "large"]),
        ("Postcode", ["10115", "80331"]),
        ("Phone", ["030 1234567", "089 7654321"]),
        ("Size", ["S", "M", "L"]),
    ],
)
def test_what_only_describes_a_job_gets_no_warning(label, cells):
    assert not read(sheet(label, *cells)).warnings


def test_harmless_columns_and_the_literatures_steep_rates_get_no_warning():
    assert not read(
        sheet("Contact;Notes;Status", "May Lee;call first;open", "Jan Novak;see 3 May;new")
    ).warnings
    assert not read("job,rate,base_time\nA,18,2\nB,9,3\nC,30,1\n", start_time=None).warnings


@pytest.mark.parametrize(
    ("label", "options", "rate"),
    [
        ("Growth %", {}, Fraction(6, 100)),
        ("growth_percent", {}, Fraction(6, 100)),
        ("Growth per mille", {}, Fraction(6, 1000)),
        ("Extra minutes per day", {}, Fraction(6, 24 * 60)),
        ("Growth (min a day)", {}, Fraction(6, 24 * 60)),
        ("Growth (Minuten pro Tag)", {}, Fraction(6, 24 * 60)),
        ("Hours lost per day", {"columns": {"rate": "Hours lost per day"}}, Fraction(6, 24)),
        ("Growth %", {"relative_rates": "day"}, Fraction(6, 100) * 2 / 24),
    ],
)
def test_a_unit_among_a_labels_words_is_used(label, options, rate):
    jobs = read(f"Summary;Days of work;{label}\nA;1/12;6\n", **options)
    assert (jobs.instance.rates, jobs.instance.names, jobs.warnings) == ((rate,), ("A",), ())


@pytest.mark.parametrize(
    ("labels", "unit"),
    [
        ("Duration (ms);Rate", "ms"),
        ("Duration (0.1h);Rate", "0.1h"),
        ("Duration (months);Rate", "months"),
        ("Duration;Extra minutes per 2 days", "per 2 days"),
    ],
)
def test_a_unit_that_cannot_be_used_is_named(labels, unit):
    (warning,) = read(f"Job;{labels}\nA;2;0.1\n", time_unit="h").warnings
    assert f"says '{unit}', which was not used" in warning


@pytest.mark.parametrize(
    ("period", "grown"), [(None, "the wait, which is 2.4 h for a day"), ("day", "own time for each day")]
)
def test_the_note_on_a_percentage_gives_its_meaning(period, grown):
    notes = read("Job,Hours,Rate\nA,2,10%\n", relative_rates=period).notes
    assert any(grown in note for note in notes)


def test_priorities_become_weights():
    assert read(sheet("Priority", "high", "Low"), priorities="High=5, Low=1").instance.weights == (5, 1)
    assert read(sheet("Prio", "2", "1.0"), priorities={1: 5, 2: 2}).instance.weights == (2, 5)
    with pytest.raises(InputError, match="row 3, column 'Priority': 'Medium' is not among"):
        read(sheet("Priority", "High", "Medium"), priorities="High=5,Low=1")
    with pytest.raises(InputError, match="--priorities takes a list such as"):
        read(sheet("Priority", "High", "Low"), priorities="High=5 Low=1")


def workbook(rows, *, date_1904=False, shown="h:mm"):
    """All cells but the names and the rates have the format `shown`."""
    data = io.BytesIO()
    with xlsxwriter.Workbook(data, {"date_1904": date_1904}) as book:
        page, clock = book.add_worksheet(), book.add_format({"num_format": shown})
        for number, row in enumerate(rows):
            page.write_row(number, 0, row[:2])
            page.write_row(number, 2, row[2:], clock)
    return io.BytesIO(data.getvalue())


@pytest.mark.parametrize("shown", ["h:mm", "d h:mm"])
@pytest.mark.parametrize("date_1904", [False, True])
def test_time_cells_of_a_day_or_more(date_1904, shown):
    rows = [["Job", "Rate", "Duration", "Due"], ["A", 0, 1.25, 1.5], ["B", 0, 70.5, 0.5]]
    jobs = read(workbook(rows, date_1904=date_1904, shown=shown))
    assert jobs.instance.base_times == (30, 1692)
    assert moments(jobs) == ["2027-03-02 12:00", "2027-03-01 12:00"]


@pytest.mark.parametrize("days", [-0.25, 1e7, 1e20])
def test_an_impossible_time_cell_is_refused_only_if_it_is_used(days):
    with pytest.raises(InputError, match="row 2, column 'Duration': the cell holds a"):
        read(workbook([["Job", "Rate", "Duration"], ["A", 0, days]]))
    jobs = read(workbook([["Job", "Rate", "Duration", "X"], ["A", 0, 0.25, days]]), ignore_columns=["X"])
    assert (jobs.instance.base_times, jobs.warnings) == ((6,), ())


@pytest.mark.parametrize(
    ("text", "way"),
    [
        ("Weekly plan\n\nJob;Foo;Bar\nA;2;x\n", "among 'Job', 'Foo', 'Bar'"),
        ("Weekly plan\nJob;Hours;2nd coat\nA;2;x\n", "among 'Job', 'Hours', '2nd coat'"),
        ("Growth\n\nJob,Hours\nA,2\n", "among 'Job', 'Hours'"),
        ("Job;Est. time\nA;2 h\n", "--column rate=none"),
        ("Job;Foo;Rate\nA;2;0.1\n", "--column base_time=LABEL"),
    ],
)
def test_a_sheet_that_lacks_a_column_is_told_how_to_go_on(text, way):
    with pytest.raises(InputError, match=way):
        read(text)


def test_a_column_of_time_zones_is_no_prose(job_file):
    file = job_file("job,hours,rate,due,Time zone\nA,2,0,2027-03-01 12:00,Europe/Berlin\n")
    with pytest.warns(InputWarning, match="'Time zone', with time zones"):
        read_jobs(file, start_time="2027-03-01 08:00", time_zone="America/New_York")


@pytest.mark.parametrize(
    ("free", "is_doubted"),
    [
        ("00:30", True),
        ("00:30 +0d", False),
        ("00:30 +1d", False),
        ("2027-03-01 00:30", False),
        ("09:00", False),
    ],
)
def test_a_machine_that_is_free_long_before_the_start_may_mean_the_next_day(free, is_doubted, job_file):
    file = job_file("job,hours,rate\nA,2,0\n")
    machines = job_file(f"machine,available_from\nNorth,{free}\nSouth,\n", "crews.csv")
    with warnings.catch_warnings(action="ignore"):
        jobs = read_jobs(file, start_time="2027-03-01 10:00", machines=machines)
    assert ["'00:30 +1d'" in warning for warning in jobs.warnings] == [True] * is_doubted
