import csv
import io
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
import xlsxwriter
from hypothesis import given, settings

from tests import oracle
from vshape import InputError, Instance, Schedule, as_instance, read_jobs, write_schedule

CLEAN = "job,rate,base_time\nCafé,0.5,2\nB,0.05,1.5\nC,3,1200\n"
JOBS = Instance(["0.5", "0.05", 3], names=["Café", "B", "C"], base_times=[2, "1.5", 1200])
SAME_JOBS = {
    "clean": CLEAN,
    **{
        code: CLEAN.encode(code)
        for code in ("utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
    },
    "crlf": CLEAN.replace("\n", "\r\n"),
    "cr": CLEAN.replace("\n", "\r"),
    "tabs": CLEAN.replace(",", "\t"),
    "spaces": CLEAN.replace(",", "   "),
    "semicolons": CLEAN.replace(",", ";").replace(".", ","),
    "excel hint": "sep=;\n" + CLEAN.replace(",", ";"),
    "quoted commas": 'job,rate,base_time\nCafé,"0,5",2\nB,"0,05","1,5"\nC,3,"1.200,0"\n',
    "thousands": CLEAN.replace("1200", '"1,200.00"'),
    "spaced thousands": CLEAN.replace("1200", "1\u00a0200"),
    "case and spaces": CLEAN.replace("job,rate,base_time", " JOB , Rate ,Base Time (h)"),
    "synonyms": CLEAN.replace("job,rate,base_time", "name,alpha,processing time"),
    "more synonyms": CLEAN.replace("job,rate,base_time", "ID,α,Duration"),
    "long synonym": CLEAN.replace(",rate", ",Deterioration Rate"),
    "extra columns": "id,name,note,rate,base_time,\n7,Café,x,0.5,2,\n8,B,,0.05,1.5,\n9,C,y,3,1200,see me\n",
    "remark full of labels": CLEAN.replace("time\n", "time,note\n").replace(
        ",2\n", ",2,a job rate weight due\n"
    ),
    "blank rows": "\n\n" + CLEAN.replace("\nB", "\n\n,,\nB") + "\n\n",
    "comments": "# job rate list\n"
    + CLEAN.replace("\nB", '\n# D,1,1\n# 5" pipe\nB').replace(",2\n", ",2 # h\n"),
    "title": "Rates\nMarch, week 2,\n\n" + CLEAN,
    "total row": CLEAN + "Total,,1203.5\n",
    "fenced": f"```csv\n{CLEAN}```\n",
    "number forms": "job,rate,base_time\nCafé,1/2,2\nB,5%,3/2\nC,3e0,1.2E+3\n",
    "percent column": "job,rate (%),base_time\nCafé,50,2\nB,5%,1.5\nC,300,1200\n",
    "coefficients": "job,coefficient,base_time\nCafé,1.5,2\nB,1.05,1.5\nC,4,1200\n",
    "both agree": "job,rate,coefficient,base_time\nCafé,0.5,1.5,2\nB,0.05,1.05,1.5\nC,3,4,1200\n",
    "json columns": '{"names": ["Café", "B", "C"], "rates": [0.5, "5%", 3], "base_times": [2, 1.5, 1200]}',
    "json records": '{"jobs": [{"job": "Café", "rate": 0.5, "duration": 2}, {"job": "B", "rate": 0.05, '
    '"duration": 1.5}, {"job": "C", "rate": 3, "duration": 1200}]}',
}


@pytest.mark.parametrize("form", SAME_JOBS)
def test_a_file_as_people_save_it(form, job_file):
    assert read_jobs(job_file(SAME_JOBS[form])).instance == JOBS


@pytest.mark.parametrize(
    "text",
    [
        "10\n9\n8",
        "10 9 8",
        "10,9,8",
        "10, 9, 8\n",
        "10;9;8",
        "(10, 9, 8)",
        "[10, 9, 8]",
        "[10,9,8]",
        "a = (10, 9,\n 8).",
        "# rates\n10 # big\n\n9\n8\n",
        "rate\n10\n9\n8",
        "Deterioration rate\n10\n9\n8",
        '["10", 9, 8.0]',
    ],
)
def test_bare_lists(text, job_file):
    assert read_jobs(job_file(text)).instance == Instance([10, 9, 8])
    if "rate\n" not in text:
        assert read_jobs(job_file(text), coefficients=True).instance == Instance([9, 8, 7])


@pytest.mark.parametrize(
    ("name", "code"),
    [
        ("Крыша дома", "cp1251"),
        ("屋顶漏水修理", "gbk"),
        ("Tür", "cp1252"),
        ("Måla vägg", "cp1252"),
        ("Επισκευή στέγης", "cp1253"),
        ("Nátěr šťávovače", "cp1250"),
    ],
)
def test_a_guessed_code_page_is_reported(name, code, job_file):
    found = read_jobs(job_file(f"job,rate\n{name},1\n".encode(code)))
    assert found.instance.names == (name,) and "--encoding" in found.notes[0]


def test_stated_options_settle_ambiguity(job_file):
    assert read_jobs(job_file("1,5"), decimal="comma").instance == Instance(["1.5"])
    assert read_jobs(job_file("1,5"), decimal="point").instance == Instance([1, 5])
    assert read_jobs(job_file('rate\n"1,400"'), decimal="point").instance == Instance([1400])
    assert read_jobs(job_file("job,rate\nŁódź,1".encode("cp1250")), encoding="cp1250").instance.names == (
        "Łódź",
    )


def test_a_name_that_is_also_a_label_makes_no_header(job_file):
    instance = read_jobs(job_file("A,1\nD,2\nP,3\n"), columns={"job": 1, "rate": 2}).instance
    assert instance == Instance([1, 2, 3], names="ADP")


def test_notes_name_the_columns(job_file):
    notes = read_jobs(job_file("Name,alpha,colour\n#12,1,red\n")).notes
    assert notes == ("Columns used: 'Name' as job, 'alpha' as rate. Not used: 'colour'.",)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("", "empty"),
        ("job,rate\n", "no jobs"),
        ("[]", "no jobs"),
        ("1 2 3 4 5\n6 7 8 9 10", "2 rows of 5 columns needs a header.*rate=all"),
        ("1,5\n", "row 1, column 1: '1,5' is ambiguous"),
        ("rate\n2\n1,5\n", "row 3, column 1: '1,5' is ambiguous"),
        ("job\trate\nA\t1,400\n", "row 2, column 'rate': '1,400' is ambiguous"),
        ("job;rate\nA;0,5\nB;1.400\n", "row 3, column 'rate': '1.400' is ambiguous"),
        ("job,rate\nA,0,5\n", "row 2, column 3: a value lies beyond the header"),
        ("job,rate,\nA,0,5\n", "row 2, column 3"),
        ("job,rate,coefficient\nA,1,2\nB,1,3\n", "row 3, column 'rate': '1' disagrees with '3'"),
        ("job,rate\nA,1\nA,2\n", "row 3, column 'job': 'A' repeats row 2"),
        ("job,rate\nA,\n", "row 2, column 'rate': the cell is empty"),
        ("job,rate,weight\nA,1\n", "row 2, column 'weight': the cell is empty"),
        ("1,,2", "column 2: the cell is empty"),
        ("job,rate\nA,-1\n", "row 2, column 'rate': '-1' is negative"),
        ("coefficient\n0.5\n", "row 2, column 'coefficient': '0.5' is below 1"),
        ("job,rate\nA,NaN\n", "not a finite number"),
        ("job,rate\nA,1e999999999\n", "exponent beyond"),
        ("job,rate\n#B,1\n", "may be a job or a comment"),
        ('rate,job\n1,"A\n2,B\n', "row 2: a quotation mark is never closed"),
        ('rate,job\n1,"A\n2,"B\n', "row 2: a quotation mark is never closed"),
        ("job,speed\nA,1\n", "no rate.*'job', 'speed'"),
        ("1, 0.5\n2, 0.7\n", "needs a header"),
        ("1 2 x", "row 1, column 3: 'x' is not a number"),
        ('{"rates": [1,]}', "line 1, column"),
        ('{"a": 1, "a": 2}', "appears twice"),
        ('{"format_version": 99, "jobs": [1]}', "format version"),
        ("[" * 100_000, "nested"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\xff\xfe", "neither text nor a workbook"),
        (b"PK\x03\x04broken", "workbook cannot be read"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_nothing_is_misread_silently(text, message, job_file):
    with pytest.raises(InputError, match=f"jobs.csv: .*{message}"):
        read_jobs(job_file(text))


def test_limits_on_size(job_file, monkeypatch):
    monkeypatch.setattr("vshape.files.tables.row_filter.MAX_JOBS", 2)
    with pytest.raises(InputError, match="more than 2 jobs"):
        read_jobs(job_file(CLEAN))
    monkeypatch.setattr("vshape.files.sources.decoding.MAX_FILE_BYTES", 10)
    with pytest.raises(InputError, match="larger than"):
        read_jobs(job_file(CLEAN))


def workbook(path, *sheets):
    with xlsxwriter.Workbook(path) as book:
        for rows in sheets:
            sheet = book.add_worksheet()
            for line, row in enumerate(rows):
                sheet.write_row(line, 1, row)
    return path


def test_workbooks(tmp_path):
    rows = [
        ["Repairs"],
        [],
        ["Name", "α", "Duration"],
        ["Café", 0.5, 2],
        ["B", "5%", 1.5],
        [],
        ["C", 3, 1200],
    ]
    found = read_jobs(workbook(tmp_path / "a.xlsx", [["Read me"]], rows))
    assert found.instance == JOBS and "Sheet used: 'Sheet2'" in " ".join(found.notes)
    assert read_jobs(workbook(tmp_path / "b.xlsx", [[0.1], [2]])).instance == Instance(["0.1", 2])
    with pytest.raises(InputError, match="may or may not be a percentage"):
        read_jobs(workbook(tmp_path / "c.xlsx", [["rate (%)"], [0.05]]))


def test_what_programs_hold():
    columns = {"job": JOBS.names, "rate": [0.5, 0.05, 3], "base_time": [2, 1.5, 1200]}
    frame = pd.DataFrame(columns)
    for jobs in (
        columns,
        frame,
        frame.set_index("job"),
        frame.to_dict("records"),
        frame.to_records(index=False),
    ):
        assert as_instance(jobs) == JOBS
    for jobs in ([0.1, 2], (Fraction(1, 10), 2), np.array([0.1, 2], np.float32), pd.Series([0.1, 2])):
        assert as_instance(jobs) == Instance(["0.1", 2])
    assert as_instance({"a": 1, "b": 2}) == Instance([1, 2], names="ab")
    assert read_jobs(io.StringIO(CLEAN)).instance == JOBS
    with pytest.raises(InputError, match="job 2, column 'rate'"):
        as_instance(pd.DataFrame({"rate": [1, "fast"]}))
    with pytest.raises(InputError, match="flat list"):
        as_instance(np.ones((2, 2)))


AWKWARD_NAMES = [
    "=1+1",
    "[red]x[/]",
    "$a^$",
    "a\x1b[2J\nb",
    "# no",
    "'=x",
    " -1 ",
    "007",
    "<r>x</r>",
    'é,"',
    "Total",
]


@pytest.mark.parametrize("suffix", [".csv", ".json", ".xlsx"])
@settings(max_examples=25)
@given(case=oracle.ordered(oracle.instances(most=len(AWKWARD_NAMES))))
def test_what_is_written_reads_back(tmp_path, suffix, case):
    instance, order = case
    columns = {key: getattr(instance, key) for key in ("base_times", "weights", "start_time")}
    schedule = Schedule(Instance(instance.rates, names=AWKWARD_NAMES[-len(instance) :], **columns), order)
    write_schedule(schedule, tmp_path / f"out{suffix}")
    again = Schedule(read_jobs(tmp_path / f"out{suffix}").instance)
    assert (again.names, again.rates, again.total) == (schedule.names, schedule.rates, schedule.total)


@pytest.mark.parametrize("suffix", [".csv", ".json", ".xlsx"])
def test_awkward_names_read_back(tmp_path, suffix):
    instance = Instance(["1/3"] * len(AWKWARD_NAMES), names=AWKWARD_NAMES, start_time="1/7")
    write_schedule(Schedule(instance), tmp_path / f"out{suffix}")
    assert read_jobs(tmp_path / f"out{suffix}").instance == instance


def test_the_csv_has_times_and_no_formulae(tmp_path):
    write_schedule(Schedule(Instance([1, "0.5"], names=["=1+1", "b"])), tmp_path / "out.csv")
    rows = [row[:8] for row in csv.reader((tmp_path / "out.csv").read_text().splitlines())]
    assert rows[0][-3:] == ["start_time", "processing_time", "completion_time"]
    assert rows[1:] == [
        ["1", "'=1+1", "1", "1", "1", "0", "1", "1"],
        ["2", "b", "0.5", "1", "1", "1", "1.5", "2.5"],
    ]


def test_a_failed_write_leaves_the_old_file(tmp_path):
    (path := tmp_path / "out.xlsx").write_text("old")
    with pytest.raises(InputError, match="too long"):
        write_schedule(Schedule(Instance([1], names=["x" * 40_000])), path)
    assert path.read_text() == "old" and list(tmp_path.iterdir()) == [path]
