"""Files as planners and researchers keep them."""

import csv
import datetime as dt
import json
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
import xlsxwriter

from heuristics import solve
from tests.oracle import ROOT
from vshape import (
    InputError,
    InputWarning,
    Instance,
    Schedule,
    as_instance,
    read_jobs,
    read_or_library,
    write_schedule,
)

FOLDER = ROOT / "tests" / "data" / "job-files"
EXPECTED = json.loads((FOLDER / "expected.json").read_text())
JOBS = Instance(
    ["0.05", "0.2", "0.1"], names=["Pump", "Valve", "Belt"], base_times=[30, 90, 45], weights=[2, 1, 3]
)
BODY = "Pump,0.05,30,2\nValve,0.2,90,1\nBelt,0.1,45,3\n"
CAUSES = {
    "error-row.xlsx": "row 3.*#N/A",
    "filtered-rows.xlsx": "--ignore-row 5",
    "five-columns.csv": "5 columns needs a header",
    "header-aj_bj.csv": "'job', 'b_j', 'a_j', 'w_j'.*--column rate=",
    "header-priority.csv": "--column weight='Priority'.*rank.*--ignore-column",
    "header-spanish.csv": "'Tasa'.*--column rate=",
    "hourly-and-det.csv": "Not used: the column 'Rate",
    "hourly-rate.csv": "is money",
    "jobs-ids-alpha-j.json": "no rate.*'b', 'a'",
    "n-first-pairs.txt": "job count.*2 columns",
    "n-first-rates.txt": "may count the jobs",
    "pct-mixed.csv": "row 3.*no % sign",
    "rate-min-per-hour.csv": "min/h",
    "side-by-side.xlsx": "Not used: .*'Shift hours'",
    "title-kv.csv": "Not used: row 2, above the header",
    "transposed-nohead.txt": "2 rows",
    "uncalculated-formulas.xlsx": "no calculated value",
}
pytestmark = pytest.mark.filterwarnings("error::vshape.InputWarning")


@pytest.mark.parametrize("name", EXPECTED)
def test_each_file_is_read_rightly_or_its_doubt_is_said(name):
    expected = dict(EXPECTED[name])
    if name in CAUSES:
        assert "say" in expected["outcome"]
        with pytest.raises((InputError, InputWarning), match=CAUSES[name]):
            read_jobs(FOLDER / name)
    else:
        instance, columns = (
            read_jobs(FOLDER / name).instance,
            {key: expected[key] for key in ("names", "base_times", "weights")},
        )
        assert instance == Instance(
            expected["rates"], **columns, due_dates=instance.due_dates, after=expected.get("after")
        )


@pytest.mark.parametrize(
    ("name", "options"),
    [
        (
            "header-spanish.csv",
            {"columns": {"job": "Tarea", "rate": "tasa", "base_time": "Duración", "weight": 4}},
        ),
        ("header-aj_bj.csv", {"columns": {"rate": "b_j", "base time": "a_j"}}),
        ("header-priority.csv", {"columns": {"weight": "Priority"}}),
        ("five-columns.csv", {"columns": {"rate": 2, "base_time": 3, "weight": 4}, "ignore_columns": [1, 5]}),
        ("filtered-rows.xlsx", {"ignore_rows": [5]}),
        ("rate-min-per-hour.csv", {"columns": {"rate": "Deterioration (min/h)"}}),
        ("legend-first.xlsx", {"sheet": "jobs"}),
    ],
)
def test_the_option_that_a_message_names_settles_it(name, options):
    instance = read_jobs(FOLDER / name, **options).instance
    assert (instance.rates, instance.base_times, instance.weights) == (
        JOBS.rates,
        JOBS.base_times,
        JOBS.weights,
    )


@pytest.mark.parametrize(
    "text",
    [
        *(
            f"{header}\n{BODY}"
            for header in (
                "Task,$\\alpha_j$,$p_{j}$,$w_j$",
                "Job #,αⱼ,pⱼ,wⱼ",
                "jobName,deteriorationRate,processingTime,jobWeight",
                "Activity,Deterioration rate [1/h],Planned duration in hours,Weighting",
                'job,"rate, per hour","duration, h",weight',
            )
        ),
        "job,rate,duration,weight\nPump,0.05,30 min,2\nValve,0.2,1h 30min,1\nBelt,0.1,PT45M,3\n",
        "job,rate,duration (min),weight\nPump,5 %,30,2\nValve,200‰,1.5 h,1\nBelt,0.1,45,3\n",
        f"job,rate,duration,weight\n{BODY}Min,0.05,30,1\nMax,0.2,90,3\nMean,0.12,55,2\n",
        f"job,rate,duration,weight\n{BODY},0.35,165,6\n\nPage 1 of 1\n",
        "job,rate,duration,weight\nPump,0.05,30,2\njob,rate,duration,weight\nValve,0.2,90,1\nBelt,0.1,45,3\n",
        f"job,rate,duration,weight,crew,note\n{BODY}".replace("2\n", "2,North,call 0800 first\n"),
        "job;Pump;Valve;Belt\nrate;0,05;0,2;0,1\nduration;30;90;45\nweight;2;1;3\n",
        "Repairs\n\n**job** | **rate** | **duration** | **weight**\n:-- | --: | --: | --:\n"
        + BODY.replace(",", " | "),
        "job rate processing time (min) weight\n" + BODY.replace(",", " "),
    ],
    ids=lambda text: text[:24] + text[-12:],
)
def test_ordinary_forms_are_simply_read(text, job_file):
    assert read_jobs(job_file(text)).instance == JOBS


@pytest.mark.parametrize("orient", ["columns", "index", "split", "table", "records"])
def test_pandas_layouts(orient, job_file):
    frame = pd.read_csv(job_file(f"job,rate,duration,weight\n{BODY}"))
    for layout in (frame, frame.set_index("job"))[: 1 + (orient != "records")]:
        assert read_jobs(job_file(layout.to_json(orient=orient), "jobs.json")).instance == JOBS


def test_what_programs_hold_is_not_guessed_either():
    assert as_instance(pd.Series({"a": 0.5, "b": 2})) == Instance([0.5, 2], names="ab")
    spans = pd.DataFrame(
        {"rate": [0, 1], "duration": pd.to_timedelta([30, 90], unit="min"), "due": [np.nan, 2]}
    )
    assert as_instance(spans) == Instance([0, 1], base_times=[0.5, 1.5], due_dates=[None, 2])
    frame = pd.DataFrame({"alpha": [0.1, 0.2], "effort": [3, 4]})
    with pytest.warns(InputWarning, match="Not used: the column 'effort'") as caught:
        assert solve(frame, iterations=1).warnings == (str(caught[0].message),)
    assert as_instance(frame, columns={"base_time": "effort"}).base_times == (3, 4)
    with pytest.raises(InputError, match="not a table"):
        Instance(pd.DataFrame([[1, 2]]))


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (f"job,rate,duration,weight\n{BODY}Total,0.9,500,99\n", "--ignore-row 5"),
        ("crew,speed\nAsh,2\n\njob,rate,duration\nA,1,2\n", "row 2, above the header"),
        ("Start time,8\njob,rate,duration\nA,1,2\n", "--start-time 8"),
        ("job,rate\nA,1\n\njob,rate,hours\nB,1,2\n", "a second table, in rows 4-5"),
        ("job,rate,duration,p\nA,1,2,3\n", "instead of 'duration'"),
        ('{"setup": 5, "jobs": [{"rate": 1}]}', "'setup' beside the jobs"),
        ("job,rate,duration\nA,1,1 day\nB,1,3 h\n", "24 h"),
        ("job,rate,duration\nA,1,5\nB,1,3 h\n", "'5' has no unit.*--time-unit"),
        ("job,rate,duration\nA,1,5\n\nB\n", "row 4, with no job"),
        ("job,rate,release\nA,1,soon\n", "row 2, column 'release': 'soon' is not a number"),
    ],
)
def test_doubts_are_said(text, message, job_file):
    with pytest.raises((InputError, InputWarning), match=message):
        read_jobs(job_file(text))


DATED = "job,rate,duration (h),due,release\nA,0.1,2,{},\nB,0,1,,{}\n"


@pytest.mark.parametrize(
    ("due", "release", "options"),
    [
        ("2026-03-04 14:30", "2026-03-04T09:00", {"start_time": "2026-03-04 08:00"}),
        ("14:30", "9am", {"start_time": "8:00"}),
        ("04/03/2026 14:30", "09:00", {"start_time": "4 March 2026 08:00", "date_order": "dmy"}),
        ("03/14/2026 2:30 PM", "03/14/2026 09:00", {"start_time": dt.datetime(2026, 3, 14, 8)}),
        ("390 min", "1", {}),
    ],
)
def test_dates_and_clock_times(due, release, options, job_file, tmp_path):
    instance = read_jobs(job_file(DATED.format(due, release)), growth_from="zero", **options).instance
    assert (instance.due_dates, instance.release_times) == ((Fraction(13, 2), None), (0, 1))
    for suffix in ("csv", "json", "xlsx"):
        write_schedule(Schedule(instance), tmp_path / f"out.{suffix}")
        again = read_jobs(tmp_path / f"out.{suffix}").instance
        assert (again, again.origin.epoch, again.origin.is_whole) == (
            instance,
            instance.origin.epoch,
            True,
        )


@pytest.mark.parametrize(
    ("text", "start", "message"),
    [
        (DATED.format("04/03/2026", ""), "2026-03-01", "--date-order dmy"),
        (DATED.format("2026-03-04", ""), None, "give --start-time"),
        (DATED.format("2026-03-04", ""), "08:00", "needs one too"),
        (DATED.format("ASAP", ""), None, "row 2, column 'due': 'ASAP' is not a number"),
    ],
)
def test_unreadable_due_dates_stop_only_what_needs_them(text, start, message, job_file):
    with pytest.warns(InputWarning, match=message):
        instance = read_jobs(job_file(text), start_time=start).instance
    assert solve(instance, iterations=1).objective > 0
    with pytest.raises(InputError, match=message):
        instance.with_objective("tardiness")


def test_a_missing_unit_is_asked_for(job_file):
    path = job_file(DATED.format("14:30", "").replace(" (h)", ""))
    with pytest.raises(InputError, match="--time-unit"):
        read_jobs(path, start_time="08:00")
    assert read_jobs(path, start_time="08:00", time_unit="min").instance.due_dates[0] == 390


def test_a_wait_before_the_first_job_does_not_move_the_start(tmp_path):
    instance = Instance([1, 2], start_time="1/3", release_times=[5, None], due_dates=[None, -2])
    write_schedule(Schedule(instance), tmp_path / "out.csv")
    assert read_jobs(tmp_path / "out.csv").instance == instance


@pytest.mark.parametrize("suffix", ["csv", "json", "xlsx"])
def test_other_columns_come_along_as_text(suffix, job_file, tmp_path):
    path = job_file("job,rate,duration,weight,=note,release,code\nA,1,1,1,=1+1,5,007\nB,2,1,1,é,6,1e3\n")
    instance = read_jobs(path, ignore_columns=["release", "=note", "code"]).instance
    write_schedule(Schedule(instance, [1, 0]), out := tmp_path / f"out.{suffix}")
    again = read_jobs(out).instance
    assert again.origin.extras == {
        "=note": ["é", "=1+1"],
        "input release": ["6", "5"],
        "code": ["1e3", "007"],
    }
    assert not again.has_release_times
    if suffix == "csv":
        assert not any(
            cell.startswith("=")
            for row in csv.reader(out.read_text("utf-8-sig").splitlines())
            for cell in row
        )


def test_two_sheets_of_jobs_need_a_choice(tmp_path):
    with xlsxwriter.Workbook(path := tmp_path / "a.xlsx") as book:
        for rate in (1, 2):
            book.add_worksheet(f"Week {rate}").write_column(0, 0, ["rate", rate])
    with pytest.warns(InputWarning, match="Not used: the sheet 'Week 2'.*--sheet"):
        read_jobs(path)
    assert read_jobs(path, sheet="Week 2").instance.rates == (2,)


def test_the_or_library_layout(job_file):
    first, second = read_or_library(job_file("1 2\n3 4 5 6\n7 8 9 10 11 12\n", "wt2.txt"))
    assert second == Instance([0, 0], base_times=[7, 8], weights=[9, 10], due_dates=[11, 12])
    assert read_or_library(job_file("2\n1 2\n3 4\n5 6\n")) == [first] and first.objective.name == "tardiness"
    with pytest.raises(InputError, match="or-library:JOBS"):
        read_or_library(job_file("5 2 3 4 5 6"))


@pytest.mark.parametrize(
    "text", ["jobs = [30 0.05\n90 0.2]", "[30 0.05; 90 0.2]", "p = [\n30, 0.05;\n90, 0.2\n];"]
)
def test_a_bracketed_matrix_is_no_list_of_rates(text, job_file):
    with pytest.raises(InputError, match="2 columns needs a header"):
        read_jobs(job_file(text))
    instance = read_jobs(job_file(text), columns={"base_time": 1, "rate": 2}).instance
    assert (instance.base_times, instance.rates) == ((30, 90), (Fraction(1, 20), Fraction(1, 5)))
